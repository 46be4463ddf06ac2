import type { Variable } from '../../lp/algebra.js';
import type { Path } from '../../model/approximation.js';
import type { Model } from '../../model/model.js';
import { PathPool } from '../../traffic/path-pool.js';
import { FLOW } from './link-curves.js';
import type { PeriodRange } from './ranges.js';

/**
 * The pairs whose paths are too many to list may take any route, as a flow from each origin, which joins `crossing` by link.
 * Gives, by pair, some paths that it is no slower than.
 */
export function addFreeRoutes(
  model: Model,
  { paths, times, flows }: PeriodRange,
  rates: readonly Variable[],
  crossing: readonly Variable[][],
): Path[][] {
  const { roads, pairs } = model.system;
  const pool = new PathPool(roads, pairs);
  const fastest = [times.least, times.most].map((minutes) => pool.findCheapest(minutes));
  const unlisted = [...pairs.keys()].filter((pair) => !paths[pair]);
  for (const origin of new Set(unlisted.map((pair) => pairs[pair].origin))) {
    const [arriving, leaving] = [0, 1].map(() => roads.nodeIds.map((): Variable[] => []));
    flows.most.forEach((max, a) => {
      if (max === 0 || roads.head[a] === origin) return;
      const flow = model.variable('free', [`${origin}`, `${a}`], { max, ...FLOW });
      for (const list of [crossing[a], leaving[roads.tail[a]], arriving[roads.head[a]]]) list.push(flow);
    });
    for (const pair of unlisted) if (pairs[pair].origin === origin) leaving[pairs[pair].destination].push(rates[pair]);
    arriving.forEach((list, node) => {
      if (node !== origin && list.length + leaving[node].length > 0)
        model.require('conserved')`${list} = ${leaving[node]}`;
    });
  }
  return pairs.map((_, pair) => [...new Set(fastest.map((byPair) => byPair[pair]))].map((k) => pool.paths.list(k)));
}
