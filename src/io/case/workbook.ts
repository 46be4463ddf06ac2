import { basename, dirname, parse } from 'node:path';
import readExcelFile from 'read-excel-file/node';
import { InputError } from '../../errors.js';
import { isBlank } from '../../case/fields.js';
import { inferStyle } from '../../case/numbers.js';
import { refuse, type Report } from '../../case/report.js';
import { FILE_SETTINGS, settingPaths } from '../../case/setting-fields.js';
import { pathSuggestion, setPath, type Tree } from '../../case/settings.js';
import { plainName } from '../../case/spelling.js';
import type { Table } from '../../case/tables.js';
import { readBytes } from '../disk.js';
import { holdsValues } from '../../formats/sheets/doubts.js';
import type { Merge, Sheet } from '../../formats/sheets/cells.js';
import { readRecords } from '../../formats/sheets/sheet.js';
import { adviceIfMissing, matchTables, SETTINGS_SHEET, type Store } from '../../formats/sheets/store.js';
import { vetWorkbook } from './xlsx-archive.js';

const SETTINGS_TABLE: Table = {
  file: SETTINGS_SHEET,
  limit: 'periods',
  columns: {
    key: { kind: 'text', header: 'setting', required: true },
    value: { kind: 'text', header: 'value', required: true },
  },
};

/** Opens a case that is one workbook. */
export async function openWorkbook(path: string, report: Report): Promise<Store> {
  const book = basename(path);
  const sheetName = (sheet: string): string => `${book} [${sheet}]`;
  const sheets = (await readSheets(path)).map(({ name, rows, merges }) => ({
    merges,
    isRemark: !rows.some(({ cells }) => cells.some((cell) => holdsValues([cell]))),
    stem: name.replace(/\.csv$/i, ''),
    file: sheetName(name),
    rows,
  }));
  const settingsSheet = sheets.find(({ stem }) => plainName(stem) === SETTINGS_SHEET);
  if (!settingsSheet)
    refuse(
      book,
      `there is no sheet named "${SETTINGS_SHEET}"; the sheets are ${sheets.map(({ stem }) => stem).join(', ')}`,
    );
  const tables = matchTables(
    sheets.filter((sheet) => sheet !== settingsSheet),
    report,
  );
  return {
    folder: dirname(path),
    name: parse(path).name,
    settingsFile: settingsSheet.file,
    settings: report.attempt(() => readSettingsSheet(settingsSheet, report)),
    settingsStyle: inferStyle(settingsSheet.rows.flatMap(({ cells }) => cells)),
    has: (table) => tables.has(table),
    nameOf: (table) => tables.get(table)?.file ?? sheetName(table.file),
    sheet: (table) =>
      tables.get(table) ?? refuse(sheetName(table.file), `this sheet is missing${adviceIfMissing(table)}`),
  };
}

export async function readSheets(path: string): Promise<(Omit<Sheet, 'file'> & { name: string })[]> {
  const bytes = await readBytes(path);
  try {
    const merges = new Map<number, Merge[]>();
    const sheets = await readExcelFile(vetWorkbook(bytes, path, merges), { trim: false });
    return sheets.map(({ sheet, data }, index) => ({
      name: sheet,
      rows: data.map((cells, at) => ({ line: at + 1, cells })).filter(({ cells }) => !cells.every(isBlank)),
      merges: merges.get(index) ?? [],
    }));
  } catch (error) {
    if (error instanceof InputError) throw error;
    const cause =
      bytes[0] === 0xd0 ? 'it has a password, or is in the older .xls format' : 'it is damaged, or is not a workbook';
    refuse(path, `this cannot be read: ${cause}. Save it again as a plain .xlsx workbook`);
  }
}

/** One row for each setting: its dotted path and its value. The two price bounds end in `.min` and `.max`. */
function readSettingsSheet(sheet: Sheet, report: Report): Tree {
  const known = settingPaths(FILE_SETTINGS);
  const leaves = known.filter((path) => !known.some((other) => other.startsWith(`${path}.`)));
  const pathOf = new Map(
    leaves.flatMap((path) =>
      [path, path.replace(/0$/, 'min').replace(/1$/, 'max')].map((name) => [plainName(name), path]),
    ),
  );
  const { records, rows } = readRecords(sheet, SETTINGS_TABLE, report);
  const settings: Tree = {};
  for (const [index, { key, value }] of records.entries()) {
    if (typeof key === 'symbol' || (isBlank(key) && isBlank(value))) continue;
    const name = String(key ?? '').trim();
    const path = pathOf.get(plainName(name));
    const place = { file: sheet.file, row: rows[index], column: name || undefined };
    if (path === undefined) {
      // A row with no value is a heading.
      if (isBlank(value)) continue;
      const within = leaves.filter((leaf) => leaf.startsWith(`${name}.`));
      report.error(
        place,
        within.length > 0
          ? `needs a row for each of ${within.join(', ')}`
          : `unknown setting${pathSuggestion(name, FILE_SETTINGS)}`,
      );
    } else if (report.settingRows.has(path)) {
      report.error(place, `duplicate setting: row ${report.settingRows.get(path)} has it already`);
    } else {
      report.settingRows.set(path, rows[index]);
      if (!isBlank(value)) setPath(settings, path, value);
    }
  }
  return settings;
}
