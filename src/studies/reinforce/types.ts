import type { Cycle } from '../../case/cycle.js';
import type { Assumption } from '../../case/types.js';
import type { LimitKind, LimitName, Plan } from '../../result/types.js';

/** What `reinforce` returns: plain, JSON-safe data. */
export interface Reinforcement extends Cycle {
  readonly caseName: string;
  readonly description: string;
  /** Those of the case. */
  readonly assumptions?: readonly Assumption[];
  readonly capacity: number;
  /** The unchanged case, solved again from its own plan. Gains are counted from here, so that none is the search's luck. */
  readonly baseline: number;
  /** The highest `evsPerUnit` first. */
  readonly limits: readonly MarginalValue[];
  /** Limits that give little alone, because each hands over to the next. */
  readonly together: readonly JointLift[];
  /** Null if the case has no SOP, or the split was not asked for. */
  readonly sopSplit: SopSplit | null;
}

/** One limit, loosened by `step`. */
export interface Lift {
  /** `tti` is a setting that limits all roads; `road` is the capacity or the own limit of one link. */
  readonly kind: LimitKind | 'tti';
  /** Empty for `tti`, and for the voltage limit of all buses at once. */
  readonly element: string;
  readonly limit: Exclude<LimitName, 'periodMinutes'> | 'capacity';
  /** The limit's present value, in its own unit. */
  readonly bound: number;
  /** In the same unit. A lower limit is lowered by it. */
  readonly step: number;
}

/** What loosening one limit alone is worth. */
export interface MarginalValue extends Lift {
  /** Such as `MW`, `A`, `charger`, `0.01 p.u.`, `0.01 of TTI` or `0.01 of allowance`. */
  readonly unit: string;
  /** EVs a day for each `unit`: the dual value where the re-solve bears it out, and otherwise what the re-solve gained. */
  readonly evsPerUnit: number;
  readonly dualEvsPerUnit: number;
  /** The EVs that a re-solve at `step` gained. Null past `maxLimits` or if it failed: the dual value is then unconfirmed. */
  readonly gain: number | null;
}

/** Limits that are loosened at once, and the EVs that this gains. */
export interface JointLift {
  readonly lifts: readonly Lift[];
  readonly gain: number;
}

/** The best split found of a total SOP capacity. Both capacities are of verified plans. */
export interface SopSplit {
  readonly totalMva: number;
  /** That of the case as it is, whose capacity is the study's `baseline`. */
  readonly caseMva: number;
  /** `presentMva` is the case's own split, scaled to the total. SOPs that are all at 0 have no split, and stay at 0. */
  readonly sops: readonly { readonly id: string; readonly presentMva: number; readonly bestMva: number }[];
  readonly presentCapacity: number;
  readonly capacity: number;
  /** Over `presentCapacity`. Never negative. */
  readonly gain: number;
  /** The plan for `capacity` at the best ratings, for `replay` or as the `start` of `solve`. */
  readonly plan: Plan;
}
