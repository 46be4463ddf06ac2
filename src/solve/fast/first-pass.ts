import type { Run } from '../run.js';
import type { System } from '../../model/system.js';
import type { Master, Solved } from './master.js';

/** One for each thread. */
let last: { key: string; solutions: readonly Solved[] } | undefined;

/**
 * The first pass has no road rows, so it is the same at every TTI limit, and it is half of a solve. Its LP solutions are
 * kept, and played back if the next solve differs in that limit alone. The result is the same either way.
 *
 * Gives the function to call when the pass is over.
 */
export function rememberFirstPass(
  master: Master,
  { case: study, emptyFlows }: System,
  run: Run,
  isCold: boolean,
): () => void {
  // A time limit or a starting plan would make it another pass.
  const isRepeatable = isCold && run.secondsLeft === Infinity;
  const key = JSON.stringify([{ ...study, roads: { ...study.roads, ttiMax: 0 } }, emptyFlows.gap]);
  const tape = { solutions: isRepeatable && last?.key === key ? [...last.solutions] : [], position: 0 };
  master.tape = tape;
  return () => {
    master.dropTape();
    if (isRepeatable) last = { key, solutions: tape.solutions };
  };
}
