import type { Mode } from '../../case/types.js';
import { needKwh, periodGainKwh, type ChargingSchedule } from '../../fleet/charging.js';
import type { DayFlows } from '../../traffic/day.js';
import type { Pattern } from '../choices.js';
import type { System } from '../system.js';
import { NeedLevels, type Book, type MixedBook } from './books.js';
import type { Accumulator } from './master.js';
import type { Signals } from './signals.js';

/**
 * What becomes of a departing EV at fixed travel times: its place on the roads, its arrival and its charging.
 *
 * With ρ = u / (2Δt + u), the semi-dynamic equations say that of the vehicles that enter a period, 1 − ρ are assigned to
 * it, 1 − 2ρ arrive in it, ρ arrive in the next, and ρ enter the next.
 */
export class Journeys {
  readonly levels: NeedLevels;
  /** A stream is followed until this fraction of it is left, which then arrives at once. */
  tail: number = 1e-4;
  /** By EV pair and period. */
  private readonly carry: Float64Array;
  private readonly needKwh: Float64Array;
  private readonly gainKwh: number;
  private readonly pooled: boolean;
  private readonly countsChargers: boolean[];

  constructor(
    private readonly system: System,
    private readonly signals: Signals,
  ) {
    const { case: study, evPairCount, periods } = system;
    this.levels = new NeedLevels(system);
    this.carry = new Float64Array(evPairCount * periods);
    this.needKwh = new Float64Array(evPairCount * periods);
    this.gainKwh = periodGainKwh(study.fleet, study.periodMinutes);
    this.pooled = study.fleet.balance === 'pooled';
    this.countsChargers = study.stations.map(({ chargers }) => chargers !== undefined);
  }

  setTraffic({ minutes, km }: Pick<DayFlows, 'minutes' | 'km'>): void {
    const { case: study, evPairCount, periods } = this.system;
    for (let pair = 0; pair < evPairCount; pair++) {
      for (let period = 0; period < periods; period++) {
        this.carry[pair * periods + period] = this.carryOf(minutes[period][pair]);
        this.needKwh[pair * periods + period] = needKwh(study.fleet, km[period][pair]);
      }
    }
  }

  /** By what fraction the fleet's draw would move if these flows replaced the present ones. */
  driftTo({ minutes, km }: DayFlows, pattern: Pattern): number {
    const { case: study, trips, periods } = this.system;
    const stations = study.stations.length;
    let drift = 0;
    pattern.forEach((parts, period) =>
      parts.forEach((part, option) => {
        if (part === 0) return;
        const pair = trips[Math.floor(option / stations)].pair[option % stations];
        const [before, after] = [this.needKwh[pair * periods + period], needKwh(study.fleet, km[period][pair])];
        // A vehicle that arrives a period later moves one period's energy, out of its whole need.
        const later = this.carryOf(minutes[period][pair]) - this.carry[pair * periods + period];
        drift +=
          (part * (Math.abs(after - before) + 2 * Math.abs(later) * Math.min(after, this.gainKwh))) / (after || 1);
      }),
    );
    return drift;
  }

  /** Whether the trip takes under two periods, and the stay can charge what it needs, at all times of day. */
  isOpen(pair: number, mode: Mode): boolean {
    const { periods, dwellPeriods } = this.system;
    const mostKwh = mode === 'fixed' ? Infinity : dwellPeriods * this.gainKwh * (1 + 1e-9);
    for (let at = pair * periods; at < (pair + 1) * periods; at++) {
      if (this.carry[at] >= 0.5 || this.needKwh[at] > mostKwh) return false;
    }
    return true;
  }

  /** Adds the signals of `vehicles` that leave in `period`. */
  addSignals(
    sums: Accumulator,
    book: Book,
    pair: number,
    station: number,
    mode: Mode,
    period: number,
    vehicles: number,
  ): void {
    const { system, signals } = this;
    const { periods, dwellPeriods } = system;
    const { chargerKw } = system.case.fleet;
    const [draw, chargers] = [signals.drawMw + station * periods, signals.chargersInUse + station * periods];
    const counted = this.countsChargers[station];
    this.follow(pair, period, vehicles, (arrival, arriving, assigned) => {
      const need = this.needKwh[pair * periods + arrival];
      sums.add(signals.assignedPerHour + pair * periods + arrival, assigned / system.periodHours);
      if (mode === 'fixed') {
        for (let left = need / this.gainKwh, t = arrival; left > 0; left--, t = (t + 1) % periods) {
          sums.add(draw + t, arriving * chargerKw * Math.min(left, 1));
          if (counted) sums.add(chargers + t, arriving * Math.min(left, 1));
        }
        return;
      }
      for (let k = 0; counted && k < dwellPeriods; k++) sums.add(chargers + ((arrival + k) % periods), arriving);
      if (this.pooled) {
        const slot = (2 * station + Number(mode === 'v2g')) * periods + arrival;
        sums.add(signals.poolArrivals + slot, arriving);
        sums.add(signals.poolNeedMwh + slot, arriving * need);
        return;
      }
      const cohort = this.levels.cohort(station, arrival, mode === 'v2g');
      const level = this.levelOf(need);
      const weight = this.weightAbove(need, level);
      const [low, high] = [book.page(cohort, level), book.page(cohort, level + 1)];
      for (let k = 0, t = arrival; k < dwellPeriods; k++, t = t + 1 === periods ? 0 : t + 1) {
        const kw =
          (1 - weight) * (low.chargeKw[k] - low.dischargeKw[k]) + weight * (high.chargeKw[k] - high.dischargeKw[k]);
        if (kw !== 0) sums.add(draw + t, arriving * kw);
      }
    });
  }

