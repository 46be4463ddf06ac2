import { isBlank, readField } from '../../case/fields.js';
import { CHANGES } from '../grid-changes.js';
import { expectsRoads, tableOf } from '../../case/no-roads.js';
import { Fault } from '../../case/numbers.js';
import { NAMED_SERIES, STANDARD } from '../../case/profiles.js';
import type { Report } from '../../case/report.js';
import type { Tree } from '../../case/settings.js';
import { plainName } from '../../case/spelling.js';
import { GRID_CHANGES, PROFILES, TABLE_NAMES, TABLES, type Table, type TableName } from '../../case/tables.js';
import { ignoredColumn } from './doubts.js';
import { readRecords, type Records } from './sheet.js';
import type { Store } from './store.js';

/** Reads the tables of a store, unchecked. `elsewhere` are those that other files give, with the setting that says so. */
export function gatherTables(
  store: Store,
  elsewhere: ReadonlyMap<TableName, string>,
  optional: readonly TableName[],
  roadSettings: unknown,
  report: Report,
): Tree {
  const found = new Map<string, Records>();
  const read = (name: string, table: Table, inUse?: (header: string) => boolean): void => {
    const records = report.attempt(() => {
      const sheet = store.sheet(TABLES[name as TableName] ?? table);
      return sheet && (sheet.rows.length > 0 || table.required ? readRecords(sheet, table, report, inUse) : null);
    });
    if (records) found.set(name, records);
    else if (records === undefined) report.unreadable.add(name);
    else
      report.notice(
        { file: report.inTable(name).file },
        'it is empty, without even a header, so the case has no such rows',
      );
  };

  for (const name of TABLE_NAMES) {
    const table = TABLES[name];
    const withRoads = expectsRoads(roadSettings, report.unreadable.has('links') || found.get('links')?.rows);
    const wanted = tableOf(name, withRoads);
    report.sources.set(name, { file: store.nameOf(table) });
    // A grid may be single buses with no line, but more often the file has been forgotten.
    const needed = name === 'lines' ? (found.get('buses')?.rows.length ?? 0) > 1 : wanted.required;
    if (elsewhere.has(name)) {
      if (store.has(table))
        report.notice({ file: store.nameOf(table) }, `this table is ignored, because ${elsewhere.get(name)} gives it`);
    } else if (store.has(table) || (needed && !optional.includes(name))) read(name, wanted);
  }
  const users = ['buses', 'generators', 'vehicles'].flatMap((name) => found.get(name)?.records ?? []);
  const named = new Set(
    users.filter(({ profile }) => !isBlank(profile)).map(({ profile }) => plainName(String(profile))),
  );
  const inUse = (header: string): boolean => named.has(plainName(header));
  read('profiles', PROFILES, inUse);

  if (store.has(GRID_CHANGES)) {
    const file = store.nameOf(GRID_CHANGES);
    report.sources.set(CHANGES, { file });
    if (elsewhere.has('buses')) read(CHANGES, GRID_CHANGES);
    else
      report.notice(
        { file },
        'this table is ignored, because the case has no grid file. Make the changes in its own tables',
      );
  }
  shareNumberStyles([...found.values()]);
  const tables: Tree = {};
  for (const [name, records] of found) {
    report.sources.set(name, records);
    tables[name] = name === 'profiles' ? toProfiles(records, inUse, report) : records.records;
  }
  return tables;
}

/** A file with no telling number was most likely saved like the others that have its delimiter. */
function shareNumberStyles(files: readonly Records[]): void {
  const telling = files.filter(({ style }) => style.decimalComma || style.decimalPoint);
  for (const file of files.filter((file) => !telling.includes(file))) {
    const alike = telling.filter(({ delimiter }) => delimiter === file.delimiter);
    file.style.decimalComma = alike.length > 0 && alike.every(({ style }) => style.decimalComma && !style.decimalPoint);
  }
}

/** A further column is a series if a bus, generator or class uses it or it holds only numbers; otherwise it is a remark. */
function toProfiles(
  { file, records, extras, style }: Records,
  inUse: (header: string) => boolean,
  report: Report,
): Tree {
  const column = (key: string): unknown[] => records.map((record) => record[key]);
  const series = new Map(STANDARD.map((key) => [key, column(key)]));
  for (const { header, cells } of extras) {
    const place = { file, column: header };
    if (series.has(header) && inUse(header)) report.error(place, 'this column appears twice: remove one');
    if (inUse(header) || cells.every((cell) => !(readField(NAMED_SERIES, cell, style) instanceof Fault)))
      series.set(header, cells);
    else if (ignoredColumn(header, cells, new Map()))
      report.notice(place, 'this column is ignored: no bus, generator or class names it as its profile');
  }
  return { times: column('time'), series: Object.fromEntries(series) };
}
