import { expect, it } from 'vitest';
import { folderWith, problemsOf, roundTrip } from './support.js';

const withRows = (rows: string) => folderWith({ 'generators.csv': `bus,p_mw,q_min_mvar,q_max_mvar\n${rows}\n` });

it('reads a reactive range, and adds none where it is not given', async () => {
  expect((await roundTrip(withRows('2,1,-0.3,0.4\n4,1,,'))).generators).toStrictEqual([
    { id: '2', bus: '2', pMw: 1, qMinMvar: -0.3, qMaxMvar: 0.4 },
    { id: '4', bus: '4', pMw: 1 },
  ]);
});

it.each([
  ['2,1,0.4,0.3', /^error: generators.csv, row 2, q_min_mvar: the lower .*0.4, is above the upper one, 0.3/],
  ['2,1,0.4,', /^error: generators.csv, row 2, q_min_mvar: .*above the upper one, 0$/],
  ['2,1,,-0.1', /^error: generators.csv, row 2, q_max_mvar: the lower .*limit, 0,/],
  ['2,1,,800', /^warning: generators.csv, row 2, q_max_mvar: .*in kvar/],
])('points at the range of %s', async (row, message) => {
  expect(await problemsOf(withRows(row))).toEqual([expect.stringMatching(message)]);
});
