import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, expect, it } from 'vitest';
import { defineCase, figures, hostingMap, loadCase, readPandapower, reportHtml, solve } from '../../src/index.js';
import { InfeasibleError, tables, type Case, type HostingMap } from '../../src/index.js';
import { fixture } from '../support/fixtures.js';
import { describeShared, shared } from '../support/needs.js';
import { FLEET } from '../support/parts.js';
import { hardCase } from '../support/random-case.js';
import { localWorkers } from './local-workers.js';
import { awkwardGrid, bus, byHand, evhost, flat, linkedVillage, scratch, substation, village } from './support.js';

const BUS_MAP = fixture('by-hand-studies/bus-map/case');
const at = ({ buses }: HostingMap, id: string) => buses.find((each) => each.bus === id)!;
const SWITCH = { rOhm: 0, xOhm: 0 };

beforeEach(() => void localWorkers());

it('maps bus-map as by hand, saves it, and writes a case that solves to the same figure', async () => {
  const [out, written] = [scratch(), join(scratch(), 'case')];
  const { status, stdout } = evhost('map', BUS_MAP, '--json', '--workers', '1', '--out', out);
  expect(status).toBe(0);
  expect(JSON.parse(stdout).buses).toMatchObject([
    { bus: '1', kw: byHand(24_000), evs: byHand(19_200), kwLimit: { kind: 'substation', shadowPrice: byHand(1000) } },
    { bus: '2', kw: byHand(4326.1), evs: byHand(3460.8), evsLimit: { kind: 'voltage', element: '2', limit: 'v_min' } },
  ]);
  expect(readFileSync(join(out, 'map.csv'), 'utf8')).toMatch(/^\W*bus,kw,kw_binding_kind,.*,evs,/);
  expect(readFileSync(join(out, 'report.html'), 'utf8')).toContain('the figures do not add up');
  expect(evhost('map', BUS_MAP, '--case-of', '2', '--out', written).status).toBe(0);
  expect(await solve(await loadCase(written))).toMatchObject({ capacity: byHand(3460.8), verified: true });
});

it('counts an SOP for the EVs but not for the kW, and ignores roads and the limits of stations', async () => {
  const found = await hostingMap(linkedVillage({ stations: [{ id: 'A', node: 'shop', bus: '2', chargers: 3 }] }));
  expect(at(found, '1')).toMatchObject({ kw: byHand(4000), evs: byHand(800 * (4 + 0.98 / 1.02)) });
  expect(at(found, '3')).toMatchObject({ kw: byHand(2000), evs: byHand(800 * (2 + 0.98 / 1.02)) });
});

it('keeps the SOP running that feeds an island', async () => {
  const study = village({
    buses: [bus('1', 6), bus('2', 1)],
    lines: [],
    sops: [{ from: '1', to: '2', mva: 2 }],
    profiles: flat(8),
  });
  const { buses } = await hostingMap(study, { evs: false });
  expect(buses.map(({ kw }) => kw)).toEqual([4000 - (1000 * 1.02) / 0.98, (2000 * 0.98) / 1.02 - 1000].map(byHand));
});

it('curtails only the generator that must be curtailed', async () => {
  // The line to bus 2 carries √3 · 10.5 kV · 100 A of its generator's 9 MW. All of the 1 MW at bus 3 helps.
  const study = village({
    buses: [bus('1', 6), bus('2'), bus('3')],
    lines: [
      { from: '1', to: '2', ...SWITCH, maxAmps: 100 },
      { from: '1', to: '3', ...SWITCH },
    ],
    generators: [
      { bus: '2', pMw: 9 },
      { bus: '3', pMw: 1 },
    ],
    profiles: flat(8),
  });
  const lineKw = Math.sqrt(3) * 10.5 * 100;
  const { buses } = await hostingMap(study, { evs: false });
  expect(buses.map(({ kw }) => kw)).toEqual([5000 + lineKw, 9000 + lineKw, 5000 + lineKw].map(byHand));
  expect(buses[0]).not.toHaveProperty('evs');
});

it('gives 0 on a feeder that is overloaded with its SOP idle, and null where nothing sets a limit', async () => {
  const study = linkedVillage({
    buses: [bus('1', 10.5), bus('2'), bus('3', 6), bus('4')],
    substations: [substation('1', 10), substation('3', 8), { bus: '4', voltagePu: 1 }],
  });
  const found = await hostingMap(study);
  expect(at(found, '1')).toMatchObject({ kw: 0, evs: byHand(800 * (0.98 / 1.02 - 0.5)) });
  expect(at(found, '2').kwReason).toContain('substation 1 is at 10.5 MW');
  expect(at(found, '4')).toEqual({ bus: '4', kw: null, kwLimit: null, evs: null, evsLimit: null });
  const flexible = await hostingMap(study, { set: { 'fleet.modes.adjustable': 1 } });
  expect(at(flexible, '4')).toEqual(at(found, '4'));
  expect(reportHtml(found)).toContain('Nothing limits the load at bus 4');
});

it('never takes a failed worker for a figure', async () => {
  localWorkers(() => true);
  await expect(hostingMap(village(), { workers: 1 })).rejects.toThrow('ran out of memory');
});

