import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { describe, expect, it } from 'vitest';
import { reordered } from '../../bench/towns.js';
import { InfeasibleError, loadCase, solve } from '../../src/index.js';
import { hardCase } from '../support/random-case.js';

const detours = (name: string) => fileURLToPath(new URL(`../../bench/cases/detours/${name}`, import.meta.url));

/** The best plans that an independent search found. The benchmark runs every row in five orders, and certifies it. */
const rows = readFileSync(detours('expected.csv'), 'utf8')
  .trim()
  .split(/\r?\n/)
  .slice(1)
  .map((row) => row.split(','))
  .map(([name, tti, , best]) => ({ name, tti: Number(tti), best: Number(best) }));

describe('towns whose drivers must be steered round full roads', () => {
  it.each(rows)(
    '$name at TTI $tti reaches 98% of $best with its rows shuffled and renamed',
    async ({ name, tti, best }) => {
      const { capacity, upperBound } = await solve(reordered(await loadCase(detours(name)), best), {
        tti,
        leastCost: false,
      });
      expect(capacity).toBeGreaterThanOrEqual(0.98 * best);
      expect(upperBound).toBeGreaterThanOrEqual(Math.max(best, capacity));
    },
  );

  it('certifies a capacity that the quick bound leaves open, and stays above the best plan known', async () => {
    const study = await loadCase(detours('town-41'));
    const stages = new Set<string>();
    const result = await solve(study, { tti: 1.3, certify: true, onProgress: ({ stage }) => stages.add(stage) });
    expect((await solve(study, { tti: 1.3 })).upperBound).toBeGreaterThan(1.1 * result.capacity);
    expect(result.certified).toBe(true);
    expect(result.upperBound).toBeGreaterThanOrEqual(5998);
    expect(result.upperBound).toBeLessThanOrEqual(1.02 * result.capacity);
    expect(stages).toContain('certify');
  });

  it('keeps the plan and what is proven, and says so, when the time limit comes first', async () => {
    const result = await solve(await loadCase(detours('town-43')), { tti: 1.3, certify: 1e-4, timeLimitSeconds: 3 });
    expect(result).toMatchObject({ verified: true, certified: false });
    expect(result.warnings.join()).toContain('not certified to 0.01%. The time limit came first');
  });
});

const attempt = (...request: Parameters<typeof solve>) =>
  solve(...request).catch((error: unknown) => (error instanceof InfeasibleError ? undefined : Promise.reject(error)));

describe('random cases', () => {
  it.each(['link', 'trip', 'network'] as const)(
    'never certify a bound below a verified plan, by the TTI of each %s',
    async (ttiOf) => {
      let tightened = 0;
      for (let seed = 200; seed < 220; seed++) {
        const base = hardCase(seed);
        const study = {
          ...base,
          roads: { ...base.roads, ttiOf },
          links: base.links.map((link) => ({ ...link, ttiMax: ttiOf === 'link' ? link.ttiMax : undefined })),
        };
        const quick = await attempt(study);
        if (!quick) continue;
        const { capacity, upperBound } = await solve(study, { certify: 1e-3, timeLimitSeconds: 4 });
        expect(upperBound, `seed ${seed}`).toBeGreaterThanOrEqual(Math.max(capacity, quick.capacity));
        tightened += Number(upperBound! < quick.upperBound!);
      }
      expect(tightened).toBeGreaterThan(0);
    },
  );

  it('never gain more than 2% by losing their SOPs, their pricing or headroom on their roads', async () => {
    let losses = 0;
    for (let seed = 300; seed < 340; seed++) {
      const study = hardCase(seed);
      const quiet = { upperBound: false, leastCost: false };
      const whole = await attempt(study, quiet);
      // With no allowance a full road admits no EV, and the few that a solve reports fit only into its tolerance.
      if (!whole || study.roads.ttiAllowance === 0) continue;
      for (const less of [{ sopMva: 0 }, { pricing: false }, { tti: 1 + 0.7 * (study.roads.ttiMax - 1) }]) {
        const capacity = (await attempt(study, { ...quiet, ...less }))?.capacity ?? 0;
        expect(capacity, `seed ${seed} ${JSON.stringify(less)}`).toBeLessThanOrEqual(1.02 * whole.capacity + 1);
        losses += Number(capacity < 0.98 * whole.capacity);
      }
    }
    expect(losses).toBeGreaterThan(10);
  });
});
