import { SolverError } from '../../errors.js';
import {
  BASIC,
  type Basis,
  type LinearProgram,
  type LpSolution,
  type SolveOptions,
  type Sparse,
} from '../../lp/program.js';

/** Amounts of the master's variables, by their index. */
export interface Entries {
  readonly indices: number[];
  readonly values: number[];
}

/** A decision with a lower bound (free ones can make HiGHS's warm dual simplex loop for ever). Each unit of it adds `entries`. */
export interface Column {
  entries: Entries;
  readonly lower: number;
  upper: number;
  value: number;
  reducedCost: number;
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
  dual: number;
  idle: number;
  /** In the last basis. */
  status: number;
  removed: boolean;
}

type Solved = LpSolution & { readonly basis?: Basis };
export type SolutionLog = Solved[];

export function dot({ indices, values }: Sparse, dense: ArrayLike<number>): number {
  let total = 0;
  for (let k = 0; k < indices.length; k++) total += values[k] * dense[indices[k]];
  return total;
}

/** Sums values by index, and hands them out as a sparse vector. */
export class Accumulator {
  private readonly dense: Float64Array;
  private readonly seen: Uint8Array;
  private indices: number[] = [];

  constructor(length: number) {
    this.dense = new Float64Array(length);
    this.seen = new Uint8Array(length);
  }

  add(index: number, value: number): void {
    if (this.seen[index] === 0) {
      this.seen[index] = 1;
      this.indices.push(index);
    }
    this.dense[index] += value;
  }

  take(): Entries {
    const { indices, dense, seen } = this;
    const values: number[] = [];
    for (let k = 0; k < indices.length; k++) {
      values.push(dense[indices[k]]);
      dense[indices[k]] = seen[indices[k]] = 0;
    }
    this.indices = [];
    return { indices, values };
  }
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
  private columns: Column[] = [];
  private rows: Row[] = [];
  /** Solutions are played from here while it has any, and written to it otherwise. */
  private log?: { readonly solutions: SolutionLog; position: number };
  private hasBasis: boolean = false;
  private stale: boolean = false;
  private readonly lp: LinearProgram;

  constructor(lp: LinearProgram, variableCount: number) {
    this.lp = lp;
    [this.costs, this.values, this.dualPrices] = [0, 1, 2].map(() => new Float64Array(variableCount));
  }

  addColumn(entries: Entries, { lower = 0, upper = Infinity, keep = false } = {}): Column {
    const column = {
      entries,
      lower,
      upper,
      value: 0,
      reducedCost: 0,
      idle: keep ? -Infinity : 0,
      status: 0,
      removed: false,
    };
    this.columns.push(column);
    return column;
  }

  addRow(terms: Sparse, { lower = -Infinity, upper = Infinity, keep = false }): Row {
    const row = { terms, lower, upper, dual: 0, idle: keep ? -Infinity : 0, status: BASIC, removed: false };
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

  /** False if the rows admit no solution. */
  solve(algorithm: SolveOptions['algorithm']): boolean {
    const { status, objective, columnValues, reducedCosts, rowDuals, basis } = this.nextSolution(algorithm);
    if (status === 'infeasible') return false;
    if (status !== 'optimal') throw new SolverError(`The master programme came out ${status}.`);
    const { values, dualPrices: prices } = this;
    const { colStatus, rowStatus } = basis!;
    this.objective = objective;
    this.hasBasis = true;
    values.fill(0);
    this.columns.forEach((column, index) => {
      column.value = Math.min(column.upper, Math.max(column.lower, columnValues[index]));
      column.reducedCost = reducedCosts[index];
      column.status = colStatus[index];
      if (column.value !== 0) spread(column.entries, column.value, values);
      if (column.idle >= 0) column.idle = column.value !== 0 || column.status === BASIC ? 0 : column.idle + 1;
    });
    prices.set(this.costs);
    this.rows.forEach((row, index) => {
      row.dual = rowDuals[index];
      row.status = rowStatus[index];
      if (row.dual !== 0) spread(row.terms, -row.dual, prices);
      if (row.idle >= 0) row.idle = row.status !== BASIC ? 0 : row.idle + 1;
    });
    return true;
  }

  /** Runs work on a log of solutions. A new solver then goes on, so what follows is the same whether it was written or played. */
  async logged<T>(solutions: SolutionLog, work: () => Promise<T>): Promise<T> {
    this.log = { solutions, position: 0 };
    const outcome = await work();
    this.log = undefined;
    this.lp.renew();
    this.rebuild();
    return outcome;
  }

  private nextSolution(algorithm: SolveOptions['algorithm']): Solved {
    const { lp, log } = this;
    if (log && log.position < log.solutions.length) {
      this.dropRemoved();
      return log.solutions[log.position++];
    }
    this.synchronise();
    const solution = lp.solve({ algorithm, warmIterations: 1000 + 10 * this.rows.length });
    const solved = { ...solution, basis: solution.status === 'optimal' ? lp.getBasis() : undefined };
    if (log) log.position = log.solutions.push(solved);
    return solved;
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
      this.hasBasis &&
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
    if (newRows.length > 0) {
      const rowEntries = newRows.map(() => ({ indices: [] as number[], values: [] as number[] }));
      const through = this.reader(newRows);
      for (let column = 0; column < lp.columnCount; column++) {
        const { indices, values } = through(columns[column].entries);
        for (let k = 0; k < indices.length; k++) {
          rowEntries[indices[k]].indices.push(column);
          rowEntries[indices[k]].values.push(values[k]);
        }
      }
      newRows.forEach((row, index) => lp.addRow(row.lower, row.upper, rowEntries[index]));
    }
    if (columns.length > lp.columnCount) {
      const through = this.reader(rows);
      for (const { entries, lower, upper } of columns.slice(lp.columnCount)) {
        lp.addColumn({ cost: dot(entries, this.costs), lower, upper, entries: through(entries) });
      }
    }
    const statuses = (items: { status: number }[]): Int32Array => Int32Array.from(items, (item) => item.status);
    if (basisLost) lp.setBasis({ colStatus: statuses(columns), rowStatus: statuses(rows) });
  }

  /** A function from entries to their coefficients in `rows`. */
  private reader(rows: readonly Row[]): (entries: Sparse) => Sparse {
    const count = rows.reduce((total, row) => total + row.terms.indices.length, 0);
    // For each variable, a linked list of the terms that read it; 0 ends a list.
    const first = new Int32Array(this.costs.length);
    const [next, rowOf, factor] = [new Int32Array(count + 1), new Int32Array(count + 1), new Float64Array(count + 1)];
    let term = 0;
    rows.forEach(({ terms: { indices, values } }, row) => {
      for (let k = 0; k < indices.length; k++) {
        next[++term] = first[indices[k]];
        first[indices[k]] = term;
        rowOf[term] = row;
        factor[term] = values[k];
      }
    });
    const sums = new Accumulator(rows.length);
    return ({ indices, values }) => {
      for (let k = 0; k < indices.length; k++) {
        for (let at = first[indices[k]]; at > 0; at = next[at]) sums.add(rowOf[at], factor[at] * values[k]);
      }
      return sums.take();
    };
  }
}

function spread({ indices, values }: Sparse, factor: number, dense: Float64Array): void {
  for (let k = 0; k < indices.length; k++) dense[indices[k]] += factor * values[k];
}
