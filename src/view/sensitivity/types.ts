import type { CapacityOutcome, StudyOfCase } from '../study-types.js';

/** The case with one assumption moved. */
export interface FactorMove extends CapacityOutcome {
  readonly value: number;
}

/** One assumption of a `Sensitivity`. */
export interface SensitivityFactor {
  /** The setting's path, such as `grid.loadScale`, or `stations[A].share`. */
  readonly name: string;
  /** The same in plain words. */
  readonly label: string;
  /** In the case as it is. Where vehicle classes differ, their mean. */
  readonly value: number;
  /** Of the values, such as `kW`. A `share` is a fraction of all EVs, and a `scale` is a factor on the case's tables. */
  readonly unit: string;
  readonly low: FactorMove;
  readonly high: FactorMove;
}

/** What `sensitivity` returns: plain, JSON-safe data. */
export interface Sensitivity extends StudyOfCase, Pick<CapacityOutcome, 'binding'> {
  /** Of the case as it is. */
  readonly capacity: number;
  /** The fraction by which each assumption is moved. */
  readonly step: number;
  /** The one that moves the capacity most comes first. A shard has only its own. */
  readonly factors: readonly SensitivityFactor[];
  /** The assumptions that this case does not have, each with the cause. */
  readonly skipped: readonly { readonly name: string; readonly reason: string }[];
}
