import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { loadCase, solve, type Case, type Result, type SolveOptions } from '../src/index.js';
import { closeGap } from '../src/solve/bound/certify.js';
import { prepare } from '../src/solve/prepare.js';
import { DETOURS, detourPath } from './detours.js';
import { timedEvhost, type Row } from './process.js';
import { detourTown, type TtiOf } from './towns.js';

export const CERTIFY_COLUMNS = ['Case', 'Capacity', 'Bound', 'Gap (%)', 'Certified', 'Seconds'];

/** The benchmark fails if the bound is below the `best` plan known. */
function certifyRow(label: string, args: readonly string[], best = 0): Row {
  const { seconds, output } = timedEvhost(['solve', ...args]);
  const { capacity, upperBound, certified } = JSON.parse(output) as Result;
  if (upperBound! < Math.max(best, capacity)) process.exitCode = 1;
  const gap = 100 * (upperBound! / capacity - 1);
  return [label, capacity, upperBound!, gap.toFixed(1), certified ? 'yes' : 'no', seconds.toFixed(0)];
}

/** Under the limits of links, with pricing. */
export function* linkRows(): Iterable<Row> {
  for (const name of ['paper-24', 'paper-56']) yield certifyRow(name, [name, '--certify']);
  yield certifyRow('town-24', [detourPath('../town-24'), '--certify']);
  for (const { label, args, best } of DETOURS) yield certifyRow(label, [...args, '--certify'], best);
}

/** Under the other two kinds of limit with pricing, and then the cases without pricing in `folder`. */
export function* roadRows(folder: string): Iterable<Row> {
  for (const flags of ['--set roads.ttiOf=trip --tti 1.1', '--set roads.ttiOf=network --tti 1.05']) {
    const args = `${flags} --certify 0.1`;
    yield certifyRow(`congested-24 ${args}`, [detourPath('../congested-24'), ...args.split(' ')]);
  }
  const table = join(folder, 'expected-road-limits.csv');
  for (const row of existsSync(table) ? readFileSync(table, 'utf8').trim().split(/\r?\n/).slice(1) : []) {
    const [name, flags, best] = row.split(',');
    yield certifyRow(`${name} ${flags}`, [join(folder, name), ...flags.split(' '), '--certify'], Math.floor(+best));
  }
}

/** What the proof comes to if it is told of a plan 10% below the verified one, and of no better. */
async function misledBound(study: Case, options: SolveOptions): Promise<{ capacity: number; bound: number }> {
  const { capacity, upperBound } = await solve(study, { ...options, timeLimitSeconds: undefined, leastCost: false });
  const { problem, run } = await prepare(study, options);
  const incumbent = { capacity: () => Math.floor(0.9 * capacity), improve: async () => {} };
  // The quick bound may rest on the same proof, so this one starts far above it.
  const quick = Math.max(upperBound!, 2 * capacity);
  return { capacity, bound: Math.floor((await closeGap(problem, run, incumbent, quick, 1e-3)).bound) };
}

export const MISLED_COLUMNS = ['Seeded town', 'Verified', 'Bound, when told of 10% fewer', 'Above (%)'];

/** The benchmark fails if a bound is below the verified capacity. */
export async function misledRows(): Promise<Row[]> {
  const [base, rows] = [await loadCase(detourPath('town-31')), [] as Row[]];
  for (const ttiOf of ['link', 'trip', 'network'] satisfies TtiOf[]) {
    for (let seed = 9000; seed < 9004; seed++) {
      for (const pricing of [false, true]) {
        const { capacity, bound } = await misledBound(detourTown(base, seed, ttiOf), { pricing, timeLimitSeconds: 15 });
        if (bound < capacity) process.exitCode = 1;
        const label = `${seed}: ${ttiOf}, ${pricing ? 'with' : 'no'} pricing`;
        rows.push([label, capacity, bound, (100 * (bound / capacity - 1)).toFixed(1)]);
      }
    }
  }
  return rows;
}
