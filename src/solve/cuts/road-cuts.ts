import { roadLimitAt, type LimitValue } from '../../model/limits.js';
import { limitValueOf, THOUSAND } from '../../model/model.js';
import type { System } from '../../model/system.js';
import { FEWEST_VEHICLES, type RoadState } from '../road-fit.js';
import { ROADS } from '../tuning.js';
import type { FleetColumns } from '../columns/fleet-columns.js';
import type { Master, Row } from '../master/master.js';
import { dot, type Entries } from '../master/sparse.js';
import type { Layout } from '../master/layout.js';

interface RoadCut {
  /** In `system.roadLimits`. */
  readonly limit: number;
  readonly row: Row;
}

/** The roads as the master sees them: the equilibrium level of each critical limit, linearised in the demand. */
export class RoadCuts {
  /** By period. */
  private readonly cuts: RoadCut[][];
  private readonly watchedAllDay: Set<number> = new Set();

  constructor(
    private readonly system: System,
    private readonly layout: Layout,
    private readonly master: Master,
    private readonly fleet: FleetColumns,
  ) {
    this.cuts = system.times.map(() => []);
  }

  get count(): number {
    return this.cuts.reduce((sum, cuts) => sum + cuts.length, 0);
  }

  /**
   * Linearises at the last equilibrium the limits that are near there or in `trial`.
   * Older rows stay unless they overstate its levels. New ones leave the part `margin` of each limit free.
   */
  linearise(state: RoadState, tolerance: number, trial: RoadState = state, margin = 0): void {
    const { system, layout } = this;
    const { periods, periodHours, evPairCount, roadLimits } = system;
    const { vehicles, flows, levels } = state;
    const point = new Float64Array(layout.count);
    point[layout.vehicles] = vehicles / THOUSAND;
    flows.modified.forEach((modified, period) => {
      for (let pair = 0; pair < evPairCount; pair++) {
        point[layout.assignedPerHour + pair * periods + period] = modified[pair] / periodHours / THOUSAND;
      }
    });
    // Demand that may move would dodge a row by hopping to the next period, so a limit that it breaks is watched all day.
    (system.case.fleet.demandFlexibility === 0 ? [] : trial.levels).forEach((byLimit, period) =>
      byLimit.forEach((level, limit) => level > roadLimits.maxLevel[period][limit] && this.watchedAllDay.add(limit)),
    );
    levels.forEach((byLimit, period) => {
      const [most, base] = [roadLimits.maxLevel[period], roadLimits.emptyLevels[period]];
      const exact = new Set<number>();
      this.cuts[period] = this.cuts[period].filter(({ limit, row }) => {
        const overstated = (dot(row.terms, point) - row.upper) * THOUSAND + most[limit] - byLimit[limit];
        const allowed = tolerance * Math.max(most[limit] - base[limit], most[limit] / 20);
        if (Math.abs(overstated) <= allowed) exact.add(limit);
        row.removed ||= overstated > allowed;
        return !row.removed;
      });
      byLimit.forEach((level, limit) => {
        const added = level > 0 ? Math.max(level - base[limit], (trial.levels[period][limit] - base[limit]) / 1.2) : 0;
        const isNear =
          added > ROADS.watchedRoom * (most[limit] - base[limit]) &&
          added + base[limit] > ROADS.watchedLevel * most[limit];
        if (!(isNear || this.watchedAllDay.has(limit)) || exact.has(limit)) return;
        const terms = this.tangent(state, period, limit);
        const over = (level - most[limit]) / THOUSAND;
        // Where traffic spills on to other routes the tangent is flat, and would ask for far fewer vehicles than must go.
        const secant = (level - base[limit]) / THOUSAND;
        if (
          over > (tolerance * most[limit]) / THOUSAND &&
          dot(terms, point) < Math.min(secant / 2, 5 * over) &&
          vehicles > FEWEST_VEHICLES &&
          margin === 0
        )
          return;
        // No EVs must stay a solution. A row with a margin must also hold near here, so its deficit shrinks with N.
        const deficit = over + (margin * most[limit]) / THOUSAND;
        const upper = dot(terms, point) - deficit;
        const least = margin > 0 ? Math.max(0, Math.min(deficit / ROADS.mostLoss, secant / 2)) : 0;
        if (upper < least && margin > 0) terms.values[0] += (least - upper) / point[layout.vehicles];
        this.fleet.countTraffic(period);
        this.cuts[period].push({
          limit,
          row: this.master.addRow(terms, { upper: Math.max(least, upper), keep: true }),
        });
      });
    });
  }

  clear(): void {
    for (const cuts of this.cuts) for (const { row } of cuts.splice(0)) row.removed = true;
  }

  limitValues(): LimitValue[] {
    const { system } = this;
    return this.cuts.flatMap((cuts, period) =>
      cuts.flatMap(({ limit, row }) => {
        const perUnit = system.roadLimits.levelPerIndex(limit, period) / system.roadLimits.all[limit].unit;
        return limitValueOf({ ...roadLimitAt(system, limit, period), perUnit }, row.dual / THOUSAND);
      }),
    );
  }

  /** Fuel traffic grows with N, and background traffic not at all. */
  private tangent({ flows, vehicles }: RoadState, period: number, limit: number): Entries {
    const { system, layout } = this;
    const slopes = system.roadLimits.gradient(system.traffic.day!.periods[period], [[limit, 1]]);
    const terms = { indices: [layout.vehicles], values: [0] };
    system.pairs.forEach(({ kind }, pair) => {
      if (kind === 'fuel')
        terms.values[0] += (slopes[pair] * flows.modified[period][pair]) / system.periodHours / vehicles;
      if (kind !== 'ev' || Math.abs(slopes[pair]) < 1e-6) return;
      terms.indices.push(layout.assignedPerHour + pair * system.periods + period);
      terms.values.push(slopes[pair]);
    });
    return terms;
  }
}
