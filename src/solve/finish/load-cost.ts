import { emptyFlow, loadSensitivity, solveFeeder } from '../../grid/branch-flow.js';
import { groupBy } from '../../lists.js';
import { excessOver, gridLimits, islandBalances } from '../../model/grid-limits.js';
import type { Limit, LimitValue } from '../../model/limits.js';
import type { System } from '../../model/system.js';
import type { Operation } from '../../result/types.js';

const keyOf = ({ kind, element, limit, bound }: Limit): string => JSON.stringify([kind, element, limit, bound]);

/** About how many EVs 1% more of every load costs: the room that it takes from each grid limit, times that limit's dual value. */
export function evsPerPercentLoad(
  { grid, baseLoads }: System,
  values: readonly LimitValue[],
  { buses }: Operation,
): number {
  const [limits, flow] = [
    groupBy([...gridLimits(grid), ...islandBalances(grid)], ({ named }) => keyOf(named)),
    emptyFlow(grid),
  ];
  const onGrid = values.filter((value) => limits.has(keyOf(value)));
  let lost = 0;
  for (const [period, own] of groupBy(onGrid, (value) => value.period!)) {
    const [pMw, qMvar] = (['netMw', 'netMvar'] as const).map((key) =>
      Float64Array.from(buses, (bus) => bus[key][period]),
    );
    grid.feeders.forEach((_, feeder) => solveFeeder(grid, feeder, { pMw, qMvar }, flow));
    for (const value of own) {
      // A line's rating holds at both ends, and the fuller one binds.
      const limit = limits.get(keyOf(value))!.reduce((a, b) => (excessOver(b, flow) > excessOver(a, flow) ? b : a));
      const [{ byMw, byMvar }, base] = [loadSensitivity(grid, flow, limit.quantity), baseLoads[period]];
      const rise = byMw.reduce((sum, slope, bus) => sum + slope * base.pMw[bus] + byMvar[bus] * base.qMvar[bus], 0);
      lost += (value.shadowPrice * limit.sign * rise) / limit.perUnit;
    }
  }
  return lost / 100;
}
