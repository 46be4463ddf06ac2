import type { Violation } from './result/types.js';

/** One thing that is wrong with, or suspicious in, the input. */
export interface Problem {
  readonly severity: 'error' | 'warning';
  readonly file?: string;
  /** The line of a text file or the row of a sheet, counted from 1. */
  readonly row?: number;
  /** A column of a table, or a key of the settings. */
  readonly column?: string;
  /** The cause, and what to do about it. */
  readonly message: string;
}

export function describeProblem({ file, row, column, message }: Problem): string {
  const place = [file, row === undefined ? '' : `row ${row}`, column].filter(Boolean).join(', ');
  return place ? `${place}: ${message}` : message;
}

/**
 * Text for a terminal, which would obey its control characters. All but line feeds and tabs are spelt out as JSON does it,
 * so JSON keeps its meaning.
 */
export const visible = (text: string): string =>
  text.replace(
    /(?![\n\t])[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu,
    (c) => `\\u${c.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );

/** Where a warning goes if the caller has not said. */
export function printWarning(warning: Problem): void {
  console.warn(visible(`warning: ${describeProblem(warning)}`));
}

/** Bad input or usage: exit status 2. */
export class InputError extends Error {
  override readonly name: string = 'InputError';
  readonly problems: readonly Problem[];

  constructor(problems: string | readonly Problem[]) {
    const list: readonly Problem[] =
      typeof problems === 'string' ? [{ severity: 'error', message: problems }] : problems;
    super(
      list.map((problem) => (problem.severity === 'warning' ? 'warning: ' : '') + describeProblem(problem)).join('\n'),
    );
    this.problems = list;
  }
}

/** The work is done, but could not be saved. */
export class UnsavedError<T> extends InputError {
  constructor(
    readonly answer: T,
    cause: InputError,
  ) {
    super(cause.problems);
  }
}

/** The optimiser or an iteration failed. This says nothing about whether the case is feasible: exit status 1. */
export class SolverError extends Error {
  override readonly name: string = 'SolverError';
}

/** Where a case fails even with no EVs, or with the number that was asked for. */
export interface BrokenLimit {
  readonly kind: string;
  readonly element: string;
  readonly period?: number;
  /** How far past the limit, in the limit's own unit. Absent where the power flow has no solution. */
  readonly margin?: number;
  /** Only with the option `evs`: the most that fit, and each limit and period that the number asked for would break. */
  readonly capacity?: number;
  readonly broken?: readonly Violation[];
}

/** The case has no feasible operation, whatever the SOPs do: exit status 3. */
export class InfeasibleError extends Error {
  override readonly name: string = 'InfeasibleError';
  readonly limit: BrokenLimit;

  constructor(message: string, limit: BrokenLimit) {
    super(message);
    this.limit = limit;
  }
}

export class VoltageCollapseError extends InfeasibleError {
  constructor(substation: string, when?: { period: number; time: string }) {
    super(
      `The power flow of the feeder of substation ${substation} has no solution${when ? ` at ${when.time}` : ''}: ` +
        'its load is past voltage collapse. Check that loads are in MW and impedances in ohms.',
      { kind: 'voltage', element: substation, period: when?.period },
    );
  }
}
