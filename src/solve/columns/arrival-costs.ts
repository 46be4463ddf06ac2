import { forEachPluggedPeriod, type Cohort } from '../../model/cohorts.js';
import type { System } from '../../model/system.js';
import type { Layout } from '../master/layout.js';
import type { CheapestSchedules, NeedLattice } from './schedules.js';

/** What an arriving vehicle costs at dual prices. Many journeys share a cohort, so each level of need is worked out once. */
export class ArrivalCosts {
  private prices!: Float64Array;
  private schedules!: CheapestSchedules;
  /** By the schedules' numbers; NaN until it is asked for. */
  private readonly known: Float64Array;

  constructor(
    private readonly system: System,
    private readonly layout: Layout,
    count: number,
  ) {
    this.known = new Float64Array(count);
  }

  setPrices(prices: Float64Array, schedules: CheapestSchedules): void {
    [this.prices, this.schedules] = [prices, schedules];
    this.known.fill(NaN);
  }

  /** Writes the cost in each period, for the need in that period. */
  write(lattice: NeedLattice, needKwh: Float64Array, costs: Float64Array): void {
    const { known } = this;
    for (let period = 0; period < costs.length; period++) {
      const at = lattice.below(period, needKwh[period]);
      if (Number.isNaN(known[at])) this.learn(lattice, period, at);
      if (Number.isNaN(known[at + 1])) this.learn(lattice, period, at + 1);
      costs[period] = known[at] + lattice.weightAbove(needKwh[period]) * (known[at + 1] - known[at]);
    }
  }

  private learn(lattice: NeedLattice, period: number, at: number): void {
    const { first, levels, stepKwh, cohort } = lattice;
    const level = (at - first) % levels;
    this.known[at] =
      unscheduledCost(this.system, this.layout, this.prices, cohort, period, level * stepKwh) +
      (cohort.charging === 'scheduled' ? this.schedules.cost(lattice, at) : 0);
  }
}

/** What an arriving vehicle costs at `prices`, but for a schedule of its own: its charger, fixed charging or its part of a pool. */
export function unscheduledCost(
  system: System,
  layout: Layout,
  prices: Float64Array,
  cohort: Cohort,
  period: number,
  need: number,
): number {
  const { periods } = system;
  const { station, charging, index } = cohort;
  const pool = layout.pools[index];

  let cost = pool ? prices[pool.arrivals + period] + need * prices[pool.needMwh + period] : 0;
  if (charging !== 'fixed' && !layout.countsChargers[station]) return cost;
  forEachPluggedPeriod(periods, cohort, period, need, (t, plugged, fixedKw) => {
    const at = station * periods + t;
    cost += fixedKw * prices[layout.drawMw + at] + plugged * prices[layout.chargersInUse + at];
  });
  return cost;
}
