import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import * as evhost from '../../src/index.js';
import { bus, scratch, substation, village } from '../studies/support.js';
import { byHand } from '../support/by-hand.js';
import { randomCase } from '../support/random-case.js';
import { everything, small } from '../support/small-cases.js';

const { linear, loadCase, replay, reportHtml, saveResult, solve, verifyResult } = evhost;
type Editable = ReturnType<typeof JSON.parse>;
type Add = (model: evhost.NestedModel) => void;

async function paperLoop(study: evhost.Case, add: Add) {
  const model = await evhost.createModel(study);
  const { addDemand, addTraffic, addCharging, addGrid, addSops, addDevices } = evhost;
  for (const section of [addDemand, addTraffic, addCharging, addGrid, addSops, addDevices]) section(model);
  add(model);
  let point = await evhost.solveRelaxation(model);
  for (let step = 0; step < 40 && !(evhost.boxesAreTight(point) && point.gaps.cone < 0.004); step++)
    point = await (evhost.boxesAreTight(point) ? evhost.addCurrentCuts : evhost.tightenBoxes)(point).solve();
  return evhost.completePlan(point);
}

const WAYS = {
  fast: (study: evhost.Case, constraints: Add) => solve(study, { constraints }),
  nested: (study: evhost.Case, constraints: Add) => solve(study, { constraints, method: 'nested' }),
  'a model of your own': paperLoop,
};

/** Saves a result, and gives a function that verifies it after an edit. */
async function saved(result: evhost.Result) {
  const folder = join(scratch(), 'result');
  await saveResult(result, folder);
  expect(await verifyResult(folder)).toMatchObject({ verified: true, violations: [] });
  return async (edit: (result: Editable) => void) => {
    const copy = JSON.parse(readFileSync(join(folder, 'result.json'), 'utf8'));
    edit(copy);
    const file = join(folder, '..', 'edited.json');
    writeFileSync(file, JSON.stringify(copy));
    return (await verifyResult(file)).violations;
  };
}

/** A quick bound leaves travel times free, which costs it a percent or so. */
function expectBetween(bound: number | null, least: number, most: number) {
  expect(bound).toBeGreaterThanOrEqual(least);
  expect(bound).toBeLessThanOrEqual(most);
}

const diesel: Add = (model) => {
  const output = model.times.map((time) => model.variable('dieselMw', [time], { max: 1 }));
  model.times.forEach((time, t) => model.sum('busMw', ['1', time], linear`-${output[t]}`));
  model.require('fuel')`${output} <= 7.2`;
};

/** The station's substation has 4 MW to spare. SOPs can fetch 2, 0.3 and 0.5 MW more, at different losses. */
const sites = () =>
  village({
    buses: [bus('1', 6), bus('2'), bus('3', 6), bus('4', 6), bus('5', 6)],
    substations: [substation('1', 10), substation('3', 8), substation('4', 6.3), substation('5', 6.5)],
    sops: [
      { from: '1', to: '3', mva: 0, loss: 0.05 },
      { from: '1', to: '4', mva: 0.1, loss: 0.01 },
      { from: '1', to: '5', mva: 5, loss: 0.02 },
    ],
  });
const delivered = (mva: number, loss: number) => (mva * (1 - loss)) / (1 + loss);

