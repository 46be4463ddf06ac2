import { warningsOf } from '../case/warnings.js';
import { SolverError } from '../errors.js';
import type { System } from '../model/system.js';
import { isOnRoads } from '../result/describe.js';
import type { Operation, Result } from '../result/types.js';
import { relaxedMultipliers } from './bound/bound.js';
import { provenBound, type Multipliers } from './bound/certificate.js';
import type { Prepared } from './prepare.js';
import { unmetConstraints } from './problem.js';
import type { Outcome } from './run.js';

/** Makes the result of a method's outcome. A plan that has failed the replay is never reported. */
export async function completeResult(prepared: Prepared, outcome: Outcome): Promise<Result> {
  const { problem, run, options, settings } = prepared;
  const { system, constraints } = problem;
  const { plan, replayed, status, binding, gaps, history } = outcome;
  const { verified, violations, operation, costs, indices } = replayed;
  run.begin('replay');
  run.report('replaying the plan through exact traffic equilibrium and AC power flow', plan.vehicles);
  await run.breathe();
  if (violations.some(({ kind }) => kind === 'constraint')) throw unmetConstraints(constraints, false);
  if (!verified) {
    const first = violations.slice(0, 3).map(({ message }) => message);
    throw new SolverError(`The plan for ${plan.vehicles} EVs failed its replay: ${first.join('; ')}.`);
  }
  const upperBound = options.upperBound === false ? null : await boundOf(prepared, outcome);
  return {
    capacity: plan.vehicles,
    upperBound,
    verified,
    method: options.method ?? 'fast',
    status,
    binding,
    ...(gaps && { gaps, history }),
    costs,
    indices,
    warnings: [...warningsOf(system.case), ...longTripWarnings(system, operation)],
    seconds: run.seconds,
    settings,
    ...(constraints.length > 0 && { constraints }),
    plan,
    operation,
    case: system.case,
  };
}

/** A quick bound within this fraction of the capacity is not worth a solve of its own, which adds little but roads. */
const CLOSE_BOUND = { roadsBind: 0.05, otherwise: 0.1 };

async function boundOf({ problem, run }: Prepared, outcome: Outcome): Promise<number | null> {
  const capacity = outcome.plan.vehicles;
  const close = CLOSE_BOUND[outcome.binding.some(isOnRoads) ? 'roadsBind' : 'otherwise'];
  run.begin('bound');
  run.report('bounding the capacity from above', capacity);
  const boundBy = (multipliers?: Multipliers): number => (multipliers ? provenBound(problem, multipliers) : Infinity);
  let bound = boundBy(outcome.multipliers);
  if (bound > capacity * (1 + close) && run.secondsLeft > 0)
    bound = Math.min(bound, boundBy(await relaxedMultipliers(problem, run)));
  return bound < Infinity ? Math.floor(bound) : null;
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
