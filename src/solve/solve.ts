import type { Case, Settings } from '../case/types.js';
import { completeResult } from './complete.js';
import { solveFast, type FastOptions } from './fast/solve.js';
import type { NestedOptions } from './nested/options.js';
import { prepare } from './prepare.js';
import type { Result } from '../result/types.js';
import type { RunOptions } from './run.js';

export interface SolveOptions extends Settings, RunOptions, FastOptions {
  /** `fast` (the default), or `nested`, the paper's algorithm. */
  readonly method?: Result['method'];
  readonly nested?: NestedOptions;
  /** False skips the upper bound. */
  readonly upperBound?: boolean;
}

/**
 * The hosting capacity of a case, the least-cost plan at that capacity, and the plan's exact replay.
 * Throws an `InputError`, an `InfeasibleError` if a limit is broken with no EVs, or a `SolverError`.
 */
export async function solve(study: Case, options: SolveOptions = {}): Promise<Result> {
  const { system, run, empty, completion } = await prepare(study, options);
  const outcome =
    completion.method === 'fast'
      ? await solveFast(system, empty, options, run)
      : await (await import('./nested/solve.js')).solveNested(system, options.nested ?? {}, run);
  return completeResult(system, outcome, completion, run);
}
