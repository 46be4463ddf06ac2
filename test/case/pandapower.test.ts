import { describe, expect, it } from 'vitest';
import { loadCase } from '../../src/io/case/load.js';
import { parsePandapower } from '../../src/formats/pandapower/index.js';
import { InputError } from '../../src/errors.js';
import { powerFlow } from '../../src/grid/power-flow.js';
import {
  FILES,
  folderWith,
  NO_ROADS,
  PANDAPOWER,
  printedBy,
  problemsOf,
  refusal,
  roundTrip,
  SETTINGS,
  type Changes,
} from './support.js';
import { changed } from './networks.js';

const withCells = (table: string, cells: object) => changed(table, (rows) => (rows[0] = { ...rows[0], ...cells }));
const village = parsePandapower(PANDAPOWER);

describe('parsePandapower', () => {
  it("gives the power flow of pandapower's runpp", () => {
    const { lossMw, buses, substations } = powerFlow(village);
    const voltages = [
      1.02, 1.02, 1.0337090436, 1.0315912057, 1.0319195249, 1.0215804217, 1.02, 1.0685785903, 1.0685785903,
    ];
    expect([
      lossMw,
      substations[0].pMw,
      substations[0].qMvar,
      buses[4].angleDeg,
      ...buses.map((bus) => bus.voltagePu),
    ]).toEqual(
      [0.110795449, 4.114656421, 3.8009400005, -151.3174925952, ...voltages].map((value) => expect.closeTo(value, 8)),
    );
  });

  it('keeps indices, positions, ratings and devices', () => {
    expect(village.buses.map(({ id }) => id)).toEqual(['0', '1', '5', '6', '7', '8', '9', '12', '14']);
    expect(village.buses[2]).toMatchObject({ baseKv: 20, x: 5, y: 2 });
    const amps = (id: string) => village.lines.find((line) => line.id === id)?.maxAmps;
    // The transformer has 2 · 0.9 · 10 MVA, and a winding of 21 kV.
    expect(['5-6', '7-6', '8-9', '1-5'].map(amps)).toEqual(
      [300 * 2 * 0.8, 150, 400, 18_000 / (21 * Math.sqrt(3))].map((value) => expect.closeTo(value, 9)),
    );
    expect(village.lines.find(({ id }) => id === '1-5')).toMatchObject({ fromWindingKv: 115, toWindingKv: 21 });
    expect(village.ties?.map(({ id }) => id)).toEqual(['6-9', '9-7', '6-8', '6-14']);
    expect(village.substations).toStrictEqual([{ bus: '0', voltagePu: 1.02, pMaxMw: 30, unlimitedExport: true }]);
    expect(village.generators).toStrictEqual([
      { id: '7', bus: '7', pMw: 0.5 },
      { id: '9', bus: '9', pMw: 0.4, qMinMvar: -1, qMaxMvar: 2, voltagePu: 1.02 },
    ]);
    expect(village.storage).toMatchObject([{ bus: '8', mw: 1, mwh: 3.5, powerFlowMw: 0.2 }]);
  });

  it('reads the taps and positions of version 2, and the NaN that Python writes', () => {
    const taps = changed('trafo', (rows) => {
      for (const row of rows) delete Object.assign(row, { tap_phase_shifter: false }).tap_changer_type;
    });
    const bare = changed('bus', (rows) => rows.forEach((row) => delete row.geo), taps);
    const old = changed(
      'bus_geodata',
      (rows) => rows.push(...village.buses.map(({ id, x, y }) => ({ index: Number(id), x, y }))),
      bare,
    );
    expect(parsePandapower(old.replace('"f_hz"', '"std_types":{"a":NaN},"f_hz"'))).toStrictEqual(village);
  });

  it('takes rings of switches, and circuits with bays of their own, for no loop', () => {
    const ring = changed('switch', (rows) => rows.push({ bus: 1, element: 0, et: 'b', closed: true }));
    expect(parsePandapower(ring)).toStrictEqual(village);
    const twin = changed('trafo', (rows) =>
      rows.push({ ...Object.assign(rows[0], { parallel: 1 }), index: 9, hv_bus: 0 }),
    );
    expect(powerFlow(parsePandapower(twin)).lossMw).toBeCloseTo(0.110795449, 8);
  });

  it.each<[string, RegExp]>([
    [withCells('trafo3w', { index: 4, in_service: true }), /\[trafo3w\]: .*trafo3w 4 is in service/],
    [withCells('dcline', { in_service: true }), /\[dcline\]: .*SOP/],
    [withCells('line', { to_bus: 77 }), /\[line\], row 0, to_bus: unknown bus 77/],
    [withCells('line', { length_km: null }), /\[line\], row 0, length_km: a number is missing/],
    [withCells('line', { to_bus: 12 }), /\[line\], row 0, to_bus: .*joins 20 kV to 0.4 kV/],
    [withCells('trafo', { vkr_percent: 12 }), /\[trafo\], row 0, vkr_percent: 12 is above vk_percent/],
    [withCells('ext_grid', { in_service: false }), /there is no supply/],
    [
      changed('load', (rows) => rows.forEach((row) => delete row.p_mw)),
      /^[^\n]*\[load\], p_mw: this column is missing[^\n]*$/,
    ],
    [changed('line', (rows) => (rows[5].in_service = true)), /\[line\], row 5: line 6-8 closes a loop/],
    [changed('line', (rows) => (rows[2].in_service = false)), /\[bus\], row 8: buses "8", "9" have no supply/],
    [changed('load', (rows) => rows.push(...Array(100_000).fill({}))), /limit of 100,000/],
    [PANDAPOWER.slice(0, 900), /cut off/],
    ['{"periodMinutes": 60}', /is this a pandapower network/],
  ])('refuses network %#', (text, message) => {
    expect(refusal(() => parsePandapower(text))).toMatch(message);
  });

  it.each<[string, RegExp[]]>([
    [withCells('trafo3w', { in_service: false }), []],
    [
      withCells('controller', { in_service: true, object: { _module: 'os', _class: 'system' } }),
      [/controller 0 is not run/],
    ],
    [withCells('load', { const_z_p_percent: 30 }), [/\[load\], const_z_p_percent: this is ignored for load 0/]],
    [withCells('trafo', { tap_dependency_table: true }), [/\[trafo\], row 0, tap_dependency_table: this is ignored/]],
    [withCells('loadcases', { load: 1 }), [/\[loadcases\]: this table is ignored/]],
  ])('names what it leaves out of network %#', async (text, messages) => {
    const warnings = await printedBy(() => expect(parsePandapower(text)).toStrictEqual(village));
    expect(warnings).toEqual(messages.map((message) => expect.stringMatching(message)));
  });

  it('gives an error or sound numbers whatever a cell holds', async () => {
    const tables = ['bus', 'line', 'trafo', 'switch', 'load', 'sgen', 'gen', 'shunt', 'storage', 'ext_grid'];
    await printedBy(() => {
      for (const table of tables) {
        for (const column of JSON.parse(JSON.parse(PANDAPOWER)._object[table]._object).columns) {
          for (const value of [null, 0, -1, 1e-320, 1e30, 'x', {}]) {
            try {
              const grid = parsePandapower(withCells(table, { [column]: value }));
              expect(JSON.parse(JSON.stringify(grid)), `${table}.${column} = ${value}`).toStrictEqual(grid);
            } catch (error) {
              if (!(error instanceof InputError)) throw error;
            }
          }
        }
      }
    });
  }, 30_000);
});

