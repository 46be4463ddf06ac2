import { listed } from '../../case/checks/topology.js';
import { readField, NUMBER } from '../../case/fields.js';
import { Fault } from '../../case/numbers.js';
import { refuse, type Report } from '../../case/report.js';
import { plainName, quote, rounded } from '../../case/spelling.js';
import { groupBy, total } from '../../lists.js';
import { isMissing, momentsOf, readDatedTable } from './table.js';
import type { DatedColumn, DatedSource, DatedTable, TimeColumn } from './table.js';

/** One charge of a log. */
export interface Session {
  /** The minutes since 1970, on the log's clock. */
  readonly start: number;
  readonly stayHours: number;
  /** At the charger. */
  readonly kwh: number;
}

export interface SessionLog {
  readonly sessions: readonly Session[];
  /** For each cause, the lines of the rows that are not used. */
  readonly leftOut: ReadonlyMap<string, readonly number[]>;
  /** The headers of the start, of the end or the duration, and of the energy. */
  readonly headers: readonly string[];
}

const END = /disconnect|plug(?:ged)?out|unplug|depart|(?<!week)end|stop|finish|^to$|^bis$|^fin|结束/;
const START = /start|begin|plug(?:ged)?in|connect|arriv|^from$|^von$|d[ée]but|开始/;
const ENERGY = /kwh|energ|wh$|verbrauch|电量/;
/** Columns that have such a word, but hold something else. */
const NOT_ENERGY = /request|cost|price|fee|per|capacity|battery|saving|start|stop|end$/;
const DURATION = /duration|dauer|stay|dwell/;
const HOURS_PER_UNIT: readonly (readonly [RegExp, number])[] = [
  [/(?:hours?|hrs?|[^a-z]h)\W*$/i, 1],
  [/min(?:ute)?s?\W*$/i, 1 / 60],
  [/(?:sec(?:ond)?s?|[^a-z]s)\W*$/i, 1 / 3600],
];
/** No car or lorry takes more. */
const MOST_KWH = 2000;
const MOST_KW = 1500;

const named = <Column extends DatedColumn>(columns: readonly Column[], pattern: RegExp, except?: RegExp): Column[] =>
  columns.filter(({ header }) => pattern.test(plainName(header)) && !except?.test(plainName(header)));

function refuseHeader({ file, headerLine, times, others }: DatedTable, cause: string): never {
  const headers = [...times, ...others].map(({ header }) => quote(header));
  refuse({ file, row: headerLine }, `${cause}. Name the columns start, end and kwh; the header has ${listed(headers)}`);
}

function energyColumn(table: DatedTable): DatedColumn {
  const found = named(table.others, ENERGY, NOT_ENERGY);
  const plainest = found.length > 1 ? named(found, /^(?:energy)?(?:kwh)?$/) : found;
  if (plainest.length === 1) return plainest[0];
  const several = `${listed(
    found.map(({ header }) => quote(header)),
    ' and ',
  )} may each be the energy`;
  refuseHeader(table, found.length > 1 ? several : 'no column gives the energy');
}

/** Where a log has the times of charging and of the whole stay, the stay is meant. */
function preferringStay<Column extends DatedColumn>(columns: readonly Column[]): Column | undefined {
  return columns.find(({ header }) => !/charg|idle/i.test(header)) ?? columns[0];
}

/** NaN for a cell that is no number. An ambiguous one is an error, because all its like would be left out with it. */
function numbersOf({ file, lines, style }: DatedTable, { header, cells }: DatedColumn, report: Report): number[] {
  return cells.map((cell, row) => {
    const value = isMissing(cell)
      ? NaN
      : readField(NUMBER, typeof cell === 'string' ? cell.replace(/ ?kwh$/i, '') : cell, style);
    if (value instanceof Fault && value.message.includes('ambiguous'))
      report.error({ file, row: lines[row], column: header }, value.message);
    return value instanceof Fault ? NaN : (value as number);
  });
}

