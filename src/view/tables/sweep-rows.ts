import { cycleNoun } from '../../case/cycle.js';
import { describeLimits, isMoved } from '../sweep-limits.js';
import type { Sweep, SweepPoint } from '../sweep-types.js';
import { changePercent } from '../thresholds.js';
import { tabulate, type Columns, type Rows } from './rows.js';

/** All limits that bind at a point: those that the sweep moves, or the others. */
export const limitList = (point: SweepPoint, moved: boolean): string | null =>
  describeLimits(
    point.binding.filter((limit) => isMoved(point, limit) === moved),
    Infinity,
  ) || null;

/** A column for each setting that a sweep varies, under its name or what `headerOf` makes of that. */
export const axisColumns = ({ axes }: Sweep, headerOf = (name: string): string => name): Columns<SweepPoint> =>
  Object.fromEntries(axes.map(({ name }) => [headerOf(name), (point: SweepPoint) => point.settings[name]]));

/** One row for each point: a column for each axis, then the answer, its most influential limit and all that bind. */
export const sweepRows = (sweep: Sweep): Rows =>
  tabulate(sweep.points, {
    ...axisColumns(sweep),
    capacity_evs: 'capacity',
    upper_bound_evs: 'upperBound',
    verified: 'verified',
    [`total_cost_per_${cycleNoun(sweep)}`]: 'totalCost',
    binding_kind: (point) => point.binding[0]?.kind,
    binding_element: (point) => point.binding[0]?.element,
    binding_limit: (point) => point.binding[0]?.limit,
    reason: 'reason',
    certified: 'certified',
    change_against_no_traffic_pct: (point) => changePercent(sweep, point),
    moved_limits: (point) => limitList(point, true),
    other_limits: (point) => limitList(point, false),
  });
