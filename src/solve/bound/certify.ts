import { SolverThread } from '../../lp/solver-thread.js';
import { MOST_VEHICLES } from '../../model/demand.js';
import type { ByChoice } from '../../model/prices.js';
import type { Problem } from '../problem.js';
import type { Run } from '../run.js';
import { CERTIFY } from '../tuning.js';
import { relaxedMultipliers } from './bound.js';
import { provenBound } from './certificate.js';
import { scanRoads } from './fixed-choices.js';
import { narrowRanges } from './narrowing.js';
import { mostVehicles, promisingPeriods, type PeriodBound } from './period-bound.js';
import { isEmpty, type Range } from './ranges.js';

/** The other side of the gap. */
export interface Incumbent {
  capacity(): number;
  /** Searches for a better plan, also from these shares of each trip by station. */
  improve(hints: readonly ByChoice[]): Promise<void>;
}

/**
 * Lowers a `bound` until it is within `gap` of the incumbent, time runs out, or no finer relaxation helps. The range of N
 * between the two is cut into slices from the top, and a slice falls if one period's roads cannot carry any N in it.
 */
export async function closeGap(
  problem: Problem,
  run: Run,
  incumbent: Incumbent,
  bound: number,
  gap: number,
): Promise<{ bound: number; isTooLarge: boolean }> {
  const { system } = problem;
  // A bound is reported in whole vehicles.
  const target = (): number => Math.floor(incumbent.capacity() * (1 + gap)) + 0.999;
  const isOpen = (): boolean => bound > target() && run.secondsLeft > 0;
  bound = await scanRoads(system, run, [target(), bound]);
  const multipliers = isOpen() ? await relaxedMultipliers(problem, run, true) : undefined;
  const relaxed = multipliers ? provenBound(problem, multipliers) : Infinity;
  // Roads that carry the old bound need not carry the new one.
  if (relaxed < bound) bound = await scanRoads(system, run, [target(), relaxed]);
  if (!isOpen() || bound > MOST_VEHICLES) return { bound, isTooLarge: false };
  if (!system.traffic.day)
    return {
      bound: multipliers ? Math.min(bound, provenBound(problem, multipliers, { ranges: [], run })) : bound,
      isTooLarge: false,
    };
  if (system.pairs.length * system.roads.links.length > CERTIFY.mostSize) return { bound, isTooLarge: true };
  const whole = await narrowRanges(system, [incumbent.capacity(), bound], run);
  const solver = new SolverThread();
  // By period: how often its MILP has run out of time.
  const timeouts = system.times.map(() => 0);
  let slice = { vehicles: [0, bound] as Range, ranges: whole };
  try {
    for (let level = 0, patience = 1; isOpen() && level < CERTIFY.levels.length;) {
      run.report(`the capacity is between ${incumbent.capacity()} and ${Math.floor(bound)}`, incumbent.capacity());
      const { width, ...fineness } = CERTIFY.levels[level];
      const ratio = Math.max(width, level === 0 ? Math.sqrt(bound / Math.max(1, incumbent.capacity())) : 1);
      const step = ratio ** (1 / patience);
      // A sliver that is left costs as much as a whole slice.
      const vehicles = [bound / step ** 1.3 < target() ? target() : bound / step, bound] as const;
      // What has been proven of a slice holds in any part of it.
      const wider = vehicles[0] >= slice.vehicles[0] ? slice.ranges : whole;
      slice = { vehicles, ranges: await narrowRanges(system, vehicles, run, wider) };
      const falls = (to: number): boolean => {
        bound = Math.min(bound, Math.max(vehicles[0], to));
        return bound <= Math.max(vehicles[0], vehicles[1] * (1 - CERTIFY.leastFall)) || !isOpen();
      };
      if (
        falls(isEmpty(slice.ranges) ? 0 : multipliers ? provenBound(problem, multipliers, { ...slice, run }) : Infinity)
      )
        continue;
      const found: PeriodBound[] = [];
      for (const period of await promisingPeriods(system, vehicles, fineness.withPrices, timeouts, run)) {
        const relaxation = { ...slice, ...fineness, period };
        found.push(await mostVehicles(system, solver, relaxation, patience * CERTIFY.firstSeconds, run));
        const { vehicles: most, isFinished } = found.at(-1)!;
        if (!isFinished) timeouts[period]++;
        if (falls(most) || !isFinished) break;
      }
      const wasCutShort = found.some(({ isFinished }) => !isFinished);
      // A narrower slice is quicker to refute, and a finer relaxation slower.
      if (wasCutShort) patience *= CERTIFY.patienceGrowth;
      if (falls(bound)) continue;
      const hints = found.flatMap(({ shares }) => shares ?? []);
      if (hints.length > 0 || (level === 0 && !wasCutShort)) await incumbent.improve(hints);
      if (!wasCutShort) level++;
    }
  } finally {
    solver.dispose();
  }
  return { bound, isTooLarge: false };
}
