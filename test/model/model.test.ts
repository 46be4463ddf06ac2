import { describe, expect, it } from 'vitest';
import * as evhost from '../../src/index.js';
import { flat, FLEET, mixed, small, twoRoutes } from '../support/small-cases.js';

const { addDemand, addTraffic, addCharging, addGrid, addSops, addDevices, createModel, linear } = evhost;
const SECTIONS = [addDemand, addTraffic, addCharging, addGrid, addSops, addDevices];

async function modelOf(study: evhost.Case, sections = SECTIONS, settings: evhost.Settings = {}) {
  const model = await createModel(study, settings);
  for (const add of sections) add(model);
  return model;
}

describe('the public model', () => {
  it('hosts fewer EVs with each section', async () => {
    // One road that is full at 200·(0.5/0.15)^¼ an hour, 150 chargers for an hour each, and 4 MW for 30 kWh each.
    const study = small({
      links: [{ from: 1, to: 2, km: 10, minutes: 10, capacityPerHour: 200 }],
      stations: [{ id: 'A', node: 2, bus: 1, chargers: 150 }],
    });
    const model = await createModel(study);
    const found = [];
    for (const add of [addDemand, addTraffic, addCharging, addGrid]) {
      add(model);
      found.push((await model.solve()).vehicles);
    }
    expect(found).toEqual([1e8, 1200 * (0.5 / 0.15) ** 0.25, 900, 800].map((count) => expect.closeTo(count, 0)));
  });

  it('takes the grid and its devices in any order', async () => {
    const [forwards, backwards] = [SECTIONS, [addDevices, addSops, addGrid, addDemand, addCharging, addTraffic]];
    const [first, second] = [
      await (await modelOf(mixed(), forwards)).solve(),
      await (await modelOf(mixed(), backwards)).solve(),
    ];
    expect(second.vehicles).toBeCloseTo(first.vehicles, 3);
  });

  it('prints its counts, and any row with ids and times', async () => {
    const model = await modelOf(small());
    expect(model.counts()).toContainEqual({ family: 'active balance', variables: 0, rows: 12 });
    expect(String(model)).toMatch(/maximise N.*\n[^]* 6 {2}rows +voltage drop/);
    expect(model.names('voltage drop', '03:00').map((name) => model.format(name))).toEqual([
      'voltage drop[2, 03:00]:  v[2, 03:00] = v[1, 03:00] − 0.02 P[2, 03:00] − 0.02 Q[2, 03:00] + 0.0002 l[2, 03:00]',
    ]);
    expect(model.format('busMw[1, 03:00]')).toBe('busMw[1, 03:00] = 0.001 stationKw[A, 03:00]');
    expect(() => model.names('voltage drip')).toThrow(/did you mean "voltage drop"/);
  });

  it('gives values and duals by name', async () => {
    const model = await modelOf(small());
    model.require('cable')`${model.stationKw('A', '03:00')} <= 1500`;
    const point = await model.solve();
    expect([point.vehicles, point.value('stationKw[A, 03:00]'), point.dual('cable')]).toEqual(
      [300, 1500, 0.2].map((value) => expect.closeTo(value, 2)),
    );
  });

  it('takes a variable of your own, which stays through both layers', async () => {
    // A 1 MW generator beside the 4 MW that are spare: 1,000 EVs.
    const model = await modelOf(small());
    for (const time of model.case.profiles.times) {
      model.sum('busMw', ['1', time], linear`-${model.variable('diesel', [time], { max: 1 })}`);
    }
    const point = await evhost.addCurrentCuts(await evhost.tightenBoxes(await model.solve()).solve()).solve();
    expect([point.vehicles, point.dual('diesel[03:00]') >= 0]).toEqual([expect.closeTo(1000, 1), true]);
  });

  it.each(['vehicle', 'pooled'] as const)(
    'finds, with another objective, the least cost that solve gives (%s)',
    async (balance) => {
      const settings = { balance, traffic: false };
      const { capacity, costs } = await evhost.solve(mixed(), settings);
      const model = await modelOf(mixed(), SECTIONS, settings);
      model.require('hosted')`${model.vehicles} = ${capacity}`;
      model.minimise(model.sum('cost'));
      let point = await model.solve();
      for (let round = 0; round < 4; round++) point = await evhost.tightenBoxes(point).solve();
      expect(point.objective / costs.total).toBeCloseTo(1, 2.7);
    },
  );

  it('counts the needs between two multiples of a period at full power as one group, and no others', async () => {
    // Equally many need 4, 12 and 18 kWh at 10 kW, so 0, 2 and 8 kWh fall in their second hour, which has 1 MW to spare.
    const charger = { chargerKw: 10, chargeEfficiency: 1, dwellHours: 2, modes: { fixed: 0, adjustable: 1, v2g: 0 } };
    const study = small({
      fleet: { ...FLEET, ...charger, batteryKwh: 100, socStart: 0.5, socTarget: 0.52, kwhPerKm: 0.2 },
      links: [10, 50, 80].map((km, k) => ({ from: 3 + k, to: 2, km, minutes: 30, capacityPerHour: 1e5 })),
      evTrips: [3, 4, 5].map((origin) => ({ origin, station: 'A', share: 1 })),
      profiles: { series: { load: [1, 1.5, 1, 1, 1, 1], ev: [1, 0, 0, 0, 0, 0], tariff: flat(0.6) } },
    });
    const model = await modelOf(study, SECTIONS, { traffic: false });
    expect(model.names('need', 'from 00:00')).toHaveLength(2);
    expect((await model.solve()).vehicles).toBeCloseTo(300, 1);
  });

  it.each([1, -1])('takes up again what an earlier point left idle, with an objective of sense %i', async (sense) => {
    // The first point may not use the SOP. Once it may, the layers must find what a fresh model finds.
    const modelWith = async (isBlocked: () => boolean) => {
      const model = await modelOf(mixed(), SECTIONS, { traffic: false, pricing: false });
      model.change((each) => {
        if (isBlocked()) each.require('blocked')`${each.names('sopMva').map((name) => ({ name }))} <= 0`;
      });
      if (sense === 1) model.minimise(linear`-${model.vehicles}`);
      return model;
    };
    let isBlocked = true;
    const [free, first] = [
      await (await modelWith(() => false)).solve(),
      await (await modelWith(() => isBlocked)).solve(),
    ];
    expect(first.vehicles).toBeLessThan(0.98 * free.vehicles);
    isBlocked = false;
    let point = first;
    for (let round = 0; round < 6; round++) point = await evhost.tightenBoxes(point).solve();
    expect(point.vehicles / free.vehicles).toBeCloseTo(1, 2);
  });

  it('runs the nested loop as the method does', async () => {
    const model = await modelOf(mixed());
    let point = await evhost.solveRelaxation(model);
    while (!evhost.boxesAreTight(point) || point.gaps.cone >= 0.004) {
      point = await (evhost.boxesAreTight(point) ? evhost.addCurrentCuts : evhost.tightenBoxes)(point).solve();
    }
    const [own, method] = [await evhost.completePlan(point), await evhost.solve(mixed(), { method: 'nested' })];
    expect(own.history!.map(({ vehicles }) => vehicles)).toEqual(method.history!.map(({ vehicles }) => vehicles));
    expect([own.status, own.plan]).toEqual(['converged', method.plan]);
  });

  it('says what is wrong', async () => {
    const model = await createModel(twoRoutes().study);
    expect(() => addTraffic(model)).toThrow(/addDemand first/);
    addDemand(model);
    expect(() => addDemand(model)).toThrow(/already/);
    await expect(evhost.completePlan(await model.solve())).rejects.toThrow(/no prices/);
    model.require('never')`${model.vehicles} <= -1`;
    await expect(model.solve()).rejects.toThrow(evhost.InfeasibleError);
    model.require('early')`${model.substationMw('1', 0)} <= 1`;
    await expect(model.solve()).rejects.toThrow(/no "substationMw\[1, 00:00\]". Has its section been added/);
  });
});

it('solves with far fewer EVs than fill the roads', async () => {
  const model = await createModel(await evhost.loadCase('tutorial'), { pricing: false });
  for (const add of [addDemand, addTraffic, addCharging, addGrid]) add(model);
  expect((await model.solve()).vehicles).toBeGreaterThan(100);
  model.require('a small fleet')`${model.vehicles} <= 50`;
  expect((await model.solve()).vehicles).toBeCloseTo(50, 3);
});
