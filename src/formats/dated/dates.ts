import { clockMinutes, formatClock, MINUTES_A_DAY } from '../../case/clock.js';
import { isBlank } from '../../case/fields.js';
import { highest, lowest } from '../../lists.js';

/* A moment is held as the minutes since 1970 on the clock of its file. No time zone is ever applied. */

/** Where the year, the month and the day stand among the three numbers of a date. */
const ORDERS = { 'day first': [2, 1, 0], 'month first': [2, 0, 1], 'year first': [0, 1, 2] } as const;
type Order = keyof typeof ORDERS;

/** A cell, before the order of its date is known. */
interface Written {
  /** The days since 1970, in each order that gives a real date. */
  readonly days: Partial<Record<Order, number>>;
  /** Absent if the cell has no time of day. */
  readonly minutes?: number;
  readonly isUtc?: boolean;
}

const MS_A_MINUTE = 60_000;
const EXCEL_DAYS_TO_1970 = 25_569;
const LANGUAGES = ['en', 'de', 'fr', 'es', 'it', 'nl', 'pt', 'nb', 'sv'];

const NUMERIC = /^(\d{1,4}) ?([-/.年]) ?(\d{1,2}) ?[-/.月] ?(\d{1,4})(?!\d)[日.]?/;
const COMPACT = /^((?:19|20)\d\d)(\d\d)(\d\d)(?=$|\D|\d\d(?:\d\d){0,2}$)/;
const NAMED = [
  /^(?<day>\d{1,2})(?:st|nd|rd|th|er|\.)?[-/ ]?(?:de )?(?<month>\p{L}{3,})\.?[-/, ]*(?:de )?(?<year>\d{4}|\d\d)(?!\d)/u,
  /^(?<month>\p{L}{3,})\.?[-/ ]?(?<day>\d{1,2})(?:st|nd|rd|th)?[-/, ]+(?<year>\d{4}|\d\d(?!:))(?!\d)/u,
  /^(?<year>\d{4})[-/ ](?<month>\p{L}{3,})\.?[-/ ](?<day>\d{1,2})(?!\d)/u,
];
const WEEKDAY = /^\p{L}+\.?,? /u;
const ZONE = / ?(z|utc|gmt|[a-z]{2,3}t|mes?z)? ?([+-]\d\d?(?::?\d\d)?)?$/;

let monthNames: string[][] | undefined;

/** From 1, of a name or its first letters. */
function monthNamed(name: string): number | undefined {
  monthNames ??= LANGUAGES.map((language) => {
    const format = new Intl.DateTimeFormat(language, { month: 'long', timeZone: 'UTC' });
    return Array.from({ length: 12 }, (_, month) => format.format(Date.UTC(2000, month)).toLowerCase());
  });
  const start = name === 'mrz' ? 'mär' : name;
  return monthNames.map((names) => names.findIndex((full) => full.startsWith(start)) + 1).find(Boolean);
}

function dayNumber(year: string, month: number, day: number): number | undefined {
  if (year.length !== 2 && year.length !== 4) return undefined;
  const century = year.length === 4 ? 0 : Number(year) < 70 ? 2000 : 1900;
  const date = new Date(Date.UTC(century + Number(year), month - 1, day));
  const isReal = date.getUTCMonth() === month - 1 && date.getUTCDate() === day;
  return isReal ? date.getTime() / MS_A_MINUTE / MINUTES_A_DAY : undefined;
}

const inAnyOrder = (day?: number): Written['days'] => ({ 'day first': day, 'month first': day, 'year first': day });

function numericDays(parts: readonly string[], mark: string): Written['days'] {
  const read = (order: Order): number | undefined => {
    const [year, month, day] = ORDERS[order].map((at) => parts[at]);
    return dayNumber(year, Number(month), Number(day));
  };
  if (parts[0].length > 2 || mark === '年') return inAnyOrder(read('year first'));
  // Nobody who writes points puts the month first.
  if (mark === '.') return inAnyOrder(read('day first'));
  return { 'day first': read('day first'), 'month first': read('month first'), 'year first': read('year first') };
}

/** The date with which a text starts, and the rest of the text. */
function splitDate(text: string): [days: Written['days'], rest: string] | undefined {
  const numeric = NUMERIC.exec(text);
  if (numeric) return [numericDays([numeric[1], numeric[3], numeric[4]], numeric[2]), text.slice(numeric[0].length)];
  const compact = COMPACT.exec(text);
  if (compact) return [numericDays(compact.slice(1), '-'), text.slice(compact[0].length)];
  for (const pattern of NAMED) {
    const { 0: date = '', groups } = pattern.exec(text) ?? {};
    const month = groups && monthNamed(groups.month);
    if (month) return [inAnyOrder(dayNumber(groups.year, month, Number(groups.day))), text.slice(date.length)];
  }
  return undefined;
}

/** The time that follows a date. Of a span such as `00:00 - 00:15` it takes the start. */
function readTime(text: string): Omit<Written, 'days'> | undefined {
  const start = text.replace(/^(?:t|[ ,_:-]+(?:at |um )?)/, '').replace(/ [-–] .*| ?\(.*\)$/, '');
  const [zone, name = '', offset = ''] = ZONE.exec(start)!;
  const clock = start.slice(0, start.length - zone.length);
  if (clock === '') return zone === '' ? {} : undefined;
  const [, hours, minutes = '00', seconds = '00'] = /^(\d\d?)(?:(\d\d)(\d\d)?)?$/.exec(clock) ?? [];
  const time = clockMinutes(hours === undefined ? clock : `${hours}:${minutes}:${seconds}`);
  const isUtc = /^(?:z|utc|gmt|)$/.test(name) && zone !== '' && !/[1-9]/.test(offset);
  return time === undefined ? undefined : { minutes: time, isUtc };
}

