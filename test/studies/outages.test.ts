import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, expect, it } from 'vitest';
import { defineCase, figures, loadCase, outages, parsePandapower, powerFlow, reportHtml } from '../../src/index.js';
import { solve, tables, type Case, type NestedModel, type OutageStudy } from '../../src/index.js';
import { damageOf, eventsOf } from '../../src/studies/outages/events.js';
import { restored } from '../../src/studies/outages/restore.js';
import { fixture } from '../support/fixtures.js';
import { FLEET } from '../support/parts.js';
import { randomCase, seeded } from '../support/random-case.js';
import { localWorkers } from './local-workers.js';
import { bus, byHand, evhost, flat, road, scratch, substation, village } from './support.js';

const path = (name: string) => fixture(`by-hand-studies/${name}/case`);
const byName = ({ outages }: OutageStudy) => Object.fromEntries(outages.map((each) => [each.element, each]));
const wire = (from: string, to: string, maxAmps?: number) => ({ from, to, rOhm: 0, xOhm: 0, maxAmps });
/** What 100 A carry at 10.5 kV, in EVs of `village`. */
const EVS_IN_100_AMPS = 800 * Math.sqrt(3) * 1.05;

beforeEach(() => void localWorkers());

it('restores by the tie as by hand, saves it, and writes a case that solves to the same figure', async () => {
  const [out, written] = [scratch(), join(scratch(), 'case')];
  const { status, stdout } = evhost('outages', path('tie'), '--json', '--workers', '1', '--out', out);
  const found: OutageStudy = JSON.parse(stdout);
  expect(status).toBe(0);
  expect(found).toMatchObject({ capacity: byHand(5600), firmCapacity: byHand(2400), withoutCapacity: 0 });
  expect(byName(found)).toMatchObject({
    '1-2': { kind: 'line', capacity: byHand(2400), restoredBy: 'tie 2-4', cutOff: { peakMw: 3, stations: ['A'] } },
    3: { kind: 'substation', capacity: byHand(4000), restoredBy: 'tie 2-4' },
  });
  expect(readFileSync(join(out, 'outages.csv'), 'utf8')).toMatch(/^\W*kind,element,capacity_evs,restored_by,/);
  expect(readFileSync(join(out, 'report.html'), 'utf8')).toContain('over 4 outages');
  expect(evhost('outages', path('tie'), '--case-of', 'substation 3, tie 2-4', '--out', written).status).toBe(0);
  expect(await solve(await loadCase(written))).toMatchObject({ capacity: byHand(4000), verified: true });
});

it('feeds the island by the SOP as by hand', async () => {
  const found = await outages(await loadCase(path('island')));
  expect(byName(found)).toMatchObject({
    '1-2': { capacity: byHand(674.5), restoredBy: 'SOP 2-4' },
    '3-4': { capacity: byHand(3934.7), restoredBy: 'SOP 2-4' },
    '2-4': { kind: 'sop', capacity: byHand(5600), restoredBy: null },
  });
  expect(found).toMatchObject({ firmCapacity: byHand(674.5), withoutCapacity: 0 });
});

it('lets each SOP feed in turn, and replaces the one that an island lives on', async () => {
  // The first would hold the island below its lowest voltage. Bus 2 is an island already, with 1 MW of load.
  const sops = [
    { from: '2', to: '1', mva: 2 },
    { from: '2', to: '1', mva: 3, voltagePu: 0.9 },
    { from: '2', to: '1', mva: 1.5 },
  ];
  const stations = [{ id: 'A', node: 'shop', bus: '2' }];
  const study = village({ buses: [bus('1'), bus('2', 1)], lines: [], sops, stations });
  const [first] = (await outages(study, { of: ['sops'] })).outages;
  expect(first).toMatchObject({
    capacity: byHand(800 * ((4.5 * 0.98) / 1.02 - 1)),
    restoredBy: 'SOP 2-1#3',
    restorations: [{ element: '2-1#2', status: 'infeasible' }, { element: '2-1#3' }],
  });
});

