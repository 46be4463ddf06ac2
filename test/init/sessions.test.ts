import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { describeProblem } from '../../src/errors.js';
import { initCase, loadCase, solve, varyCase, type Case, type Problem } from '../../src/index.js';
import { withFleetOfLog } from '../../src/io/init/sessions.js';
import { evhost, scratch, village } from '../studies/support.js';
import { describeShared, shared } from '../support/needs.js';

const GRID = fileURLToPath(new URL('../../notebooks/campus/grid.m', import.meta.url));
const LOG = [
  'start,end,kwh',
  '2025-03-17 08:10,2025-03-17 16:10,10',
  '2025-03-18 08:50,2025-03-18 16:50,14',
  '2025-03-18 12:00,2025-03-18 13:00,4',
  '2025-03-18 18:30,2025-03-19 07:30,20',
];

function saved(rows: readonly string[]) {
  const path = join(scratch(), 'log.csv');
  writeFileSync(path, rows.join('\n'));
  return path;
}

async function fleetOf(path: string) {
  const warnings: string[] = [];
  const study = await withFleetOfLog(village(), path, {
    onWarning: (each: Problem) => warnings.push(describeProblem(each)),
  });
  return { study, warnings };
}

/** From the classes' own columns, for a case in which they drive on no energy. */
function meanKwh({ vehicles, fleet }: Case) {
  const kwh = vehicles!.map(
    ({ share, socStart, batteryKwh = fleet.batteryKwh }) => share * batteryKwh * (fleet.socTarget - socStart!),
  );
  return kwh.reduce((a, b) => a + b) / vehicles!.reduce((sum, { share }) => sum + share, 0) / fleet.chargeEfficiency;
}

it("makes a class of each length of stay, and the stations draw the log's mean energy after any drive", async () => {
  const { study } = await fleetOf(saved(LOG));
  expect(study.vehicles).toMatchObject([
    { id: 'short_stay', share: 1, dwellHours: 1 },
    { id: 'medium_stay', share: 2, dwellHours: 8 },
    { id: 'long_stay', share: 1, dwellHours: 13 },
  ]);
  const starts = (name: string) => study.profiles.series[name].flatMap((count, hour) => new Array(count).fill(hour));
  expect([starts('medium_stay'), starts('long_stay'), starts('ev')]).toEqual([[8, 8], [18], [8, 8, 12, 18]]);
  const { operation, capacity } = await solve(study, { upperBound: false });
  expect(operation.stations[0].netKw.reduce((a, b) => a + b) / capacity).toBeCloseTo(12, 4);
});

it('keeps the mean energy of any log, and its classes can charge within their stays', async () => {
  const path = saved([]);
  const session = fc.record({
    start: fc.nat(20_000),
    minutes: fc.integer({ min: 20, max: 4000 }),
    kwh: fc.integer({ min: 1, max: 300 }),
  });
  const property = fc.asyncProperty(fc.array(session, { minLength: 1, maxLength: 30 }), async (sessions) => {
    const at = (minutes: number) => new Date(Date.UTC(2025, 0, 1, 0, minutes)).toISOString().slice(0, 16);
    writeFileSync(
      path,
      [
        LOG[0],
        ...sessions.map(({ start, minutes, kwh }) => `${at(1 + 2 * start)},${at(1 + 2 * start + minutes)},${kwh}`),
      ].join('\n'),
    );
    const adjustable = varyCase((await fleetOf(path)).study, { set: { 'fleet.modes': { adjustable: 1 } } });
    expect(meanKwh(adjustable)).toBeCloseTo(sessions.reduce((sum, { kwh }) => sum + kwh, 0) / sessions.length, 4);
  });
  await fc.assert(property, { seed: 5, numRuns: 30 });
});

