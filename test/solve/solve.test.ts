import { describe, expect, it } from 'vitest';
import { describeBinding } from '../../src/result/describe.js';
import { replay } from '../../src/verify/replay.js';
import { solve } from '../../src/solve/solve.js';
import { defineCase, type CaseInput } from '../../src/case/define.js';
import { loadCase } from '../../src/io/case/load.js';
import { InfeasibleError, InputError } from '../../src/errors.js';
import { BY_HAND, byHand } from '../support/by-hand.js';
import { randomCase } from '../support/random-case.js';

const tutorial = await loadCase('tutorial');
const changed = async (name: string, changes: Partial<CaseInput>) =>
  defineCase({ ...(await byHand(name)), ...changes });

describe('cases that can be solved by hand', () => {
  it.each(BY_HAND)('$name hosts $capacity', async ({ name, capacity }) => {
    const result = await solve(await byHand(name));
    expect(result).toMatchObject({ verified: true, status: 'converged' });
    expect(Math.abs(result.capacity - capacity)).toBeLessThanOrEqual(1);
    expect(result.upperBound).toBeGreaterThanOrEqual(Math.floor(capacity));
  });

  it.each([
    ['substation', 'substation', '1', 800],
    ['chargers', 'station', 'A', 3],
    ['road', 'road', '1-2', 600 / (4 * 0.15)],
  ])('%s is limited by %s %s, at %d EVs a unit', async (name, kind, element, shadowPrice) => {
    const [binding] = (await solve(await byHand(name))).binding;
    expect(binding).toMatchObject({ kind, element });
    expect(binding.shadowPrice / shadowPrice).toBeCloseTo(1, 2);
  });

  it('gives the costs and indices of a full substation', async () => {
    const { costs, indices } = await solve(await byHand('substation'));
    expect(costs).toEqual({ purchase: expect.closeTo(144_000, 1), loss: 0, total: expect.closeTo(144_000, 1) });
    expect(indices).toEqual({
      voltageDeviationPu: expect.closeTo(0.05, 9),
      lineLoadRate: null,
      substationLoadRate: expect.closeTo(1, 6),
    });
  });

  it('charges in the cheap hours once N is held', async () => {
    // 12.5 EVs an hour take 30 kWh each. Any 8 hours hold four at 0.2, good for 28 kWh; the other 2 kWh cost 1.
    const { profiles } = await byHand('chargers');
    const tariff = profiles.times.map((_, hour) => (hour % 2 === 0 ? 0.2 : 1));
    const { costs } = await solve(await changed('chargers', { profiles: { series: { ...profiles.series, tariff } } }));
    expect(costs.total).toBeCloseTo(6000 * 24 * 0.6 + 300 * (28 * 0.2 + 2), 0);
  });

  it('counts a generator and a station’s power limit', async () => {
    expect((await solve(await changed('substation', { generators: [{ bus: 1, pMw: 1 }] }))).capacity).toBe(4000);
    const stations = [{ id: 'A', node: 2, bus: 1, maxKw: 500 }];
    expect((await solve(await changed('substation', { stations }))).capacity).toBe(400);
  });

  it('moves demand within its band, or freely', async () => {
    // With no travel time, departures at 08:00 and 09:00 in the ratio 3 : 1 each draw 30 kW for an hour, out of 4 MW.
    const { profiles } = await byHand('delay');
    const ev = profiles.times.map((_, hour) => (hour === 8 ? 3 : Number(hour === 9)));
    const study = await changed('delay', { profiles: { series: { ...profiles.series, ev } } });
    const capacityAt = async (flexibility: unknown) =>
      (await solve(study, { traffic: false, set: { 'fleet.demandFlexibility': flexibility } })).capacity;
    expect(await capacityAt(0)).toBe(Math.floor(4000 / 30 / 0.75));
    expect(await capacityAt(0.2)).toBe(Math.floor(4000 / 30 / 0.7));
    expect(await capacityAt('free')).toBe(3200);
  });

  it('fills the tutorial’s direct road where the second route is still too slow', async () => {
    // At a TTI of 1.2 the road carries 200 · (0.2 / 0.15)^¼ an hour in 9.6 minutes. Prices send all EVs to the office, so
    // it has the fuel vehicles alone: 3 · N · 10% leave at 18:00 and 9% in the hour before, each cut by 1 + u / 2Δt.
    const { capacity, binding } = await solve(tutorial, { tti: 1.2 });
    const assigned = 3 * (0.1 + (0.09 + 0.07 * 0.068) * (9.2 / 129.2)) * (120 / 129.6);
    expect(capacity / ((200 * (0.2 / 0.15) ** 0.25) / assigned)).toBeCloseTo(1, 2);
    expect(describeBinding(binding[0])).toBe('Road Homes-Mall is at its travel time index limit of 1.2 at 18:00');
  });

  it('names the road when a TTI of 1 leaves room for nobody', async () => {
    const { capacity, binding } = await solve(tutorial, { tti: 1 });
    expect([capacity, ...new Set(binding.map(({ kind }) => kind))]).toEqual([0, 'road']);
  });
});

