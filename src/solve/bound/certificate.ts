import { nextPeriod } from '../../case/cycle.js';
import { needKwh } from '../../fleet/charging.js';
import { StayPlanner } from '../../fleet/stay.js';
import { largestNeedKwh, pluggedPeriods, type Cohort } from '../../model/cohorts.js';
import { demandBand } from '../../model/demand.js';
import { THOUSAND } from '../../model/model.js';
import type { Trip } from '../../model/system.js';
import { TOLERANCE } from '../../verify/findings.js';
import { unscheduledCost } from '../columns/arrival-costs.js';
import { cheapestPoint } from '../columns/sop-columns.js';
import { spread } from '../master/sparse.js';
import type { Problem } from '../problem.js';
import type { Run } from '../run.js';
import { lossToPrices } from './price-conflicts.js';
import type { PeriodRange } from './ranges.js';
import { TripCosts } from './trip-costs.js';

/** Multipliers of limits that every feasible plan keeps. Together they say: prices · variables + tolls · flows ≤ budget. */
export interface Multipliers {
  readonly prices: Float64Array;
  /** By period and link, for a thousand vehicles an hour. Empty without road limits. */
  readonly tolls: Float64Array;
  /** Without the tolls' part. */
  readonly budget: number;
}

/** Asks for a finer bound, on the plans that `ranges` describe. It is made as fine as time allows. */
interface Within {
  readonly ranges: readonly PeriodRange[];
  readonly run: Run;
}

/**
 * The bound that multipliers prove. Every feasible plan pays at most their budget. It pays at least N times the least
 * that a vehicle can cost, plus the least for the background traffic, the SOPs and the devices. Nothing here depends
 * on how the multipliers were found.
 */
export function provenBound(problem: Problem, multipliers: Multipliers, within?: Within): number {
  const { budget, perVehicle } = leastPayment(problem, multipliers, within);
  return perVehicle > 1e-9 ? Math.max(0, budget / perVehicle) * THOUSAND : Infinity;
}

/** No plan hosts more than `vehicles`, and none has the user's objective, taken as a cost, below `cost`. */
export interface Bounds {
  readonly vehicles: number;
  readonly cost: number;
}

/** The same argument with the objective among the prices, for plans of at most so many vehicles. */
export function provenCost(problem: Problem, mostVehicles: number, multipliers?: Multipliers): number {
  const { objective } = problem.layout;
  if (!objective || !multipliers) return -Infinity;
  const prices = multipliers.prices.slice();
  spread(objective.costs, 1, prices);
  const { budget, perVehicle } = leastPayment(problem, { ...multipliers, prices });
  return objective.constant - budget + (perVehicle < 0 ? (perVehicle * mostVehicles) / THOUSAND : 0);
}

/** The least that a thousand vehicles pay, and the budget that is left for them. */
function leastPayment(
  problem: Problem,
  { prices, tolls, budget: given }: Multipliers,
  within?: Within,
): { budget: number; perVehicle: number } {
  const { system, layout } = problem;
  const { periods, pairs, roadLimits, case: study } = system;
  const trips = new TripCosts(system, tolls, within?.ranges);
  let [budget, perVehicle] = [given, prices[layout.vehicles] + leastFleetCost(problem, prices, trips, within)];
  tolls.forEach((toll, at) => {
    const most = roadLimits.maxFlowPerHour[Math.floor(at / study.links.length)][at % study.links.length];
    if (toll > 0) budget += (toll * most * (1 + TOLERANCE)) / THOUSAND;
  });
  for (let slot = 0; slot < study.sops.length * periods; slot++) {
    const sop = study.sops[Math.floor(slot / periods)];
    budget -= sop.mva * cheapestPoint(sop, layout, prices, slot).least;
  }
  // The rows of pools and devices are among the multipliers, which leaves each of their variables free within its bounds.
  for (const { index, min = 0, max, maxPerVehicle = Infinity, scale = 1 } of layout.own) {
    if (prices[index] >= 0) budget -= (prices[index] * min) / scale;
    else if (max !== undefined) budget -= (prices[index] * max) / scale;
    else perVehicle += (prices[index] * maxPerVehicle * THOUSAND) / scale;
  }
  pairs.forEach(({ kind, departures }, pair) => {
    if (kind === 'ev' || !trips.hasTolls) return;
    const cost = trips
      .least(pair, new Float64Array(periods))
      .reduce((sum, each, period) => sum + each * departures[period], 0);
    if (kind === 'fuel') perVehicle += cost;
    else budget -= cost / THOUSAND;
  });
  return { budget, perVehicle };
}

