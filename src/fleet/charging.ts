import type { Fleet, Mode } from '../case/types.js';
import { InputError } from '../errors.js';

/** One vehicle's power in each period from its arrival on. */
export interface ChargingSchedule {
  readonly chargeKw: number[];
  readonly dischargeKw: number[];
}

/** SOC at the station = SOC at the origin − SOC per km · km (§3.1). */
export function arrivalSoc(fleet: Fleet, km: number): number {
  return fleet.socStart - (fleet.kwhPerKm * km) / fleet.batteryKwh;
}

/** What the battery must gain to reach `socTarget` after a trip of `km`. */
export function needKwh(fleet: Fleet, km: number): number {
  return Math.max(0, (fleet.socTarget - arrivalSoc(fleet, km)) * fleet.batteryKwh);
}

/** The longest trip that ends with at least `socMin` (§3.1), with room for rounding. */
export function rangeKm(fleet: Fleet): number {
  return fleet.kwhPerKm > 0 ? ((fleet.socStart - fleet.socMin) * fleet.batteryKwh) / fleet.kwhPerKm + 1e-9 : Infinity;
}

export function dwellPeriods(fleet: Fleet, periodMinutes: number): number {
  return Math.max(1, Math.round((fleet.dwellHours * 60) / periodMinutes));
}

/** What a battery gains in one period at full power. */
export function periodGainKwh(fleet: Fleet, periodMinutes: number): number {
  return (fleet.chargerKw * fleet.chargeEfficiency * periodMinutes) / 60;
}

export interface ChargingRequest {
  readonly mode: Mode;
  readonly needKwh: number;
  readonly periodMinutes: number;
  /** The price of power in each period of a cyclic day. Without prices a vehicle charges at once. */
  readonly prices?: ArrayLike<number>;
  readonly arrivalPeriod?: number;
}

/** One vehicle's cheapest schedule (§3.2). Among equally cheap ones it charges early and does not discharge. */
export function chargingSchedule(fleet: Fleet, request: ChargingRequest): ChargingSchedule {
  const { mode, periodMinutes, needKwh: need, prices = [0], arrivalPeriod = 0 } = request;
  const gainKwh = periodGainKwh(fleet, periodMinutes);
  if (!(need >= 0 && gainKwh > 0)) throw new InputError('needKwh must be at least 0, and periodMinutes above 0.');
  if (mode === 'fixed') {
    const chargeKw: number[] = [];
    for (let left = need / gainKwh; left > 1e-12; left--) chargeKw.push(fleet.chargerKw * Math.min(left, 1));
    return { chargeKw, dischargeKw: chargeKw.map(() => 0) };
  }
  const stay = dwellPeriods(fleet, periodMinutes);
  if (need > stay * gainKwh * (1 + 1e-9)) {
    throw new InputError(`A need of ${need} kWh cannot be charged within the stay, which gives ${stay * gainKwh} kWh.`);
  }
  const stayPrices: number[] = [];
  for (let k = 0; k < stay; k++) stayPrices.push(prices[(arrivalPeriod + k) % prices.length]);
  return cheapestStay(fleet, mode === 'v2g', need, periodMinutes / 60, stayPrices);
}

/** A step away from full discharge in one period: taking all of it adds `kwh` to the battery at `price` each. */
interface Offer {
  readonly period: number;
  readonly price: number;
  readonly chargeKwPerKwh: number;
  readonly dischargeKwPerKwh: number;
  kwh: number;
}

/**
 * Starts from the emptiest schedule and buys energy from the cheapest open offers. The lower SOC limit forces
 * purchases and the upper one withdraws the dearest offers, which solves the linear programme exactly.
 */
function cheapestStay(fleet: Fleet, v2g: boolean, need: number, hours: number, prices: number[]): ChargingSchedule {
  const { chargerKw, batteryKwh, chargeEfficiency, dischargeEfficiency } = fleet;
  const gainKwh = chargerKw * chargeEfficiency * hours;
  const drainKwh = v2g ? (chargerKw * hours) / dischargeEfficiency : 0;
  const chargeKw = prices.map(() => 0);
  const dischargeKw = prices.map(() => (v2g ? chargerKw : 0));
  const offers: Offer[] = []; // dearest first
  let lowestKwh = fleet.socTarget * batteryKwh - need;
  let highestKwh = lowestKwh;
  const offer = (period: number, kwh: number, moreKw: number, lessKw: number, wear: number): void => {
    const price = (prices[period] * (moreKw + lessKw)) / kwh + wear;
    let at = offers.length;
    for (; at > 0 && offers[at - 1].price <= price; at--) offers[at] = offers[at - 1];
    offers[at] = { period, price, kwh, chargeKwPerKwh: moreKw / kwh, dischargeKwPerKwh: lessKw / kwh };
  };
  const buyUpTo = (kwh: number): void => {
    while (lowestKwh < kwh - 1e-12 && offers.length > 0) {
      const best = offers[offers.length - 1];
      const bought = Math.min(best.kwh, kwh - lowestKwh);
      chargeKw[best.period] += bought * best.chargeKwPerKwh;
      dischargeKw[best.period] = Math.max(0, dischargeKw[best.period] - bought * best.dischargeKwPerKwh);
      lowestKwh += bought;
      if ((best.kwh -= bought) <= 0) offers.pop();
    }
  };
  for (let period = 0; period < prices.length; period++) {
    // At a negative price it pays to charge and discharge by turns, so the two steps become one.
    if (v2g && prices[period] < 0) offer(period, gainKwh + drainKwh, chargerKw, chargerKw, 0);
    else {
      if (v2g) offer(period, drainKwh, 0, chargerKw, -1e-12);
      offer(period, gainKwh, chargerKw, 0, 0);
    }
    if (!v2g) continue;
    lowestKwh -= drainKwh;
    highestKwh += gainKwh;
    buyUpTo(fleet.socMin * batteryKwh);
    while (highestKwh > fleet.socMax * batteryKwh + 1e-12 && offers.length > 0) {
      const withdrawn = Math.min(offers[0].kwh, highestKwh - fleet.socMax * batteryKwh);
      highestKwh -= withdrawn;
      if ((offers[0].kwh -= withdrawn) <= 0) offers.shift();
    }
  }
  buyUpTo(fleet.socTarget * batteryKwh);
  return { chargeKw, dischargeKw };
}
