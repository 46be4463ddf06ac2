import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { refuseFile } from '../io/disk.js';
import { formatNotebook, type Cell } from './format.js';

const ROOT = fileURLToPath(new URL('../../', import.meta.url));
const RUNNER = 'node node_modules/evhost/dist/notebook/main.js';

export const TSLAB_VERSION = '1.0.22';
/** The series uses it. Later versions download a package from outside npm. */
const DANFO_VERSION = '1.1.2';
export const PACKED = 'evhost.tgz';
export const SCRIPTS = { lab: `${RUNNER} lab .`, kernel: `${RUNNER} kernel .`, notebooks: `${RUNNER} run .` };

/** The clone's own set-up of its kernel, which a copy of the notebooks does not need. */
const LEFT_OUT = ['node_modules', 'package.json', 'package-lock.json', '.ipynb_checkpoints'];

/** Copies a file or a folder of the package. */
export function copyOwn(name: string, to: string): void {
  cpSync(join(ROOT, name), to, { recursive: true, filter: (path) => !LEFT_OUT.includes(basename(path)) });
}

/**
 * This copy of evhost as a packed file. evhost is not on the registry, and a link to the copy would break when either
 * is moved and would make npm try to build it. With the file beside it, a study also keeps its version.
 */
export function packedCopy(): Buffer {
  const manifest = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8')) as { files: string[] };
  let copy: string | undefined;
  try {
    copy = mkdtempSync(join(tmpdir(), 'evhost-pack-'));
    for (const name of new Set([...manifest.files.map((path) => path.split('/')[0]), 'LICENSE', 'README.md']))
      if (existsSync(join(ROOT, name))) copyOwn(name, join(copy, name));
    writeFileSync(
      join(copy, 'package.json'),
      JSON.stringify({ ...manifest, scripts: {}, devDependencies: {} }, null, 2),
    );
    const npm = spawnSync('npm pack --loglevel=error --pack-destination=.', {
      cwd: copy,
      shell: true,
      encoding: 'utf8',
    });
    const packed = readdirSync(copy).find((name) => name.endsWith('.tgz'));
    if (npm.status !== 0 || !packed)
      throw new Error(`"npm pack" failed. Is npm on PATH, and is there room on the disk? ${npm.stderr ?? ''}`.trim());
    return readFileSync(join(copy, packed));
  } catch (error) {
    if ('syscall' in Object(error)) refuseFile(tmpdir(), error);
    throw error;
  } finally {
    if (copy) rmSync(copy, { recursive: true, force: true });
  }
}

export function starterManifest(withSeries = false): string {
  const dependencies = {
    evhost: `file:${PACKED}`,
    tslab: TSLAB_VERSION,
    ...(withSeries && { danfojs: DANFO_VERSION }),
  };
  return `${JSON.stringify({ private: true, scripts: SCRIPTS, dependencies }, null, 2)}\n`;
}

/** `isOwn` says that the case was made round the user's own files. */
export const starterReadme = (casePath: string, isOwn = false): string => `# A hosting capacity study

    npm install                  # once: evhost and the TypeScript kernel
    npm run lab                  # opens Jupyter; start with study.ipynb
    npm run kernel               # or only register the kernel, for VS Code
    npm run notebooks            # runs every notebook without Jupyter; add "-- --write" to keep the outputs
    npx evhost solve ${casePath.padEnd(11)} # the same answer from the command line

\`${casePath}\` ${isOwn ? 'is made from your files. Each answer lists what was assumed or changed: replace that with your own figures' : 'is a copy of the tutorial case. Replace its figures with your own'}, and run \`npx evhost check ${casePath}\`.
\`${PACKED}\` is the version of evhost that this study uses. Keep it with the folder.
`;

export function starterNotebook(casePath: string): string {
  const text = (source: string): Cell => ({ cell_type: 'markdown', source });
  const code = (...lines: string[]): Cell => ({ cell_type: 'code', source: lines.join('\n') });
  return formatNotebook({
    cells: [
      text(`# How many EVs can this grid host?\n\nThe case is in \`${casePath}\`. Edit it, then run the cells again.`),
      code("import { figures, loadCase, show, showProgress, solve, tables } from 'evhost';"),
      text('## Parameters'),
      code(`const casePath = '${casePath}';`, 'const otherChargerKw = 22; // a second power for the chargers'),
      text('## The case'),
      code('const study = await loadCase(casePath);', 'await show(study);'),
      text('## Its capacity, and what limits it'),
      code('const result = await solve(study, { onProgress: showProgress() });', 'await show(result);'),
      code('await show(figures.stationPower(result));', 'await show(figures.substations(result));'),
      text('## A variation'),
      code(
        "const variation = await solve(study, { set: { 'fleet.chargerKw': otherChargerKw }, onProgress: showProgress() });",
        'const rows = [result, variation].map((r) => ({ charger_kw: r.case.fleet.chargerKw, capacity_evs: r.capacity }));',
        'await show(tables.from(rows));',
      ),
    ],
  });
}
