import type { LinearProgram } from '../../lp/program.js';
import { Master, type Row } from '../master/master.js';
import { Simplex } from '../master/simplex.js';
import { Accumulator, dot } from '../master/sparse.js';
import type { System } from '../../model/system.js';
import type { RouteLimits } from './route-limits.js';

const MAX_ROUNDS = 40;
/** A demand that overloads the roads by less than this is not worth a cut. */
export const LEAST_OVERLOAD = 1e-3;

/**
 * Tolls that show that no routing at all carries `ratePerHour` (by OD pair), or undefined if none are found. They are the
 * duals of "least largest load", solved by column generation over each origin's shortest-path trees.
 */
export function blockingTolls(
  system: System,
  routes: RouteLimits,
  lp: LinearProgram,
  ratePerHour: Float64Array,
  period: number,
): Float64Array | undefined {
  const { roads, pairs, roadLimits } = system;
  // A limit of 0 is taken as a tiny one: the tolls need not be exact.
  const limits = roadLimits.maxFlowPerHour[period].map((limit) => Math.max(limit, 1e-3));
  const sources = routes.sources.filter((source) => source.pairs.some((pair) => ratePerHour[pair] > 0));
  // Variables: each link's load, the largest load, and the weight of each origin's trees.
  const largest = limits.length;
  lp.clear();
  const [master, simplex] = [new Master(largest + 1 + sources.length), new Simplex(lp)];
  master.costs[largest] = 1;
  master.addColumn({ indices: [largest], values: [1] }, { keep: true });
  sources.forEach((_, k) => master.addRow({ indices: [largest + 1 + k], values: [1] }, { lower: 1, upper: 1 }));
  const sums = new Accumulator(master.costs.length);
  const rows: Row[] = [];
  let best: { tolls?: Float64Array; load: number } = { load: 1 + LEAST_OVERLOAD };
  for (let round = 0; round < MAX_ROUNDS; round++) {
    const tolls = limits.map((limit, link) => Math.max(0, master.dualPrices[link]) / limit);
    // Among routes of equal toll, take wide and little used roads.
    const linkCost = tolls.map((toll, link) => toll + (1e-7 * (0.1 + master.values[link] ** 4)) / limits[link]);
    let [load, added] = [0, 0];
    sources.forEach((source, k) => {
      const { viaLink } = routes.tree(source, linkCost);
      sums.add(largest + 1 + k, 1);
      for (const pair of source.pairs) {
        for (let node = pairs[pair].destination; node !== source.origin; node = roads.tail[viaLink[node]]) {
          sums.add(viaLink[node], ratePerHour[pair] / limits[viaLink[node]]);
          load += ratePerHour[pair] * tolls[viaLink[node]];
        }
      }
      const tree = sums.take();
      if (round > 0 && dot(tree, master.dualPrices) > -1e-7) return;
      master.addColumn(tree);
      added++;
    });
    if (load > best.load) best = { tolls, load };
    if (round > 0 && (added === 0 || best.load >= master.objective * (1 - LEAST_OVERLOAD))) break;
    for (let broken = true; broken;) {
      if (!master.solve(simplex, 'rows')) return best.tolls;
      const most = master.values.subarray(0, largest).reduce((a, b) => Math.max(a, b), 0);
      broken = most > master.objective + 1e-6;
      for (let link = 0; broken && link < largest; link++) {
        if (master.values[link] > 0.7 * most)
          rows[link] ??= master.addRow({ indices: [link, largest], values: [1, -1] }, { upper: 0 });
      }
    }
  }
  return best.tolls;
}
