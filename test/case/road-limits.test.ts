import { expect, it } from 'vitest';
import { loadCase } from '../../src/io/case/load.js';
import { varyCase } from '../../src/case/vary.js';
import { folderWith, problemsOf, roundTrip, type Changes } from './support.js';

const roads = (first: string, second: string): Changes => ({
  'roads.csv': `from,to,km,minutes,capacity,two_way,tti_max\na,b,10,12.5,1500,1,${first}\nb,c,5,6,900,0,${second}\n`,
});
const setting = (text: string): Changes => ({ 'case.json': ['"ttiMax"', `${text}, "ttiMax"`] });

it("reads a road's own limit for both of its directions", async () => {
  const { links } = await roundTrip(folderWith(roads('120%', 'No limit')));
  expect(links.map(({ ttiMax }) => ttiMax)).toEqual([1.2, 1.2, 'none']);
});

it('keeps the kind of index and the allowance only where they are given', async () => {
  const study = await roundTrip(folderWith(setting('"ttiOf": "trip", "ttiAllowance": "5%"')));
  expect(study.roads).toStrictEqual({ ttiMax: 1.5, ttiOf: 'trip', ttiAllowance: 0.05, fuelPerEv: 2, traffic: true });
  const plain = varyCase(study, { set: { 'roads.ttiAllowance': null, 'roads.ttiOf': null } });
  expect(JSON.stringify(plain)).toBe(JSON.stringify(await loadCase(folderWith())));
  expect(varyCase(plain, { set: { 'roads.ttiAllowance': 0 } }).roads.ttiAllowance).toBe(0);
});

const boundless: Changes = {
  'substations.csv': 'bus,voltage_pu,p_max_mw\n1,1,none\n3,1,none\n',
  'stations.csv': 'station,node,bus\nEast,b,1\nWest,c,3\n',
};

it.each<[Changes, RegExp]>([
  [roads('0.9', ''), /^error: roads.csv, row 2, tti_max: must be at least 1/],
  [roads('high', ''), /^error: roads.csv, row 2, tti_max: "high" is not a number, nor "none"/],
  [setting('"ttiOf": "trips"'), /^error: case.json, row \d+, roads.ttiOf: .*did you mean "trip"/],
  [setting('"ttiAllowance": 5'), /^warning: case.json, row \d+, roads.ttiAllowance: .*in percent/],
  [{ ...roads('', '2'), ...setting('"ttiOf": "network"') }, /^warning: roads.csv, row 3, tti_max: .*ignored/],
  [{ ...roads('none', 'none'), ...boundless }, /^error: .*nothing limits the number of EVs/],
  [{ ...roads('none', 'none'), ...boundless, ...setting('"ttiOf": "trip"') }, /^warning: roads.csv, row 2, tti_max/],
])('points at fault %#', async (changes, message) => {
  expect(await problemsOf(folderWith(changes))).toEqual([expect.stringMatching(message)]);
});
