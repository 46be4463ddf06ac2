import { isRecord, placeholder, readField, unitDoubt, type Field } from './fields.js';
import { enforceLimit } from './limits.js';
import { Fault } from './numbers.js';
import type { Report } from './report.js';
import { suggestion } from './spelling.js';
import type { Table } from './tables.js';

export type Row = Record<string, unknown>;

/** Makes a function that checks the cells of one column. It doubts the column's unit at most once. */
export function columnReader(
  table: string,
  key: string,
  field: Field,
  report: Report,
): (given: unknown, index: number) => unknown {
  const style = report.sources.get(table)?.style;
  let doubted = false;
  return (given, index) => {
    const value = readField(field, given, style);
    if (value instanceof Fault) {
      report.error(report.inTable(table, index, key), value.message);
      return placeholder(field);
    }
    const doubt = doubted ? undefined : unitDoubt(field, value);
    if (doubt) {
      report.warn(report.inTable(table, index, key), doubt);
      doubted = true;
    }
    return value;
  };
}

/** Checks each cell of a table and fills in the defaults. Faulty cells become placeholders. */
export function readRows(name: string, table: Table, input: unknown, report: Report): Row[] {
  if (report.unreadable.has(name)) return [];
  const { columns, required, limit, derivesIds } = table;
  const given = input ?? [];
  if (!Array.isArray(given) || (required && given.length === 0)) {
    report.error(report.inTable(name), Array.isArray(given) ? 'needs at least one row' : 'must be a list of rows');
    report.unreadable.add(name);
    return [];
  }
  enforceLimit(limit, given.length, report.inTable(name).file);
  const readers = Object.entries(columns).map(([key, field]) => [key, columnReader(name, key, field, report)] as const);
  const seenKeys = new Set([...Object.keys(columns), ...(derivesIds ? ['id'] : [])]);
  const rows: Row[] = [];
  for (const [index, record] of given.entries()) {
    if (!isRecord(record)) {
      report.error(report.inTable(name, index), 'must be an object');
      report.unreadable.add(name);
      continue;
    }
    for (const key of Object.keys(record)) {
      if (seenKeys.has(key)) continue;
      seenKeys.add(key);
      report.error(report.inTable(name, index, key), `unknown key${suggestion(key, Object.keys(columns))}`);
    }
    const row: Row = {};
    for (const [key, read] of readers) {
      const value = read(record[key], index);
      if (value === -Infinity && key === 'pMinMw') row.unlimitedExport = true;
      if (value !== undefined && value !== false && value !== Infinity && value !== -Infinity) row[key] = value;
    }
    rows.push(report.locate(row, name, index));
  }
  return rows;
}
