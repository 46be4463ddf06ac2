/** The bounds of a variable. */
export interface Box {
  readonly min: number;
  readonly max: number;
}

/** y = slope · x + intercept. */
export interface StraightLine {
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