/** By the optimiser and its replay, on the whole case. */
async function solvedAt(study: Case, id: string, changes: object = {}) {
  const stations = study.stations.map(({ node }, k) => ({ id: study.stations[k].id, node, bus: id }));
  const moved = defineCase({ ...study, stations, ...changes });
  return solve(moved, { traffic: false, pricing: false, leastCost: false, upperBound: false }).then(
    ({ capacity }) => capacity,
    (error) => (error instanceof InfeasibleError ? undefined : Promise.reject(error)),
  );
}

it('agrees with the optimiser on seeded grids', async () => {
  let compared = 0;
  for (let seed = 0; seed < 12; seed++) {
    const random = hardCase(seed);
    const fleet = { ...random.fleet, modes: { fixed: 1 }, demandFlexibility: 0 };
    const study = defineCase({ ...random, fleet, sops: [] });
    const { bus: id, kw, evs } = (await hostingMap(study)).buses.at(-1 - (seed % 2))!;
    const expected = await solvedAt(study, id);
    if (expected === undefined) continue;
    // With the same arrivals in each period, a kW all day is so many EVs of 1 kWh.
    const { times, series } = study.profiles;
    const even = await solvedAt(study, id, {
      fleet: { ...fleet, kwhPerKm: 0, socStart: 0.5, socTarget: 0.525, chargeEfficiency: 1 },
      profiles: { times, series: { ...series, ev: times.map(() => 1) } },
    });
    expect([kw, evs], `seed ${seed}`).toEqual(
      [(60 * even!) / (times.length * study.periodMinutes), expected].map(byHand),
    );
    compared++;
  }
  expect(compared).toBeGreaterThanOrEqual(8);
});

it('merges its shards into the whole map', async () => {
  const [out, study] = [scratch(), linkedVillage()];
  const parts = await Promise.all(
    [1, 2].map((index) => hostingMap(study, { evs: false, out, shard: { index, count: 2 } })),
  );
  expect(parts.map(({ buses }) => buses.map((each) => each.bus))).toEqual([['1', '2'], ['3']]);
  const requests = localWorkers();
  expect((await hostingMap(study, { evs: false, out })).buses).toEqual(parts.flatMap(({ buses }) => buses));
  expect(requests).toEqual([]);
});

it("colours buses by a map's figures or by the user's own, and keeps their names as text", async () => {
  const study = awkwardGrid();
  const found = await hostingMap(study, { evs: false });
  const classes = ({ data }: { data: Record<string, unknown>[] }) =>
    Object.fromEntries(
      data.filter(({ name }) => /^Buses(,| with)/.test(`${name}`)).map(({ name, text }) => [name, text]),
    );
  const least = found.buses.reduce((a, b) => (b.kw! < a.kw! ? b : a));
  expect(classes(figures.map(found))['Buses, class 1']).toContain(`Bus ${least.bus}`);
  const own = figures.map(study, { colourBy: { title: '<b>PV', values: { 7: 0, '007': 10, 东站: null } } });
  expect(classes(own)).toMatchObject({ 'Buses, class 1': ['Bus 7'], 'Buses, class 5': ['Bus 007'] });
  expect(classes(own)['Buses with no value']).toHaveLength(4);
  expect(JSON.stringify(own)).not.toContain('<b>PV');
  expect(tables.hostingMap(found).array('bus')).toEqual(study.buses.map(({ id }) => id));

  expect(() => figures.map(found, { colourBy: 'evs' })).toThrow('This map has "kw" to colour by');
  expect(() => figures.map(study, { colourBy: 'kw' })).toThrow('Only what hostingMap returns');
  expect(() => figures.map(study, { colourBy: { title: '', values: { 8: 1 } } })).toThrow('no bus "8"');
  expect(() => figures.map(study, { colourBy: { title: '', values: { 7: NaN } } })).toThrow('must be a number');
  await expect(hostingMap(study, { evz: false } as never)).rejects.toThrow('unknown setting');
});

describeShared("the kW against pandapower's bisection", () => {
  it.each(['case33bw', 'mv_oberrhein'])('%s, to 0.5%', async (name) => {
    const rows = readFileSync(shared('public/pandapower/headroom.csv'), 'utf8').trim().split(/\r?\n/);
    const known = rows.map((row) => row.split(',')).filter(([own]) => own === name);
    const grid = await readPandapower(shared(`public/pandapower/${name}.json`), { onWarning: () => {} });
    const study = defineCase({
      ...grid,
      // The bisection held only voltages and currents.
      substations: grid.substations.map(({ bus, voltagePu }) => ({ bus, voltagePu })),
      grid: { voltageMin: 0.9, voltageMax: 1.1 },
      ...{ periodMinutes: 60, fleet: FLEET, profiles: flat(1), stations: [{ id: 'A', bus: known[0][1], maxKw: 1 }] },
    });
    const found = await hostingMap(study, { evs: false });
    expect(known.length).toBeGreaterThan(20);
    for (const [, id, kw, limit] of known) {
      expect(Math.abs(at(found, id).kw! / Number(kw) - 1), `bus ${id}`).toBeLessThan(0.005);
      expect(at(found, id).kwLimit!.kind, `bus ${id}`).toBe(limit);
    }
  });
});