describe.each(Object.entries(WAYS))('what a user adds, by %s', (_, solved) => {
  it('caps a station of the tutorial with require, and verify holds a saved plan to that', async () => {
    const tutorial = await loadCase('tutorial');
    const result = await solved(tutorial, (model) => {
      for (const time of model.times) model.require('cable', [time])`${model.stationKw('Mall', time)} <= 100`;
    });
    expect(Math.max(...result.operation.stations[0].netKw)).toBeLessThanOrEqual(100.01);
    expect(result.binding).toContainEqual(
      expect.objectContaining({ kind: 'constraint', element: 'cable', bound: 100 }),
    );
    // The case's own max_kw is another way to the same limit, but for discharging, which does not go so far.
    const stations = tutorial.stations.map((station, k) => (k === 0 ? { ...station, maxKw: 100 } : station));
    const same = await solve(evhost.defineCase({ ...tutorial, stations }));
    expect(result.capacity / same.capacity).toBeGreaterThan(0.99);
    expect(result.upperBound).toBeGreaterThanOrEqual(same.capacity);
    const { plan } = await solve(tutorial);
    const violations = await (await saved(result))((copy) => (copy.plan = plan));
    expect(violations).toContainEqual(expect.objectContaining({ kind: 'constraint', element: 'cable' }));
  });

  it('hosts 3,440 with a diesel set of 1 MW and 7.2 MWh a day', async () => {
    // (4 MW · 24 h + 7.2 MWh) / 30 kWh.
    const result = await solved(await byHand('substation'), diesel);
    expect([result.capacity, result.upperBound, result.status]).toEqual([3440, 3440, 'converged']);
    const fuel = result.binding.find(({ element }) => element === 'fuel')!;
    expect(evhost.describeBinding(fuel)).toBe('Constraint fuel is at its bound of 7.2');
    expect(fuel.shadowPrice).toBeCloseTo(1000 / 30, 1);
    const broken = await saved(result);
    const elements = async (edit: (copy: Editable) => void) => (await broken(edit)).map(({ element }) => element);
    expect(await elements((copy) => (copy.plan.variables[3].value += 0.2))).toContain('fuel');
    expect(await elements((copy) => (copy.plan.variables[3].value = 1.1))).toContain('dieselMw[03:00]');
    expect(await elements((copy) => (copy.plan.variables[3].value = 0))).toContain('1');
    expect(await elements((copy) => copy.plan.variables.pop())).toContain('dieselMw[23:00]');
    expect(await elements((copy) => copy.plan.variables.push({ name: 'more', value: 1 }))).toContain('more');
    expect((await solve(result.case, { constraints: JSON.parse(JSON.stringify(result.constraints)) })).capacity).toBe(
      3440,
    );
  });

  it('shares a budget among SOPs by their losses, and writes the sizes into the case', async () => {
    const result = await solved(sites(), (model) => {
      const sizes = model.case.sops.map(({ id }) => model.rating('sop', id, 'mva', { max: 2 }));
      model.require('budget')`${sizes} <= 1`;
    });
    expect(result.capacity).toBe(
      Math.floor(800 * (4 + delivered(0.2, 0.05) + delivered(0.3, 0.01) + delivered(0.5, 0.02))),
    );
    // With no budget, over 5,000 would fit.
    expectBetween(result.upperBound, result.capacity, 1.02 * result.capacity);
    expect(result.case.sops.map(({ mva }) => mva)).toEqual([0.2, 0.3, 0.5].map((mva) => expect.closeTo(mva, 1.5)));
    expect(result.case.sops.reduce((sum, { mva }) => sum + mva, 0)).toBeLessThanOrEqual(1 + 1e-6);
    for (const { kind, element, bound } of result.binding)
      if (kind === 'sop') expect(bound).toBe(result.case.sops.find(({ id }) => id === element)!.mva);
    expect((await solve(result.case)).capacity).toBe(result.capacity);
    expect(await (await saved(result))((copy) => (copy.case.sops[0].mva = 2))).toMatchObject([{ kind: 'constraint' }]);
  });

  it('builds one SOP if the budget allows one', async () => {
    const result = await solved(sites(), (model) => {
      const spent = model.case.sops.map(({ id }) => {
        const built = model.variable('built', [id], { max: 1, integer: true });
        const mva = model.rating('sop', id, 'mva', { max: 2 });
        model.require('site', [id])`${mva} <= 2 * ${built}`;
        return linear`300000 * ${built} + 200000 * ${mva}`;
      });
      model.require('budget')`${spent} <= 500000`;
    });
    expect(result.capacity).toBe(Math.floor(800 * (4 + delivered(1, 0.05))));
    expect(result.case.sops.map(({ mva }) => mva)).toEqual([expect.closeTo(1, 2), 0, 0]);
    expect(result.upperBound).toBeGreaterThanOrEqual(result.capacity);
    expect(reportHtml(result)).toMatch(/chosen sizes: SOP 1-3, rating (1|0\.99\d+) MVA; SOP 1-4, rating 0 MVA/);
    const half = (copy: Editable) => (copy.plan.variables.find(({ name }) => name === 'built[1-3]').value = 0.5);
    expect(await (await saved(result))(half)).toMatchObject([{ element: 'built[1-3]' }]);
  });

  it.each([
    [4000, 4000, 11],
    [4000.4, 4001, 6 + 4001 / 800],
  ])('finds the smallest substation for %d EVs, and proves it', async (target, capacity, mw) => {
    const result = await solved(village(), (model) => {
      model.require('target')`${model.vehicles} >= ${target}`;
      model.minimise(model.rating('substation', '1', 'p_max_mw', { max: 20 }));
    });
    expect(result.capacity).toBe(capacity);
    expect([result.case.substations[0].pMaxMw, result.objective!.value]).toEqual(
      [mw, mw].map((x) => expect.closeTo(x, 2.9)),
    );
    expectBetween(result.objective!.bound, 0.98 * mw, mw);
    expect(result.binding.find(({ element }) => element === 'target')!.shadowPrice).toBeCloseTo(1 / 800, 5);
    const violations = await (await saved(result))((copy) => (copy.objective.value = 10));
    expect(violations).toMatchObject([{ kind: 'record', element: 'objective' }]);
  });

  it.each([
    [500, 4800],
    [1000, 3200],
  ])('weighs EVs against a megawatt that costs %d of them', async (price, capacity) => {
    const result = await solved(village(), (model) => {
      const mw = model.rating('substation', '1', 'p_max_mw', { min: 10, max: 12 });
      model.maximise(linear`${model.vehicles} - ${price} * (${mw} - 10)`);
    });
    expect(result.capacity).toBe(capacity);
    expect(result.objective!.value).toBeCloseTo(capacity - price * (capacity / 800 - 4), -0.3);
    expect(result.objective!.bound).toBeGreaterThanOrEqual(result.objective!.value);
  });

  it('minimises the cost, with fuel of your own in it', async () => {
    // Diesel at 0.9 a kWh runs only in the two hours in which the tariff is 1.2. The 600 EVs draw 3 MW.
    const tariff = [0.6, 1.2, 0.6, 0.6, 1.2, 0.6];
    const study = small({ profiles: { series: { ...small().profiles.series, tariff } } });
    const result = await solved(study, (model) => {
      for (const time of model.times) {
        const output = model.variable('dieselMw', [time], { max: 1 });
        model.sum('busMw', ['1', time], linear`-${output}`);
        model.sum('cost', [], linear`900 * ${output}`);
      }
      model.require('hosted')`${model.vehicles} = 600`;
      model.minimise(model.sum('cost'));
    });
    expect(result.plan.variables!.map(({ value }) => value)).toEqual([0, 1, 0, 0, 1, 0]);
    const total = 9000 * 4 * 0.6 + 8000 * 2 * 1.2 + 1800;
    expect([result.costs.own, result.costs.total, result.objective!.value]).toEqual(
      [1800, total, total].map((x) => expect.closeTo(x, 0)),
    );
    expectBetween(result.objective!.bound, 0.98 * total, total);
    await saved(result);
  });

  it('sizes a battery, a station and its chargers', async () => {
    // The first of six hours has 3 MW to spare and the rest 4. Each MW hosts 200 EVs, each on one charger of 30 kW.
    const study = small({
      storage: [{ bus: 1, mw: 0.1, mwh: 0.1, chargeEfficiency: 1, dischargeEfficiency: 1 }],
      profiles: { series: { ...small().profiles.series, load: [7 / 6, 1, 1, 1, 1, 1] } },
    });
    const result = await solved(study, (model) => {
      const [mw, mwh] = (['mw', 'mwh'] as const).map((column) => model.rating('battery', '1', column, { max: 9 }));
      const kw = model.rating('station', 'A', 'max_kw', { max: 9000 });
      const chargers = model.rating('station', 'A', 'chargers', { max: 500 });
      model.require('target')`${model.vehicles} >= 700`;
      model.minimise(linear`${mw} + ${mwh} + ${kw} / 1000 + ${chargers} / 100`);
    });
    expect(result.case.storage![0]).toMatchObject({ mw: expect.closeTo(0.5, 2.9), mwh: expect.closeTo(0.5, 2.9) });
    expect(result.case.stations[0].maxKw).toBeCloseTo(3500, 0);
    expect(result.case.stations[0].chargers).toBe(Math.ceil(3500 / study.fleet.chargerKw));
    await saved(result);
  });

  it('takes constant loads, free variables, sums of your own and loads behind a meter', async () => {
    // Of 3 MW at the meter, a shop takes 0.5 and a panel gives 0.25.
    const result = await solved(small({ stations: [{ id: 'A', node: 2, bus: 1, maxKw: 3000 }] }), (model) => {
      for (const time of model.times) {
        const panel = model.variable('panelKw', [time], { min: -Infinity });
        model.require('sun', [time])`${model.sum('twice', [time], panel, panel)} >= -500`;
        model.sum('stationKw', ['A', time], 500, panel);
        model.sum('busMvar', ['1', time], linear`${model.stationKw('A', time)} / 3000`);
      }
    });
    expect(result.capacity).toBe(550);
    expect(result.operation.substations[0].qMvar[0]).toBeCloseTo(1, 2);
    await saved(result);
  });

  it('says when no whole choice meets the rows', async () => {
    const add: Add = (model) => model.require('odd')`2 * ${model.variable('x', [], { max: 3, integer: true })} = 3`;
    await expect(solved(small(), add)).rejects.toThrow(evhost.InfeasibleError);
  });
});

