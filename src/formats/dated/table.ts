import { isBlank } from '../../case/fields.js';
import { enforceLimit } from '../../case/limits.js';
import { Fault, inferStyle, parseNumber, type NumberStyle } from '../../case/numbers.js';
import { refuse, type Report } from '../../case/report.js';
import { plainName } from '../../case/spelling.js';
import { top } from '../../lists.js';
import { withMergesFilled, type Sheet, type SheetRow } from '../sheets/cells.js';
import { csvStart, eachCsvRow } from '../sheets/csv.js';
import { HEADER_ROWS } from '../sheets/sheet.js';
import { datePartsJoiner } from './date-parts.js';
import { dateKind, readMoments, timeOfDay } from './dates.js';

/** CSV text, or a worksheet. */
export type DatedSource = { readonly file: string; readonly text: string } | Sheet;

export interface DatedColumn {
  readonly header: string;
  /** Empty unless the column was asked for. */
  readonly cells: unknown[];
}

export interface TimeColumn extends DatedColumn {
  /** The column with the time of day, where that stands apart from the date. */
  readonly clock?: DatedColumn;
}

/** A table whose rows have dates, such as a long series or a log. Its columns may have any names. */
export interface DatedTable {
  readonly file: string;
  readonly headerLine: number;
  readonly lines: readonly number[];
  readonly times: readonly TimeColumn[];
  readonly others: readonly DatedColumn[];
  readonly style: NumberStyle;
}

interface Layout {
  readonly header: SheetRow;
  readonly firstLine: number;
  /** The positions of the dates, each with that of its time of day if that stands apart. */
  readonly times: readonly (readonly [date: number, clock?: number])[];
}

