import type { Settings } from '../case/types.js';
import { highest, lowest } from '../lists.js';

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

/** With one full stop, also after a unit such as p.u. */
export const asSentence = (text: string): string => text.replace(/\.?$/, '.');

export const percent = (fraction: number): string => `${formatNumber(100 * fraction)}%`;

/** The range of the values that are stated, such as "7 to 22 kW". */
export function span(values: readonly (number | undefined)[], unit: string = ''): string {
  const stated = values.filter((value) => value !== undefined);
  const ends = new Set([lowest(stated), highest(stated)].map((value) => formatNumber(value)));
  return stated.length === 0 ? 'none' : `${[...ends].join(' to ')} ${unit}`.trim();
}

/** Shortened in the middle, since names often differ only at the end. */
export function shorten(text: string, length: number): string {
  const letters = [...text];
  if (letters.length <= length) return text;
  const tail = Math.floor(length / 3);
  return `${letters.slice(0, length - tail - 1).join('')}…${letters.slice(-tail).join('')}`;
}

function letterEms(letter: string): number {
  if (letter > '\u2e7f' || /[MW@%…]/.test(letter)) return 1;
  if (/[ (),.:;'’!fijlt]/.test(letter)) return 0.3;
  return /[\p{Lu}mw&]/u.test(letter) ? 0.75 : 0.57;
}

/** About how many pixels wide a text is in a sans-serif font of this size. Figures are laid out with no browser. */
export const textWidth = (text: string, size: number): number =>
  [...text].reduce((sum, letter) => sum + size * letterEms(letter), 0);

/** Lines that fit into so many pixels, broken between words where there are any. */
export function wrap(text: string, pixels: number, size: number): string[] {
  const lines = [''];
  for (const word of text.trim().split(/\s+/)) {
    const pieces = textWidth(word, size) > pixels ? [...word] : [word];
    pieces.forEach((piece, i) => {
      const longer = `${lines[lines.length - 1]}${i === 0 ? ' ' : ''}${piece}`.trimStart();
      if (textWidth(longer, size) <= pixels) lines[lines.length - 1] = longer;
      else lines.push(piece);
    });
  }
  return lines.filter(Boolean);
}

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

/** A case's name, and in brackets the settings that change it. */
export function withSettings(name: string, settings: Settings): string {
  const phrase = describeSettings(settings);
  return phrase ? `${name} (${phrase})` : name;
}

/** JSON that cannot end the `<script>` it stands in. */
export const scriptJson = (value: unknown): string => JSON.stringify(value).replaceAll('<', '\\u003c');
