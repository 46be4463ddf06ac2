/** Mends the XML of a worksheet where the workbook reader would lose or refuse what a person sees. */
import { asPercentage, UNCALCULATED, type Merge } from '../../formats/sheets/cells.js';

const LAST_SHEET_ROW = 2 ** 20;
/** A cell with its attributes, formula and value. Cells of inline text do not match. */
const CELL =
  /<((?:\w+:)?)c(\s[^<>]*)>\s*(<\1f[^<>]*(?:\/>|>[^<]*<\/\1f>)\s*)?(?:<\1v ?\/>\s*|<\1v>([^<]*)<\/\1v>\s*)?<\/\1c>/g;

export const tagsOf = (xml: string, name: string): string[] =>
  xml.match(new RegExp(`<(?:\\w+:)?${name}(?=[\\s/>])[^<>]*>`, 'g')) ?? [];

export const attribute = (tag: string, name: string): string | undefined =>
  new RegExp(`\\s${name}=(["'])(.*?)\\1`).exec(tag)?.[2];

/** The row and column of an address such as `B3`, both from 1. A part that is left out is 0. */
function positionOf(address = ''): [row: number, column: number] {
  const [, letters = '', digits = '0'] = /^([A-Z]*)(\d+)/.exec(address.toUpperCase()) ?? [];
  return [Number(digits), [...letters].reduce((number, letter) => number * 26 + letter.charCodeAt(0) - 64, 0)];
}

const lettersOf = (column: number): string =>
  column === 0 ? '' : lettersOf(Math.floor((column - 1) / 26)) + String.fromCharCode(65 + ((column - 1) % 26));

/** Gives each row and cell an address. `area` counts the cells once the gaps are filled in, as the reader does. */
export function withAddresses(sheet: string): { xml: string; area: number } {
  let [row, column, height, width] = [0, 0, 0, 0];
  let isTooLong = false;
  const xml = sheet.replace(
    /<((?:\w+:)?(c|row))(?=[\s/>])([^<>]*)>/g,
    (tag, name: string, kind: string, rest: string) => {
      const given = /\sr=["']([^"']*)/.exec(rest)?.[1];
      if (given !== undefined) [row, column] = positionOf(given);
      else [row, column] = kind === 'row' ? [row + 1, 0] : [row, column + 1];
      // Cells that have only a format can reach to the far corner of a sheet.
      if (kind === 'c' && rest.endsWith('/')) return '';
      isTooLong ||= row > LAST_SHEET_ROW || !Number.isFinite(column);
      if (kind === 'c') [height, width] = [Math.max(height, row), Math.max(width, column)];
      return given !== undefined || isTooLong ? tag : `<${name} r="${lettersOf(column)}${row}"${rest}>`;
    },
  );
  return { xml, area: isTooLong ? Infinity : height * width };
}

export function hasCalculatedFormula(sheet: string): boolean {
  for (const [, , , formula, value] of sheet.matchAll(CELL)) if (formula && value && value !== '0') return true;
  return false;
}

/** The numbers of the cell styles that show a percentage. */
export function percentStylesOf(styles: string): Set<string> {
  const custom = tagsOf(styles, 'numFmt')
    // A % in quotes or after a backslash is only a label, and multiplies nothing.
    .filter((tag) =>
      attribute(tag, 'formatCode')
        ?.replace(/&quot;.*?&quot;|"[^"]*"|[\\_*]./g, '')
        .includes('%'),
    )
    .map((tag) => attribute(tag, 'numFmtId'));
  const formats = new Set(['9', '10', ...custom]);
  const cellStyles = tagsOf(styles.split(/<\/?(?:\w+:)?cellXfs/)[1] ?? '', 'xf');
  return new Set(cellStyles.flatMap((tag, index) => (formats.has(attribute(tag, 'numFmtId')) ? [String(index)] : [])));
}

/** An ISO time such as `T08:00:00`, or a duration such as `PT8H30M`, as a person reads it. */
function clockOf(iso: string): string {
  const [duration, ...parts] = /^P(?:\d+D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?$/.exec(iso) ?? [];
  return duration ? parts.map((part = '0') => part.replace(/^\d(?!\d)/, '0$&')).join(':') : iso.replace(/^T/, '');
}

/** Turns into text what the reader would take for an empty cell or a bare number: errors, lost formulas, percentages. */
export function withCellsAsSeen(sheet: string, percentStyles: ReadonlySet<string>, zerosAreStale: boolean): string {
  return sheet.replace(CELL, (cell, prefix: string, attributes: string, formula?: string, value?: string) => {
    const asText = (text: string): string =>
      `<${prefix}c r="${attribute(attributes, 'r')}" t="str"><${prefix}v>${text}</${prefix}v></${prefix}c>`;
    const type = /\st=["'](\w+)/.exec(attributes)?.[1] ?? 'n';
    if (type === 'e' && value) return asText(value);
    if (type === 'd' && value) {
      // The reader takes a date with no zone for local time, and refuses a time with no date.
      if (!/^\d{4}-\d\d-\d\d/.test(value)) return asText(clockOf(value));
      return /T[\d:.]+$/.test(value) ? cell.replace(`>${value}<`, `>${value}Z<`) : cell;
    }
    // Text that is empty is a result: formulas give it to leave a cell blank.
    const isLost = value ? zerosAreStale && value === '0' : type !== 'str' || !cell.includes(`<${prefix}v`);
    if (formula && isLost) return asText(UNCALCULATED);
    const isPercentage = type === 'n' && percentStyles.has(/\ss=["'](\d+)/.exec(attributes)?.[1] ?? '0');
    return isPercentage && value && Number.isFinite(Number(value)) ? asText(asPercentage(Number(value))) : cell;
  });
}

export function mergesOf(sheet: string): Merge[] {
  return tagsOf(sheet, 'mergeCell').map((tag) => {
    const corners = (attribute(tag, 'ref') ?? '').split(':').map(positionOf);
    const [[top, left], [bottom, right]] = [corners[0], corners.at(-1)!];
    return [top, bottom, left - 1, right - 1];
  });
}
