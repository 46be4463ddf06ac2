import type { Cycle } from '../case/cycle.js';
import type { Binding, Constraint } from '../result/types.js';
import type { Assumption, Settings } from '../case/types.js';

/** The capacity of one case over one or two settings: plain, JSON-safe data. */
export interface Sweep extends Cycle {
  caseName: string;
  description: string;
  /** What all points share. */
  settings: Settings;
  /** The user's own, which hold at every point. */
  constraints?: readonly Constraint[];
  axes: { name: string; values: number[] }[];
  points: SweepPoint[];
  /** Of a sweep over the TTI limit: one for each value of its other setting. */
  thresholds?: TtiThresholds[];
  /** Those of the case that hold at every point. */
  assumptions?: readonly Assumption[];
  /** Those of the case and of single points, and that a pooled balance may overstate. */
  warnings?: string[];
}

/** One solve of a sweep. */
export interface SweepPoint {
  /** By axis name: `tti`, `sop-mva` or a path in `case.json`. */
  settings: Record<string, number>;
  capacity: number | null;
  verified: boolean;
  upperBound: number | null;
  /** Only with the option `certify`. */
  certified?: boolean;
  totalCost: number | null;
  binding: Binding[];
  /** Why there is no capacity. */
  reason?: string;
}

/** Between which TTI limits the roads decide the capacity. A figure is null where its solve gave no capacity. */
export interface TtiThresholds {
  /** The value of the sweep's other setting, if it has one. */
  settings: Record<string, number>;
  /** The highest index of the day with no EVs: no lower limit is feasible. 1 if every limit is. */
  feasibleFrom: number;
  /** From this limit up, a verified plan hosts `capacityWithoutLimit`, to 0.5%. */
  freeFrom: number | null;
  /** The highest limit at which the search found less, or else `feasibleFrom`. The threshold lies between the two. */
  bindsAt: number;
  /** With traffic, but with no limit from `roads.ttiMax`. */
  capacityWithoutLimit: number | null;
  capacityWithoutTraffic: number | null;
  /** The case's `roads.ttiAllowance`. It governs each index that is past the limit with no EVs, whatever that limit is. */
  allowance?: number;
  /** With an allowance: the highest index of the plan with no limit. */
  highestTti?: number;
  /** Whether other limits on the roads still bind with no limit from `roads.ttiMax`: their own, or that of two periods. */
  otherRoadLimits?: boolean;
}
