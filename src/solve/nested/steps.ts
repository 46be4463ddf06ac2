import type { Case } from '../../case/types.js';
import { InputError } from '../../errors.js';
import type { NestedIteration, Result } from '../../result/types.js';
import type { SolveOptions } from '../options.js';
import { prepare } from '../prepare.js';
import { iterate, nextLayer, paperModel } from './algorithm.js';
import type { Point } from './capacity-model.js';
import { completePlan, planWithoutTransfers } from './complete-plan.js';
import { historyOf } from './layers.js';
import { nestedSettings } from './options.js';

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
  const settings = nestedSettings(options.nested ?? {});
  const prepared = await prepare(study, { ...options, method: 'nested' });
  const { run } = prepared;
  run.begin('relaxation');
  const model = paperModel(prepared, settings);
  let [point, result]: [Point?, Result?] = [];
  let [history, hasEnded, isDisposed] = [[] as NestedIteration[], false, false];
  const next = (): NestedSteps['next'] => (hasEnded ? undefined : nextLayer(point, settings));
  const step = async (): Promise<NestedIteration | undefined> => {
    const solved = next() && (await iterate(model, point, settings));
    hasEnded ||= !solved;
    if (!solved) return undefined;
    history = historyOf((point = solved));
    const [envelope, cone] = [point.gaps.envelope, point.gaps.cone].map((gap) => `${(100 * gap).toFixed(2)}%`);
    run.report(`iteration ${history.length}: envelope gap ${envelope}, cone gap ${cone}`, point.vehicles);
    return history.at(-1);
  };
  const dispose = (): void => void ([point, hasEnded, isDisposed] = [undefined, true, true]);
  let queue: Promise<unknown> = Promise.resolve();
  // Calls that were not awaited take their turn, since each starts from the state that the one before leaves.
  const inTurn = <T>(work: () => Promise<T>): Promise<T> => {
    const turn = queue.then(work).finally(() => run.begin('waiting'));
    queue = turn.catch(() => undefined);
    return turn;
  };
  const end = (goesOn: boolean): Promise<Result> =>
    inTurn(async () => {
      if (result) return result;
      if (isDisposed) throw new InputError('These steps have been disposed of. Call startNested again.');
      while ((goesOn || !point) && (await step()));
      result = await (point ? completePlan(point, settings) : planWithoutTransfers(model));
      dispose();
      return result;
    });
  run.begin('waiting');
  return {
    get history(): readonly NestedIteration[] {
      return [...history];
    },
    get next(): NestedSteps['next'] {
      return next();
    },
    step: () => inTurn(step),
    finish: () => end(true),
    stop: () => end(false),
    dispose,
  };
}