/**
 * Each trip takes the cheapest station that some prices would buy, and demand moves as far as it may. With `within`, what
 * the conflicts between prices must cost is added.
 */
function leastFleetCost(problem: Problem, prices: Float64Array, tripCosts: TripCosts, within?: Within): number {
  const { system } = problem;
  const { case: study, trips, times } = system;
  const rules = system.priceRules;
  const [possible, stations] = [rules.possible, study.stations.length];
  const arrivalCosts = arrivalPricer(problem, prices);
  const known = new Map<number, Float64Array>();
  const dayCosts = ({ pair: pairs, cohort: cohorts, km }: Trip, station: number): Float64Array => {
    const [pair, cohort] = [pairs[station], cohorts[station]];
    const key = pair * system.cohorts.length + cohort.index;
    const leastKm = (t: number): number => within?.ranges[t]?.leastKm[pair] ?? km[station];
    if (!known.has(key)) known.set(key, tripCosts.least(pair, arrivalCosts(cohort, leastKm)));
    return known.get(key)!;
  };
  const byTrip = trips.map((trip, k) =>
    trip.pair.map((_, to) => (possible[k * stations + to] ? dayCosts(trip, to) : undefined)),
  );
  const cheapest = byTrip.map((days) => {
    const least = new Float64Array(times.length).fill(Infinity);
    for (const day of days) for (let t = 0; day && t < day.length; t++) if (day[t] < least[t]) least[t] = day[t];
    return least;
  });
  const byChoice = within ? byTrip.flat() : [];
  let conflicts = 0;
  const items = times.flatMap((_, period) => {
    const bands = trips.map(({ parts }) => demandBand(study.fleet, parts[period]));
    if (within && study.pricing) {
      const costs = byChoice.map((day) => day?.[period] ?? Infinity);
      conflicts += lossToPrices(
        system,
        costs,
        bands.map(([least]) => least),
        within.run,
      );
    }
    return bands.map((band, trip) => ({ band, cost: cheapest[trip][period] }));
  });
  let spare = items.reduce((left, { band }) => left - band[0], 1);
  if (study.fleet.demandFlexibility !== 0) items.sort((a, b) => a.cost - b.cost);
  return items.reduce((sum, { cost, band: [least, most] }) => {
    const extra = Math.max(0, Math.min(spare, most - least));
    spare -= extra;
    return sum + cost * (least + extra);
  }, conflicts);
}

/**
 * By arrival period, the least that a vehicle which has driven `km` or more can cost in a cohort. At prices of at least
 * 0 a larger need never costs less; a negative price is counted as if it were earned at full power, for the longest stay.
 */
function arrivalPricer(
  { system, layout }: Problem,
  prices: Float64Array,
): (cohort: Cohort, km: (period: number) => number) => Float64Array {
  const slots = layout.chargersInUse - layout.drawMw;
  const isOfStation = (k: number): boolean => k >= layout.drawMw && k < layout.chargersInUse + slots;
  const positive = prices.map((price, k) => (isOfStation(k) ? Math.max(0, price) : price));
  const planners: [Float64Array, StayPlanner][] = [];
  return (cohort, km) => {
    const { fleet, station, charging, stay, mode, index } = cohort;
    const [first, pool] = [layout.drawMw + station * system.periods, layout.pools[index]];
    const [draw, planner] = (planners[index] ??= [
      positive.subarray(first, first + system.periods),
      new StayPlanner(fleet, system.periodHours, stay),
    ]);
    const longest = pluggedPeriods(cohort, largestNeedKwh(cohort));
    return draw.map((_, arrival) => {
      const need = pool && prices[pool.needMwh + arrival] < 0 ? largestNeedKwh(cohort) : needKwh(fleet, km(arrival));
      let cost = unscheduledCost(system, layout, positive, cohort, arrival, need);
      if (charging === 'scheduled') planner.plan(mode === 'v2g', need, draw, arrival);
      for (let k = 0, t = arrival; k < longest; k++, t = nextPeriod(draw.length, t)) {
        cost += Math.min(0, prices[first + slots + t]);
        if (!pool) cost += fleet.chargerKw * (prices[first + t] - draw[t]);
        if (charging === 'scheduled') cost += (planner.chargeKw[k] - planner.dischargeKw[k]) * draw[t];
      }
      return cost;
    });
  };
}
