import type { Progress } from '../result/types.js';
import { loadCase } from '../io/case/load.js';
import type { Case, Settings } from '../case/types.js';
import { describeProblem, visible } from '../errors.js';
import { printError } from './print.js';

const printed = new Set<string>();

/** A result repeats the warnings of its case, so each is printed only once. */
export function warn(message: string): void {
  if (!printed.has(message)) printError(`warning: ${message}`);
  printed.add(message);
}

export function loadWithWarnings(path: string, settings: Settings = {}): Promise<Case> {
  // Scaling the SOPs is left to the solve: from a total of 0 their proportions could not be recovered.
  return loadCase(path, {
    settings: { ...settings, sopMva: undefined },
    onWarning: (problem) => warn(describeProblem(problem)),
  });
}

/** Runs work with its progress on standard error: one line that changes on a terminal, and a log elsewhere. */
export async function withProgress<T>(work: (onProgress: (progress: Progress) => void) => Promise<T>): Promise<T> {
  const { stderr } = process;
  const CLEAR_LINE = '\r\x1b[K';
  try {
    return await work(({ stage, message }) => {
      const line = visible(`[${(performance.now() / 1000).toFixed(1)} s] ${stage}: ${message}`);
      stderr.write(stderr.isTTY ? CLEAR_LINE + line.slice(0, (stderr.columns || 80) - 1) : `${line}\n`);
    });
  } finally {
    if (stderr.isTTY) stderr.write(CLEAR_LINE);
  }
}

/** Rows as indented columns: the first `textColumns` to the left, the others to the right. */
export function columns(rows: readonly (readonly string[])[], textColumns: number = 1): string[] {
  const widths = rows[0].map((_, column) => rows.reduce((most, row) => Math.max(most, row[column].length), 0));
  const pad = (cell: string, k: number): string =>
    k < textColumns ? cell.padEnd(widths[k]) : cell.padStart(widths[k]);
  return rows.map((row) => `  ${row.map(pad).join('  ')}`.trimEnd());
}

export function grouped(value: number): string {
  return (Math.round(value) + 0).toFixed(0).replace(/\B(?=(\d{3})+$)/g, ',');
}