it.each([
  [
    'German',
    [
      'Ladevorgang;Beginn;Ende;Energie (kWh);Kosten',
      '1;17.03.2025 08:10;17.03.2025 16:10;10,0;3',
      '2;18.03.2025 08:50;18.03.2025 16:50;14,0;4',
    ],
  ],
  [
    'dates and times apart, in Wh',
    [
      'Start Date,Start Time,End Date,End Time,Energy (Wh)',
      '3/17/2025,8:10 AM,3/17/2025,4:10 PM,10000',
      '3/18/2025,8:50 AM,3/18/2025,4:50 PM,14000',
    ],
  ],
  [
    'a duration in minutes',
    [
      'plugged in,charging duration (min),duration (min),kWh',
      '2025-03-17 08:10,60,480,10',
      '2025-03-18 08:50,90,480,14',
    ],
  ],
  [
    'a duration as a time',
    ['start,Total Duration,Energy', '2025-03-17 08:10,8:00:00,10 kWh', '2025-03-18 08:50,8:00:00,14 kWh'],
  ],
  [
    'more times and energies',
    [
      'doneChargingTime,connectionTime,disconnectTime,kWhRequested,kWhDelivered',
      '2025-03-17 09:10,2025-03-17 08:10,2025-03-17 16:10,50,10',
      '2025-03-18 10:00,2025-03-18 08:50,2025-03-18 16:50,50,14',
    ],
  ],
])('reads a log with %s', async (_, rows) => {
  const [{ study }, { study: clean }] = [await fleetOf(saved(rows)), await fleetOf(saved(LOG.slice(0, 3)))];
  expect([study.vehicles, study.profiles]).toEqual([clean.vehicles, clean.profiles]);
});

it('says which rows it left out, and the case records it until the fleet is replaced', async () => {
  const faulty = [
    '2025-03-19 08:00,NA,5',
    '2025-03-19 08:00,2025-03-19 07:00,5',
    '2025-03-19 08:00,2025-03-19 09:00,0',
  ];
  const warnings: string[] = [];
  const path = join(scratch(), 'case');
  const made = await initCase(path, {
    grid: GRID,
    stations: [3],
    sessions: saved([...LOG, ...faulty]),
    onWarning: ({ message }) => warnings.push(message),
  });
  expect(warnings.slice(0, 3)).toEqual([
    '1 row is left out, with no end that can be read: row 6',
    '1 row is left out, with an end before the start: row 7',
    '1 row is left out, with no energy charged: row 8',
  ]);
  const study = await loadCase(path);
  const texts = (of: Case) => of.assumptions!.map(({ text }) => text).join('\n');
  expect([study, meanKwh(study)]).toEqual([made.case, expect.closeTo(12, 4)]);
  expect(texts(study)).toMatch(/4 sessions of log.csv .* 12 kWh on average .* Rows left out: 1 with no end/);
  expect(texts(study)).not.toMatch(/sets out at 40%|times of the EVs are made up/);
  expect(texts(varyCase(study, { set: { 'fleet.batteryKwh': 80 } }))).not.toContain('12 kWh');
});

it.each([
  [['start,end', '2025-03-17 08:10,2025-03-17 16:10'], /row 1: no column gives the energy/],
  [['start,kwh', '2025-03-17 08:10,5'], /no column gives the end or the duration/],
  [['start,duration,kwh', '2025-03-17 08:10,480,5'], /duration: the unit .* is not known/],
  [['start,end,kwh', '2025-03-17,2025-03-18,5'], /no time of day/],
  [['start,end,energy', '2025-03-17 08:10,2025-03-17 16:10,12000'], /if it is in Wh/],
  [['start;end;kwh', '2025-03-17 08:10;2025-03-17 16:10;1,234'], /row 2, kwh: "1,234" is ambiguous/],
])('refuses a log that it cannot trust (%#), and writes nothing', async (rows, message) => {
  const path = join(scratch(), 'case');
  await expect(initCase(path, { grid: GRID, stations: [3], sessions: saved(rows) })).rejects.toThrow(message);
  expect(existsSync(path)).toBe(false);
});

it('gives the starter case the fleet of a log', async () => {
  const folder = scratch();
  // The packed library is slow to make, and is kept if it is there.
  writeFileSync(join(folder, 'evhost.tgz'), '');
  const { status, stdout } = evhost('init', folder, '--sessions', saved(LOG));
  expect([status, stdout]).toEqual([0, expect.stringContaining('4 sessions of log.csv')]);
  expect(meanKwh(await loadCase(join(folder, 'case')))).toBeCloseTo(12, 4);
});

describeShared('public logs', () => {
  it.each([
    ['office.csv', 1426, 16.607, 0.001],
    // The published mean includes the 34 sessions that have no end.
    ['norway_apartments.csv', 6878 - 34, 12.721, 0.02],
  ])('%s keeps its sessions and its mean energy', async (name, count, kwh, within) => {
    const { study } = await fleetOf(shared(`public/sessions/${name}`));
    expect(study.vehicles!.reduce((sum, { share }) => sum + share, 0)).toBe(count);
    expect(Math.abs(meanKwh(study) - kwh)).toBeLessThan(within);
  });
});
