import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { exists } from '../case/files/disk.js';
import { loadCase } from '../case/load.js';
import { writeCase } from '../case/write.js';
import { InputError } from '../errors.js';
import { initCase, type InitialCase } from '../init/init-case.js';
import * as starter from '../notebook/starter.js';

const TUTORIAL = fileURLToPath(new URL('../../data/tutorial', import.meta.url));

/** What a `package.json` of the user's own needs in order to run notebooks. */
const ADAPT = [
  `npm install --save-exact ./${starter.PACKED} tslab@${starter.TSLAB_VERSION}`,
  ...Object.entries(starter.SCRIPTS).map(([name, script]) => `npm pkg set "scripts.${name}=${script}"`),
];

interface InitFlags extends Partial<Record<'grid' | 'stations' | 'roads' | 'trips', string>> {
  readonly series?: boolean;
  readonly xlsx?: boolean;
  readonly json?: boolean;
}

const quoted = (path: string): string => (/^[\w./:\\-]+$/.test(path) ? path : `"${path}"`);

/** The case round the user's own files, if any are given. */
async function writeOwnCase(
  path: string,
  { grid, stations, roads, trips }: InitFlags,
): Promise<InitialCase | undefined> {
  if (grid !== undefined)
    return initCase(path, { grid, stations: stations?.split(/[\s,;，]+/).filter(Boolean) ?? [], roads, trips });
  if ((stations ?? roads ?? trips) !== undefined)
    throw new InputError('--stations, --roads and --trips need --grid as well.');
  return undefined;
}

function describe({ assumptions, ties }: InitialCase): string {
  const places = ties.map(({ from, to }) => `${from}-${to}`).join(', ');
  return [
    '\nAssumed, and yours to change:',
    ...assumptions.map((assumption) => `  - ${assumption}`),
    ties.length > 0
      ? `\nThe grid is open at ${places}. To try an SOP there, add a table sops with from,to,mva and a row such as ${ties[0].from},${ties[0].to},1.\n`
      : '\nThe grid has no open ties to suggest as places for SOPs.\n',
  ].join('\n');
}

/** `evhost init`: writes a folder to start a study in. Whatever is already there is kept as it is. */
export async function run(dir: string, flags: InitFlags = {}): Promise<void> {
  const casePath = flags.xlsx ? 'case.xlsx' : 'case';
  const own = await writeOwnCase(join(dir, casePath), flags);
  await mkdir(dir, { recursive: true }).catch((error: NodeJS.ErrnoException) => {
    throw new InputError(`${dir}: cannot make a folder here (${error.code}). Give a new or an existing folder.`);
  });
  const file = (content: () => string | Buffer) => (path: string) => writeFile(path, content(), { flag: 'wx' });
  const copied = flags.series ? ['notebooks', 'docs'] : [];
  const writers = {
    [starter.PACKED]: file(starter.packedCopy),
    ...(!own && { [casePath]: async (path: string) => writeCase(await loadCase(TUTORIAL), path) }),
    'study.ipynb': file(() => starter.starterNotebook(casePath)),
    'package.json': file(() => starter.starterManifest(flags.series)),
    ...Object.fromEntries(copied.map((name) => [name, async (path: string) => starter.copyOwn(name, path)])),
    'README.md': file(() => starter.starterReadme(casePath, own?.assumptions)),
    '.gitignore': file(() => 'node_modules/\n.ipynb_checkpoints/\n'),
  };
  const [written, kept]: string[][] = [own ? [casePath] : [], []];
  for (const [name, write] of Object.entries(writers)) {
    const isThere = await exists(join(dir, name));
    if (!isThere) await write(join(dir, name));
    (isThere ? kept : written).push(name);
  }

  const ready = (await readFile(join(dir, 'package.json'), 'utf8')).includes(starter.SCRIPTS.lab);
  const next = [
    ...(own ? [`evhost solve ${quoted(join(dir, casePath))} --out ${quoted(join(dir, 'result'))}`] : []),
    `cd ${quoted(dir)}`,
    ...(ready ? ['npm install'] : ADAPT),
    'npm run lab',
  ];
  const { assumptions, ties } = own ?? {};
  if (flags.json)
    return console.log(JSON.stringify({ folder: resolve(dir), written, kept, assumptions, ties, next }, null, 2));
  if (written.length > 0) console.log(`Wrote ${written.join(', ')} in ${dir}.`);
  if (kept.length > 0) console.log(`Kept what was there: ${kept.join(', ')}.`);
  if (own) console.log(describe(own));
  console.log(`Next:\n${next.map((command) => `  ${command}`).join('\n')}`);
}
