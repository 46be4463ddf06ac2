import { isBlank } from '../../case/fields.js';
import { enforceLimit, LIMITS } from '../../case/limits.js';
import { Fault, inferStyle, parseNumber, PLAIN_NUMBER, type NumberStyle } from '../../case/numbers.js';
import { NAMED_SERIES } from '../../case/profiles.js';
import { REPORTED, refuse, type Report } from '../../case/report.js';
import { nearest, plainName, quote } from '../../case/spelling.js';
import { PROFILES, type Column, type Table } from '../../case/tables.js';
import { cellUnder, PERCENT, withMergesFilled, type Sheet } from './cells.js';
import { doubtRows, ignoredColumn } from './doubts.js';

/** A sheet whose header has been matched to a table. */
export interface Records {
  readonly file: string;
  readonly delimiter?: string;
  readonly rows: number[];
  readonly columns: Record<string, string>;
  readonly records: Record<string, unknown>[];
  /** The columns that the table does not know. */
  readonly extras: { readonly header: string; readonly cells: unknown[] }[];
  readonly style: NumberStyle;
}

/** How far down the header may stand. */
export const HEADER_ROWS = 100;

const isNeeded = (column: Column): boolean => Boolean(column.required || column.requiredInFiles);
/** The columns that files have, each with its key. */
const columnsOf = (table: Table): (Column & { key: string; header: string })[] =>
  Object.entries(table.columns).flatMap(([key, { header, ...column }]) => (header ? { ...column, key, header } : []));

/** Makes a function that gives the key for which a header stands. The names used in code are accepted too. */
function keyFinder(table: Table): (cell: unknown) => string | undefined {
  const names = new Map(
    columnsOf(table).flatMap(({ key, header }) => [
      [plainName(header), key],
      [plainName(key === 'id' ? header : key), key],
    ]),
  );
  return (cell) =>
    typeof cell === 'string' && cell.length < 100 && !PLAIN_NUMBER.test(cell)
      ? names.get(plainName(cell.replace(PERCENT, '')).replace(/(ω|ohms)$/, 'ohm'))
      : undefined;
}

/** The first of the rows that name the most columns, and how many that is. Whatever stands above it is a title. */
export function findHeader({ rows }: Sheet, table: Table): { index: number; matches: number } {
  const keyOf = keyFinder(table);
  const matches = rows.slice(0, HEADER_ROWS).map(({ cells }) => new Set(cells.map(keyOf).filter(Boolean)).size);
  const most = Math.max(0, ...matches);
  return { index: matches.indexOf(most), matches: most };
}

/** Reports the columns that are missing, doubled or misspelt, and returns those absent and those misspelt. `inUse` tells an extra column that has a purpose. */
function checkHeader(
  headers: string[],
  keys: (string | undefined)[],
  table: Table,
  place: { file: string; row: number },
  report: Report,
  inUse: (header: string) => boolean,
): { absent: Map<string, Column>; refused: Set<string> } {
  const refused = new Set<string>();
  const lacking = columnsOf(table).filter(({ key }) => !keys.includes(key));
  const absent = new Map(lacking.map((column) => [column.header, column]));
  for (const [index, header] of headers.entries()) {
    const here = { ...place, column: header };
    if (keys[index] !== undefined && keys.indexOf(keys[index]) < index)
      report.error(here, 'this column appears twice: remove one');
    const likely = [...absent].flatMap(([name, { onlyIfExact }]) => (onlyIfExact ? [] : name));
    const meant = keys[index] === undefined && header !== '' && !inUse(header) && nearest(header, likely);
    if (!meant) continue;
    const unit = /^[pq]k(w|var)$|^kva$|^maxmw$/.test(plainName(header))
      ? ' Mind the unit: convert the values too.'
      : '';
    report.error(
      here,
      `unknown column; did you mean ${quote(meant)}?${unit} If it is something else, give it a less similar name`,
    );
    absent.delete(meant);
    refused.add(header);
  }
  for (const [header, column] of absent) {
    if (isNeeded(column))
      report.error(
        { ...place, column: header },
        `this column is missing; the header has ${headers.filter(Boolean).slice(0, 20).map(quote).join(', ')}`,
      );
  }
  return { absent, refused };
}