it("holds a lost substation's bus to the limits of the others, if it has none", async () => {
  const tie = await loadCase(path('tie'));
  const buses = tie.buses.map((each) => (each.pMw > 0 ? { ...each, vMinPu: 0.9, vMaxPu: 1.1 } : each));
  const found = await outages(defineCase({ ...tie, grid: { baseKv: 10 }, buses }), { of: ['substations'] });
  expect(found.outages.map(({ capacity }) => capacity)).toEqual([2400, 4000].map(byHand));
});

it('closes roads as by hand, and names the road that is left as the intact case does', async () => {
  const found = await outages(await loadCase(path('road-closed')), { of: ['roads'] });
  expect(found.firmCapacity).toEqual(byHand(810.7));
  expect(byName(found)['1-2']).toMatchObject({ capacity: byHand(1621.4), binding: [{ element: '1-2#2' }] });
  expect(figures.outages(found).data[0].x).toEqual([810.7, 1621.4].map(byHand));
});

it('closes both directions of a road, and lists the trips that it cuts off', async () => {
  const links = [road('home', 'shop', 1e5), road('shop', 'farm', 1e5)].map((link) => ({ ...link, twoWay: true }));
  const background = [{ origin: 'shop', destination: 'home', vehiclesPerHour: 10 }];
  const found = await outages(village({ links, background }), { of: ['roads'] });
  expect(found.outages).toMatchObject([
    { element: 'home-shop', capacity: null, status: 'cut-off', cutOff: { trips: ['home to shop', 'shop to home'] } },
    { element: 'shop-farm', capacity: byHand(3200) },
  ]);
  expect(reportHtml(found)).toContain('leaving out 1 of its 2 outages');
});

/** A double circuit to the station at bus 2, a load behind it at 3, and a generator at 4. */
const spur = (changes: Partial<Parameters<typeof defineCase>[0]> = {}) =>
  village({
    buses: [bus('1'), bus('2'), bus('3', 1), bus('4')],
    lines: [wire('1', '2', 100), wire('1', '2', 200), wire('2', '3'), wire('2', '4')],
    generators: [{ bus: '4', pMw: 0.5 }],
    stations: [{ id: 'A', node: 'shop', bus: '2' }],
    ...changes,
  });

it('takes out one circuit, leaves a spur without customers off, and gives no capacity where load is lost', async () => {
  const found = await outages(spur());
  expect(byName(found)).toMatchObject({
    '1-2': { capacity: byHand(2 * EVS_IN_100_AMPS - 400), restoredBy: null, binding: [{ element: '1-2#2' }, {}] },
    '1-2#2': { capacity: byHand(EVS_IN_100_AMPS - 400) },
    '2-3': { capacity: null, status: 'cut-off', cutOff: { buses: 1, peakMw: 1 } },
    '2-4': { capacity: byHand(2 * EVS_IN_100_AMPS - 800), restoredBy: null },
    1: { capacity: null, cutOff: { buses: 4, stations: ['A'] } },
  });
  expect(found).toMatchObject({ firmCapacity: byHand(EVS_IN_100_AMPS - 400), withoutCapacity: 2 });
  expect(tables.outages(found).array('cut_off_peak_mw')).toEqual([0, 0, 1, 0, 1]);
});

it('takes the best of several ties, and gives 0 only if each of them breaks a limit', async () => {
  const lineOut = async (ties: ReturnType<typeof wire>[]) => {
    const found = await outages(spur({ ties }), { of: ['lines'] });
    return { ...byName(found)['2-3'], firmCapacity: found.firmCapacity };
  };
  expect(await lineOut([wire('1', '3', 10), wire('4', '3'), wire('3', '1', 100), wire('1', '4')])).toMatchObject({
    capacity: byHand(2 * EVS_IN_100_AMPS + 400),
    restoredBy: 'tie 3-1',
    restorations: [{ status: 'infeasible' }, { capacity: byHand(2 * EVS_IN_100_AMPS - 400) }, { element: '3-1' }],
  });
  expect(await lineOut([wire('1', '3', 10), wire('3', '1', 50)])).toMatchObject({
    capacity: 0,
    firmCapacity: 0,
    broken: { kind: 'line', element: '3-1' },
  });
});

