import { listed } from '../../case/checks/topology.js';
import { MINUTES_A_DAY, parseClock } from '../../case/clock.js';
import { cycleOf, periodAfter } from '../../case/cycle.js';
import { isRecord } from '../../case/fields.js';
import { NAMED_SERIES, STANDARD } from '../../case/profiles.js';
import { refuse, Report, type CaseOptions } from '../../case/report.js';
import { columnReader } from '../../case/rows.js';
import { rounded } from '../../case/spelling.js';
import { PROFILES } from '../../case/tables.js';
import type { Case } from '../../case/types.js';
import { warnOfUnknownOptions } from '../../case/warnings.js';
import { describeProblem, InputError } from '../../errors.js';
import { highest, total } from '../../lists.js';
import { cleanText } from '../encoding.js';
import { cellUnder } from '../sheets/cells.js';
import { dateOf, dayOf } from './dates.js';
import { chooseColumns, mayBeChosen, type Choice } from './series-columns.js';
import { stepsOf, type Steps } from './steps.js';
import { isMissing, readDatedTable, type DatedSource, type DatedTable } from './table.js';

/** Profiles that replace those of a case for one day. */
export interface Day {
  /** A date such as `2025-03-31` also gives it a place in the calendar. */
  readonly name: string;
  /** Relative. Default 1. */
  readonly weight?: number;
  /** By the profile's name, a value for each period of the case. */
  readonly profiles: Readonly<Record<string, readonly number[]>>;
}

/** The days of some files of long series. */
export interface LongSeries {
  readonly days: readonly Day[];
  /** For each profile, the column and the file that gave it. */
  readonly sources: Readonly<Record<string, string>>;
  /** What was filled in, left out or in doubt. A study of these days repeats them. */
  readonly warnings: readonly string[];
}

/** What `readDays` and `parseDays` take. */
export interface DaysOptions extends CaseOptions {
  /**
   * The column for each profile, such as `{ load: 'H0-A_pload' }`. A column that is named like a profile needs no entry.
   * `COLUMN/peak` divides the column by its highest value, and `COLUMN/1000` by that number.
   */
  readonly series?: Readonly<Record<string, string>>;
}

/** A day that lacks more than this is left out, since its peak may well be missing. */
const LONGEST_GAP_MINUTES = 180;

/** One column's values on one day: for each period their sum over time, and that time. */
interface Sums {
  readonly valueMinutes: Float64Array;
  readonly minutes: Float64Array;
}

/** NaN where a value is missing. */
function valuesOf({ table, column, profile, divisor }: Choice, rows: readonly number[], report: Report): Float64Array {
  const { file, lines, style } = table;
  const field = STANDARD.includes(profile) ? PROFILES.columns[profile] : NAMED_SERIES;
  const { usual, ...scalable } = { usual: PROFILES.columns.load.usual, ...field };
  report.sources.set(file, { file, rows: lines, style });
  const read = columnReader(file, column.header, scalable, report);
  const values = new Float64Array(lines.length).fill(NaN);
  for (const row of rows) {
    const cell = column.cells[row];
    if (!isMissing(cell)) values[row] = read(cellUnder(column.header, field, cell), row) as number;
  }
  if (values.every(Number.isNaN) && !report.failed)
    report.error({ file, column: column.header }, 'this column has no values: fill it in, or remove it');
  const peak = values.reduce((most, value) => (value > most ? value : most), 0);
  const scale = divisor === 'peak' ? peak || 1 : divisor;
  if (profile !== 'tariff' && !('relative' in field) && peak / scale > usual![1])
    report.warn(
      { file, column: column.header },
      `its values reach ${rounded(peak / scale)}, but ${profile} is a factor, such as 0.8. To divide them by their highest, give the series as ${profile}=${column.header}/peak`,
    );
  return values.map((value) => value / scale);
}

/** Adds each step to the periods that it overlaps. A case's day may start at any time, and wraps round at midnight. */
function sumsByDay(values: Float64Array, { rows, starts, ends }: Steps, study: Case): Map<number, Sums> {
  const { periodMinutes, profiles } = study;
  const [periods, firstMinute] = [profiles.times.length, parseClock(profiles.times[0])!];
  const days = new Map<number, Sums>();
  for (const row of rows) {
    for (let from = starts[row]; from < ends[row] && !Number.isNaN(values[row]);) {
      const [day, count] = [dayOf(from), Math.floor((from - firstMinute) / periodMinutes)];
      const to = Math.min(ends[row], firstMinute + (count + 1) * periodMinutes, (day + 1) * MINUTES_A_DAY);
      if (!days.has(day))
        days.set(day, { valueMinutes: new Float64Array(periods), minutes: new Float64Array(periods) });
      const [sums, period] = [days.get(day)!, periodAfter(periods, 0, count)];
      sums.valueMinutes[period] += values[row] * (to - from);
      sums.minutes[period] += to - from;
      from = to;
    }
  }
  return days;
}

/** Each period's mean. A period with no value lies on the line between its neighbours, round the day. */
function meansOf({ valueMinutes, minutes }: Sums): number[] {
  const nearest = (period: number, direction: number): { distance: number; mean: number } => {
    for (let distance = 0; ; distance++) {
      const at = periodAfter(minutes.length, period, direction * distance);
      if (minutes[at] > 0) return { distance, mean: valueMinutes[at] / minutes[at] };
    }
  };
  return Array.from(minutes, (_, period) => {
    const [before, after] = [nearest(period, -1), nearest(period, 1)];
    const part = before.distance / (before.distance + after.distance || 1);
    // Without the round-off of the sums, a value that needed no averaging is that of the file.
    return Number((before.mean + part * (after.mean - before.mean)).toPrecision(12));
  });
}

