/** Kilometres east and north. Buses and road nodes share this frame. */
export interface Point {
  readonly x: number;
  readonly y: number;
}

export interface Place extends Point {
  readonly id: string;
}

/** A number from `low` up to `high`. */
export type Random = (low: number, high: number) => number;

/** The Lehmer generator of Park and Miller, whose products are exact in a double on every platform. */
export function seeded(seed: number): Random {
  const MODULUS = 2 ** 31 - 1;
  let state = seed;
  return (low, high) => {
    state = (state * 48271) % MODULUS;
    return low + ((high - low) * state) / MODULUS;
  };
}

export function rounded(value: number, digits: number): number {
  return Number(value.toFixed(digits)) + 0;
}

export function distanceKm(a: Point, b: Point): number {
  return Math.hypot(a.x - b.x, a.y - b.y);
}

export function at(x: number, y: number): Point {
  return { x, y };
}

/** The point, moved by up to `km` along each axis and rounded to 10 m. */
export function scattered({ x, y }: Point, km: number, random: Random): Point {
  return at(rounded(x + random(-km, km), 2), rounded(y + random(-km, km), 2));
}

/** Points on an ellipse, anticlockwise from its east end. */
export function ring(centre: Point, eastKm: number, northKm: number, count: number): Point[] {
  return Array.from({ length: count }, (_, k) => {
    const angle = (2 * Math.PI * k) / count;
    return at(centre.x + eastKm * Math.cos(angle), centre.y + northKm * Math.sin(angle));
  });
}

/** Equal steps along a straight line, without its start. */
export function steps(from: Point, to: Point, count: number): Point[] {
  return Array.from({ length: count }, (_, k) =>
    at(from.x + ((to.x - from.x) * (k + 1)) / count, from.y + ((to.y - from.y) * (k + 1)) / count),
  );
}
