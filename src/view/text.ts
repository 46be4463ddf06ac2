import type { Settings } from '../case/types.js';

/** Text as HTML. `$` is escaped too, because Jupyter and Plotly take it for the start of a formula. */
export const escapeHtml = (text: string): string => text.replace(/[&<>"'$]/g, (c) => `&#${c.charCodeAt(0)};`);

const formats = new Map<number, Intl.NumberFormat>();

/** A number for people: whole from 1,000 up, else to `digits` significant digits. */
export function formatNumber(value: number, digits = 4): string {
  const size = Math.abs(value);
  if (size !== 0 && size < 1e-4) return value.toExponential(1);
  const key = size >= 1000 ? 0 : digits;
  if (!formats.has(key))
    formats.set(
      key,
      new Intl.NumberFormat('en-US', key ? { maximumSignificantDigits: key } : { maximumFractionDigits: 0 }),
    );
  return formats.get(key)!.format(value + 0);
}

/** Shortened in the middle, since names often differ only at the end. */
export function shorten(text: string, length: number): string {
  const letters = [...text];
  if (letters.length <= length) return text;
  const tail = Math.floor(length / 3);
  return `${letters.slice(0, length - tail - 1).join('')}…${letters.slice(-tail).join('')}`;
}

/** Lines of at most `width` letters, broken between words where there are any. */
export const wrap = (text: string, width: number): string[] =>
  text
    .trim()
    .replace(/\s+/g, ' ')
    .match(new RegExp(`\\S.{0,${width - 1}}(?= |$)|\\S{${width}}`, 'gu')) ?? [];

/** The settings as a short phrase; empty if they change nothing. */
export function describeSettings({ tti, sopMva, traffic, pricing, balance, set = {} }: Settings): string {
  return [
    tti !== undefined && `TTI limit ${tti}`,
    sopMva !== undefined && `SOPs of ${sopMva} MVA in all`,
    traffic === false && 'without traffic',
    pricing === false && 'without pricing',
    balance && `${balance} balance`,
    ...Object.entries(set).map(([path, value]) => `${path} = ${JSON.stringify(value)}`),
  ]
    .filter(Boolean)
    .join(', ');
}

/** JSON that cannot end the `<script>` it stands in. */
export const scriptJson = (value: unknown): string => JSON.stringify(value).replaceAll('<', '\\u003c');
