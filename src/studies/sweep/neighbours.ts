import type { Binding } from '../../result/types.js';
import { isMoved, isTti, loosening } from '../../view/sweep-limits.js';
import type { Answer, SolvedPoint } from './answer.js';
import { keyOf, placesOf, type Axis, type Place } from './axes.js';

/*
 * A setting that only loosens the problem appears in the replay's limits and not in its physics. So a plan has the
 * same replay at all its values, and what was verified at one holds at every looser one. Likewise a bound holds
 * at every tighter one.
 */

/** The same place at the highest TTI limit of the sweep. */
export function loosestRoads(axes: readonly Axis[], place: Place): Place {
  const axis = axes.find(({ name }) => isTti(name));
  return axis ? { ...place, [axis.name]: Math.max(...axis.values) } : place;
}

export const ttiAt = (place: Place): number => Object.entries(place).find(([name]) => isTti(name))?.[1] ?? NaN;

/** A plan found under a higher TTI limit that keeps this one too leaves nothing to gain by solving again. */
export function settles(looser: Answer | undefined, place: Place): looser is Answer {
  if (looser?.status !== 'converged' || looser.binding.some(({ limit }) => limit === 'ttiMax')) return false;
  return looser.peakTti! <= ttiAt(place);
}

/** By place: the point of the highest score among those that have one and are no looser (1) or no tighter (−1). */
function bestOf(
  axes: readonly Axis[],
  points: readonly SolvedPoint[],
  direction: 1 | -1,
  score: (point: SolvedPoint) => number | null,
): Map<string, SolvedPoint> {
  const scored = points.filter((point) => score(point) !== null);
  const best = new Map(scored.map((point) => [keyOf(point.settings), point]));
  const ordered = axes.map(({ name, values }) => {
    return { name, values: values.toSorted((a, b) => direction * loosening(name) * (a - b)) };
  });
  for (const place of placesOf(ordered)) {
    for (const { name, values } of ordered.filter((axis) => loosening(axis.name) !== 0)) {
      const own = best.get(keyOf(place));
      const before = best.get(keyOf({ ...place, [name]: values[values.indexOf(place[name]) - 1] }));
      if (before && (!own || score(before)! > score(own)!)) best.set(keyOf(place), before);
    }
  }
  return best;
}

/** Gives each point the best plan of all that are no looser than it. Points may be missing, as in a shard. */
export function carryPlansOver(axes: readonly Axis[], points: readonly SolvedPoint[]): SolvedPoint[] {
  const plans = bestOf(axes, points, 1, ({ verified, capacity }) => (verified ? capacity : null));
  return points.map((point) => {
    const best = plans.get(keyOf(point.settings))!;
    if (!point.verified || best === point) return point;
    // What binds in that plan still does, unless the step between the two points has loosened it.
    const step = Object.entries(point.settings).filter(([name, value]) => best.settings[name] !== value);
    const isSame = (a: Binding, b: Binding): boolean =>
      a.kind === b.kind && a.element === b.element && a.limit === b.limit;
    const kept = best.binding.flatMap((limit) =>
      isMoved({ settings: Object.fromEntries(step) }, limit)
        ? (point.binding.find((own) => isSame(own, limit)) ?? [])
        : limit,
    );
    const others = point.binding.filter((own) => !kept.some((limit) => isSame(own, limit)));
    const [{ capacity, totalCost }, binding] = [best, [...kept, ...others]];
    return { ...point, capacity, totalCost, binding, planFrom: best.planFrom ?? best.settings };
  });
}

/** Gives each point the lowest bound of all that are no tighter than it, which may certify it to `gap`. */
export function carryBoundsOver(axes: readonly Axis[], points: readonly SolvedPoint[], gap: number): SolvedPoint[] {
  const bounds = bestOf(axes, points, -1, ({ upperBound }) => (upperBound === null ? null : -upperBound));
  return points.map((point) => {
    const upperBound = bounds.get(keyOf(point.settings))?.upperBound ?? null;
    if (!point.verified || upperBound === null) return point;
    const isClosed = point.certified === false && upperBound <= (1 + gap) * point.capacity!;
    return { ...point, upperBound, ...(isClosed && { certified: true }) };
  });
}
