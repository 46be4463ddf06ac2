import fc from 'fast-check';
import { expect, it } from 'vitest';
import { formatExpression, linear, nameOf, rangeOf, relationOf, type Expression } from '../../src/lp/algebra.js';

const [x, y] = [{ name: 'x' }, { name: 'y' }];
const at = ({ terms, constant }: Expression, values: Record<string, number>) =>
  terms.reduce((sum, [factor, { name }]) => sum + factor * values[name], constant);
const range = (formula: TemplateStringsArray, ...operands: Parameters<typeof relationOf>[1]) =>
  rangeOf(relationOf(formula, operands));

it('works a formula out as JavaScript does', () => {
  const number = fc.integer({ min: -50, max: 50 });
  const property = fc.property(number, number, number, number, (a, b, u, v) => {
    const formula = linear`-${a} * (${x} - 2.5 * ${[y, b, [x]]}) / 4 - ${y} * ${b} + 1e1 - -${a}`;
    expect(at(formula, { x: u, y: v })).toBeCloseTo((-a * (u - 2.5 * (v + b + u))) / 4 - v * b + 10 + a, 9);
  });
  fc.assert(property, { seed: 1 });
});

it('reads comparisons and ranges', () => {
  expect(range`${x} + 1 >= ${y}`).toMatchObject({ min: 0, max: Infinity });
  expect(range`3 >= ${x} >= ${-1}`).toMatchObject({ min: -1, max: 3 });
});

it('prints as algebra, and keeps ids apart', () => {
  expect(formatExpression(linear`-${x} + 0.123456789 * ${y} - 3`)).toBe('−x + 0.12346 y − 3');
  expect(nameOf('f', ['a, b', 'c'])).not.toBe(nameOf('f', ['a', 'b, c']));
});

it.each<[() => unknown, RegExp]>([
  [() => linear`${x} * ${y}`, /linear/],
  [() => linear`1 / ${x}`, /linear/],
  [() => linear`${x} <= 1`, /no comparison/],
  [() => linear`(${x} + 1`, /bracket/],
  [() => linear`2 ${x}`, /not expected/],
  [() => linear`${undefined as never} + 1`, /not undefined/],
  [() => linear`${NaN} * ${x}`, /not NaN/],
  [() => range`${x} + 1`, /one of =/],
  [() => range`${x} < 1`, /"<" is not expected/],
  [() => range`${y} <= ${x} <= 1`, /one of =/],
])('refuses a faulty formula (%#)', (make, message) => expect(make).toThrow(message));
