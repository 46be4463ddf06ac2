import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import {
  defineCase,
  describeBinding,
  parseMatpower,
  parsePandapower,
  powerFlow,
  reinforce,
  replay,
} from '../../src/index.js';
import { changed } from '../case/networks.js';
import { printedBy } from '../case/support.js';
import { fixture } from '../support/fixtures.js';
import { describeShared, shared } from '../support/needs.js';
import { faultText, initAndSolve, saved } from './support.js';

const solved = (text: string, bus: number) => initAndSolve(saved(text), [bus]);

// The capacities and voltages of the faults are pandapower's.
it.each<[string, number, number, RegExp]>([
  ['trafo-derated-twice', 1, 46, /^Transformer 0-1 is at its rating of 0.63 MVA at 18:00/],
  ['parallel-bays', 1, 281, /^Transformer 0-1.* is at its rating of 0.63 MVA/],
  ['storage-charge-only', 1, 46, /^Transformer 0-1/],
  ['tap-without-type', 2, 15, /^Bus 2 is at its lower voltage limit/],
])('%s hosts what it does in pandapower', async (name, bus, capacity, limit) => {
  const { result } = await solved(faultText(name), bus);
  expect(result.capacity).toBe(capacity);
  expect(result.upperBound).toBeGreaterThanOrEqual(capacity);
  expect(describeBinding(result.binding[0])).toMatch(limit);
});

describe("a transformer's switch", () => {
  it('keeps its rating, which the replay checks too', async () => {
    const { result } = await solved(faultText('switch-rating-ignored'), 1);
    const ampsWith = (kw: number) =>
      (500 + kw) / (Math.sqrt(3) * 0.4 * Math.min(...result.operation.buses[1].voltagePu));
    const kw = result.operation.stations[0].netKw[18];
    expect(ampsWith(kw)).toBeLessThanOrEqual(800);
    expect(ampsWith(kw * (1 + 1 / result.capacity))).toBeGreaterThan(800);
    expect(describeBinding(result.binding[0])).toMatch('switch rating of 800 A');
    const weaker = defineCase({ ...result.case, lines: [{ ...result.case.lines[0], toSwitchAmps: 790 }] });
    expect(replay(weaker, result.plan).violations[0].message).toMatch(/transformer 0-1 at 18:00: .*switch/);
  });

  it('and then the transformer are what to reinforce', async () => {
    const { result } = await solved(faultText('switch-rating-ignored'), 1);
    const [lever] = (await reinforce(result)).limits;
    // An ampere at about 0.99 p.u. is 0.686 kW, and an EV draws 2.637 kW at 18:00.
    expect(lever).toMatchObject({ limit: 'switch_amps', unit: 'A', evsPerUnit: expect.closeTo(0.26, 1) });
    const [rating] = (await reinforce((await solved(faultText('trafo-derated-twice'), 1)).result)).limits;
    expect(rating).toMatchObject({ kind: 'transformer', bound: 0.63, unit: 'MVA' });
    expect(rating.gain! / rating.step / (1000 / 2.637)).toBeCloseTo(1, 1);
  });
});

describe('parallel bays', () => {
  const rated = (...kiloamps: number[]) =>
    changed('switch', (rows) => rows.forEach((row, k) => (row.in_ka = kiloamps[k])), faultText('parallel-bays'));

  it('are limited by the weaker switch, whichever comes first, and with no load on their busbar', async () => {
    const [first, second] = [await solved(rated(0.5, 1), 1), await solved(rated(1, 0.5), 1)];
    expect([first.result.capacity, first.warnings]).toEqual([second.result.capacity, []]);
    // Twice 500 A at 0.4 kV and 0.993 p.u. are 688 kW, of which the load takes 500.
    expect(first.result.capacity).toBe(Math.floor(188 / 2.637));
    const unloaded = changed('load', (rows) => rows.splice(0), rated(0.5, 0.5));
    expect((await solved(unloaded, 1)).result.capacity).toBe(Math.floor(688 / 2.637));
  });

  it('get a warning where a rated switch also carries other currents', async () => {
    const loaded = changed(
      'load',
      (rows) => rows.push(...[2, 3].map((bus) => ({ ...rows[0], index: bus, bus, p_mw: 0.01 }))),
      rated(1, 1),
    );
    expect((await solved(loaded, 1)).warnings[0]).toMatch(/\[switch\], row \d, in_ka: .*may understate/);
  });
});

describe('taps', () => {
  const voltageOf = (text: string) => powerFlow(parsePandapower(text)).buses.at(-1)!.voltagePu;

  it('follow their table', async () => {
    expect(await printedBy(() => expect(voltageOf(faultText('tabular-tap'))).toBeCloseTo(1.03798, 5))).toEqual([]);
  });

  it('are not applied without a type, and say so, for either changer', async () => {
    const withCells = (cells: object) =>
      changed('trafo', (rows) => Object.assign(rows[0], cells), faultText('tap-without-type'));
    const neutral = voltageOf(withCells({ tap_pos: 0 }));
    const second = { tap_pos: 0, tap2_side: 'hv', tap2_neutral: 0, tap2_pos: -1, tap2_step_percent: 2.5 };
    for (const [cells, column] of [
      [{}, 'tap_changer_type'],
      [second, 'tap2_changer_type'],
    ] as const) {
      const warnings = await printedBy(() => expect(voltageOf(withCells(cells))).toBe(neutral));
      expect(warnings).toEqual([expect.stringContaining(`row 0, ${column}: the tap position -1 is not applied`)]);
    }
    expect(voltageOf(withCells({ ...second, tap2_changer_type: 'Ratio' }))).toBeGreaterThan(neutral + 0.025);
  });
});