const TIME_HEADER = /time|date|zeit|datum|stamp|epoch|start|end|begin|stop|时间|日期/i;
const HOUR_HEADER = /^(?:hour|hr|he|hourending|hourofday|stunde|heure|hora)$/;
const NOT_AVAILABLE = /^(?:#?n\/?[aev]|#n\/a n\/a|nan|nat|null|none|nil|<na>|[-–—?.]+)$/i;

/** Whether a cell is empty, or has one of the words that programs write for a missing value. */
export const isMissing = (cell: unknown): boolean => isBlank(cell) || NOT_AVAILABLE.test(String(cell).trim());

const headerText = (cell: unknown): string => String(cell ?? '').trim();
const filledCount = ({ cells }: SheetRow): number => cells.filter((cell) => !isBlank(cell)).length;

function layoutBelow(header: SheetRow, body: readonly SheetRow[]): Layout | undefined {
  const headers = header.cells.map(headerText);
  const mostly = (at: number, test: (cell: unknown) => boolean): boolean => {
    const cells = body.map(({ cells }) => cells[at]).filter((cell) => !isMissing(cell));
    return 2 * cells.filter(test).length > cells.length;
  };
  const isClock = (at: number): boolean =>
    !/dur|dauer/i.test(headers[at] ?? 'duration') &&
    (mostly(at, (cell) => timeOfDay(cell) !== undefined) || HOUR_HEADER.test(plainName(headers[at])));
  const dates = [...headers.keys()].filter((at) => {
    const mayBeNumbers = TIME_HEADER.test(headers[at]) || (at === 0 && headers[at] === '');
    return (
      !isClock(at) && mostly(at, (cell) => Boolean(dateKind(cell)) && (mayBeNumbers || dateKind(cell) !== 'number'))
    );
  });
  const first = body.find(({ cells }) => dates.some((at) => dateKind(cells[at])));
  if (!first || dates.some((at) => dateKind(header.cells[at]))) return undefined;
  const times = dates.map((at, k) => {
    const hasTimes = body.some(({ cells }) => dateKind(cells[at]) === 'moment');
    const nearby = [...headers.keys()].slice(at + 1, dates[k + 1]).concat(k === 0 && at > 0 ? at - 1 : []);
    return [at, hasTimes ? undefined : nearby.find(isClock)] as const;
  });
  return { header, firstLine: first.line, times };
}

/**
 * The header has no date itself, and dates follow it closely. A title above it or a row of units below it may do likewise,
 * so the fullest such row is taken, and of those the first that names its dates as such.
 */
function layoutOf({ rows }: Sheet): Layout | undefined {
  const first = rows.slice(0, HEADER_ROWS);
  const start = first.map(datePartsJoiner(first));
  const widest = Math.max(0, ...start.slice(-10).map(filledCount));
  const hasDate = start.map(({ cells }) => cells.some((cell) => dateKind(cell)));
  const layouts = start.flatMap((row, k) => {
    const mayBeHeader = !hasDate[k] && row.cells.length > 1 && hasDate.slice(k, k + 4).includes(true);
    return (mayBeHeader && layoutBelow(row, start.slice(k + 1))) || [];
  });
  const scoreOf = ({ header, times: [[date]] }: Layout): number => {
    const name = headerText(header.cells[date]);
    // pandas leaves the header of its dates empty.
    return (
      2 * Math.min(widest, filledCount(header) + Number(name === '')) + Number(name === '' || TIME_HEADER.test(name))
    );
  };
  return top(layouts, 1, scoreOf)[0];
}

export const hasDatedTable = (sheet: Sheet): boolean => layoutOf(sheet) !== undefined;

/** Reads the dates' columns, and the cells of the others for which `isWanted` holds. */
export function readDatedTable(source: DatedSource, isWanted: (header: string) => boolean, report: Report): DatedTable {
  const { file } = source;
  const score = (split: Sheet): number => layoutOf(split)?.header.cells.length ?? 0;
  const start = 'text' in source ? csvStart(source.text, file, score) : source;
  const { delimiter } = start;
  const layout = layoutOf(start);
  if (!layout) {
    const cause = start.rows.length === 0 ? 'it is empty' : 'no header with a column of dates below it was found';
    refuse(
      file,
      `${cause}. The first row must name the columns, and each other row needs a time such as 2025-03-31 18:00`,
    );
  }
  const headers = layout.header.cells.map(headerText);
  enforceLimit('columns', headers.length, file);
  const columns = headers.map((header): DatedColumn => ({ header, cells: [] }));
  const timed = layout.times.flat();
  const kept = [...headers.keys()].filter((at) => timed.includes(at) || isWanted(headers[at]));
  const lines: number[] = [];
  const joined = datePartsJoiner(start.rows.slice(0, HEADER_ROWS));
  const take = (row: SheetRow): void => {
    const { line, cells } = joined(row);
    if (line <= layout.header.line) return;
    const isUnits = line < layout.firstLine && !cells.some((cell) => /^[+-]?[\d.,]+$/.test(String(cell)));
    if (isUnits || headers.every((header, at) => header === headerText(cells[at])))
      return report.warn({ file, row: line }, 'this row is taken for a second header, and is ignored');
    if (delimiter && cells.slice(headers.length).some((cell) => !(parseNumber(String(cell)) instanceof Fault))) {
      const advice = delimiter === ',' ? 'A decimal comma needs quotes around the cell' : 'Name the extra column';
      report.error({ file, row: line }, `this row has more cells than the ${headers.length} of the header. ${advice}`);
    }
    lines.push(line);
    for (const at of kept) columns[at].cells.push(cells[at]);
  };
  if ('text' in source) eachCsvRow(source.text, file, delimiter!, take);
  else withMergesFilled(source.rows, source.merges ?? [], headers.length, file).forEach(take);
  const others = columns.filter((_, at) => !timed.includes(at));
  const firstCells = start.rows.flatMap(({ line, cells }) => (line < layout.firstLine ? [] : cells));
  return {
    file,
    headerLine: layout.header.line,
    lines,
    times: layout.times.map(([date, clock]) => ({ ...columns[date], clock: columns[clock ?? -1] })),
    others,
    style: {
      ...inferStyle([firstCells, ...others.map(({ cells }) => cells)].flat()),
      commaSeparated: delimiter === ',',
    },
  };
}

/** Hours that count from 1 to 24 name the hour that ends then. */
function clockReader({ cells }: DatedColumn): (cell: unknown) => number {
  const hourOf = (cell: unknown): number => (/^\d\d?$/.test(String(cell)) ? Number(cell) : NaN);
  const first = cells.some((cell) => hourOf(cell) === 24) && !cells.some((cell) => hourOf(cell) === 0) ? 1 : 0;
  return (cell) => timeOfDay(cell) ?? (hourOf(cell) <= 24 ? 60 * (hourOf(cell) - first) : NaN);
}

/** The moments of these columns, NaN where a cell has none. It warns of what is uncertain about them. */
export function momentsOf({ file }: DatedTable, columns: readonly TimeColumn[], report: Report): Float64Array[] {
  const { moments, doubt, isUtc } = readMoments(columns.map(({ cells }) => cells));
  const place = { file, column: columns[0].header || undefined };
  if (doubt) report.warn(place, doubt);
  if (isUtc)
    report.warn(
      place,
      "these times are in UTC, and are used as they stand. If the case's clock is another, convert them",
    );
  return columns.map(({ clock }, k) => {
    if (!clock) return moments[k];
    const minutesOf = clockReader(clock);
    // A spreadsheet may give a date only in the first of its rows. Beside a start, an empty end is no such thing.
    let date = NaN;
    return moments[k].map((moment, row) => {
      if (columns.length > 1 || !isBlank(columns[k].cells[row])) date = moment;
      return date + minutesOf(clock.cells[row]);
    });
  });
}
