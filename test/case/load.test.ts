import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { defineCase } from '../../src/case/define.js';
import { loadCase } from '../../src/io/case/load.js';
import type { Problem } from '../../src/errors.js';
import { FILES, folderWith, INPUT, MATPOWER, NETWORK, problemsOf, SETTINGS, TRIPS, type Changes } from './support.js';

const settings = (change: object) => JSON.stringify({ ...SETTINGS, ...change });
const fleet = (change: object): Changes => ({ 'case.json': settings({ fleet: { ...SETTINGS.fleet, ...change } }) });

describe('loadCase', () => {
  it('fills in the defaults and derives ids, nodes and the way back', async () => {
    const c = await loadCase(folderWith());
    expect(c).toMatchObject({
      format: 1,
      currency: 'CNY',
      roads: { traffic: true },
      fleet: { balance: 'vehicle', demandFlexibility: 0 },
    });
    expect(c.buses[1]).toStrictEqual({ id: '2', pMw: 1.234, qMvar: 0.5, profile: 'load' });
    expect(c.lines[1]).toStrictEqual({ id: '4-3', from: '4', to: '3', rOhm: 1.125, xOhm: 1 });
    expect(c.substations[0]).toStrictEqual({ bus: '1', voltagePu: 1.05, pMaxMw: 10, pMinMw: 0 });
    expect(c.sops).toStrictEqual([{ id: '2-4', from: '2', to: '4', mva: 1.5, loss: 0.02 }]);
    expect(c.links[1]).toStrictEqual({
      id: 'b-a',
      from: 'b',
      to: 'a',
      km: 10,
      minutes: 12.5,
      capacityPerHour: 1500,
      b: 0.15,
      power: 4,
    });
    expect(c.nodes).toStrictEqual([{ id: 'a' }, { id: 'b' }, { id: 'c' }]);
    expect(c.stations[1]).toStrictEqual({ id: 'West', node: 'c', bus: '4', waitMinutes: 0, quality: 0.5 });
    expect(c.profiles.series.fuel).toEqual(c.profiles.series.ev);
    expect(c.profiles.series.background).toEqual(Array(24).fill(1));
    expect(c).toStrictEqual(defineCase(INPUT));
  });

  it('takes a case.json or a bundled name, and suggests a name', async () => {
    expect((await loadCase(join(folderWith(), 'case.json'))).name).toBe('village');
    expect((await loadCase('tutorial')).name).toBe('tutorial');
    await expect(loadCase('tutorail')).rejects.toThrow('did you mean "tutorial"');
  });

  it('applies a variation before the checks', async () => {
    const folder = folderWith({ 'roads.csv': ['12.5', '130'] });
    await expect(loadCase(folder)).rejects.toThrow('two periods');
    const c = await loadCase(folder, { settings: { traffic: false, sopMva: 3 } });
    expect([c.roads.traffic, c.sops[0].mva]).toEqual([false, 3]);
    await expect(loadCase(folderWith(), { settings: { tti: 0.5 } })).rejects.toThrow(
      /^roads.ttiMax: must be at least 1/,
    );
  });

  it('passes warnings on', async () => {
    const warnings: Problem[] = [];
    await loadCase(folderWith({ 'sops.csv': ['1.5', '1500'] }), { onWarning: (warning) => warnings.push(warning) });
    expect(warnings).toEqual([
      { severity: 'warning', file: 'sops.csv', row: 2, column: 'mva', message: expect.stringContaining('kVA') },
    ]);
  });

  it('lists the problems of all files at once', async () => {
    const problems = await problemsOf(
      folderWith({
        ...fleet({ chargerKw: -7 }),
        'buses.csv': ['1.234', 'x'],
        'stations.csv': ['c,4', 'c,9'],
        'lines.csv': `${FILES['lines.csv']}2,2,1,1,\n`,
      }),
    );
    expect(problems.map((problem) => problem.split(/[ ,]/)[1])).toEqual([
      'case.json',
      'buses.csv',
      'stations.csv',
      'lines.csv',
    ]);
  });

  const UNLIMITED = {
    'case.json': settings({ roads: { ...SETTINGS.roads, traffic: false } }),
    'stations.csv': 'station,node,bus\nEast,b,1\nWest,c,1\n',
    'substations.csv': ['10', 'none'],
  } satisfies Changes;

  it.each<[string, Changes, RegExp]>([
    [
      'a loop',
      { 'buses.csv': `${FILES['buses.csv']}5,0,0\n`, 'lines.csv': `${FILES['lines.csv']}2,5,1,1,\n5,1,1,1,\n` },
      /lines.csv, row 5: line 5-1 closes a loop through buses 5, 2, 1/,
    ],
    [
      'joined substations',
      { 'lines.csv': `${FILES['lines.csv']}2,4,1,1,\n` },
      /substations.csv, row 3: .* through buses 1, 2, 4, 3/,
    ],
    ['no supply', { 'lines.csv': ['4,3,1.125,1,\n', ''], 'sops.csv': null }, /buses.csv, row 5: bus "4" has no supply/],
    [
      'an unknown id',
      { 'stations.csv': ['c,4', 'c,004'] },
      /stations.csv, row 3, bus: unknown bus "004".*did you mean "4"/,
    ],
    [
      'an unknown profile',
      { 'generators.csv': 'bus,p_mw,profile\n2,1,sun' },
      /generators.csv, row 2, profile: unknown profile "sun"/,
    ],
    [
      'a duplicate id',
      { 'buses.csv': `${FILES['buses.csv']}2,0,0\n` },
      /buses.csv, row 6, bus: duplicate bus "2": row 3/,
    ],
    ['an SOP to itself', { 'sops.csv': ['2,4', '2,2'] }, /sops.csv, row 2, to: both ends/],
    ['a one-way road', { 'roads.csv': ['b,c', 'c,b'] }, /ev_trips.csv, row 3: unreachable.*"West"/],
    ['an end-only node', { 'nodes.csv': 'node,end_only\nb,yes' }, /ev_trips.csv, row 3: unreachable.*end-only/],
    [
      'an unreachable destination',
      { 'background.csv': 'origin,destination,vehicles_per_hour\nc,a,5' },
      /background.csv, row 2: unreachable/,
    ],
    // (0.45 − 0.1) · 60 / 0.15 = 140 km.
    [
      'a station out of range',
      { 'roads.csv': ['b,c,5,6', 'b,c,131,40'] },
      /ev_trips.csv, row 3: .* 141 km, but the range .* 140 km/,
    ],
    // 27 + 0.15 · 15 = 29.25 kWh against 7.6 · 0.95 · 4 = 28.88; the nearer station needs 28.5.
    ['too short a stay', fleet({ dwellHours: 4, chargerKw: 7.6 }), /row 3: the need of 29.25 kWh .* store 28.88 kWh/],
    [
      'a trip of over two periods',
      { 'roads.csv': ['b,c,5,6', 'b,c,50,108'] },
      /row 3: .* 120.5 minutes .* two periods/,
    ],
    ['a negative number', { 'lines.csv': ['0.5', '-0.5'] }, /lines.csv, row 2, r_ohm: must not be negative/],
    ['a missing number', { 'substations.csv': [',10', ','] }, /substations.csv, row 2, p_max_mw: a number is missing/],
    [
      'a misspelt key',
      { 'case.json': ['chargerKw', 'chargerKW'] },
      /case.json, row 20, fleet.chargerKW: unknown key; did you mean "fleet.chargerKw"/,
    ],
    ['a key in the wrong group', fleet({ ttiMax: 2 }), /did you mean "roads.ttiMax"/],
    [
      'a key given twice',
      { 'case.json': ['"socMax": 1,', '"socMax": 1,\n"socMax": 0.9,'] },
      /row 20, fleet.socMax: duplicate key/,
    ],
    ['broken JSON', { 'case.json': ['0.45', '0,45'] }, /case.json, row 16: not valid JSON.*decimal point/],
    ['a missing voltage limit', { 'case.json': ['"voltageMin": 0.95,', ''] }, /grid.voltageMin: a number is missing/],
    [
      'a misspelt column',
      { 'buses.csv': ['q_mvar', 'q_mavr'] },
      /buses.csv, row 1, q_mavr: unknown column; did you mean "q_mvar"/,
    ],
    ['a misspelt optional column', { 'lines.csv': ['max_amps', 'max_amp'] }, /did you mean "max_amps"/],
    ['a column in kW', { 'buses.csv': ['p_mw', 'p_kw'] }, /did you mean "p_mw"\? Mind the unit/],
    ['a doubled column', { 'sops.csv': 'from,to,mva,MVA\n2,4,1,2' }, /appears twice/],
    [
      'a misspelt optional file',
      { 'sops.csv': null, 'sop.csv': FILES['sops.csv'] },
      /sop.csv: unknown table; did you mean "sops"/,
    ],
    ['a table left as a workbook', { 'sops.csv': null, 'sops.xlsx': '' }, /save it as sops.csv/],
    ['a missing file', { 'stations.csv': null }, /stations.csv: this file is missing/],
    ['no fuel trips', { 'fuel_trips.csv': null }, /fuel_trips.csv: .*fuelPerEv is 2/],
    ['a misspelt mode', { 'ev_trips.csv': ['v2g', 'adjustible'] }, /did you mean "adjustable"/],
    ['SOC out of order', fleet({ socMin: 0.5 }), /fleet.socMin: 0.5 is above socStart/],
    ['SOC in percent', fleet({ socTarget: 90 }), /fleet.socTarget: .*percent/],
    ['a stay of half periods', fleet({ dwellHours: 7.5 }), /whole number of periods/],
    ['a stay in minutes', fleet({ dwellHours: 480 }), /is it in minutes/],
    [
      'a missing period',
      { 'profiles.csv': ['03:00,0.8,3,0.6\n', ''] },
      /profiles.csv, row 5, time: 04:00 is 120 minutes after 02:00/,
    ],
    [
      'no EV in any period',
      {
        'profiles.csv': FILES['profiles.csv']
          .replace(/0.8,\d+/g, '0.8,0')
          .replace('tariff', 'tariff,fuel')
          .replaceAll('0.6', '0.6,1'),
      },
      /profiles.csv, ev: the values sum to 0/,
    ],
    ['prices the wrong way round', { 'case.json': ['1.6', '0.1'] }, /pricing.charge: the lowest price/],
    ['no limit at all', UNLIMITED, /nothing limits the number of EVs/],
  ])('gives one error for %s', async (_, changes, message) => {
    expect(await problemsOf(folderWith(changes))).toEqual([
      expect.stringMatching(new RegExp(`^error: .*${message.source}`)),
    ]);
  });

  it.each<[string, Changes, RegExp]>([
    ['kW as MW', { 'buses.csv': ['1.234', '1234'] }, /buses.csv, row 3, p_mw: .*kW/],
    ['small kW as MW', { 'buses.csv': ['1.234', '300'] }, /loads in kW/],
    [
      'hours as minutes',
      { 'roads.csv': FILES['roads.csv'].replace('12.5', '0.2').replace(',6,', ',0.1,') },
      /3000 km\/h: are the times in hours/,
    ],
    ['MW as kW', { 'stations.csv': FILES['stations.csv'].replace('quality', 'max_kw') }, /is it in MW/],
    ['volts as kV', { 'case.json': ['"baseKv": 10', '"baseKv": 10000'] }, /volts/],
    ['a trip of over one period', { 'roads.csv': ['b,c,5,6', 'b,c,50,50'] }, /62.5 minutes .* one period/],
    [
      'long periods',
      {
        'case.json': settings({ periodMinutes: 480 }),
        'profiles.csv': 'time,load,ev,tariff\n0:00,1,1,1\n8:00,1,1,1\n16:00,1,1,1',
      },
      /15 to 90/,
    ],
    ['a part of a day', { 'profiles.csv': ['23:00,0.8,23,0.6\n', ''] }, /23 hours/],
    ['an export that left an empty file', { 'sops.csv': '' }, /sops.csv: it is empty/],
  ])('only warns of %s', async (_, changes, message) => {
    const problems = await problemsOf(folderWith(changes));
    expect(problems.join('\n')).toMatch(message);
    expect(problems.filter((problem) => !problem.startsWith('warning'))).toEqual([]);
  });

  it.each<[string, Changes]>([
    ['negative loads and reactances', { 'buses.csv': ['1.234,0.5', '-1,-0.5'], 'lines.csv': ['0.75', '-0.75'] }],
    ['a station just in range', { 'roads.csv': ['b,c,5,6', 'b,c,130,40'] }],
    [
      'a short stay when all charging is fixed',
      { ...fleet({ dwellHours: 1, modes: { fixed: 1 } }), 'ev_trips.csv': ['v2g', 'fixed'] },
    ],
    [
      'a station limit as the only limit',
      { ...UNLIMITED, 'stations.csv': 'station,node,bus,chargers\nEast,b,1,5\nWest,c,1,\n' },
    ],
    ['other files', { 'notes.txt': 'x', '~$case.xlsx': 'y', '._buses.csv': 'z' }],
  ])('accepts %s', async (_, changes) => {
    expect(await problemsOf(folderWith(changes))).toEqual([]);
  });
});

