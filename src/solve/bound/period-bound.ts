import { periodAfter } from '../../case/cycle.js';
import type { SolverThread } from '../../lp/solver-thread.js';
import { THOUSAND } from '../../model/model.js';
import type { ByChoice } from '../../model/prices.js';
import type { System } from '../../model/system.js';
import { partsOf, preferredPattern, sharesOf } from '../pattern.js';
import { loadRoads } from '../road-fit.js';
import type { Run } from '../run.js';
import { PeriodSearch } from '../search/period-search.js';
import { CERTIFY, SPILL } from '../tuning.js';
import { periodModel, type PeriodRelaxation } from './period-model.js';
import { probed } from './probing.js';
import type { PeriodRange, Range } from './ranges.js';

export interface PeriodBound {
  /** What the MILP proves, which is its dual bound and not its best point. */
  readonly vehicles: number;
  readonly isFinished: boolean;
  /** That point's choices of station. */
  readonly shares?: ByChoice;
}

/** The periods in which a quick search finds no way to carry the whole slice, those that carry least first. Of
 * those that may carry none of it, one whose MILP has had `timeouts` gives way to the others. */
export async function promisingPeriods(
  system: System,
  [least, most]: Range,
  withPrices: boolean,
  timeouts: readonly number[],
  run: Run,
): Promise<number[]> {
  const around = loadRoads(system, preferredPattern(system), most, 1e-4);
  const carried = system.times.map(() => Infinity);
  for (const period of system.times.keys()) {
    if (around.fittingIn[period] >= most || !(await run.goesOn())) continue;
    const search = new PeriodSearch(system, around, period, run);
    const start = sharesOf(system, around.pattern[period]);
    const split = search.climb(start, system.priceRules.possible, least / 2, most, most, SPILL.stiffnesses[0]);
    carried[period] = (withPrices ? search.priced(split, least / 2, most) : split).carried;
  }
  const periods = [...carried.keys()].filter((period) => carried[period] < most * (1 - CERTIFY.leastFall));
  const rank = (period: number): number => (carried[period] < least ? timeouts[period] : Infinity);
  return periods.sort((a, b) => rank(a) - rank(b) || carried[a] - carried[b]).slice(0, CERTIFY.periods);
}

/** The most of a slice that one period's roads can carry. It narrows `ranges` on the way. */
export async function mostVehicles(
  system: System,
  solver: SolverThread,
  relaxation: PeriodRelaxation & { ranges: PeriodRange[] },
  seconds: number,
  run: Run,
): Promise<PeriodBound> {
  const { period, vehicles, errorMinutes } = relaxation;
  // The period before decides only the carry-over, which a rough relaxation hardly notices.
  const before = errorMinutes < CERTIFY.levels[0].errorMinutes ? [periodAfter(system.periods, period, -1)] : [];
  for (const each of [...before, period])
    if (!(await probed(system, { ...relaxation, period: each }, run))) return { vehicles: 0, isFinished: true };
  if (!(await run.goesOn())) return { vehicles: Infinity, isFinished: false };
  const { model, departures, room } = periodModel(system, relaxation, true);
  // While N stands at the top of the slice, only the room tells the solver which branch is the better one.
  const costs = new Float64Array(model.variables.size).fill(-1, 0, 1);
  costs[model.variables.get(room.name)!.index] = (-CERTIFY.room.worth * vehicles[0]) / THOUSAND;
  const program = {
    columns: model.columns(costs),
    rows: model.flatRows(),
    seconds: Math.min(seconds, run.secondsLeft),
    highs: { mip_rel_gap: CERTIFY.milpGap },
  };
  const outcome = await solver.ask('branchAndBound', program, () => run.goesOn());
  const { bound = -Infinity, values, isFinished = false } = outcome ?? {};
  const countOf = (choice: number): number =>
    Math.max(0, values![model.variables.get(departures[choice]?.name ?? '')?.index ?? -1] ?? 0);
  const counts = values && Float64Array.from(system.priceRules.possible, (_, choice) => countOf(choice));
  return { vehicles: -bound * THOUSAND, isFinished, shares: counts && sharesOf(system, partsOf(counts)) };
}
