import type { Binding, Result } from '../../result/types.js';
import { buildRoadNetwork, isCongestible } from '../../traffic/network.js';
import { pathTo, shortestPaths } from '../../traffic/paths.js';
import { total } from '../../view/series.js';
import type { Lever } from './levers.js';

/** The links whose time a limit is on: a road itself, or a trip's quickest route. */
function linksUnder({ case: study, operation }: Result, { kind, element }: Binding, period: number): number[] {
  if (kind === 'road') return [study.links.findIndex(({ id }) => id === element)];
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
  const { limit, bound, periods, shadowPrice } = binding;
  return periods.flatMap((period) => {
    const route = linksUnder(result, binding, period).map((k) => ({
      ...links[k],
      tti: result.operation.links[k].tti[period],
    }));
    const perMinute = bound / total(route.map(({ minutes, tti }) => minutes * tti));
    return route.filter(isCongestible).map(({ id, minutes, tti, power, capacityPerHour }): Lever => {
      const relief = power * minutes * (limit === 'ttiAllowance' ? roads.ttiAllowance! : tti - 1);
      const dual = ((shadowPrice / periods.length) * perMinute * relief) / capacityPerHour;
      return { kind: 'road', element: id, limit: 'capacity', bound: capacityPerHour, dual };
    });
  });
}
