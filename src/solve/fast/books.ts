import { periodGainKwh } from '../../fleet/charging.js';
import { StayPlanner } from '../../fleet/stay.js';
import type { System } from '../../model/system.js';

const MAX_STEP_KWH = 1.75;

/**
 * Schedules are worked out for a lattice of needs only. A vehicle between two levels follows their weighted mean,
 * which keeps its limits because they are linear. A period at full power is a whole number of steps, so the mean is the
 * cheapest schedule for `adjustable`, and close to it for `v2g`.
 */
export class NeedLevels {
  readonly stepKwh: number;
  readonly count: number;
  readonly periods: number;
  readonly stay: number;
  readonly pageCount: number;
  readonly planner: StayPlanner;

  constructor({ case: { fleet, periodMinutes, stations }, dwellPeriods, periods, periodHours }: System) {
    const gainKwh = periodGainKwh(fleet, periodMinutes);
    const steps = Math.ceil(gainKwh / Math.min(MAX_STEP_KWH, fleet.batteryKwh / 30));
    this.stepKwh = gainKwh / steps;
    const mostNeeded = Math.ceil(((fleet.socTarget - fleet.socMin) * fleet.batteryKwh) / this.stepKwh);
    this.count = 1 + Math.max(1, Math.min(steps * dwellPeriods, mostNeeded));
    this.periods = periods;
    this.stay = dwellPeriods;
    this.pageCount = stations.length * periods * 2 * this.count;
    this.planner = new StayPlanner(fleet, periodHours, dwellPeriods);
  }

  /** Names the schedule of one station, arrival period, mode and level. The next level is the next page. */
  page(station: number, period: number, v2g: boolean, level: number): number {
    return ((station * this.periods + period) * 2 + (v2g ? 1 : 0)) * this.count + level;
  }
}

/** A schedule on each page, written when it is first asked for: its cost, its net power by period, then its discharge. */
export abstract class Book {
  data: Float64Array = new Float64Array(4096);
  protected readonly starts: Int32Array;
  private used: number = 0;

  constructor(protected readonly levels: NeedLevels) {
    this.starts = new Int32Array(levels.pageCount);
  }

  /** Where in `data` the page's net power starts. Read `data` afterwards: it may have moved. */
  find(page: number): number {
    if (this.starts[page] === 0) this.write(page, this.open(page));
    return this.starts[page];
  }

  protected abstract write(page: number, start: number): void;

  protected open(page: number): number {
    const start = this.used + 1;
    this.used = start + 2 * this.levels.stay;
    if (this.used > this.data.length) {
      const larger = new Float64Array(2 * this.used);
      larger.set(this.data);
      this.data = larger;
    }
    return (this.starts[page] = start);
  }
}

/** The cheapest schedules at given prices of power. */
export class PricedBook extends Book {
  /** `drawPrices` are by station, then period. */
  constructor(
    levels: NeedLevels,
    private readonly drawPrices: readonly Float64Array[],
  ) {
    super(levels);
  }

  cost(page: number): number {
    const start = this.find(page);
    return this.data[start - 1];
  }

  protected write(page: number, start: number): void {
    const { planner, count, periods, stay, stepKwh } = this.levels;
    const cohort = Math.floor(page / count);
    const arrival = (cohort >> 1) % periods;
    const prices = this.drawPrices[Math.floor((cohort >> 1) / periods)];
    planner.plan(cohort % 2 === 1, (page % count) * stepKwh, prices, arrival);
    const { data } = this;
    let cost = 0;
    for (let k = 0, period = arrival; k < stay; k++, period = period + 1 === periods ? 0 : period + 1) {
      data[start + k] = planner.chargeKw[k] - planner.dischargeKw[k];
      data[start + stay + k] = planner.dischargeKw[k];
      cost += data[start + k] * prices[period];
    }
    data[start - 1] = cost;
  }
}

/** The mean of what vehicles do under several books. In place of a cost, a page holds their number. */
export class MixedBook extends Book {
  /** `fallback` serves the pages that nobody has used. */
  constructor(
    levels: NeedLevels,
    private readonly fallback: Book,
  ) {
    super(levels);
  }

  add(page: number, vehicles: number, book: Book): void {
    if (vehicles <= 0) return;
    const start = this.starts[page] || this.open(page);
    this.blend(start, vehicles / (this.data[start - 1] += vehicles), book, page);
  }

  protected write(page: number, start: number): void {
    this.blend(start, 1, this.fallback, page);
  }

  private blend(start: number, weight: number, book: Book, page: number): void {
    const from = book.find(page);
    const { data } = this;
    for (let k = 0; k < 2 * this.levels.stay; k++) data[start + k] += weight * (book.data[from + k] - data[start + k]);
  }
}
