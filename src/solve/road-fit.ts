import { lowest } from '../lists.js';
import type { System } from '../model/system.js';
import type { DayFlows } from '../traffic/day.js';
import { departuresOf, type Pattern } from './pattern.js';
import { ROADS } from './tuning.js';

/** The equilibrium of a pattern and a number of vehicles. */
export interface RoadState {
  readonly pattern: Pattern;
  readonly vehicles: number;
  readonly flows: DayFlows;
  /** By period and road limit. */
  readonly levels: readonly Float64Array[];
  /** The largest level over its limit. */
  readonly load: number;
  /** How many vehicles would fit if levels grew in proportion. */
  readonly fitting: number;
  /** The same in each period. */
  readonly fittingIn: readonly number[];
}

/** Fewer vehicles than this are none. */
export const FEWEST_VEHICLES = 1e-3;

/** The search leaves a final plan some of the overload, since rounding N and a finer equilibrium move the levels. */
export const fits = ({ load }: RoadState, isFinal: boolean = false): boolean =>
  load <= 1 + ROADS.overload * (isFinal ? 1 : 0.5);

/** The exact equilibrium, to the relative `gap`. `system.traffic` then stands at it. */
export function loadRoads(system: System, pattern: Pattern, vehicles: number, gap: number): RoadState {
  const { maxLevel, emptyLevels } = system.roadLimits;
  const flows = system.traffic.solve(departuresOf(system, pattern, vehicles), { gap });
  const levels = system.roadLimits.levels(flows);
  let load = 0;
  const fittingIn = levels.map((byLimit, period) => {
    let factor = Infinity;
    const [most, base] = [maxLevel[period], emptyLevels[period]];
    for (let k = 0; k < most.length; k++) {
      if (byLimit[k] <= ROADS.tracePerHour) continue;
      load = Math.max(load, byLimit[k] / most[k]);
      const added = byLimit[k] - base[k];
      if (added > ROADS.overload * most[k]) factor = Math.min(factor, (most[k] - base[k]) / added);
    }
    return vehicles > 0 ? Math.max(0, vehicles * factor) : 0;
  });
  return { pattern, vehicles, flows, levels, load, fitting: lowest(fittingIn), fittingIn };
}

/**
 * From the last equilibrium, the one with the most vehicles that fit, to the fraction `precision`.
 * With `slack`, a state that seems to have only that fraction too many will do.
 */
export function scaleBack(system: System, from: RoadState, gap: number, precision: number, slack = 0): RoadState {
  let [state, high] = [from, from];
  let low: RoadState | undefined;
  for (let step = 0; ; step++) {
    // Equilibria are exact only to their gap, so a point that once fitted stands even if it now seems not to.
    if (state.vehicles === low?.vehicles) return { ...state, load: low.load };
    if (fits(state)) {
      low = state;
      if (Math.min(high.vehicles, state.fitting) <= state.vehicles * (1 + precision)) return state;
    } else {
      high = state;
      if (state.vehicles <= FEWEST_VEHICLES || (slack > 0 && state.vehicles <= state.fitting * (1 + slack)))
        return state;
    }
    state = loadRoads(system, from.pattern, Math.max(FEWEST_VEHICLES, nextTrial(low, high, step, precision)), gap);
  }
}

function nextTrial(low: RoadState | undefined, high: RoadState, step: number, precision: number): number {
  // Where traffic spills on to other routes a link's flow hardly falls, so the steps down grow.
  if (!low) {
    const fitting = Math.min(high.fitting, high.vehicles);
    return Math.max(fitting / 2, high.vehicles - 3 ** step * Math.max(high.vehicles - fitting, 1e-6 * high.vehicles));
  }
  const width = high.vehicles - low.vehicles;
  if (width <= precision * low.vehicles + FEWEST_VEHICLES) return low.vehicles;
  const part = step % 3 === 2 ? 0.5 : (1 - low.load) / (high.load - low.load);
  return low.vehicles + width * Math.min(0.98, Math.max(0.02, part));
}
