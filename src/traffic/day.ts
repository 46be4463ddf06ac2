import { InputError } from '../errors.js';
import { Coupling, COUPLING_SLACK } from './coupling.js';
import { Equilibrium, type Route, type WeightedPath } from './equilibrium.js';
import { requireNonNegative, type RoadNetwork } from './network.js';
import { type OdPair, PathPool } from './path-pool.js';
import { type ByPeriod, type LongestTrip, longestTrip, residualsAndArrivals, zeros } from './residuals.js';

import { Swaps } from './swaps.js';

export type { OdPair, Route };

/** A day's traffic. Vehicles are counted a period; only link flows are rates. */
export interface DayFlows {
  /** The worst period's relative gap, or a tenth of the relative error of the residual coupling if that is more. */
  readonly gap: number;
  /** Whether `gap` met its target. A day with a trip of well over two periods is given up early. */
  readonly converged: boolean;
  /** By period, then by link. The rest are by period, then by pair. */
  readonly linkFlowPerHour: ByPeriod;
  /** Departures. */
  readonly demand: readonly Float64Array[];
  /** On the fastest allowed path. */
  readonly minutes: ByPeriod;
  /** The flow-weighted mean. */
  readonly km: ByPeriod;
  readonly modified: ByPeriod;
  readonly residual: ByPeriod;
  readonly arrivals: ByPeriod;
  readonly longestTrip: LongestTrip;
}

export interface DayRoute {
  readonly period: number;
  readonly pair: number;
  readonly links: readonly number[];
  readonly share: number;
}

export interface DayOptions {
  readonly gap: number;
  /**
   * Equilibrium fixes link flows but not who takes which path. Pairs with routes given here keep them,
   * unless the day cannot reach `gap` that way.
   */
  readonly routes?: readonly DayRoute[];
}

/** The gap to which a period is first solved alone, to give the next one its start. */
const COLD_GAP = 1e-3;

/** The semi-dynamic day (§2): an equilibrium in each period, joined by the vehicles still on the road at its end. */
export class TrafficDay {
  /** By pair: the time on empty roads. */
  readonly freeMinutes: Float64Array;
  private readonly pool: PathPool;

  /** Each period's equilibrium, as the last `solve` left it. */
  readonly periods: readonly Equilibrium[];
  private cold = true;

  /** Throws an InputError if a pair has no allowed path. */
  constructor(
    network: RoadNetwork,
    pairs: readonly OdPair[],
    periods: number,
    private readonly periodMinutes: number,
  ) {
    this.pool = new PathPool(network, pairs);
    const swaps = new Swaps(this.pool.paths, network.links.length);
    this.freeMinutes = new Float64Array(pairs.length).fill(Infinity);
    const paths = this.pool.findCheaper(network.fixedCost, this.freeMinutes);
    this.periods = Array.from({ length: periods }, () => new Equilibrium(this.pool, swaps, paths));
    for (const period of this.periods) period.leastCost.set(this.freeMinutes);
  }

  /** `demand` is the vehicles that depart, by period and pair. Each call starts from the result of the one before. */
  solve(demand: readonly Float64Array[], { gap, routes = [] }: DayOptions): DayFlows {
    const { periods } = this;
    this.checkDemand(demand);
    const given = this.groupRoutes(routes);

    const coupling = new Coupling(periods, demand, this.periodMinutes);
    const reached = (): number =>
      periods.reduce((most, period) => Math.max(most, period.gap), coupling.error / COUPLING_SLACK);

    periods.forEach((period, t) => {
      if (this.cold && t > 0) period.copyRoutes(periods[t - 1]);
      if (given[t].size > 0) period.hold(given[t]);
      if (!this.cold) return;
      coupling.assignRates(t);
      for (let i = 0; i < 10 && period.error > COLD_GAP; i++) period.improve(COLD_GAP);
    });
    this.cold = false;

    if (routes.length > 0) {
      // Held pairs are only as near equilibrium as the others leave them, so those may have to go further.
      coupling.converge(gap);
      for (let tighter = 10; tighter <= 1000 && reached() > gap; tighter *= 10)
        coupling.converge(Math.max(gap / tighter, 1e-14));
      for (const period of periods) period.release();
    }
    if (routes.length === 0 || reached() > gap) coupling.converge(gap);

    const minutes = periods.map((period) => period.leastCost.slice());
    return {
      gap: reached(),
      converged: reached() <= gap,
      linkFlowPerHour: periods.map((period) => period.links.flow.slice()),
      demand,
      minutes,
      km: periods.map((period) => period.meanKm()),
      modified: coupling.modified,
      ...residualsAndArrivals(demand, coupling.modified, minutes, this.periodMinutes),
      longestTrip: longestTrip(demand, minutes),
    };
  }

  /** The paths of a pair at the last equilibrium; its fastest if it has no traffic. */
  routes(period: number, pair: number): Route[] {
    return this.periods[period].routes(pair);
  }

  private checkDemand(demand: readonly Float64Array[]): void {
    const pairs = this.pool.pairs.length;
    if (demand.length !== this.periods.length || demand.some((q) => q.length !== pairs))
      throw new InputError(`the demand must have ${this.periods.length} periods of ${pairs} pairs`);
    demand.forEach((q, t) => {
      for (let pair = 0; pair < pairs; pair++)
        if (!(q[pair] >= 0 && q[pair] < Infinity))
          requireNonNegative(`the demand ${this.pool.describe(pair)} in period ${t + 1}`, q[pair]);
    });
  }

  private groupRoutes(routes: readonly DayRoute[]): Map<number, WeightedPath[]>[] {
    const { pool } = this;
    const grouped = this.periods.map(() => new Map<number, WeightedPath[]>());
    for (const { period, pair, links, share } of routes) {
      if (!grouped[period] || !pool.pairs[pair])
        throw new InputError(`a route is for period index ${period} and pair ${pair}, which do not exist`);
      const name = `a route ${pool.describe(pair)} in period ${period + 1}`;
      requireNonNegative(`the share of ${name}`, share);
      const fault = pool.faultOf(pair, links);
      if (fault) throw new InputError(`${name} is not allowed: ${fault}`);
      if (share > 0)
        grouped[period].set(pair, [...(grouped[period].get(pair) ?? []), { path: pool.add(links), share }]);
    }
    return grouped;
  }
}

/** The day without traffic (§6.3): everybody takes the shortest way and arrives at once. */
export function freeFlowDay(
  network: RoadNetwork,
  pairs: readonly OdPair[],
  demand: readonly Float64Array[],
  periodMinutes: number,
): DayFlows {
  const pool = new PathPool(network, pairs);
  const km = new Float64Array(pairs.length).fill(Infinity);
  const paths = pool.findCheaper(network.km, km);
  const linkFlowPerHour = zeros(demand.length, network.links.length);
  demand.forEach((q, t) =>
    paths.forEach((path, pair) => pool.paths.spread(path, (q[pair] * 60) / periodMinutes, linkFlowPerHour[t])),
  );
  return {
    gap: 0,
    converged: true,
    linkFlowPerHour,
    demand,
    minutes: zeros(demand.length, pairs.length),
    km: demand.map(() => km.slice()),
    modified: demand.map((q) => q.slice()),
    residual: zeros(demand.length, pairs.length),
    arrivals: demand.map((q) => q.slice()),
    longestTrip: { pair: -1, period: 0, minutes: 0 },
  };
}
