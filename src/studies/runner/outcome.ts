import type { Case } from '../../case/types.js';
import { InfeasibleError, InputError, SolverError } from '../../errors.js';
import type { SolveOptions } from '../../solve/options.js';
import type { RunOptions } from '../../solve/run.js';
import { solve } from '../../solve/solve.js';
import { ThreadError } from '../../thread.js';
import type { CapacityOutcome } from '../../view/study-types.js';

/** Solves for the capacity alone. An infeasible or invalid case is an answer, but a failure is thrown. */
export async function outcomeOf(
  makeCase: () => Case,
  options: SolveOptions,
  { signal }: RunOptions,
): Promise<CapacityOutcome> {
  try {
    const { capacity, status, binding } = await solve(makeCase(), { ...options, signal });
    return { capacity, status, binding };
  } catch (error) {
    if (error instanceof InfeasibleError)
      return { capacity: 0, status: 'infeasible', binding: [], broken: error.limit, reason: error.message };
    if (error instanceof InputError) return invalidOutcome(error);
    throw error;
  }
}

function invalidOutcome({ problems }: InputError): CapacityOutcome {
  const [first] = problems.filter(({ severity }) => severity === 'error');
  return { capacity: null, status: 'invalid', binding: [], reason: new InputError([first]).message };
}

export function describeFailure(error: unknown): string {
  if (error instanceof ThreadError) return error.message;
  return `The solver failed: ${error instanceof SolverError ? error.message : error}`;
}

export const failedOutcome = (error: unknown): CapacityOutcome => ({
  capacity: null,
  status: 'failed',
  binding: [],
  reason: describeFailure(error),
});
