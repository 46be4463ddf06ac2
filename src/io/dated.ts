import { Report } from '../case/report.js';
import type { Case } from '../case/types.js';
import { warnOfUnknownOptions } from '../case/warnings.js';
import { InputError } from '../errors.js';
import { daysOfSources, type DaysOptions, type LongSeries } from '../formats/dated/days.js';
import { hasDatedTable, type DatedSource } from '../formats/dated/table.js';
import { readText } from './disk.js';

/** The text of a CSV file, or the first sheet of a workbook that has dates. */
export async function openDated(path: string, report: Report): Promise<DatedSource> {
  if (!/\.xlsx$/i.test(path)) return { file: path, text: await readText(path) };
  const sheets = await (await import('./case/workbook.js')).readSheets(path);
  const named = sheets.map((sheet) => ({ ...sheet, file: `${path} [${sheet.name}]` }));
  const chosen = named.find(hasDatedTable) ?? named[0];
  for (const { file, rows } of named.filter((sheet) => sheet !== chosen))
    if (rows.length > 0) report.warn({ file }, 'this sheet is ignored: only the first with dates is read');
  return chosen;
}

/**
 * Reads long series from CSV files or workbooks, and cuts them into days with the periods of a case.
 * @throws InputError with the file, row and column of each fault.
 */
export async function readDays(
  paths: string | readonly string[],
  study: Case,
  options: DaysOptions = {},
): Promise<LongSeries> {
  warnOfUnknownOptions('readDays', options, ['series', 'onWarning'], options);
  const [files, report] = [[paths].flat(), new Report()];
  if (files.length === 0 || files.some((file) => typeof file !== 'string'))
    throw new InputError('Give the path of a file of long series, or a list of paths.');
  return daysOfSources(await Promise.all(files.map((file) => openDated(file, report))), study, options, report);
}
