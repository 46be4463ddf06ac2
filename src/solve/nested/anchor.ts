import type { Path } from '../../model/approximation.js';
import type { System } from '../../model/system.js';
import type { Pattern } from '../pattern.js';
import { loadRoads, scaleBack, type RoadState } from '../road-fit.js';

/** An exact equilibrium that keeps the road limits. The model takes trip times, lengths and paths from it. */
export interface Anchor extends RoadState {
  /** By period and pair, the busiest first. */
  readonly paths: Path[][][];
}

/** A path with fewer vehicles an hour counts as unused, so that its equality does not hold the next point back. */
const USED_PER_HOUR = 0.2;

/** The equilibrium of `most` vehicles, or of as many as the roads carry. */
export function anchorAt(system: System, pattern: Pattern, most: number): Anchor {
  // A demand far past the limits is slow to settle, so a rough equilibrium comes near them first.
  const rough = scaleBack(system, loadRoads(system, pattern, most, 1e-4), 1e-4, 0.05, 0.2);
  const near = Math.min(most, rough.vehicles === most ? most : 1.2 * rough.vehicles);
  const state = scaleBack(system, loadRoads(system, pattern, near, 1e-8), 1e-8, 2e-5);
  const paths = state.flows.modified.map((modified, period) =>
    system.pairs.map((_, pair) => {
      const routes = system.traffic.day?.routes(period, pair).sort((a, b) => b.share - a.share) ?? [];
      const least = most > 0 ? (USED_PER_HOUR * system.periodHours) / modified[pair] : 0;
      return routes.filter(({ share }, k) => k === 0 || share >= least).map(({ links }) => links);
    }),
  );
  return { ...state, paths };
}
