import type { ColumnTable } from 'arquero';
import { periodNames } from '../../case/cycle.js';
import type { Result, Series } from '../../result/types.js';

export type Value = string | number | boolean | null;

/** A table as plain data. It keeps its columns even with no rows; null is an empty cell. */
export interface Rows {
  readonly columns: readonly string[];
  readonly rows: readonly (readonly Value[])[];
}

/** The keys of `T` whose values are `V`, where they are given. */
type KeysOf<T, V> = { [K in keyof T]-?: T[K] extends V | undefined ? K : never }[keyof T];

/** For each column, the key of an item that fills it, or a function of the item. */
export type Columns<T> = Record<string, KeysOf<T, Value> | ((item: T, index: number) => Value | undefined)>;

/** One row for each item. */
export function tabulate<T>(items: readonly T[], columns: Columns<NoInfer<T>>): Rows {
  const cells = Object.values(columns);
  const rowOf = (item: T, i: number): Value[] =>
    cells.map((cell) => (typeof cell === 'function' ? cell(item, i) : (item[cell] as Value)) ?? null);
  return { columns: Object.keys(columns), rows: items.map(rowOf) };
}

/** One row for each item and period: the `keys`, then `period` and `time`, then the `values`. A key there names a series. */
export function byPeriod<T>(
  { case: c }: Result,
  keys: Columns<NoInfer<T>>,
  items: readonly T[],
  values: Record<string, KeysOf<NoInfer<T>, Series> | ((item: T, period: number, index: number) => Value | undefined)>,
): Rows {
  const head = tabulate(items, keys);
  const cells = Object.values(values);
  const valuesAt = (item: T, t: number, i: number): Value[] =>
    cells.map(
      (cell) => (typeof cell === 'function' ? cell(item, t, i) : (item[cell] as Series | undefined)?.[t]) ?? null,
    );
  return {
    columns: [...head.columns, 'period', 'time', ...Object.keys(values)],
    rows: items.flatMap((item, i) =>
      periodNames(c).map((time, t) => [...head.rows[i], t, time, ...valuesAt(item, t, i)]),
    ),
  };
}

/** Rows from objects. The columns are all keys, in the order in which they first appear. */
export function rowsOfObjects(objects: readonly object[], columns?: readonly string[]): Rows {
  const names = columns ?? [...new Set(objects.flatMap((object) => Object.keys(object)))];
  const cell = (value: unknown): Value => {
    if (value === undefined || value === null) return null;
    if (value instanceof Date) return value.toJSON();
    if (typeof value === 'object') return JSON.stringify(value);
    return typeof value === 'number' || typeof value === 'boolean' ? value : String(value);
  };
  const rows = objects.map((object) => new Map(Object.entries(object)));
  return { columns: names, rows: rows.map((row) => names.map((name) => cell(row.get(name)))) };
}

/** The first rows of an arquero table, or all of them. */
export const rowsOfTable = (table: ColumnTable, limit?: number): Rows =>
  rowsOfObjects(table.objects({ limit }) as object[], table.columnNames());

/** A value as a percentage of its limit; null if it has none. */
export const percentOf = (value: number, limit: number | undefined): number | null =>
  limit ? (100 * value) / limit : null;