/** Finds the header of a sheet and turns the rows below it into records of unchecked cells. */
export function readRecords(
  sheet: Sheet,
  table: Table,
  report: Report,
  inUse: (header: string) => boolean = () => false,
): Records {
  const { file, delimiter } = sheet;
  const { index, matches } = findHeader(sheet, table);
  if (matches === 0) {
    const needed = columnsOf(table).filter(isNeeded);
    const cause = sheet.rows.length === 0 ? 'it is empty' : 'no header was found';
    refuse(file, `${cause}: one row must name the columns ${needed.map(({ header }) => header).join(', ')}`);
  }
  const headers = sheet.rows[index].cells.map((cell) => String(cell ?? '').trim());
  const body = withMergesFilled(sheet.rows.slice(index + 1), sheet.merges ?? [], headers.length, file);
  const width = headers.findLastIndex(Boolean) + 1;
  enforceLimit('columns', width, file);
  enforceLimit(table.limit, body.length, file);
  enforceLimit('cells', body.length * headers.filter(Boolean).length, file);
  const keys = headers.map(keyFinder(table));
  const place = { file, row: sheet.rows[index].line };
  const { absent, refused } = checkHeader(headers, keys, table, place, report, inUse);
  const known = keys.map((key) => (key === undefined ? undefined : table.columns[key]));
  doubtRows(body, known, sheet, report);

  const columns = columnsOf(table).map((column) => ({ ...column, position: keys.indexOf(column.key) }));
  const records = body.map(({ line, cells }) => {
    // A remark beside the table is harmless, but a number there means that the cells have slipped.
    const slipped =
      delimiter !== undefined &&
      cells.some(
        (cell, at) =>
          at >= width && !isBlank(cell) && (at >= headers.length || !(parseNumber(String(cell)) instanceof Fault)),
      );
    if (slipped) {
      const cause =
        delimiter === ','
          ? 'A decimal comma, a thousands separator or a comma in a name needs quotes around the cell'
          : 'Name the extra column, or remove the cell';
      report.error({ file, row: line }, `this row has more cells than the ${width} of the header. ${cause}`);
    }
    const record: Record<string, unknown> = {};
    for (const column of columns) {
      const { key, position } = column;
      if (position < 0) record[key] = isNeeded(column) ? REPORTED : undefined;
      else if (slipped && column.kind !== 'id') record[key] = REPORTED;
      else if (column.requiredInFiles && isBlank(cells[position]))
        record[key] = new Fault('a number is missing; write "none" if there is no limit');
      else record[key] = cellUnder(headers[position], column, cells[position]);
    }
    return record;
  });
  const extras: Records['extras'] = [];
  // In a CSV file a number beyond the header is an error already.
  const reach = delimiter === undefined ? headers.length : width;
  for (const [at, header] of headers.slice(0, Math.min(reach, LIMITS.columns)).entries()) {
    if (keys[at] || refused.has(header)) continue;
    const cells = body.map(({ cells }) => cells[at]);
    if (header !== '')
      extras.push({
        header,
        cells: inUse(header) ? cells.map((cell) => cellUnder(header, NAMED_SERIES, cell)) : cells,
      });
    // A further column of the profiles may be a series, and is judged with them.
    if (table === PROFILES && header !== '') continue;
    const doubt = ignoredColumn(header, cells, absent);
    if (doubt) report.notice({ ...place, column: header || `column ${at + 1}` }, doubt);
  }
  const numbers = [
    ...columns.filter(({ kind }) => kind === 'number').map(({ key }) => records.map((record) => record[key])),
    ...extras.filter(({ header }) => inUse(header)).map(({ cells }) => cells),
  ];
  return {
    file,
    delimiter,
    rows: body.map(({ line }) => line),
    columns: Object.fromEntries(columns.map(({ key, header, position }) => [key, headers[position] ?? header])),
    records,
    extras,
    style: { ...inferStyle(numbers.flat()), commaSeparated: delimiter === ',' || delimiter === '，' },
  };
}
