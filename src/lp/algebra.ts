import { InputError } from '../errors.js';

/** A variable, or a named sum of variables. It is known by its name, so it means the same in every rebuilt model. */
export interface Variable {
  readonly name: string;
}

/** Σ factor · variable + constant. */
export interface Expression {
  readonly terms: readonly (readonly [factor: number, variable: Variable])[];
  readonly constant: number;
}

/** What may stand in a formula. A list stands for its sum. */
export type Operand = number | Variable | Expression | readonly Operand[];

/** Two or three sides, all joined by one comparison. */
export interface Relation {
  readonly sides: readonly Expression[];
  readonly comparison: '=' | '<=' | '>=';
}

/** Such as `stationKw[Mall, 18:00]`. */
export function nameOf(family: string, at: readonly string[] = []): string {
  const quoted = (part: string): string => (/[,[\]"]/.test(part) ? JSON.stringify(part) : part);
  return at.length === 0 ? family : `${family}[${at.map(quoted).join(', ')}]`;
}

export function expressionOf(operand: Operand): Expression {
  if (typeof operand === 'number' && !Number.isNaN(operand)) return { terms: [], constant: operand };
  if (Array.isArray(operand)) {
    const total = { terms: [] as Expression['terms'][number][], constant: 0 };
    for (const part of operand as readonly Operand[]) {
      const { terms, constant } = expressionOf(part);
      for (const term of terms) total.terms.push(term);
      total.constant += constant;
    }
    return total;
  }
  if (typeof operand === 'object' && operand !== null) {
    if ('terms' in operand) return operand;
    if ('name' in operand) return { terms: [[1, operand]], constant: 0 };
  }
  throw new InputError(`A formula takes numbers, variables and lists of them, not ${String(operand)}.`);
}

export function times(factor: number, operand: Operand): Expression {
  const { terms, constant } = expressionOf(operand);
  return {
    terms: factor === 0 ? [] : terms.map((term) => [factor * term[0], term[1]]),
    constant: factor * constant,
  };
}

/** A linear formula: linear`${price} * (${charge} - ${discharge}) / 1000`. */
export function linear(formula: TemplateStringsArray, ...operands: Operand[]): Expression {
  const { sides, comparisons } = evaluate(formula, operands);
  if (comparisons.length > 0) refuse(formula, 'an expression has no comparison: give it to `require`');
  return sides[0];
}

export function relationOf(formula: TemplateStringsArray, operands: readonly Operand[]): Relation {
  const { sides, comparisons } = evaluate(formula, operands);
  const isRange = sides.length === 3 && comparisons[0] === comparisons[1] && !sides[0].terms[0] && !sides[2].terms[0];
  if (sides.length !== 2 && !isRange) refuse(formula, 'give one of =, <= and >=, or number <= formula <= number');
  return { sides, comparison: comparisons[0] as Relation['comparison'] };
}

/** As min ≤ expression ≤ max. */
export function rangeOf({ sides, comparison }: Relation): { expression: Expression; min: number; max: number } {
  if (sides.length === 3) {
    const ends = [sides[0].constant, sides[2].constant];
    const [min, max] = comparison === '>=' ? ends.reverse() : ends;
    return { expression: sides[1], min, max };
  }
  const expression = expressionOf([sides[0], times(-1, sides[1])]);
  return { expression, min: comparison === '<=' ? -Infinity : 0, max: comparison === '>=' ? Infinity : 0 };
}

function refuse(formula: TemplateStringsArray, cause: string): never {
  throw new InputError(`In the formula "${formula.join('…')}": ${cause}.`);
}

/** A place in the source keeps its template object, so each formula is split into tokens once. `$` is an operand. */
const tokenised = new WeakMap<TemplateStringsArray, readonly string[]>();

/** By recursive descent, with the usual precedence. */
function evaluate(
  formula: TemplateStringsArray,
  operands: readonly Operand[],
): { sides: Expression[]; comparisons: string[] } {
  if (!tokenised.has(formula))
    tokenised.set(formula, formula.join(' $ ').match(/[<>]=|[\d.]+(?:e[+-]?\d+)?|\S/g) ?? []);
  const tokens = tokenised.get(formula)!;
  let [at, used] = [0, 0];
  const take = (...wanted: string[]): string | undefined => (wanted.includes(tokens[at]) ? tokens[at++] : undefined);
  function factor(): Expression {
    if (take('$')) return expressionOf(operands[used++]);
    if (take('-')) return times(-1, factor());
    if (Number.isFinite(Number(tokens[at]))) return expressionOf(Number(tokens[at++]));
    const inner = take('(') && sum();
    return inner && take(')')
      ? inner
      : refuse(formula, `expected a number, a \${…} or a bracket at "${tokens[at] ?? 'the end'}"`);
  }
  function product(): Expression {
    let left = factor();
    for (let sign = take('*', '/'); sign; sign = take('*', '/')) {
      const right = factor();
      if (right.terms.length === 0) left = times(sign === '*' ? right.constant : 1 / right.constant, left);
      else if (sign === '*' && left.terms.length === 0) left = times(left.constant, right);
      else refuse(formula, 'the model is linear, so multiply and divide variables by numbers only');
    }
    return left;
  }
  function sum(): Expression {
    const parts = [product()];
    for (let sign = take('+', '-'); sign; sign = take('+', '-'))
      parts.push(sign === '+' ? product() : times(-1, product()));
    return parts.length === 1 ? parts[0] : expressionOf(parts);
  }
  const [sides, comparisons] = [[sum()], [] as string[]];
  for (let sign = take('=', '<=', '>='); sign; sign = take('=', '<=', '>=')) {
    comparisons.push(sign);
    sides.push(sum());
  }
  return at < tokens.length ? refuse(formula, `"${tokens[at]}" is not expected there`) : { sides, comparisons };
}

export function formatExpression({ terms, constant }: Expression): string {
  const digits = (value: number): string => String(Number(Math.abs(value).toPrecision(5)));
  const parts = terms.map(([factor, { name }]) => ({
    value: factor,
    text: digits(factor) === '1' ? name : `${digits(factor)} ${name}`,
  }));
  if (constant !== 0 || parts.length === 0) parts.push({ value: constant, text: digits(constant) });
  return parts.map(({ value, text }, k) => (value < 0 ? (k > 0 ? ' − ' : '−') : k > 0 ? ' + ' : '') + text).join('');
}

export function formatRelation({ sides, comparison }: Relation): string {
  return sides.map(formatExpression).join({ '=': ' = ', '<=': ' ≤ ', '>=': ' ≥ ' }[comparison]);
}
