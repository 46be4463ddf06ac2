import { highest } from '../../lists.js';
import type { Result } from '../../result/types.js';
import type { RunOptions } from '../../solve/run.js';
import { solve } from '../../solve/solve.js';
import { InfeasibleError, InputError } from '../../errors.js';
import { wholeChargerWarnings } from '../../solve/finish/whole-chargers.js';
import { limitedTtis } from '../../view/roads.js';
import { noCapacity, type Answer, type Question } from './answer.js';
import { findThresholds } from './thresholds.js';

/** An index that a road's own limit or the allowance governs keeps its limit when `ttiMax` falls. */
function peakTtiOf(result: Result): number {
  const { ttiMax } = result.case.roads;
  return highest([1, ...limitedTtis(result).flatMap(({ tti, limit }) => tti.filter((_, t) => limit[t] === ttiMax))]);
}

async function answer({ study, options }: Question, signal?: AbortSignal): Promise<Answer> {
  try {
    const result = await solve(study, { ...options, signal });
    const { capacity, verified, status, upperBound, certified, costs, binding } = result;
    const found = { capacity, verified, status, upperBound, ...(certified !== undefined && { certified }) };
    const indices = result.case.roads.ttiAllowance === undefined ? [] : limitedTtis(result).flatMap(({ tti }) => tti);
    const warnings = wholeChargerWarnings(result);
    const extras = {
      ...(indices.length > 0 && { highestTti: highest(indices) }),
      ...(warnings.length > 0 && { warnings }),
    };
    return { ...found, totalCost: costs.total, binding: [...binding], peakTti: peakTtiOf(result), ...extras };
  } catch (error) {
    if (error instanceof InfeasibleError) return noCapacity('infeasible', error.message);
    if (error instanceof InputError) return noCapacity('invalid', error.message.replaceAll('\n', '; '));
    throw error;
  }
}

/** The task of a sweep's workers. An infeasible or invalid point is an answer, but a failure is thrown. */
export function solvePoint(question: Question, { signal }: RunOptions): Promise<Answer> {
  return question.thresholds ? findThresholds(question, (probe) => answer(probe, signal)) : answer(question, signal);
}
