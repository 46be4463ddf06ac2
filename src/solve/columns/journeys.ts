import { nextPeriod } from '../../case/cycle.js';
import { needKwh, type ChargingSchedule } from '../../fleet/charging.js';
import { forEachPluggedPeriod, type Cohort } from '../../model/cohorts.js';
import type { System } from '../../model/system.js';
import type { DayFlows } from '../../traffic/day.js';
import { carryOf, departureCosts, passageOf, zeros, type Passage } from '../../traffic/residuals.js';
import { ArrivalCosts } from './arrival-costs.js';
import type { Layout } from '../master/layout.js';
import type { Accumulator } from '../master/sparse.js';
import { needLattices, type MeanSchedules, type NeedLattice, type Schedules } from './schedules.js';

/** Vehicles that drive by one OD pair to join one cohort. */
export interface Journey {
  readonly pair: number;
  readonly cohort: Cohort;
}

/** What a departing EV adds to the master's variables at fixed travel times, and so what it costs at their dual prices. */
export class Journeys {
  readonly lattices: readonly NeedLattice[];
  readonly scheduleCount: number;
  readonly arrivalCosts: ArrivalCosts;
  /** By period: whether entries include its traffic. That can be half of them, and only rows on the roads read it. */
  readonly isCounted: Uint8Array;
  /** By EV pair, then period. */
  private readonly carry: Float64Array[];
  private readonly needKwh: Float64Array[];
  private passages: (readonly Passage[])[] = [];
  private tail: number = 0;
  /** By station, then period. Summing draws here first spares the sparse sums most of their work. */
  private readonly drawMw: Float64Array;
  private readonly drawnAt: Set<number> = new Set();
  /** Room for one journey's costs by period. */
  private readonly ofArriving: Float64Array;
  private readonly ofAssignment: Float64Array;

  constructor(
    private readonly system: System,
    private readonly layout: Layout,
  ) {
    const { case: study, evPairCount, periods } = system;
    ({ lattices: this.lattices, count: this.scheduleCount } = needLattices(system));
    [this.carry, this.needKwh] = [0, 1].map(() => zeros(evPairCount, periods));
    [this.ofArriving, this.ofAssignment] = zeros(2, periods);
    this.arrivalCosts = new ArrivalCosts(system, layout, this.scheduleCount);
    this.isCounted = new Uint8Array(periods);
    this.drawMw = new Float64Array(study.stations.length * periods);
  }

  setTraffic({ minutes, km }: DayFlows): void {
    const { case: study, pairs, evPairCount, periods } = this.system;
    for (let pair = 0; pair < evPairCount; pair++) {
      for (let period = 0; period < periods; period++) {
        this.carry[pair][period] = carryOf(minutes[period][pair], study.periodMinutes);
        this.needKwh[pair][period] = needKwh(pairs[pair].fleet!, km[period][pair]);
      }
    }
    this.passages = [];
  }

  /** Departures are followed until this part of them is left. */
  setTail(tail: number): void {
    [this.tail, this.passages] = [tail, []];
  }

  passage(pair: number, period: number): readonly Passage[] {
    const { periods } = this.system;
    return (this.passages[pair * periods + period] ??= passageOf(
      (t) => this.carry[pair][t],
      period,
      periods,
      this.tail,
    ));
  }

  /** By about what fraction a departing vehicle's draw would move if these flows replaced the present ones. */
  driftTo({ minutes, km }: DayFlows, { pair, cohort: { fleet, gainKwh } }: Journey, period: number): number {
    const need = needKwh(fleet, km[period][pair]);
    // A vehicle that arrives a period later moves one period's energy, out of its whole need.
    const later = carryOf(minutes[period][pair], this.system.case.periodMinutes) - this.carry[pair][period];
    return (Math.abs(need - this.needKwh[pair][period]) + 2 * Math.abs(later) * Math.min(need, gainKwh)) / (need || 1);
  }

