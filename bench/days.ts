import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { initCase, loadCase, readDays, scenarioCases, solve, type ScenarioStudy } from '../src/index.js';
import { medians, timedEvhost, type Row, type Timing } from './process.js';

export const DAYS_COLUMNS = ['On mv_oberrhein', 'Measured', 'Compared with', 'Ratio', 'Target'];
const COLUMN = 'H0-A_pload';
const QUIET = { onWarning: (): void => undefined };

interface Inputs {
  readonly folder: string;
  readonly casePath: string;
  readonly yearPath: string;
}

/** Works on the case that `init` makes of the grid, in a folder of its own. */
export async function withOberrhein(publicData: string, work: (inputs: Inputs) => Promise<Row[]>): Promise<Row[]> {
  const folder = mkdtempSync(join(tmpdir(), 'evhost-bench-'));
  try {
    const casePath = join(folder, 'case');
    await initCase(casePath, {
      grid: join(publicData, 'pandapower/mv_oberrhein.json'),
      stations: [319, 58, 100],
      ...QUIET,
    });
    return await work({ folder, casePath, yearPath: join(publicData, 'profiles/LoadProfile.csv') });
  } finally {
    rmSync(folder, { recursive: true });
  }
}

const timedDays = (casePath: string, days: string): Timing =>
  timedEvhost(['scenarios', casePath, '--days', days, '--series', `load=${COLUMN}`]);

const compared = (what: string, measured: number, other: number, target: string): Row => [
  what,
  ...[measured, other].map((value) => value.toFixed(other < 100 ? 1 : 0)),
  (measured / other).toFixed(1),
  target,
];

/** The benchmark fails if a day is more than 0.5% from its own solve. */
export async function yearRows({ casePath, yearPath }: Inputs, runs: number): Promise<Row[]> {
  const [year, one] = medians(
    runs,
    () => timedDays(casePath, yearPath),
    () => timedEvhost(['solve', casePath]),
  );
  const { scenarios } = JSON.parse(year.output) as ScenarioStudy;
  const study = await loadCase(casePath, QUIET);
  const days = scenarioCases(study, { days: await readDays(yearPath, study, { series: { load: COLUMN }, ...QUIET }) });
  let widest = 0;
  for (const [k, day] of days.entries())
    widest = Math.max(
      widest,
      Math.abs(scenarios[k].capacity! / (await solve(day.case(), { upperBound: false })).capacity - 1),
    );
  if (!(widest <= 0.005)) process.exitCode = 1;
  return [
    compared(`${scenarios.length} days against one solve (s)`, year.seconds, one.seconds, 'at most 30 times'),
    compared('Their peak memory (MB)', year.peakMb, one.peakMb, 'under 1,024 MB'),
    ['The day furthest from its own solve (%)', (100 * widest).toFixed(3), '', '', 'at most 0.5%'],
  ];
}

/** The year's rows ten times over, with all columns and a clock that never changes. It runs once. */
export async function decadeRows({ folder, casePath, yearPath }: Inputs): Promise<Row[]> {
  const [header, ...rows] = readFileSync(yearPath, 'utf8').trim().split(/\r?\n/);
  const decade = Array.from({ length: 10 * rows.length }, (_, k) => {
    const time = new Date(Date.UTC(2016, 0, 1, 0, 15 * k)).toISOString().slice(0, 16);
    return rows[k % rows.length].replace(/^[^;]*/, time);
  });
  writeFileSync(join(folder, 'decade.csv'), [header, ...decade].join('\n'));
  const [ten, one] = [join(folder, 'decade.csv'), yearPath].map((days) => timedDays(casePath, days));
  return [
    compared('3,660 days against 366 (s)', ten.seconds, one.seconds, 'about 10 times'),
    compared('Their peak memory (MB)', ten.peakMb, one.peakMb, 'at most 2 times'),
  ];
}
