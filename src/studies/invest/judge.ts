import { InputError } from '../../errors.js';
import { outcomeJob, type Common } from '../runner/common.js';
import type { Runner } from '../runner/runner.js';
import type { Scenario } from '../scenarios/make.js';
import { solveScenarios } from '../scenarios/scenarios.js';
import type { Verdict } from './search.js';

/** The capacity of a case, as `solve` finds it. */
export async function judgeDay(runner: Runner, common: Common, day: Scenario): Promise<Verdict> {
  const { capacity, status, ...outcome } = await runner.answer(outcomeJob(common, common.study, 'the reinforced case'));
  if (capacity === null) throw new InputError(outcome.reason!);
  const warnings = status.endsWith('-limit')
    ? ['The solve of the reinforced case stopped early. Its plan is verified, but a better one may exist.']
    : [];
  return { ...outcome, capacity: outcome.broken ? -1 : capacity, tightest: [day], warnings };
}

/** The capacity of a case at a confidence, as `scenarios` finds it. `variant` tells its saved answers from another case's. */
export async function judgeScenarios(
  runner: Runner,
  common: Common,
  all: readonly Scenario[],
  confidence: number,
  variant: unknown,
): Promise<Verdict> {
  const { capacity, solved, warnings } = await solveScenarios(runner, common, all, confidence, variant);
  const rank = ({ capacity, broken }: (typeof solved)[number]): number => (broken ? -1 : (capacity ?? -2));
  let spare = 1 - confidence + 1e-9;
  const tightest = [...solved.keys()]
    .sort((a, b) => rank(solved[a]) - rank(solved[b]))
    .filter((j) => (spare -= all[j].weight) + all[j].weight >= 0);
  const { binding, broken, reason } = solved[tightest.at(-1)!];
  const unsolved = solved.filter((each) => each.capacity === null);
  const caveat = `${unsolved.length} of the scenarios could not be solved, and count as not hosting. ${unsolved[0]?.name}: ${unsolved[0]?.reason}`;
  return {
    capacity: broken ? -1 : (capacity ?? -1),
    ...{ binding, broken, reason },
    tightest: tightest.map((j) => all[j]),
    warnings: [...warnings, ...(unsolved.length > 0 ? [caveat] : [])],
  };
}
