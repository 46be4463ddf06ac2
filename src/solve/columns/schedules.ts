import { nextPeriod } from '../../case/cycle.js';
import { StayPlanner } from '../../fleet/stay.js';
import { largestNeedKwh, type Cohort } from '../../model/cohorts.js';
import type { System } from '../../model/system.js';
import { MASTER } from '../tuning.js';

/**
 * A cohort's schedules are worked out for a lattice of needs only. A vehicle between two levels follows their weighted
 * mean, which keeps its limits because they are linear. A period at full power is a whole number of steps, so the mean is
 * the cheapest schedule for `adjustable`, and close to it for `v2g`. Where a period gains very little, a step spans several.
 */
export class NeedLattice {
  readonly stepKwh: number;
  readonly levels: number;
  readonly planner: StayPlanner;

  /** Schedules are numbered from `first`, by arrival period and then by level. */
  constructor(
    readonly cohort: Cohort,
    readonly first: number,
    periodHours: number,
  ) {
    const { gainKwh, fleet, stay, mostKwh } = cohort;
    const stepsPerBattery = Math.min(
      MASTER.needSteps.most,
      Math.max(MASTER.needSteps.least, fleet.batteryKwh / MASTER.needStepKwh),
    );
    const wantedKwh = fleet.batteryKwh / stepsPerBattery;
    const wholeKwh = 2 * gainKwh < wantedKwh && mostKwh < Infinity ? mostKwh : gainKwh;
    this.stepKwh = wholeKwh / Math.ceil(wholeKwh / wantedKwh);
    const mostNeeded = Math.ceil(largestNeedKwh(cohort) / this.stepKwh);
    this.levels = 1 + Math.max(1, Math.min(Math.round(mostKwh / this.stepKwh), mostNeeded));
    this.planner = new StayPlanner(fleet, periodHours, stay);
  }

  /** The number of the schedule at the level below this need. The next one has the level above. */
  below(period: number, needKwh: number): number {
    return this.first + period * this.levels + Math.min(Math.floor(needKwh / this.stepKwh), this.levels - 2);
  }

  weightAbove(needKwh: number): number {
    const steps = needKwh / this.stepKwh;
    return Math.min(1, steps - Math.min(Math.floor(steps), this.levels - 2));
  }
}

/** By cohort. */
export function needLattices({ cohorts, periods, periodHours }: System): { lattices: NeedLattice[]; count: number } {
  let count = 0;
  const lattices = cohorts.map((cohort) => {
    const lattice = new NeedLattice(cohort, count, periodHours);
    count += periods * lattice.levels;
    return lattice;
  });
  return { lattices, count };
}

/** Schedules by number, each worked out when it is first asked for: its cost, its net power by period, then its discharge. */
export abstract class Schedules {
  data: Float64Array;
  /** How much of `data` is in use. */
  protected size: number = 0;
  protected starts: Int32Array;

  /** `room` may hold anything. */
  constructor(count: number, room: Float64Array = new Float64Array(4096)) {
    this.data = room;
    this.starts = new Int32Array(count);
  }

  /** Where in `data` a schedule's net power starts. Read `data` afterwards: it may have moved. */
  find(lattice: NeedLattice, schedule: number): number {
    if (this.starts[schedule] === 0) this.write(lattice, schedule, this.allocate(lattice, schedule));
    return this.starts[schedule];
  }

  protected abstract write(lattice: NeedLattice, schedule: number, start: number): void;

  protected allocate({ cohort }: NeedLattice, schedule: number): number {
    const start = this.size + 1;
    this.size = start + 2 * cohort.stay;
    if (this.size > this.data.length) {
      const larger = new Float64Array(2 * this.size);
      larger.set(this.data);
      this.data = larger;
    }
    return (this.starts[schedule] = start);
  }
}

/** The cheapest schedules at given prices of power. */
export class CheapestSchedules extends Schedules {
  /** `drawPrices` are by station, then period. */
  constructor(
    count: number,
    private readonly drawPrices: readonly Float64Array[],
    room?: Float64Array,
  ) {
    super(count, room);
  }

  /**
   * Room for the next prices' schedules. If that is much, these give up their own: old columns keep their prices, and seldom
   * ask for a schedule again.
   */
  nextRoom(): Float64Array {
    const { data, size } = this;
    if (data.byteLength < MASTER.keptScheduleBytes) return new Float64Array(Math.ceil(1.1 * size) + 4096);
    [this.data, this.size] = [new Float64Array(0), 0];
    this.starts.fill(0);
    return data;
  }

  cost(lattice: NeedLattice, schedule: number): number {
    const start = this.find(lattice, schedule);
    return this.data[start - 1];
  }

  protected write({ planner, first, levels, stepKwh, cohort }: NeedLattice, schedule: number, start: number): void {
    const { stay, station, mode } = cohort;
    const arrival = Math.floor((schedule - first) / levels);
    const prices = this.drawPrices[station];
    planner.plan(mode === 'v2g', ((schedule - first) % levels) * stepKwh, prices, arrival);
    const { data } = this;
    const { chargeKw, dischargeKw } = planner;
    let cost = 0;
    for (let k = 0, period = arrival; k < stay; k++, period = nextPeriod(prices.length, period)) {
      data[start + k] = chargeKw[k] - dischargeKw[k];
      data[start + stay + k] = dischargeKw[k];
      cost += data[start + k] * prices[period];
    }
    data[start - 1] = cost;
  }
}

/** The mean of what vehicles do in several columns. In place of its cost, a schedule holds their number. */
export class MeanSchedules extends Schedules {
  /** `fallback` gives the schedules that nobody has used. */
  constructor(
    count: number,
    private readonly fallback: Schedules,
  ) {
    super(count);
  }

  add(lattice: NeedLattice, schedule: number, vehicles: number, from: Schedules): void {
    if (vehicles <= 0) return;
    const start = this.starts[schedule] || this.allocate(lattice, schedule);
    this.blend(lattice, schedule, vehicles / (this.data[start - 1] += vehicles), from);
  }

  protected write(lattice: NeedLattice, schedule: number): void {
    this.blend(lattice, schedule, 1, this.fallback);
  }

  private blend(lattice: NeedLattice, schedule: number, weight: number, from: Schedules): void {
    const start = this.starts[schedule];
    const theirs = from.find(lattice, schedule);
    const { data } = this;
    const other = from.data;
    for (let k = 2 * lattice.cohort.stay - 1; k >= 0; k--)
      data[start + k] += weight * (other[theirs + k] - data[start + k]);
  }
}
