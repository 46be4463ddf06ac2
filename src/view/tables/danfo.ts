import type { Table } from './index.js';
import { rowsOfTable, type Value } from './rows.js';

/** Stated, not guessed: danfojs would take ids such as `01` for numbers. */
function dtype(column: readonly Value[]): string {
  const values = column.filter((value) => value !== null);
  if (values.every((value) => typeof value === 'number')) return 'float32';
  return values.every((value) => typeof value === 'boolean') ? 'boolean' : 'string';
}

/**
 * A table as a danfojs DataFrame. You pass danfojs in, so evhost never needs it installed:
 * `import * as danfo from 'danfojs'; toDanfo(tables.stations(result), danfo)`.
 */
export function toDanfo<Frame>(
  table: Table,
  danfo: { DataFrame: new (data: unknown, options: { columns: string[]; dtypes: string[] }) => Frame },
): Frame {
  if (!danfo?.DataFrame) throw new TypeError("toDanfo(table, danfo) needs danfojs: import * as danfo from 'danfojs'.");
  const { columns, rows } = rowsOfTable(table);
  const dtypes = columns.map((_, j) => dtype(rows.map((row) => row[j])));
  // danfojs would count a null as 0.
  const data = rows.map((row) => row.map((value, j) => (value === null && dtypes[j] === 'float32' ? NaN : value)));
  return new danfo.DataFrame(data, { columns: [...columns], dtypes });
}
