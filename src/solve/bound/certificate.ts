import { needKwh } from '../../fleet/charging.js';
import { StayPlanner } from '../../fleet/stay.js';
import { largestNeedKwh, pluggedPeriods, type Cohort } from '../../model/cohorts.js';
import { demandBand } from '../../model/demand.js';
import { THOUSAND } from '../../model/model.js';
import { PriceRules } from '../../model/prices.js';
import { periodAfter } from '../../model/system.js';
import { TOLERANCE } from '../../verify/findings.js';
import { unscheduledCost } from '../decomposition/journeys.js';
import { cheapestPoint } from '../decomposition/sop-columns.js';
import type { Problem } from '../problem.js';
import { TripCosts } from './trip-costs.js';

/** Multipliers of limits that every feasible plan keeps. Together they say: prices · variables + tolls · flows ≤ budget. */
export interface Multipliers {
  readonly prices: Float64Array;
  /** By period and link, for a thousand vehicles an hour. Empty without road limits. */
  readonly tolls: Float64Array;
  /** Without the tolls' part. */
  readonly budget: number;
}

/**
 * The bound that multipliers prove. Every feasible plan pays at most their budget. It pays at least N times the least
 * that a vehicle can cost, plus the least for the background traffic, the SOPs and the devices. Nothing here depends
 * on how the multipliers were found.
 */
export function provenBound(problem: Problem, { prices, tolls, budget: given }: Multipliers): number {
  const { system, layout } = problem;
  const { periods, pairs, roadLimits, case: study } = system;
  const trips = new TripCosts(system, tolls);
  let [budget, perVehicle] = [given, prices[layout.vehicles] + leastFleetCost(problem, prices, trips)];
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
  return perVehicle > 1e-9 ? Math.max(0, budget / perVehicle) * THOUSAND : Infinity;
}

/** Each trip takes the cheapest station that some prices would buy, and demand moves as far as it may. */
function leastFleetCost(problem: Problem, prices: Float64Array, costs: TripCosts): number {
  const { case: study, periods, trips } = problem.system;
  const possible = new PriceRules(problem.system).possible();
  const arrivalCosts = arrivalPricer(problem, prices);
  const known = new Map<string, Float64Array>();
  const items = trips.flatMap((trip, index) => {
    const least = new Float64Array(periods).fill(Infinity);
    trip.pair.forEach((pair, station) => {
      if (!possible[index * study.stations.length + station]) return;
      const key = `${pair} ${trip.cohort[station].index}`;
      if (!known.has(key)) known.set(key, costs.least(pair, arrivalCosts(trip.cohort[station], trip.km[station])));
      known.get(key)!.forEach((cost, period) => (least[period] = Math.min(least[period], cost)));
    });
    return trip.parts.map((part, period) => ({ cost: least[period], band: demandBand(study.fleet, part) }));
  });
  let spare = items.reduce((left, { band }) => left - band[0], 1);
  return items
    .sort((a, b) => a.cost - b.cost)
    .reduce((sum, { cost, band: [least, most] }) => {
      const extra = Math.max(0, Math.min(spare, most - least));
      spare -= extra;
      return sum + cost * (least + extra);
    }, 0);
}

/**
 * By arrival period, the least that a vehicle which has driven `km` or more can cost in a cohort. At prices of at least
 * 0 a larger need never costs less; a negative price is counted as if it were earned at full power.
 */
function arrivalPricer(
  { system, layout }: Problem,
  prices: Float64Array,
): (cohort: Cohort, km: number) => Float64Array {
  const positive = prices.map((price, k) =>
    k >= layout.drawMw && k < layout.chargersInUse ? Math.max(0, price) : price,
  );
  return (cohort, km) => {
    const { fleet, station, charging, stay, mode, index } = cohort;
    const [first, pool, least] = [layout.drawMw + station * system.periods, layout.pools[index], needKwh(fleet, km)];
    const [draw, planner] = [
      positive.subarray(first, first + system.periods),
      new StayPlanner(fleet, system.periodHours, stay),
    ];
    return draw.map((_, arrival) => {
      const need = pool && prices[pool.needMwh + arrival] < 0 ? largestNeedKwh(cohort) : least;
      let cost = unscheduledCost(system, layout, positive, cohort, arrival, need);
      if (charging === 'scheduled') planner.plan(mode === 'v2g', need, draw, arrival);
      for (let k = 0; !pool && k < pluggedPeriods(cohort, largestNeedKwh(cohort)); k++) {
        const t = periodAfter(system, arrival, k);
        cost += fleet.chargerKw * (prices[first + t] - draw[t]);
        if (charging === 'scheduled') cost += (planner.chargeKw[k] - planner.dischargeKw[k]) * draw[t];
      }
      return cost;
    });
  };
}
