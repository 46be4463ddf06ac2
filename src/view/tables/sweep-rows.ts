import type { Sweep } from '../sweep-types.js';
import { tabulate, type Rows } from './rows.js';

/** One row for each point: a column for each axis, then the answer and its most influential limit. */
export function sweepRows({ axes, points }: Sweep): Rows {
  const { columns, rows } = tabulate(points, {
    capacity_evs: (point) => point.capacity,
    upper_bound_evs: (point) => point.upperBound,
    verified: (point) => point.verified,
    total_cost_per_day: (point) => point.totalCost,
    binding_kind: (point) => point.binding[0]?.kind,
    binding_element: (point) => point.binding[0]?.element,
    binding_limit: (point) => point.binding[0]?.limit,
    reason: (point) => point.reason,
  });
  return {
    columns: [...axes.map(({ name }) => name), ...columns],
    rows: rows.map((row, i) => [...axes.map(({ name }) => points[i].settings[name]), ...row]),
  };
}
