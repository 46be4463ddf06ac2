import type { Binding, Constraint } from '../result/types.js';
import type { Settings } from '../case/types.js';

/** The capacity of one case over one or two settings: plain, JSON-safe data. */
export interface Sweep {
  caseName: string;
  description: string;
  /** What all points share. */
  settings: Settings;
  /** The user's own, which hold at every point. */
  constraints?: readonly Constraint[];
  axes: { name: string; values: number[] }[];
  points: SweepPoint[];
  /** Those of the case, and that a pooled balance may overstate. */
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
