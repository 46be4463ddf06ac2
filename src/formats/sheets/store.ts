import type { NumberStyle } from '../../case/numbers.js';
import type { Report } from '../../case/report.js';
import type { Tree } from '../../case/settings.js';
import { nearest, plainName, quote } from '../../case/spelling.js';
import { ALL_TABLES, TABLES, type Table } from '../../case/tables.js';
import type { Sheet } from './cells.js';

/** Where a case is kept: a folder or a workbook. */
export interface Store {
  /** Paths in the settings start from here. */
  readonly folder: string;
  readonly name: string;
  readonly settingsFile: string;
  /** Absent if they could not be read, which has been reported. */
  readonly settings?: Tree;
  readonly settingsStyle?: NumberStyle;
  has(table: Table): boolean;
  nameOf(table: Table): string;
  /** Throws if the table is missing or damaged; gives nothing if that has been reported. */
  sheet(table: Table): Sheet | undefined;
}

export const SETTINGS_SHEET = 'settings';

/** The name of a file that could be a table, less its extension, which Windows often doubles. */
export const tableStem = (file: string): string | undefined =>
  /^([^.~].*?)(?:\.(?:csv|tsv|txt)){1,2}$/i.exec(file)?.[1];

export const adviceIfMissing = (table: Table): string =>
  table === TABLES.links ? '. For a study of the grid alone, remove the settings under "roads"' : '';

interface Entry {
  readonly file: string;
  readonly stem: string;
  readonly onlyIfExact?: boolean;
  /** It is known to hold no data. */
  readonly isRemark?: boolean;
}

/** Finds each table among files or sheets. A near miss is an error, since an optional table would be lost silently. */
export function matchTables<E extends Entry>(entries: readonly E[], report: Report): Map<Table, E> {
  const found = new Map<Table, E>();
  const others = entries.filter((entry) => {
    const table = ALL_TABLES.find(({ file }) => plainName(file) === plainName(entry.stem));
    const earlier = table && found.get(table);
    if (earlier) report.error({ file: entry.file }, `${earlier.file} is the same table: remove or rename one`);
    else if (table) found.set(table, entry);
    return !table && !entry.onlyIfExact;
  });
  const absent = ALL_TABLES.filter((table) => !found.has(table));
  for (const { file, stem, isRemark } of others) {
    const near = (tables: readonly Table[]): string | undefined =>
      nearest(
        stem,
        tables.map((table) => table.file).filter((name) => name[0] === plainName(stem)[0]),
      );
    const meant = near(absent.filter(({ onlyIfExact }) => !onlyIfExact));
    if (meant)
      report.error(
        { file },
        `unknown table; did you mean ${quote(meant)}? If it is something else, give it a less similar name`,
      );
    else if (!isRemark) {
      const likely = near(absent) ?? absent.find((table) => plainName(stem).includes(plainName(table.file)))?.file;
      const advice = likely ? `if it is meant as ${quote(likely)}, name it so` : 'a case has no table of this name';
      report.notice({ file }, `this table is ignored: ${advice}`);
    }
  }
  return found;
}
