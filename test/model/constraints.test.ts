import { describe, expect, it } from 'vitest';
import type { NestedModel } from '../../src/model/own-model.js';
import { InfeasibleError, InputError } from '../../src/errors.js';
import { replay, solve, type Case } from '../../src/index.js';
import { mixed, small } from '../support/small-cases.js';

describe.each(['fast', 'nested'] as const)('constraints of your own in %s', (method) => {
  const solved = (study: Case, options: { constraints: (model: NestedModel) => void }) =>
    solve(study, { method, ...options });

  it('names one that binds, keeps the bound above it, and saves it as data that the replay checks', async () => {
    // 1,500 kW at station A in one hour is a sixth of 300 EVs at 30 kWh each.
    const result = await solved(small(), {
      constraints: (m) => m.constrain('cable', [m.stationKw('A', 3)], { max: 1500 }),
    });
    expect(result.binding).toMatchObject([{ kind: 'constraint', element: 'cable', bound: 1500, times: ['03:00'] }]);
    expect(result.binding[0].shadowPrice).toBeCloseTo(300 / 1500, 3);
    expect(result.upperBound).toBeGreaterThanOrEqual(300);
    expect(result.upperBound).toBeLessThan(400);
    const constraints = JSON.parse(JSON.stringify(result.constraints));
    expect((await solve(small(), { constraints })).capacity).toBe(300);
    const { plan } = await solve(small());
    expect(replay(small(), plan, constraints).violations).toMatchObject([{ kind: 'constraint', element: 'cable' }]);
  });

  it('meets a least N that the first guess is far below', async () => {
    const roomy = small({ substations: [{ bus: 1, voltagePu: 1.05, pMaxMw: 46 }] });
    const result = await solved(roomy, { constraints: (m) => m.constrain('target', [m.vehicles], { min: 7000 }) });
    expect(result.capacity).toBe(8000);
  });

  it('limits the capacity by a station and by N', async () => {
    const cable = (m: NestedModel) => m.constrain('cable', [[2, m.stationKw('A', '03:00')]], { max: 3000 });
    expect((await solved(small(), { constraints: cable })).capacity).toBe(300);
    expect(
      (await solved(small(), { constraints: (m) => m.constrain('few', [m.vehicles], { max: 123 }) })).capacity,
    ).toBe(123);
  });

  it('holds every kind of variable in the final plan', async () => {
    const { plan, operation, capacity } = await solved(mixed(), {
      constraints(m) {
        m.constrain('SOP P', [m.sopMw('2-4', 'to', 0)], { min: 0.2, max: 0.2 });
        m.constrain('SOP Q', [m.sopMvar('2-4', 'from', 0)], { max: -0.1 });
        m.constrain('generator', [m.generatorMw('4', 1)], { max: 0.1 });
        m.constrain('substation P', [m.substationMw('1', 3)], { max: 3.6 });
        m.constrain('substation Q', [m.substationMvar('3', 5)], { max: 0 });
        m.constrain('line P', [m.lineMw('4-3', 2)], { min: -1.5 });
        m.constrain('line Q', [m.lineMvar('1-2', 1)], { max: 0.1 });
        m.constrain('voltage', [m.voltageSquaredPu('2', 4)], { min: 1.031 ** 2 });
      },
    });
    expect(capacity).toBeGreaterThan(50);
    expect(plan.sops[0].toMw[0]).toBeCloseTo(0.2, 4);
    expect(plan.sops[0].fromMvar[0]).toBeLessThan(-0.09999);
    expect(plan.generators[0].pMw[1]).toBeLessThan(0.10001);
    expect(operation.substations[0].pMw[3]).toBeLessThan(3.6004);
    expect(operation.substations[1].qMvar[5]).toBeLessThan(1e-4);
    expect(operation.lines[1].pMw[2]).toBeGreaterThan(-1.5002);
    expect(operation.lines[0].qMvar[1]).toBeLessThan(0.1001);
    expect(operation.buses[1].voltagePu[4]).toBeGreaterThan(1.0309);
  });

  it('keeps a rule between stations that only the drivers can meet', async () => {
    const study = small({
      links: [
        { from: 1, to: 2, km: 10, minutes: 10, capacityPerHour: 100 },
        { from: 1, to: 3, km: 10, minutes: 14, capacityPerHour: 100 },
      ],
      stations: [
        { id: 'A', node: 2, bus: 1 },
        { id: 'B', node: 3, bus: 1 },
      ],
      pricing: {
        charge: [1, 2],
        discharge: [1, 2],
        satisfactionMin: 0.6,
        weights: { price: 1, distance: 0, wait: 0, quality: 0 },
        distanceKm: 10,
        waitMinutes: 30,
      },
      profiles: { series: { load: [1, 1, 1, 1, 1, 1], ev: [2, 3, 4, 3, 2, 2], tariff: [1, 1, 1, 1, 1, 1] } },
    });
    const { capacity, operation } = await solved(study, {
      constraints: (m) =>
        m.periods.forEach((t) =>
          m.constrain('even', [m.stationKw('A', t), [-1, m.stationKw('B', t)]], { min: 0, max: 0 }),
        ),
    });
    // The peak hour takes at most a quarter of all EVs and has room for 4000 / 30.
    expect(capacity).toBeGreaterThanOrEqual(533);
    operation.stations[0].netKw.forEach((kw, t) => expect(kw / operation.stations[1].netKw[t]).toBeCloseTo(1, 3));
  });

  it('says when they cannot be met', async () => {
    const constraints = (m: NestedModel) => m.constrain('target', [m.vehicles], { min: 900 });
    const error = await solved(small(), { constraints }).catch((thrown: unknown) => thrown);
    expect(error).toBeInstanceOf(InfeasibleError);
    expect((error as Error).message).toContain('target');
  });

  it.each<[(m: NestedModel) => unknown, RegExp]>([
    [(m) => m.stationKw('Z', 0), /no station "Z"/],
    [(m) => m.substationMw(1 as never, 0), /in quotes/],
    [(m) => m.stationKw('A', 6), /no period 6/],
    [(m) => m.stationKw('A', '03:30'), /no period "03:30"/],
    [(m) => m.constrain('c', [m.vehicles], {}), /min, as max/],
    [(m) => m.constrain('c', [m.vehicles], { min: 2, max: 1 }), /at most max/],
    [(m) => m.constrain('c', [[NaN, m.vehicles]], { max: 1 }), /each term/],
    [(m) => m.constrain('c', [], { max: 1 }), /at least one term/],
    [async () => {}, /async/],
  ])('refuses a faulty one (%#)', async (constraints, message) => {
    const error = await solved(small(), { constraints }).catch((thrown: unknown) => thrown);
    expect(error).toBeInstanceOf(InputError);
    expect((error as Error).message).toMatch(message);
  });
});
