import { expect, it } from 'vitest';
import { defineCase } from '../../src/case/define.js';
import { loadCase } from '../../src/io/case/load.js';
import { everyTable, FILES, folderWith, INPUT, problemsOf, type Changes } from './support.js';

const village = defineCase(INPUT);
const quiet = { onWarning: () => undefined };
const withColumn = (file: keyof typeof FILES, header: string, cell: string): Changes => ({
  [file]: FILES[file].replace(/\n/g, `,${cell}\n`).replace(`,${cell}\n`, `,${header}\n`),
});

it.each<[Changes, RegExp]>([
  [withColumn('stations.csv', 'Capacity (kW)', '200'), /stations.csv, row 1, Capacity \(kW\): .*ignored.*max_kw/],
  [withColumn('stations.csv', 'limit', '200 kW'), /stations.csv, row 1, limit: .*ignored/],
  [withColumn('lines.csv', 'ampacity', '250'), /lines.csv, row 1, ampacity: .*ignored/],
  [withColumn('lines.csv', '载流量', '250'), /lines.csv, row 1, 载流量: .*ignored/],
  [withColumn('buses.csv', 'Umin', '"0,97"'), /buses.csv, row 1, Umin: .*ignored.*v_min/],
  [withColumn('roads.csv', 'bidirectional', 'yes'), /roads.csv, row 1, bidirectional: .*ignored/],
  [withColumn('roads.csv', 'alpha', '0.5'), /roads.csv, row 1, alpha: .*ignored/],
  [withColumn('profiles.csv', 'export price', '-1'), /profiles.csv, export price: .*ignored/],
  [{ 'sops.csv': 'from,to,,mva\n2,4,7,1.5' }, /sops.csv, row 1, column 3: .*ignored/],
  [{ 'background_trips.csv': 'origin,destination,vehicles_per_hour\na,b,400' }, /background_trips.csv: .*"background"/],
  [{ 'pv.csv': 'bus,p_mw\n2,1' }, /pv.csv: this table is ignored/],
  [{ 'case.xlsx': '' }, /case.xlsx: this workbook is ignored/],
  [{ 'lines.csv': ['1.125,1,', '1.125,1'] }, /lines.csv, row 3: this row has 4 cells under 5 headers/],
  [{ 'buses.csv': `${FILES['buses.csv']}5,0,0\n` }, /buses.csv, row 6: left out, .*bus "5"/],
])('warns of what it leaves out, and reads the rest as usual: %#', async (changes, message) => {
  expect(await problemsOf(folderWith(changes))).toEqual([expect.stringMatching(`^warning: ${message.source}`)]);
  expect(await loadCase(folderWith(changes), quiet)).toStrictEqual(village);
});

const roads = (row: string): Changes => ({ 'roads.csv': `${FILES['roads.csv']}${row},1,1,100,1\n` });
const station = (id: string): Changes => ({ 'stations.csv': `${FILES['stations.csv']}${id},b,2,\n` });

it.each<[Changes, RegExp]>([
  [roads('B,c'), /^warning: roads.csv, row 4: "B" and "b" differ only in case/],
  [roads('ｂ,c'), /^warning: roads.csv, row 4: "ｂ" and "b" differ only in case, width/],
  [station('EAST'), /^warning: stations.csv, row 4: "EAST" and "East"/],
  [
    { ...roads('c,d'), 'nodes.csv': 'node,x,y\na,0,0\nb,1,0\nc,2,0' },
    /^warning: roads.csv, row 4, to: node "d" is not in nodes.csv/,
  ],
  [station('#Depot'), /^warning: stations.csv, row 4: "#Depot" looks commented out/],
  [{ 'vehicles.csv': 'class,share\ncar,3\nvan,1\nTotal,4' }, /^warning: vehicles.csv, row 4: "Total" looks like a sum/],
  [station('// Depot'), /^warning: stations.csv, row 4: .* looks commented out/],
  [withColumn('profiles.csv', 'solar', '0.5'), /^warning: profiles.csv, solar: this series is ignored/],
  [withColumn('roads.csv', 'toll', '2'), /^warning: roads.csv, row 2, toll: tolls are ignored/],
  [{ 'ev_trips.csv': ['share,mode', 'share,kind'] }, /^warning: ev_trips.csv, row 1, kind: .*ignored.*mode/],
  [{ 'case.json': ['"fuelPerEv": 2', '"fuelPerEv": 0'] }, /^warning: fuel_trips.csv: .*fuelPerEv is 0/],
  [
    { 'case.json': ['"voltageMin": 0.95', '"voltageMin": 0'] },
    /^warning: case.json, row 6, grid.voltageMin: a floor of 0/,
  ],
  [{ 'case.json': ['"baseKv": 10', '"baseKv": 6.35'] }, /^warning: case.json, row 5, grid.baseKv: .*11 kV \/ √3/],
  [roads('#REF!,c'), /^error: roads.csv, row 4, from: "#REF!" is a spreadsheet's error/],
  [station('#N/A'), /^error: stations.csv, row 4, station: "#N\/A" is a spreadsheet's error/],
  [station('#BEZUG!'), /^error: stations.csv, row 4, station: .*spreadsheet's error/],
  [
    { 'sops.csv': ['mva', 'mva (%)'] },
    /^error: sops.csv, row 2, mva \(%\): "1.5%" is a percentage, but this value has a unit/,
  ],
])('points at fault %#', async (changes, message) => {
  expect(await problemsOf(folderWith(changes))).toEqual([expect.stringMatching(message)]);
});

it.each<[string, Changes]>([
  ['full-width commas', everyTable((text) => text.replaceAll(',', '，'))],
  ['ohms as a symbol', { 'lines.csv': ['r_ohm,x_ohm', 'R (Ω),X [Ω]'] }],
  ['the row numbers of pandas', { 'sops.csv': ',from,to,mva\n0,2,4,1.5' }],
  ['a column of names', withColumn('stations.csv', 'owner', 'City works')],
  ['a percentage in the header', withColumn('sops.csv', 'Loss (%)', '2')],
  ['a percentage in the header and the cell', withColumn('sops.csv', 'loss in %', '2%')],
  [
    'a profile in percent',
    { 'profiles.csv': FILES['profiles.csv'].replace('load', 'Load (%)').replaceAll('0.8', '80') },
  ],
  ['shares under a percent sign', { 'ev_trips.csv': ['share', 'Share (%)'] }],
])('reads %s like the clean file', async (_, changes) => {
  expect(await problemsOf(folderWith(changes))).toEqual([]);
  expect(await loadCase(folderWith(changes))).toStrictEqual(village);
});

it('takes 0.2 under a percent sign for 0.2%, and #1 for an id', async () => {
  const folder = folderWith({ ...withColumn('sops.csv', 'Loss (%)', '0.2'), ...station('#1') });
  const study = await loadCase(folder);
  expect([study.sops[0].loss, study.stations[2].id, await problemsOf(folder)]).toEqual([0.002, '#1', []]);
});
