import { spawnSync } from 'node:child_process';
import { copyFileSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

const CLI = fileURLToPath(new URL('../dist/cli/main.js', import.meta.url));
const GAP = '1e-10';

export interface AssignTiming {
  readonly network: string;
  /** Whole-process wall time, the median of the runs. */
  readonly seconds: number;
  readonly gap: number;
  readonly objective: number;
  readonly tapbSeconds?: number;
  /** seconds / tapbSeconds */
  readonly ratio?: number;
}

/**
 * Times `evhost assign` on NAME_net.tntp and NAME_trips.tntp of a folder and, given the path of a single-threaded
 * binary, tap-b on the same files. The two take turns, so that a busy machine slows both alike.
 */
export function benchAssign(
  tapb: string | undefined,
  tntpFolder: string,
  { networks = ['Barcelona', 'Winnipeg'], runs = 5 } = {},
): AssignTiming[] {
  const folder = mkdtempSync(join(tmpdir(), 'evhost-bench-'));
  try {
    return networks.map((network) => {
      // tap-b writes into its working folder and cuts long paths short, so both programs run beside copies.
      for (const kind of ['net', 'trips'])
        copyFileSync(join(tntpFolder, `${network}_${kind}.tntp`), join(folder, `${kind}.tntp`));
      writeFileSync(
        join(folder, 'parameters.txt'),
        `<NETWORK FILE> net.tntp\n<TRIPS FILE> trips.tntp\n<FILE PATH> ./\n<DATA PATH> ./\n<CONVERGENCE GAP> ${GAP}\n`,
      );
      const ours: Run[] = [];
      const theirs: Run[] = [];
      for (let i = 0; i < runs; i++) {
        ours.push(timed(process.execPath, [CLI, 'assign', 'net.tntp', 'trips.tntp', '--gap', GAP, '--json'], folder));
        if (tapb) theirs.push(timed(resolve(tapb), ['parameters.txt'], folder));
      }
      const { gap, objective } = JSON.parse(ours[0].output) as { gap: number; objective: number };
      const timing = { network, seconds: medianSeconds(ours), gap, objective };
      if (!tapb) return timing;
      const tapbSeconds = medianSeconds(theirs);
      return { ...timing, tapbSeconds, ratio: timing.seconds / tapbSeconds };
    });
  } finally {
    rmSync(folder, { recursive: true });
  }
}

interface Run {
  readonly seconds: number;
  readonly output: string;
}

function timed(program: string, args: string[], cwd: string): Run {
  const start = performance.now();
  const { error, status, stdout, stderr } = spawnSync(program, args, {
    cwd,
    encoding: 'utf8',
    maxBuffer: 2 ** 28,
    timeout: 600_000,
  });
  if (error || status !== 0) throw new Error(`${program} failed: ${error?.message ?? (stderr || stdout)}`);
  return { seconds: (performance.now() - start) / 1000, output: stdout };
}

function medianSeconds(runs: Run[]): number {
  return runs.map((run) => run.seconds).sort((a, b) => a - b)[runs.length >> 1];
}
