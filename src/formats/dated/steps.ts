import { listed } from '../../case/checks/topology.js';
import { MINUTES_A_DAY } from '../../case/clock.js';
import { refuse, type Report } from '../../case/report.js';
import { quote, rounded } from '../../case/spelling.js';
import { dateOf, dayOf, describeMoment } from './dates.js';
import { isMissing, momentsOf, type DatedTable } from './table.js';

/** The stretch of time for which each row of a long series stands. */
export interface Steps {
  /** The rows that have a time, in the order of time. */
  readonly rows: readonly number[];
  /** By row. */
  readonly starts: Float64Array;
  readonly ends: Float64Array;
  readonly usualMinutes: number;
  /** The days on which the clocks skipped an hour. */
  readonly shortDays: ReadonlySet<number>;
}

const CLOCK_CHANGE_MONTHS = ['03', '04', '09', '10', '11'];

/** Clocks change at night, in spring and autumn, and mostly on a Sunday. */
function mayBeClockChange(moment: number): boolean {
  const day = dayOf(moment + 60);
  const isWeekend = [1, 2, 3].includes(day % 7);
  const isNight = moment + 60 - day * MINUTES_A_DAY < 5 * 60;
  return isWeekend && isNight && CLOCK_CHANGE_MONTHS.includes(dateOf(day).slice(5, 7));
}

/** Rows with no time are an error, but for the notes and sums that often close a file. */
function timedRows(table: DatedTable, moments: Float64Array, report: Report): number[] {
  const { file, lines } = table;
  const [{ header, cells, clock }] = table.times;
  const last = moments.findLastIndex(Number.isFinite);
  return [...lines.keys()].filter((row) => {
    if (Number.isFinite(moments[row])) return true;
    const place = { file, row: lines[row], column: header || undefined };
    const text = [cells[row], clock?.cells[row]].filter((cell) => !isMissing(cell)).join(' ');
    if (row > last && !/^\d/.test(text)) report.warn(place, 'this row has no time, and is ignored');
    else
      report.error(
        place,
        `${text ? `${quote(text)} is not a date and time` : 'the time is missing'}: write it as 2025-03-31 18:00`,
      );
    return false;
  });
}

function commonest(values: readonly number[]): number | undefined {
  const counts = new Map<number, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1] || a[0] - b[0])[0]?.[0];
}

/** Drops the rows that repeat another. Two rows of one time with different values must be the hour that clocks repeat. */
function withoutRepeats(table: DatedTable, rows: number[], moments: Float64Array, report: Report): number[] {
  const { file, lines, others } = table;
  const copies: number[] = [];
  const single = rows.filter((row, k) => {
    const before = rows[k - 1];
    if (moments[row] !== moments[before]) return true;
    const isCopy = others.every(({ cells }) => cells[row] === cells[before]);
    if (mayBeClockChange(moments[row]) && moments[row] !== moments[rows[k - 2]] && (!isCopy || copies.length === 0))
      return true;
    if (isCopy) copies.push(lines[row]);
    else
      report.error(
        { file, row: lines[row] },
        `row ${lines[before]} has the time ${describeMoment(moments[row])} too, with other values. Give one row for each time, and one column for each series`,
      );
    return false;
  });
  if (copies.length > 0) report.warn({ file }, `rows that repeat another count once: ${listed(copies.map(String))}`);
  return single;
}

/** Each row holds from its time until the next row's, but for no longer than the usual step. The rest is a gap. */
export function stepsOf(table: DatedTable, report: Report): Steps {
  const { file } = table;
  let [starts] = momentsOf(table, table.times.slice(0, 1), report);
  const sorted = timedRows(table, starts, report).sort((a, b) => starts[a] - starts[b]);
  const rows = withoutRepeats(table, sorted, starts, report);
  report.throwIfFailed();
  const pauses = rows.slice(1).map((row, k) => Math.round(60 * (starts[row] - starts[rows[k]])) / 60);
  // A meter's times are often a few seconds off.
  const usualMinutes = commonest(pauses.filter(Boolean).map((pause) => (pause > 4 ? Math.round(pause) : pause)));
  if (usualMinutes === undefined || usualMinutes >= MINUTES_A_DAY) {
    const found = usualMinutes ? `its rows are ${rounded(usualMinutes / 60)} hours apart` : 'it has only one time';
    refuse(
      file,
      `${found}, so it does not show the course of a day. Give a row for each hour or less, with its time of day`,
    );
  }
  const skipped = rows.flatMap((row, k) => {
    const end = starts[row] + usualMinutes;
    return pauses[k] === usualMinutes + 60 && mayBeClockChange(end) ? end : [];
  });
  const repeated = rows.flatMap((row, k) => (pauses[k] === 0 ? dayOf(starts[row]) : []));
  const changes = [...new Set([...skipped.map(dayOf), ...repeated])].sort((a, b) => a - b);
  if (changes.length > 0)
    report.warn(
      { file },
      `the clocks seem to change on ${listed(changes.map(dateOf))}. A skipped hour is filled in from its neighbours, and a repeated hour is averaged`,
    );
  const marksEnds = starts[rows[0]] % MINUTES_A_DAY === usualMinutes && starts[rows.at(-1)!] % MINUTES_A_DAY === 0;
  if (marksEnds) {
    report.warn(
      { file },
      'the times run from one step after midnight to midnight, so each is taken for the end of its step',
    );
    starts = starts.map((start) => start - usualMinutes);
  }
  const ends = new Float64Array(starts.length);
  for (let k = rows.length - 1; k >= 0; k--)
    ends[rows[k]] =
      pauses[k] === 0 ? ends[rows[k + 1]] : starts[rows[k]] + Math.min(usualMinutes, pauses[k] ?? Infinity);
  return { rows, starts, ends, usualMinutes, shortDays: new Set(skipped.map(dayOf)) };
}
