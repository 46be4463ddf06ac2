import { describeLimits, isMoved } from '../sweep-limits.js';
import type { Sweep, SweepPoint } from '../sweep-types.js';
import { changePercent } from '../thresholds.js';
import { tabulate, type Rows } from './rows.js';

/** All limits that bind at a point: those that the sweep moves, or the others. */
export const limitList = (point: SweepPoint, moved: boolean): string | null =>
  describeLimits(
    point.binding.filter((limit) => isMoved(point, limit) === moved),
    Infinity,
  ) || null;

/** One row for each point: a column for each axis, then the answer, its most influential limit and all that bind. */
export function sweepRows(sweep: Sweep): Rows {
  const { axes, points } = sweep;
  const { columns, rows } = tabulate(points, {
    capacity_evs: (point) => point.capacity,
    upper_bound_evs: (point) => point.upperBound,
    verified: (point) => point.verified,
    total_cost_per_day: (point) => point.totalCost,
    binding_kind: (point) => point.binding[0]?.kind,
    binding_element: (point) => point.binding[0]?.element,
    binding_limit: (point) => point.binding[0]?.limit,
    reason: (point) => point.reason,
    certified: (point) => point.certified,
    change_against_no_traffic_pct: (point) => changePercent(sweep, point),
    moved_limits: (point) => limitList(point, true),
    other_limits: (point) => limitList(point, false),
  });
  return {
    columns: [...axes.map(({ name }) => name), ...columns],
    rows: rows.map((row, i) => [...axes.map(({ name }) => points[i].settings[name]), ...row]),
  };
}
