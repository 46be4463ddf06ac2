import { hasRoads, ROAD_TABLES, tableOf } from '../case/no-roads.js';
import { profileRows } from '../case/profiles.js';
import type { Row } from '../case/rows.js';
import type { Tree } from '../case/settings.js';
import { PROFILES, TABLE_NAMES, TABLES, type TableName } from '../case/tables.js';
import type { Case } from '../case/types.js';
import { settingsOf } from '../case/vary.js';
import { formatCsv, type CsvCell } from './csv-write.js';

/** A table as it is written. */
export interface Page {
  readonly name: string;
  readonly columns: string[];
  readonly rows: CsvCell[][];
}

/** The settings as `case.json` has them. */
export function savedSettings(c: Case): Tree {
  const { tntp, ...roads } = c.roads;
  return { ...settingsOf(c), roads: hasRoads(c) ? { ...roads, tntpApplied: tntp } : undefined };
}

export const pagesOf = (c: Case): Page[] => [
  ...TABLE_NAMES.filter(
    (name) => (hasRoads(c) || !ROAD_TABLES.includes(name)) && (name !== 'assumptions' || c[name]),
  ).map((name) => tablePage(c, name)),
  { name: PROFILES.file, ...profileRows(c.profiles) },
];

/** The texts of a case's folder, by file name. */
export function caseFiles(c: Case): Map<string, string> {
  const filled = pagesOf(c).filter(({ name, rows }) => rows.length > 0 || name === 'lines');
  const files = new Map(filled.map(({ name, columns, rows }) => [`${name}.csv`, formatCsv(columns, rows)]));
  return files.set('case.json', `${JSON.stringify(savedSettings(c), null, 2)}\n`);
}

/** A table with its required columns and those optional ones in which some row departs from the default. */
function tablePage(c: Case, name: TableName): Page {
  const records = (c[name] ?? []) as readonly object[] as Row[];
  const cell = (record: Row, key: string): CsvCell => {
    const lifted = (key === 'pMaxMw' || key === 'pMinMw') && record[key] === undefined;
    return lifted ? 'none' : (record[key] as CsvCell);
  };
  const columns = Object.entries(tableOf(name, hasRoads(c)).columns).filter(
    ([key, { header, required, requiredInFiles, fallback }]) =>
      header &&
      (required ||
        requiredInFiles ||
        records.some((record) => cell(record, key) !== (key === 'pMinMw' ? 0 : fallback))),
  );
  // Bare nodes in the order in which the roads name them are what the reader derives anyway.
  const derived =
    name === 'nodes' &&
    columns.length === 1 &&
    [...new Set(c.links.flatMap(({ from, to }) => [from, to]))].every((id, index) => id === c.nodes[index].id);
  return {
    name: TABLES[name].file,
    columns: columns.map(([, { header }]) => header ?? ''),
    rows: derived ? [] : records.map((record) => columns.map(([key]) => cell(record, key))),
  };
}
