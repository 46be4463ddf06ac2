import { isBlank, readField } from '../../case/fields.js';
import { Fault, PLAIN_NUMBER } from '../../case/numbers.js';
import type { Report } from '../../case/report.js';
import { plainName, quote } from '../../case/spelling.js';
import type { Column } from '../../case/tables.js';
import type { Sheet } from './cells.js';

const REMARKS = /^(?:notes?|comments?|remarks?|label|description|meaning|address|owner|source|备注|名称)$|name$/;
/** Headers under which people give what one of our columns holds. */
const OTHER_NAMES: Readonly<Record<string, RegExp>> = { profile: /type|kind|technology|category|shape|curve/ };
const TOTALS = /^(?:(?:grand|sub)?totals?|sum|summe|gesamt|合计|总计)$/;
/** A number, with or without a short unit. */
const QUANTITY = /^[+\-−]?[.,]?\d[\d.,' ]*(?:e[+-]?\d+)? ?[%\p{L}/]{0,5}$/iu;

/** Whether most of these cells are numbers, or yes or no. */
export function holdsValues(cells: readonly unknown[]): boolean {
  const filled = cells.filter((cell) => !isBlank(cell)).slice(0, 1000);
  const values = filled.filter((cell) => {
    const text = String(cell).trim().normalize('NFKC').slice(0, 100);
    return QUANTITY.test(text) || !(readField({ kind: 'boolean' }, cell) instanceof Fault);
  });
  return filled.length > 0 && 2 * values.length >= filled.length;
}

/** The warning for a column that is not read, unless it holds only remarks or the row numbers that pandas and R write. */
export function ignoredColumn(
  header: string,
  cells: readonly unknown[],
  absent: ReadonlyMap<string, Column>,
): string | undefined {
  const name = plainName(header);
  const optional = [...absent].filter(([, column]) => !column.required).map(([known]) => known);
  const meant =
    optional.find((known) => known.length > 3 && name.includes(plainName(known))) ??
    (cells.every(isBlank) ? undefined : optional.find((known) => OTHER_NAMES[known]?.test(name)));
  if (meant) return `this column is ignored; if it is meant as ${quote(meant)}, name it so`;
  const countsRows =
    /^(?:unnamed0)?$/.test(name) &&
    [0, 1].some((first) => cells.every((cell, at) => String(cell) === String(at + first)));
  // Short text under a header is a category or a switch. Sentences, and text under no header, are remarks.
  const isShort = (cell: unknown): boolean => !isBlank(cell) && String(cell).trim().split(/\s+/).length <= 3;
  const holdsWords = header !== '' && cells.some(isShort);
  if (countsRows || REMARKS.test(name) || !(holdsValues(cells) || holdsWords)) return undefined;
  return `this column is ignored${optional.length > 0 ? `. If it should count, name it one of ${optional.join(', ')}` : ''}`;
}

/** Warns of the first row that has lost a cell, and of each that looks commented out or like a total. */
export function doubtRows(
  rows: Sheet['rows'],
  columns: readonly (Column | undefined)[],
  { file, delimiter }: Sheet,
  report: Report,
): void {
  const needed = columns.findLastIndex(Boolean) + 1;
  const short = delimiter === undefined ? [] : rows.filter(({ cells }) => cells.length < needed);
  if (short.length > 0) {
    const [{ line, cells }] = short;
    const advice = cells.some((cell) => /[，；]/.test(String(cell)))
      ? 'It has a full-width comma or semicolon: use one separator throughout'
      : 'If one is missing before the end, the rest are misread: write an empty cell for it';
    const others = short.length > 1 ? ` (and ${short.length - 1} more rows are short)` : '';
    report.notice(
      { file, row: line },
      `this row has ${cells.length} cells under ${columns.length} headers${others}. ${advice}`,
    );
  }

  const first = columns.findIndex(Boolean);
  if (columns[first]?.kind !== 'id') return;
  const starts = rows.map(({ cells }) => String(cells[first] ?? '').trim());
  // An id such as #1 is real, unless it stands among plain numbers.
  const amongNumbers =
    starts.some((text) => PLAIN_NUMBER.test(text)) && starts.every((text) => /^#?\s*\d+$/.test(text));
  if (TOTALS.test(plainName(starts.at(-1) ?? '')))
    report.notice(
      { file, row: rows.at(-1)!.line },
      `${quote(starts.at(-1))} looks like a sum of the rows above, but counts as one more. Delete it if it should not`,
    );
  for (const [at, text] of starts.entries()) {
    if (/^(?:#(?![\d#]|[A-Z/0]+[!?]|N\/A$)|##+[^#]|\/\/)/.test(text) || (amongNumbers && text.startsWith('#')))
      report.notice(
        { file, row: rows[at].line },
        `${quote(text)} looks commented out, but a table has no comments and this row counts. Delete it if it should not`,
      );
  }
}
