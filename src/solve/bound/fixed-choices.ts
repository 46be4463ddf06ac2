import { MOST_VEHICLES } from '../../model/demand.js';
import { hasFixedDemand, type System } from '../../model/system.js';
import { isCongestible } from '../../traffic/network.js';
import { PathPool } from '../../traffic/path-pool.js';
import { preferredPattern } from '../pattern.js';
import { fits, loadRoads, type RoadState } from '../road-fit.js';
import type { Run } from '../run.js';
import { SCAN } from '../tuning.js';
import { nearbyTimes, type NearbyTimes } from './nearby-traffic.js';
import { loosened, type Range } from './ranges.js';
import { RouteLimits } from './route-limits.js';

/** Whether the traffic depends on N alone, on links whose delay is convex. */
function hasFixedChoices(system: System): boolean {
  const isConvex = system.case.links.every((link) => !isCongestible(link) || link.power >= 1);
  return system.traffic.day !== undefined && isConvex && hasFixedDemand(system);
}

/**
 * Lowers a `bound` on N towards `target`, if nobody can transfer. Each equilibrium proves that a range of N round it breaks
 * a road limit. It ends at the top of a range that the roads may carry, or after `work` periods times OD pairs.
 */
export async function scanRoads(
  system: System,
  run: Run,
  [target, bound]: Range,
  work: number = Infinity,
): Promise<number> {
  if (!hasFixedChoices(system) || bound > MOST_VEHICLES) return bound;
  const [pattern, { mostMinutes }] = [preferredPattern(system), new RouteLimits(system)];
  for (let reach: number = SCAN.firstReach; reach > SCAN.leastReach && bound > target;) {
    work -= system.periods * system.pairs.length;
    if (work < 0 || run.secondsLeft <= 0) break;
    const gap = Math.min(SCAN.widestGap, SCAN.gapPerReach * reach ** 2);
    const solved = loadRoads(system, pattern, bound * (1 - reach), gap);
    const range = [bound * (1 - 2 * reach), bound] as const;
    const nearby = fits(solved) ? [] : nearbyTimes(system, solved, range, mostMinutes);
    const margin = nearby.reduce((most, times, period) => Math.max(most, marginOf(system, solved, period, times)), 0);
    if (margin > 1) bound = range[0];
    // The margin falls about in proportion to the reach, and the next range lies nearer to the capacity.
    reach = Math.min(SCAN.mostReach, reach * Math.min(SCAN.growth, Math.max(1 / SCAN.growth, SCAN.caution * margin)));
    run.report(`the roads carry at most ${Math.floor(bound)} EVs`);
    await run.yieldToEventLoop();
  }
  return bound;
}

/** By how much the solved period breaks its limits, over how much nearby traffic could differ. Above 1, all of that breaks one. */
function marginOf(system: System, { levels }: RoadState, period: number, times: NearbyTimes): number {
  const { all, maxLevel, maxIndex } = system.roadLimits;
  const broken = [...all.keys()].filter((k) => levels[period][k] > maxLevel[period][k]);
  const mostIndex = (k: number): number => loosened(maxIndex[period][k]);
  const links = broken.flatMap((k) => (all[k].link === undefined ? [] : { link: all[k].link, index: mostIndex(k) }));
  // The limit of two periods holds only where vehicles set out, and they do so at any N above 0.
  const trips = broken.flatMap((k) =>
    all[k].pair === undefined || !all[k].slopes ? [] : { pair: all[k].pair, index: mostIndex(k) },
  );
  const network = broken.filter((k) => all[k].kind === 'network');
  return Math.max(
    linkMargin(system, links, times),
    tripMargin(system, trips, times),
    ...network.map((k) => networkMargin(system, mostIndex(k), times)),
  );
}

/** To bring all these links down to their limits takes a shift of this many radii. */
function linkMargin({ roads }: System, broken: { link: number; index: number }[], times: NearbyTimes): number {
  const { solved, fall, slopes, radius } = times;
  const shifts = broken.map(({ link, index }) => {
    return Math.max(0, solved.links.cost[link] - fall[link] - index * roads.freeMinutes[link]) ** 2 / slopes[link];
  });
  return Math.sqrt(shifts.reduce((sum, shift) => sum + shift, 0)) / radius || 0;
}

/** For any λ, the shifts on a path sum to at most Σ λ·slope / 2 + radius² / 2λ. So one shortest path bounds a trip's time. */
function tripMargin(system: System, broken: { pair: number; index: number }[], times: NearbyTimes): number {
  const [{ roads, pairs, traffic }, { solved, fall, slopes, radius }] = [system, times];
  if (broken.length === 0) return 0;
  const pathSlopes = solved.meanOver(slopes);
  const { pair, excess } = broken
    .map(({ pair, index }) => ({ pair, excess: solved.leastCost[pair] - index * traffic.day!.freeMinutes[pair] }))
    .reduce((a, b) => (b.excess * Math.sqrt(pathSlopes[a.pair]) > a.excess * Math.sqrt(pathSlopes[b.pair]) ? b : a));
  const lambda = radius / Math.sqrt(pathSlopes[pair]);
  if (!(lambda > 0 && lambda < Infinity)) return 0;
  const costs = solved.links.cost.map((minutes, a) =>
    Math.max(roads.fixedCost[a], minutes - fall[a] - (lambda * slopes[a]) / 2),
  );
  const least = Float64Array.of(Infinity);
  new PathPool(roads, [pairs[pair]]).findCheaper(costs, least);
  return excess / (solved.leastCost[pair] - least[0] + radius ** 2 / (2 * lambda));
}

/** The limit says index · delay ≤ (index − 1) · total time. Neither side can move further than the times allow. */
function networkMargin({ roads }: System, index: number, times: NearbyTimes): number {
  const { solved, fall, slopes, radius, mostAddedMinutes } = times;
  let [excess, fallen, steepness] = [0, 0, 0];
  solved.links.flow.forEach((x, a) => {
    excess += x * (solved.links.cost[a] - index * roads.fixedCost[a]);
    fallen += x * fall[a];
    steepness += x * x * slopes[a];
  });
  return (
    excess / ((index + 1) * (fallen + radius * Math.sqrt(steepness)) + (index - 1) * Math.max(0, mostAddedMinutes))
  );
}
