import { LIMITS } from '../../case/limits.js';
import { quote } from '../../case/spelling.js';
import { INDEX_FUNCTIONS } from './columns.js';
import { FUNCTIONS } from './functions.js';
import {
  assign,
  assignCells,
  build,
  cellsOf,
  combine,
  map,
  MatrixError,
  offsets,
  onlyValue,
  range,
  scalar,
  sizeOf,
  transpose,
  vectorLike,
  widthOf,
  type Matrix,
} from './matrix.js';
import { Tokens } from './tokens.js';

/** Text and cell arrays hold only names and labels, so their content is not kept. */
type Value = Matrix | 'text';

const CONSTANTS = new Map(
  Object.entries({ pi: Math.PI, Inf: Infinity, inf: Infinity, NaN: NaN, nan: NaN, true: 1, false: 0 }),
);
const KEYWORDS = ['if', 'for', 'while', 'switch', 'try', 'function', 'global'];
const COMPARISONS = ['==', '~=', '!=', '<', '<=', '>', '>='];
const FORMAT_1 = ['baseMVA', 'bus', 'gen', 'branch', 'dcline'];
const DEEPEST = 50;
/** Bounds the time and memory that a short file can ask for. */
const MOST_WORK = 2 * LIMITS.cells;

/** Evaluates the assignments of a MATPOWER case file. It has no loops, no calls out and no access to anything else. */
class Interpreter {
  readonly variables = new Map<string, Value>();
  /** The variable that the file returns; none in format 1, which returns each matrix by itself. */
  output: string | undefined = 'mpc';
  private inBrackets = false;
  /** What `end` means in the subscript being read. */
  private extent: number | undefined;
  private depth = 0;
  private work = 0;

  constructor(private readonly tokens: Tokens) {}

  run(): void {
    const { tokens } = this;
    this.skipBlank();
    if (tokens.skip('function')) this.signature();
    for (this.skipBlank(); tokens.current.kind !== 'end' && !tokens.is('return'); this.skipBlank()) {
      const { line } = tokens.current;
      if (tokens.skip('end', 'endfunction')) {
        this.skipBlank();
        if (!tokens.is('')) tokens.unexpected('the end of the file');
        return;
      }
      try {
        this.statement();
      } catch (error) {
        if (error instanceof MatrixError) tokens.fail(error.message, line);
        throw error;
      }
      if (!tokens.is(';', ',', '\n', '')) tokens.unexpected('the end of the statement');
    }
  }

  private skipBlank(): void {
    while (this.tokens.skip(';', ',', '\n'));
  }

  private signature(): void {
    const outputs = this.tokens.skip('[') ? this.names(']') : [this.tokens.name()];
    this.output = outputs.length === 1 ? outputs[0] : undefined;
    this.tokens.expect('=');
    while (!this.tokens.is('\n', ';', '')) this.tokens.take();
  }

  private names(close: string): string[] {
    const names = [];
    while (!this.tokens.skip(close)) {
      names.push(this.tokens.skip('~') ? '~' : this.tokens.name());
      this.tokens.skip(',');
    }
    return names;
  }

  private dottedName(): string {
    let name = this.tokens.name();
    while (this.tokens.skip('.')) name += `.${this.tokens.name()}`;
    return name;
  }

  private statement(): void {
    const { tokens, variables } = this;
    if (tokens.is(...KEYWORDS)) tokens.fail(`${quote(tokens.current.text)} is not supported`);
    if (tokens.skip('define_constants')) {
      for (const [name, value] of [...INDEX_FUNCTIONS.values()].flatMap(Object.entries))
        variables.set(name, scalar(value));
    } else if (tokens.skip('[')) {
      const names = this.names(']');
      tokens.expect('=');
      const called = tokens.current.text;
      const values = tokens.is('size') ? cellsOf(this.numeric(this.primary())) : this.indexValues();
      if (names.length > values.length) tokens.fail(`${called} gives only ${values.length} values`);
      for (const [index, name] of names.entries()) variables.set(name, scalar(values[index]));
    } else {
      const name = this.dottedName();
      const target = tokens.is('(')
        ? this.numeric(variables.get(name) ?? tokens.fail(`${quote(name)} is not a known matrix`))
        : undefined;
      const [rows, columns] = target ? this.subscripts(target, true) : [];
      tokens.expect('=');
      if (name === this.output) tokens.fail(`${name} can only be set field by field`);
      const value = this.expression();
      if (!target) return void variables.set(name, value);
      this.spend(target.rows.length + rows.length * (columns ? Math.max(widthOf(target), columns.length) : 1));
      const changed = columns
        ? assign(target, rows, columns, this.numeric(value))
        : assignCells(target, rows, this.numeric(value));
      variables.set(name, widthOf(changed) > widthOf(target) ? this.counted(changed) : changed);
    }
  }

