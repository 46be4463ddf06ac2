import { expect, it } from 'vitest';
import { defineCase } from '../../src/case/define.js';
import { folderWith, INPUT, problemsOf, roundTrip } from './support.js';

it('reads batteries, with their defaults and ids', async () => {
  const folder = folderWith({ 'storage.csv': 'bus,MW,MWh,charge_efficiency\n2,1,4,\n2,0.5,1,90%\n' });
  expect((await roundTrip(folder)).storage).toStrictEqual([
    { id: '2', bus: '2', mw: 1, mwh: 4, chargeEfficiency: 0.95, dischargeEfficiency: 0.95 },
    { id: '2#2', bus: '2', mw: 0.5, mwh: 1, chargeEfficiency: 0.9, dischargeEfficiency: 0.95 },
  ]);
});

it('leaves the table out of a case that has no battery', async () => {
  expect(await roundTrip(folderWith({ 'storage.csv': 'bus,mw,mwh\n' }))).not.toHaveProperty('storage');
  expect(defineCase({ ...INPUT, storage: [] })).not.toHaveProperty('storage');
});

it.each([
  ['9,1,4,', /^error: storage.csv, row 2, bus: unknown bus "9"/],
  ['2,-1,4,', /^error: storage.csv, row 2, mw: must not be negative/],
  ['2,1,4000,', /^warning: storage.csv, row 2, mwh: .*in kWh/],
  ['2,1,4,95', /^error: storage.csv, row 2, discharge_efficiency: .*in percent/],
  ['2,1,4,0', /^error: storage.csv, row 2, discharge_efficiency: must be positive/],
])('points at the battery %s', async (row, message) => {
  const folder = folderWith({ 'storage.csv': `bus,mw,mwh,discharge_efficiency\n${row}\n` });
  expect(await problemsOf(folder)).toEqual([expect.stringMatching(message)]);
});
