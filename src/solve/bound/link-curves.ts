import { linear, times, type Expression, type Operand, type Variable } from '../../lp/algebra.js';
import type { Model } from '../../model/model.js';
import { linkMinutes } from '../../traffic/network.js';
import { CERTIFY } from '../tuning.js';
import type { PeriodRange } from './ranges.js';

export interface LinkCurve {
  readonly flow: Variable;
  readonly minutes: Variable;
  /** At most the flow times the minutes. */
  readonly spent: Operand;
}

/** By about how many minutes a chord may miss the curve: between neighbouring points, and over a piece that binaries choose. */
export interface CurveErrors {
  readonly ofStep: number;
  /** Infinity for no binaries. */
  readonly ofPiece: number;
  readonly mostSteps: number;
}

export const FLOW = { scale: 100 };

/** How far the chord of x^power lies above it at most, between two values of x. Below a power of 1 that is negative. */
function chordGap(power: number, from: number, to: number): number {
  const slope = (to ** power - from ** power) / (to - from);
  const x = Math.min(to, Math.max(from, (slope / power) ** (1 / (power - 1))));
  return from ** power + slope * (x - from) - x ** power || 0;
}

/**
 * A link's flow, its time and their product, as one weighted mean of points on its curve. A mean of distant points overstates
 * the time, but it then overstates the vehicle minutes too. Binaries keep the weight on one piece of the curve.
 */
export function addLinkCurve(model: Model, a: number, range: PeriodRange, errors: CurveErrors): LinkCurve {
  const { links, capacityPerHour, delayAtCapacity, power } = model.system.roads;
  const [least, most, quickest, slowest] = [range.flows, range.times].flatMap((ends) => [ends.least[a], ends.most[a]]);
  const flow = model.variable('x', [`${a}`], { min: least, max: most, ...FLOW });
  const minutes = model.variable('t', [`${a}`], { min: quickest, max: slowest });
  if (!(slowest - quickest > errors.ofStep)) return { flow, minutes, spent: times(quickest, flow) };
  const gapOver = (exponent: number, from: number, to: number): number =>
    delayAtCapacity[a] * chordGap(exponent, from / capacityPerHour[a], to / capacityPerHour[a]);
  const partsFor = (error: number, limit: number): number =>
    Math.min(limit, Math.ceil(Math.sqrt(Math.abs(gapOver(power[a], least, most)) / error)) || 1);
  const steps = partsFor(errors.ofStep, errors.mostSteps);
  // The curve bends most at large flows, so the steps there are shorter.
  const points = Array.from({ length: steps + 1 }, (_, k) =>
    k === steps ? most : (least ** 1.5 + (k / steps) * (most ** 1.5 - least ** 1.5)) ** (1 / 1.5),
  );
  const gapsOf = (exponent: number): number[] => points.slice(1).map((to, k) => gapOver(exponent, points[k], to));
  const [timeGaps, spentGaps] = [gapsOf(power[a]), gapsOf(power[a] + 1)];
  // The first point has the weight that the others leave.
  const weights = timeGaps.map((_, k) => model.variable('weight', [`${a}`, `${k}`], { max: 1 }));
  const mean = (of: (x: number, k: number) => number): Expression =>
    linear`${of(least, 0)} + ${weights.map((weight, k) => times(of(points[k + 1], k + 1) - of(least, 0), weight))}`;
  const timeAt = (x: number): number => linkMinutes(links[a], x);
  if (steps > 1) model.require('mean')`${weights} <= 1`;
  model.require('mean')`${flow} = ${mean((x) => x)}`;
  model.require('mean')`${Math.min(0, ...timeGaps)} <= ${mean(timeAt)} - ${minutes} <= ${Math.max(0, ...timeGaps)}`;
  const perPiece = Math.ceil(steps / partsFor(errors.ofPiece, CERTIFY.mostPieces));
  for (let point = perPiece; point < steps; point += perPiece) {
    const isPast = model.variable('past', [`${a}`, `${point}`], { max: 1, integer: true });
    model.require('one piece')`${weights.slice(point)} <= ${isPast}`;
    model.require('one piece')`${isPast} <= ${weights.slice(point - 1)}`;
  }
  const spent = mean((x, k) => x * timeAt(x) - capacityPerHour[a] * Math.max(spentGaps[k - 1] ?? 0, spentGaps[k] ?? 0));
  return { flow, minutes, spent };
}
