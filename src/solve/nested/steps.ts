import type { Case } from '../../case/types.js';
import { InputError } from '../../errors.js';
import { completeResult } from '../complete.js';
import { prepare } from '../prepare.js';
import type { NestedIteration, Result } from '../../result/types.js';
import type { SolveOptions } from '../solve.js';
import { NestedAlgorithm } from './algorithm.js';

/** The nested algorithm, one iteration at a time. */
export interface NestedSteps {
  /** The iterations so far. */
  readonly history: readonly NestedIteration[];
  /** What the next step will tighten; undefined once the algorithm has ended. */
  readonly next: NestedIteration['layer'] | undefined;
  /** Runs one iteration and returns it, or undefined once the algorithm has ended. */
  step(): Promise<NestedIteration | undefined>;
  /** Runs the iterations that are left and returns the verified result. Later calls return the same result. */
  finish(): Promise<Result>;
  /** As `finish`, but from the last iterate, however wide its gaps are. */
  stop(): Promise<Result>;
  /** Frees the model. `finish` and `stop` do so too, and `history` stays. */
  dispose(): void;
}

/** Checks a case and prepares the paper's algorithm for stepping. The options are those of `solve`. */
export async function startNested(
  study: Case,
  options: Omit<SolveOptions, 'method' | 'start' | 'leastCost'> = {},
): Promise<NestedSteps> {
  const { system, run, completion } = await prepare(study, { ...options, method: 'nested' });
  let algorithm: NestedAlgorithm | undefined = new NestedAlgorithm(system, options.nested ?? {});
  const { history } = algorithm;
  let result: Result | undefined;
  let queue: Promise<unknown> = Promise.resolve();
  // Calls that were not awaited take their turn, since each starts from the state that the one before leaves.
  const inTurn = <T>(work: () => Promise<T>): Promise<T> => {
    const turn = queue.then(work).finally(() => run.begin('waiting'));
    queue = turn.catch(() => undefined);
    return turn;
  };
  const end = (iterate: boolean): Promise<Result> =>
    inTurn(async () => {
      if (result) return result;
      if (!algorithm) throw new InputError('These steps have been disposed of. Call startNested again.');
      const outcome = await algorithm.finish(run, iterate);
      result = await completeResult(system, outcome, completion, run);
      algorithm = undefined;
      return result;
    });
  run.begin('waiting');
  return {
    get history(): readonly NestedIteration[] {
      return [...history];
    },
    get next(): NestedSteps['next'] {
      return algorithm?.next;
    },
    step: () => inTurn(async () => algorithm?.step(run)),
    finish: () => end(true),
    stop: () => end(false),
    dispose: () => void (algorithm = undefined),
  };
}
