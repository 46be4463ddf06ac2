import { describe, expect, it } from 'vitest';
import { parseMatpower } from '../../src/formats/matpower/index.js';
import { interpret } from '../../src/formats/matpower/interpret.js';
import { MATPOWER, refusal } from './support.js';

describe('parseMatpower', () => {
  it('converts to physical units at the level of the to bus', () => {
    const { buses, lines, substations } = parseMatpower(MATPOWER);
    expect(buses.slice(0, 2)).toStrictEqual([
      { id: '1', pMw: 0, qMvar: 0, profile: 'load', baseKv: 110 },
      {
        id: '2',
        pMw: 1.5,
        qMvar: 0.5,
        profile: 'load',
        baseKv: 20,
        vMinPu: 0.9,
        vMaxPu: 1.1,
        shuntMw: 0.1,
        shuntMvar: 0.2,
      },
    ]);
    // The base is 20² / 10 = 40 Ω, and 6 MVA at 20 kV is 100·√3 A.
    expect(lines).toEqual([
      { id: '1-2', from: '1', to: '2', rOhm: 0.4, xOhm: 2, tap: 0.98, shiftDeg: 30 },
      {
        id: '2-7',
        from: '2',
        to: '7',
        rOhm: 0.8,
        xOhm: 1.2,
        chargingSiemens: 1e-4,
        maxAmps: expect.closeTo(173.20508, 4),
      },
    ]);
    expect(substations).toStrictEqual([
      { bus: '1', voltagePu: 1.02, pMaxMw: 12, pMinMw: 0, qMinMvar: -5, qMaxMvar: 5 },
    ]);
  });

  it('applies the statements after the matrices', () => {
    const { buses, lines } = parseMatpower(`${MATPOWER}define_constants;
      mpc.bus(:, [PD, QD]) = mpc.bus(:, [PD QD]) / 1e3;
      mpc.bus(:, QD) = mpc.bus(:, PD) * sin(acos(0.8));
      mpc.branch(2:end, BR_R) = mpc.branch(2:end, BR_R) ./ ...
        (mpc.bus(2, BASE_KV)^2 / mpc.baseMVA);`);
    expect([buses[2].pMw, buses[2].qMvar, lines[0].rOhm, lines[1].rOhm]).toEqual(
      [0.002, 0.0012, 0.4, 0.02].map((value) => expect.closeTo(value, 12)),
    );
  });

  it('keeps a generator at a load bus, and drops what is out of service', () => {
    const grid = parseMatpower(`${MATPOWER}mpc.bus = [mpc.bus; 9 4 1 1 0 0 1 1 0 20 1 1.1 0.9];
      mpc.gen = [1 0 0 Inf -Inf 1 100 1 Inf -Inf; 7 0.5 0.25 0 0 1 100 1 9 0; 2 3 0 0 0 1 100 0 9 0];`);
    expect(grid.generators).toEqual([{ id: '7', bus: '7', pMw: 0.5 }]);
    expect(grid.buses.map(({ qMvar }) => qMvar)).toEqual([0, 0.5, 0.75]);
    expect(grid.substations).toStrictEqual([{ bus: '1', voltagePu: 1, unlimitedExport: true }]);
  });

  it.each<[string, RegExp]>([
    ["system('ls');", /row 17: .*"system"/],
    ['mpc = scale_load(2, mpc);', /row 17: this statement is not understood/],
    ['for i = 1:3', /row 17: .*"for" is not supported/],
    ['mpc.bus(:, PD) = 0;', /row 17: .*"PD" is not a known/],
    ['mpc.bus(9, 3) = 0;', /row 17: .*index 9 is outside 1 to 3/],
    ['x = [1 2] * [3 4];', /matrix algebra/],
    ['x = [1 2\n3];', /row 18: .*1 cells, but the first has 2/],
    ['x = [1 2', /row 17: .*never closed/],
    ['x = 1:1e12;', /limit/],
    [`x = ${'('.repeat(9999)}`, /nested too deeply/],
    ['mpc.bus(2, 3) = sqrt(-1);', /row 6, PD: comes to NaN/],
    ['mpc.branch(2, 2) = 8;', /row 14, T_BUS: unknown bus 8/],
    ['mpc.bus(3, 1) = 2;', /row 7, BUS_I: duplicate bus 2/],
    ['mpc.branch(3, 11) = 1;', /row 15: line 1-7 closes a loop through buses 1, 2, 7/],
    ['mpc.branch(2, :) = [];', /row 7: bus "7" has no supply/],
    ['mpc.gen(1, 8) = 0;', /no slack bus/],
    ['mpc.branch(3, [2 11]) = [2 1];', /row 15, TAP: line 1-2#2 is parallel to 1-2 but has another ratio/],
    ['mpc.branch(3, [2 9 11]) = [2 0.98 1];', /row 15, SHIFT: .*another phase shift/],
    ['x = ones(1e5);', /limit/],
    ['x = [1 2]; x(3, 1) = 1;', /index 3 is outside/],
  ])('refuses statement %#', (statement, message) => {
    expect(refusal(() => parseMatpower(MATPOWER + statement))).toMatch(message);
  });
});

it.each<[string, number[][]]>([
  ['[1 -2, 3 - 4 5-6 +7]', [[1, -2, -1, -1, 7]]],
  ['[-2^2 2^-1 2^3^2 1/2*4]', [[-4, 0.5, 64, 2]]],
  ['[pi/pi (1 -2) 1.e1 .5D1]', [[1, -1, 10, 5]]],
  [
    "[1 2 % it's ]\n 3 ... on\n 4]'",
    [
      [1, 3],
      [2, 4],
    ],
  ],
  [
    '2./[1 4] + [0; 1]',
    [
      [2, 0.5],
      [3, 1.5],
    ],
  ],
  ["5:-2:1; mpc.names = {'a;%'; 'it''s'};\n%{\nmpc.x = 0;\n%}", [[5, 3, 1]]],
  [
    '5 * ones(2, 1) + zeros(size([1 2]))',
    [
      [5, 5],
      [5, 5],
    ],
  ],
  ['[size([1 2 3], 2) size([1 2 3]) length([1; 2]) numel(ones(2))]', [[3, 1, 3, 2, 4]]],
  ['[4 5 6]; mpc.x(2) = mpc.x(end) + mpc.x(1)', [[4, 10, 6]]],
  ['[1 2; 3 4]; mpc.x(3) = 9; mpc.x = mpc.x(:)', [[1], [3], [9], [4]]],
  [
    '[1 2; 3 4]; mpc.x(end + 1, :) = [5 6]; mpc.x(1, 3) = 7',
    [
      [1, 2, 7],
      [3, 4, 0],
      [5, 6, 0],
    ],
  ],
  [
    '[1 2; 3 4; 5 6]; mpc.x(mpc.x(:, 1) > 1 & mpc.x(:, 2) ~= 6, 2) = 0',
    [
      [1, 2],
      [3, 0],
      [5, 6],
    ],
  ],
  ['[1 2; 3 4]; on = mpc.x(:, 1) == 3; mpc.x(~on, :) = []; mpc.x(mpc.x(:, 1) < 0, 1) = 8', [[3, 4]]],
  ['[7 8 9]; [m, n] = size(mpc.x); mpc.x = [mpc.x([true false true]) find(mpc.x >= 8 | 0) m n]', [[7, 9, 2, 3, 1, 3]]],
])('evaluates %s as MATLAB does', (expression, rows) => {
  expect(interpret(`mpc.x = ${expression}`, 'f').get('x')?.rows).toEqual(rows);
});
