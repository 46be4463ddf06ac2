import { SolverError } from '../../errors.js';
import { BASIC, type LinearProgram } from '../../lp/program.js';
import { MASTER } from '../tuning.js';
import type { Change, Column, Master, Method, Row } from './master.js';
import { dot, type Entries } from './sparse.js';

/** Solves the master exactly with HiGHS, each time from the last basis. */
export class Simplex implements Method {
  readonly isExact: boolean = true;
  readonly leastGain: number = MASTER.leastGain;
  /** What HiGHS holds: the columns with their upper bounds, the rows, and the master's revision. */
  private held: { columns: readonly Column[]; uppers: number[]; rows: readonly Row[]; revision: number } = {
    columns: [],
    uppers: [],
    rows: [],
    revision: -1,
  };

  /** `meanwhile` is called during a long solve. */
  constructor(
    private readonly lp: LinearProgram,
    private readonly meanwhile?: () => void,
  ) {}

  solve(master: Master, after: Change): boolean {
    const { lp } = this;
    this.load(master);
    const { columns, rows } = this.held;
    const algorithm = after === 'columns' ? 'primal' : 'dual';
    const { status, columnValues, rowDuals } = lp.solve({
      algorithm,
      warmIterations: 1000 + 10 * rows.length,
      meanwhile: rows.length > MASTER.slowRows ? this.meanwhile : undefined,
    });
    if (status === 'infeasible') return false;
    const open =
      status === 'unbounded' ? columns.filter((each) => each.upper > (each.upperIfUnbounded ?? Infinity)) : [];
    for (const column of open) column.upper = column.upperIfUnbounded!;
    if (open.length > 0) return this.solve(master, 'rows');
    if (status !== 'optimal') throw new SolverError(`The master programme came out ${status}.`);
    const { colStatus, rowStatus } = lp.getBasis();
    columns.forEach((column, index) => {
      column.value = Math.min(column.upper, Math.max(column.lower, columnValues[index]));
      column.status = colStatus[index];
    });
    rows.forEach((row, index) => {
      row.dual = rowDuals[index];
      row.status = rowStatus[index];
    });
    return true;
  }

  /** Brings HiGHS up to date: deletions first, then new rows over the old columns, then new columns over all rows. */
  private load(master: Master): void {
    const { lp, held } = this;
    const hasBasis = master.solvedBy === this;
    const isStale = !hasBasis || held.revision !== master.revision;
    const gone = (items: readonly { removed: boolean }[]): number[] =>
      items.flatMap(({ removed }, index) => (removed ? index : []));
    const [goneColumns, goneRows] = [gone(held.columns), gone(held.rows)];
    // HiGHS forgets its basis when a basic column or a tight row is deleted.
    const losesBasis =
      isStale ||
      goneColumns.some((index) => held.columns[index].status === BASIC) ||
      goneRows.some((index) => held.rows[index].status !== BASIC);
    if (isStale) lp.clear();
    else {
      held.columns.forEach(({ lower, upper }, index) => {
        if (upper !== held.uppers[index]) lp.setColumnBounds(index, lower, upper);
      });
      lp.deleteColumns(goneColumns);
      lp.deleteRows(goneRows);
    }
    const { columns, rows } = master.live();
    this.addRows(master, rows.slice(lp.rowCount), columns.slice(0, lp.columnCount));
    this.addColumns(master, columns.slice(lp.columnCount), rows);
    const statuses = (items: readonly { status: number }[]): Int32Array =>
      Int32Array.from(items, (item) => item.status);
    if (hasBasis && losesBasis) lp.setBasis({ colStatus: statuses(columns), rowStatus: statuses(rows) });
    const uppers = columns.map(({ upper }) => upper);
    this.held = { columns: [...columns], uppers, rows: [...rows], revision: master.revision };
  }

  private addRows(master: Master, rows: readonly Row[], columns: readonly Column[]): void {
    if (rows.length === 0) return;
    const byRow = rows.map((): Entries => ({ indices: [], values: [] }));
    const { starts, rows: rowOf, factors } = master.matrix(rows, columns);
    for (let column = 0; column < columns.length; column++) {
      for (let k = starts[column]; k < starts[column + 1]; k++) {
        byRow[rowOf[k]].indices.push(column);
        byRow[rowOf[k]].values.push(factors[k]);
      }
    }
    rows.forEach(({ lower, upper }, index) => this.lp.addRow(lower, upper, byRow[index]));
  }

  private addColumns(master: Master, columns: readonly Column[], rows: readonly Row[]): void {
    if (columns.length === 0) return;
    const { starts, rows: rowOf, factors } = master.matrix(rows, columns);
    columns.forEach(({ entries, lower, upper }, k) => {
      const [start, end] = [starts[k], starts[k + 1]];
      const own = { indices: rowOf.subarray(start, end), values: factors.subarray(start, end) };
      this.lp.addColumn({ cost: dot(entries, master.costs), lower, upper, entries: own });
    });
  }
}