  /** Adds the entries of `vehicles` that leave in `start`. Their draw follows with `addDraws`. */
  add(sums: Accumulator, schedules: Schedules, { pair, cohort }: Journey, start: number, vehicles: number): void {
    const { layout, drawMw } = this;
    const { periods, periodHours } = this.system;
    const { station, charging, index, stay } = cohort;
    const first = station * periods;
    const lattice = this.lattices[index];
    const pool = layout.pools[index];
    const countsChargers = layout.countsChargers[station];
    this.drawnAt.add(station);
    const passage = this.passage(pair, start);
    for (let step = 0; step < passage.length; step++) {
      const { period, assigned, arriving: part } = passage[step];
      const arriving = vehicles * part;
      const need = this.needKwh[pair][period];
      if (this.isCounted[period] === 1)
        sums.add(layout.assignedPerHour + pair * periods + period, (vehicles * assigned) / periodHours);
      if (charging === 'fixed' || countsChargers) {
        forEachPluggedPeriod(periods, cohort, period, need, (t, plugged, fixedKw) => {
          drawMw[first + t] += arriving * fixedKw;
          if (countsChargers) sums.add(layout.chargersInUse + first + t, arriving * plugged);
        });
      }
      if (pool) {
        sums.add(pool.arrivals + period, arriving);
        sums.add(pool.needMwh + period, arriving * need);
      } else if (charging === 'scheduled') {
        const schedule = lattice.below(period, need);
        const low = schedules.find(lattice, schedule);
        const high = schedules.find(lattice, schedule + 1);
        const above = arriving * lattice.weightAbove(need);
        const below = arriving - above;
        const { data } = schedules;
        for (let k = 0, t = period; k < stay; k++, t = nextPeriod(periods, t))
          drawMw[first + t] += below * data[low + k] + above * data[high + k];
      }
    }
  }

  /** Adds the draw of all that has been added since the last call. */
  addDraws(sums: Accumulator): void {
    const { periods } = this.system;
    for (const station of this.drawnAt) sums.drain(this.drawMw, station * periods, periods, this.layout.drawMw);
    this.drawnAt.clear();
  }

  /** Writes what one vehicle costs at `prices`, by the period in which it leaves. `arrivalCosts` must stand at them. */
  price(prices: Float64Array, { pair, cohort }: Journey, costs: Float64Array): void {
    const { ofArriving, ofAssignment } = this;
    const { periods, periodHours } = this.system;
    const first = this.layout.assignedPerHour + pair * periods;
    for (let t = 0; t < periods; t++) ofAssignment[t] = prices[first + t] / periodHours;
    this.arrivalCosts.write(this.lattices[cohort.index], this.needKwh[pair], ofArriving);
    departureCosts(ofArriving, ofAssignment, this.carry[pair], this.carry[pair], costs);
  }

  /** Enters in `mean` what these vehicles do under `schedules`. */
  addToMean(
    mean: MeanSchedules,
    schedules: Schedules,
    { pair, cohort }: Journey,
    start: number,
    vehicles: number,
  ): void {
    const lattice = this.lattices[cohort.index];
    for (const { period, arriving } of cohort.charging === 'scheduled' ? this.passage(pair, start) : []) {
      const need = this.needKwh[pair][period];
      const schedule = lattice.below(period, need);
      const above = lattice.weightAbove(need);
      mean.add(lattice, schedule, vehicles * arriving * (1 - above), schedules);
      mean.add(lattice, schedule + 1, vehicles * arriving * above, schedules);
    }
  }

  /** The schedule of one vehicle that arrives in `period`. */
  schedule(schedules: Schedules, { pair, cohort: { index, stay } }: Journey, period: number): ChargingSchedule {
    const [lattice, need] = [this.lattices[index], this.needKwh[pair][period]];
    const low = schedules.find(lattice, lattice.below(period, need));
    const high = schedules.find(lattice, lattice.below(period, need) + 1);
    const [{ data }, above] = [schedules, lattice.weightAbove(need)];
    const [chargeKw, dischargeKw] = [new Array<number>(stay), new Array<number>(stay)];
    for (let k = 0; k < stay; k++) {
      const netKw = data[low + k] + above * (data[high + k] - data[low + k]);
      const backKw = data[low + stay + k] + above * (data[high + stay + k] - data[low + stay + k]);
      chargeKw[k] = Math.max(0, Math.round((netKw + backKw) * 1e9) / 1e9);
      dischargeKw[k] = Math.max(0, Math.round(backKw * 1e9) / 1e9);
    }
    return { chargeKw, dischargeKw };
  }
}
