import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { fileURLToPath } from 'node:url';
import { loadCase, solve, varyCase, type Case } from '../src/index.js';
import type { Row } from './process.js';
import { detourTown, reordered, type TtiOf } from './towns.js';

export const detourPath = (name: string): string => fileURLToPath(new URL(`cases/detours/${name}`, import.meta.url));

export const DETOURS = readFileSync(detourPath('expected.csv'), 'utf8')
  .trim()
  .split(/\r?\n/)
  .slice(1)
  .map((row) => row.split(','))
  .map(([name, tti, released, best]) => ({
    label: `${basename(name)} --tti ${tti}`,
    args: [detourPath(name), '--tti', tti],
    released: Number(released),
    best: Number(best),
  }));

/** The case as it is and in four other row orders. The benchmark fails if any is under 98% of the best. */
async function inFiveOrders(label: string, study: Case, known?: number): Promise<Row> {
  const capacities: number[] = [];
  for (const ordered of [study, ...[1, 2, 3, 4].map((seed) => reordered(study, seed))]) {
    capacities.push((await solve(ordered, { leastCost: false, upperBound: false })).capacity);
  }
  const [least, most] = [Math.min(...capacities), Math.max(...capacities)];
  const part = least / Math.max(most, known ?? 0);
  if (part < 0.98) process.exitCode = 1;
  return [label, known ?? '', least, most, (100 * part).toFixed(1)];
}

export async function detourRows(): Promise<Row[]> {
  const rows: Row[] = [];
  for (const { label, args, best } of DETOURS)
    rows.push(await inFiveOrders(label, varyCase(await loadCase(args[0]), { tti: Number(args[2]) }), best));
  return rows;
}

/** The first of forty seeds for each kind of limit. The search was tuned on other seeds. */
const FIRST_SEEDS: Record<TtiOf, number> = { link: 8000, trip: 8100, network: 8200 };

export async function townRows(ttiOf: TtiOf): Promise<Row[]> {
  const [base, rows] = [await loadCase(detourPath('town-31')), [] as Row[]];
  for (let seed = FIRST_SEEDS[ttiOf]; rows.length < 40; seed++) {
    const town = detourTown(base, seed, ttiOf);
    rows.push(await inFiveOrders(`${seed}: ${town.nodes.length} nodes, ${ttiOf} ${town.roads.ttiMax}`, town));
  }
  return rows;
}
