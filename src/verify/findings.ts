import type { Violation } from '../result/types.js';

/** Each limit must hold to 0.01%. */
export const TOLERANCE = 1e-4;

type Place = Pick<Violation, 'kind' | 'element' | 'period'>;

/** Collects what a plan breaks. A value that is not a number breaks whatever it is compared with. */
export class Findings {
  readonly violations: Violation[] = [];
  private readonly times: readonly string[];

  constructor(times: readonly string[]) {
    this.times = times;
  }

  add(place: Place, excess: number, cause: string): void {
    const when = place.period === undefined ? '' : ` at ${this.times[place.period] ?? `period ${place.period}`}`;
    const message = `${place.kind} ${place.element}${when}: ${cause}`;
    this.violations.push({ ...place, excess: Number.isFinite(excess) ? excess : 1, message });
  }

  /** The tolerance is a fraction of the limit, or of `leastScale` where the limit is near 0. */
  within(place: Place, what: string, value: number, min: number, max: number, leastScale: number): void {
    if (value >= min && value <= max) return;
    const limit = value < min ? min : max;
    const excess = Math.abs(value - limit) / Math.max(Math.abs(limit), leastScale);
    if (excess <= TOLERANCE) return;
    const relation = min === max ? 'not' : value < min ? 'below the limit of' : 'above the limit of';
    const shown = (figure: number): number => Number(Number(figure).toPrecision(6));
    this.add(place, excess, `${what} is ${shown(value)}, ${relation} ${shown(limit)}`);
  }
}
