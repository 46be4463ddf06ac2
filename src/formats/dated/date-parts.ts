import { plainName } from '../../case/spelling.js';
import type { SheetRow } from '../sheets/cells.js';
import { dateKind } from './dates.js';

const PARTS = [
  /^(?:year|yr|jahr)$/,
  /^(?:month|mo|monat)$/,
  /^(?:day|dy|tag)$/,
  /^(?:hour|hr|stunde)$/,
  /^(?:minute|min)$/,
];

const positionsIn = ({ cells }: SheetRow): number[] =>
  PARTS.map((part) => cells.findIndex((cell) => part.test(plainName(String(cell)))));

/**
 * Weather files often have a column each for the year, the month and the day. This makes a function that puts them into
 * one column of dates, and leaves any other file's rows as they are. An hour with no minutes stays a column of its own.
 */
export function datePartsJoiner(start: readonly SheetRow[]): (row: SheetRow) => SheetRow {
  const header = start.find((row) => !positionsIn(row).slice(0, 3).includes(-1));
  const hasOwnDates = (): boolean =>
    start
      .slice(start.indexOf(header!))
      .some(({ cells }) => cells.some((cell) => (dateKind(cell) ?? 'number') !== 'number'));
  if (!header || hasOwnDates()) return (row) => row;
  const all = positionsIn(header);
  const used = all.includes(-1) ? all.slice(0, 3) : all;
  return ({ line, cells }) => {
    const [year, month, day, hour, minute] = used.map((at) => String(cells[at]).padStart(2, '0'));
    if (line !== header.line && !/^\d{4}$/.test(year)) return { line, cells };
    const date = line === header.line ? 'date' : `${year}-${month}-${day}${hour ? ` ${hour}:${minute}` : ''}`;
    return { line, cells: cells.map((cell, at) => (at === used[0] ? date : used.includes(at) ? '' : cell)) };
  };
}
