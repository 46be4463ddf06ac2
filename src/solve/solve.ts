import type { Case } from '../case/types.js';
import type { ByChoice } from '../model/prices.js';
import type { Plan, Result } from '../result/types.js';
import { completeResult } from './finish/result.js';
import { chooseIntegers } from './search/branching.js';
import { solveFast } from './search/fast.js';
import type { SolveOptions } from './options.js';
import { prepare } from './prepare.js';
import type { Outcome } from './run.js';

export type { SolveOptions };

/**
 * The hosting capacity of a case, the least-cost plan at that capacity, and the plan's exact replay.
 * Throws an `InputError`, an `InfeasibleError` if a limit is broken with no EVs, or a `SolverError`.
 */
export async function solve(study: Case, options: SolveOptions = {}): Promise<Result> {
  if (options.method === 'nested')
    return (await (await import('./nested/steps.js')).startNested(study, options)).finish();
  const prepared = await prepare(study, options);
  const { run } = prepared;
  const hasIntegers = prepared.problem.constraints.some(({ integer }) => integer);
  const chosen = hasIntegers ? await chooseIntegers(prepared.problem, run) : undefined;
  const problem = chosen?.problem ?? prepared.problem;
  const search = async (start?: Plan, hints?: readonly ByChoice[]): Promise<Outcome> => {
    const leastCost = options.evs === undefined && options.leastCost;
    const found = await solveFast(problem, { start, leastCost }, run, hints);
    const isCutShort = found.status === 'converged' && chosen?.isComplete === false;
    return { ...found, proven: chosen?.proven, status: isCutShort ? 'iteration-limit' : found.status };
  };
  return completeResult(prepared, await search(options.start), ({ plan }, hints) => search(plan, hints));
}
