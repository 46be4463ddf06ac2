import type { Settings } from '../case/types.js';
import { SolverError } from '../errors.js';
import { isOnRoads } from '../result/describe.js';
import { relaxedBound } from './bound/bound.js';
import type { EmptyDay } from './no-evs.js';
import { replay } from '../verify/replay.js';
import type { Operation, Result } from '../result/types.js';
import type { Outcome, Run } from './run.js';
import type { System } from '../model/system.js';

export interface Completion {
  readonly method: Result['method'];
  readonly settings: Settings;
  /** False leaves `upperBound` null. */
  readonly upperBound?: boolean;
  readonly empty: EmptyDay;
}

/** Replays a method's plan and makes the result. A plan that fails the replay is never reported. */
export async function completeResult(
  system: System,
  outcome: Outcome,
  completion: Completion,
  run: Run,
): Promise<Result> {
  const { plan, replayed, status, binding, gaps, history } = outcome;
  run.begin('replay');
  run.report('replaying the plan through exact traffic equilibrium and AC power flow', plan.vehicles);
  await run.breathe();
  const { verified, violations, operation, costs, indices } = replayed ?? replay(system.case, plan);
  if (!verified) {
    const first = violations.slice(0, 3).map(({ message }) => message);
    throw new SolverError(`The plan for ${plan.vehicles} EVs failed its replay: ${first.join('; ')}.`);
  }
  const upperBound = completion.upperBound === false ? null : await boundOf(system, outcome, run, completion.empty);
  return {
    capacity: plan.vehicles,
    upperBound,
    verified,
    method: completion.method,
    status,
    binding,
    ...(gaps && { gaps, history }),
    costs,
    indices,
    warnings: longTripWarnings(system, operation),
    seconds: run.seconds,
    settings: completion.settings,
    plan,
    operation,
    case: system.case,
  };
}

/** A quick bound within this fraction of the capacity is not worth a solve of its own, which adds little but roads. */
const CLOSE_BOUND = { roadsBind: 0.05, otherwise: 0.1 };

async function boundOf(system: System, outcome: Outcome, run: Run, empty: EmptyDay): Promise<number | null> {
  const capacity = outcome.plan.vehicles;
  const close = CLOSE_BOUND[outcome.binding.some(isOnRoads) ? 'roadsBind' : 'otherwise'];
  run.begin('bound');
  run.report('bounding the capacity from above', capacity);
  let bound = outcome.quickBound?.() ?? Infinity;
  if (bound > capacity * (1 + close) && run.secondsLeft > 0)
    bound = Math.min(bound, await relaxedBound(system, run, empty));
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
