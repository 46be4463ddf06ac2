import { isBlank } from '../../case/fields.js';
import { enforceLimit } from '../../case/limits.js';
import { Fault } from '../../case/numbers.js';
import { quote } from '../../case/spelling.js';
import type { Column } from '../../case/tables.js';

/** The cells of a CSV file or a worksheet. Rows that are empty are left out. */
export interface Sheet {
  readonly file: string;
  readonly rows: readonly SheetRow[];
  /** Absent for a worksheet. */
  readonly delimiter?: string;
  readonly merges?: readonly Merge[];
}

export interface SheetRow {
  readonly line: number;
  readonly cells: readonly unknown[];
}

/** Merged cells: their first and last line, and their first and last column counted from 0. */
export type Merge = readonly [top: number, bottom: number, left: number, right: number];

/** What a workbook's cell reads as if its formula has no saved value. */
export const UNCALCULATED = 'a formula that was never calculated';
/** The unit at the end of a header such as `Loss (%)`. */
export const PERCENT = /(?:\bin )?(?:[%％]|percent|pct)[\s)\]）]*$/i;
/** `#REF!`, `#N/A`, `Err:502` and the like, in any language, and the `#####` of a narrow column. */
const FAILED = /^(?:#[¡¿]?[\p{Lu}/0_ ]+[!?]|#N\/[ABD]|#NV|#{3,}|Err:\d{3})$/u;

/** A number as a percentage that reads back as exactly that number. */
export function asPercentage(fraction: number): string {
  const [digits, exponent] = fraction.toExponential().split('e');
  const exact = `${digits}e${Number(exponent) + 2}`;
  return `${Number(exact).toExponential().startsWith(`${digits}e`) ? Number(exact) : exact}%`;
}

/** A cell with the unit of its header, or the fault of one whose formula failed. */
export function cellUnder(header: string, column: Column, cell: unknown): unknown {
  if (cell === UNCALCULATED)
    return new Fault(`this is ${UNCALCULATED}: open the workbook in a spreadsheet, recalculate it and save it`);
  if (column.kind === 'id' && typeof cell === 'string' && FAILED.test(cell.trim()))
    return new Fault(`${quote(cell)} is a spreadsheet's error, not an id: mend the formula`);
  const isBare = typeof cell === 'number' || (typeof cell === 'string' && /\d[.,]?\s*$/.test(cell));
  return isBare && column.kind === 'number' && !column.relative && PERCENT.test(header) ? `${cell}%` : cell;
}

/** Gives each cell of a merged range its value, as a reader sees it. A heading that is alone in its row stays so. */
export function withMergesFilled(
  rows: Sheet['rows'],
  merges: readonly Merge[],
  width: number,
  file: string,
): Sheet['rows'] {
  if (merges.length === 0) return rows;
  const filled = rows.map(({ line, cells }) => ({ line, cells: [...cells] }));
  const indexOf = new Map(rows.map(({ line }, index) => [line, index]));
  let work = 0;
  for (const [top, bottom, left, right] of merges) {
    const first = indexOf.get(top);
    if (first === undefined) continue;
    const { cells } = rows[first];
    const isHeading = cells.every((cell, at) => at === left || isBlank(cell));
    const end = Math.min(isHeading ? left : right, width - 1) + 1;
    for (let index = first; filled[index]?.line <= bottom; index++) {
      enforceLimit('cells', (work += width), file);
      filled[index].cells.fill(cells[left], left, end);
    }
  }
  return filled;
}
