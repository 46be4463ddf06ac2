import type { Answer, SolvedPoint } from './answer.js';
import { isTti, keyOf, loosening, placesOf, type Axis, type Place } from './axes.js';

/*
 * A setting that only loosens the problem appears in the replay's limits and not in its physics. So a plan has the
 * same replay at all its values, and what was verified at one holds at every looser one.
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

/** Gives each point the best plan of all that are no looser than it. Points may be missing, as in a shard. */
export function carryPlansOver(axes: readonly Axis[], points: readonly SolvedPoint[]): SolvedPoint[] {
  const byKey = new Map(points.map((point) => [keyOf(point.settings), point]));
  const tightestFirst = axes.map(({ name, values }) => {
    return { name, values: values.toSorted((a, b) => loosening(name) * (a - b)) };
  });
  const bestUpTo = new Map<string, SolvedPoint | undefined>();
  for (const place of placesOf(tightestFirst)) {
    const own = byKey.get(keyOf(place));
    let best = own?.verified ? own : undefined;
    for (const { name, values } of tightestFirst.filter((axis) => loosening(axis.name) !== 0)) {
      const tighter = bestUpTo.get(keyOf({ ...place, [name]: values[values.indexOf(place[name]) - 1] }));
      if (tighter && (!best || tighter.capacity! > best.capacity!)) best = tighter;
    }
    bestUpTo.set(keyOf(place), best);
  }
  return points.map((point) => {
    const best = bestUpTo.get(keyOf(point.settings))!;
    if (!point.verified || best === point) return point;
    return { ...point, capacity: best.capacity, totalCost: best.totalCost, planFrom: best.planFrom ?? best.settings };
  });
}
