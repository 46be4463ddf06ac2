import { fileURLToPath } from 'node:url';
import { describe, expect, it } from 'vitest';
import { loadCase, solve } from '../../src/index.js';

import { descent } from '../../src/solve/master/descent.js';
import { Master } from '../../src/solve/master/master.js';
import { DESCENT } from '../../src/solve/tuning.js';
import { randomCase } from '../support/random-case.js';

describe('the method of multipliers', () => {
  it('finds the solution and the duals of a programme solved by hand', () => {
    // N vehicles charge 1 in the first period or 2 in the second, which have room for 3 and 4: N = 3 + 4 / 2.

    const [N, weight, first, second] = [0, 1, 2, 3];
    const master = new Master(4);
    master.costs[N] = -1;
    const scale = master.addColumn({ indices: [N], values: [1] }, { upper: 20 });
    const mix = master.addRow({ indices: [weight, N], values: [1, -1] }, { lower: 0, upper: 0 });
    const columns = [
      master.addColumn({ indices: [weight, first], values: [1, 1] }, { mix }),
      master.addColumn({ indices: [weight, second], values: [1, 2] }, { mix }),
    ];
    const rows = [first, second].map((index, k) => master.addRow({ indices: [index], values: [1] }, { upper: 3 + k }));
    for (let round = 0; round < 30; round++)
      master.solve(
        descent(scale, () => 1),
        'columns',
      );
    const near = (values: number[]) => values.map((value) => expect.closeTo(value, 5));
    expect([scale, ...columns].map(({ value }) => value)).toEqual(near([5, 3, 2]));
    expect(rows.map(({ dual }) => dual)).toEqual(near([-1, -0.5]));
    expect(master.shortfall).toBeLessThan(1e-5);
  });

  // Pools are never estimated.
  const seeds = Array.from({ length: 47 }, (_, k) => 200 + k).filter(
    (seed) => randomCase(seed).fleet.balance !== 'pooled',
  );
  it.each(seeds)('leads seed %i to the capacity and bound of the simplex method alone', async (seed) => {
    const solved = (leastSlots: number) => Object.assign(DESCENT, { leastSlots }) && solve(randomCase(seed));
    const [estimated, exact] = [await solved(0), await solved(Infinity)];
    expect(estimated.status).toBe('converged');
    expect(Math.abs(estimated.capacity - exact.capacity)).toBeLessThanOrEqual(0.005 * exact.capacity + 1);
    expect(estimated.upperBound).toBeGreaterThanOrEqual(exact.capacity);
    expect(estimated.upperBound).toBeLessThanOrEqual(1.03 * exact.upperBound! + 1);
  });
});

describe('the estimate of the least cost', () => {
  it('comes within 0.3% of the simplex method alone, and saves most of what that saves', async () => {
    const study = await loadCase(fileURLToPath(new URL('../../bench/cases/town-24', import.meta.url)));
    const solved = (denseSize: number, leastCost = true) =>
      Object.assign(DESCENT, { leastSlots: 48, denseSize }) && solve(study, { leastCost, upperBound: false });
    const [estimated, exact, any] = [await solved(0), await solved(Infinity), await solved(Infinity, false)];
    expect(estimated.capacity).toBe(exact.capacity);
    expect(estimated.costs.total).not.toBe(exact.costs.total);
    expect(estimated.costs.total).toBeLessThan(1.003 * exact.costs.total);
    expect(any.costs.total - estimated.costs.total).toBeGreaterThan(0.5 * (any.costs.total - exact.costs.total));
  });
});