/** The hours of a column such as `Duration (min)`, or of cells such as `26:15:00`. */
function durationsOf(table: DatedTable, column: DatedColumn, report: Report): number[] {
  const clocks = column.cells.map((cell) => /^(\d+):(\d\d)(?::(\d\d))?$/.exec(String(cell)));
  if (clocks.some(Boolean))
    return clocks.map((parts) =>
      parts ? Number(parts[1]) + Number(parts[2]) / 60 + Number(parts[3] ?? 0) / 3600 : NaN,
    );
  const [, hours] = HOURS_PER_UNIT.find(([unit]) => unit.test(column.header)) ?? [];
  if (!hours)
    refuse(
      { file: table.file, row: table.headerLine, column: column.header },
      'the unit of this duration is not known. End its name with hours, minutes or seconds, or add a column of end times',
    );
  return numbersOf(table, column, report).map((value) => value * hours);
}

function staysOf(
  table: DatedTable,
  report: Report,
): { starts: Float64Array; hours: ArrayLike<number>; headers: string[] } {
  const { times, others } = table;
  const start: TimeColumn | undefined =
    preferringStay(named(times, START, END)) ?? (times.length === 1 ? times[0] : undefined);
  if (!start) refuseHeader(table, 'it is not clear which column gives the start');
  const end = preferringStay(named(times, END).filter((column) => column !== start));
  if (end) {
    const [starts, ends] = momentsOf(table, [start, end], report);
    return {
      starts,
      hours: ends.map((moment, row) => (moment - starts[row]) / 60),
      headers: [start.header, end.header],
    };
  }
  const duration =
    preferringStay(named(others, DURATION)) ?? refuseHeader(table, 'no column gives the end or the duration');
  const [starts] = momentsOf(table, [start], report);
  return { starts, hours: durationsOf(table, duration, report), headers: [start.header, duration.header] };
}

function faultOf({ start, stayHours, kwh }: Session): string | undefined {
  if (Number.isNaN(start)) return 'no start that can be read';
  if (Number.isNaN(stayHours)) return 'no end that can be read';
  if (Number.isNaN(kwh)) return 'no energy that can be read';
  if (stayHours < 0) return 'an end before the start';
  if (kwh <= 0) return 'no energy charged';
  // Times are often cut to the minute.
  return kwh > Math.min(MOST_KWH, MOST_KW * (stayHours + 1 / 60))
    ? 'more energy than a vehicle can take in the stay'
    : undefined;
}

/** Reads a log with a start, an end or a duration, and an energy in each row. It warns of each row that it leaves out. */
export function readSessionLog(source: DatedSource, report: Report): SessionLog {
  const table = readDatedTable(source, () => true, report);
  const { file, lines } = table;
  const energy = energyColumn(table);
  const { starts, hours, headers } = staysOf(table, report);
  if (starts.every((start) => !(start % 1440)))
    refuse({ file, column: headers[0] }, 'these dates have no time of day. Write each start as 2025-03-31 18:00');
  const kwhPerUnit = /mwh/i.test(energy.header) ? 1000 : /(?<!k)wh\W*$/i.test(energy.header) ? 0.001 : 1;
  const rows = numbersOf(table, energy, report).map((amount, row) => {
    const session = { start: starts[row], stayHours: hours[row], kwh: amount * kwhPerUnit };
    return { session, line: lines[row], fault: faultOf(session) };
  });
  const faulty = groupBy(
    rows.filter(({ fault }) => fault),
    ({ fault }) => fault!,
  );
  const leftOut = new Map([...faulty].map(([fault, own]) => [fault, own.map(({ line }) => line)]));
  for (const [fault, own] of leftOut) {
    const which = own.length > 1 ? `${own.length} rows are` : '1 row is';
    report.warn(
      { file },
      `${which} left out, with ${fault}: ${own.length > 1 ? 'rows' : 'row'} ${listed(own.map(String))}`,
    );
  }
  const sessions = rows.flatMap(({ session, fault }) => (fault ? [] : session));
  if (2 * sessions.length < rows.length) {
    const amounts = rows.map(({ session }) => session.kwh).filter(Number.isFinite);
    const mean = total(amounts) / amounts.length;
    const advice =
      mean > MOST_KWH / 4
        ? `The mean energy is ${rounded(mean)} kWh: if it is in Wh, end the column's name with Wh`
        : `Check the columns ${[...headers, energy.header].map(quote).join(', ')}`;
    report.error({ file }, `only ${sessions.length} of its ${rows.length} rows can be used. ${advice}`);
  }
  return { sessions, leftOut, headers: [...headers, energy.header] };
}
