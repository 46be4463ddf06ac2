import { parentPort } from 'node:worker_threads';
import '../../io/host.js';
import { highest } from '../../lists.js';
import type { Result } from '../../result/types.js';
import { solve } from '../../solve/solve.js';
import { InfeasibleError, InputError, SolverError } from '../../errors.js';
import { wholeChargerWarnings } from '../../solve/whole-chargers.js';
import { limitedTtis } from '../../view/roads.js';
import { noCapacity, type Answer, type Question } from './answer.js';
import { findThresholds } from './thresholds.js';

/** An index that a road's own limit or the allowance governs keeps its limit when `ttiMax` falls. */
function peakTtiOf(result: Result): number {
  const { ttiMax } = result.case.roads;
  return highest([1, ...limitedTtis(result).flatMap(({ tti, limit }) => tti.filter((_, t) => limit[t] === ttiMax))]);
}

async function answer({ study, options }: Question): Promise<Answer> {
  try {
    const result = await solve(study, options);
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
    return noCapacity('failed', `The solver failed: ${error instanceof SolverError ? error.message : error}`);
  }
}

parentPort!.on('message', (question: Question) => {
  const answered = question.thresholds ? findThresholds(question, answer) : answer(question);
  void answered.then((found) => parentPort!.postMessage(found));
});
