// Behind `npm run notebooks`, `npm run lab` and `npm run kernel`, here and in a folder made by `evhost init`.
import { resolve } from 'node:path';
import { Command } from 'commander';
import { InputError } from '../errors.js';
import { findChromium } from '../io/pictures/chromium.js';
import { openJupyter } from './lab.js';
import { chooseNotebooks, runNotebooks } from './run.js';
import { checkNode, installPackages, registerKernel } from './setup.js';

function setUpKernel(folder: string): void {
  installPackages(resolve(folder));
  console.log(registerKernel(resolve(folder)));
}

// A kernel works in its notebook's folder, where a relative path would mean another file.
if (process.env.EVHOST_CHROMIUM) process.env.EVHOST_CHROMIUM = findChromium() ?? process.env.EVHOST_CHROMIUM;

const program = new Command('notebooks').hook('preAction', checkNode);
program
  .command('run <folder> [names...]')
  .description('execute notebooks on the tslab kernel; fails on any cell error')
  .option('--write', 'write the outputs back', false)
  .option('--timeout <seconds>', 'the longest that one cell may take', '1800')
  .action(async (path: string, names: string[], { write, timeout }: { write: boolean; timeout: string }) => {
    const [folder, cellSeconds] = [resolve(path), Number(timeout)];
    if (!(cellSeconds > 0 && cellSeconds <= 1e6)) throw new InputError('--timeout takes seconds, up to 1000000.');
    const files = chooseNotebooks(folder, names);
    installPackages(folder);
    // Leaving through `exit` lets the client stop its kernel.
    for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));
    if (!(await runNotebooks(folder, files, { write, cellSeconds }))) process.exitCode = 1;
  });
program.command('kernel <folder>').description('register the kernel for Jupyter and VS Code').action(setUpKernel);
program
  .command('lab <folder> [flags...]')
  .description('register the kernel and open Jupyter, which gets the flags')
  .allowUnknownOption()
  .action(async (folder: string, flags: string[]) => {
    setUpKernel(folder);
    process.exitCode = await openJupyter(resolve(folder), flags);
  });

program.parseAsync().catch((error: Error) => {
  console.error(error.message);
  process.exitCode = error instanceof InputError ? 2 : 1;
});
