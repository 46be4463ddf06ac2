import type { Case } from '../case/types.js';
import type { Result } from '../result/types.js';
import { completeResult } from './complete.js';
import { solveFast } from './fast/solve.js';
import type { SolveOptions } from './options.js';
import { prepare } from './prepare.js';

export type { SolveOptions };

/**
 * The hosting capacity of a case, the least-cost plan at that capacity, and the plan's exact replay.
 * Throws an `InputError`, an `InfeasibleError` if a limit is broken with no EVs, or a `SolverError`.
 */
export async function solve(study: Case, options: SolveOptions = {}): Promise<Result> {
  if (options.method === 'nested')
    return (await (await import('./nested/steps.js')).startNested(study, options)).finish();
  const prepared = await prepare(study, options);
  const { problem, run } = prepared;
  return completeResult(prepared, await solveFast(problem, options, run), ({ plan }, hints) =>
    solveFast(problem, { ...options, start: plan }, run, hints),
  );
}
