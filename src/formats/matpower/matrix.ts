import { LIMITS } from '../../case/limits.js';

export interface Matrix {
  readonly rows: number[][];
  /** The line of the file on which each row was written. */
  readonly lines?: number[];
  /** The result of a comparison, which as a subscript picks the places where it is true. */
  readonly isLogical?: boolean;
}

/** A fault in a computation; the interpreter adds the line. */
export class MatrixError extends Error {}

export const scalar = (value: number): Matrix => ({ rows: [[value]] });
export const widthOf = ({ rows }: Matrix): number => rows[0]?.length ?? 0;
export const sizeOf = (matrix: Matrix): number => matrix.rows.length * widthOf(matrix);
const shapeOf = (matrix: Matrix): string => `${matrix.rows.length}×${widthOf(matrix)}`;

export function build(height: number, width: number, cell: (row: number, column: number) => number): Matrix {
  if (!(height * Math.max(width, 1) <= LIMITS.cells))
    throw new MatrixError(`a matrix is past the limit of ${LIMITS.cells} cells`);
  if (!(width > 0)) return { rows: [] };
  return {
    rows: Array.from({ length: height }, (_, row) => Array.from({ length: width }, (_, column) => cell(row, column))),
  };
}

export const map = (matrix: Matrix, apply: (value: number) => number): Matrix => ({
  lines: matrix.lines,
  rows: matrix.rows.map((row) => row.map((value) => apply(value))),
});
export const transpose = (matrix: Matrix): Matrix => ({
  ...build(widthOf(matrix), matrix.rows.length, (row, column) => matrix.rows[column][row]),
  isLogical: matrix.isLogical,
});
/** The cells column by column, as one subscript counts them. */
export const cellsOf = (matrix: Matrix): number[] => transpose(matrix).rows.flat();
/** The cells as a row if the model is one, and otherwise as a column. */
export const vectorLike = (model: Matrix, cells: number[]): Matrix =>
  model.rows.length === 1 && cells.length > 0 ? { rows: [cells] } : build(cells.length, 1, (row) => cells[row]);

export function onlyValue(matrix: Matrix): number {
  if (sizeOf(matrix) !== 1) throw new MatrixError(`a single number is needed, not a ${shapeOf(matrix)} matrix`);
  return matrix.rows[0][0];
}

export function range(first: number, step: number, last: number): Matrix {
  return build(
    1,
    step === 0 ? 0 : Math.max(0, Math.floor((last - first) / step + 1e-10) + 1),
    (_, index) => first + index * step,
  );
}

const OPERATIONS: Readonly<Record<string, (a: number, b: number) => number>> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / b,
  '^': (a, b) => a ** b,
};

const TESTS: Readonly<Record<string, (a: number, b: number) => boolean>> = {
  '==': (a, b) => a === b,
  '~=': (a, b) => a !== b,
  '!=': (a, b) => a !== b,
  '<': (a, b) => a < b,
  '<=': (a, b) => a <= b,
  '>': (a, b) => a > b,
  '>=': (a, b) => a >= b,
  '&': (a, b) => a !== 0 && b !== 0,
  '|': (a, b) => a !== 0 || b !== 0,
};

/** Cell-by-cell arithmetic. `*`, `/` and `^` are refused where MATLAB would do matrix algebra. */
export function combine(operator: string, a: Matrix, b: Matrix): Matrix {
  const [aSingle, bSingle] = [sizeOf(a) === 1, sizeOf(b) === 1];
  if (
    (operator === '*' && !aSingle && !bSingle) ||
    (operator === '/' && !bSingle) ||
    (operator === '^' && !(aSingle && bSingle))
  ) {
    throw new MatrixError(`"${operator}" on matrices is matrix algebra; for cell by cell write ".${operator}"`);
  }
  const extent = (m: number, n: number): number => {
    if (m !== n && m !== 1 && n !== 1) throw new MatrixError(`the sizes ${shapeOf(a)} and ${shapeOf(b)} do not match`);
    return m === 1 ? n : m;
  };
  const at = ({ rows }: Matrix, row: number, column: number): number =>
    rows[row % rows.length][column % rows[0].length];
  const apply = TESTS[operator] ?? OPERATIONS[operator.replace('.', '')];
  const result = build(extent(a.rows.length, b.rows.length), extent(widthOf(a), widthOf(b)), (row, column) =>
    Number(apply(at(a, row, column), at(b, row, column))),
  );
  return { ...result, isLogical: operator in TESTS };
}

