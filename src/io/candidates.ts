import { Report, type CaseOptions } from '../case/report.js';
import { plainName } from '../case/spelling.js';
import type { Case } from '../case/types.js';
import { warnOfUnknownOptions } from '../case/warnings.js';
import { InputError } from '../errors.js';
import type { Sheet } from '../formats/sheets/cells.js';
import { parseCsv } from '../formats/sheets/csv.js';
import { findHeader, readRecords } from '../formats/sheets/sheet.js';
import { CANDIDATES, checkCandidates } from '../studies/invest/candidates.js';
import type { Candidate } from '../view/invest/types.js';
import { readText } from './disk.js';

/** A CSV file, or in a workbook the sheet named "candidates", or else the one whose header fits best. */
async function openSheet(path: string, report: Report): Promise<Sheet> {
  if (!/\.xls[xm]$/i.test(path)) return parseCsv(await readText(path), path, CANDIDATES);
  const sheets = (await (await import('./case/workbook.js')).readSheets(path)).map((sheet) => ({
    ...sheet,
    file: `${path} [${sheet.name}]`,
  }));
  const named = sheets.find(({ name }) => plainName(name) === CANDIDATES.file);
  if (named) return named;
  const [best, ...others] = sheets.sort(
    (a, b) => findHeader(b, CANDIDATES).matches - findHeader(a, CANDIDATES).matches,
  );
  for (const { file, rows } of others)
    if (rows.length > 0) report.warn({ file }, `this sheet is ignored: the candidates are read from ${best.file}`);
  return best;
}

/**
 * Reads a table of candidates for `invest`, from a CSV file or a workbook, and checks it against a case.
 * @throws InputError with the file, row and column of each fault.
 */
export async function readCandidates(path: string, study: Case, options: CaseOptions = {}): Promise<Candidate[]> {
  warnOfUnknownOptions('readCandidates', options, ['onWarning'], options);
  if (typeof path !== 'string' || !Array.isArray(study?.buses))
    throw new InputError('readCandidates takes the path of a table, and then its case.');
  const report = new Report();
  const records = readRecords(await openSheet(path, report), CANDIDATES, report);
  report.sources.set(CANDIDATES.file, records);
  const candidates = checkCandidates(study, records.records, report);
  report.conclude(options);
  return candidates;
}