  private indexValues(): number[] {
    const { tokens } = this;
    const numbers =
      INDEX_FUNCTIONS.get(tokens.current.text) ?? tokens.unexpected([...INDEX_FUNCTIONS.keys()].join(' or '));
    tokens.take();
    if (tokens.skip('(')) tokens.expect(')');
    return Object.values(numbers);
  }

  private spend(cells: number): void {
    this.work += cells;
    if (this.work > MOST_WORK) throw new MatrixError(`the file computes more than the limit of ${MOST_WORK} cells`);
  }

  private numeric(value: Value): Matrix {
    return value === 'text' ? this.tokens.fail('text stands where a number is needed') : value;
  }

  private counted(matrix: Matrix): Matrix {
    // A row costs far more memory than a cell.
    this.spend(sizeOf(matrix) + (matrix.rows.length > 1 ? 8 * matrix.rows.length : 0));
    return matrix;
  }

  private nested<T>(inBrackets: boolean, extent: number | undefined, read: () => T): T {
    const outer = [this.inBrackets, this.extent] as const;
    if (++this.depth > DEEPEST) this.tokens.fail('it is nested too deeply');
    [this.inBrackets, this.extent] = [inBrackets, extent];
    const result = read();
    [this.inBrackets, this.extent] = outer;
    this.depth--;
    return result;
  }

  /** One subscript counts cells column by column; two give rows and columns. */
  private subscripts(matrix: Matrix, mayGrow = false): number[][] {
    const { tokens } = this;
    tokens.expect('(');
    const extents = tokens.commaFollows() ? [matrix.rows.length, widthOf(matrix)] : [sizeOf(matrix)];
    if (extents.length === 1) this.counted(matrix);
    return extents.map((extent, at) => {
      const given = tokens.skip(':')
        ? range(1, 1, extent)
        : this.numeric(this.nested(false, extent, () => this.expression()));
      tokens.expect(at < extents.length - 1 ? ',' : ')');
      return offsets(this.counted(given), extent, mayGrow);
    });
  }

  private part(matrix: Matrix): Matrix {
    const isColumn = this.tokens.isWholeColumn();
    const [rows, columns] = this.subscripts(matrix);
    if (!columns) {
      const cells = cellsOf(matrix);
      return vectorLike(
        isColumn ? { rows: [] } : matrix,
        rows.map((at) => cells[at]),
      );
    }
    const part = build(rows.length, columns.length, (row, column) => matrix.rows[rows[row]][columns[column]]);
    return { ...part, lines: matrix.lines && rows.map((row) => matrix.lines![row]), isLogical: matrix.isLogical };
  }

  private expression(): Value {
    const comparison = (): Value => this.chain(COMPARISONS, this.series(), () => this.series());
    const both = (): Value => this.chain(['&'], comparison(), comparison);
    return this.chain(['|'], both(), both);
  }

  private series(): Value {
    const parts = [this.sum()];
    while (parts.length < 3 && this.tokens.skip(':')) parts.push(this.sum());
    if (parts.length === 1) return parts[0];
    const [first, second, third] = parts.map((part) => onlyValue(this.numeric(part)));
    return this.counted(third === undefined ? range(first, 1, second) : range(first, second, third));
  }

  private chain(operators: string[], first: Value, operand: () => Value): Value {
    let value = first;
    while (this.tokens.is(...operators)) {
      const { text, spaceBefore, spaceAfter } = this.tokens.current;
      if (this.inBrackets && spaceBefore && !spaceAfter && (text === '+' || text === '-')) break;
      this.tokens.take();
      value = this.counted(combine(text, this.numeric(value), this.numeric(operand())));
    }
    return value;
  }

  private sum(): Value {
    return this.chain(['+', '-'], this.product(), () => this.product());
  }

  private product(): Value {
    const factor = (): Value => this.signed(() => this.power());
    return this.chain(['*', '/', '.*', './'], factor(), factor);
  }

  private signed(operand: () => Value): Value {
    if (this.tokens.skip('~', '!')) {
      const value = this.nested(this.inBrackets, this.extent, () => this.signed(operand));
      return this.counted(combine('==', this.numeric(value), scalar(0)));
    }
    let sign = 1;
    while (this.tokens.is('+', '-')) if (this.tokens.take().text === '-') sign = -sign;
    return sign > 0 ? operand() : this.counted(map(this.numeric(operand()), (value) => -value));
  }