it('says so where a solve fails, and gives that outage no figure', async () => {
  localWorkers(({ question }) => (question as { event?: { element: string } }).event?.element === '1-2#2');
  const found = await outages(spur(), { of: ['lines'] });
  expect(byName(found)['1-2#2']).toMatchObject({ capacity: null, status: 'failed' });
  expect(reportHtml(found)).toContain('not evaluated, so the firm capacity may be too high');
});

it('gives a shard no firm capacity, and merges the shards', async () => {
  const out = scratch();
  for (const index of [1, 2])
    expect((await outages(spur(), { out, shard: { index, count: 2 } })).firmCapacity).toBeNull();
  const requests = localWorkers();
  expect((await outages(spur(), { out })).firmCapacity).toEqual(byHand(EVS_IN_100_AMPS - 400));
  expect(requests).toEqual([]);
});

it('counts the charging of a half-open line once when it is closed', () => {
  /** The file with these cells of its tables set. */
  const caseOf = (...cells: [table: string, row: number, column: string, value: boolean][]) => {
    const net = JSON.parse(readFileSync(fixture('pandapower/village.json'), 'utf8'));
    for (const [table, row, column, value] of cells) {
      const frame = JSON.parse(net._object[table]._object);
      frame.data[row][frame.columns.indexOf(column)] = value;
      net._object[table]._object = JSON.stringify(frame);
    }
    const grid = parsePandapower(JSON.stringify(net), 'village.json', { onWarning: () => {} });
    const rest = { periodMinutes: 60, fleet: FLEET, profiles: flat(1), stations: [{ id: 'A', bus: '7' }] };
    return defineCase({ ...grid, ...rest, grid: { voltageMin: 0.9, voltageMax: 1.1 } });
  };
  const switched = restored(caseOf(), { kind: 'line', element: '7-6' }, { kind: 'tie', element: '9-7' });
  const [ours, expected] = [
    defineCase(switched),
    caseOf(['line', 1, 'in_service', false], ['switch', 5, 'closed', true]),
  ].map((study) => powerFlow(study));
  // The line's charging is 0.16 Mvar.
  expect(ours.substations[0].qMvar).toBeCloseTo(expected.substations[0].qMvar, 8);
  expect(ours.lossMw).toBeCloseTo(expected.lossMw, 9);
});

it('offers just the ties that make a valid case, on seeded grids', () => {
  let count = 0;
  for (let seed = 0; seed < 15; seed++) {
    const [base, { pick }] = [randomCase(seed), seeded(seed)];
    const ends = Array.from({ length: 4 }, () => [pick(base.buses).id, pick(base.buses).id]);
    const study = defineCase({
      ...base,
      sops: [],
      ties: ends.flatMap(([from, to]) => (from === to ? [] : wire(from, to))),
    });
    const isValid = (rows: Case) => {
      try {
        return defineCase(rows).buses.length === study.buses.length;
      } catch {
        return false;
      }
    };
    for (const [k, event] of eventsOf(study, 'line').entries()) {
      const valid = study.ties?.filter((tie) => isValid({ ...study, lines: study.lines.with(k, tie) })) ?? [];
      const { ways } = damageOf(study, event);
      expect(ways.map((way) => way!.element)).toEqual(valid.map(({ id }) => id));
      expect(ways.filter((way) => isValid(restored(study, event, way)))).toEqual(ways);
      count += ways.length;
    }
  }
  expect(count).toBeGreaterThan(50);
});

it('keeps constraints on stations, and refuses what it cannot do', async () => {
  const cap = (model: NestedModel) => model.require('cap')`${model.stationKw('A', 0)} <= 500`;
  expect((await outages(spur(), { constraints: cap })).firmCapacity).toEqual(byHand(400));
  const onLine = (model: NestedModel) => model.require('cable')`${model.lineMw('1-2', 0)} <= 1`;
  await expect(outages(spur(), { constraints: onLine })).rejects.toThrow('"cable" cannot name one');
  await expect(outages(spur(), { of: ['line' as never] })).rejects.toThrow('did you mean "lines"');
  await expect(outages(spur(), { of: ['sops'] })).rejects.toThrow('no sops to take out');
  await expect(outages(spur({ substations: [substation('1', 0.2)] }))).rejects.toThrow('Even with no EVs');
});
