import {
  build,
  cellsOf,
  find,
  map,
  MatrixError,
  onlyValue,
  scalar,
  sizeOf,
  vectorLike,
  widthOf,
  type Matrix,
} from './matrix.js';

type Builtin = (...values: Matrix[]) => Matrix;

function ofOne(apply: (matrix: Matrix) => Matrix): Builtin {
  return (...values) => {
    if (values.length !== 1) throw new MatrixError('this function takes one argument here');
    return apply(values[0]);
  };
}

/** `ones(n)`, `ones(m, n)` or `ones(size(a))`. */
function filledWith(value: number): Builtin {
  return (...values) => {
    const [height, width = height, ...more] = values.flatMap(cellsOf);
    if (more.length > 0 || ![height, width].every((extent) => Number.isInteger(extent) && extent >= 0))
      throw new MatrixError('the size of a matrix is two whole numbers');
    return build(height, width, () => value);
  };
}

function size(matrix: Matrix, dimension?: Matrix): Matrix {
  const extents = [matrix.rows.length, widthOf(matrix)];
  return dimension ? scalar(extents[onlyValue(dimension) - 1] ?? 1) : { rows: [extents] };
}

const { sqrt, abs, sin, cos, tan, asin, acos, atan, exp, log, log10, floor, ceil } = Math;
const CELL_BY_CELL = { sqrt, abs, sin, cos, tan, asin, acos, atan, exp, log, log10, floor, ceil };

/** The functions of MATLAB that a case file may call. */
export const FUNCTIONS = new Map<string, Builtin>([
  ...Object.entries(CELL_BY_CELL).map(([name, apply]) => [name, ofOne((matrix) => map(matrix, apply))] as const),
  ['ones', filledWith(1)],
  ['zeros', filledWith(0)],
  ['size', size],
  ['numel', ofOne((matrix) => scalar(sizeOf(matrix)))],
  ['length', ofOne((matrix) => scalar(Math.max(matrix.rows.length, widthOf(matrix))))],
  ['find', ofOne((matrix) => vectorLike(matrix, find(matrix)))],
]);