/** The places of the cells that are not 0, counted from 1. */
export const find = (matrix: Matrix): number[] => cellsOf(matrix).flatMap((cell, at) => (cell === 0 ? [] : [at + 1]));

/** Turns subscripts, which count from 1, into offsets. With `mayGrow` they may go on past the end, without a gap. */
export function offsets(subscripts: Matrix, extent: number, mayGrow = false): number[] {
  let last = extent;
  return (subscripts.isLogical ? find(subscripts) : cellsOf(subscripts)).map((subscript) => {
    if (mayGrow && subscript === last + 1) last++;
    if (!Number.isInteger(subscript) || subscript < 1 || subscript > last)
      throw new MatrixError(`the index ${subscript} is outside 1 to ${extent}`);
    return subscript - 1;
  });
}

/** `target(places) = value`, with one subscript. */
export function assignCells(target: Matrix, places: number[], value: Matrix): Matrix {
  const height = target.rows.length;
  if (height <= 1) return assign(target, [0], places, value);
  if (widthOf(target) === 1) return assign(target, places, [0], value);
  const cells = assign({ rows: [cellsOf(target)] }, [0], places, value).rows.flat();
  if (cells.length !== sizeOf(target)) throw new MatrixError('one subscript cannot change the size of a matrix');
  return { ...target, ...build(height, widthOf(target), (row, column) => cells[column * height + row]) };
}

/** `target(rows, columns) = value`, where an empty value deletes whole rows. New cells that are not set are 0. */
export function assign(target: Matrix, rows: number[], columns: number[], value: Matrix): Matrix {
  if (rows.length * columns.length === 0 && sizeOf(value) <= 1) return target;
  if (sizeOf(value) === 0 && new Set(columns).size === widthOf(target)) {
    const deleted = new Set(rows);
    return {
      rows: target.rows.filter((_, row) => !deleted.has(row)),
      lines: target.lines?.filter((_, row) => !deleted.has(row)),
    };
  }
  const isVector = Math.min(rows.length, columns.length) === 1 && Math.min(value.rows.length, widthOf(value)) === 1;
  const fits = isVector
    ? sizeOf(value) === rows.length * columns.length
    : value.rows.length === rows.length && widthOf(value) === columns.length;
  if (!fits && sizeOf(value) !== 1)
    throw new MatrixError(`a ${shapeOf(value)} matrix does not fit ${rows.length}×${columns.length} cells`);
  const cells = value.rows.flat();
  const source = build(
    rows.length,
    columns.length,
    (row, column) => cells[(row * columns.length + column) % cells.length],
  );
  const extent = (indices: number[], least: number): number =>
    indices.reduce((most, at) => Math.max(most, at + 1), least);
  const [height, width] = [extent(rows, target.rows.length), extent(columns, widthOf(target))];
  const grown =
    width > widthOf(target) ? build(height, width, (row, column) => target.rows[row]?.[column] ?? 0) : target;
  const result = { rows: [...grown.rows], lines: target.lines && [...target.lines] };
  for (const [i, values] of source.rows.entries()) {
    const changed = (result.rows[rows[i]] = [...(result.rows[rows[i]] ?? Array<number>(width).fill(0))]);
    for (const [j, column] of columns.entries()) changed[column] = values[j];
    if (result.lines && value.lines) result.lines[rows[i]] ??= value.lines[i];
  }
  return result;
}