describe('a case on a pandapower file', () => {
  const linked = (changes: Changes = {}, grid: object = { voltageMin: 0.9, voltageMax: 1.1 }) =>
    folderWith({
      ...NO_ROADS,
      ...Object.fromEntries(['buses', 'lines', 'substations', 'sops'].map((name) => [`${name}.csv`, null])),
      'case.json': JSON.stringify({ ...SETTINGS, roads: undefined, grid: { pandapower: 'net.json', ...grid } }),
      'net.json': PANDAPOWER,
      'stations.csv': 'station,bus\nS,7',
      ...changes,
    });

  it('says what a solve does differently', async () => {
    expect(await problemsOf(linked())).toEqual([
      expect.stringMatching(/^warning: net.json \[storage\], row 0, min_p_mw: .*lower of its two limits, 1 MW/),
      expect.stringMatching(/^warning: net.json \[storage\]: a solve runs these batteries/),
      expect.stringMatching(/^warning: net.json \[sgen\], type: .*"PV" .*available all day/),
      expect.stringMatching(/^warning: net.json \[gen\], row 0, vm_pu: only a power flow holds/),
    ]);
    expect((await problemsOf(linked({}, { voltageMax: 1.1 }))).join()).toMatch('grid.voltageMin: a number is missing');
    expect((await problemsOf(linked({}, { matpower: 'a.m' }))).join()).toMatch('remove one of the two');
  });

  it('takes overrides and profiles, and keeps its power flow when written out', async () => {
    const folder = linked({
      'substations.csv': 'bus,voltage_pu,p_max_mw\n0,1.02,8',
      'profiles.csv': FILES['profiles.csv'].replace('tariff', 'tariff,pv').replaceAll('0.6\n', '0.6,0.5\n'),
    });
    await printedBy(async () => {
      const study = await roundTrip(folder);
      expect([study.substations[0].pMaxMw, study.generators[0].profile]).toEqual([8, 'pv']);
      expect(powerFlow(study).lossMw).toBeCloseTo(0.110795449, 8);
    });
  });

  it('is what a bare grid file is pointed to', async () => {
    await expect(loadCase(`${linked()}/net.json`)).rejects.toThrow(/this is a grid.*evhost init my-study --grid /);
  });
});
