import { table } from '../../model/model.js';
import type { Box } from '../../model/relaxations.js';
import type { System } from '../../model/system.js';
import { flowLimitPerHour } from '../../traffic/network.js';
import type { Tightening } from './capacity-model.js';

/** Boxes reach just past the TTI limit, so that the limit's dual value is its own. */
const PAST_LIMIT = 1.001;
/** As a load. HiGHS finds no solution within the envelope of a box with no width. */
const LEAST_WIDTH = 1e-3;

/** By period and link: from no flow up to the limit. A link with none still takes under two periods. */
export function wholeBoxes({ case: study, roads, roadLimits, periods }: System): Box[][] {
  return table(periods, study.links.length, (period, link) => {
    const longest = flowLimitPerHour(
      study.links[link],
      Math.max(1, (2 * study.periodMinutes) / study.links[link].minutes),
    );
    const most = Math.min(longest, roadLimits.maxFlowPerHour[period][link]);
    return { min: 0, max: Math.max(LEAST_WIDTH, (PAST_LIMIT * most) / roads.capacityPerHour[link]) };
  });
}

/**
 * Moves each box to the exact equilibrium, to reach `part` of its width to either side. The paper's boxes close in on the
 * relaxed flows instead, and can shut out every equilibrium. A box stops shrinking well inside the envelope's `tolerance`.
 */
export function centredBoxes(
  system: System,
  { boxes, flows, refusals }: Tightening,
  part: number,
  tolerance: number,
): Box[][] {
  const whole = wholeBoxes(system);
  // On lightly loaded roads a small error in time still moves many drivers, so each refusal lets the boxes shrink further.
  const error = tolerance * Math.max(4 ** -(1 + refusals), 1e-3);
  return table(system.periods, system.case.links.length, (period, link) => {
    const { min, max } = boxes[period][link];
    const x = flows.linkFlowPerHour[period][link] / system.roads.capacityPerHour[link];
    const reach = Math.max(part * (max - min), leastReach(system.case.links[link], x, error));
    return { min: Math.max(0, x - reach), max: Math.max(x, Math.min(whole[period][link].max, x + reach)) };
  });
}

/** How far a box may reach from x while its secant errs by at most this part of the link's time. */
function leastReach({ b, power }: System['case']['links'][number], x: number, error: number): number {
  let reach = 1;
  for (; reach > 1e-4; reach *= 0.85) {
    const [low, high] = [Math.max(0, x - reach), x + reach];
    if (b * Math.abs((low ** power + high ** power) / 2 - ((low + high) / 2) ** power) <= error * (1 + b * x ** power))
      break;
  }
  return reach;
}
