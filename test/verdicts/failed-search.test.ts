import { beforeEach, expect, it, vi } from 'vitest';
import { solve, SolverError } from '../../src/index.js';
import { small } from '../support/small-cases.js';

/** Faults to put between the search and its answer. The case hosts 800. */
const faults = vi.hoisted(() => ({ replayPasses: Infinity, finishKeeps: Infinity }));
beforeEach(() => void Object.assign(faults, { replayPasses: Infinity, finishKeeps: Infinity }));

vi.mock('../../src/verify/replay.js', async (original) => {
  const real = await original<typeof import('../../src/verify/replay.js')>();
  const violations = [{ kind: 'line' as const, element: '1-2', excess: 1, message: 'line 1-2 melts' }];
  const replay: typeof real.replay = (study, plan) => ({
    ...real.replay(study, plan),
    ...(plan.vehicles > faults.replayPasses && { verified: false, violations }),
  });
  return { ...real, replay };
});

vi.mock('../../src/solve/finish/exact-plan.js', async (original) => {
  const real = await original<typeof import('../../src/solve/finish/exact-plan.js')>();
  const exactPlan: typeof real.exactPlan = (parts, candidate, ...rest) =>
    real.exactPlan(parts, { ...candidate, vehicles: Math.min(candidate.vehicles, faults.finishKeeps) }, ...rest);
  return { ...real, exactPlan };
});

it.each(['fast', 'nested'] as const)('%s fails if no plan near its N passes the replay', async (method) => {
  faults.replayPasses = 500;
  const error = await solve(small(), { method }).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(SolverError);
  expect(error.message).toMatch(/The search failed, so no capacity is given. It came to 800 EVs.*line 1-2 melts/);
});

it.each(['fast', 'nested'] as const)(
  '%s fails if next to nothing is left of its N, and warns if much is lost',
  async (method) => {
    faults.finishKeeps = 0;
    await expect(solve(small(), { method })).rejects.toThrow(/The search failed.*about 800 EVs.* has 0/);
    faults.finishKeeps = 600;
    const { capacity, status, warnings } = await solve(small(), { method });
    expect([capacity, status]).toEqual([600, 'iteration-limit']);
    expect(warnings.join()).toMatch(/may be well above this one. It came to about 800 EVs/);
  },
);

it('scales back by a vehicle or two without a word', async () => {
  faults.replayPasses = 799;
  const { capacity, status, warnings } = await solve(small());
  expect([capacity >= 797, status, warnings.join().includes('search')]).toEqual([true, 'converged', false]);
});
