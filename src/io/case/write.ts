import { readdir } from 'node:fs/promises';
import { caseFiles, pagesOf, savedSettings, type Page } from '../../formats/case-files.js';
import type { CsvCell } from '../../formats/csv-write.js';
import { exists, refuseFile } from '../disk.js';
import { SETTINGS_SHEET, tableStem } from '../../formats/sheets/store.js';
import { createFile, createFolder } from '../whole.js';
import { refuse } from '../../case/report.js';
import { FILE_SETTINGS, type Group } from '../../case/setting-fields.js';
import type { Tree } from '../../case/settings.js';
import { plainName } from '../../case/spelling.js';
import { ALL_TABLES } from '../../case/tables.js';
import type { Case } from '../../case/types.js';

/**
 * Writes a case as a folder of `case.json` and CSV files, or as one workbook if the path ends in `.xlsx`.
 * `loadCase` reads it back equal, with no need for the MATPOWER or TNTP files that it may have come from.
 * @throws InputError, before anything is written, if a file is in the way. Nothing is ever overwritten.
 */
export async function writeCase(c: Case, path: string): Promise<void> {
  if (/\.xlsx$/i.test(path)) {
    if (await exists(path)) refuseFile(path, { code: 'EEXIST' });
    const settingsPage = {
      name: SETTINGS_SHEET,
      columns: ['setting', 'value', 'meaning'],
      rows: settingRows(FILE_SETTINGS, savedSettings(c)),
    };
    await createFile(path, await formatWorkbook([settingsPage, ...pagesOf(c)]));
    return;
  }
  // A table that this case does not have is in the way too: it would become part of the case.
  const taken = new Set(ALL_TABLES.map(({ file }) => plainName(file)));
  const inTheWay = (await readdir(path).catch(() => [])).filter(
    (name) => name.toLowerCase() === 'case.json' || taken.has(plainName(tableStem(name) ?? '')),
  );
  if (inTheWay.length > 0)
    refuse(path, `this folder has ${inTheWay.join(', ')} already, and nothing is overwritten. Choose another`);
  await createFolder(path, caseFiles(c));
}

function settingRows(group: Group, values: Tree, prefix = ''): CsvCell[][] {
  return Object.entries(group.members).flatMap(([key, member]) => {
    const path = prefix + (group.pair ? ['min', 'max'][Number(key)] : key);
    if (values[key] === undefined) return [];
    return member.kind === 'group'
      ? settingRows(member, values[key] as Tree, `${path}.`)
      : [[path, values[key] as CsvCell, member.about]];
  });
}

/**
 * The text format keeps an id such as 007 or 1-2 from turning into a number or a date when it is edited.
 * In a workbook `_x0041_` stands for a character, so text of that form is escaped. The writer keeps its texts as the
 * keys of an object, and so would lose one such as `constructor`, unless that is spelt with an escape.
 */
function textCell(text: string): { value: string; type: StringConstructor; format: string } {
  const escape = (letter: string): string => `_x${letter.charCodeAt(0).toString(16).padStart(4, '0').toUpperCase()}_`;
  const value = text in Object.prototype ? text.replace(/[a-z]/, escape) : text.replace(/_(?=x[\da-f]{4}_)/gi, escape);
  return { value, type: String, format: '@' };
}

/** Optional tables get an empty sheet, to be filled in. Text is stored as text, so it cannot become a formula. */
async function formatWorkbook(pages: readonly Page[]): Promise<Buffer> {
  const { default: writeExcelFile } = await import('write-excel-file/node');
  const widthOf = ({ name, columns, rows }: Page, column: number): number => {
    const holdsSettings = name === SETTINGS_SHEET && column === 1;
    const lengths = rows.slice(0, 50).map((row) => (holdsSettings ? 14 : String(row[column] ?? '').length));
    return Math.min(90, Math.max(8, columns[column].length, ...lengths) + 2);
  };
  const sheets = pages.map((page) => ({
    sheet: page.name,
    stickyRowsCount: 1,
    columns: page.columns.map((_, column) => ({ width: widthOf(page, column) })),
    data: [
      page.columns.map((value) => ({ ...textCell(value), fontWeight: 'bold' as const })),
      ...page.rows.map((row) => row.map((value) => (typeof value === 'string' ? textCell(value) : (value ?? null)))),
    ],
  }));
  return writeExcelFile(sheets).toBuffer();
}
