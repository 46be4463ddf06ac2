import { groupBy, highest, lowest } from '../lists.js';
import { AS_IT_STANDS } from '../case/assumptions.js';
import { listed } from '../case/checks/topology.js';
import { readField, type Field } from '../case/fields.js';
import type { GridFile } from './grid-file.js';
import { Fault } from '../case/numbers.js';
import { REPORTED, type Report } from '../case/report.js';
import { columnReader, type Row } from '../case/rows.js';
import { plainName, quote, rounded, suggestion } from '../case/spelling.js';
import { GRID_CHANGES, TABLES } from '../case/tables.js';
import type { Assumption } from '../case/types.js';

/** A row of `grid_changes.csv`: one value of a grid file, replaced. The column `open` of `lines` makes a line a tie. */
export interface GridChange {
  readonly table: 'buses' | 'lines' | 'substations';
  readonly element: string;
  readonly column: string;
  readonly value: unknown;
  readonly reason: string;
}

/** A change that has been made. */
interface Made extends GridChange {
  readonly about: string;
  readonly before?: unknown;
}

export const CHANGES = 'gridChanges';
const NOUNS = {
  buses: ['bus', 'buses'],
  lines: ['line', 'lines'],
  substations: ['the substation at bus', 'substations at buses'],
} as const;
const OPEN: Field = { kind: 'boolean', required: true };

/** Checks all cells but the value, whose kind depends on its column. */
export function readGridChanges(records: readonly Row[], report: Report): GridChange[] {
  const readers = Object.entries(GRID_CHANGES.columns).map(([key, field]) => {
    return [key, key === 'value' ? (cell: unknown) => cell : columnReader(CHANGES, key, field, report)] as const;
  });
  return records.map(
    (record, index) =>
      Object.fromEntries(readers.map(([key, read]) => [key, read(record[key], index)])) as unknown as GridChange,
  );
}

/** Makes the changes in a grid, but for those to `skip`, and says what they are. */
export function applyGridChanges(
  grid: GridFile,
  changes: readonly GridChange[],
  report: Report,
  skip: (change: GridChange) => boolean = () => false,
): Assumption[] {
  const rowsOf = new Map(
    Object.keys(NOUNS).map((table) => {
      const rows = grid[table as GridChange['table']] as object[] as Row[];
      return [table, new Map(rows.map((row) => [row.id ?? row.bus, row]))];
    }),
  );
  const [made, seen] = [[] as Made[], new Set<string>()];
  for (const [index, given] of changes.entries()) {
    const { table, element } = given;
    if (!table || !element || !given.column || given.value === REPORTED) continue;
    const refuse = (cell: string, message: string): void => report.error(report.inTable(CHANGES, index, cell), message);
    const columns = changeableColumns(table);
    const [column, key, field] = columns.find(([name]) => plainName(name) === plainName(given.column)) ?? [];
    const row = rowsOf.get(table)!.get(element);
    const value = field && readField({ ...field, required: true }, given.value, report.sources.get(CHANGES)?.style);
    if (!row)
      refuse(
        'element',
        `the grid file has no ${NOUNS[table][0].replace(/^the /, '')} ${quote(element)} in service. Correct it, or delete this row`,
      );
    else if (!column || !key)
      refuse(
        'column',
        `${table} has no column ${quote(given.column)} to change${suggestion(
          given.column,
          columns.map(([name]) => name),
        )}`,
      );
    else if (value instanceof Fault) refuse('value', value.message);
    else if (seen.size === seen.add(JSON.stringify([table, element, column])).size)
      refuse('column', 'an earlier row changes this value already: delete one of the two');
    else if (!skip({ ...given, column }) && value !== false) {
      const change = { ...given, column, value };
      made.push(
        key === 'open'
          ? { ...change, about: open(grid, row) }
          : { ...change, before: row[key], about: `${table}[${element}].${key}` },
      );
      if (key !== 'open') replace(row, key, value);
    }
  }
  return [...groupBy(made, ({ reason }) => reason)].flatMap(([reason, own]) => {
    const facts = [...groupBy(own, ({ table, column }) => `${table} ${column}`).values()].map(describe);
    const text =
      `${reason.trim().replace(/[^.!?]$/, '$&.')} In place of what the grid file says, ${facts.join('; ')}.`.trim();
    return own.map(({ about }) => ({ text, about, checksum: AS_IT_STANDS, isChange: true }));
  });
}

function changeableColumns(table: GridChange['table']): (readonly [header: string, key: string, field: Field])[] {
  const own = Object.entries(TABLES[table].columns).flatMap(([key, column]) =>
    column.header && (column.kind === 'number' || key === 'profile') ? [[column.header, key, column] as const] : [],
  );
  return table === 'lines' ? [...own, ['open', 'open', OPEN]] : own;
}

function replace(row: Row, key: string, value: unknown): void {
  if (value !== Infinity && value !== -Infinity) return void (row[key] = value);
  delete row[key];
  if (key === 'pMinMw') row.unlimitedExport = true;
}

/** Gives the path of the new tie. */
function open(grid: GridFile, row: Row): string {
  const [line] = grid.lines.splice((grid.lines as object[]).indexOf(row), 1);
  Object.assign(line, { id: grid.ids.tie(`${line.from}-${line.to}`) });
  grid.ties.push(line);
  return `ties[${line.id}].from`;
}

/** Such as "v_min of bus 7 is 0.86 (it was 0.9)". */
function describe(changes: readonly Made[]): string {
  const [{ table, column }] = changes;
  const ids = listed(changes.map(({ element }) => element));
  const subject = `${NOUNS[table][Number(changes.length > 1)]} ${ids}`;
  if (column === 'open') return `${subject} ${changes.length > 1 ? 'are' : 'is'} open`;
  const range = (values: unknown[]): string => {
    const numbers = values.filter((value): value is number => Number.isFinite(value));
    const words = values.flatMap((value) => (typeof value === 'string' ? value : Number.isFinite(value) ? [] : 'none'));
    const span = numbers.length > 0 ? [...new Set([lowest(numbers), highest(numbers)].map(rounded))].join(' to ') : [];
    return [span, ...new Set(words)].flat().join(' or ');
  };
  const stated = changes.flatMap(({ before }) => before ?? []);
  return `${column} of ${subject} is ${range(changes.map(({ value }) => value))}${stated.length > 0 ? ` (it was ${range(stated)})` : ''}`;
}
