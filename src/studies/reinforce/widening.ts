import { highest, total } from '../../lists.js';
import type { Binding, Result } from '../../result/types.js';
import { buildRoadNetwork, isCongestible } from '../../traffic/network.js';
import { pathTo, shortestPaths } from '../../traffic/paths.js';
import type { Lever } from './lifts.js';

/** A link that is worth less than this part of the best one under the same limit is no lever. */
const NEGLIGIBLE = 0.02;

/** The links whose time a limit is on: a road itself, a trip's quickest route, or all of them. */
function linksUnder({ case: study, operation }: Result, { kind, element }: Binding, period: number): number[] {
  if (kind === 'road') return [study.links.findIndex(({ id }) => id === element)];
  if (kind === 'network') return [...study.links.keys()];
  const pair = operation.pairs.find(({ origin, destination }) => `${origin} to ${destination}` === element);
  if (!pair) return [];
  const network = buildRoadNetwork(study);
  const minutes = network.fixedCost.map((free, link) => free * operation.links[link].tti[period]);
  const tree = shortestPaths(network, network.nodeIndex.get(pair.origin)!, minutes);
  return pathTo(network, tree, network.nodeIndex.get(pair.destination)!) ?? [];
}

/**
 * What a limit on the traffic makes the capacity c of each of its links worth, with the routes held. A link's delay
 * t − t₀ falls by power · (t − t₀) / c for each unit of c. Under an allowance a, the limit falls along with the delay
 * of the day with no EVs, and all that is left of the gain is power · a · t₀ / c.
 */
export function widenings(result: Result, binding: Binding): Lever[] {
  const { links, roads } = result.case;
  const { kind, limit, bound, periods, shadowPrice } = binding;
  const levers = periods.flatMap((period) => {
    const route = linksUnder(result, binding, period).map((k) => ({
      ...links[k],
      tti: result.operation.links[k].tti[period],
      // The network's index counts a link's time once for each vehicle on it.
      minutes: links[k].minutes * (kind === 'network' ? result.operation.links[k].flowPerHour[period] : 1),
    }));
    const perMinute = bound / total(route.map(({ minutes, tti }) => minutes * tti));
    return route.filter(isCongestible).map(({ id, minutes, tti, power, capacityPerHour }): Lever => {
      const relief = power * minutes * (limit === 'ttiAllowance' ? roads.ttiAllowance! : tti - 1);
      const dual = ((shadowPrice / periods.length) * perMinute * relief) / capacityPerHour;
      return { kind: 'road', element: id, limit: 'capacity', bound: capacityPerHour, dual };
    });
  });
  const weight = ({ dual, bound }: Lever): number => dual * bound;
  const most = highest(levers.map(weight));
  return levers.filter((lever) => weight(lever) >= NEGLIGIBLE * most).sort((a, b) => weight(b) - weight(a));
}
