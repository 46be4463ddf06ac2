import { MODES, type Mode } from '../../case/types.js';
import { needKwh, periodGainKwh } from '../../fleet/charging.js';
import { StayPlanner } from '../../fleet/stay.js';
import { profileFactor } from '../../grid/loads.js';
import { cheapestSopPoint } from '../../grid/sop.js';
import { VEHICLES_PER_UNIT, type Signals } from '../fast/signals.js';
import { PriceRules } from '../prices.js';
import { TOLERANCE } from '../../verify/findings.js';
import type { System } from '../../model/system.js';
import type { Multipliers } from './multipliers.js';
import { TripCosts } from './trip-costs.js';

/**
 * The bound that multipliers prove. Every feasible plan pays at most their budget. It pays at least N times the least
 * that a vehicle can cost, plus the least for the background traffic, the SOPs and the generators. Nothing here depends
 * on how the multipliers were found.
 */
export function provenBound(system: System, signals: Signals, multipliers: Multipliers): number {
  const { periods, pairs, roadLimits } = system;
  const links = system.case.links.length;
  const trips = new TripCosts(system, multipliers.tolls);
  let budget = multipliers.budget - leastDeviceCost(system, signals, multipliers.prices);
  multipliers.tolls.forEach((toll, at) => {
    if (toll > 0)
      budget +=
        (toll * roadLimits.maxFlowPerHour[Math.floor(at / links)][at % links] * (1 + TOLERANCE)) / VEHICLES_PER_UNIT;
  });
  let perVehicle = leastFleetCost(system, signals, multipliers.prices, trips);
  const nothing = new Float64Array(periods);
  pairs.forEach(({ kind, departures }, pair) => {
    if (kind === 'ev' || !trips.hasTolls) return;
    const cost = trips.least(pair, nothing).reduce((sum, each, period) => sum + each * departures[period], 0);
    if (kind === 'fuel') perVehicle += cost;
    else budget -= cost / VEHICLES_PER_UNIT;
  });
  return perVehicle > 1e-9 ? Math.max(0, budget / perVehicle) * VEHICLES_PER_UNIT : Infinity;
}

function leastDeviceCost({ case: study, periods }: System, signals: Signals, prices: Float64Array): number {
  let cost = 0;
  for (let period = 0; period < periods; period++) {
    study.sops.forEach((sop, index) => {
      const at = (first: number): number => prices[first + index * periods + period];
      const rates = {
        fromMw: at(signals.sopFromMw),
        fromMvar: at(signals.sopFromMvar),
        toMw: at(signals.sopToMw),
        toMvar: at(signals.sopToMvar),
      };
      cost += sop.mva * cheapestSopPoint(sop, rates).least;
    });
    study.generators.forEach(({ pMw, profile }, index) => {
      cost +=
        pMw *
        profileFactor(study, profile, period) *
        Math.min(0, prices[signals.generatorMw + index * periods + period]);
    });
  }
  return cost;
}

/** Each trip takes the cheapest station that some prices would buy, and demand moves as far as it may. */
function leastFleetCost(system: System, signals: Signals, prices: Float64Array, trips: TripCosts): number {
  const { case: study, periods, evPattern } = system;
  const stations = study.stations.length;
  const possible = new PriceRules(system).possible();
  const arrivalCosts = arrivalPricer(system, signals, prices);
  const known = new Map<number, Float64Array>();
  const items = system.trips.flatMap(({ pair: pairs, km, mode, share }, trip) => {
    const least = new Float64Array(periods).fill(Infinity);
    pairs.forEach((pair, station) => {
      if (!possible[trip * stations + station]) return;
      const key = (pair * stations + station) * MODES.length + MODES.indexOf(mode);
      if (!known.has(key)) known.set(key, trips.least(pair, arrivalCosts(station, mode, km[station])));
      known.get(key)!.forEach((cost, period) => (least[period] = Math.min(least[period], cost)));
    });
    return evPattern.map((part, period) => ({ cost: least[period], part: share * part }));
  });
  const band = study.fleet.demandFlexibility;
  items.sort((a, b) => a.cost - b.cost);
  if (band === 'free') return items[0].cost;
  const floor = Math.max(0, 1 - band);
  let spare = 1 - floor;
  return items.reduce((sum, { cost, part }) => {
    const extra = Math.min(spare, part * (1 + band - floor));
    spare -= extra;
    return sum + cost * (part * floor + extra);
  }, 0);
}

/**
 * By arrival period, the least that a vehicle which has driven `km` or more can cost at a station. At prices of at least
 * 0 a larger need never costs less; a negative price is counted as if it were earned at full power.
 */
function arrivalPricer(
  { case: study, periods, periodHours, dwellPeriods: stay }: System,
  signals: Signals,
  prices: Float64Array,
): (station: number, mode: Mode, km: number) => Float64Array {
  const { fleet } = study;
  const planner = new StayPlanner(fleet, periodHours, stay);
  const gainKwh = periodGainKwh(fleet, study.periodMinutes);
  const mostKwh = (fleet.socTarget - fleet.socMin) * fleet.batteryKwh;
  return (station, mode, km) => {
    const day = (first: number, element: number): Float64Array =>
      prices.subarray(first + element * periods, first + (element + 1) * periods);
    const [draw, chargers] = [day(signals.drawMw, station), day(signals.chargersInUse, station)];
    const positive = draw.map((price) => Math.max(0, price));
    const need = needKwh(fleet, km);
    const pool = (first: number, period: number): number =>
      prices[first + (2 * station + Number(mode === 'v2g')) * periods + period];
    return draw.map((_, arrival) => {
      let cost = 0;
      if (mode === 'fixed') {
        for (let k = 0; k < mostKwh / gainKwh; k++) {
          const t = (arrival + k) % periods;
          const charging = Math.min(1, Math.max(0, need / gainKwh - k));
          cost += charging * (fleet.chargerKw * positive[t] + chargers[t]) + fleet.chargerKw * (draw[t] - positive[t]);
        }
        return cost;
      }
      const pooled = fleet.balance === 'pooled';
      if (pooled) {
        const perKwh = pool(signals.poolNeedMwh, arrival);
        cost = pool(signals.poolArrivals, arrival) + perKwh * (perKwh < 0 ? mostKwh : need);
      } else planner.plan(mode === 'v2g', need, positive, arrival);
      for (let k = 0; k < stay; k++) {
        const t = (arrival + k) % periods;
        cost += chargers[t];
        if (pooled) {
          // Where a pool's power has a negative price, each vehicle present earns it at full power.
          const discharging = mode === 'v2g' ? pool(signals.poolDischargeMw, t) - draw[t] : 0;
          cost += fleet.chargerKw * Math.min(0, pool(signals.poolChargeMw, t) + draw[t], discharging);
        } else
          cost +=
            (planner.chargeKw[k] - planner.dischargeKw[k]) * positive[t] + fleet.chargerKw * (draw[t] - positive[t]);
      }
      return cost;
    });
  };
}
