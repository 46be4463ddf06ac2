import { IntegerSolver } from '../../lp/integer.js';
import { THOUSAND } from '../../model/model.js';
import type { ByChoice } from '../../model/prices.js';
import { periodAfter, type System } from '../../model/system.js';
import type { Problem } from '../problem.js';
import type { Run } from '../run.js';
import { CERTIFY } from '../tuning.js';
import { relaxedMultipliers } from './bound.js';
import { provenBound } from './certificate.js';
import { periodModel, type PeriodRelaxation } from './period-model.js';
import { probeFlows } from './probing.js';
import { isEmpty, narrowRanges, type PeriodRange } from './ranges.js';

/** The other side of the gap. */
export interface Incumbent {
  capacity(): number;
  /** The periods, those most likely to limit N first. */
  periods(): readonly number[];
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
  const report = (): void =>
    run.report(`the capacity is between ${incumbent.capacity()} and ${Math.floor(bound)}`, incumbent.capacity());
  const multipliers = isOpen() ? await relaxedMultipliers(problem, run, true) : undefined;
  if (multipliers) bound = Math.min(bound, provenBound(problem, multipliers));
  if (!isOpen() || !system.traffic.day) return { bound, isTooLarge: false };
  const whole =
    system.pairs.length > CERTIFY.mostPairs
      ? undefined
      : narrowRanges(system, [incumbent.capacity(), Math.min(bound, 1e8)]);
  if (!whole) return { bound, isTooLarge: true };
  const solver = new IntegerSolver();
  try {
    let periods = [...incumbent.periods()];
    for (let level = 0, patience = CERTIFY.firstSeconds; isOpen() && level < CERTIFY.levels.length;) {
      report();
      await run.breathe();
      const { width, errorMinutes, withPrices } = CERTIFY.levels[level];
      const vehicles = [Math.max(target(), Math.min(bound, 1e8) / width), Math.min(bound, 1e8)] as const;
      const ranges = narrowRanges(system, vehicles, whole)!;
      const before = bound;
      const lower = (to: number): boolean =>
        (bound = Math.min(bound, Math.max(vehicles[0], to))) < before * (1 - CERTIFY.leastFall) || bound <= target();
      if (lower(isEmpty(ranges) ? 0 : multipliers ? provenBound(problem, multipliers, ranges) : Infinity)) continue;
      const hints: ByChoice[] = [];
      let [hasFallen, wasCutShort] = [false, false];
      for (const period of periods.filter((t) => canOverload(problem, ranges, t)).slice(0, CERTIFY.periods)) {
        const relaxation = { period, vehicles, ranges, errorMinutes, withPrices };
        const found = await mostVehicles(problem, solver, relaxation, Math.min(patience, run.secondsLeft), run, report);
        hasFallen = lower(found.vehicles);
        wasCutShort ||= !found.isFinished;
        if (found.shares) hints.push(found.shares);
        if (hasFallen) periods = [period, ...periods.filter((other) => other !== period)];
        if (hasFallen || !isOpen()) break;
      }
      if (hasFallen || !isOpen()) continue;
      if (hints.length > 0) await incumbent.improve(hints);
      // A narrower slice is quicker to refute, but the last levels are finer and slower.
      if (wasCutShort) patience *= 1.5;
      if (!wasCutShort || level < 2) level++;
    }
  } finally {
    solver.dispose();
  }
  return { bound, isTooLarge: false };
}

/** Whether the most traffic of a period could break a limit. */
function canOverload({ system: { roadLimits } }: Problem, ranges: readonly PeriodRange[], period: number): boolean {
  return roadLimits.all.some(
    ({ link }, k) => link === undefined || ranges[period].flows.most[link] >= roadLimits.maxLevel[period][k],
  );
}

/** Narrows the period before, which decides the carry-over, and then this one for as long as that pays. */
async function probed(system: System, relaxation: PeriodRelaxation, run: Run): Promise<PeriodRelaxation | undefined> {
  const ranges = [...relaxation.ranges];
  const spread = ({ times }: PeriodRange): number =>
    times.most.reduce((sum, most, link) => sum + most - times.least[link], 0);
  for (const period of [periodAfter(system, relaxation.period, -1), relaxation.period]) {
    for (
      let round = 0, last = Infinity;
      round < CERTIFY.probes && spread(ranges[period]) < 0.93 * last && run.secondsLeft > 0;
      round++
    ) {
      last = spread(ranges[period]);
      const range = await probeFlows(system, { ...relaxation, ranges, period }, run);
      if (!range || isEmpty([range])) return undefined;
      ranges[period] = range;
      if (process.env.DBG == '2')
        console.log(
          '         probe',
          period,
          last.toFixed(2),
          spread(range).toFixed(2),
          range.paths.flat().length,
          performance.now().toFixed(0),
        );
    }
  }
  return { ...relaxation, ranges };
}

/** What one period's MILP proves, which is its dual bound and not its best point, and that point's choices of station. */
async function mostVehicles(
  { system }: Problem,
  solver: IntegerSolver,
  wide: PeriodRelaxation,
  seconds: number,
  run: Run,
  report: () => void,
): Promise<{ vehicles: number; isFinished: boolean; shares?: ByChoice }> {
  const relaxation = await probed(system, wide, run);
  if (!relaxation) {
    if (process.env.DBG)
      console.log('      t', wide.period, wide.vehicles.map(Math.round), 'probed empty', performance.now().toFixed(0));
    return { vehicles: 0, isFinished: true };
  }
  const { model, departures } = periodModel(system, relaxation);
  const [columns, rows] = [model.columns([-1]), model.flatRows()];
  let ticks = 0;
  const t0 = performance.now();
  const { bound, values, isFinished } = await solver.solve({ columns, rows, seconds, gap: CERTIFY.milpGap }, () => {
    if (++ticks % 15 === 0) report();
    return run.breathe();
  });
  if (process.env.DBG)
    console.log(
      '      t',
      relaxation.period,
      relaxation.vehicles.map(Math.round),
      'eps',
      relaxation.errorMinutes,
      relaxation.withPrices,
      'bin',
      columns.filter((c) => c.integer).length,
      'paths',
      relaxation.ranges[relaxation.period].paths.flat().length,
      '=>',
      (-bound * 1000).toFixed(0),
      values && (values[0] * 1000).toFixed(0),
      isFinished,
      ((performance.now() - t0) / 1000).toFixed(1),
    );
  const stations = system.case.stations.length;
  const counts =
    values &&
    Float64Array.from({ length: system.trips.length * stations }, (_, choice) => {
      return departures[choice] ? Math.max(0, values[model.variables.get(departures[choice].name)!.index]) : 0;
    });
  const totalOf = (choice: number): number =>
    counts!
      .subarray(choice - (choice % stations))
      .subarray(0, stations)
      .reduce((a, b) => a + b);
  return {
    vehicles: -bound * THOUSAND,
    isFinished,
    shares: counts?.map((count, choice) => count / totalOf(choice) || 0),
  };
}
