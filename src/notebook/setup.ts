import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

interface Manifest {
  version?: string;
  dependencies?: Record<string, string>;
}

function manifestOf(folder: string): Manifest | undefined {
  const file = join(folder, 'package.json');
  return existsSync(file) ? (JSON.parse(readFileSync(file, 'utf8')) as Manifest) : undefined;
}

/** A cell loads evhost with `require`, which takes an ES module only in some versions of Node. */
export function checkNode(): void {
  if ((process.features as { require_module?: boolean }).require_module) return;
  throw new Error(
    `This Node (${process.version}) cannot load evhost in a notebook. Use Node 20 from 20.19, or 22.12 or later.`,
  );
}

/** Installs the packages of a notebook folder, unless each is there in the version that it is pinned to. */
export function installPackages(folder: string): void {
  const installed = Object.entries(manifestOf(folder)?.dependencies ?? {}).every(([name, wanted]) => {
    const found = manifestOf(join(folder, 'node_modules', name));
    return found && (found.version === wanted || !/^\d+\.\d+\.\d+$/.test(wanted));
  });
  if (installed) return;
  console.error(`Installing the kernel in ${folder} (first run only)`);
  // No scripts: zeromq ships its binaries, and npm would otherwise rebuild a linked copy of evhost.
  // `--no-save` follows the lock file and leaves it as it is.
  const flags = '--ignore-scripts --no-save --no-audit --no-fund --install-links=false';
  const npm = spawnSync(`npm install ${flags}`, { cwd: folder, shell: true, stdio: ['ignore', 2, 2] });
  if (npm.status !== 0) throw new Error(`"npm install" failed in ${folder}: see its message above.`);
}

export const kernelCommand = (folder: string, connectionFile: string): string[] => [
  process.execPath,
  fileURLToPath(new URL('./start-kernel.js', import.meta.url)),
  folder,
  connectionFile,
];

/** Where Jupyter and VS Code look for a user's kernels. */
function jupyterDataFolder(): string {
  const { JUPYTER_DATA_DIR, XDG_DATA_HOME, APPDATA } = process.env;
  if (JUPYTER_DATA_DIR) return JUPYTER_DATA_DIR;
  if (process.platform === 'darwin') return join(homedir(), 'Library', 'Jupyter');
  if (process.platform === 'win32' && APPDATA) return join(APPDATA, 'jupyter');
  return join(XDG_DATA_HOME || join(homedir(), '.local', 'share'), 'jupyter');
}

/** Registers the kernel `tslab`, with no Python. One that the user registered is kept: it runs the notebooks too. */
export function registerKernel(folder: string): string {
  const file = join(jupyterDataFolder(), 'kernels', 'tslab', 'kernel.json');
  if (existsSync(file) && !readFileSync(file, 'utf8').includes('"registeredBy": "evhost"'))
    return `Kept your own tslab kernel. If it does not start, delete ${dirname(file)} and run this again.`;
  const spec = {
    argv: kernelCommand(folder, '{connection_file}'),
    display_name: 'TypeScript',
    language: 'typescript',
    metadata: { registeredBy: 'evhost' },
  };
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, `${JSON.stringify(spec, null, 2)}\n`);
  return `Registered the kernel "TypeScript" in ${dirname(file)}`;
}
