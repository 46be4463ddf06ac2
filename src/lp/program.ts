import type { Highs, Model, ModelStatusCode, SparseMatrix } from 'highs';
import { SolverError } from '../errors.js';
import { guarded, SolverMemoryError } from './runtime.js';

/** A sparse vector; no index appears twice. */
export interface Sparse {
  readonly indices: ArrayLike<number>;
  readonly values: ArrayLike<number>;
}

export interface LpColumn {
  readonly cost?: number;
  /** 0 unless given. */
  readonly lower?: number;
  readonly upper?: number;
  readonly integer?: boolean;
  /** Its coefficients in the rows that have been added so far. */
  readonly entries?: Sparse;
}

export interface LpSolution {
  /** Only `optimal` comes with values. A failure of the solver is a `SolverError`, never a status. */
  readonly status: 'optimal' | 'infeasible' | 'unbounded' | 'time-limit';
  readonly objective: number;
  readonly columnValues: Float64Array;
  readonly reducedCosts: Float64Array;
  /** The change of the objective for a unit rise of the row's active bound. */
  readonly rowDuals: Float64Array;
}

export interface IntegerOutcome {
  /** No solution has a lower objective. Infinity if there is none. */
  readonly bound: number;
  /** The best solution found. */
  readonly values?: Float64Array;
  readonly isFinished: boolean;
}

export interface Basis {
  readonly colStatus: Int32Array;
  readonly rowStatus: Int32Array;
}

export const BASIC = 1;

export interface SolveOptions {
  /** `primal` suits a re-solve after new columns, `dual` one after new rows. */
  readonly algorithm?: 'dual' | 'primal' | 'interior-point';
  readonly seconds?: number;
  /** A warm simplex run can cycle. After this many iterations it is given up for a cold one. */
  readonly warmIterations?: number;
  /** Is called between the solver's iterations, and must not touch the programme. */
  readonly meanwhile?: () => void;
}

/** A warm run can also stall between two iterations, where only the clock stops it. */
const STALLED_SECONDS = 60;
/** HiGHS's default for the option `small_matrix_value`, up to which a coefficient counts as 0. */
const NOISE = 1e-9;
const NO_ENTRIES: Sparse = { indices: [], values: [] };
const STATUSES: Partial<Record<ModelStatusCode, LpSolution['status']>> = {
  7: 'optimal',
  8: 'infeasible',
  10: 'unbounded',
  13: 'time-limit',
};

/** A minimisation on HiGHS that can be changed and solved again from its last basis. Dispose of it after use. */
export class LinearProgram {
  columnCount: number = 0;
  rowCount: number = 0;
  private model: Model;
  private newColumns: LpColumn[] = [];
  private newRows: { lower: number; upper: number; entries: Sparse }[] = [];

  /** `options` are HiGHS options, by their own names. */
  constructor(
    private readonly solver: Highs,
    private readonly options: Record<string, string | number | boolean> = {},
  ) {
    this.model = this.newModel();
  }

  addColumn(column: LpColumn): number {
    // Additions reach the solver in batches, columns first, so rows that this column names must go ahead.
    if (column.entries && this.newRows.length > 0) this.flush();
    this.newColumns.push(column);
    return this.columnCount++;
  }

  addRow(lower: number, upper: number, entries: Sparse): number {
    this.newRows.push({ lower, upper, entries });
    return this.rowCount++;
  }

  setCost(column: number, cost: number): void {
    this.flush().changeColCost(column, cost);
  }

  setColumnBounds(column: number, lower: number, upper: number): void {
    this.flush().changeColBounds(column, lower, upper);
  }

  /** `columns` ascend. Later columns move down. */
  deleteColumns(columns: readonly number[]): void {
    if (columns.length > 0) this.flush().deleteCols({ kind: 'set', indices: columns });
    this.columnCount -= columns.length;
  }

  /** `rows` ascend. Later rows move down. */
  deleteRows(rows: readonly number[]): void {
    if (rows.length > 0) this.flush().deleteRows({ kind: 'set', indices: rows });
    this.rowCount -= rows.length;
  }

  /** Removes all rows and columns. */
  clear(): void {
    this.newColumns = [];
    this.newRows = [];
    this.columnCount = this.rowCount = 0;
    this.model.clearModel();
  }

  getBasis(): Basis {
    return this.flush().getBasis();
  }

  /** A hint: the solver repairs a basis of the wrong size or rank, and starts cold if it cannot. */
  setBasis(basis: Basis): void {
    this.flush().raw.setBasis(basis);
  }

