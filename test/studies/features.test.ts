import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import * as lib from '../../src/index.js';
import { fixture } from '../support/fixtures.js';
import { everything, reactive, reactiveCapacity, small } from '../support/small-cases.js';
import { contents, evhost, scratch } from './support.js';

const { loadCase, reinforce, solve, tables } = lib;
const pageOf = (subject: lib.Result | lib.Sweep) => lib.reportHtml(subject).split('<script')[0];
const cable = (model: lib.NestedModel) => model.constrain('<cable>', [model.stationKw('A', '03:00')], { max: 1500 });

describe('a case with classes, a battery, a reactive range and a limit on trips', async () => {
  const study = everything();
  const result = await solve(study, { upperBound: false });

  it('comes back from a saved folder and verifies', async () => {
    const out = scratch();
    await lib.saveResult(result, out);
    expect(await lib.loadResult(out)).toEqual(JSON.parse(JSON.stringify(result)));
    expect((await lib.verifyResult(out)).violations).toEqual([]);
    const files = contents(out);
    expect(files['storage.csv']).toContain('battery,period,time,charge_mw,discharge_mw,stored_mwh');
    expect(files['schedules.csv']).toContain("\n'=<b>van,");
    const spoilt = { ...result, plan: { ...result.plan, storage: undefined } };
    await expect(lib.verifyResult(spoilt)).rejects.toThrow(/plan\.storage/);
  });

  it.each(['case.xlsx', 'folder'])('comes back from a %s', async (name) => {
    const path = join(scratch(), name);
    await lib.writeCase(study, path);
    expect(await loadCase(path)).toEqual(study);
  });

  it('gives MATPOWER the net load of a bus, battery and reactive power included', async () => {
    const out = scratch();
    await lib.saveResult(result, out);
    const [{ chargeMw, dischargeMw }, sop] = [result.plan.storage![0], result.plan.sops[0]];
    const t = dischargeMw.indexOf(Math.max(...dischargeMw));
    const { buses } = await lib.readMatpower(join(out, `matpower/period_${t}.m`));
    expect(dischargeMw[t]).toBeGreaterThan(0.1);
    const stationMw = result.operation.stations[0].netKw[t] / 1000;
    const baseMw = study.buses[1].pMw * study.profiles.series.load[t];
    expect(buses[1].pMw).toBeCloseTo(baseMw + stationMw + chargeMw[t] - dischargeMw[t] - sop.fromMw[t], 8);
    const baseMvar = study.buses[3].qMvar * study.profiles.series.load[t];
    expect(buses[3].qMvar).toBeCloseTo(baseMvar - result.plan.generators[0].qMvar![t] - sop.toMvar[t], 8);
  });

  it('has them in its tables and its report', () => {
    expect(tables.input(study, 'storage').objects()).toMatchObject([{ battery: '2', mw: 0.4, mwh: 0.5 }]);
    expect(tables.input(study, 'vehicles').array('battery_kwh')).toEqual([null, 80]);
    for (const name of ['demand', 'routes', 'schedules', 'pairs'] as const)
      expect(new Set(tables[name](result).array('class')), name).toEqual(new Set(['car', '=<b>van']));
    expect(tables.generators(result).array('q_mvar')).toEqual(result.plan.generators[0].qMvar);
    const page = pageOf(result);
    for (const text of ['1 battery of 0.4 MW and 0.5 MWh', '75% car', 'chargers of 15 to 30 kW', '1.4 on each trip'])
      expect(page).toContain(text);
    expect(page).not.toMatch(/<b>van|NaN|undefined/);
  });
});

it('a battery that is emptied for one hour is full before it, and worth 0.95 · 800 EVs a MWh', async () => {
  const result = await solve(await loadCase(fixture('by-hand-fleets/storage-energy')), { upperBound: false });
  const stored = tables.storage(result).array('stored_mwh');
  expect([stored[18], stored[19]]).toEqual([expect.closeTo(0.5, 2), expect.closeTo(0, 2)]);
  const { gain, step } = (await reinforce(result)).limits.find(({ limit }) => limit === 'mwh')!;
  expect(Math.abs(gain! - 760 * step)).toBeLessThan(1.5);
});

it("reinforce widens a generator's reactive range, and not a substation's", async () => {
  const { gain, step } = (await reinforce(reactive(0.5))).limits.find(({ limit }) => limit === 'q_max_mvar')!;
  expect(Math.abs(gain! - (reactiveCapacity(0.5 + step) - reactiveCapacity(0.5)))).toBeLessThan(1.5);
});

it('reinforce widens the road that makes the index of the network', async () => {
  // On a single road the network's index is the road's: 6 · (0.5 / 0.15)^¼ EVs for each vehicle an hour.
  const links = [{ from: 1, to: 2, km: 10, minutes: 10, capacityPerHour: 50 }];
  const { limits } = await reinforce(small({ links, roads: { ttiMax: 1.5, fuelPerEv: 0, ttiOf: 'network' } }));
  const { dualEvsPerUnit, gain, step } = limits.find(({ limit }) => limit === 'capacity')!;
  expect(dualEvsPerUnit).toBeCloseTo(6 * (0.5 / 0.15) ** 0.25, 1);
  expect(Math.abs(gain! - dualEvsPerUnit * step)).toBeLessThan(1.5);
});

