import { flowPerTti, type LimitValue } from '../binding.js';
import type { System } from '../system.js';
import { dot, type Column, type Master, type Row } from './master.js';
import { FEWEST_VEHICLES, type RoadFit, type RoadState } from './road-fit.js';
import { VEHICLES_PER_UNIT, type Signals } from './signals.js';

interface RoadCut {
  readonly link: number;
  readonly row: Row;
}

/** Links this near their limit get a row before they break it. */
const WATCHED_LOAD = 0.8;

/** The roads as the master sees them: the equilibrium flow of each critical link, linearised in the demand. */
export class RoadCuts {
  /** By period. */
  private readonly cuts: RoadCut[][];
  private readonly watchedAllDay: Set<number> = new Set();

  constructor(
    private readonly system: System,
    private readonly signals: Signals,
    private readonly master: Master,
    private readonly fit: RoadFit,
  ) {
    this.cuts = system.evPattern.map(() => []);
  }

  get count(): number {
    return this.cuts.reduce((sum, cuts) => sum + cuts.length, 0);
  }

  /**
   * Linearises at the last equilibrium the links that are near their limit there or in `trial`.
   * Older rows stay unless they overstate its flows.
   */
  linearise({ vehicles, flows }: RoadState, tolerance: number, trial: RoadState['flows'] = flows): void {
    const { system, signals } = this;
    const { periods, periodHours, evPairCount, flowLimitPerHour: limits } = system;
    const point = new Float64Array(signals.count);
    point[signals.vehicles] = vehicles / VEHICLES_PER_UNIT;
    flows.modified.forEach((modified, period) => {
      for (let pair = 0; pair < evPairCount; pair++) {
        point[signals.assignedPerHour + pair * periods + period] = modified[pair] / periodHours / VEHICLES_PER_UNIT;
      }
    });
    // Demand that may move would dodge a row by hopping to the next period, so a link that it overloads is watched all day.
    for (const byLink of system.case.fleet.demandFlexibility === 0 ? [] : trial.linkFlowPerHour) {
      byLink.forEach((flow, link) => flow > limits[link] && this.watchedAllDay.add(link));
    }
    flows.linkFlowPerHour.forEach((byLink, period) => {
      const exact = new Set<number>();
      this.cuts[period] = this.cuts[period].filter(({ link, row }) => {
        const overstated =
          ((dot(row.terms, point) - row.upper) * VEHICLES_PER_UNIT + limits[link] - byLink[link]) / limits[link];
        if (Math.abs(overstated) <= tolerance) exact.add(link);
        row.removed ||= overstated > tolerance;
        return !row.removed;
      });
      byLink.forEach((flow, link) => {
        const most = flow > 0 ? Math.max(flow, trial.linkFlowPerHour[period][link] / 1.2) : 0;
        if ((most <= WATCHED_LOAD * limits[link] && !this.watchedAllDay.has(link)) || exact.has(link)) return;
        const terms = this.tangent(period, link, flows.modified[period], vehicles);
        const over = (flow - limits[link]) / VEHICLES_PER_UNIT;
        // Where traffic spills on to other routes the tangent is flat, and would ask for far fewer vehicles than must go.
        const secant = (flow - this.fit.base.linkFlowPerHour[period][link]) / VEHICLES_PER_UNIT;
        if (
          over > (tolerance * limits[link]) / VEHICLES_PER_UNIT &&
          dot(terms, point) < Math.min(secant / 2, 5 * over) &&
          vehicles > FEWEST_VEHICLES
        )
          return;
        // No EVs must stay a solution.
        const upper = Math.max(0, dot(terms, point) - over);
        this.cuts[period].push({ link, row: this.master.addRow(terms, { upper, keep: true }) });
      });
    });
  }

  clear(): void {
    for (const cuts of this.cuts) for (const { row } of cuts.splice(0)) row.removed = true;
  }

  limitValues(): LimitValue[] {
    return this.cuts.flatMap((cuts, period) =>
      cuts.map(({ link, row }) => {
        return { name: 'ttiMax', index: link, period, shadowPrice: -row.dual * flowPerTti(this.system, link) } as const;
      }),
    );
  }

  /** Fuel traffic grows with N, and background traffic not at all. */
  private tangent(period: number, link: number, modified: Float64Array, vehicles: number): Column['signals'] {
    const { system, signals } = this;
    const slopes = this.fit.traffic.day!.flowSensitivity(period, link);
    const terms = { indices: [signals.vehicles], values: [0] };
    system.pairs.forEach(({ kind }, pair) => {
      if (kind === 'fuel') terms.values[0] += (slopes[pair] * modified[pair]) / system.periodHours / vehicles;
      if (kind !== 'ev' || Math.abs(slopes[pair]) < 1e-6) return;
      terms.indices.push(signals.assignedPerHour + pair * system.periods + period);
      terms.values.push(slopes[pair]);
    });
    return terms;
  }
}
