import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { join, sep } from 'node:path';
import { findProgram } from '../io/pictures/programs.js';

const NO_JUPYTER = `Jupyter is not on PATH. Install it in one of these ways, then run this again:
  Debian, Ubuntu   sudo apt install jupyter-notebook
  macOS            brew install jupyterlab
  any system       python3 -m pip install jupyterlab
Or open the folder in VS Code with its Jupyter extension, and choose the Jupyter kernel "TypeScript".`;

/** Runs JupyterLab, or else Jupyter Notebook, until the user stops it. Returns its exit status. */
export async function openJupyter(folder: string, flags: readonly string[]): Promise<number> {
  const program = findProgram(['jupyter-lab', 'jupyter-notebook']);
  if (!program) throw new Error(NO_JUPYTER);
  // Jupyter asks before it stops on Ctrl-C, so this process has to outlive the key.
  process.on('SIGINT', () => {});
  // Jupyter serves nothing above its root, and the series links to the manual beside its folder.
  const first = readdirSync(folder).find((name) => name.endsWith('.ipynb'));
  const isBelow = folder.startsWith(process.cwd() + sep) && !flags.some((flag) => /notebook.dir|root_dir/.test(flag));
  const start = isBelow && first ? [`--notebook-dir=${process.cwd()}`, join(folder, first)] : [];
  const jupyter = spawn(program, [...start, ...flags], { cwd: folder, stdio: 'inherit' });
  process.on('SIGTERM', () => jupyter.kill());
  const [status] = (await once(jupyter, 'exit')) as [number | null];
  return status ?? 1;
}
