import { BASIC, LinearProgram, loadSolver, type LpSolution } from '../../lp/program.js';
import type { Limit, LimitValue } from '../../model/limits.js';

/** The model counts vehicles in thousands, so that vehicles times kW are MW and vehicles times kWh are MWh. */
export const THOUSAND = 1000;

export type Term = readonly [column: number, coefficient: number];

interface Bounded {
  readonly name: string;
  lower: number;
  upper: number;
}

interface Column extends Bounded {
  cost: number;
  integer: boolean;
}

export class Row implements Bounded {
  readonly terms: Map<number, number> = new Map();

  constructor(
    readonly name: string,
    public lower: number,
    public upper: number,
  ) {}

  add(column: number, coefficient: number): void {
    this.terms.set(column, (this.terms.get(column) ?? 0) + coefficient);
  }
}

/** A basis by name, which outlives the model that it came from. */
export interface NamedBasis {
  readonly columns: ReadonlyMap<string, number>;
  readonly rows: ReadonlyMap<string, number>;
}

export interface Solved extends LpSolution {
  readonly basis?: NamedBasis;
}

/** `perUnit` is the change of the bound for each unit by which the limit is loosened: negative for a lower bound. */
interface Tag extends Limit {
  readonly on: number | Row;
  readonly perUnit: number;
}

/** A minimisation with named columns and rows, held as plain data until it is solved. */
export class Model {
  readonly columns: Column[] = [];
  readonly rows: Row[] = [];
  private readonly tags: Tag[] = [];

  column(name: string, lower: number = 0, upper: number = Infinity, cost: number = 0): number {
    return this.columns.push({ name, lower, upper, cost, integer: false }) - 1;
  }

  binary(name: string): number {
    return this.columns.push({ name, lower: 0, upper: 1, cost: 0, integer: true }) - 1;
  }

  row(name: string, lower: number, upper: number, ...terms: Term[]): Row {
    const row = new Row(name, lower, upper);
    for (const [column, coefficient] of terms) row.add(column, coefficient);
    this.rows.push(row);
    return row;
  }

  /** Says which of the case's limits a bound of a column or row stands for. */
  tag(on: number | Row, limit: Limit, perUnit: number): void {
    if (Number.isFinite(perUnit)) this.tags.push({ ...limit, on, perUnit });
  }

  /** The dual values of the tagged bounds, for an objective of −N. */
  limitValues({ reducedCosts, rowDuals }: LpSolution): LimitValue[] {
    const rowIndex = new Map(this.rows.map((row, index) => [row, index]));
    return this.tags.flatMap(({ on, perUnit, ...limit }) => {
      const shadowPrice =
        -THOUSAND * perUnit * (typeof on === 'number' ? reducedCosts[on] : rowDuals[rowIndex.get(on)!]);
      return shadowPrice > 1e-6 ? { ...limit, shadowPrice } : [];
    });
  }

  /** By interior point, or by simplex from `start`. Binaries are then fixed, so that the solution has duals. */
  async solve(seconds: number, start?: NamedBasis): Promise<Solved> {
    const integers = this.columns.flatMap(({ integer }, index) => (integer ? index : []));
    if (integers.length > 0) {
      const mixed = await this.withSolver((lp) => lp.solve({ seconds }));
      if (mixed.status !== 'optimal') return mixed;
      for (const index of integers) {
        const value = Math.round(mixed.columnValues[index]);
        Object.assign(this.columns[index], { integer: false, lower: value, upper: value });
      }
    }
    return this.withSolver((lp) => {
      if (start) {
        lp.setBasis({
          colStatus: Int32Array.from(this.columns, ({ name }) => start.columns.get(name) ?? 0),
          rowStatus: Int32Array.from(this.rows, ({ name }) => start.rows.get(name) ?? BASIC),
        });
      }
      const solution = lp.solve({ algorithm: start ? 'dual' : 'interior-point', seconds });
      if (solution.status !== 'optimal') return solution;
      const { colStatus, rowStatus } = lp.getBasis();
      const named = (items: Bounded[], status: Int32Array): Map<string, number> =>
        new Map(items.map(({ name }, index) => [name, status[index]]));
      return { ...solution, basis: { columns: named(this.columns, colStatus), rows: named(this.rows, rowStatus) } };
    });
  }

  private async withSolver(work: (lp: LinearProgram) => Solved): Promise<Solved> {
    const lp = new LinearProgram(await loadSolver(), { mip_rel_gap: 1e-4, mip_lp_solver: 'ipm' });
    try {
      for (const column of this.columns) lp.addColumn(column);
      for (const { lower, upper, terms } of this.rows) {
        lp.addRow(lower, upper, { indices: [...terms.keys()], values: [...terms.values()] });
      }
      return work(lp);
    } finally {
      lp.dispose();
    }
  }
}

/** A table of `rows` by `columns` values. */
export function table<T>(rows: number, columns: number, cell: (row: number, column: number) => T): T[][] {
  return Array.from({ length: rows }, (_, row) => Array.from({ length: columns }, (_, column) => cell(row, column)));
}
