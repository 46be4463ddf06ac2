import type { System, Traffic } from '../../model/system.js';
import type { DayFlows } from '../../traffic/day.js';
import { type Pattern } from '../choices.js';
import { loadRoads, scaleBack } from '../road-fit.js';

/** An exact equilibrium that keeps the road limits. The model takes trip times, lengths and used paths from it. */
export interface Anchor {
  readonly vehicles: number;
  readonly flows: DayFlows;
}

/** Finds anchors. `traffic` always stands at the last one. */
export class Anchors {
  readonly empty: Anchor;

  constructor(
    private readonly system: System,
    readonly traffic: Traffic,
  ) {
    this.empty = { vehicles: 0, flows: system.emptyFlows };
  }

  at(pattern: Pattern, vehicles: number, gap: number): Anchor {
    return loadRoads(this.system, pattern, vehicles, gap);
  }

  /** The equilibrium of `most` vehicles, or of as many as the roads carry. */
  fit(pattern: Pattern, most: number): Anchor {
    return scaleBack(this.system, loadRoads(this.system, pattern, most, 1e-8), 1e-8, 2e-5);
  }
}
