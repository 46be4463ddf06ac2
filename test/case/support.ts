import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, vi } from 'vitest';
import { defineCase, type CaseInput } from '../../src/case/define.js';
import { checkCase, loadCase } from '../../src/io/case/load.js';
import { writeCase } from '../../src/io/case/write.js';
import { describeProblem, InputError } from '../../src/errors.js';
import { bus, FLEET } from '../support/parts.js';

const root = mkdtempSync(join(tmpdir(), 'evhost-case-'));
afterAll(() => rmSync(root, { recursive: true, force: true }));
let made = 0;

/** A path that does not exist yet. */
export const scratch = (suffix = '') => join(root, `${made++}${suffix}`);

export const SETTINGS = {
  name: 'village',
  periodMinutes: 60,
  grid: { baseKv: 10, voltageMin: 0.95, voltageMax: 1.05 },
  roads: { ttiMax: 1.5, fuelPerEv: 2 },
  fleet: {
    ...FLEET,
    chargerKw: 7,
    dischargeEfficiency: 0.9,
    dwellHours: 8,
    modes: { fixed: 2, adjustable: 1, v2g: 1 },
  },
  pricing: {
    charge: [0.8, 1.6],
    discharge: [0.6, 1.2],
    satisfactionMin: 0.6,
    weights: { price: 0.5, distance: 0.3, wait: 0.1, quality: 0.1 },
    distanceKm: 10,
    waitMinutes: 30,
  },
} satisfies Partial<CaseInput>;

const HOURS = Array.from({ length: 24 }, (_, hour) => hour);

/** Two feeders joined by an SOP, and three road nodes in a row. */
export const FILES = {
  'case.json': JSON.stringify(SETTINGS, null, 2),
  'buses.csv': 'bus,p_mw,q_mvar\n1,0,0\n2,1.234,0.5\n3,0,0\n4,0.333,0.1\n',
  'lines.csv': 'from,to,r_ohm,x_ohm,max_amps\n1,2,0.5,0.75,400\n4,3,1.125,1,\n',
  'substations.csv': 'bus,voltage_pu,p_max_mw\n1,1.05,10\n3,1.025,8\n',
  'sops.csv': 'from,to,mva\n2,4,1.5\n',
  'roads.csv': 'from,to,km,minutes,capacity,two_way\na,b,10,12.5,1500,1\nb,c,5,6,900,0\n',
  'stations.csv': 'station,node,bus,quality\nEast,b,2,0.25\nWest,c,4,\n',
  'ev_trips.csv': 'origin,station,share,mode\na,East,0.75,\na,West,0.25,v2g\n',
  'fuel_trips.csv': 'origin,destination,share\nb,a,1\n',
  'profiles.csv': `time,load,ev,tariff\n${HOURS.map((hour) => `${String(hour).padStart(2, '0')}:00,0.8,${hour},0.6\n`).join('')}`,
};

/** The same case in code. */
export const INPUT = {
  ...SETTINGS,
  buses: [bus(1), bus(2, 1.234, 0.5), bus(3), bus(4, 0.333, 0.1)],
  lines: [
    { from: 1, to: 2, rOhm: 0.5, xOhm: 0.75, maxAmps: 400 },
    { from: 4, to: 3, rOhm: 1.125, xOhm: 1 },
  ],
  substations: [
    { bus: 1, voltagePu: 1.05, pMaxMw: 10 },
    { bus: 3, voltagePu: 1.025, pMaxMw: 8 },
  ],
  sops: [{ from: 2, to: 4, mva: 1.5 }],
  links: [
    { from: 'a', to: 'b', km: 10, minutes: 12.5, capacityPerHour: 1500, twoWay: true },
    { from: 'b', to: 'c', km: 5, minutes: 6, capacityPerHour: 900 },
  ],
  stations: [
    { id: 'East', node: 'b', bus: 2, quality: 0.25 },
    { id: 'West', node: 'c', bus: 4 },
  ],
  evTrips: [
    { origin: 'a', station: 'East', share: 0.75 },
    { origin: 'a', station: 'West', share: 0.25, mode: 'v2g' },
  ],
  fuelTrips: [{ origin: 'b', destination: 'a', share: 1 }],
  profiles: { series: { load: HOURS.map(() => 0.8), ev: HOURS, tariff: HOURS.map(() => 0.6) } },
} satisfies CaseInput;

