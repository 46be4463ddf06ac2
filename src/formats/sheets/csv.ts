import papa, { type ParseError } from 'papaparse';
import { unguard } from '../csv-write.js';
import { enforceLimit } from '../../case/limits.js';
import { refuse } from '../../case/report.js';
import type { Table } from '../../case/tables.js';
import type { Sheet, SheetRow } from './cells.js';
import { findHeader, HEADER_ROWS } from './sheet.js';

const DELIMITERS = [',', ';', '\t', '|', '，', '；'];

function cleanCell(cell: string): string {
  // Quotes after a space, which the parser leaves in, and Excel's ="007" for keeping leading zeros.
  const quoted = /^(?: +|=)"([^"]*)" *$/.exec(cell);
  return quoted ? quoted[1] : unguard(cell.trim());
}

/** Gives each row that is not empty to `onRow`, until that returns false. */
function scan(
  text: string,
  delimiter: string,
  onRow: (row: SheetRow) => boolean | void,
  onFault?: (line: number, fault: ParseError) => void,
): void {
  let line = 1;
  papa.parse<string[]>(text, {
    delimiter,
    newline: '\n',
    // The fast mode would split the whole text before giving the first row.
    fastMode: false,
    step: ({ data, errors }, parser) => {
      if (errors.length > 0) onFault?.(line, errors[0]);
      const cells = data.map(cleanCell);
      if (cells.some((cell) => cell !== '') && onRow({ line, cells }) === false) parser.abort();
      line += data.reduce((count, cell) => count + (cell.includes('\n') ? cell.split('\n').length - 1 : 0), 1);
    },
  });
}

function occurrences(text: string, mark: string): number {
  let count = 0;
  for (let at = text.indexOf(mark); at >= 0; at = text.indexOf(mark, at + 1)) count++;
  return count;
}

/** The first rows of CSV text, split at the delimiter that gives them the highest score. */
export function csvStart(text: string, file: string, score: (start: Sheet) => number): Required<Omit<Sheet, 'merges'>> {
  const start = text.slice(0, 200_000);
  const splits = DELIMITERS.map((delimiter) => {
    const rows: SheetRow[] = [];
    scan(start, delimiter, (row) => rows.push(row) < HEADER_ROWS);
    return { file, delimiter, rows };
  });
  const scores = splits.map((split) => (start.includes(split.delimiter) ? score(split) : 0));
  return splits[scores.indexOf(Math.max(...scores))];
}

/** Goes through CSV text row by row, so that a long file need not be held as cells. */
export function eachCsvRow(text: string, file: string, delimiter: string, onRow: (row: SheetRow) => void): void {
  enforceLimit('cells', occurrences(text, delimiter) + occurrences(text, '\n'), file);
  scan(text, delimiter, onRow, (line, { code }) =>
    refuse(
      { file, row: line },
      code === 'MissingQuotes'
        ? 'a quote opens here and is never closed'
        : 'a quoted cell goes on after its closing quote. Write a quote within a cell as ""',
    ),
  );
}

/** Splits CSV text at the delimiter under which the table's header shows best. */
export function parseCsv(text: string, file: string, table: Table): Sheet {
  const { delimiter } = csvStart(text, file, (start) => findHeader(start, table).matches);
  const rows: SheetRow[] = [];
  eachCsvRow(text, file, delimiter, (row) => void rows.push(row));
  return { file, delimiter, rows };
}
