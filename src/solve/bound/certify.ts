import { IntegerSolver } from '../../lp/integer.js';
import { MOST_VEHICLES } from '../../model/demand.js';
import { THOUSAND } from '../../model/model.js';
import type { ByChoice } from '../../model/prices.js';
import type { System } from '../../model/system.js';
import { partsOf, preferredPattern, sharesOf } from '../pattern.js';
import { PeriodSearch } from '../search/period-search.js';
import type { Problem } from '../problem.js';
import { loadRoads } from '../road-fit.js';
import type { Run } from '../run.js';
import { CERTIFY, SPILL } from '../tuning.js';
import { relaxedMultipliers } from './bound.js';
import { provenBound } from './certificate.js';
import { scanRoads } from './fixed-choices.js';
import { periodModel, type PeriodRelaxation } from './period-model.js';
import { probed } from './probing.js';
import { isEmpty, narrowRanges, type PeriodRange, type Range } from './ranges.js';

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
    return { bound: multipliers ? Math.min(bound, provenBound(problem, multipliers, [])) : bound, isTooLarge: false };
  const whole =
    system.pairs.length > CERTIFY.mostPairs ? undefined : narrowRanges(system, [incumbent.capacity(), bound]);
  if (!whole) return { bound, isTooLarge: true };
  const solver = new IntegerSolver();
  let slice = { vehicles: [0, bound] as Range, ranges: whole };
  try {
    for (let level = 0, seconds = CERTIFY.firstSeconds; isOpen() && level < CERTIFY.levels.length;) {
      run.report(`the capacity is between ${incumbent.capacity()} and ${Math.floor(bound)}`, incumbent.capacity());
      await run.yieldToEventLoop();
      const { width, ...fineness } = CERTIFY.levels[level];
      const vehicles = [Math.max(target(), bound / width), bound] as const;
      // What has been proven of a slice holds in any part of it.
      slice = {
        vehicles,
        ranges: narrowRanges(system, vehicles, vehicles[0] >= slice.vehicles[0] ? slice.ranges : whole)!,
      };
      const falls = (to: number): boolean => {
        bound = Math.min(bound, Math.max(vehicles[0], to));
        return bound < vehicles[1] * (1 - CERTIFY.leastFall) || !isOpen();
      };
      if (falls(isEmpty(slice.ranges) ? 0 : multipliers ? provenBound(problem, multipliers, slice.ranges) : Infinity))
        continue;
      const found: Outcome[] = [];
      for (const period of promisingPeriods(system, slice, fineness.withPrices)) {
        found.push(await mostVehicles(system, solver, { ...slice, ...fineness, period }, seconds, run));
        if (falls(found.at(-1)!.vehicles) || !found.at(-1)!.isFinished) break;
      }
      if (falls(bound)) continue;
      const [hints, wasCutShort] = [
        found.flatMap(({ shares }) => shares ?? []),
        found.some(({ isFinished }) => !isFinished),
      ];
      if (hints.length > 0 || level === 0) await incumbent.improve(hints);
      // A narrower slice is quicker to refute, but the last levels are finer and slower.
      if (wasCutShort) seconds *= 1.5;
      if (!wasCutShort || level < 2) level++;
    }
  } finally {
    solver.dispose();
  }
  return { bound, isTooLarge: false };
}

/** The periods in which a quick search finds no way to carry the whole slice, those that carry least first. */
function promisingPeriods(
  system: System,
  { vehicles: [least, most], ranges }: Pick<PeriodRelaxation, 'vehicles' | 'ranges'>,
  withPrices: boolean,
): number[] {
  const { roadLimits, times } = system;
  const rules = system.priceRules;
  const around = loadRoads(system, preferredPattern(system), least, 1e-4);
  const isOfLinks = (system.case.roads.ttiOf ?? 'link') === 'link';
  const carried = times.map((_, period) => {
    const [levels, limits] = [around.levels[period], roadLimits.maxLevel[period]];
    if (!isOfLinks) return least / levels.reduce((load, level, k) => Math.max(load, level / limits[k]), 0) / 1.5;
    if (ranges[period].flows.most.every((flow, link) => flow < roadLimits.maxFlowPerHour[period][link]))
      return Infinity;
    const search = new PeriodSearch(system, rules, around, period);
    const split = search.climb(
      sharesOf(system, around.pattern[period]),
      rules.possible,
      least / 2,
      most,
      most,
      SPILL.stiffnesses[0],
    );
    return withPrices ? search.priced(split, least / 2, most).carried : split.carried;
  });
  const periods = [...times.keys()].filter((period) => carried[period] < most * (1 - CERTIFY.leastFall));
  return periods.sort((a, b) => carried[a] - carried[b]).slice(0, CERTIFY.periods);
}

interface Outcome {
  /** What the MILP proves, which is its dual bound and not its best point. */
  readonly vehicles: number;
  readonly isFinished: boolean;
  /** That point's choices of station. */
  readonly shares?: ByChoice;
}

async function mostVehicles(
  system: System,
  solver: IntegerSolver,
  relaxation: PeriodRelaxation & { ranges: PeriodRange[] },
  seconds: number,
  run: Run,
): Promise<Outcome> {
  if (!(await probed(system, relaxation, run))) return { vehicles: 0, isFinished: true };
  const { model, departures } = periodModel(system, relaxation);
  const program = {
    columns: model.columns([-1]),
    rows: model.flatRows(),
    seconds: Math.min(seconds, run.secondsLeft),
    gap: CERTIFY.milpGap,
  };
  const { bound, values, isFinished } = await solver.solve(program, () => run.yieldToEventLoop());
  const countOf = (choice: number): number =>
    Math.max(0, values![model.variables.get(departures[choice]?.name ?? '')?.index ?? -1] ?? 0);
  const counts =
    values &&
    Float64Array.from({ length: system.trips.length * system.case.stations.length }, (_, choice) => countOf(choice));
  return { vehicles: -bound * THOUSAND, isFinished, shares: counts && sharesOf(system, partsOf(counts)) };
}
