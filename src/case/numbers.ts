import { quote } from './spelling.js';

/** What the numbers of a file that can be read only one way say about the others. */
export interface NumberStyle {
  decimalPoint?: boolean;
  decimalComma?: boolean;
  /** The mark seen between thousands, as in `1,234.5` or `1.234.567`. */
  thousands?: string;
  /** In a comma-separated file `1.234` is always plain. */
  commaSeparated?: boolean;
}

/** Why a value cannot be used. */
export class Fault {
  constructor(readonly message: string) {}
}

export const PLAIN_NUMBER = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
const EITHER_WAY = /^[+-]?[1-9]\d{0,2}([.,])\d{3}$/;
const GROUPED = /^[+-]?[1-9]\d{0,2}([., '])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d*)?$/;

/** Full-width characters, odd spaces and dashes become ASCII. Not so 10², which would become 102. */
function tidy(text: string): string {
  return text
    .replace(/[\uff01-\uff5e\s]/g, (wide) => wide.normalize('NFKC'))
    .replace(/[−–]/g, '-')
    .replace(/’/g, "'")
    .trim();
}

export function inferStyle(cells: Iterable<unknown>): NumberStyle {
  const style: NumberStyle = {};
  for (const cell of cells) {
    if (typeof cell !== 'string' || !/[.,]/.test(cell)) continue;
    const text = tidy(cell).replace(/ ?%$/, '');
    if (EITHER_WAY.test(text)) continue;
    const [, thousands, decimal] = GROUPED.exec(text) ?? [];
    if (thousands === '.' || thousands === ',') style.thousands = thousands;
    if (thousands === ',' || decimal === '.' || PLAIN_NUMBER.test(text)) style.decimalPoint = true;
    else if (thousands || PLAIN_NUMBER.test(text.replace(',', '.'))) style.decimalComma = true;
  }
  return style;
}

/** Rewrites a number with a decimal point and no grouping. */
function standardise(text: string, style: NumberStyle): string | Fault {
  const mark = EITHER_WAY.exec(text)?.[1];
  if (mark === undefined) {
    const thousands = GROUPED.exec(text)?.[1];
    return (thousands ? text.replaceAll(thousands, '') : text).replace(',', '.');
  }
  const [whole, decimal] = [text.replace(mark, ''), text.replace(mark, '.')];
  if (style.thousands === mark && !(style.decimalPoint && style.decimalComma)) return whole;
  if (mark === '.' ? style.commaSeparated || !style.decimalComma : style.decimalComma && !style.decimalPoint)
    return decimal;
  const name = mark === ',' ? 'comma' : 'point';
  return new Fault(
    `${quote(text)} is ambiguous: the ${name} may be a thousands separator or a decimal ${name}. Write ${whole} or ${text}0`,
  );
}

/** Reads a number as people type it: with a decimal comma, grouped thousands or a percent sign. */
export function parseNumber(cell: string, style: NumberStyle = {}): number | Fault {
  if (!style.decimalComma && PLAIN_NUMBER.test(cell)) return Number(cell);
  const text = tidy(cell);
  const percent = text.endsWith('%');
  const plain = standardise(percent ? text.slice(0, -1).trim() : text, style);
  if (plain instanceof Fault) return plain;
  if (!PLAIN_NUMBER.test(plain)) return new Fault(`${quote(cell)} is not a number`);
  if (!percent) return Number(plain);
  // Moving the exponent gives the very number that the fraction would; dividing by 100 can miss it by a bit.
  const [digits, exponent = '0'] = plain.split(/e/i);
  return Number(`${digits}e${Number(exponent) - 2}`);
}