describe('a case on MATPOWER and TNTP files', () => {
  const tntp = {
    network: 'net.tntp',
    trips: 'trips.tntp',
    nodes: 'xy.tntp',
    minutesPerTimeUnit: 2,
    kmPerLengthUnit: 0.5,
    capacityScale: 0.25,
    tripScale: 2,
  };
  const linked = (grid: object = {}, changes: Changes = {}) =>
    folderWith({
      'case.json': settings({ grid: { matpower: '.\\feeder.m', ...grid }, roads: { ttiMax: 1.5, fuelPerEv: 0, tntp } }),
      ...Object.fromEntries(
        ['buses', 'lines', 'substations', 'sops', 'roads', 'fuel_trips'].map((name) => [`${name}.csv`, null]),
      ),
      'feeder.m': MATPOWER,
      'net.tntp': NETWORK.replace('2.5', '0'),
      'trips.tntp': TRIPS,
      'xy.tntp': 'Node X Y ;\n1 -5 6 ;\n99 0 0 ;',
      'stations.csv': 'station,node,bus\nS,2,7',
      'ev_trips.csv': 'origin,station,share\n1,S,1',
      ...changes,
    });

  it('scales the roads and the trips', async () => {
    const c = await loadCase(linked());
    expect(c.links[0]).toMatchObject({ km: 2, minutes: 10, capacityPerHour: 250 });
    expect(c.background[0]).toEqual({ origin: '1', destination: '2', vehiclesPerHour: 201 });
    expect(c.nodes[0]).toEqual({ id: '1', endOnly: true, x: -5, y: 6 });
    expect(c.roads.tntp).toEqual({ minutesPerTimeUnit: 2, kmPerLengthUnit: 0.5, capacityScale: 0.25, tripScale: 2 });
  });

  it('lets the case override voltage limits and substations', async () => {
    const c = await loadCase(linked({ voltageMin: 0.95 }, { 'substations.csv': 'bus,voltage_pu,p_max_mw\n1,1.05,20' }));
    expect([c.buses[2].vMinPu, c.grid.voltageMin, c.buses[2].vMaxPu]).toEqual([undefined, 0.95, 1.08]);
    expect(c.substations).toEqual([{ bus: '1', voltagePu: 1.05, pMaxMw: 20, pMinMw: 0 }]);
  });

  it('keeps the substation of a feeder that substations.csv leaves out', async () => {
    const twoFeeders = `${MATPOWER}mpc.bus(3, 2) = 3; mpc.branch(2, 11) = 0; mpc.gen = [mpc.gen; 7 0 0 1 -1 1.01 100 1 4 0];`;
    const c = await loadCase(
      linked({}, { 'feeder.m': twoFeeders, 'substations.csv': 'bus,voltage_pu,p_max_mw\n1,1.05,20' }),
    );
    expect(c.substations.map(({ bus, pMaxMw }) => [bus, pMaxMw])).toEqual([
      ['1', 20],
      ['7', 4],
    ]);
  });

  it.each<[string, RegExp]>([
    ['mpc.gen(1, 4:5) = 0;', /^warning: .*row 10: .*no reactive power.*mpc.gen.*substations.csv/],
    ['mpc.gen(1, 10) = 10;', /^warning: .*row 10: .*at least 10 MW.*mpc.gen.*substations.csv/],
    ['mpc.bus(:, 13) = 0;', /^warning: .*row 6, VMIN: a floor of 0 p.u./],
    ['mpc.bus(:, 12:13) = 0;', /^error: .*row 6, VMAX: bus "2" may have a voltage of at most 0/],
    ['mpc.bus(:, 10) = mpc.bus(:, 10) / sqrt(3);', /^warning: .*row 5, BASE_KV: .*110 kV \/ √3/],
    [
      'mpc.bus(3, 2) = 2; mpc.gen(2, :) = [7 1 0 2 -1 1.01 100 1 4 0];',
      /^warning: .*row 17, VG: only a power flow holds the 1.01 p.u. .*from -1 to 2 Mvar/,
    ],
  ])('doubts a grid file after %s', async (statement, message) => {
    expect(await problemsOf(linked({}, { 'feeder.m': MATPOWER + statement }))).toEqual([
      expect.stringMatching(message),
    ]);
  });

  it('points into the linked files', async () => {
    expect(
      await problemsOf(
        linked({}, { 'feeder.m': MATPOWER.replace('0    0  0;', '0 0 1;'), 'trips.tntp': `${TRIPS}Origin 1\n10 : 1;` }),
      ),
    ).toEqual([
      expect.stringMatching(/feeder.m, row 15: line 1-7 closes a loop/),
      expect.stringMatching(/trips.tntp, row 8: unreachable/),
    ]);
    expect(await problemsOf(linked({}, { 'net.tntp': null }))).toEqual([
      expect.stringMatching(/roads.tntp.network: no such file/),
    ]);
  });
});
