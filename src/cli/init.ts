import { lstat, mkdir, readFile, writeFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { loadCase } from '../case/load.js';
import { writeCase } from '../case/write.js';
import { InputError } from '../errors.js';
import * as starter from '../notebook/starter.js';

const TUTORIAL = fileURLToPath(new URL('../../data/tutorial', import.meta.url));

/** What a `package.json` of the user's own needs in order to run notebooks. */
const ADAPT = [
  `npm install --save-exact ./${starter.PACKED} tslab@${starter.TSLAB_VERSION}`,
  ...Object.entries(starter.SCRIPTS).map(([name, script]) => `npm pkg set "scripts.${name}=${script}"`),
];

/** `evhost init`: writes a folder to start a study in. Whatever is already there is kept as it is. */
export async function run(dir: string, { xlsx, json }: { xlsx?: boolean; json?: boolean } = {}): Promise<void> {
  await mkdir(dir, { recursive: true }).catch((error: NodeJS.ErrnoException) => {
    throw new InputError(`${dir}: cannot make a folder here (${error.code}). Give a new or an existing folder.`);
  });
  const casePath = xlsx ? 'case.xlsx' : 'case';
  const file = (content: () => string | Buffer) => (path: string) => writeFile(path, content(), { flag: 'wx' });
  const writers = {
    [starter.PACKED]: file(starter.packedCopy),
    [casePath]: async (path: string) => writeCase(await loadCase(TUTORIAL), path),
    'study.ipynb': file(() => starter.starterNotebook(casePath)),
    'package.json': file(starter.starterManifest),
    'README.md': file(() => starter.starterReadme(casePath)),
    '.gitignore': file(() => 'node_modules/\n.ipynb_checkpoints/\n'),
  };
  const [written, kept]: string[][] = [[], []];
  for (const [name, write] of Object.entries(writers)) {
    const exists = await lstat(join(dir, name)).catch(() => undefined);
    if (!exists) await write(join(dir, name));
    (exists ? kept : written).push(name);
  }

  const ready = (await readFile(join(dir, 'package.json'), 'utf8')).includes(starter.SCRIPTS.lab);
  const next = [
    `cd ${/^[\w./:\\-]+$/.test(dir) ? dir : `"${dir}"`}`,
    ...(ready ? ['npm install'] : ADAPT),
    'npm run lab',
  ];
  if (json) return console.log(JSON.stringify({ folder: resolve(dir), written, kept, next }, null, 2));
  if (written.length > 0) console.log(`Wrote ${written.join(', ')} in ${dir}.`);
  if (kept.length > 0) console.log(`Kept what was there: ${kept.join(', ')}.`);
  console.log(`Next:\n${next.map((command) => `  ${command}`).join('\n')}`);
}
