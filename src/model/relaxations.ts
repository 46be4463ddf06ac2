import { linear, type Operand, type Variable } from '../lp/algebra.js';
import type { Model } from './model.js';

/** The bounds of a variable. */
export interface Box {
  readonly min: number;
  readonly max: number;
}

/** y = slope · x + intercept. */
interface StraightLine {
  readonly slope: number;
  readonly intercept: number;
}

export function tangent(power: number, at: number): StraightLine {
  const slope = power * at ** (power - 1);
  return { slope, intercept: at ** power - slope * at };
}

/** For a power of 2 this is the paper's (min + max)·x − min·max. */
export function secant(power: number, { min, max }: Box): StraightLine {
  const slope = max > min ? (max ** power - min ** power) / (max - min) : 0;
  return { slope, intercept: min ** power - slope * min };
}

/**
 * The values that the quadratic convex envelopes (§5.1) allow for x² and x⁴, at an x in a box of values of 0 or more:
 *
 *     x² ≤ ω₂ ≤ (min + max)·x − min·max        ω₂² ≤ ω₄ ≤ (min² + max²)·ω₂ − min²·max²
 */
export function envelopeAt(box: Box, x: number): { readonly square: Box; readonly fourth: Box } {
  const above = ({ slope, intercept }: StraightLine, at: number): number => slope * at + intercept;
  const square = { min: x ** 2, max: above(secant(2, box), x) };
  const squares = { min: box.min ** 2, max: box.max ** 2 };
  return { square, fourth: { min: x ** 4, max: above(secant(2, squares), square.max) } };
}

/** The stand-in ω for x^power, between tangents and the secant over the box. A power of 4 is the paper's two squares. */
export function addEnvelope(
  model: Model,
  at: readonly string[],
  x: Variable,
  box: Box,
  power: number,
  exponent = 1,
): Variable {
  if (power === 1) return x;
  if (power === 4 && exponent === 1) {
    return addEnvelope(model, at, addEnvelope(model, at, x, box, 2), { min: box.min ** 2, max: box.max ** 2 }, 2, 2);
  }
  const own = [`x^${exponent * power}`, ...at];
  const omega = model.variable('omega', own);
  // Below a power of 1 the curve is concave: the sides change places, and the slope at 0 is infinite.
  const sign = power > 1 ? 1 : -1;
  for (const part of [power > 1 ? 0 : 0.1, 0.5, 1]) {
    const { slope, intercept } = tangent(power, box.min + part * (box.max - box.min));
    model.require('envelope tangent', own)`${sign} * ${omega} >= ${sign} * (${slope} * ${x} + ${intercept})`;
  }
  const { slope, intercept } = secant(power, box);
  model.require('envelope secant', own)`${sign} * ${omega} <= ${sign} * (${slope} * ${x} + ${intercept})`;
  return omega;
}

/**
 * One step of sequential bound tightening as the paper writes it (§5.2), round the last value `x`:
 *
 *     max′ = min{x + α·(max − min), max}        min′ = max{x − α·(max − min), min}
 */
export function tightenBox(box: Box, x: number, alpha: number): Box {
  const { min, max } = box;
  const reach = alpha * (max - min);
  return { min: Math.max(x - reach, min), max: Math.min(x + reach, max) };
}

/** A line's power, squared current and squared sending voltage, per unit. */
export interface ConePoint {
  readonly p: number;
  readonly q: number;
  readonly l: number;
  readonly v: number;
}

/**
 * l − (P² + Q²)/v. The AC equations need 0; the cone ‖(2P, 2Q, l − v)‖ ≤ l + v (§5.1) allows anything above.
 * The difference is a current that no power accounts for.
 */
export function coneSlack(point: ConePoint): number {
  const { p, q, l, v } = point;
  return l - (p * p + q * q) / v;
}

/**
 * The second-order cone (§5.1): ‖(2P, 2Q, l − v)‖ ≤ l + v, which is l ≥ P²/v + Q²/v.
 * HiGHS has no cones, so each of the two terms stands on its tangents: P²/v ≥ 2a·P − a²·v for any a.
 */
export function addCone(
  model: Model,
  at: readonly string[],
  { P, Q, l, v }: Record<'P' | 'Q' | 'l' | 'v', Operand>,
  [active, reactive]: readonly (readonly number[])[],
): void {
  const lP = model.variable('lP', at);
  for (const a of active) model.require('cone', ['P', ...at])`${lP} >= ${2 * a} * ${P} - ${a * a} * ${v}`;
  for (const a of reactive) model.require('cone', ['Q', ...at])`${l} - ${lP} >= ${2 * a} * ${Q} - ${a * a} * ${v}`;
}

/**
 * An increasingly tight linear cut (§5.2): l ≤ (P² + Q²)/v of the iterate before. It may be passed at a `price` in
 * vehicles, since the last flows need not be possible once the other layer has moved.
 */
export function addLinearCut(model: Model, at: readonly string[], l: Variable, cap: number, price: number): void {
  const excess = model.variable('pastCut', at);
  model.require('linear cut', at)`${l} <= ${cap} + ${excess}`;
  model.sum('penalty', [], linear`${price} * ${excess}`);
}
