import papa, { type ParseError } from 'papaparse';
import { unguard } from '../csv-write.js';
import { enforceLimit } from '../../case/limits.js';
import { refuse } from '../../case/report.js';
import type { Table } from '../../case/tables.js';
import type { Sheet } from './cells.js';
import { findHeader, HEADER_ROWS } from './sheet.js';

const DELIMITERS = [',', ';', '\t', '|', '，', '；'];

function cleanCell(cell: string): string {
  // Quotes after a space, which the parser leaves in, and Excel's ="007" for keeping leading zeros.
  const quoted = /^(?: +|=)"([^"]*)" *$/.exec(cell);
  return quoted ? quoted[1] : unguard(cell.trim());
}

function split(
  text: string,
  file: string,
  delimiter: string,
  mostRows: number,
  onFault?: (line: number, fault: ParseError) => void,
): Sheet {
  const rows: { line: number; cells: string[] }[] = [];
  let line = 1;
  papa.parse<string[]>(text, {
    delimiter,
    newline: '\n',
    // The fast mode would split the whole text before giving the first row.
    fastMode: false,
    step: ({ data, errors }, parser) => {
      if (errors.length > 0) onFault?.(line, errors[0]);
      const cells = data.map(cleanCell);
      if (cells.some((cell) => cell !== '')) rows.push({ line, cells });
      line += data.reduce((count, cell) => count + (cell.includes('\n') ? cell.split('\n').length - 1 : 0), 1);
      if (rows.length >= mostRows) parser.abort();
    },
  });
  return { file, delimiter, rows };
}

function occurrences(text: string, mark: string): number {
  let count = 0;
  for (let at = text.indexOf(mark); at >= 0; at = text.indexOf(mark, at + 1)) count++;
  return count;
}

/** Splits CSV text at the delimiter under which the table's header shows best. */
export function parseCsv(text: string, file: string, table: Table): Sheet {
  const start = text.slice(0, 200_000);
  const matches = DELIMITERS.map((delimiter) =>
    start.includes(delimiter) ? findHeader(split(start, file, delimiter, HEADER_ROWS), table).matches : 0,
  );
  const delimiter = DELIMITERS[matches.indexOf(Math.max(...matches))];
  enforceLimit('cells', occurrences(text, delimiter) + occurrences(text, '\n'), file);
  return split(text, file, delimiter, Infinity, (line, { code }) =>
    refuse(
      { file, row: line },
      code === 'MissingQuotes'
        ? 'a quote opens here and is never closed'
        : 'a quoted cell goes on after its closing quote. Write a quote within a cell as ""',
    ),
  );
}
