import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { figures, reportHtml, sensitivity, tables, type Case, type Sensitivity } from '../../src/index.js';
import { factorsOf } from '../../src/studies/sensitivity/factors.js';
import { fixture } from '../support/fixtures.js';
import { localWorkers } from './local-workers.js';
import { bus, contents, evhost, road, scratch, substation, village } from './support.js';

const near = (value: number) => expect.toSatisfy((found: number) => Math.abs(found - value) <= 1 + 2e-4 * value);
const factor = ({ factors }: Sensitivity, name: string) => factors.find((each) => each.name === name)!;
const capacities = (found: Sensitivity, name: string) => [
  factor(found, name).low.capacity,
  factor(found, name).high.capacity,
];

it('moves the load and the energy of more-load as by hand, the widest swing first', () => {
  const out = scratch();
  const { status, stdout } = evhost(
    'sensitivity',
    fixture('by-hand-studies/more-load/case'),
    '--workers',
    '1',
    '--json',
    '--out',
    out,
  );
  const found: Sensitivity = JSON.parse(stdout);
  expect([status, found.capacity]).toEqual([0, near(3200)]);
  expect(found.factors.slice(0, 2)).toMatchObject([
    { name: 'grid.loadScale', low: { value: 0.95, capacity: near(3440) }, high: { value: 1.05, capacity: near(2960) } },
    {
      name: 'fleet.batteryKwh',
      low: { value: 57, capacity: near((96_000 * 0.95) / (0.45 * 57 + 1.5)) },
      high: { value: 63, capacity: near((96_000 * 0.95) / (0.45 * 63 + 1.5)) },
    },
  ]);
  expect(factor(found, 'fleet.modes.fixed')).toMatchObject({ low: { value: 0.95 }, high: { value: 1 } });
  expect(found.skipped).toContainEqual({ name: 'grid.generationScale', reason: 'the case has no generation' });
  expect(figures.tornado(found).data.map(({ base, x }) => base + x[0])).toEqual([near(3440), near(2960)]);
  expect(tables.sensitivity(found).get('change_pct', 1)).toBeCloseTo(-7.5, 1);
  const [page] = readFileSync(join(out, 'report.html'), 'utf8').split('<script');
  expect(page).toContain('Load: at 105% instead of 100%, the capacity is 2,960 (−7.5%).');
  expect(page).not.toMatch(/NaN|undefined|null/);
});

it("moves generation and the stations' shares as by hand", async () => {
  localWorkers();
  // Station B gets half of the EVs, and has the 1 MW that is free and 1 MW of generation.
  const found = await sensitivity(
    village({
      buses: [bus('1', 6), bus('2'), bus('3', 6)],
      substations: [substation('1', 10), substation('3', 7)],
      generators: [{ bus: '3', pMw: 1 }],
      stations: [
        { id: 'A', node: 'shop', bus: '1' },
        { id: 'B', node: 'shop', bus: '3' },
      ],
      evTrips: ['A', 'B'].map((station) => ({ origin: 'home', station, share: 1 })),
    }),
    { step: 0.1 },
  );
  expect(capacities(found, 'grid.generationScale')).toEqual([1.9, 2.1].map((mw) => near(1600 * mw)));
  expect(capacities(found, 'stations[B].share')).toEqual([0.45, 0.55].map((share) => near(1600 / share)));
});

it('moves the background traffic and the delay that the TTI limit allows as by hand', async () => {
  localWorkers();
  const background = [{ origin: 'home', destination: 'shop', vehiclesPerHour: 60 }];
  const found = await sensitivity(village({ links: [road('home', 'shop', 100)], background }));
  expect(capacities(found, 'roads.backgroundScale')).toEqual([57, 63].map((cars) => near(24 * (100 - cars))));
  expect(factor(found, 'roads.ttiMax').high.value).toBe(1.1575);
  expect(capacities(found, 'roads.ttiMax')).toEqual([0.95, 1.05].map((delay) => near(24 * (100 * delay ** 0.25 - 60))));
});

it("moves the classes' and the stations' own values with the fleet's", () => {
  const study = village({
    vehicles: [
      { id: 'car', share: 3 },
      { id: 'van', share: 1, chargerKw: 22, fixed: 1, adjustable: 2, v2g: 1 },
    ],
    stations: [{ id: 'A', node: 'shop', bus: '1', chargerKw: 10 }],
  });
  const moved = (name: string, by: number) =>
    factorsOf(study)
      .find((each) => each.name === name)!
      .moved(by);
  expect(moved('fleet.chargerKw', 0.1)).toMatchObject({
    fleet: { chargerKw: 7.7 },
    vehicles: [{}, { chargerKw: 24.2 }],
    stations: [{ chargerKw: 11 }],
  });
  expect(moved('fleet.modes.fixed', -0.1).vehicles).toMatchObject([
    { fixed: 0.9, adjustable: 0.1, v2g: 0 },
    { fixed: 0.15, adjustable: expect.closeTo((0.85 * 2) / 3, 9), v2g: expect.closeTo(0.85 / 3, 9) },
  ]);
});

it('lists a move that overloads the grid, is not valid, or fails, and goes on', async () => {
  localWorkers(({ question }) => (question as { study: Case }).study.roads.ttiMax > 1.15);
  const { fleet } = village();
  // The stay is just long enough for the charge.
  const tight = village({
    buses: [bus('1', 9.8), bus('2')],
    fleet: { ...fleet, chargerKw: 7.5, dwellHours: 4, modes: { adjustable: 1 } },
  });
  const found = await sensitivity(tight);
  expect(factor(found, 'grid.loadScale').high).toMatchObject({ capacity: 0, status: 'infeasible' });
  expect(factor(found, 'fleet.chargerKw').low).toMatchObject({ capacity: null, status: 'invalid' });
  expect(factor(found, 'roads.ttiMax').high).toMatchObject({ capacity: null, status: 'failed' });
  expect(reportHtml(found)).toMatch(/Charger power at 7.125 kW: .*cannot be charged within the stay/);
});

it('gives the same files from shards, and solves nothing twice', async () => {
  const [requests, whole, sharded] = [localWorkers(), scratch(), scratch()];
  await sensitivity(village(), { out: whole, workers: 1 });
  const needed = requests.splice(0).length;
  for (const index of [1, 2]) await sensitivity(village(), { out: sharded, shard: { index, count: 2 } });
  expect(requests.length).toBe(needed);
  await sensitivity(village(), { out: sharded, workers: 3 });
  expect([requests.length, contents(sharded)]).toEqual([needed, contents(whole)]);
});

it('refuses a step in percent, and a case that is overloaded as it is', async () => {
  localWorkers();
  await expect(sensitivity(village(), { step: 5 })).rejects.toThrow(/0.05 is 5%/);
  await expect(sensitivity(village(), { set: { 'grid.loadScale': 2 } })).rejects.toMatchObject({
    name: 'InfeasibleError',
    limit: { kind: 'substation' },
  });
});
