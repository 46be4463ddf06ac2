import type { Case } from '../case/types.js';
import type { PairOperation } from '../result/types.js';
import { TrafficDay, type DayRoute } from '../traffic/day.js';
import { buildRoadNetwork } from '../traffic/network.js';
import type { Findings } from './findings.js';
import { linkMinutes, type RouteFinder } from './routes.js';

/** The traffic of one kind between two nodes. */
export interface Pair extends Pick<PairOperation, 'kind' | 'origin' | 'destination' | 'class'> {
  readonly rangeKm: number;
  /** Whether the case names it, as it does not the way of EVs that have changed station. */
  isNamed?: boolean;
  /** Departures in each period. */
  readonly demand: number[];
}

/** A day of traffic. Lists are by pair or by link, then by period. */
export interface Day {
  readonly gap: number;
  readonly flowPerHour: number[][];
  readonly modified: number[][];
  readonly minutes: number[][];
  readonly km: number[][];
}

const GAP = 1e-8;
/** The gap is a difference of two large sums, so two computations of it differ by this much. */
const ROUNDING = 1e-12;
/** Of a pair's busiest period. */
const COUPLING_TOLERANCE = 1e-6;

/**
 * The day's equilibrium. The solvers' assignment proposes routes and rates, and nothing else is taken from it: flows
 * and times are worked out here, and must meet Wardrop's conditions and the semi-dynamic equations.
 * `routes` are only a starting point. They survive if they are part of an equilibrium.
 */
export function equilibriumOf(
  study: Case,
  finder: RouteFinder,
  pairs: readonly Pair[],
  routes: readonly DayRoute[],
  findings: Findings,
): Day {
  const periods = study.profiles.times;
  const network = buildRoadNetwork(study);
  const node = (id: string): number => network.nodeIndex.get(id)!;
  const ends = pairs.map((p) => ({
    origin: node(p.origin),
    destination: node(p.destination),
    maxKm: p.rangeKm + 1e-9,
  }));
  const demand = periods.map((_, t) => Float64Array.from(pairs, (pair) => pair.demand[t]));
  // Without traffic everybody takes the shortest way, on which a solver starts if roads cost their length.
  const byLength = { ...network, fixedCost: network.km, delayAtCapacity: network.km.map(() => 0) };
  const { traffic } = study.roads;
  const solver = new TrafficDay(traffic ? network : byLength, ends, periods.length, study.periodMinutes);
  try {
    if (traffic) solver.solve(demand, { gap: GAP, routes });
  } catch (error) {
    findings.add({ kind: 'equilibrium', element: 'routes' }, 1, (error as Error).message);
    solver.solve(demand, { gap: GAP });
  }
  const table = (rows: readonly unknown[]): number[][] => rows.map(() => periods.map(() => 0));
  const day = {
    gap: 0,
    flowPerHour: table(study.links),
    minutes: table(pairs),
    km: table(pairs),
    modified: table(pairs),
  };
  periods.forEach((_, period) => {
    const rates = solver.periods[period].rate;
    const flows = study.links.map(() => 0);
    pairs.forEach(({ origin, destination, rangeKm }, pair) => {
      day.modified[pair][period] = traffic ? (rates[pair] * study.periodMinutes) / 60 : demand[period][pair];
      const perHour = (day.modified[pair][period] * 60) / study.periodMinutes;
      let routed = 0;
      for (const { links, share } of solver.routes(period, pair)) {
        const km = finder.lengthOf(links, origin, destination, rangeKm);
        if (!(km >= 0 && share >= 0)) continue;
        routed += share;
        day.km[pair][period] += share * km;
        for (const link of links) flows[link] += share * perHour;
      }
      if (Math.abs(routed - 1) < 1e-9) return;
      const place = { kind: 'equilibrium', element: `${origin} to ${destination}`, period } as const;
      findings.add(place, Math.abs(routed - 1), `flow is not conserved: allowed routes carry ${routed} of the demand`);
    });
    const costs = study.links.map((link, k) => (traffic ? linkMinutes(link, flows[k]) : link.km));
    const leastCost = finder.leastCosts(costs);
    let [spent, least] = [0, 0];
    flows.forEach((flow, link) => (spent += (day.flowPerHour[link][period] = flow) * costs[link]));
    pairs.forEach(({ origin, destination, rangeKm }, pair) => {
      const cost = leastCost(origin, destination, rangeKm);
      least += (cost * day.modified[pair][period] * 60) / study.periodMinutes;
      day.minutes[pair][period] = traffic ? cost : 0;
    });
    // Wardrop: nobody spends more than their cheapest path would cost.
    day.gap = Math.max(day.gap, spent === least ? 0 : spent / least - 1);
  });
  if (!(day.gap <= GAP + ROUNDING)) {
    findings.add({ kind: 'equilibrium', element: 'roads' }, day.gap, `the relative gap stays at ${day.gap}`);
  }
  pairs.forEach((pair, k) => checkCoupling(study, pair, day.modified[k], day.minutes[k], findings));
  return day;
}

/** r[t] = qmod[t]·u[t]/Δt, with qmod[t] = q[t] + ½ r[t−1] − ½ r[t], round the day until it repeats (§2). */
export function residualsOf({ periodMinutes }: Case, demand: readonly number[], minutes: readonly number[]): number[] {
  const residuals = demand.map(() => 0);
  for (let lap = 0, residual = 0, last = -1; lap < 200 && Math.abs(residual - last) > 1e-13; lap++) {
    last = residual;
    demand.forEach((vehicles, t) => {
      const length = Math.min(2, minutes[t] / periodMinutes);
      residuals[t] = residual = ((vehicles + residual / 2) * length) / (1 + length / 2);
    });
  }
  return residuals;
}

/** a[t] = q[t] − r[t] + r[t−1]. */
export const arrivalsOf = (demand: readonly number[], residuals: readonly number[]): number[] =>
  demand.map((vehicles, t) => Math.max(0, vehicles - residuals[t] + residuals.at(t - 1)!));

function checkCoupling(study: Case, pair: Pair, modified: number[], minutes: number[], findings: Findings): void {
  const residuals = residualsOf(study, pair.demand, minutes);
  const peak = Math.max(1e-3, ...pair.demand);
  pair.demand.forEach((vehicles, period) => {
    const error = Math.abs(vehicles + (residuals.at(period - 1)! - residuals[period]) / 2 - modified[period]);
    const isTooLong = vehicles > 0 && minutes[period] > 2 * study.periodMinutes;
    if (error <= COUPLING_TOLERANCE * peak && !isTooLong) return;
    const place = { kind: 'equilibrium', element: `${pair.origin} to ${pair.destination}`, period } as const;
    if (isTooLong) findings.within(place, 'the trip time in minutes', minutes[period], 0, 2 * study.periodMinutes, 1);
    if (error <= COUPLING_TOLERANCE * peak) return;
    findings.add(place, error / peak, `the modified demand is ${error} vehicles off what the travel times give`);
  });
}