describe('additions', () => {
  it('are read by the replay as the master reads them, on every quantity', async () => {
    const study = everything();
    const names = ['N', 'cost', 'lineLossMw[03:00]', 'busMw[2, 03:00]', 'busMvar[4, 03:00]', 'chargersInUse[A, 03:00]'];
    names.push(
      'generatorMvar[4, 03:00]',
      'batteryMwh[2, 02:00]',
      'batteryChargeMw[2, 01:00]',
      'batteryDischargeMw[2, 03:00]',
    );
    const result = await solve(study, {
      constraints(model) {
        for (const [k, name] of names.entries())
          model.require(`copy ${k}`)`${model.variable('copy', [`${k}`], { min: -1e6, max: 1e6 })} = ${{ name }}`;
      },
    });
    const copies = result.plan.variables!.map(({ value }) => value);
    expect(copies[0]).toBeCloseTo(result.capacity, 2);
    expect(copies[1] / result.costs.total).toBeCloseTo(1, 3);
    expect(copies[2]).toBeCloseTo(result.operation.lines[0].lossMw[3] + result.operation.lines[1].lossMw[3], 4);
    expect(result.capacity / (await solve(study)).capacity).toBeCloseTo(1, 2);
    names.forEach((_, k) => {
      const variables = result.plan.variables!.with(k, { name: `copy[${k}]`, value: 1.01 * copies[k] + 0.01 });
      const { violations } = replay(study, { ...result.plan, variables }, result.constraints);
      expect(violations).toMatchObject([{ element: `copy ${k}` }]);
    });
  });

  it('are bounded branch by branch where they are integer', async () => {
    // Half of a second set would host 300 more, so the relaxation alone proves only 1,700.
    const result = await solve(small(), {
      constraints(model) {
        const sets = model.variable('sets', [], { integer: true });
        model.require('yard')`${sets} <= 1.5`;
        for (const time of model.times) model.sum('busMw', ['1', time], linear`-3 * ${sets}`);
      },
    });
    expect(result.capacity).toBe(1400);
    expectBetween(result.upperBound, 1400, 1600);
  });

  it.each<[Add, RegExp]>([
    [(m) => m.require('few')`${{ name: 'l[2, 03:00]' }} <= 1`, /row few cannot reach .* l\[2, 03:00\]/],
    [(m) => m.minimise(m.sum('penalty')), /objective cannot reach .* penalty/],
    [(m) => m.sum('lineMw', ['1-2', '03:00'], 1), /add to lineMw\[1-2, 03:00\] cannot reach/],
    [(m) => m.sum('busMW', ['1', '03:00'], 1), /add to busMW\[1, 03:00\] cannot reach/],
    [(m) => m.sum('busMw', ['9', '03:00'], 1), /no bus "9"/],
    [(m) => m.sum('busMw', ['1', '3:00 pm'], 1), /no period "3:00 pm"/],
    [(m) => m.sum('busMw', ['1', '03:00'], m.lineMw('1-2', 3)), /cannot take lineMw\[1-2, 03:00\]/],
    [(m) => m.variable('generatorMw', ['mine']), /uses the name generatorMw/],
    [(m) => m.variable('x', [], { min: 2, max: 1 }), /min at most max/],
    [(m) => m.rating('station', 'A', 'max_kw'), /needs a max/],
    [(m) => m.rating('sop', 'x', 'mva'), /no sop "x". Add the candidates/],
    [(m) => m.rating('line' as never, '1-2', 'max_amps' as never), /cannot be a variable/],
    [(m) => m.require('odd')`0 * ${m.vehicles} >= 1`, /row odd can never hold/],
    [(m) => m.maximise(m.variable('x')), /objective has no limit/],
  ])('are refused by name if they cannot be carried (%#)', async (constraints, message) => {
    const error = await solve(small(), { constraints }).catch((thrown: unknown) => thrown);
    expect(error).toBeInstanceOf(evhost.InputError);
    expect((error as Error).message).toMatch(message);
  });

  it('are kept by a sweep and by reinforce, which refuse what they cannot compare', async () => {
    const add: Add = (model) => {
      for (const time of model.times)
        model.sum('busMw', ['1', time], linear`-${model.variable('dieselMw', [time], { max: 1 })}`);
    };
    const swept = await evhost.sweep(small(), { vary: { tti: [1.2, 1.5] }, constraints: add, workers: 1 });
    expect(swept.points.map(({ capacity }) => capacity)).toEqual([1000, 1000]);
    const { limits } = await evhost.reinforce(small(), { constraints: add });
    expect(limits.find(({ element }) => element === 'dieselMw')).toMatchObject({ step: 0.1, gain: 20 });
    const aimed: Add = (model) => model.minimise(model.sum('cost'));
    await expect(evhost.sweep(small(), { vary: { tti: [1.2] }, constraints: aimed })).rejects.toThrow(
      /objective of your own/,
    );
    await expect(solve(small(), { constraints: aimed, certify: true })).rejects.toThrow(/objective of your own/);
    const rated: Add = (model) => void model.rating('substation', '1', 'p_max_mw');
    await expect(evhost.reinforce(small(), { constraints: rated })).rejects.toThrow(/cannot take your rating\[/);
  });

  it.each([0, 4, 31, 58, 86, 157])('agree with what the case itself can state, on seed %i', async (seed) => {
    const study = randomCase(seed);
    const { bus: at } = study.stations[0];
    const generators = [...study.generators, { id: 'diesel', bus: at, pMw: 0.3 }];
    const stated = await solve(evhost.defineCase({ ...study, generators }, { onWarning: () => {} }));
    const own = await solve(study, {
      constraints(model) {
        for (const time of model.times)
          model.sum('busMw', [at, time], linear`-${model.variable('d', [time], { max: 0.3 })}`);
      },
    });
    expect(Math.abs(own.capacity - stated.capacity)).toBeLessThanOrEqual(0.02 * stated.capacity + 1);
    expect(own.upperBound).toBeGreaterThanOrEqual(stated.capacity);
    // The least cost as an objective, against the cost stage of a plain solve.
    const vehicles = Math.floor(0.8 * (await solve(study)).capacity);
    const plain = await solve(study, {
      constraints: (model) => model.require('cap')`${model.vehicles} <= ${vehicles}`,
    });
    const { capacity, objective } = await solve(study, {
      constraints(model) {
        model.require('hosted')`${model.vehicles} = ${vehicles}`;
        model.minimise(model.sum('cost'));
      },
    });
    expect(capacity).toBe(vehicles);
    expectBetween(objective!.value, objective!.bound!, 1.002 * plain.costs.total);
  });

  it.each([3, 17])('lose nothing by being free to share the SOPs of seed %i anew', async (seed) => {
    const study = randomCase(seed);
    const total = study.sops.reduce((sum, { mva }) => sum + mva, 0);
    const { capacity } = await solve(study);
    const shared = await solve(study, {
      constraints: (model) =>
        model.require(
          'budget',
        )`${study.sops.map(({ id }) => model.rating('sop', id, 'mva', { max: total }))} <= ${total}`,
    });
    expect(total).toBeGreaterThan(0);
    expectBetween(shared.capacity, 0.98 * capacity - 1, shared.upperBound!);
    expect(shared.upperBound).toBeGreaterThanOrEqual(capacity);
  });

  it('are not said to bind if all of them would not add a vehicle', async () => {
    // The whole set adds 0.2 to the 800 that fit without it.
    const { binding } = await solve(small(), {
      constraints(model) {
        const mw = model.variable('dieselMw');
        model.require('tiny')`1000 * ${mw} <= 1`;
        for (const time of model.times) model.sum('busMw', ['1', time], linear`-${mw}`);
      },
    });
    expect(binding.map(({ kind }) => kind)).toEqual(['substation']);
  });

  it('are refused by completePlan if only the relaxed model has their variables', async () => {
    const add: Add = (model) =>
      model.require('rush')`${{ name: (model as evhost.CapacityModel).names('departures')[0] }} <= 10`;
    await expect(paperLoop(small(), add)).rejects.toThrow(/row rush cannot reach a verified plan.* departures\[/);
  });
});
