import type { Constraint, Plan, Result } from '../../result/types.js';
import type { RunOptions } from '../../solve/run.js';
import type { Case } from '../../case/types.js';
import type { Runner } from '../runner/runner.js';

/** Solves a neighbouring case for its capacity alone, from a plan. The constraints are the study's unless given. */
export type Resolver = (
  study: Case,
  start: Plan,
  purpose: string,
  constraints?: readonly Constraint[],
) => Promise<Result>;

/** The least difference of two capacities that is more than rounding and the solver's tolerance. */
export const resolution = (capacity: number): number => 1 + 2e-4 * capacity;

export function newResolver(runner: Runner, { onProgress }: RunOptions, own?: readonly Constraint[]): Resolver {
  return (study, start, purpose, constraints = own) =>
    runner.answer({
      task: 'solve',
      question: { study, options: { start, constraints, leastCost: false, upperBound: false } },
      name: purpose,
      onStart: () => onProgress?.({ stage: 'reinforce', message: purpose }),
    });
}

/** A warm start lets the search for prices go on, which must not be mistaken for the gain of a reinforcement. */
export async function settled(study: Case, start: Plan, resolve: Resolver): Promise<Result> {
  for (let round = 1; ; round++) {
    const result = await resolve(study, start, 'solving again from the plan');
    if (round === 4 || Math.abs(result.capacity - start.vehicles) <= resolution(result.capacity)) return result;
    start = result.plan;
  }
}
