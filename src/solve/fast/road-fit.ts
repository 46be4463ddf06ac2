import { SolverError } from '../../errors.js';
import type { DayFlows } from '../../traffic/day.js';
import { departuresOf, type Pattern } from '../choices.js';
import type { System, Traffic } from '../system.js';

/** The equilibrium of a pattern and a number of vehicles. */
export interface RoadState {
  readonly pattern: Pattern;
  readonly vehicles: number;
  readonly flows: DayFlows;
  /** The largest flow over its limit. */
  readonly load: number;
  /** How many vehicles would fit if flows grew in proportion. */
  readonly fitting: number;
}

/** Flows may pass their limits by this fraction, a fifth of the replay's tolerance. */
const OVERLOAD = 2e-5;
/** Fewer vehicles than this are none. */
export const FEWEST_VEHICLES = 1e-3;

export const fits = ({ load }: RoadState): boolean => load <= 1 + OVERLOAD;

/** Finds how many vehicles the roads carry, by exact equilibria. */
export class RoadFit {
  constructor(
    private readonly system: System,
    readonly traffic: Traffic,
    /** With no EVs. */
    readonly base: DayFlows,
  ) {}

  load(pattern: Pattern, vehicles: number, gap: number): RoadState {
    const { flowLimitPerHour: limits } = this.system;
    const flows = this.traffic.solve(departuresOf(this.system, pattern, vehicles), { gap });
    let [load, factor] = [0, Infinity];
    flows.linkFlowPerHour.forEach((byLink, period) => {
      const base = this.base.linkFlowPerHour[period];
      for (let link = 0; link < limits.length; link++) {
        if (byLink[link] <= 0) continue;
        load = Math.max(load, byLink[link] / limits[link]);
        if (byLink[link] > base[link])
          factor = Math.min(factor, (limits[link] - base[link]) / (byLink[link] - base[link]));
      }
    });
    return { pattern, vehicles, flows, load, fitting: Math.max(0, vehicles * factor) };
  }

  /**
   * From the last equilibrium, the one with the most vehicles that fit, to the fraction `precision`.
   * With `slack`, a state that seems to have only that fraction too many will do.
   */
  scaleBack(from: RoadState, gap: number, precision: number, slack: number = 0): RoadState {
    let [state, high] = [from, from];
    let low: RoadState | undefined;
    for (let step = 0; step < 200; step++) {
      if (fits(state)) {
        low = state;
        if (Math.min(high.vehicles, state.fitting) <= state.vehicles * (1 + precision)) return state;
      } else {
        high = state;
        if (state.vehicles <= FEWEST_VEHICLES || (slack > 0 && state.vehicles <= state.fitting * (1 + slack)))
          return state;
      }
      state = this.load(from.pattern, Math.max(FEWEST_VEHICLES, nextTrial(low, high, step, precision)), gap);
    }
    throw new SolverError('The search for the demand that the roads carry did not settle.');
  }
}

function nextTrial(low: RoadState | undefined, high: RoadState, step: number, precision: number): number {
  // Where traffic spills on to other routes a link's flow hardly falls, so the steps down grow.
  if (!low)
    return Math.max(
      high.fitting / 2,
      high.vehicles - 3 ** step * Math.max(0, high.vehicles - high.fitting, 1e-6 * high.vehicles),
    );
  const width = high.vehicles - low.vehicles;
  if (width <= precision * low.vehicles) return low.vehicles;
  const part = step % 3 === 2 ? 0.5 : (1 - low.load) / (high.load - low.load);
  return low.vehicles + width * Math.min(0.98, Math.max(0.02, part));
}
