import { carryOf, departureCosts, zeros } from '../../traffic/residuals.js';
import type { System } from '../../model/system.js';
import { TOLERANCE } from '../../verify/findings.js';
import type { PeriodRange } from './ranges.js';
import { RouteLimits } from './route-limits.js';

/** The least that a trip can cost, over every route and every travel time that the TTI limit admits. */
export class TripCosts {
  readonly hasTolls: boolean;
  private readonly routes: RouteLimits;
  /** By period and pair. */
  private readonly paid: Float64Array[];
  /** Room for one pair's day. */
  private readonly leastCarry: Float64Array;
  private readonly mostCarry: Float64Array;
  private readonly tolls: Float64Array;

  /** `tolls` are by period and link. */
  constructor(
    private readonly system: System,
    tolls: Float64Array,
    private readonly ranges?: readonly PeriodRange[],
  ) {
    const links = system.case.links.length;
    this.hasTolls = tolls.some((toll) => toll > 0);
    [this.leastCarry, this.mostCarry, this.tolls] = zeros(3, system.periods);
    this.routes = new RouteLimits(system);
    this.paid = system.times.map((_, period) =>
      this.routes.leastTolls(tolls.subarray(period * links, (period + 1) * links)),
    );
  }

  /** By period of departure. The cost is linear in the carry ρ of each period, so one of its extremes is the least. */
  least(pair: number, arrivalCosts: Float64Array): Float64Array {
    const { case: study, periods, periodHours } = this.system;
    const widest = [this.routes.leastMinutes[pair], this.routes.mostMinutes[pair]];
    if (widest[0] > 2 * study.periodMinutes * (1 + TOLERANCE)) return new Float64Array(periods).fill(Infinity);
    const { leastCarry, mostCarry, tolls } = this;
    for (let t = 0; t < periods; t++) {
      const minutes = this.ranges?.[t]?.minutes[pair] ?? widest;
      leastCarry[t] = carryOf(minutes[0], study.periodMinutes);
      mostCarry[t] = carryOf(minutes[1], study.periodMinutes);
      tolls[t] = this.paid[t][pair] / periodHours;
    }
    const costs = new Float64Array(periods);
    departureCosts(arrivalCosts, tolls, leastCarry, mostCarry, costs);
    return costs;
  }
}