  /** Enters in `mix` what these vehicles do under `book`. */
  addToMix(
    mix: MixedBook,
    book: Book,
    pair: number,
    station: number,
    mode: Mode,
    period: number,
    vehicles: number,
  ): void {
    if (mode === 'fixed' || this.pooled) return;
    this.follow(pair, period, vehicles, (arrival, arriving) => {
      const need = this.needKwh[pair * this.system.periods + arrival];
      const cohort = this.levels.cohort(station, arrival, mode === 'v2g');
      const level = this.levelOf(need);
      const weight = this.weightAbove(need, level);
      mix.add(cohort, level, arriving * (1 - weight), book.page(cohort, level));
      mix.add(cohort, level + 1, arriving * weight, book.page(cohort, level + 1));
    });
  }

  /** The schedule under `book` of one vehicle that arrives in `period`. */
  schedule(book: Book, pair: number, station: number, mode: Mode, period: number): ChargingSchedule {
    const need = this.needKwh[pair * this.system.periods + period];
    const cohort = this.levels.cohort(station, period, mode === 'v2g');
    const level = this.levelOf(need);
    const weight = this.weightAbove(need, level);
    const [low, high] = [book.page(cohort, level), book.page(cohort, level + 1)];
    const mean = (side: keyof ChargingSchedule): number[] =>
      low[side].map((kw, k) => kw + weight * (high[side][k] - kw));
    return { chargeKw: mean('chargeKw'), dischargeKw: mean('dischargeKw') };
  }

  /** A function from a destination to the cost at `prices` of one vehicle that leaves for it, by period. */
  pricer(prices: Float64Array, book: Book): (pair: number, station: number, mode: Mode) => Float64Array {
    const { periods, periodHours } = this.system;
    const arrivalCost = this.arrivalPricer(prices, book);
    const arriving = new Float64Array(periods);
    return (pair, station, mode) => {
      const first = pair * periods;
      for (let t = 0; t < periods; t++) arriving[t] = arrivalCost(station, mode, t, this.needKwh[first + t]);
      // Backwards round the day: cost[t] = known[t] + reach[t] · cost[0].
      const cost = new Float64Array(periods);
      let [known, reach] = [0, 1];
      for (let t = periods - 1; t >= 0; t--) {
        const carry = this.carry[first + t];
        const toll = prices[this.signals.assignedPerHour + first + t] / periodHours;
        cost[t] = (1 - 2 * carry) * arriving[t] + carry * arriving[(t + 1) % periods] + (1 - carry) * toll;
        known = cost[t] + carry * known;
        reach *= carry;
      }
      for (let t = periods - 1, next = known / (1 - reach); t >= 0; t--) next = cost[t] += this.carry[first + t] * next;
      return cost;
    };
  }

  /** A function to the cost at `prices` of one vehicle that arrives with a given need. */
  arrivalPricer(
    prices: Float64Array,
    book: Book,
  ): (station: number, mode: Mode, period: number, need: number) => number {
    const { system, signals } = this;
    const { periods, dwellPeriods } = system;
    const { chargerKw } = system.case.fleet;
    const pageCosts: number[][] = [];
    const pageCost = (cohort: number, level: number, station: number, period: number): number => {
      const { chargeKw, dischargeKw } = book.page(cohort, level);
      const draw = signals.drawMw + station * periods;
      let cost = 0;
      for (let k = 0; k < dwellPeriods; k++)
        cost += (chargeKw[k] - dischargeKw[k]) * prices[draw + ((period + k) % periods)];
      return cost;
    };
    return (station, mode, period, need) => {
      const draw = signals.drawMw + station * periods;
      const chargers = signals.chargersInUse + station * periods;
      let cost = 0;
      if (mode === 'fixed') {
        for (let left = need / this.gainKwh, t = period; left > 0; left--, t = t + 1 === periods ? 0 : t + 1) {
          cost += Math.min(left, 1) * (chargerKw * prices[draw + t] + prices[chargers + t]);
        }
        return cost;
      }
      for (let k = 0; this.countsChargers[station] && k < dwellPeriods; k++)
        cost += prices[chargers + ((period + k) % periods)];
      if (this.pooled) {
        const slot = (2 * station + Number(mode === 'v2g')) * periods + period;
        return cost + prices[signals.poolArrivals + slot] + need * prices[signals.poolNeedMwh + slot];
      }
      const cohort = this.levels.cohort(station, period, mode === 'v2g');
      const level = this.levelOf(need);
      const known = (pageCosts[cohort] ??= []);
      const low = (known[level] ??= pageCost(cohort, level, station, period));
      const high = (known[level + 1] ??= pageCost(cohort, level + 1, station, period));
      return cost + low + this.weightAbove(need, level) * (high - low);
    };
  }

  private follow(
    pair: number,
    period: number,
    vehicles: number,
    visit: (period: number, arriving: number, assigned: number) => void,
  ): void {
    const { periods } = this.system;
    let entering = vehicles;
    let late = 0;
    for (let t = period; ; t = t + 1 === periods ? 0 : t + 1) {
      if (entering <= this.tail * vehicles) return entering > 0 ? visit(t, entering + late, entering) : undefined;
      const carried = entering * this.carry[pair * periods + t];
      visit(t, entering - 2 * carried + late, entering - carried);
      entering = late = carried;
    }
  }

  private carryOf(minutes: number): number {
    return Math.min(0.5, minutes / (2 * this.system.case.periodMinutes + minutes));
  }

  private levelOf(need: number): number {
    return Math.min(Math.floor(need / this.levels.stepKwh), this.levels.top - 1);
  }

  private weightAbove(need: number, level: number): number {
    return Math.min(1, need / this.levels.stepKwh - level);
  }
}
