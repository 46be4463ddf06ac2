import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { defineCase } from '../../src/case/define.js';
import { loadCase } from '../../src/io/case/load.js';
import { hasRoads } from '../../src/case/no-roads.js';
import { varyCase } from '../../src/case/vary.js';
import { writeCase } from '../../src/io/case/write.js';
import {
  FILES,
  folderWith,
  INPUT,
  NO_ROADS,
  problemsOf,
  refusal,
  roundTrip,
  scratch,
  type Changes,
} from './support.js';

it('gives the stations of a grid alone equal shares', async () => {
  const study = await roundTrip(folderWith(NO_ROADS));
  expect(await problemsOf(folderWith(NO_ROADS))).toEqual([]);
  expect(study).toMatchObject({
    roads: { ttiMax: 1.5, fuelPerEv: 0, traffic: false },
    nodes: [],
    links: [],
    stations: [{ node: '' }, { node: '' }],
    evTrips: [
      { origin: '', station: 'East', share: 1 },
      { origin: '', station: 'West', share: 1 },
    ],
  });
  expect([hasRoads(study), hasRoads(defineCase(INPUT))]).toEqual([false, true]);
  const stations = [
    { id: 'East', bus: 2 },
    { id: 'West', bus: 4 },
  ];
  const input = { ...INPUT, roads: undefined, links: undefined, fuelTrips: undefined, evTrips: undefined, stations };
  expect(defineCase(input)).toStrictEqual(study);
});

it('takes shares without origins, and writes nothing about roads', async () => {
  const study = await roundTrip(folderWith({ ...NO_ROADS, 'ev_trips.csv': 'station,share\nWest,2\n' }));
  expect(study.evTrips).toStrictEqual([{ origin: '', station: 'West', share: 2 }]);
  const folder = scratch();
  await writeCase(study, folder);
  const texts = readdirSync(folder).map((name) => name + readFileSync(join(folder, name), 'utf8'));
  expect(texts.join()).not.toMatch(/road|node|origin/);
});

it('can be varied, but not in its roads', async () => {
  const study = await loadCase(folderWith(NO_ROADS));
  expect(varyCase(study, { traffic: false })).toStrictEqual(study);
  expect(varyCase(study, { set: { 'fleet.chargerKw': 11 } }).fleet.chargerKw).toBe(11);
  expect(refusal(() => varyCase(study, { tti: 2 }))).toMatch('roads.ttiMax: this case has no roads');
  await expect(loadCase(folderWith(NO_ROADS), { settings: { traffic: true } })).rejects.toThrow(
    /^roads.traffic: [^\n]*$/,
  );
});

it.each<[Changes, RegExp]>([
  [{ 'stations.csv': FILES['stations.csv'] }, /^warning: stations.csv, node: this column is ignored/],
  [{ 'ev_trips.csv': FILES['ev_trips.csv'] }, /^warning: ev_trips.csv, origin: this column is ignored/],
  [{ 'fuel_trips.csv': FILES['fuel_trips.csv'] }, /^warning: fuel_trips.csv: this table is ignored/],
  [{ 'stations.csv': 'station,bus,charger_kw\nEast,2,3' }, /^error: stations.csv, row 2: the need of 27 kWh/],
  [{ 'stations.csv': null }, /^error: stations.csv: this file is missing/],
  [{ ...FILES, 'roads.csv': null }, /^error: roads.csv: this file is missing.*grid alone, remove/],
  [{ ...FILES, 'case.json': NO_ROADS['case.json'] }, /^error: case.json, roads: is missing, but the case has roads/],
])('points at fault %#', async (changes, message) => {
  expect(await problemsOf(folderWith({ ...NO_ROADS, ...changes }))).toEqual([expect.stringMatching(message)]);
});
