import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { solve } from '../../../src/solve/solve.js';
import { loadCase } from '../../../src/io/case/load.js';
import { InputError } from '../../../src/errors.js';
import { saveResult, verifyResult } from '../../../src/index.js';
import { scratch } from '../../studies/support.js';
import { describeShared, shared } from '../../support/needs.js';
import { flat, FLEET, mixed, nested, small, twoRoutes } from '../../support/small-cases.js';

const expectNear = (capacity: number, exact: number) =>
  expect(Math.abs(capacity - exact), `${capacity} against ${exact}`).toBeLessThanOrEqual(0.002 * exact + 1);

describeShared('nested on the cases solved by hand', () => {
  it('finds each capacity', async () => {
    const rows = readFileSync(shared('cases/by-hand/expected.csv'), 'utf8').trim().split('\n').slice(1);
    expect(rows).toHaveLength(13);
    for (const [name, capacity] of rows.map((row) => row.split(','))) {
      const result = await nested(await loadCase(shared(`cases/by-hand/${name}`)));
      expect(result.status, name).toBe('converged');
      expectNear(result.capacity, Number(capacity));
    }
  });
});

describe('nested', () => {
  it('fills a substation, and prices its limit', async () => {
    const { capacity, binding, costs } = await nested(small());
    expect(capacity).toBe(800);
    expect(binding).toMatchObject([{ kind: 'substation', element: '1', limit: 'p_max_mw' }]);
    expect(binding[0].shadowPrice).toBeCloseTo(200, 3);
    expect(costs.purchase).toBeCloseTo(36_000, 1);
  });

  it.each([4, 2, 1, 2.5])('balances two routes with a BPR power of %s', async (power) => {
    const { study, capacity } = twoRoutes(power);
    const result = await nested(study);
    expectNear(result.capacity, capacity);
    expect(result.status).toBe('converged');
    expect(result.binding[0]).toMatchObject({ kind: 'road', element: '1-2' });
  });

  it.each([{ bigM: true }, { bigM: true, literalBoxes: true }])('balances them with %o', async (options) => {
    const { study, capacity } = twoRoutes();
    expectNear((await nested(study, options)).capacity, capacity);
  });

  it.each([
    // The one hour with 1 MW to spare takes 1000 / 30 EVs, and the band lets that be 1 − β of a sixth of all.
    [0, 200],
    [0.2, 250],
    // Each hour is filled: (5 · 4000 + 1000) / 30.
    ['free', 700],
  ] as const)('moves demand with a flexibility of %s', async (demandFlexibility, capacity) => {
    const study = small({
      fleet: { ...FLEET, demandFlexibility },
      profiles: { series: { load: [1, 1, 1.5, 1, 1, 1], ev: flat(1), tariff: flat(0.6) } },
    });
    expectNear((await nested(study, {}, { traffic: false })).capacity, capacity);
  });

  it('charges in the cheap hour when it can', async () => {
    const study = small({
      fleet: { ...FLEET, modes: { adjustable: 1 } },
      stations: [{ id: 'A', node: 2, bus: 1, chargers: 50 }],
      profiles: { series: { load: flat(1), ev: [1, 0, 0, 0, 0, 0], tariff: [1, 0.2, 1, 1, 1, 1] } },
    });
    const { capacity, operation } = await nested(study, {}, { traffic: false });
    expect(capacity).toBe(50);
    expect(operation.stations[0].netKw[1]).toBeCloseTo(1500, 3);
  });

  it.each([
    { balance: 'vehicle' },
    { balance: 'pooled' },
    { tti: 1.15 },
    { set: { 'fleet.demandFlexibility': 0.3 } },
    { tti: 1.15, set: { 'fleet.demandFlexibility': 'free' } },
  ] as const)('agrees with the fast method given %o', async (settings) => {
    const [ours, fast] = [
      await nested(mixed(), {}, settings),
      await solve(mixed(), { ...settings, upperBound: false }),
    ];
    expect(ours.status).toBe('converged');
    expect(Math.abs(ours.capacity - fast.capacity)).toBeLessThanOrEqual(0.005 * fast.capacity + 1);
  });

  it('closes each gap only with its own layer, and says so', async () => {
    for (const [sbt, itlc] of [
      [false, false],
      [true, false],
      [false, true],
      [true, true],
    ]) {
      const { gaps, status, verified, history } = await nested(mixed(), { sbt, itlc });
      expect([gaps!.envelope < 0.004, gaps!.cone < 0.004]).toEqual([sbt, itlc]);
      expect(status).toBe(sbt && itlc ? 'converged' : 'iteration-limit');
      expect(verified).toBe(true);
      const layers = ['relaxation', ...(sbt ? ['sbt'] : []), ...(itlc ? ['itlc'] : [])];
      expect([...new Set(history!.map(({ layer }) => layer))]).toEqual(layers);
    }
  });

  it('closes the cone with a loss penalty alone', async () => {
    expect((await nested(mixed(), { sbt: false, itlc: false, lossPenalty: 1 })).gaps!.cone).toBeLessThan(0.05);
  });

  it('returns a verified plan at an iteration limit and at a time limit', async () => {
    const cut = await nested(mixed(), { maxIterations: 2 });
    expect([cut.status, cut.history!.length, cut.verified]).toEqual(['iteration-limit', 2, true]);
    const late = await nested(mixed(), {}, { timeLimitSeconds: 1e-6 });
    expect([late.status, late.history!.length, late.verified]).toEqual(['time-limit', 1, true]);
  });

  it('lets nobody switch if a large case has no time for its first iteration', async () => {
    const late = await nested(await loadCase('bench/cases/town-24'), {}, { timeLimitSeconds: 1e-6 });
    expect([late.status, late.history, late.verified, late.plan.transfers]).toEqual(['time-limit', [], true, []]);
    const unpriced = await solve({ ...late.case, pricing: undefined }, { leastCost: false, upperBound: false });
    expect(Math.abs(late.capacity - unpriced.capacity)).toBeLessThanOrEqual(0.01 * unpriced.capacity);
    const out = scratch();
    await saveResult(late, out);
    expect((await verifyResult(out)).violations).toEqual([]);
  });

  it('can be cancelled', async () => {
    const stop = new AbortController();
    const onProgress = ({ stage }: { stage: string }) => stage === 'sbt' && stop.abort(new Error('enough'));
    await expect(nested(mixed(), {}, { signal: stop.signal, onProgress })).rejects.toThrow('enough');
  });

  it('hosts nobody where there is no room, and refuses a case with no limit', async () => {
    expect((await nested(small({ substations: [{ bus: 1, voltagePu: 1.05, pMaxMw: 6 }] }))).capacity).toBe(0);
    const open = small({ substations: [{ bus: 1, voltagePu: 1.05 }] });
    await expect(nested(open, {}, { traffic: false })).rejects.toThrow(/nothing limits/i);
  });

  it('solves a day that stands only with an SOP close to its rating', async () => {
    // Bus 1 lacks 0.96 MW and 0.25 Mvar, which is 0.992 of the SOP's 1 MVA.
    const study = small({
      buses: [
        { id: 1, pMw: 6, qMvar: 1 },
        { id: 2, pMw: 6, qMvar: 0 },
      ],
      lines: [],
      substations: [
        { bus: 1, voltagePu: 1, pMaxMw: 5.04, qMaxMvar: 0.75 },
        { bus: 2, voltagePu: 1, pMaxMw: 10 },
      ],
      sops: [{ from: 2, to: 1, mva: 1, loss: 0 }],
      stations: [{ id: 'A', node: 2, bus: 2 }],
    });
    expectNear((await nested(study)).capacity, 200 * (4 - 0.96));
  });

  it('curtails a generator where false losses would hold the voltage down', async () => {
    const study = small({
      lines: [{ from: 1, to: 2, rOhm: 1, xOhm: 5 }],
      grid: { baseKv: 10, voltageMin: 0.9, voltageMax: 1.055 },
      generators: [{ bus: 2, pMw: 2 }],
    });
    // V₂ = 1.055 where V₂⁴ − (V₁² + 2rP)·V₂² + (r² + x²)·P² = 0, per unit; the line loses r·P²/V₂².
    const [v1, v2, r, z2] = [1.05 ** 2, 1.055 ** 2, 0.01, 0.0026];
    const p = (r * v2 - Math.sqrt((r * v2) ** 2 - z2 * v2 * (v2 - v1))) / z2;
    expectNear((await nested(study)).capacity, 200 * (4 + p - (r * p * p) / v2));
  });

  it.each([
    [{ alpha: 0.5 }, /alpha must be above 0 and below 0.5/],
    [{ gapTolerance: 0 }, /gapTolerance must be a fraction/],
    [{ maxIterations: 1.5 }, /whole number/],
    [{ lossPenalty: NaN }, /at least 0/],
    [{ sbt: 'no' }, /true or false/],
    [{ alfa: 0.3, bigm: true }, /no option "alfa"/],
  ])('refuses %o', async (options, message) => {
    const error = await nested(small(), options as never).catch((thrown: unknown) => thrown);
    expect(error).toBeInstanceOf(InputError);
    expect((error as Error).message).toMatch(message);
  });

  it('refuses the big-M equilibrium on a large case', async () => {
    await expect(nested(await loadCase('paper-56'), { bigM: true })).rejects.toThrow(/binaries/);
  });
});
