import { mkdir, readFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { listed } from '../case/checks/topology.js';
import type { Case } from '../case/types.js';
import { exists, refuseFile } from '../io/disk.js';
import { create, createFile } from '../io/whole.js';
import { loadCase } from '../io/case/load.js';
import { writeCase } from '../io/case/write.js';
import { InputError } from '../errors.js';
import { planCase, type InitialCase } from '../io/init/init-case.js';
import { exampleCandidates } from '../io/init/candidates.js';
import { withFleetOfLog } from '../io/init/sessions.js';
import * as starter from '../notebook/starter.js';
import { assumptionLines } from '../view/assumption-lists.js';
import { print } from './print.js';

const TUTORIAL = fileURLToPath(new URL('../../data/tutorial', import.meta.url));

const CANDIDATES_FILE = 'candidates.csv';

/** What a `package.json` of the user's own needs in order to run notebooks. */
const ADAPT = [
  `npm install --save-exact ./${starter.PACKED} tslab@${starter.TSLAB_VERSION}`,
  ...Object.entries(starter.SCRIPTS).map(([name, script]) => `npm pkg set "scripts.${name}=${script}"`),
];

interface InitFlags extends Partial<
  Record<'grid' | 'stations' | 'roads' | 'roadUnits' | 'trips' | 'sessions', string>
> {
  readonly open?: readonly string[];
  readonly series?: boolean;
  readonly xlsx?: boolean;
  readonly json?: boolean;
}

const quoted = (path: string): string => (/^[\w./:\\-]+$/.test(path) ? path : `"${path}"`);

const itemsOf = (list = ''): string[] => list.split(/[\s,;，]+/).filter(Boolean);

/** The case round the user's own files, if any are given. */
function planOwnCase(
  path: string,
  { grid, stations, open, roads, roadUnits, trips, sessions }: InitFlags,
): ReturnType<typeof planCase> | undefined {
  if (grid !== undefined)
    return planCase(path, {
      grid,
      stations: itemsOf(stations),
      open: open?.flatMap((list) => itemsOf(list)),
      roads,
      roadUnits,
      trips,
      sessions,
    });
  if ((stations ?? open ?? roads ?? roadUnits ?? trips) !== undefined)
    throw new InputError('--stations, --open, --roads, --road-units and --trips need --grid as well.');
  return undefined;
}

/** The tutorial case, with the fleet of a log if one is given. A log is never dropped for a case that is there already. */
async function starterCase(path: string, { sessions }: InitFlags): Promise<Case> {
  const tutorial = await loadCase(TUTORIAL);
  if (sessions === undefined) return tutorial;
  if (await exists(path)) refuseFile(path, { code: 'EEXIST' });
  return withFleetOfLog(tutorial, sessions, {});
}

function describe({ case: study, ties }: InitialCase): string {
  const places = listed(ties.map(({ from, to }) => `${from}-${to}`));
  return [
    ...assumptionLines(study.assumptions),
    ties.length > 0
      ? `\nThe grid is open at ${places}. To try an SOP there, add a table sops with from,to,mva and a row such as ${ties[0].from},${ties[0].to},1. ${CANDIDATES_FILE} offers one at each of these places to evhost invest, at example costs.\n`
      : '\nThe grid has no open ties to suggest as places for SOPs.\n',
  ].join('\n');
}

/** `evhost init`: writes a folder to start a study in. Whatever is already there is kept as it is. */
export async function run(dir: string, flags: InitFlags = {}): Promise<void> {
  const casePath = flags.xlsx ? 'case.xlsx' : 'case';
  const planned = await planOwnCase(join(dir, casePath), flags);
  const own = planned?.made;
  const study = own?.case ?? (await starterCase(join(dir, casePath), flags));
  await mkdir(dir, { recursive: true }).catch((error: NodeJS.ErrnoException) => {
    throw new InputError(`${dir}: cannot make a folder here (${error.code}). Give a new or an existing folder.`);
  });
  const file = (content: () => string | Buffer) => (path: string) => createFile(path, content());
  const copied = flags.series ? ['notebooks', 'docs'] : [];
  const writers = {
    [starter.PACKED]: file(starter.packedCopy),

    'study.ipynb': file(() => starter.starterNotebook(casePath)),
    'package.json': file(() => starter.starterManifest(flags.series)),
    ...Object.fromEntries(
      copied.map((name) => [name, (path: string) => create(path, (draft) => starter.copyOwn(name, draft))]),
    ),
    ...(study.ties && { [CANDIDATES_FILE]: file(() => exampleCandidates(study)) }),
    'README.md': file(() => starter.starterReadme(casePath, own !== undefined)),
    '.gitignore': file(() => 'node_modules/\n.ipynb_checkpoints/\n'),
    // The case comes last: a run that finds one refuses, so only a run that has written all else may leave one.
    [casePath]: planned?.write ?? ((path: string) => writeCase(study, path)),
  };
  const [written, kept]: string[][] = [[], []];
  for (const [name, write] of Object.entries(writers)) {
    const isThere = await exists(join(dir, name));
    if (!isThere) await write(join(dir, name));
    (isThere ? kept : written)[name === casePath ? 'unshift' : 'push'](name);
  }

  const ready = (await readFile(join(dir, 'package.json'), 'utf8')).includes(starter.SCRIPTS.lab);
  const next = [
    ...(own ? [`evhost solve ${quoted(join(dir, casePath))} --out ${quoted(join(dir, 'result'))}`] : []),
    `cd ${quoted(dir)}`,
    ...(ready ? ['npm install'] : ADAPT),
    'npm run lab',
  ];
  const { assumptions = study.assumptions?.map(({ text }) => text), ties } = own ?? {};
  if (flags.json)
    return print(JSON.stringify({ folder: resolve(dir), written, kept, assumptions, ties, next }, null, 2));
  if (written.length > 0) print(`Wrote ${written.join(', ')} in ${dir}.`);
  if (kept.length > 0) print(`Kept what was there: ${kept.join(', ')}.`);
  if (own) print(describe(own));
  else if (assumptions) print(`${assumptionLines(study.assumptions).join('\n')}\n`);
  print(`Next:\n${next.map((command) => `  ${command}`).join('\n')}`);
}
