import { warningsOf } from '../../case/warnings.js';
import { SolverError } from '../../errors.js';
import { objectiveIn, senseOf } from '../../model/additions.js';
import type { ByChoice } from '../../model/prices.js';
import { isChosenRating, withChosenSizes } from '../../model/ratings.js';
import type { System } from '../../model/system.js';
import { isOnRoads } from '../../result/describe.js';
import type { Binding, Constraint, Objective, Operation, Result } from '../../result/types.js';
import { gatherBinding } from '../binding.js';
import { relaxedMultipliers } from '../bound/bound.js';
import { provenBound, provenCost, type Multipliers } from '../bound/certificate.js';
import { scanRoads } from '../bound/fixed-choices.js';

import type { Prepared } from '../prepare.js';
import { searchFailed, unmetConstraints, type Problem } from '../problem.js';
import { unlessStalled, type Outcome } from '../run.js';
import { CERTIFY, FINISH, SCAN } from '../tuning.js';
import { operate } from './given-fleet.js';
import { evsPerPercentLoad } from './load-cost.js';
import { wholeChargerWarnings } from './whole-chargers.js';

/** Searches again from an outcome, and also from these shares of each trip by station. */
type Improver = (outcome: Outcome, hints: readonly ByChoice[]) => Promise<Outcome>;

/** Makes the result of a method's outcome. A plan that has failed the replay is never reported. */
export async function completeResult(prepared: Prepared, found: Outcome, improve?: Improver): Promise<Result> {
  const { problem, run, options, settings } = prepared;
  const { system, constraints } = problem;
  const { violations } = found.replayed;
  await run.yieldToEventLoop();
  if (violations.some(({ kind }) => kind === 'constraint')) throw unmetConstraints(constraints, false);
  if (violations.length > 0) {
    const first = violations.slice(0, 3).map(({ message }) => message);
    throw new SolverError(`The plan for ${found.plan.vehicles} EVs failed its replay: ${first.join('; ')}.`);
  }
  const quick = options.upperBound === false ? Infinity : await boundOf(prepared, found);
  const { outcome, bound, certified, notes } = options.certify
    ? await certify(prepared, found, quick, improve)
    : { outcome: found, bound: quick, certified: undefined, notes: [] as string[] };
  const { status, gaps, history } = outcome;
  const { evs } = options;
  const { plan, replayed } = evs === undefined ? outcome : await operate(prepared, outcome, { evs, bound });
  const weighty = gatherBinding(system, outcome.limits).filter(
    (limit, rank) => rank === 0 || !isIdleAddition(limit, constraints),
  );
  const { case: study, binding } = withChosenSizes(system.case, constraints, { plan, binding: weighty });
  const objective = objectiveOf(problem, outcome, options.upperBound === false ? undefined : bound);
  const isOfCase = !objective && binding.length > 0 && !binding.some((limit) => isAddition(limit, constraints));
  const { verified, operation, costs, indices } = replayed;
  notes.push(...shortfallWarnings(outcome, bound));
  return {
    capacity: outcome.plan.vehicles,
    ...(evs !== undefined && { evs }),
    upperBound: bound < Infinity ? Math.floor(bound) : null,
    ...(isOfCase && { evsPerPercentLoad: evsPerPercentLoad(system, outcome.limits, outcome.replayed.operation) }),
    ...(objective && { objective }),
    ...(certified !== undefined && { certified }),
    verified,
    method: options.method ?? 'fast',
    status,
    binding,
    ...(gaps && { gaps }),
    ...(history && { history }),
    costs,
    indices,
    warnings: [
      ...warningsOf(system.case),
      ...longTripWarnings(system, operation),
      ...wholeChargerWarnings({ case: study, plan, operation }),
      ...notes,
    ],
    seconds: run.seconds,
    settings,
    ...(constraints.length > 0 && { constraints }),
    plan,
    operation,
    case: study,
  };
}

const isAddition = (limit: Binding, constraints: readonly Constraint[]): boolean =>
  limit.kind === 'constraint' || isChosenRating(limit, constraints);

/** A limit of the user's that is worth less than one vehicle in all. The plan has whole vehicles, so it need not reach it. */
function isIdleAddition(limit: Binding, constraints: readonly Constraint[]): boolean {
  return (
    isAddition(limit, constraints) && !objectiveIn(constraints) && limit.shadowPrice * (Math.abs(limit.bound) || 1) < 1
  );
}