/** To the second, since a spreadsheet's times are fractions of a day. */
function fromMinutes(exact: number, isUtc = false): Written {
  const moment = Math.round(60 * exact) / 60;
  const day = Math.floor(moment / MINUTES_A_DAY);
  return { days: inAnyOrder(day), minutes: moment - day * MINUTES_A_DAY, isUtc };
}

/** A spreadsheet's date that has lost its format, or Unix time in seconds or milliseconds. */
function fromNumber(value: number): Written | undefined {
  if (value > EXCEL_DAYS_TO_1970 && value < 80_000) return fromMinutes((value - EXCEL_DAYS_TO_1970) * MINUTES_A_DAY);
  const seconds = value > 1e11 ? value / 1000 : value;
  return seconds > 3e8 && seconds < 4e9 ? fromMinutes(seconds / 60, true) : undefined;
}

const plainText = (cell: unknown): string => String(cell).normalize('NFKC').toLowerCase().replace(/\s+/g, ' ').trim();

function readCell(cell: unknown): Written | undefined {
  if (cell instanceof Date) return fromMinutes(cell.getTime() / MS_A_MINUTE);
  const text = plainText(cell);
  if (text.length > 100) return undefined;
  const [days, rest] = splitDate(text) ?? splitDate(text.replace(WEEKDAY, '')) ?? [];
  const time = days && Object.values(days).some(Number.isFinite) && readTime(rest!);
  if (time) return { days, ...time };
  return /^\d+(?:[.,]\d+)?$/.test(text) ? fromNumber(Number(text.replace(',', '.'))) : undefined;
}

/** Whether a cell is a date: alone, with a time of day, or as a number that may as well be something else. */
export function dateKind(cell: unknown): 'date' | 'moment' | 'number' | undefined {
  const written = readCell(cell);
  if (!written) return undefined;
  if (!(cell instanceof Date) && /^[\d]+(?:[.,]\d+)?$/.test(String(cell))) return 'number';
  return written.minutes ? 'moment' : 'date';
}

/** The minutes after midnight of a cell that has only a time of day. A workbook puts those on a day of 1899. */
export function timeOfDay(cell: unknown): number | undefined {
  if (!(cell instanceof Date)) return /[:h时m]/i.test(String(cell)) ? readTime(plainText(cell))?.minutes : undefined;
  return cell.getUTCFullYear() <= 1904 ? fromMinutes(cell.getTime() / MS_A_MINUTE).minutes : undefined;
}

/** Some columns of dates, read alike. */
export interface Moments {
  /** For each column and row. NaN where the cell is no date. */
  readonly moments: Float64Array[];
  /** A warning, if the dates could be read in another order too. */
  readonly doubt?: string;
  readonly isUtc: boolean;
}

/** A date such as 01/02/2024 is read in the order that fits most cells, and then in that which keeps them closest together. */
export function readMoments(columns: readonly (readonly unknown[])[]): Moments {
  const readings = (Object.keys(ORDERS) as Order[]).map((order) => ({
    order,
    moments: columns.map(({ length }) => new Float64Array(length).fill(NaN)),
    days: new Set<number>(),
    count: 0,
  }));
  // Some Unix times also read as dates such as 2025033118, so one that does not decides for all.
  const isUnix = columns.some((cells) => cells.some((cell) => /^\d{10}$/.test(String(cell)) && readCell(cell)?.isUtc));
  const read = isUnix ? (cell: unknown) => fromNumber(Number(cell)) : readCell;
  let [utcCells, example] = [0, ''];
  columns.forEach((cells, column) =>
    cells.forEach((cell, row) => {
      const { days, minutes = 0, isUtc } = (isBlank(cell) ? undefined : read(cell)) ?? {};
      if (!days) return;
      if (isUtc) utcCells++;
      if (!example && new Set(Object.values(days).filter(Number.isFinite)).size > 1) example = String(cell);
      for (const reading of readings) {
        const day = days[reading.order];
        if (day === undefined) continue;
        reading.moments[column][row] = day * MINUTES_A_DAY + minutes;
        reading.days.add(day);
        reading.count++;
      }
    }),
  );
  const [best, next] = readings
    .map((reading) => ({ ...reading, span: highest([...reading.days]) - lowest([...reading.days]) }))
    .sort((a, b) => b.count - a.count || a.span - b.span);
  const doubt =
    example && next.count === best.count
      ? `dates such as "${example}" can be read in two ways, and are read with the ${best.order}: from ${dateOf(lowest([...best.days]))} to ${dateOf(highest([...best.days]))}. If that is wrong, write them as 2025-03-31`
      : undefined;
  return { moments: best.moments, doubt, isUtc: utcCells > 0 && utcCells === best.count };
}

export const dayOf = (moment: number): number => Math.floor(moment / MINUTES_A_DAY);

/** Such as `2025-03-31`, of the days since 1970. */
export const dateOf = (day: number): string => new Date(day * MINUTES_A_DAY * MS_A_MINUTE).toISOString().slice(0, 10);

export const describeMoment = (moment: number): string =>
  `${dateOf(dayOf(moment))} ${formatClock(Math.floor(moment - dayOf(moment) * MINUTES_A_DAY))}`;
