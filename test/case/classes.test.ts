import { expect, it } from 'vitest';
import { classesOf } from '../../src/case/classes.js';
import { loadCase } from '../../src/io/case/load.js';
import { varyCase } from '../../src/case/vary.js';
import { FILES, folderWith, problemsOf, roundTrip, type Changes } from './support.js';

const withSeries = (name: string, value: number) =>
  FILES['profiles.csv'].replace('tariff', `tariff,${name}`).replaceAll('0.6\n', `0.6,${value}\n`);
const trips = (...classes: string[]) =>
  `origin,station,share,class\n${classes.map((id) => `a,East,1,${id}\n`).join('')}`;
const van = (columns: string, cells: string): Changes => ({
  'vehicles.csv': `class,share,${columns}\ncar,3${','.repeat(columns.split(',').length)}\nvan,1,${cells}\n`,
});

it('has one class without the table', async () => {
  const study = await loadCase(folderWith());
  expect(study).not.toHaveProperty('vehicles');
  expect(classesOf(study)).toStrictEqual([{ share: 1, fleet: study.fleet, profile: 'ev', trips: study.evTrips }]);
});

it('gives each class its share, values, profile and trips', async () => {
  const study = await roundTrip(
    folderWith({
      'vehicles.csv':
        'class,share,charger_kw,fixed,adjustable,v2g,profile\ncar,3,,,,,\nvan,1,22,1,0,0,evening\nbus,0,,,,,\n',
      'ev_trips.csv': trips('', 'van'),
      'stations.csv': 'station,node,bus,charger_kw\nEast,b,2,11\nWest,c,4,none\n',
      'profiles.csv': withSeries('Evening', 1),
    }),
  );
  expect(study.vehicles?.[0]).toStrictEqual({ id: 'car', share: 3 });
  expect(study.stations.map(({ chargerKw }) => chargerKw)).toEqual([11, undefined]);
  const fleet = { ...study.fleet, chargerKw: 9 };
  expect(classesOf(varyCase(study, { set: { 'fleet.chargerKw': 9 } }))).toStrictEqual([
    { id: 'car', share: 0.75, fleet, profile: 'ev', trips: [study.evTrips[0]] },
    {
      id: 'van',
      share: 0.25,
      fleet: { ...fleet, chargerKw: 22, modes: { fixed: 1, adjustable: 0, v2g: 0 } },
      profile: 'Evening',
      trips: [study.evTrips[1]],
    },
  ]);
});

it('drops a class column that has no table, with a warning', async () => {
  const folder = folderWith({ 'ev_trips.csv': trips('van') });
  expect((await loadCase(folder)).evTrips).toStrictEqual([{ origin: 'a', station: 'East', share: 1 }]);
  expect(await problemsOf(folder)).toEqual([expect.stringMatching(/^warning: ev_trips.csv, row 2, class: .*ignored/)]);
});

it.each<[Changes, RegExp]>([
  [van('soc_min', '0.5'), /^error: vehicles.csv, row 3, soc_min: 0.5 is above socStart, 0.45/],
  [van('soc_max', '0.8'), /^error: vehicles.csv, row 3, soc_max: 0.8 is below socTarget, 0.9/],
  [van('soc_start', '45'), /^error: vehicles.csv, row 3, soc_start: .*in percent/],
  [van('dwell_hours', '7.5'), /^error: vehicles.csv, row 3, dwell_hours: .*whole number of periods/],
  [van('kwh_per_km', '1.5'), /^error: ev_trips.csv, row 3: .*15 km, but the range of class "van" .* is 14 km/],
  [
    { ...van('dwell_hours', '2'), 'ev_trips.csv': trips('') },
    /^error: ev_trips.csv, row 2: the need of class "van" of 28.5 kWh .*Raise dwell_hours in vehicles.csv or fleet.chargerKw/,
  ],
  [
    { 'stations.csv': 'station,node,bus,charger_kw\nEast,b,2,3\nWest,c,4,\n' },
    /^error: ev_trips.csv, row 2: .*8 hours at 3 kW store 22.8 kWh.*the station's charger power/,
  ],
  [van('profile', 'night'), /^error: vehicles.csv, row 3, profile: unknown profile "night"/],
  [
    { ...van('profile', 'night'), 'profiles.csv': withSeries('night', 0) },
    /^error: profiles.csv, night: the values sum to 0, so no trip of class "van"/,
  ],
  [van('fixed,adjustable,v2g', '0,0,0'), /^error: vehicles.csv, row 3, fixed: the shares sum to 0/],
  [van('fixed', '1'), /^warning: vehicles.csv, row 3, adjustable: .*also has adjustable 1 and v2g 1/],
  [{ 'vehicles.csv': 'class,share\ncar,0\n' }, /^error: vehicles.csv, share: the shares sum to 0/],
  [{ 'vehicles.csv': 'class,share\ncar,1\ncar,1\n' }, /^error: vehicles.csv, row 3, class: duplicate class/],
  [
    { ...van('v2g', ''), 'ev_trips.csv': trips('', 'Van') },
    /^error: ev_trips.csv, row 3, class: unknown class "Van".*"van"/,
  ],
  [
    { ...van('v2g', ''), 'ev_trips.csv': trips('car') },
    /^error: vehicles.csv, row 3, class: class "van" makes no trip/,
  ],
  [
    { ...van('v2g', ''), 'ev_trips.csv': trips('car', 'van', '') },
    /^warning: ev_trips.csv, row 4, class: nobody makes/,
  ],
])('points at fault %#', async (changes, message) => {
  expect(await problemsOf(folderWith(changes))).toEqual([expect.stringMatching(message)]);
});