/** `mostVehicles` is absent if no bound is wanted. */
function objectiveOf(problem: Problem, outcome: Outcome, mostVehicles?: number): Objective | undefined {
  const [objective, { replayed, proven, objectiveMultipliers }] = [objectiveIn(problem.constraints), outcome];
  if (!objective) return undefined;
  const cost =
    mostVehicles === undefined
      ? -Infinity
      : Math.max(proven?.cost ?? -Infinity, provenCost(problem, mostVehicles, objectiveMultipliers));
  const [value, sense] = [replayed.objective!, senseOf(objective)];
  // A bound that rests on a variable with no limit says nothing.
  const isOfUse = sense * value - cost < 1e3 * (1 + Math.abs(value));
  return { value, bound: isOfUse ? sense * cost + 0 : null };
}

/** A plan far short of what the search came to says little of the case, unless the bound shows that the search was wrong. */
function shortfallWarnings({ plan: { vehicles }, sought, status }: Outcome, bound: number): string[] {
  const isBelow = (part: number): boolean => vehicles < part * Math.min(sought, bound) - 1;
  if (!isBelow(FINISH.shortPlan.warned)) return [];
  const fact = `It came to about ${Math.round(sought)} EVs, but the best plan that passes the replay has ${vehicles}.`;
  if (isBelow(FINISH.shortPlan.failed) && status !== 'time-limit') throw searchFailed(fact);
  return [`The search is unfinished, so the capacity may be well above this one. ${fact}`];
}

/** A quick bound within this fraction of the capacity is not worth a solve of its own, which adds little but roads. */
const CLOSE_BOUND = { roadsBind: 0.05, otherwise: 0.1 };

async function boundOf({ problem, run }: Prepared, outcome: Outcome): Promise<number> {
  const capacity = outcome.plan.vehicles;
  const doRoadsBind = gatherBinding(problem.system, outcome.limits).some(isOnRoads);
  const close = CLOSE_BOUND[doRoadsBind ? 'roadsBind' : 'otherwise'];
  run.begin('bound');
  run.report('bounding the capacity from above', capacity);
  const boundBy = (multipliers?: Multipliers): number => (multipliers ? provenBound(problem, multipliers) : Infinity);
  let bound = Math.min(outcome.proven?.vehicles ?? Infinity, boundBy(outcome.multipliers));
  if (doRoadsBind) bound = await scanRoads(problem.system, run, [capacity * (1 + SCAN.gap) + 1, bound], SCAN.work);
  if (bound > capacity * (1 + close) && run.secondsLeft > 0)
    bound = Math.min(bound, boundBy(await relaxedMultipliers(problem, run)));
  return bound;
}

/** Closes the gap from both sides, and says why if it stays open. */
async function certify(
  { problem, run, options }: Prepared,
  outcome: Outcome,
  quick: number,
  improve?: Improver,
): Promise<{ outcome: Outcome; bound: number; certified: boolean; notes: string[] }> {
  const { closeGap } = await import('../bound/certify.js');
  const gap = typeof options.certify === 'number' ? options.certify : CERTIFY.gap;
  const incumbent = {
    capacity: () => outcome.plan.vehicles,
    async improve(hints: readonly ByChoice[]): Promise<void> {
      const other = improve && (await unlessStalled(() => improve(outcome, hints), run));
      if (other?.replayed.verified && other.plan.vehicles > outcome.plan.vehicles) outcome = other;
      run.begin('certify');
    },
  };
  run.begin('certify');
  const { bound, isTooLarge } = await closeGap(problem, run, incumbent, quick, gap);
  const certified = Math.floor(bound) <= outcome.plan.vehicles * (1 + gap);
  const cause = isTooLarge
    ? 'This road network has too many paths to be bounded more tightly, so the quick bound stands'
    : run.secondsLeft <= 0
      ? 'The time limit came first; a longer one may prove more'
      : 'No finer relaxation lowers the bound, and no better plan was found';
  return {
    outcome,
    bound,
    certified,
    notes: certified ? [] : [`The capacity is not certified to ${Number((100 * gap).toPrecision(6))}%. ${cause}.`],
  };
}

function longTripWarnings({ case: study }: System, { pairs }: Operation): string[] {
  const long = pairs.filter(({ minutes, demand }) =>
    minutes.some((time, t) => time > study.periodMinutes && demand[t] > 0),
  );
  if (long.length === 0) return [];
  const longest = long.reduce((a, b) => (Math.max(...b.minutes) > Math.max(...a.minutes) ? b : a));
  return [
    `${long.length} OD ${long.length === 1 ? 'pair takes' : 'pairs take'} longer than one period, up to ` +
      `${Math.max(...longest.minutes).toFixed(1)} minutes from node ${longest.origin} to node ${longest.destination}. ` +
      'The semi-dynamic model is meant for shorter trips; longer periods would suit it better.',
  ];
}
