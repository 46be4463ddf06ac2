type Vector = readonly number[];

export interface Problem {
  readonly start: Vector;
  /** The misses, each in units of its tolerance. */
  readonly misses: (x: Vector) => Promise<Vector>;
  /** The nearest point that may be tried: within its range, and rounded. */
  readonly allowed: (x: Vector) => Vector;
  /** The step of each unknown for the first slopes, which is also its scale. */
  readonly probes: Vector;
  readonly maxSteps: number;
}

export const worst = (misses: Vector): number => Math.max(...misses.map(Math.abs));

/**
 * Broyden's method: finite differences once, then one evaluation a step. It returns the best point that it tried,
 * and stops at the first whose misses are all within 1, so a start that fits costs one evaluation and stays as it is.
 */
export async function broyden(problem: Problem): Promise<{ x: Vector; misses: Vector }> {
  const { start, allowed, probes, maxSteps } = problem;
  const evaluate = async (x: Vector): Promise<{ x: Vector; misses: Vector }> => ({
    x,
    misses: await problem.misses(x),
  });
  let best = await evaluate(start);
  if (worst(best.misses) <= 1) return best;

  // slopes[i][j] is the change of miss i for one probe of unknown j.
  const slopes = best.misses.map(() => start.map(() => 0));
  const learn = (from: typeof best, to: typeof best): void => {
    const step = to.x.map((value, j) => (value - from.x[j]) / probes[j]);
    slopes.forEach((row, i) => {
      const surprise = to.misses[i] - from.misses[i] - dot(row, step);
      step.forEach((length, j) => (row[j] += (surprise * length) / dot(step, step)));
    });
  };
  for (const j of start.keys()) {
    const [up, down] = [1, -1].map((sign) => allowed(start.with(j, start[j] + sign * probes[j])));
    learn(best, await evaluate(up[j] > start[j] ? up : down));
  }

  let last = best;
  for (let count = 0; count < maxSteps && worst(best.misses) > 1; count++) {
    const step = solveLinear(slopes, last.misses);
    const x = allowed(last.x.map((value, j) => value - step[j] * probes[j]));
    if (!step.every(Number.isFinite) || x.every((value, j) => value === last.x[j])) break;
    const next = await evaluate(x);
    learn(last, next);
    last = next;
    if (worst(next.misses) < worst(best.misses)) best = next;
  }
  return best;
}

function dot(a: Vector, b: Vector): number {
  return a.reduce((sum, value, k) => sum + value * b[k], 0);
}

/** Gauss-Jordan elimination with row pivoting. A singular matrix gives values that are not finite. */
function solveLinear(matrix: readonly Vector[], right: Vector): number[] {
  let rows = matrix.map((row, i) => [...row, right[i]]);
  for (const k of right.keys()) {
    const [pivot, ...rest] = rows.slice(k).sort((a, b) => Math.abs(b[k]) - Math.abs(a[k]));
    const unit = pivot.map((value) => value / pivot[k]);
    const cleared = (row: number[]): number[] => row.map((value, j) => value - row[k] * unit[j]);
    rows = [...rows.slice(0, k).map(cleared), unit, ...rest.map(cleared)];
  }
  return rows.map((row) => row[right.length]);
}