  private power(): Value {
    let value = this.primary();
    while (this.tokens.is('^', '.^', "'", ".'")) {
      if (this.tokens.skip("'", ".'")) value = value === 'text' ? value : this.counted(transpose(value));
      else value = this.chain(['^', '.^'], value, () => this.signed(() => this.primary()));
    }
    return value;
  }

  private parenthesised(): Value {
    this.tokens.expect('(');
    const value = this.nested(false, this.extent, () => this.expression());
    this.tokens.expect(')');
    return value;
  }

  private arguments(): Matrix[] {
    const values = [];
    this.tokens.expect('(');
    do values.push(this.numeric(this.nested(false, this.extent, () => this.expression())));
    while (this.tokens.skip(','));
    this.tokens.expect(')');
    return values;
  }

  private primary(): Value {
    const { tokens } = this;
    const { kind, text } = tokens.current;
    if (kind === 'number') return scalar(Number(tokens.take().text.replace(/d/i, 'e')));
    if (kind === 'text') return (tokens.take(), 'text');
    if (text === '(') return this.parenthesised();
    if (text === '[' || text === '{') return this.nested(true, this.extent, () => this.literal());
    if (kind !== 'name') tokens.unexpected('a value');
    if (this.extent !== undefined && tokens.skip('end')) return scalar(this.extent);

    const { line } = tokens.current;
    const name = this.dottedName();
    const called = tokens.is('(') && !(this.inBrackets && tokens.current.spaceBefore);
    const [variable, apply, constant] = [this.variables.get(name), FUNCTIONS.get(name), CONSTANTS.get(name)];
    if (variable && !called) return variable;
    if (variable) return this.counted(this.part(this.numeric(variable)));
    if (apply && called) return this.counted(apply(...this.arguments()));
    return constant === undefined
      ? tokens.fail(`${quote(name)} is not a known variable or function`, line)
      : { ...scalar(constant), isLogical: name === 'true' || name === 'false' };
  }

  /** A matrix in square brackets, or a cell array in braces. */
  private literal(): Value {
    const { tokens } = this;
    const opening = tokens.take();
    const close = opening.text === '[' ? ']' : '}';
    const matrix = { rows: [] as number[][], lines: [] as number[], isLogical: true };
    let isText = close === '}';
    for (this.skipBlank(); !tokens.skip(close); this.skipBlank()) {
      const { line } = tokens.current;
      const blocks: Matrix[] = [];
      while (!tokens.is(';', '\n', close)) {
        if (tokens.current.kind === 'end') tokens.fail(`"${opening.text}" is never closed`, opening.line);
        const value = this.expression();
        if (value === 'text') isText = true;
        else if (sizeOf(value) > 0) blocks.push(this.counted(value));
        if (!tokens.skip(',') && !tokens.is(';', '\n', close, '') && !tokens.current.spaceBefore)
          tokens.unexpected('a space between cells');
      }
      if (isText || blocks.length === 0) continue;
      matrix.isLogical &&= blocks.every(({ isLogical }) => isLogical);
      if (blocks.some(({ rows }) => rows.length !== blocks[0].rows.length))
        tokens.fail('the parts of this row differ in height', line);
      for (const index of blocks[0].rows.keys()) {
        const row = blocks.flatMap(({ rows }) => rows[index]);
        if (matrix.rows.length > 0 && row.length !== widthOf(matrix)) {
          tokens.fail(`this row has ${row.length} cells, but the first has ${widthOf(matrix)}`, line);
        }
        matrix.rows.push(row);
        matrix.lines.push(blocks[0].lines?.[index] ?? line);
      }
    }
    return isText ? 'text' : matrix;
  }
}

/** The numeric fields of the case that the text defines. */
export function interpret(text: string, file: string): Map<string, Matrix> {
  const interpreter = new Interpreter(new Tokens(text, file));
  interpreter.run();
  const { output, variables } = interpreter;
  // Format 1 has no structure that would tell its matrices from other variables.
  const fieldOf = (name: string): string | undefined =>
    output
      ? name.startsWith(`${output}.`)
        ? name.slice(output.length + 1)
        : undefined
      : FORMAT_1.find((each) => each === name);
  return new Map(
    [...variables].flatMap(([name, value]) =>
      value === 'text' || !fieldOf(name) ? [] : [[fieldOf(name)!, value] as const],
    ),
  );
}