/** New content, a replacement `[old, new]`, or `null` to leave the file out. */
export type Changes = Record<string, string | Uint8Array | [string, string] | null>;

/** Makes the case a study of its grid alone. */
export const NO_ROADS: Changes = {
  'case.json': JSON.stringify({ ...SETTINGS, roads: undefined }),
  'roads.csv': null,
  'fuel_trips.csv': null,
  'ev_trips.csv': null,
  'stations.csv': 'station,bus\nEast,2\nWest,4\n',
};

export function folderWith(changes: Changes = {}) {
  const folder = scratch();
  mkdirSync(folder);
  for (const [name, change] of Object.entries({ ...FILES, ...changes } as Changes)) {
    if (!Array.isArray(change)) {
      if (change !== null) writeFileSync(join(folder, name), change);
      continue;
    }
    const original = FILES[name as keyof typeof FILES];
    if (!original.includes(change[0])) throw new Error(`${name} has no ${change[0]}`);
    writeFileSync(join(folder, name), original.replace(...change));
  }
  return folder;
}

export const everyTable = (change: (text: string) => string | Uint8Array): Changes =>
  Object.fromEntries(
    Object.entries(FILES).flatMap(([name, text]) => (name.endsWith('.csv') ? [[name, change(text)]] : [])),
  );

export const problemsOf = async (path: string) =>
  (await checkCase(path)).map((problem) => `${problem.severity}: ${describeProblem(problem)}`);

/** The message of the InputError that an action must throw. */
export function refusal(action: () => unknown) {
  try {
    action();
  } catch (error) {
    if (error instanceof InputError) return error.message;
    throw error;
  }
  throw new Error('it was accepted');
}

export const MATPOWER = `function mpc = feeder
mpc.version = '2';
mpc.baseMVA = 10;
mpc.bus = [
  1 3 0   0   0   0   1 1 0 110 1 1    1;
  2 1 1.5 0.5 0.1 0.2 1 1 0 20  1 1.1  0.9;
  7 1 2   1   0   0   1 1 0 20  1 1.08 0.92;
];
mpc.gen = [
  1 0 0 5 -5 1.02 100 1 12 0;
];
mpc.branch = [
  1 2 0.01 0.05 0     0 0 0 0.98 30 1;
  2 7 0.02 0.03 0.004 6 0 0 0    0  1;
  1 7 0.5  0.5  0     0 0 0 0    0  0;
];
`;

export const NETWORK = `<NUMBER OF ZONES> 2
<FIRST THRU NODE> 3
<NUMBER OF LINKS> 4
<END OF METADATA>
~ init term capacity length time b power speed toll type ;
1 3 1000 4 5 0.15 4 0 0 1 ;
3 2 800 6 0 0.5 1.5 0 2.5 1;
3 2 600 7 8 0 0 0 0 1
2 10 900 1 2 0.15 4 0 0 1 ;
`;

export const TRIPS = `<TOTAL OD FLOW> 130.5
<END OF METADATA>
Origin 1
  1 : 0.0;  2 : 100.5;
Origin 2
  10:30
`;

/** Loads a case, and makes sure that code, JSON, CSV files and a workbook all give it back unchanged. */
export async function roundTrip(path: string) {
  const study = await loadCase(path);
  expect(defineCase(JSON.parse(JSON.stringify(study)))).toStrictEqual(study);
  for (const copy of [scratch(), scratch('.xlsx')]) {
    await writeCase(study, copy);
    expect(await loadCase(copy)).toStrictEqual(study);
  }
  return study;
}

/** What an action prints as warnings. */
export async function printedBy(action: () => unknown) {
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => undefined);
  try {
    await action();
    return warn.mock.calls.map(String);
  } finally {
    warn.mockRestore();
  }
}

/** A made-up network with every element that is read, as pandapower 3.5 saved it, less its empty tables. */
export const PANDAPOWER = readFileSync(new URL('../fixtures/pandapower/village.json', import.meta.url), 'utf8');
