import { periodAfter } from '../case/cycle.js';
import type { Fleet, Mode } from '../case/types.js';
import { InputError } from '../errors.js';
import { StayPlanner } from './stay.js';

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
    if (need / gainKwh > 1e6)
      throw new InputError(
        `A need of ${need} kWh at ${fleet.chargerKw} kW lasts over a million periods. Check the units.`,
      );
    const chargeKw: number[] = [];
    for (let left = need / gainKwh; left > 1e-12; left--) chargeKw.push(fleet.chargerKw * Math.min(left, 1));
    return { chargeKw, dischargeKw: chargeKw.map(() => 0) };
  }
  const stay = dwellPeriods(fleet, periodMinutes);
  if (need > stay * gainKwh * (1 + 1e-9)) {
    throw new InputError(`A need of ${need} kWh cannot be charged within the stay, which gives ${stay * gainKwh} kWh.`);
  }
  const planner = new StayPlanner(fleet, periodMinutes / 60, stay);
  planner.plan(mode === 'v2g', need, Float64Array.from(prices), periodAfter(prices.length, 0, arrivalPeriod));
  return { chargeKw: [...planner.chargeKw], dischargeKw: [...planner.dischargeKw] };
}