  solve({ algorithm = 'dual', seconds = Infinity, warmIterations, meanwhile }: SolveOptions = {}): LpSolution {
    const model = this.flush();
    const startMs = performance.now();
    const warmSeconds = warmIterations === undefined ? seconds : Math.min(seconds, STALLED_SECONDS);
    let status = this.run(algorithm, warmSeconds, meanwhile, warmIterations);
    if (status === 'time-limit' && warmSeconds < seconds) status = undefined;
    // A warm start can fail, or end with a wrong verdict, on a model that solves cold.
    for (const retry of ['dual', 'interior-point'] as const) {
      if (status === 'optimal' || status === 'time-limit') break;
      model.clearSolver();
      const previous = status;
      status = this.run(retry, seconds - (performance.now() - startMs) / 1000, meanwhile);
      if (status !== undefined && status === previous) break;
    }
    if (status === undefined) {
      throw new SolverError(`HiGHS failed on a linear programme (its status ${model.getModelStatus()}).`);
    }
    if (status !== 'optimal') {
      const none = new Float64Array(0);
      return { status, objective: NaN, columnValues: none, reducedCosts: none, rowDuals: none };
    }
    const { colValue, colDual, rowDual } = model.getSolution();
    const objective = model.getObjectiveValue();
    return { status, objective, columnValues: colValue, reducedCosts: colDual, rowDuals: rowDual };
  }

  branchAndBound(seconds: number): IntegerOutcome {
    const model = this.flush();
    const status = this.run('dual', seconds);
    if (status !== 'optimal' && status !== 'time-limit')
      return { bound: status === 'infeasible' ? Infinity : -Infinity, isFinished: true };
    const info = (name: string): number => Number(model.info.get(name));
    const values = info('primal_solution_status') === 2 ? model.getSolution().colValue : undefined;
    // A programme with no integer column has no dual bound of this kind, and its optimum is its own.
    const bound =
      info('mip_node_count') >= 0
        ? info('mip_dual_bound')
        : status === 'optimal'
          ? model.getObjectiveValue()
          : -Infinity;
    return { bound, values, isFinished: status === 'optimal' };
  }

  dispose(): void {
    this.model.dispose();
  }

  private newModel(): Model {
    const model = guarded(() => this.solver.createModel());
    model.options.set({ output_flag: false, ...this.options });
    return new Proxy(model, {
      get(target, key) {
        const member: unknown = Reflect.get(target, key);
        return typeof member === 'function'
          ? (...args: unknown[]) => guarded(() => member.apply(target, args))
          : member;
      },
    });
  }

  private run(
    algorithm: SolveOptions['algorithm'],
    seconds: number,
    meanwhile?: () => void,
    iterations?: number,
  ): LpSolution['status'] | undefined {
    this.model.zeroAllClocks();
    this.model.options.set({
      solver: algorithm === 'interior-point' ? 'ipm' : 'choose',
      simplex_strategy: algorithm === 'primal' ? 4 : 1,
      simplex_iteration_limit: iterations ?? 2 ** 31 - 1,
      // Perturbation guards against cycling at a fifth more time, and a run with a limit needs no guard.
      primal_simplex_bound_perturbation_multiplier: Number(iterations === undefined),
      dual_simplex_cost_perturbation_multiplier: Number(iterations === undefined),
      time_limit: Math.min(Math.max(seconds, 0), 1e9),
    });
    try {
      const { simplexInterrupt, ipmInterrupt, mipInterrupt } = this.solver.constants.callbackType;
      const tick = (): undefined => void meanwhile!();
      const callbacks = meanwhile && { [simplexInterrupt]: tick, [ipmInterrupt]: tick, [mipInterrupt]: tick };
      return STATUSES[this.model.run(callbacks).modelStatus];
    } catch (error) {
      if (error instanceof SolverMemoryError) throw error;
      return undefined;
    }
  }

  private flush(): Model {
    const noise = Number(this.options.small_matrix_value ?? NOISE);
    const { model, newColumns: columns, newRows: rows } = this;
    if (columns.length > 0) {
      model.addCols({
        cost: Float64Array.from(columns, (column) => column.cost ?? 0),
        lower: Float64Array.from(columns, (column) => column.lower ?? 0),
        upper: Float64Array.from(columns, (column) => column.upper ?? Infinity),
        matrix: pack('csc', columns, this.rowCount - rows.length, noise),
      });
      const first = this.columnCount - columns.length;
      columns.forEach((column, offset) => column.integer && model.changeColIntegrality(first + offset, 1));
      this.newColumns = [];
    }
    if (rows.length > 0) {
      model.addRows({
        lower: Float64Array.from(rows, (row) => row.lower),
        upper: Float64Array.from(rows, (row) => row.upper),
        matrix: pack('csr', rows, this.columnCount, noise),
      });
      this.newRows = [];
    }
    return model;
  }
}

function pack(
  format: 'csc' | 'csr',
  vectors: readonly { entries?: Sparse }[],
  length: number,
  noise: number,
): SparseMatrix {
  const most = vectors.reduce((sum, { entries = NO_ENTRIES }) => sum + entries.indices.length, 0);
  const starts = new Int32Array(vectors.length + 1);
  const indices = new Int32Array(most);
  const values = new Float64Array(most);
  let count = 0;
  for (let vector = 0; vector < vectors.length; vector++) {
    const entries = vectors[vector].entries ?? NO_ENTRIES;
    for (let k = 0; k < entries.indices.length; k++) {
      if (Math.abs(entries.values[k]) <= noise) continue;
      indices[count] = entries.indices[k];
      values[count++] = entries.values[k];
    }
    starts[vector + 1] = count;
  }
  const [numRows, numCols] = format === 'csc' ? [length, vectors.length] : [vectors.length, length];
  return { format, numRows, numCols, starts, indices: indices.subarray(0, count), values: values.subarray(0, count) };
}
