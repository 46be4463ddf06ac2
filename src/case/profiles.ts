import { formatClock, MINUTES_A_DAY, parseClock } from './clock.js';
import { AMOUNT, cleanId, isBlank, isRecord, type Field } from './fields.js';
import { enforceLimit } from './limits.js';
import { REPORTED, type Report } from './report.js';
import { columnReader } from './rows.js';
import { nearest, plainName, quote, rounded } from './spelling.js';
import { PROFILES } from './tables.js';
import type { Profiles } from './types.js';

/** The series that every case has. */
export const STANDARD = Object.keys(PROFILES.columns).filter((key) => key !== 'time');
export const NAMED_SERIES: Field = { ...AMOUNT, ratio: true, required: true };

/** The series that a bus or generator means: headers match in any case. */
export function findSeries(name: string, names: readonly string[]): string | undefined {
  if (names.includes(name)) return name;
  const alike = names.filter((known) => plainName(known) === plainName(name));
  return alike.length === 1 ? alike[0] : undefined;
}

function readTimes(given: readonly unknown[], periodMinutes: number, report: Report): string[] {
  // Whole hours are accepted only where counting from 0 shows that they are not period numbers.
  const countsHours = periodMinutes === 60 && given.every((cell, index) => String(cell).trim() === String(index));
  const minutes = given.map((cell, index) => {
    const time = countsHours ? index * 60 : parseClock(cell);
    if (time === undefined && cell !== REPORTED) {
      const cause = isBlank(cell) ? 'the time is missing' : `${quote(cell)} is not a time of day`;
      report.error(report.inTable('profiles', index, 'time'), `${cause}: write it as 08:00`);
    }
    return time ?? NaN;
  });
  const stepTo = (index: number): number => (minutes[index] - minutes[index - 1] + MINUTES_A_DAY) % MINUTES_A_DAY;
  const wrong = minutes.findIndex((_, index) => Math.abs(stepTo(index) - (periodMinutes % MINUTES_A_DAY)) > 0);
  if (wrong > 0) {
    report.error(
      report.inTable('profiles', wrong, 'time'),
      `${formatClock(minutes[wrong])} is ${stepTo(wrong)} minutes after ${formatClock(minutes[wrong - 1])}, but periodMinutes is ${periodMinutes}. Give one row for each period, in order`,
    );
  } else if (Math.abs(given.length * periodMinutes - MINUTES_A_DAY) > 0) {
    const hours = rounded((given.length * periodMinutes) / 60);
    report.warn(
      report.inTable('profiles'),
      `the periods cover ${hours} hours, not 24; they are taken as one cycle that repeats, and the capacity counts its trips`,
    );
  }
  return minutes.map(formatClock);
}

/** Checks the profiles and adds the series that have a default. */
export function readProfiles(input: unknown, periodMinutes: number, report: Report): Profiles {
  const giveUp = (message?: string): Profiles => {
    if (message) report.error(report.inTable('profiles'), message);
    report.unreadable.add('profiles');
    return { times: [], series: {} };
  };
  if (report.unreadable.has('profiles')) return giveUp();
  if (
    !isRecord(input) ||
    !isRecord(input.series) ||
    !Array.isArray(input.times ?? []) ||
    Object.keys(input).some((key) => key !== 'times' && key !== 'series')
  ) {
    return giveUp('must be { times, series }, where series holds a list of numbers for each of load, ev and tariff');
  }
  const given = new Map(Object.entries(input.series).map(([name, values]) => [cleanId(name), values]));
  const periods = [input.times, ...given.values()].find(Array.isArray)?.length ?? 0;
  if (periods === 0) return giveUp('needs at least one period');
  enforceLimit('periods', periods, report.inTable('profiles').file);
  enforceLimit('columns', given.size, report.inTable('profiles').file);

  const series = new Map<string, number[]>();
  for (const name of new Set([...STANDARD, ...given.keys()])) {
    const field = STANDARD.includes(name) ? PROFILES.columns[name] : NAMED_SERIES;
    const values = given.get(name) ?? (field.required ? undefined : Array<unknown>(periods).fill(undefined));
    const place = report.inTable('profiles', undefined, name);
    const twin = findSeries(name, Object.keys(PROFILES.columns));
    if (!STANDARD.includes(name) && (twin || !name))
      report.error(place, `a further series needs a name of its own${twin ? `; did you mean ${quote(twin)}?` : ''}`);
    if (!Array.isArray(values) || values.length !== periods) {
      const slip = values === undefined && [...given.keys()].find((other) => nearest(other, [name]));
      report.error(
        place,
        `needs a list of ${periods} numbers, one for each period${slip ? `; is ${quote(slip)} meant to be it?` : ''}`,
      );
      series.set(name, Array<number>(periods).fill(NaN));
      continue;
    }
    const read = columnReader('profiles', name, field, report);
    // Only fuel can be left without a value, and then follows ev.
    series.set(
      name,
      Array.from(values, (cell, index) => (read(cell, index) ?? series.get('ev')?.[index]) as number),
    );
  }
  const times =
    (input.times as unknown[] | undefined) ??
    Array.from({ length: periods }, (_, index) => (periodMinutes > 0 ? formatClock(index * periodMinutes) : REPORTED));
  return { times: readTimes([...times], periodMinutes, report), series: Object.fromEntries(series) };
}

/** Reports the series that nothing uses. A misspelt `fuel` or `background` would otherwise pass for a further series, and the default would be used. */
export function checkSeriesNames(input: unknown, used: ReadonlySet<string>, report: Report): void {
  if (report.unreadable.has('profiles')) return;
  const names = Object.keys((input as Profiles).series);
  const absent = STANDARD.filter((name) => !PROFILES.columns[name].required && !names.includes(name));
  for (const name of names.filter((name) => !used.has(name) && !STANDARD.includes(name))) {
    const [meant, place] = [nearest(name, absent), report.inTable('profiles', undefined, name)];
    if (meant) report.error(place, `nothing uses this series; did you mean ${quote(meant)}?`);
    else if (report.unreadable.size === 0)
      report.warn(place, 'this series is ignored: no bus, generator or class names it as its profile');
  }
}

/** The profiles as their file has them: a row for each period. */
export const profileRows = ({ times, series }: Profiles): { columns: string[]; rows: (string | number)[][] } => ({
  columns: ['time', ...Object.keys(series)],
  rows: times.map((time, period) => [time, ...Object.values(series).map((values) => values[period])]),
});
