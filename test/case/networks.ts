import { PANDAPOWER } from './support.js';

type Rows = Record<string, unknown>[];

/** The network with one table changed. Each row has its `index` beside its cells. */
export function changed(table: string, change: (rows: Rows) => unknown, text = PANDAPOWER) {
  const net = JSON.parse(text);
  const before = JSON.parse(net._object[table]?._object ?? '{"data":[]}');
  const rows: Rows = before.data.map((cells: unknown[], at: number) => ({
    index: before.index[at],
    ...Object.fromEntries(cells.map((cell, k) => [before.columns[k], cell])),
  }));
  change(rows);
  const columns = [...new Set(rows.flatMap(Object.keys))].filter((key) => key !== 'index');
  const data = rows.map((row) => columns.map((column) => row[column] ?? null));
  const index = rows.map((row, at) => row.index ?? at);
  net._object[table] = { _class: 'DataFrame', _object: JSON.stringify({ columns, index, data }) };
  return JSON.stringify(net);
}
