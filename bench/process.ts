import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const CHECKOUT = fileURLToPath(new URL('..', import.meta.url));
/** Loaded into the child, to report its peak memory on a pipe of its own. */
const PEAK_REPORT = `data:text/javascript,import{writeSync}from"node:fs";import{isMainThread}from"node:worker_threads";if(isMainThread)process.on("exit",()=>writeSync(3,""+process.resourceUsage().maxRSS))`;

export type Row = (string | number)[];

export interface Timing {
  /** Whole-process wall time. */
  readonly seconds: number;
  readonly peakMb: number;
  readonly output: string;
}

export function timed(program: string, args: readonly string[], cwd?: string): Timing {
  const start = performance.now();
  const { error, status, output } = spawnSync(program, args, {
    cwd,
    encoding: 'utf8',
    stdio: ['ignore', 'pipe', 'pipe', 'pipe'],
    maxBuffer: 2 ** 30,
    timeout: 1_800_000,
  });
  if (error || status !== 0)
    throw new Error(`${[program, ...args].join(' ')} failed: ${error?.message ?? (output[2] || output[1])}`);
  return { seconds: (performance.now() - start) / 1000, peakMb: Number(output[3]) / 1024, output: output[1]! };
}

/** Runs the command of a built `checkout`. */
export function timedEvhost(args: readonly string[], cwd?: string, checkout: string = CHECKOUT): Timing {
  return timed(process.execPath, ['--import', PEAK_REPORT, join(checkout, 'dist/cli/main.js'), ...args, '--json'], cwd);
}

/** Runs the jobs by turns, so that a busy machine slows all alike, and gives each one's run of median time. */
export function medians(runs: number, ...jobs: (() => Timing)[]): Timing[] {
  const rounds = Array.from({ length: runs }, () => jobs.map((job) => job()));
  return jobs.map((_, job) => rounds.map((round) => round[job]).sort((a, b) => a.seconds - b.seconds)[runs >> 1]);
}