describe('random cases', () => {
  it.each([...Array(40).keys(), 89, 151, 214, 311, 2074, 2278, 3013])(
    'seed %i converges to a verified plan below its bound',
    async (seed) => {
      const study = randomCase(seed);
      const { capacity, upperBound, plan, status, binding } = await solve(study);
      expect(status).toBe('converged');
      expect(replay(study, JSON.parse(JSON.stringify(plan))).violations).toEqual([]);
      expect(upperBound).toBeGreaterThanOrEqual(capacity);
      expect(binding.length).toBeGreaterThan(0);
      const unpriced = await solve(study, { pricing: false, upperBound: false, leastCost: false });
      expect(capacity).toBeGreaterThanOrEqual(0.998 * unpriced.capacity - 1);
    },
  );
});

describe('a day that fails with no EVs', () => {
  const failure = (study: Parameters<typeof solve>[0]) => solve(study).catch((error: InfeasibleError) => error);
  const overloaded = { substations: [1, 3].map((bus) => ({ bus, voltagePu: 1.05, pMaxMw: bus === 1 ? 5.5 : 8 })) };

  it('names the substation, the period and the margin', async () => {
    const error = await failure(
      await changed('adjustable', { substations: [{ bus: 1, voltagePu: 1.05, pMaxMw: 9.5 }] }),
    );
    expect(error).toBeInstanceOf(InfeasibleError);
    expect(error).toMatchObject({
      limit: { kind: 'substation', element: '1', period: 19, margin: expect.closeTo(0.5, 9) },
    });
  });

  it('names the road', async () => {
    const error = await failure(
      await changed('road', { background: [{ origin: 1, destination: 2, vehiclesPerHour: 200 }] }),
    );
    expect(error).toMatchObject({
      limit: { kind: 'road', element: '1-2', margin: expect.closeTo(0.15 * 16 - 0.15, 6) },
    });
  });

  it('is feasible if an SOP can mend it, and not if the SOP is too small', async () => {
    const study = await changed('sop', overloaded);
    expect((await solve(study)).capacity).toBe(Math.floor((0.98 / 1.02 - 0.5) * 800));
    const error = await solve(study, { sopMva: 0.4 }).catch((error: InfeasibleError) => error);
    expect(error).toMatchObject({
      limit: { kind: 'substation', margin: expect.closeTo(0.5 - (0.4 * 0.98) / 1.02, 5) },
    });
  });

  it('is bad input if nothing limits N', async () => {
    const unlimited = changed('substation', { substations: [{ bus: 1, voltagePu: 1.05 }] });
    await expect(unlimited.then((study) => solve(study, { traffic: false }))).rejects.toThrow(InputError);
  });
});

describe('long runs', () => {
  it('gives the same result twice', async () => {
    const [first, second] = [await solve(tutorial), await solve(tutorial)];
    expect({ ...first, seconds: 0 }).toEqual({ ...second, seconds: 0 });
  });

  it('stops at an abort, with its reason', async () => {
    const controller = new AbortController();
    const stages: string[] = [];
    const onProgress = ({ stage }: { stage: string }) =>
      stages.push(stage) && stage === 'capacity' && controller.abort('enough');
    await expect(solve(tutorial, { signal: controller.signal, onProgress })).rejects.toBe('enough');
    expect(stages).toEqual(['set-up', 'capacity']);
  });

  it.each([tutorial, randomCase(107)])('returns a verified plan, marked, when time is up at once', async (study) => {
    const result = await solve(study, { timeLimitSeconds: 1e-9 });
    expect(result).toMatchObject({ status: 'time-limit', verified: true });
    expect(result.capacity).toBeGreaterThan(0);
  });

  it('never falls below a starting plan that verifies', async () => {
    const tight = await solve(tutorial, { tti: 1.2, upperBound: false });
    const hurried = await solve(tutorial, { start: tight.plan, timeLimitSeconds: 1e-9 });
    expect(hurried.capacity).toBeGreaterThanOrEqual(tight.capacity);
  });

  it('leaves nothing behind in the solver’s memory', async () => {
    const { loadSolver } = await import('../../src/lp/runtime.js');
    const [solver, study] = [await loadSolver(), await byHand('two-routes')];
    const { createModel } = solver;
    const models: { disposed: boolean }[] = [];
    Object.assign(solver, { createModel: () => models[models.push(createModel.call(solver)) - 1] });
    await solve(study);
    await solve(study, { signal: AbortSignal.timeout(5) }).catch(() => {});
    Object.assign(solver, { createModel });
    expect(models.length).toBeGreaterThan(2);
    expect(models.filter(({ disposed }) => !disposed)).toEqual([]);
  });
});
