import { linkMinutes, type RoadNetwork } from '../../traffic/network.js';
import { pathTo, shortestPaths, type PathTree } from '../../traffic/paths.js';
import { TOLERANCE } from '../../verify/findings.js';
import type { System } from '../../model/system.js';

/** OD pairs that start at one node and can use the same links. */
export interface Source {
  readonly origin: number;
  readonly pairs: number[];
  /** Absent if any link may be used. */
  readonly usable?: Uint8Array;
}

/**
 * What equilibrium and the TTI limit together say of every feasible day. A link's time lies between its free-flow time and
 * its time at the limit. Drivers take fastest paths, so none enters a node by a link that is slower at its best than
 * another way there at its worst.
 */
export class RouteLimits {
  readonly sources: Source[] = [];
  /** By pair. */
  readonly leastMinutes: Float64Array;
  readonly mostMinutes: Float64Array;

  constructor(private readonly system: System) {
    const { case: study, roads, pairs, roadLimits } = system;
    const best = Float64Array.from(study.links, (link) => linkMinutes(link, 0));
    const worst = Float64Array.from(study.links, (link, index) => {
      return linkMinutes(link, (1 + TOLERANCE) * Math.max(...roadLimits.maxFlowPerHour.map((byLink) => byLink[index])));
    });
    const kmPerMinute = roads.km.reduce((most, km, link) => (km > 0 ? Math.max(most, km / best[link]) : most), 0);
    const [atBest, atWorst, shortest] = [best, worst, roads.km].map((linkCost) => treesBy(roads, linkCost));
    this.leastMinutes = new Float64Array(pairs.length);
    this.mostMinutes = new Float64Array(pairs.length);
    const sources = new Map<number, Source>();
    pairs.forEach(({ origin, destination, maxKm = Infinity }, pair) => {
      if (!study.roads.traffic) return;
      const slowest = atWorst(origin).cost[destination];
      // If the range could rule out a fastest path, all that is known is that the shortest one is allowed.
      const isFree = maxKm === Infinity || slowest * kmPerMinute <= maxKm;
      this.leastMinutes[pair] = atBest(origin).cost[destination];
      this.mostMinutes[pair] = isFree
        ? slowest
        : pathTo(roads, shortest(origin), destination)!.reduce((sum, link) => sum + worst[link], 0);
      const key = 2 * origin + Number(isFree);
      if (!sources.has(key)) {
        const [early, late] = [atBest(origin).cost, atWorst(origin).cost];
        const canBeFastest = (minutes: number, link: number): number =>
          Number(early[roads.tail[link]] + minutes <= late[roads.head[link]] * (1 + TOLERANCE));
        sources.set(key, { origin, pairs: [], usable: isFree ? Uint8Array.from(best, canBeFastest) : undefined });
        this.sources.push(sources.get(key)!);
      }
      sources.get(key)!.pairs.push(pair);
    });
  }

  /** The cheapest paths over the links that a source can use. */
  tree({ origin, usable }: Source, linkCost: Float64Array): PathTree {
    return shortestPaths(
      this.system.roads,
      origin,
      usable ? linkCost.map((cost, link) => (usable[link] ? cost : Infinity)) : linkCost,
    );
  }

  /** By pair: the least that a vehicle can pay. */
  leastTolls(tolls: Float64Array): Float64Array {
    const paid = new Float64Array(this.system.pairs.length);
    for (const source of tolls.some((toll) => toll > 0) ? this.sources : []) {
      const { cost } = this.tree(source, tolls);
      for (const pair of source.pairs) paid[pair] = cost[this.system.pairs[pair].destination];
    }
    return paid;
  }
}

/** A function from an origin to its shortest paths, each found once. */
function treesBy(roads: RoadNetwork, linkCost: Float64Array): (origin: number) => PathTree {
  const trees: PathTree[] = [];
  return (origin) => (trees[origin] ??= shortestPaths(roads, origin, linkCost));
}
