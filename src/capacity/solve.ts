import type { Case, Settings } from '../case/types.js';
import { varyCase } from '../case/vary.js';
import { InputError } from '../errors.js';
import { completeResult } from './complete.js';
import { solveFast, type FastOptions } from './fast/solve.js';
import type { NestedOptions } from './nested/options.js';
import { checkWithoutEvs } from './no-evs.js';
import type { Result } from './result.js';
import { Run, type RunOptions } from './run.js';
import { buildSystem } from './system.js';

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
  const {
    method = 'fast',
    nested,
    upperBound,
    start,
    leastCost,
    onProgress,
    signal,
    timeLimitSeconds,
    ...given
  } = options;
  if (method !== 'fast' && method !== 'nested') throw new InputError(`The method is fast or nested, not "${method}".`);
  if (nested && method !== 'nested') throw new InputError('Options of the nested method need the method "nested".');
  if (timeLimitSeconds !== undefined && !(timeLimitSeconds > 0)) {
    throw new InputError(`The time limit must be a number of seconds above 0, not ${timeLimitSeconds}.`);
  }
  const run = new Run({ onProgress, signal, timeLimitSeconds });
  await run.breathe();
  const settings: Settings = Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined));
  const system = buildSystem(varyCase(study, settings));
  run.report('checking the day with no EVs');
  const empty = await checkWithoutEvs(system, run);
  const outcome =
    method === 'fast'
      ? await solveFast(system, empty, { start, leastCost }, run)
      : await (await import('./nested/solve.js')).solveNested(system, nested ?? {}, run);
  return completeResult(system, outcome, { method, settings, upperBound, empty }, run);
}
