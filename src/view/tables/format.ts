import { formatCsv } from '../../formats/csv-write.js';
import { visible } from '../../errors.js';
import { highest } from '../../lists.js';
import { escapeHtml, formatNumber } from '../text.js';
import type { Rows, Value } from './rows.js';

interface Column {
  readonly name: string;
  readonly numeric: boolean;
  readonly cells: readonly string[];
}

/** One number of decimals for a whole column, so that the points line up: five digits for its largest value. */
function numberFormat(values: readonly Value[]): (value: number) => string {
  const numbers = values.filter((value): value is number => typeof value === 'number' && Number.isFinite(value));
  const largest = numbers.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  let decimals = Math.min(6, Math.max(0, 4 - Math.floor(Math.log10(largest))));
  const ends = (digits: number): boolean => numbers.every((n) => +n.toFixed(digits) === +n.toFixed(decimals));
  while (decimals > 0 && ends(decimals - 1)) decimals--;
  const fixed = new Intl.NumberFormat('en-US', { minimumFractionDigits: decimals, maximumFractionDigits: decimals });
  return (value) => {
    const rounded = +value.toFixed(decimals) + 0;
    // A small value, such as a gap, keeps its digits; round-off far below the rest of the column does not.
    const coarse = Math.abs(rounded - value) > 0.005 * Math.abs(value) && Math.abs(value) > 1e-12 * largest;
    return coarse ? formatNumber(value, 3) : fixed.format(rounded);
  };
}

function formatColumns({ columns, rows }: Rows): Column[] {
  return columns.map((name, j) => {
    const values = rows.map((row) => row[j]);
    const format = numberFormat(values);
    const cell = (value: Value): string => {
      if (typeof value === 'boolean') return value ? 'yes' : 'no';
      return typeof value === 'number' ? format(value) : (value ?? '');
    };
    return { name, numeric: values.some((value) => typeof value === 'number'), cells: values.map(cell) };
  });
}

/** The head and then the body, row by row, with each text as `write` gives it. */
function writtenRows(columns: readonly Column[], write: (text: string, column: Column) => string): string[][] {
  const cells = columns.map((column) => [column.name, ...column.cells].map((text) => write(text, column)));
  return (cells[0] ?? ['']).map((_, i) => cells.map((column) => column[i]));
}

function footer(shown: number, total: number): string {
  if (total === 0) return 'No rows.';
  return shown < total ? `The first ${shown} of ${formatNumber(total)} rows.` : '';
}

/** A wide table of one row reads better down the page. */
function upright(table: Rows, total: number): Column[] {
  const columns = formatColumns(table);
  if (total !== 1 || columns.length <= 7) return columns;
  return [
    { name: 'column', numeric: false, cells: table.columns },
    { name: 'value', numeric: true, cells: columns.map(({ cells }) => cells[0]) },
  ];
}

/** `total` is the number of rows of the whole table, if these are only its first. */
export function tableHtml(table: Rows, total = table.rows.length): string {
  const columns = upright(table, total);
  const row = (tag: string, text: (column: Column) => string): string => {
    const cells = columns.map(
      (c) => `<${tag} style="text-align:${c.numeric ? 'right' : 'left'}">${escapeHtml(text(c))}</${tag}>`,
    );
    return `<tr>${cells.join('')}</tr>\n`;
  };
  const body = (columns[0]?.cells ?? []).map((_, i) => row('td', ({ cells }) => cells[i])).join('');
  const note = footer(table.rows.length, total);
  return `<table>\n<thead>${row('th', ({ name }) => name)}</thead>\n<tbody>\n${body}</tbody>\n</table>${note && `\n<p><small>${note}</small></p>`}`;
}

export function tableText(table: Rows, total = table.rows.length): string {
  const columns = upright(table, total).map((c): Column => ({
    ...c,
    name: visible(c.name),
    cells: c.cells.map(visible),
  }));
  const widths = new Map(columns.map((c) => [c, highest([c.name, ...c.cells].map((cell) => cell.length))]));
  const rows = writtenRows(columns, (text, c) => text[c.numeric ? 'padStart' : 'padEnd'](widths.get(c)!));
  return [...rows.map((row) => row.join('  ').trimEnd()), footer(table.rows.length, total)].filter(Boolean).join('\n');
}

export const tableCsv = ({ columns, rows }: Rows): string => formatCsv(columns, rows);

const oneLine = (text: string): string => text.replace(/[\s\p{Cc}]+/gu, ' ');

export function tableMarkdown(table: Rows, note = ''): string {
  const escape = (text: string): string =>
    oneLine(text).replace(/[\\`*[\]<>|&~$]|(?<![a-z\d])_|_(?![a-z\d])/gi, '\\$&');
  const columns = formatColumns(table);
  const [head, ...body] = writtenRows(columns, escape);
  const rows = [head, columns.map(({ numeric }) => (numeric ? '--:' : '---')), ...body];
  return rows.map((row) => `| ${row.join(' | ')} |\n`).join('') + (note && `\n${escape(note)}\n`);
}

const LATEX_NAMES: Readonly<Record<string, string>> = {
  '\\': 'backslash',
  '~': 'asciitilde',
  '^': 'asciicircum',
  '`': 'asciigrave',
  '<': 'less',
  '>': 'greater',
  '|': 'bar',
};

/** Braces keep `[` and `*` from being read as part of the line break before them, and hyphens from joining. */
const escapeLatex = (text: string): string =>
  oneLine(text).replace(/[\\~^`<>|&%$#_{}[*]|-(?=-)/g, (c) =>
    c in LATEX_NAMES ? `\\text${LATEX_NAMES[c]}{}` : '[*-'.includes(c) ? `{${c}}` : `\\${c}`,
  );

export function tableLatex(table: Rows, note = ''): string {
  const columns = formatColumns(table);
  const [head, ...body] = writtenRows(columns, (text, { numeric }) =>
    escapeLatex(text).replace(/(?<=^|\de)-(?=\d)/g, (minus) => (numeric ? '$-$' : minus)),
  ).map((row) => `${row.join(' & ')} \\\\`);
  const begin = `\\begin{tabular}{${columns.map(({ numeric }) => (numeric ? 'r' : 'l')).join('')}}`;
  const small = note ? [`\\par{\\footnotesize ${escapeLatex(note)}\\par}`] : [];
  return [begin, '\\toprule', head, '\\midrule', ...body, '\\bottomrule', '\\end{tabular}', ...small, ''].join('\n');
}