/** The whole days of one column. It warns of those that it fills in, and of those that it leaves out. */
function daysOfColumn(choice: Choice, steps: Steps, study: Case, report: Report): Map<number, number[]> {
  const place = { file: choice.table.file, column: choice.column.header };
  const sums = sumsByDay(valuesOf(choice, steps.rows, report), steps, study);
  // A faulty cell is no gap.
  if (report.failed) return new Map();
  const [first, last] = [dayOf(steps.starts[steps.rows[0]]), dayOf(steps.starts[steps.rows.at(-1)!])];
  const [days, filled, leftOut] = [new Map<number, number[]>(), [] as number[], [] as number[]];
  for (let day = first; day <= last; day++) {
    const own = sums.get(day);
    const lacking = total([...(own?.minutes ?? [])].map((minutes) => Math.max(0, study.periodMinutes - minutes)));
    if (!own || lacking > LONGEST_GAP_MINUTES) leftOut.push(day);
    else days.set(day, meansOf(own));
    if (days.has(day) && lacking > (steps.shortDays.has(day) ? 60 : 0) + steps.usualMinutes / 2) filled.push(day);
  }
  if (filled.length > 0)
    report.warn(place, `short gaps are filled in from the values beside them on ${dayList(filled)}`);
  if (leftOut.length > 0)
    report.warn(
      place,
      `over ${LONGEST_GAP_MINUTES / 60} hours are missing on ${dayList(leftOut)}. Such days are left out`,
    );
  return days;
}

const dayList = (days: readonly number[]): string =>
  `${days.length > 1 ? `${days.length} days: ` : ''}${listed(days.map(dateOf))}`;

/** Files that give the same profile follow one another, as a file for each year does. */
function daysByProfile(choices: readonly Choice[], study: Case, report: Report): Map<string, Map<number, number[]>> {
  const steps = new Map<DatedTable, Steps>();
  const byProfile = new Map<string, Map<number, number[]>>();
  for (const choice of choices) {
    const { table, profile } = choice;
    if (!steps.has(table)) steps.set(table, stepsOf(table, report));
    const { usualMinutes } = steps.get(table)!;
    if (usualMinutes > study.periodMinutes)
      report.warn(
        { file: table.file },
        `its steps of ${rounded(usualMinutes)} minutes are longer than the case's periods, so each value holds for several`,
      );
    const earlier = byProfile.get(profile) ?? new Map<number, number[]>();
    const own = daysOfColumn(choice, steps.get(table)!, study, report);
    const shared = [...own.keys()].filter((day) => earlier.has(day));
    if (shared.length > 0)
      report.error(
        { file: table.file, column: choice.column.header },
        `an earlier file gives ${profile} too, on ${dayList(shared)}. Give each day of a profile once`,
      );
    byProfile.set(profile, new Map([...earlier, ...own]));
  }
  return byProfile;
}

/** The days that all the series have, in the periods of the case. */
export function daysOfSources(
  sources: readonly DatedSource[],
  study: Case,
  options: DaysOptions,
  report = new Report(),
): LongSeries {
  const { series = {} } = options;
  if (!isRecord(study?.profiles)) throw new InputError('Give the case whose profiles the days replace.');
  const { cycleHours } = cycleOf(study);
  if (cycleHours)
    refuse(
      {},
      `The periods of this case cover ${rounded(cycleHours)} hours, so a day of a series cannot replace them. Give it periods for 24 hours.`,
    );
  const tables = sources.map((source) => readDatedTable(source, mayBeChosen(study, series), report));
  const choices = chooseColumns(tables, study, series, report);
  report.throwIfFailed();
  const byProfile = [...daysByProfile(choices, study, report)];
  report.throwIfFailed();
  const all = [...new Set(byProfile.flatMap(([, days]) => [...days.keys()]))].sort((a, b) => a - b);
  const isWhole = (day: number): boolean => byProfile.every(([, days]) => days.has(day));
  const partial = all.filter((day) => !isWhole(day));
  if (partial.length === all.length) {
    const spans = byProfile.map(
      ([profile, days]) =>
        `${profile} has ${days.size > 0 ? `${days.size}, up to ${dateOf(highest([...days.keys()]))}` : 'none'}`,
    );
    report.error({ file: tables[0].file }, `no day is whole in every series: ${spans.join(', and ')}`);
  } else if (partial.length > 0)
    report.warn({}, `Only some of the series have ${dayList(partial)}. Such days are left out`);
  report.conclude(options);
  const sourceOf = (profile: string): string =>
    listed(choices.flatMap((each) => (each.profile === profile ? `${each.asked} in ${each.table.file}` : [])));
  return {
    days: all.filter(isWhole).map((day) => ({
      name: dateOf(day),
      profiles: Object.fromEntries(byProfile.map(([profile, days]) => [profile, days.get(day)!])),
    })),
    sources: Object.fromEntries(byProfile.map(([profile]) => [profile, sourceOf(profile)])),
    warnings: report.problems.map(describeProblem),
  };
}

/**
 * Cuts CSV text of long series into days with the periods of a case. Several texts go under their files' names.
 * @throws InputError with the row and column of each fault.
 */
export function parseDays(
  text: string | Readonly<Record<string, string>>,
  study: Case,
  options: DaysOptions = {},
): LongSeries {
  warnOfUnknownOptions('parseDays', options, ['series', 'onWarning'], options);
  const texts = Object.entries(typeof text === 'string' ? { 'days.csv': text } : text);
  return daysOfSources(
    texts.map(([file, own]) => ({ file, text: cleanText(own) })),
    study,
    options,
  );
}
