import { BASIC, type Sparse } from '../../lp/program.js';

import { dot, Multiplier, spread, type Entries, type Matrix } from './sparse.js';

/** A decision with a lower bound (free ones can make HiGHS's warm dual simplex loop for ever). Each unit of it adds `entries`. */
export interface Column {
  entries: Entries;
  readonly lower: number;
  upper: number;
  /** A very large bound, which is used only if the programme needs it: the simplex method may rest at any that it is given. */
  upperIfUnbounded?: number;
  /** The row by which it and others sum to N, or to at most 1. */
  readonly mix?: Row;
  value: number;
  /** Solves since it was last of use; −Infinity keeps it for good. */
  idle: number;
  /** In the last basis. */
  status: number;
  removed: boolean;
}

/** A limit: lower ≤ terms · variables ≤ upper. */
export interface Row {
  readonly terms: Sparse;
  readonly lower: number;
  readonly upper: number;
  penalty: Penalty;
  dual: number;
  idle: number;
  /** In the last basis. */
  status: number;
  removed: boolean;
}

/** How hard the descent presses on a row: the row's weight, the least that it gets, and its last violation. */
export interface Penalty {
  weight: number;
  readonly least: number;
  violation: number;
}

/** What has changed since the master was last solved. */
export type Change = 'columns' | 'rows';

/** A way to solve the master: the simplex method, or a descent that estimates the solution at a small part of the cost. */
export interface Method {
  /** An exact solution breaks no row, and has a basis. An estimate may break rows a little, but its duals do not swing. */
  readonly isExact: boolean;
  /** A new column must gain this part of the allowed gap to be worth the work that it causes. */
  readonly leastGain: number;
  /** Sets the value of each live column, and the dual of each live row. False if the rows admit no solution. */
  solve(master: Master, after: Change): boolean;
}

/**
 * The master programme. Columns add to variables, such as a station's draw in a period, and rows read them, so either
 * can come and go without knowing of the other. The LP has only the columns: a variable that no row reads costs nothing.
 */
export class Master {
  /** The objective, to be minimised, by variable. Call `rebuild` after changing it. */
  readonly costs: Float64Array;
  /** Each variable at the last solution. */
  readonly values: Float64Array;
  /** What one more unit of each variable would cost. A column pays if its entries cost less than 0. */
  readonly dualPrices: Float64Array;
  objective: number = 0;
  /** The method that gave the last solution. */
  solvedBy?: Method;
  /** Rises whenever costs or columns' entries change. */
  revision: number = 0;
  private columns: Column[] = [];
  private rows: Row[] = [];
  private readonly multiplier: Multiplier;

  constructor(variableCount: number) {
    this.multiplier = new Multiplier(variableCount);
    [this.costs, this.values, this.dualPrices] = [0, 1, 2].map(() => new Float64Array(variableCount));
  }

  addColumn(
    entries: Entries,
    { lower = 0, upper = Infinity, keep = false, mix }: Partial<Column & { keep: boolean }> = {},
  ): Column {
    const column = { entries, lower, upper, mix, value: 0, idle: keep ? -Infinity : 0, status: 0, removed: false };
    this.columns.push(column);
    return column;
  }

  addRow(terms: Sparse, { lower = -Infinity, upper = Infinity, keep = false, weight = 1 }): Row {
    const penalty = { weight, least: weight, violation: 0 };
    const row = { penalty, terms, lower, upper, dual: 0, idle: keep ? -Infinity : 0, status: BASIC, removed: false };
    this.rows.push(row);
    return row;
  }

  /** Says that costs or columns' entries have changed. The basis carries over. */
  rebuild(): void {
    this.revision++;
  }

  /** Drops what has long been of no use: a small LP is a quick one. */
  prune(columnSolves: number, rowSolves: number): void {
    for (const column of this.columns) column.removed ||= column.idle > columnSolves;
    for (const row of this.rows) row.removed ||= row.idle > rowSolves;
  }

  /** False if the rows admit no solution. */
  solve(method: Method, after: Change): boolean {
    if (!method.solve(this, after)) return false;
    this.solvedBy = method;
    this.adopt();
    return true;
  }

  /** Whether the last solution may break rows a little. */
  get isEstimate(): boolean {
    return !this.solvedBy?.isExact;
  }

  /** The programme as it stands, in the order in which its parts were added. */
  live(): { columns: readonly Column[]; rows: readonly Row[] } {
    this.columns = this.columns.filter((column) => !column.removed);
    this.rows = this.rows.filter((row) => !row.removed);
    return { columns: this.columns, rows: this.rows };
  }

  /** Takes the columns' values and the rows' duals as the solution. */
  private adopt(): void {
    const { values, dualPrices: prices, costs } = this;
    const hasBasis = !this.isEstimate;
    values.fill(0);
    for (const column of this.columns) {
      if (column.value !== 0) spread(column.entries, column.value, values);
      column.idle =
        column.value !== 0 || (hasBasis && column.status === BASIC) ? Math.min(0, column.idle) : column.idle + 1;
    }
    prices.set(costs);
    for (const row of this.rows) {
      if (row.dual !== 0) spread(row.terms, -row.dual, prices);
      row.idle = (hasBasis ? row.status !== BASIC : row.dual !== 0) ? Math.min(0, row.idle) : row.idle + 1;
    }
    this.objective = 0;
    for (let k = 0; k < values.length; k++) this.objective += costs[k] * values[k];
  }

  /** What the duals prove if no column can be added, leaving out the column `but`. */
  dualObjective(but: Column): number {
    let total = 0;
    for (const { dual, lower, upper } of this.rows) {
      const bound = dual < 0 ? upper : lower;
      if (Number.isFinite(bound)) total += dual * bound;
    }
    for (const column of this.columns) {
      if (column.mix || column === but) continue;
      const reducedCost = dot(column.entries, this.dualPrices);
      total +=
        reducedCost *
        (reducedCost > 0
          ? column.lower
          : column.upper < Infinity && !column.upperIfUnbounded
            ? column.upper
            : column.value);
    }
    return total;
  }

  get mixCount(): number {
    return new Set(this.columns.flatMap(({ mix }) => mix ?? [])).size;
  }

  /** What the broken rows are worth at their duals. */
  get shortfall(): number {
    let total = 0;
    for (const { dual, terms, lower, upper } of this.isEstimate ? this.rows : [])
      if (dual !== 0) total += Math.max(0, dual * ((dual < 0 ? upper : lower) - dot(terms, this.values)));
    return total;
  }

  /** The coefficients of columns in rows. They stand until the next call. */
  matrix(rows: readonly Row[], columns: readonly Column[], rowWeights?: readonly number[]): Matrix {
    const [terms, entries] = [rows.map((row) => row.terms), columns.map((column) => column.entries)];
    return this.multiplier.product(terms, entries, rowWeights);
  }
}
