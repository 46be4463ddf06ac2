import { copyFileSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { medians, timed, timedEvhost, type Timing } from './process.js';

const GAP = '1e-10';

/** Times `evhost assign` on a TNTP network and, given the path of a single-threaded binary, tap-b on the same files. */
export function timeAssign(tntpFolder: string, network: string, runs: number, tapb?: string): Timing[] {
  const folder = mkdtempSync(join(tmpdir(), 'evhost-bench-'));
  try {
    // tap-b writes into its working folder and cuts long paths short, so both programs run beside copies.
    for (const kind of ['net', 'trips'])
      copyFileSync(join(tntpFolder, `${network}_${kind}.tntp`), join(folder, `${kind}.tntp`));
    writeFileSync(
      join(folder, 'parameters.txt'),
      `<NETWORK FILE> net.tntp\n<TRIPS FILE> trips.tntp\n<FILE PATH> ./\n<DATA PATH> ./\n<CONVERGENCE GAP> ${GAP}\n`,
    );
    const ours = (): Timing => timedEvhost(['assign', 'net.tntp', 'trips.tntp', '--gap', GAP], folder);
    return tapb ? medians(runs, ours, () => timed(resolve(tapb), ['parameters.txt'], folder)) : medians(runs, ours);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
