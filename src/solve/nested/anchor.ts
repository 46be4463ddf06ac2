import type { DayFlows } from '../../traffic/day.js';
import { departuresOf, type Pattern } from '../choices.js';
import { otherDepartures, type System, type Traffic } from '../system.js';

/** An exact equilibrium that keeps the road limits. The model takes trip times, lengths and used paths from it. */
export interface Anchor {
  readonly vehicles: number;
  readonly flows: DayFlows;
}

/** Finds anchors. `traffic` always stands at the last one. */
export class Anchors {
  readonly empty: Anchor;
  private lastVehicles: number = 100;

  constructor(
    private readonly system: System,
    readonly traffic: Traffic,
  ) {
    this.empty = { vehicles: 0, flows: traffic.solve(otherDepartures(system, 0), { gap: 1e-8 }) };
  }

  at(pattern: Pattern, vehicles: number, gap: number): Anchor {
    return { vehicles, flows: this.traffic.solve(departuresOf(this.system, pattern, vehicles), { gap }) };
  }

  /**
   * The equilibrium of `most` vehicles, or of as many as the roads carry. It climbs from the last anchor,
   * because a demand far past the limits may have no equilibrium.
   */
  fit(pattern: Pattern, most: number): Anchor {
    let [low, high] = [0, Infinity];
    let trial = Math.min(most, 1.2 * this.lastVehicles + 1);
    for (let step = 0; step < 80; step++) {
      const anchor = this.at(pattern, trial, 1e-8);
      const room = this.room(anchor);
      if (room >= 1 - 2e-5 && (trial === most || room <= 1 + 2e-5 || high - trial <= 2e-5 * trial)) {
        this.lastVehicles = trial;
        return anchor;
      }
      if (room > 1) low = trial;
      else high = trial;
      if (high - low < 1e-3) break;
      const guess = Math.min(most, trial * Math.min(room, 10));
      const isUseful = guess > low && guess < high && (step < 6 || step % 2 === 0);
      trial = isUseful ? guess : high < Infinity ? (low + high) / 2 : Math.min(most, 1.05 * guess);
    }
    return this.at(pattern, low, 1e-8);
  }

  /** The factor on N at which the first link would reach its limit, if flows grew in proportion. */
  private room({ flows }: Anchor): number {
    let room = Infinity;
    flows.linkFlowPerHour.forEach((byLink, period) => {
      const base = this.empty.flows.linkFlowPerHour[period];
      this.system.flowLimitPerHour.forEach((limit, link) => {
        const added = byLink[link] - base[link];
        if (added > 1e-6 * limit) room = Math.min(room, Math.max(0, limit - base[link]) / added);
      });
    });
    return room;
  }
}
