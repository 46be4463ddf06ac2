import { parentPort } from 'node:worker_threads';
import { solve } from '../../solve/solve.js';
import { InfeasibleError, InputError, SolverError } from '../../errors.js';
import { highest } from '../../view/series.js';
import { noCapacity, type Answer, type Question } from './answer.js';

async function answer({ study, options }: Question): Promise<Answer> {
  try {
    const { capacity, verified, status, upperBound, costs, binding, operation } = await solve(study, options);
    const peakTti = highest([1, ...operation.links.map(({ tti }) => highest(tti))]);
    return { capacity, verified, status, upperBound, totalCost: costs.total, binding: [...binding], peakTti };
  } catch (error) {
    if (error instanceof InfeasibleError) return noCapacity('infeasible', error.message);
    if (error instanceof InputError) return noCapacity('invalid', error.message.replaceAll('\n', '; '));
    if (error instanceof SolverError) return noCapacity('failed', `The solver failed: ${error.message}`);
    throw error;
  }
}

// Any other error is a fault of ours. It ends the thread, and with it the sweep.
parentPort!.on('message', (question: Question) => void answer(question).then((a) => parentPort!.postMessage(a)));
