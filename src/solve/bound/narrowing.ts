import type { System } from '../../model/system.js';
import type { Run } from '../run.js';
import { Budgets } from './budgets.js';
import { demandsOf, entering, rateOf } from './demands.js';
import { isEmpty, rangeAt, widestRange, withListedPaths, type PeriodRange, type Range } from './ranges.js';

const MAX_SWEEPS = 12;

/** Narrows every period's flows, paths and times by turns, for N within `vehicles`. What it has at the time limit holds too. */
export async function narrowRanges(
  system: System,
  vehicles: Range,
  run: Run,
  wider: readonly PeriodRange[] = system.times.map((_, period) => widestRange(system, period)),
): Promise<PeriodRange[]> {
  const [demands, ranges] = [demandsOf(system), [...wider]];
  const budgets = new Budgets(system, demands);
  const settle = async (): Promise<void> => {
    for (let sweep = 0, isNarrower = true; isNarrower && sweep < MAX_SWEEPS && !isEmpty(ranges); sweep++) {
      const entered = demands.map((demand) => entering(system, demand, ranges));
      isNarrower = false;
      for (const [t, range] of ranges.entries()) {
        if (!(await run.goesOn())) return;
        const rates = demands.map((demand, k) => rateOf(system, demand, entered[k][t], range, vehicles));
        const { flows, longest } = budgets.narrow(t, range, rates);
        isNarrower ||= flows.most.some(
          (x, a) => x < 0.99 * range.flows.most[a] || flows.least[a] > 1.01 * range.flows.least[a],
        );
        ranges[t] = rangeAt(system, flows, range, longest);
      }
    }
  };
  await settle();
  if (isEmpty(ranges) || ranges.every(({ paths }) => !paths.includes(undefined))) return ranges;
  for (const [t, range] of ranges.entries()) ranges[t] = await withListedPaths(system, range, run);
  await settle();
  return ranges;
}
