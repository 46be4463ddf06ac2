import { SolverError } from '../../errors.js';
import { BASIC, type LinearProgram, type SolveOptions, type Sparse } from '../../lp/program.js';
import { NO_BOUND } from './layout.js';
import { dot, Multiplier, spread, type Entries, type Matrix } from './sparse.js';

/** A decision with a lower bound (free ones can make HiGHS's warm dual simplex loop for ever). Each unit of it adds `entries`. */
export interface Column {
  entries: Entries;
  readonly lower: number;
  upper: number;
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

/** How hard `descend` presses on a row: the row's weight, the least that it gets, and its last violation. */
export interface Penalty {
  weight: number;
  readonly least: number;
  violation: number;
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
  /** Unless the last solution came from the simplex method, there is no basis, and rows may be broken a little. */
  isEstimate: boolean = true;
  private columns: Column[] = [];
  private rows: Row[] = [];
  private stale: boolean = false;
  private readonly lp: LinearProgram;
  private readonly multiplier: Multiplier;

  constructor(lp: LinearProgram, variableCount: number) {
    this.lp = lp;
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

  setUpper(column: Column, upper: number): void {
    column.upper = upper;
    const index = this.columns.indexOf(column);
    if (index < this.lp.columnCount) this.lp.setColumnBounds(index, column.lower, upper);
  }

  /** Says that costs or columns' entries have changed. The basis carries over. */
  rebuild(): void {
    this.stale = true;
  }

  /** Drops what has long been of no use: a small LP is a quick one. */
  prune(columnSolves: number, rowSolves: number): void {
    for (const column of this.columns) column.removed ||= column.idle > columnSolves;
    for (const row of this.rows) row.removed ||= row.idle > rowSolves;
  }

  /** By the simplex method. False if the rows admit no solution. */
  solve(algorithm: SolveOptions['algorithm']): boolean {
    const { lp } = this;
    this.synchronise();
    const { status, columnValues, rowDuals } = lp.solve({ algorithm, warmIterations: 1000 + 10 * this.rows.length });
    if (status === 'infeasible') return false;
    if (status !== 'optimal') throw new SolverError(`The master programme came out ${status}.`);
    const { colStatus, rowStatus } = lp.getBasis();
    this.columns.forEach((column, index) => {
      column.value = Math.min(column.upper, Math.max(column.lower, columnValues[index]));
      column.status = colStatus[index];
    });
    this.rows.forEach((row, index) => {
      row.dual = rowDuals[index];
      row.status = rowStatus[index];
    });
    this.isEstimate = false;
    this.adopt();
    return true;
  }

  /** The programme, for another method to solve. The simplex method then starts anew. */
  live(): { columns: readonly Column[]; rows: readonly Row[] } {
    this.dropRemoved();
    this.stale = this.isEstimate = true;
    return { columns: this.columns, rows: this.rows };
  }

  /** Takes the columns' values and the rows' duals as the solution. */
  adopt(): void {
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
      total += reducedCost * (reducedCost > 0 ? column.lower : column.upper < NO_BOUND ? column.upper : column.value);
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

  private dropRemoved(): void {
    this.columns = this.columns.filter((column) => !column.removed);
    this.rows = this.rows.filter((row) => !row.removed);
  }

  /** Brings the LP up to date: deletions, then new rows over the old columns, then new columns over all rows. */
  private synchronise(): void {
    const { lp } = this;
    const gone = (items: { removed: boolean }[], count: number): number[] =>
      items.flatMap((item, index) => (item.removed && index < count ? index : []));
    const [goneColumns, goneRows] = [gone(this.columns, lp.columnCount), gone(this.rows, lp.rowCount)];
    // HiGHS forgets its basis when a basic column or a tight row is deleted.
    const basisLost =
      !this.isEstimate &&
      (this.stale ||
        goneColumns.some((column) => this.columns[column].status === BASIC) ||
        goneRows.some((row) => this.rows[row].status !== BASIC));
    if (this.stale) lp.clear();
    else {
      lp.deleteColumns(goneColumns);
      lp.deleteRows(goneRows);
    }
    this.stale = false;
    this.dropRemoved();
    const { columns, rows } = this;
    const newRows = rows.slice(lp.rowCount);
    const byRow = newRows.map((): Entries => ({ indices: [], values: [] }));
    const old = this.matrix(newRows, newRows.length > 0 ? columns.slice(0, lp.columnCount) : []);
    for (let column = 0, k = 0; column + 1 < old.starts.length; column++) {
      for (; k < old.starts[column + 1]; k++) {
        byRow[old.rows[k]].indices.push(column);
        byRow[old.rows[k]].values.push(old.factors[k]);
      }
    }
    newRows.forEach((row, index) => lp.addRow(row.lower, row.upper, byRow[index]));
    const newColumns = columns.slice(lp.columnCount);
    const { starts, rows: rowOf, factors } = this.matrix(newColumns.length > 0 ? rows : [], newColumns);
    newColumns.forEach(({ entries, lower, upper }, k) => {
      const [start, end] = [starts[k], starts[k + 1]];
      const own = { indices: rowOf.subarray(start, end), values: factors.subarray(start, end) };
      lp.addColumn({ cost: dot(entries, this.costs), lower, upper, entries: own });
    });
    const statuses = (items: { status: number }[]): Int32Array => Int32Array.from(items, (item) => item.status);
    if (basisLost) lp.setBasis({ colStatus: statuses(columns), rowStatus: statuses(rows) });
  }
}
