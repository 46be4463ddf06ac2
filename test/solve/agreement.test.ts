import { describe, expect, it } from 'vitest';
import { InfeasibleError, solve } from '../../src/index.js';
import { hardCase } from '../support/random-case.js';

// Even seeds have the vehicle balance and odd ones the pooled. About one in seven is overloaded with no EVs.
const seeds = (from: number, count: number) => Array.from({ length: count }, (_, k) => from + k);

/** Any error but an infeasible case would end the command with status 1. */
const attempt = (...request: Parameters<typeof solve>) =>
  solve(...request).catch((error: unknown) => (error instanceof InfeasibleError ? error : Promise.reject(error)));

describe('random cases with congestion, overloads and limits of all kinds', () => {
  it.each(seeds(0, 30))('seed %i gets the same verdict, capacity and cost from both methods', async (seed) => {
    const study = hardCase(seed);
    const [fast, nested] = [await attempt(study), await attempt(study, { method: 'nested' })];
    if (fast instanceof InfeasibleError || nested instanceof InfeasibleError) return expect(nested).toEqual(fast);
    expect(Math.abs(fast.capacity - nested.capacity)).toBeLessThanOrEqual(0.01 * fast.capacity + 1);
    for (const { upperBound } of [fast, nested]) {
      expect(upperBound).toBeGreaterThanOrEqual(Math.max(fast.capacity, nested.capacity));
    }
    // Each method keeps its own prices, and its own switches where roads are full, so only a case with no choice has one cost.
    const hasChoice = study.pricing !== undefined || study.fleet.demandFlexibility !== 0;
    const allowed = (hasChoice ? 0.02 : 0.002) + Math.abs(fast.capacity - nested.capacity) / Math.max(fast.capacity, 1);
    expect(Math.abs(nested.costs.total - fast.costs.total)).toBeLessThanOrEqual(allowed * Math.abs(fast.costs.total));
  });

  it('ends every one of a hundred more with a converged plan, or with the limit that no EVs already break', async () => {
    const verdicts = new Set<string>();
    for (const seed of seeds(100, 100)) {
      const outcome = await attempt(hardCase(seed), { upperBound: false });
      if (outcome instanceof InfeasibleError) expect(outcome.limit.margin, `seed ${seed}`).toBeGreaterThan(0);
      else expect(outcome.status, `seed ${seed}`).toBe('converged');
      verdicts.add(outcome instanceof InfeasibleError ? outcome.limit.kind : 'solved');
    }
    expect([...verdicts]).toEqual(expect.arrayContaining(['solved', 'road', 'substation']));
  });
});