it('names the tables of a MATPOWER file that it does not read', async () => {
  const text = readFileSync(fixture('faults/three-phase-tables/grid.m'), 'utf8');
  expect(await printedBy(() => parseMatpower(text))).toEqual([
    expect.stringMatching(/mpc.load3p.*lacks the three-phase part/),
  ]);
  const own = text.replace(/mpc.basekVA[^]*/, 'mpc.gencost = [2 0 0 2 1 0];\nmpc.heat_pumps = [3 0.2];');
  expect(await printedBy(() => parseMatpower(own))).toEqual([
    expect.stringMatching(/row 17: not read: mpc.heat_pumps\./),
  ]);
});

describe('positions', () => {
  const withGeodata = (table: object) => {
    const net = JSON.parse(faultText('no-load'));
    return JSON.stringify({ ...net, _object: { ...net._object, bus_geodata: table } });
  };

  it('are read from a GeoDataFrame', () => {
    const features = [
      { id: '2', type: 'Feature', properties: {}, geometry: { type: 'Point', coordinates: [7.8, 48.4] } },
    ];
    const grid = parsePandapower(
      withGeodata({ _class: 'GeoDataFrame', _object: JSON.stringify({ type: 'FeatureCollection', features }) }),
    );
    expect(grid.buses.map(({ x, y }) => [x, y])).toEqual([
      [undefined, undefined],
      [undefined, undefined],
      [7.8, 48.4],
    ]);
  });

  it.each([{ _class: 'GeoDataFrame', _object: '{"type": "Feat' }, { _class: 'DataFrame', _object: '{}' }, { x: 1 }])(
    'never stop a grid from loading: %j',
    async (table) => {
      const warnings = await printedBy(() => expect(parsePandapower(withGeodata(table)).buses).toHaveLength(3));
      expect(warnings).toEqual([expect.stringMatching(/\[bus_geodata\]: these positions cannot be read/)]);
    },
  );
});

describe('seeded grids whose plans went through pandapower', () => {
  // scripts/pandapower-capacities.py wrote these. `loadings` are pandapower's, with the plan for `capacity` put in.
  const {
    grids,
  }: {
    grids: {
      seed: number;
      stations: number[];
      grid: object;
      capacity: number;
      bisected?: number;
      loadings: Record<string, number>;
    }[];
  } = JSON.parse(readFileSync(fixture('pandapower/capacities.json'), 'utf8'));

  it.each(grids)('seed $seed', async ({ grid, stations, capacity, bisected, loadings }) => {
    const { result } = await initAndSolve(saved(JSON.stringify(grid)), stations);
    const fullest = Math.max(...Object.values(loadings));
    expect(fullest).toBeLessThanOrEqual(1.0001);
    expect(fullest).toBeGreaterThan(0.99);
    // The bisection allows nothing past a limit, and a plan 0.01%, which can be one more vehicle.
    expect(Math.abs(result.capacity - (bisected ?? capacity))).toBeLessThanOrEqual(1 + 1e-4 * capacity);
    expect(result.upperBound).toBeGreaterThanOrEqual(bisected ?? capacity);
    // Where nothing is steered the plan is the same, and so must be the loading of each kind.
    for (const kind of bisected === undefined ? [] : ['transformer', 'line']) {
      const own = result.case.lines.flatMap((line, k) => {
        const isOfKind = line.rOhm > 0 && (line.toWindingKv !== undefined) === (kind === 'transformer');
        return isOfKind ? result.operation.lines[k].endAmps!.map((amps) => amps / line.maxAmps!) : [];
      });
      expect(Math.max(...own), kind).toBeCloseTo(loadings[kind], 6);
    }
  });
});

describeShared('stock grids of pandapower', () => {
  it('Oberrhein is limited by a transformer of 25 MVA, which 1,347 EVs load to 100.06%', async () => {
    const { result, warnings } = await initAndSolve(shared('public/pandapower/mv_oberrhein.json'), [319]);
    expect(Math.abs(result.capacity - 1341)).toBeLessThanOrEqual(1);
    expect(describeBinding(result.binding[0])).toBe('Transformer 318-319 is at its rating of 25 MVA at 18:00');
    expect(warnings).toEqual([expect.stringMatching(/\[sgen\], scaling: this is 0 in 153 of 153 rows/)]);
    expect(result.case.ties).toHaveLength(6);
  });

  it('Schutterwald solves once its loop is open, and keeps every load', async () => {
    const grid = shared('public/pandapower/lv_schutterwald.json');
    const { message } = await initAndSolve(grid, [3000]).catch((error) => error);
    const { result } = await initAndSolve(grid, [3000], { open: /--open (\S+)/.exec(message)![1].split(',') });
    expect([result.case.buses.length, result.status]).toEqual([2940, 'converged']);
    expect(result.capacity).toBeGreaterThan(0);
    expect(result.case.assumptions!.filter(({ about }) => about.endsWith('.pMw'))).toEqual([]);
  });
});
