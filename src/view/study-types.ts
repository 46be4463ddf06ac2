import type { Cycle } from '../case/cycle.js';
import type { Assumption, Settings } from '../case/types.js';
import type { BrokenLimit } from '../errors.js';
import type { Binding, Constraint, Result } from '../result/types.js';

/** What a study of many solves says of the case that they share. */
export interface StudyOfCase extends Cycle {
  readonly caseName: string;
  readonly description: string;
  /** What all solves share. */
  readonly settings: Settings;
  /** The user's own, which hold in every solve. */
  readonly constraints?: readonly Constraint[];
  /** Those of the case that the study does not replace. */
  readonly assumptions?: readonly Assumption[];
  readonly warnings?: readonly string[];
}

/** One solve of a study, without its plan. */
export interface CapacityOutcome {
  /** Of a verified plan. It is 0 if a limit is broken with no EVs, and null if the case is not valid or the solver failed. */
  readonly capacity: number | null;
  readonly status: Result['status'] | 'infeasible' | 'invalid' | 'failed';
  readonly binding: readonly Binding[];
  /** The limit that is broken with no EVs. */
  readonly broken?: BrokenLimit;
  /** Why there is no plan. */
  readonly reason?: string;
}
