import { InfeasibleError, SolverError } from '../errors.js';
import { rowsIn } from '../model/additions.js';
import type { DevicePlan } from '../model/devices.js';
import { sizedCase } from '../model/ratings.js';
import type { System } from '../model/system.js';
import type { Constraint, Plan, Replay } from '../result/types.js';
import { replay } from '../verify/replay.js';
import type { Layout } from './master/layout.js';

/** What is to be solved, checked and found feasible with no EVs. */
export interface Problem {
  /** With each rating that is a variable at its most. */
  readonly system: System;
  readonly constraints: readonly Constraint[];
  readonly layout: Layout;
  readonly empty: EmptyDay;
}

/** A feasible day with no EVs. */
export interface EmptyDay {
  readonly setPoints: DevicePlan & Pick<Plan, 'sops' | 'variables'>;
  /** The fraction by which it still breaks a grid limit, far inside the replay's tolerance. */
  readonly excess: number;
}

/** On the case with the sizes that the plan chose. */
export const replayOf = ({ system, constraints }: Problem, plan: Plan): Replay =>
  replay(sizedCase(system.case, constraints, plan), plan, constraints);

/** Only a programme that leaves out roads and prices proves that constraints cannot be met. */
export function unmetConstraints(constraints: readonly Constraint[], isProven: boolean): Error {
  const rows = rowsIn(constraints);
  const names = [...new Set((rows.length > 0 ? rows : constraints).map(({ name }) => name))];
  const element = names.slice(0, 3).join(', ') + (names.length > 3 ? ', …' : '');
  const demands = `both the case's limits and your constraints (${element})`;
  return isProven
    ? new InfeasibleError(`No number of EVs meets ${demands}.`, { kind: 'constraint', element })
    : new SolverError(`With roads and prices counted, no solution was found that meets ${demands}.`);
}

export const searchFailed = (cause: string): SolverError =>
  new SolverError(
    `The search failed, so no capacity is given. ${cause} Look for a value of the case that is far larger or smaller than the rest, or try the other method.`,
  );
