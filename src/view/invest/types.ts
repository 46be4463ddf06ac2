import type { Case } from '../../case/types.js';
import type { ScenarioOrigin } from '../scenarios/types.js';
import type { CapacityOutcome, StudyOfCase } from '../study-types.js';

/** The unit of each kind's size. */
export const CANDIDATE_UNITS = {
  sop: 'MVA',
  battery: 'MWh',
  substation: 'MW',
  line: 'circuits',
  chargers: 'chargers',
  road: 'vehicles an hour',
} as const;

/** Something that can be built. Its size is added to what is there. */
export interface Candidate {
  readonly kind: keyof typeof CANDIDATE_UNITS;
  /** A bus, a station for `chargers`, or a node for a `road`. */
  readonly at: string;
  /** The other end of an SOP, a line or a road. */
  readonly to?: string;
  /** For each MVA of an SOP, MWh of a battery, MW of a substation, circuit, charger, or vehicle an hour of a road. */
  readonly cost: number;
  /** Paid if it is built at all. Default 0. */
  readonly fixedCost?: number;
  readonly max: number;
  /** The size is a whole number of these. Default: any size, but whole circuits and chargers. */
  readonly step?: number;
  /** A battery's power is its MWh over this. Default 2. */
  readonly hours?: number;
  /** The costs are placeholders, and each output says so. */
  readonly costIsExample?: boolean;
}

/** A candidate with its chosen size, which may be 0. */
export interface Built extends Candidate {
  readonly size: number;
  /** With the fixed cost. */
  readonly spent: number;
}

/** One choice, and the verified capacity of its case. That is 0 if it breaks a limit with no EVs. */
export interface CurvePoint {
  readonly cost: number;
  readonly capacity: number;
  /** In the order of `build`. */
  readonly sizes: readonly number[];
}

/** What `invest` returns: plain, JSON-safe data. */
export interface Investment extends StudyOfCase, ScenarioOrigin, Pick<CapacityOutcome, 'binding'> {
  /** What was asked for: one of the two. */
  readonly budget?: number;
  readonly target?: number;
  /** Only over scenarios. The capacities are then those at this confidence, and `binding` is of the tightest that hosts. */
  readonly confidence?: number;
  /** Of the reinforced case. */
  readonly capacity: number;
  /** A plan for that many EVs kept every limit in the exact replay. */
  readonly verified: boolean;
  readonly cost: number;
  /** With nothing built. */
  readonly presentCapacity: number;
  /** No choice hosts over 2% more within the budget, or reaches the target for over 2% less. If false, it is the best found. */
  readonly proven: boolean;
  /** No choice within the budget hosts more. Null for a target, and where lines or roads could be built. */
  readonly upperBound: number | null;
  /** How many choices were solved. */
  readonly trials: number;
  /** Every candidate. */
  readonly build: readonly Built[];
  /** From nothing built up to this choice. Each point costs more than the last, and hosts more. */
  readonly curve: readonly CurvePoint[];
  /** The reinforced case, which is an ordinary one. */
  readonly case: Case;
}
