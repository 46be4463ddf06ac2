import { pluggedPeriods, type Cohort } from '../../model/cohorts.js';
import type { System } from '../../model/system.js';
import type { Layout } from './layout.js';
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
    const { first, levels, stepKwh } = lattice;
    for (let period = 0; period < costs.length; period++) {
      // As the lattice's `below` and `weightAbove`. Calling them here costs a large solve 1.5%.
      const steps = Math.min(needKwh[period] / stepKwh, levels - 1);
      const level = Math.min(Math.floor(steps), levels - 2);
      const at = first + period * levels + level;
      if (Number.isNaN(known[at])) this.learn(lattice, period, level);
      if (Number.isNaN(known[at + 1])) this.learn(lattice, period, level + 1);
      costs[period] = known[at] + (steps - level) * (known[at + 1] - known[at]);
    }
  }

  private learn(lattice: NeedLattice, period: number, level: number): void {
    const { first, levels, stepKwh, cohort } = lattice;
    const at = first + period * levels + level;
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
  const { station, charging, fleet, index } = cohort;
  const pool = layout.pools[index];
  const kw = charging === 'fixed' ? fleet.chargerKw : 0;
  let cost = pool ? prices[pool.arrivals + period] + need * prices[pool.needMwh + period] : 0;
  if (kw === 0 && !layout.countsChargers[station]) return cost;
  for (let left = pluggedPeriods(cohort, need), t = period; left > 0; left--, t = t + 1 === periods ? 0 : t + 1) {
    const at = station * periods + t;
    cost += (left < 1 ? left : 1) * (kw * prices[layout.drawMw + at] + prices[layout.chargersInUse + at]);
  }
  return cost;
}
