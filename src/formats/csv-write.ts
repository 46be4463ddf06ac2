export type CsvCell = string | number | boolean | null | undefined;

/** Text that a spreadsheet would take for a formula, also behind apostrophes so that the guard can be undone. */
const FORMULA = /^'*[\s]*[=+\-@＝＋－＠]|^'*[\t\r\n]/;

/** Removes the apostrophe that {@link formatCsv} puts before such text. */
export const unguard = (text: string): string => (text.startsWith("'") && FORMULA.test(text) ? text.slice(1) : text);

function formatCell(cell: CsvCell): string {
  if (typeof cell !== 'string') return cell === null || cell === undefined || Number.isNaN(cell) ? '' : String(cell);
  const text = FORMULA.test(cell) ? `'${cell}` : cell;
  // Semicolons and tabs are quoted too, because some spreadsheets split on them.
  return /[",;\t\r\n]|^\s|\s$/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/**
 * A CSV file that is safe to open in a spreadsheet: text that could be a formula gets a leading apostrophe.
 * Numbers keep all their digits. A file with non-ASCII text starts with a byte-order mark, without which Excel garbles it.
 */
export function formatCsv(header: readonly string[], rows: Iterable<readonly CsvCell[]>): string {
  const text = [header, ...rows].map((row) => `${row.map(formatCell).join(',')}\n`).join('');
  return /[\u0080-\uffff]/.test(text) ? `\ufeff${text}` : text;
}