// 1,500 kW in one hour is a sixth of 300 EVs at 30 kWh each.
describe('constraints of your own', () => {
  it('hold in reinforce, and are a lever', async () => {
    const found = await reinforce(small(), { constraints: cable });
    expect(found).toMatchObject({
      capacity: 300,
      baseline: 300,
      limits: [{ element: '<cable>', step: 100, gain: 20 }],
    });
    const result = await solve(small(), { constraints: cable });
    expect(await reinforce(result)).toEqual(found);
    await expect(reinforce(result, { constraints: cable })).rejects.toThrow(/its own constraints/);
  });

  it('hold at each point of a sweep, whose saved points are not those without them', async () => {
    const options = { vary: { 'grid.voltageMin': [0.9] }, out: scratch() };
    expect((await lib.sweep(small(), options)).points[0].capacity).toBe(800);
    const held = await lib.sweep(small(), { ...options, constraints: cable });
    expect(held.points[0].capacity).toBe(300);
    expect(pageOf(held)).toContain('stationKw[A, 3] ≤ 1500');
    const nested = await lib.sweep(small(), { ...options, method: 'nested', nested: { constraints: cable } });
    expect(nested.points[0].capacity).toBe(300);
  });

  it('are in the report, and verify checks them in a saved folder', async () => {
    const [result, out] = [await solve(small(), { constraints: cable }), scratch()];
    expect(pageOf(result)).toMatch(/&#60;cable&#62;<.*stationKw\[A, 03:00\] ≤ 1500/);
    await lib.saveResult(result, out);
    expect((await lib.verifyResult(out)).verified).toBe(true);
    const file = join(out, 'result.json');
    writeFileSync(file, readFileSync(file, 'utf8').replace('"max":1500', '"max":1400'));
    expect(evhost('verify', out)).toMatchObject({ status: 3, stdout: expect.stringContaining('<cable>') });
  });
});

describe('words', async () => {
  const result = await solve(small());

  it('name --certify only where the gap is wide, and say when it failed', () => {
    expect(pageOf({ ...result, upperBound: 870 })).not.toMatch(/best plan found|overstate/);
    expect(pageOf({ ...result, upperBound: 900 })).toMatch(/best plan found.*--certify/);
    expect(pageOf({ ...result, upperBound: 830, certified: false })).toContain('NOT certified');
    expect(pageOf({ ...result, upperBound: 900, certified: true })).not.toContain('best plan found');
  });

  it('give the stations and the marginal values, and the description once', () => {
    const page = lib.reportHtml({ ...result, case: { ...result.case, description: 'A reconstruction, fitted.' } });
    expect(page.match(/A reconstruction, fitted/g)).toHaveLength(1);
    const cells = page.split('<script')[0].replace(/(<[^>]*>)+/g, '|');
    expect(cells).toMatch(/\|A\|800\|4,000\|\d\d:00\|none\|134\|no limit\|/);
    expect(cells).toContain('|200|1 MW|');
    expect(cells).toContain('evhost 0.1.0');
  });

  it('open the map when most limits bind', () => {
    const binding = [[0, 4], [4], [2]].map((periods) => ({ ...result.binding[0], periods }));
    expect(pageOf({ ...result, binding })).toContain('max="5" value="4"');
  });

  it.each([['solve'], ['reinforce'], ['sweep', '--vary', 'grid.voltageMin=0.9,0.91', '--workers', '1']])(
    'of %s have each warning once, the caveat of pooling, and no traffic without roads',
    async (command, ...flags) => {
      const folder = scratch();
      await lib.writeCase(small({ roads: undefined, links: [], stations: [{ id: 'A', bus: 1 }], evTrips: [] }), folder);
      writeFileSync(join(folder, 'stations.csv'), 'station,bus,plugs\nA,1,12\n');
      const { status, stdout, stderr } = evhost(command, folder, '--balance', 'pooled', ...flags);
      expect(status).toBe(0);
      expect(
        [/warning.*plugs/g, /cover 6 hours/g, /may overstate/g].map((words) => (stdout + stderr).match(words)?.length),
      ).toEqual([1, 1, 1]);
      expect(stdout).not.toMatch(/traffic/);
    },
  );
});

it('the map of a large network labels the ends of a road that binds, and no other node', async () => {
  const links = Array.from({ length: 70 }, (_, k) => {
    return { from: k + 101, to: k + 102, km: 0.1, minutes: 0.1, capacityPerHour: k === 30 ? 50 : 1e5 };
  });
  const [stations, evTrips] = [[{ id: 'A', node: 171, bus: 1 }], [{ origin: 101, station: 'A', share: 1 }]];
  const { layout } = lib.figures.map(await solve(small({ links, stations, evTrips }), { upperBound: false }));
  const texts: string[] = layout.annotations.map(({ text }: { text: string }) => text);
  expect(texts.filter((text) => /^(<b>)?1\d\d(<\/b>)?$/.test(text) && text !== '100')).toEqual([
    '<b>131</b>',
    '<b>132</b>',
  ]);
});
