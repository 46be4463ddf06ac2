import { describe, expect, it } from 'vitest';
import { defineCase, InfeasibleError, powerFlow, replay, solve, type CaseInput } from '../../src/index.js';
import { bus } from '../support/parts.js';
import { islandCase } from '../support/random-case.js';
import { small } from '../support/small-cases.js';

/** Bus 2 has a load of 1 MW and the station, and only an SOP of 4 MVA. Over the six hours a free MW hosts 200 EVs. */
const island = (qMvar: number, changes: Partial<CaseInput> = {}, warnings: string[] = []) =>
  defineCase(
    {
      ...small(),
      buses: [bus(1), bus(2, 1, qMvar)],
      lines: [],
      sops: [{ from: 1, to: 2, mva: 4, loss: 0.02, voltagePu: 1.03 }],
      stations: [{ id: 'A', node: 2, bus: 2 }],
      ...changes,
    },
    { onWarning: ({ message }) => warnings.push(message) },
  );

/** The converter that draws is full at P = 4 · 0.98, and P + 0.02 · √(P² + Q²) of the other may take all that. */
function deliveredMw(qMvar: number) {
  let mw = 4;
  for (let step = 0; step < 20; step++) mw = Math.min(Math.sqrt(16 - qMvar ** 2), 3.92 - 0.02 * Math.hypot(mw, qMvar));
  return mw;
}

describe.each(['fast', 'nested'] as const)('an island, by %s', (method) => {
  it.each([0, 2, -2])('gets what its SOP can deliver beside %d Mvar', async (qMvar) => {
    const { capacity, upperBound, binding, plan, operation } = await solve(island(qMvar), { method });
    const expected = 200 * (deliveredMw(qMvar) - 1);
    expect(Math.abs(capacity - expected)).toBeLessThanOrEqual(0.002 * expected + 1);
    expect(upperBound).toBeGreaterThanOrEqual(Math.floor(expected));
    expect(binding).toMatchObject([{ kind: 'sop', limit: 'mva' }]);
    expect(plan.sops[0].toMvar[0]).toBeCloseTo(qMvar, 9);
    expect(operation.buses[1].voltagePu[0]).toBe(1.03);
  });

  it('is limited by the substation that it draws on', async () => {
    const study = island(0, { substations: [{ bus: 1, voltagePu: 1.05, pMaxMw: 3 }] });
    const { capacity, binding, evsPerPercentLoad } = await solve(study, { method });
    expect(Math.abs(capacity - 200 * ((3 * 0.98) / 1.02 - 1))).toBeLessThanOrEqual(1.5);
    expect(binding).toMatchObject([{ kind: 'substation' }]);
    expect(evsPerPercentLoad).toBeCloseTo(2, 1);
  });
});

it('warns that the SOP is the only supply, and refuses one that is too small', async () => {
  const warnings: string[] = [];
  const study = island(0, { sops: [{ from: 1, to: 2, mva: 0.9 }] }, warnings);
  expect(warnings).toContain('bus "2" has no line to a substation, so SOP 1-2 is the only supply');
  await expect(solve(study)).rejects.toThrow('SOP 1-2 is too small to supply its island');
});

it('fails the replay of a plan whose SOP misses the need', async () => {
  const { plan, case: study } = await solve(island(1));
  const sops = [{ ...plan.sops[0], toMvar: plan.sops[0].toMvar.map(() => 0.9) }];
  expect(
    replay(study, { ...plan, sops })
      .violations.map(({ message }) => message)
      .join(),
  ).toContain('misses the need');
});

it('has a power flow in which the substation supplies the island and both losses', () => {
  const { substations, sops } = powerFlow(island(0));
  expect(sops[0].toMw).toBe(1);
  expect(substations).toMatchObject([{ pMw: expect.closeTo(1.02 / 0.98, 9) }]);
});

it('gives random islands, some of which export, a verified plan below its bound', async () => {
  let solved = 0;
  for (let seed = 200; seed < 224; seed++) {
    const result = await solve(islandCase(seed)).catch((error) => {
      if (!(error instanceof InfeasibleError)) throw error;
    });
    if (!result) continue;
    expect(result, `seed ${seed}`).toMatchObject({ verified: true, status: 'converged' });
    expect(result.upperBound).toBeGreaterThanOrEqual(result.capacity);
    solved++;
  }
  expect(solved).toBeGreaterThan(20);
});
