import type { Sparse } from '../../lp/program.js';

/** Amounts of the master's variables, by their index. */
export interface Entries {
  readonly indices: number[];
  readonly values: number[];
}

export function dot({ indices, values }: Sparse, dense: ArrayLike<number>): number {
  let total = 0;
  for (let k = 0; k < indices.length; k++) total += values[k] * dense[indices[k]];
  return total;
}

/** Adds a multiple of a sparse vector to a dense one. */
export function spread({ indices, values }: Sparse, factor: number, dense: Float64Array): void {
  for (let k = 0; k < indices.length; k++) dense[indices[k]] += factor * values[k];
}

/** Sums values by index, and hands them out as a sparse vector. */
export class Accumulator {
  private readonly dense: Float64Array;
  private readonly seen: Uint8Array;
  /** Room that is used again, since lists that grow leave much garbage. */
  private readonly indices: number[] = [];
  private readonly values: number[] = [];
  private count: number = 0;

  constructor(length: number) {
    this.dense = new Float64Array(length);
    this.seen = new Uint8Array(length);
  }

  add(index: number, value: number): void {
    if (this.seen[index] === 0) {
      this.seen[index] = 1;
      this.indices[this.count++] = index;
    }
    this.dense[index] += value;
  }

  /** Moves here `length` values from `first` on, each to its index plus `shift`. */
  drain(source: Float64Array, first: number, length: number, shift: number): void {
    for (let at = first; at < first + length; at++) {
      if (source[at] === 0) continue;
      if (this.seen[at + shift] === 0) this.add(at + shift, 0);
      this.dense[at + shift] += source[at];
      source[at] = 0;
    }
  }

  take(): Entries {
    const { indices, values, dense, seen, count } = this;
    for (let k = 0; k < count; k++) {
      values[k] = dense[indices[k]];
      dense[indices[k]] = seen[indices[k]] = 0;
    }
    this.count = 0;
    return { indices: indices.slice(0, count), values: values.slice(0, count) };
  }
}

/** Column k has the coefficients from `starts[k]` up to `starts[k + 1]`. */
export interface Matrix {
  readonly starts: Int32Array;
  readonly rows: Int32Array;
  readonly factors: Float64Array;
}

/** Multiplies rows with columns, both over the same variables. Each product overwrites the one before. */
export class Multiplier {
  private rows: Int32Array = new Int32Array(0);
  private factors: Float64Array = new Float64Array(0);

  constructor(private readonly variableCount: number) {}

  product(rows: readonly Sparse[], columns: readonly Entries[], rowWeights?: readonly number[]): Matrix {
    const byVariable = this.transpose(rows, rowWeights);
    const starts = new Int32Array(columns.length + 1);
    const placeOf = new Int32Array(rows.length).fill(-1);
    for (let column = 0; column < columns.length; column++) {
      if (starts[column] + rows.length > this.rows.length) this.grow(2 * (starts[column] + rows.length));
      starts[column + 1] = this.write(columns[column], byVariable, placeOf, starts[column]);
    }
    return { starts, rows: this.rows, factors: this.factors };
  }

  private transpose(terms: readonly Sparse[], weights?: readonly number[]): Matrix {
    const starts = new Int32Array(this.variableCount + 2);
    for (const { indices } of terms) for (let k = 0; k < indices.length; k++) starts[indices[k] + 2]++;
    for (let k = 2; k < starts.length; k++) starts[k] += starts[k - 1];
    const [rows, factors] = [new Int32Array(starts.at(-1)!), new Float64Array(starts.at(-1)!)];
    terms.forEach(({ indices, values }, row) => {
      const weight = weights?.[row] ?? 1;
      for (let k = 0; k < indices.length; k++) {
        const at = starts[indices[k] + 1]++;
        rows[at] = row;
        factors[at] = values[k] * weight;
      }
    });
    return { starts, rows, factors };
  }

  /** `placeOf` has where each row was last written, which tells whether that was in this column. Gives the column's end. */
  private write({ indices, values }: Entries, byVariable: Matrix, placeOf: Int32Array, start: number): number {
    const { rows, factors } = this;
    const { starts, rows: rowOf, factors: factorOf } = byVariable;
    let end = start;
    for (let k = 0; k < indices.length; k++) {
      for (let at = starts[indices[k]], last = starts[indices[k] + 1]; at < last; at++) {
        const row = rowOf[at];
        if (placeOf[row] >= start) factors[placeOf[row]] += factorOf[at] * values[k];
        else {
          rows[(placeOf[row] = end)] = row;
          factors[end++] = factorOf[at] * values[k];
        }
      }
    }
    return end;
  }

  private grow(size: number): void {
    const { rows, factors } = this;
    (this.rows = new Int32Array(size)).set(rows);
    (this.factors = new Float64Array(size)).set(factors);
  }
}

/** Their sum, in which an index may stand more than once. */
export const joined = (all: readonly Entries[]): Entries => ({
  indices: all.flatMap(({ indices }) => indices),
  values: all.flatMap(({ values }) => values),
});

export const multiplied = ({ indices, values }: Entries, factor: number): Entries => ({
  indices,
  values: values.map((value) => value * factor),
});
