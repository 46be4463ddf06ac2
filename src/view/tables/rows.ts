export type Value = string | number | boolean | null;

/** A table as plain data. It keeps its columns even with no rows; null is an empty cell. */
export interface Rows {
  readonly columns: readonly string[];
  readonly rows: readonly (readonly Value[])[];
}

/** One row for each item, with a function for each column. */
export function tabulate<T>(
  items: readonly T[],
  columns: Record<string, (item: T, index: number) => Value | undefined>,
): Rows {
  const cells = Object.values(columns);
  return { columns: Object.keys(columns), rows: items.map((item, i) => cells.map((cell) => cell(item, i) ?? null)) };
}

/** One row for each item and period: the `keys`, then `period` and `time`, then the `values`. */
export function tabulateByPeriod<T>(
  items: readonly T[],
  times: readonly string[],
  keys: Record<string, (item: T, index: number) => Value | undefined>,
  values: Record<string, (item: T, period: number, index: number) => Value | undefined>,
): Rows {
  const head = tabulate(items, keys);
  const cells = Object.values(values);
  return {
    columns: [...head.columns, 'period', 'time', ...Object.keys(values)],
    rows: items.flatMap((item, i) =>
      times.map((time, t) => [...head.rows[i], t, time, ...cells.map((cell) => cell(item, t, i) ?? null)]),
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

/** A value as a percentage of its limit; null if it has none. */
export const percentOf = (value: number, limit: number | undefined): number | null =>
  limit ? (100 * value) / limit : null;
