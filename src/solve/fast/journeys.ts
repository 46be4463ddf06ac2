import type { Mode } from '../../case/types.js';
import { needKwh, periodGainKwh, type ChargingSchedule } from '../../fleet/charging.js';
import type { DayFlows } from '../../traffic/day.js';
import type { Pattern } from '../choices.js';
import type { System } from '../../model/system.js';
import { NeedLevels, type Book, type MixedBook } from './books.js';

/** Vehicles of one mode that drive by one OD pair to one station. */
export interface Destination {
  readonly pair: number;
  readonly station: number;
  readonly mode: Mode;
}

/**
 * Of the vehicles that enter a period on a trip of `minutes`, the semi-dynamic equations assign 1 − ρ to it and let
 * 1 − 2ρ arrive in it; ρ arrive in the next period, and ρ enter it. This is ρ = u / (2Δt + u).
 */
export function carryOf(minutes: number, periodMinutes: number): number {
  return minutes >= 2 * periodMinutes ? 0.5 : minutes / (2 * periodMinutes + minutes);
}

/** What becomes of a departing EV at fixed travel times. Arrays are by EV pair, then period. */
export class Journeys {
  readonly levels: NeedLevels;
  readonly gainKwh: number;
  readonly carry: Float64Array;
  readonly needKwh: Float64Array;
  /** The level below the need, and the weight of the one above. */
  readonly level: Int32Array;
  readonly weightAbove: Float64Array;
  /** A stream is followed until this fraction of it is left, which then arrives at once. */
  tail: number = 1e-4;
  /** From `follow`: by period after the departure. ρ ≤ ½, so 32 periods leave less than any tail. */
  readonly arriving: Float64Array = new Float64Array(32);
  readonly assigned: Float64Array = new Float64Array(32);

  constructor(private readonly system: System) {
    const { case: study, evPairCount, periods } = system;
    this.levels = new NeedLevels(system);
    this.gainKwh = periodGainKwh(study.fleet, study.periodMinutes);
    [this.carry, this.needKwh, this.weightAbove] = [0, 1, 2].map(() => new Float64Array(evPairCount * periods));
    this.level = new Int32Array(evPairCount * periods);
  }

  setTraffic({ minutes, km }: DayFlows): void {
    const { case: study, evPairCount, periods } = this.system;
    for (let pair = 0, at = 0; pair < evPairCount; pair++) {
      for (let period = 0; period < periods; period++, at++) {
        this.carry[at] = carryOf(minutes[period][pair], study.periodMinutes);
        this.needKwh[at] = needKwh(study.fleet, km[period][pair]);
        const steps = this.needKwh[at] / this.levels.stepKwh;
        this.level[at] = Math.min(Math.floor(steps), this.levels.count - 2);
        this.weightAbove[at] = Math.min(1, steps - this.level[at]);
      }
    }
  }

  /** By about what fraction the fleet's draw would move if these flows replaced the present ones. */
  driftTo({ minutes, km }: DayFlows, pattern: Pattern): number {
    const { case: study, trips, periods } = this.system;
    const stations = study.stations.length;
    let drift = 0;
    pattern.forEach((parts, period) => {
      for (let option = 0; option < parts.length; option++) {
        if (parts[option] === 0) continue;
        const pair = trips[Math.floor(option / stations)].pair[option % stations];
        const need = needKwh(study.fleet, km[period][pair]);
        const more = need - this.needKwh[pair * periods + period];
        // A vehicle that arrives a period later moves one period's energy, out of its whole need.
        const later = carryOf(minutes[period][pair], study.periodMinutes) - this.carry[pair * periods + period];
        drift += (parts[option] * (Math.abs(more) + 2 * Math.abs(later) * Math.min(need, this.gainKwh))) / (need || 1);
      }
    });
    return drift;
  }

  /** Whether the trip takes under two periods, and the stay can charge what it needs, at all times of day. */
  isOpen({ pair, mode }: Destination): boolean {
    const { periods, dwellPeriods } = this.system;
    const mostKwh =
      mode === 'fixed' || this.system.case.fleet.balance === 'pooled'
        ? Infinity
        : dwellPeriods * this.gainKwh * (1 + 1e-9);
    for (let at = pair * periods; at < (pair + 1) * periods; at++) {
      if (this.carry[at] >= 0.5 || this.needKwh[at] > mostKwh) return false;
    }
    return true;
  }

  /** Fills `arriving` and `assigned` for `vehicles` that leave in `period`, and gives the number of periods filled. */
  follow(pair: number, period: number, vehicles: number): number {
    const { periods } = this.system;
    let entering = vehicles;
    let late = 0;
    for (let k = 0, t = period; ; k++, t = t + 1 === periods ? 0 : t + 1) {
      if (entering <= 0) return k;
      const carried = entering > this.tail * vehicles ? entering * this.carry[pair * periods + t] : 0;
      this.arriving[k] = entering - 2 * carried + late;
      this.assigned[k] = entering - carried;
      entering = late = carried;
    }
  }

  /** Enters in `mix` what these vehicles do under `book`. */
  addToMix(mix: MixedBook, book: Book, { pair, station, mode }: Destination, period: number, vehicles: number): void {
    const { periods, case: study } = this.system;
    if (mode === 'fixed' || study.fleet.balance === 'pooled') return;
    for (let k = 0, count = this.follow(pair, period, vehicles); k < count; k++) {
      const arrival = (period + k) % periods;
      const at = pair * periods + arrival;
      const page = this.levels.page(station, arrival, mode === 'v2g', this.level[at]);
      mix.add(page, this.arriving[k] * (1 - this.weightAbove[at]), book);
      mix.add(page + 1, this.arriving[k] * this.weightAbove[at], book);
    }
  }

  /** The schedule under `book` of one vehicle that arrives in `period`. */
  schedule(book: Book, { pair, station, mode }: Destination, period: number): ChargingSchedule {
    const { periods, dwellPeriods: stay } = this.system;
    const at = pair * periods + period;
    const page = this.levels.page(station, period, mode === 'v2g', this.level[at]);
    const [low, high] = [book.find(page), book.find(page + 1)];
    const mean = (k: number): number =>
      book.data[low + k] + this.weightAbove[at] * (book.data[high + k] - book.data[low + k]);
    const schedule: ChargingSchedule = { chargeKw: [], dischargeKw: [] };
    const tidy = (kw: number): number => Math.max(0, Math.round(kw * 1e9) / 1e9);
    for (let k = 0; k < stay; k++) {
      schedule.chargeKw.push(tidy(mean(k) + mean(stay + k)));
      schedule.dischargeKw.push(tidy(mean(stay + k)));
    }
    return schedule;
  }
}
