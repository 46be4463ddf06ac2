import { carryOf } from '../fast/journeys.js';
import type { System } from '../../model/system.js';
import { RouteLimits } from './route-limits.js';

/** The least that a trip can cost, over every route and every travel time that the TTI limit admits. */
export class TripCosts {
  readonly hasTolls: boolean;
  private readonly routes: RouteLimits;
  /** By period and pair. */
  private readonly paid: Float64Array[];

  /** `tolls` are by period and link. */
  constructor(
    private readonly system: System,
    tolls: Float64Array,
  ) {
    const links = system.case.links.length;
    this.hasTolls = tolls.some((toll) => toll > 0);
    this.routes = new RouteLimits(system);
    this.paid = system.evPattern.map((_, period) =>
      this.routes.leastTolls(tolls.subarray(period * links, (period + 1) * links)),
    );
  }

  /** By period of departure. The cost is linear in the carry ρ of each period, so one of its extremes is the least. */
  least(pair: number, arrivalCosts: Float64Array): Float64Array {
    const { case: study, periods, periodHours } = this.system;
    const low = carryOf(this.routes.leastMinutes[pair], study.periodMinutes);
    const high = carryOf(this.routes.mostMinutes[pair], study.periodMinutes);
    const costs = new Float64Array(periods);
    for (let lap = 0, change = Infinity; change > 1e-12 && lap < 100; lap++) {
      change = 0;
      for (let t = periods - 1; t >= 0; t--) {
        const next = (t + 1) % periods;
        const toll = this.paid[t][pair] / periodHours;
        const perCarry = arrivalCosts[next] + costs[next] - 2 * arrivalCosts[t] - toll;
        const cost = arrivalCosts[t] + toll + perCarry * (perCarry < 0 ? high : low);
        change = Math.max(change, Math.abs(cost - costs[t]));
        costs[t] = cost;
      }
    }
    return costs;
  }
}
