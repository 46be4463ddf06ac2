import { readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { readGridFile } from '../../src/io/networks.js';
import { parseMatpower } from '../../src/formats/matpower/index.js';
import { readMatpower } from '../../src/io/networks.js';
import { readPandapower } from '../../src/io/networks.js';
import { powerFlow } from '../../src/grid/power-flow.js';
import { printedBy, scratch } from '../case/support.js';
import { describeShared, shared } from '../support/needs.js';

const FEEDER = `mpc.baseMVA = 10;
mpc.bus = [1 3 0 0 0 0 1 1 0 11 1 1.1 0.9; 2 1 0.8 0.3 0 0 1 1 0 11 1 1.1 0.9; 3 1 0.5 0.2 0 0 1 1 0 11 1 1.1 0.9];
mpc.gen = [1 0 0 10 -10 1.02 10 1 10 0];
mpc.branch = [1 2 0.05 0.08 0 0 0 0 0 0 1; 2 3 0.06 0.05 0 0 0 0 0 0 1];
`;
const held = (bus: number, mw: number, voltagePu: number) =>
  `mpc.bus(${bus}, 2) = 2; mpc.gen(end + 1, :) = [${bus} ${mw} 0 10 -10 ${voltagePu} 10 1 10 0];`;

describe('the power flow of a MATPOWER file', () => {
  // The losses are MATPOWER's.
  it.each([
    ['a double circuit', 'mpc.branch(2, 3:4) = [0.05 0.08]; mpc.branch(3, :) = mpc.branch(1, :);', 0.00614332, []],
    ['a voltage-controlled generator', held(3, 0.4, 1.01), 0.0054766, []],
    ['ones', 'mpc.branch(:, 6) = 5 * ones(2, 1);', 0.01126715, []],
    [
      'a spare bus',
      'mpc.bus(4, :) = [4 1 0 0 0 0 1 1 0 11 1 1.1 0.9]; mpc.branch(3, :) = [3 4 0.05 0.08 0 0 0 0 0 0 0];',
      0.01126715,
      [expect.stringMatching(/row 5: left out, .*bus "4"/)],
    ],
  ])('has the right losses with %s', async (_, statements, lossMw, warnings) => {
    const solve = () => expect(powerFlow(parseMatpower(FEEDER + statements)).lossMw).toBeCloseTo(lossMw, 8);
    expect(await printedBy(solve)).toEqual(warnings);
  });

  it('holds several voltages, also where the feeder would collapse without them', () => {
    const { buses } = powerFlow(parseMatpower(`${FEEDER}${held(2, 0, 1)}${held(3, 0, 0.99)} mpc.bus(3, 3) = 24;`));
    expect(buses.map(({ voltagePu }) => voltagePu)).toEqual([1.02, 1, 0.99].map((pu) => expect.closeTo(pu, 9)));
  });

  it('names a voltage that cannot be held', () => {
    expect(() => powerFlow(parseMatpower(`${FEEDER}${held(2, 0, 1)} mpc.branch(1, 3:4) = 0;`))).toThrow(/set at bus 2/);
  });

  it('says how to save a binary file as text', async () => {
    const path = scratch('.mat');
    writeFileSync(path, 'MATLAB 5.0 MAT-file Platform: posix\0\0');
    await expect(readGridFile(path)).rejects.toThrow(/savecase.*to_json/);
  });
});

describeShared('the power flow of public grids', () => {
  it("gives MATPOWER's losses with a voltage-controlled generator", async () => {
    expect(powerFlow(await readMatpower(shared('public/matpower/case4_dist.m'))).lossMw).toBeCloseTo(0.052791, 6);
  });

  it("gives pandapower's losses, voltages and supply, without a warning", async () => {
    const rows = readFileSync(shared('public/pandapower/expected.csv'), 'utf8').trim().split('\n').slice(1);
    expect(rows).toHaveLength(6);
    for (const [name, ...expected] of rows.map((row) => row.split(','))) {
      const grid = await readPandapower(shared(`public/pandapower/${name}.json`), {
        onWarning: ({ message }) => expect.fail(message),
      });
      const { buses, lossMw, minVoltagePu, substations } = powerFlow(grid);
      const supply = (['pMw', 'qMvar'] as const).map((key) => substations.reduce((sum, own) => sum + own[key], 0));
      expect([buses.length, lossMw, minVoltagePu, ...supply], name).toEqual(
        expected.map((value) => expect.closeTo(Number(value), 6)),
      );
    }
  });
});
