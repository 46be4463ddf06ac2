import { total } from '../../lists.js';

export interface Weighted {
  /** Null counts as hosting nothing. */
  readonly capacity: number | null;
  readonly weight: number;
}

/** Nine of ten equal weights must count as 0.9, whatever their sum rounds to. */
const ROUNDING = 1e-9;
/** The chance that the quantile lies below its interval, and likewise above. */
const TAIL = 0.025;

/** Whether these scenarios have at least that part of the total weight, which is 1. */
export const haveWeight = (scenarios: readonly { readonly weight: number }[], confidence: number): boolean =>
  total(scenarios.map(({ weight }) => weight)) >= confidence - ROUNDING;

/** The largest capacity that scenarios of this much weight reach. Null if too few of them have a capacity at all. */
export function capacityAt(scenarios: readonly Weighted[], confidence: number): number | null {
  const solved = scenarios.filter(({ capacity, weight }) => capacity !== null && weight > 0);
  let reached = 0;
  for (const { capacity, weight } of solved.sort((a, b) => b.capacity! - a.capacity!))
    if ((reached += weight) >= confidence - ROUNDING) return capacity;
  return null;
}

/** The largest k such that fewer than k successes in so many trials have a chance of at most `TAIL`. */
function rankBelow(trials: number, chance: number): number {
  // In logarithms, since the first terms underflow for many trials.
  let [logTerm, sum] = [trials * Math.log1p(-chance), 0];
  for (let k = 0; ; k++) {
    if ((sum += Math.exp(logTerm)) > TAIL) return k;
    logTerm += Math.log(((trials - k) * chance) / ((k + 1) * (1 - chance)));
  }
}

/** The fewest draws that give an interval: then all of them fall on one side of the quantile with a chance of at most 2.5%. */
export const drawsNeeded = (confidence: number): number =>
  confidence < 1 ? Math.ceil(Math.log(TAIL) / Math.log(Math.max(confidence, 1 - confidence))) : Infinity;

/**
 * Two order statistics of independent draws that hold the true capacity at that confidence between them, with a chance of
 * at least 95%. The number of draws below it is binomial, whatever their distribution. Null for too few draws.
 */
export function quantileInterval(capacities: readonly number[], confidence: number): [number, number] | null {
  const count = capacities.length;
  if (count < drawsNeeded(confidence)) return null;
  const sorted = capacities.toSorted((a, b) => a - b);
  const [below, above] = [1 - confidence, confidence].map((chance) => Math.max(1, rankBelow(count, chance)));
  return [sorted[below - 1], sorted[count - above]];
}
