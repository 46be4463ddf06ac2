import type { System } from '../../model/system.js';
import { sumOver, TIE_MINUTES, type TimeRange } from '../../traffic/candidates.js';
import { linkMinutes, reverseNetwork } from '../../traffic/network.js';
import { PathPool } from '../../traffic/path-pool.js';
import { shortestPaths } from '../../traffic/paths.js';
import type { Demand } from './demands.js';
import { leastBy, loosened, type PeriodRange, type Range } from './ranges.js';

/** With d the delay of a link: Σ max(0, x − base)·d(x) ≤ minutes. */
interface DelayBudget {
  readonly base: Float64Array;
  readonly minutes: number;
}

/** What the budget is worth, in minutes of a trip, for each multiplier that is tried. */
const TRIED_MINUTES = [0.3, 1, 3, 9];

/**
 * What equilibrium allows of one period's traffic. Nobody gains by the path that is quickest when empty. With y the flows on
 * those paths, the free-flow minutes of all detours are therefore at most Σ (y − x)·d(x). That limits both how many can come
 * to a link by a detour and how much delay there is.
 */
export class Budgets {
  private readonly pool: PathPool;
  private readonly quickest: readonly (readonly number[])[];
  /** By pair and link: at least the free-flow minutes that going by this link adds. */
  private readonly anyDetours: readonly Float64Array[];

  constructor(
    private readonly system: System,
    private readonly demands: readonly Demand[],
  ) {
    const { roads, pairs, traffic } = system;
    const [{ fixedCost, tail, head }, reversed] = [roads, reverseNetwork(roads)];
    this.pool = new PathPool(roads, pairs);
    this.quickest = Array.from(this.pool.findCheapest(fixedCost), (path) => this.pool.paths.list(path));
    this.anyDetours = pairs.map(({ origin, destination }, pair) => {
      const [from, to] = [shortestPaths(roads, origin, fixedCost), shortestPaths(reversed, destination, fixedCost)];
      const free = traffic.day!.freeMinutes[pair];
      return fixedCost.map((minutes, a) => Math.max(0, from.cost[tail[a]] + minutes + to.cost[head[a]] - free));
    });
  }

  /** The flows, and by pair the most minutes, that these `rates` of the demands allow within a range. */
  narrow(period: number, range: PeriodRange, rates: readonly Range[]): { flows: TimeRange; longest: Float64Array } {
    const { roads } = this.system;
    const budgets = this.delayBudgets(period, range.flows, rates);
    const most = this.withinDetours(range, rates, budgets[0].minutes).map((flow, a) =>
      budgets.reduce((x, budget) => this.withinDelay(a, x, budget), Math.min(flow, range.flows.most[a])),
    );
    const certain = new Float64Array(most.length);
    this.demands.forEach(({ pairs }, k) => {
      if (pairs.some((pair) => !range.paths[pair])) return;
      const paths = pairs.flatMap((pair) => range.paths[pair]!);
      for (const a of paths[0]) if (paths.every((path) => path.includes(a))) certain[a] += rates[k][0];
    });
    const longest = Float64Array.from(range.minutes, ([, minutes]) => minutes);
    // The delay on a path is at most λ times the budget, plus the most of d − λ·(x − base)·d on each of its links.
    for (const { base, minutes } of range.paths.includes(undefined) ? budgets : []) {
      for (const worth of TRIED_MINUTES) {
        const costs = most.map((flow, a) => {
          const [y, power] = [base[a], roads.power[a]];
          const x = Math.min(flow, Math.max(y, ((y + minutes / worth) * power) / (power + 1)));
          return roads.fixedCost[a] + this.delay(a, x) * (x > y ? 1 - (worth * (x - y)) / minutes : 1);
        });
        leastBy(this.pool, costs).forEach((least, pair) => (longest[pair] = Math.min(longest[pair], least + worth)));
      }
    }
    return { flows: { least: certain.map((flow, a) => Math.max(flow, range.flows.least[a])), most }, longest };
  }

  private delay(link: number, flow: number): number {
    const { links, fixedCost } = this.system.roads;
    return linkMinutes(links[link], flow) - fixedCost[link];
  }

  /** That of the equilibrium, which is the budget of detours too, and that of the network's limit. */
  private delayBudgets(period: number, flows: TimeRange, rates: readonly Range[]): DelayBudget[] {
    const { roads, roadLimits, traffic } = this.system;
    const base = new Float64Array(roads.links.length);
    let [minutes, freeMinutes] = [0, 0];
    this.demands.forEach(({ pairs }, k) => {
      for (const a of new Set(pairs.flatMap((pair) => this.quickest[pair]))) base[a] += rates[k][1];
      minutes += TIE_MINUTES * rates[k][1];
      freeMinutes += rates[k][1] * Math.max(...pairs.map((pair) => traffic.day!.freeMinutes[pair]));
    });
    base.forEach((y, a) => {
      const x = Math.min(flows.most[a], Math.max(flows.least[a], (y * roads.power[a]) / (roads.power[a] + 1)));
      minutes += Math.max(0, y - x) * this.delay(a, x);
    });
    const network = roadLimits.all.findIndex(({ kind }) => kind === 'network');
    if (network < 0) return [{ base, minutes }];
    const allowed = (loosened(roadLimits.maxIndex[period][network]) - 1) * (freeMinutes + minutes);
    return [
      { base, minutes },
      { base: base.map(() => 0), minutes: allowed },
    ];
  }

  /** The most flow, up to `most`, at which one link does not spend the whole budget. */
  private withinDelay(link: number, most: number, { base, minutes }: DelayBudget): number {
    const isOver = (x: number): boolean => (x - base[link]) * this.delay(link, x) > minutes;
    for (let step = most / 2; step > 1e-4 * most && isOver(most); step /= 2) if (isOver(most - step)) most -= step;
    return most;
  }

  /** By link: all who may use it, the shortest detours first, until these have spent the budget. */
  private withinDetours(range: PeriodRange, rates: readonly Range[], budget: number): Float64Array {
    const { fixedCost } = this.system.roads;
    const offers = Array.from(fixedCost, (): { rate: number; minutes: number }[] => []);
    this.demands.forEach(({ pairs }, k) => {
      const least = fixedCost.map(() => Infinity);
      for (const pair of pairs) {
        const [paths, free] = [range.paths[pair], this.system.traffic.day!.freeMinutes[pair]];
        const offer = (minutes: number, a: number): void => {
          if (free + minutes <= range.minutes[pair][1] + TIE_MINUTES) least[a] = Math.min(least[a], minutes);
        };
        if (!paths) this.anyDetours[pair].forEach(offer);
        for (const path of paths ?? []) {
          const minutes = Math.max(0, sumOver(path, fixedCost) - free);
          for (const a of path) offer(minutes, a);
        }
      }
      least.forEach((minutes, a) => minutes < Infinity && offers[a].push({ rate: rates[k][1], minutes }));
    });
    return fixedCost.map((_, link) => {
      let [flow, left] = [0, budget];
      for (const { rate, minutes } of offers[link].sort((a, b) => a.minutes - b.minutes)) {
        const taken = minutes > 0 ? Math.min(rate, Math.max(0, left) / minutes) : rate;
        [flow, left] = [flow + taken, left - taken * minutes];
      }
      return flow;
    });
  }
}
