import type { Result } from '../../result/types.js';
import type { SolveOptions } from '../../solve/solve.js';
import type { Case } from '../../case/types.js';
import type { Sweep, SweepPoint, TtiThresholds } from '../../view/sweep-types.js';

/** What `sweep` returns: a `Sweep` whose points also say how they came about. */
export interface SolvedSweep extends Sweep {
  points: SolvedPoint[];
}

/** One point of a `SolvedSweep`. */
export interface SolvedPoint extends SweepPoint {
  /** The solve's status, or that there is no feasible operation, the case is not valid here, or the solver failed. */
  status: Result['status'] | 'infeasible' | 'invalid' | 'failed';
  /** The settings of the point whose plan this one has, if not its own. */
  planFrom?: Record<string, number>;
}

/** What a worker is asked. */
export interface Question {
  readonly study: Case;
  readonly options: SolveOptions;
  /** Asks for the thresholds of the TTI limit, in place of one solve. */
  readonly thresholds?: boolean;
}

/** What one solve gives, before any plan is carried over. */
export interface Answer extends Omit<SolvedPoint, 'settings' | 'planFrom'> {
  /** The highest of the plan's travel time indices that `roads.ttiMax` limits: the plan holds down to that limit. */
  readonly peakTti?: number;
  /** The highest of all its indices, where there is an allowance. */
  readonly highestTti?: number;
  /** Those that its case does not have at other points. */
  readonly warnings?: readonly string[];
  readonly thresholds?: Omit<TtiThresholds, 'settings'>;
}

export const noCapacity = (status: Answer['status'], reason: string): Answer => ({
  capacity: null,
  verified: false,
  status,
  upperBound: null,
  totalCost: null,
  binding: [],
  reason,
});
