import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { defineCase } from '../../src/case/define.js';
import { loadCase } from '../../src/io/case/load.js';
import { readMatpower } from '../../src/io/networks.js';
import { readTntpNetwork, readTntpTrips } from '../../src/io/networks.js';
import type { Problem } from '../../src/errors.js';
import { describeShared, shared } from '../support/needs.js';

const CASES = Object.entries({
  'by-hand-fleets': [
    'class-dwell',
    'class-hours',
    'class-trips',
    'station-charger',
    'storage-energy',
    'storage-losses',
    'two-classes',
  ],
  'by-hand-roads': ['already-congested', 'network-tti', 'own-tti', 'trip-tti'],
  'by-hand': [
    'adjustable',
    'chargers',
    'current',
    'delay',
    'price-fails',
    'price-moves',
    'range',
    'road',
    'sop',
    'substation',
    'two-routes',
    'v2g',
    'voltage',
  ],
  '.': [
    'caracas141-anaheim',
    'caracas141-anaheim-rush',
    'city-500',
    'congested-24',
    'feeder-56',
    'ieee33-siouxfalls',
    'ieee33-siouxfalls-rush',
    'town-24',
    'town-24-quarter-hours',
    'village-288-periods',
    'village-60-stations',
  ],
  detours: ['town-31', 'town-32', 'town-35', 'town-41', 'town-43'],
}).flatMap(([folder, names]) => names.map((name) => `${folder}/${name}`));

describeShared('the reference cases and public files', () => {
  it.each(CASES)('load %s with no warning about its files, and get it back from JSON unchanged', async (name) => {
    // A few have periods that are short for their trips, by design.
    const onWarning = ({ message }: Problem) => expect(message).toMatch('the traffic model');
    const study = await loadCase(shared(`cases/${name}`), { onWarning });
    expect(defineCase(JSON.parse(JSON.stringify(study)))).toStrictEqual(study);
  });

  it('have the buses and loads that MATPOWER finds', async () => {
    for (const line of readFileSync(shared('public/matpower/expected.csv'), 'utf8').trim().split('\n').slice(1)) {
      const [name, count, loadMw] = line.split(',');
      const { buses } = await readMatpower(shared(`public/matpower/${name}.m`));
      expect([buses.length, buses.reduce((sum, bus) => sum + bus.pMw, 0)], name).toEqual([
        Number(count),
        expect.closeTo(Number(loadMw), 5),
      ]);
    }
    await expect(readMatpower(shared('public/matpower/case14.m'))).rejects.toThrow('meshed');
  });

  it.each([
    ['SiouxFalls', 76, 360600],
    ['Anaheim', 914, 104694.4],
    ['Barcelona', 2522, 184679.561],
    ['Winnipeg', 2836, 64784],
    ['Braess', 5, 6],
  ])('have the published links and trips of %s', async (name, links, total) => {
    expect((await readTntpNetwork(shared(`public/tntp/${name}_net.tntp`))).links).toHaveLength(links);
    const trips = await readTntpTrips(shared(`public/tntp/${name}_trips.tntp`));
    expect(trips.reduce((sum, trip) => sum + trip.vehiclesPerHour, 0)).toBeCloseTo(total, 3);
  });
});
