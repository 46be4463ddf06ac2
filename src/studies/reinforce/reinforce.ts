import { cycleOf } from '../../case/cycle.js';
import { objectiveIn } from '../../model/additions.js';
import type { Result } from '../../result/types.js';
import type { Case } from '../../case/types.js';
import { varyCase } from '../../case/vary.js';
import { InputError } from '../../errors.js';
import { collectConstraints, type Constraints } from '../../model/constraints.js';
import { buildSystem } from '../../model/system.js';
import { checkStudyOptions, type StudyOptions } from '../runner/options.js';
import { runStudy, type Runner } from '../runner/runner.js';
import { REINFORCEMENT_LAYOUT, reinforcementSummary } from './folder.js';
import { marginalValues } from './marginal.js';
import { newResolver, settled } from './resolver.js';
import { bestSopSplit } from './sop-split.js';
import type { Reinforcement, SopSplit } from './types.js';

/** What `reinforce` takes. It has no shards, because its searches choose each solve from the last. */
export interface ReinforceOptions extends Omit<StudyOptions, 'shard'> {
  /** Threads, which pay on large cases. By default the solves run one by one on the caller's thread. */
  readonly workers?: number;
  /** How many of the most influential limits to confirm, at one solve each. Default 12. */
  readonly maxLimits?: number;
  /** The total SOP capacity to split. Default: the present total. */
  readonly totalSopMva?: number;
  /** False skips the search for the best split. */
  readonly sopSplit?: boolean;
  /** For a case, as in `solve`. A result brings its own. */
  readonly constraints?: Constraints;
}

const OPTIONS = ['maxLimits', 'totalSopMva', 'sopSplit', 'constraints', 'out', 'workers', 'onProgress', 'signal'];

/** Throws the `InputError` that `reinforce` would, so that no solve is wasted. */
export function checkReinforceOptions(study: Case, options: ReinforceOptions): void {
  const { maxLimits = 0, totalSopMva } = options;
  const unknown = Object.keys(options).find((key) => !OPTIONS.includes(key));
  if (unknown) throw new InputError(`reinforce has no option "${unknown}". To change a setting, use varyCase first.`);
  checkStudyOptions(options);
  if (!(maxLimits >= 0 && Math.floor(maxLimits) === maxLimits)) {
    throw new InputError(`The number of limits to confirm must be a whole number of 0 or more, not ${maxLimits}.`);
  }
  if (totalSopMva === undefined) return;
  if (!(Number.isFinite(totalSopMva) && totalSopMva >= 0)) {
    throw new InputError(`The total SOP capacity must be a number of 0 or more, not ${totalSopMva}.`);
  }
  if (study.sops.length === 0)
    throw new InputError('This case has no SOP to split a total over: add some to sops.csv.');
}

/**
 * What to reinforce: the binding limits of a result or a case by marginal value, those that must be lifted together,
 * and the best split of the SOP capacity. Each figure is confirmed by solving again with the fast method.
 */
export async function reinforce(subject: Result | Case, options: ReinforceOptions = {}): Promise<Reinforcement> {
  if (!['plan', 'buses'].some((key) => key in Object(subject))) {
    throw new InputError('reinforce takes a result or a case. Is an await missing?');
  }
  const study = 'plan' in subject ? subject.case : subject;
  checkReinforceOptions(study, options);
  if ('plan' in subject && options.constraints)
    throw new InputError('A result brings its own constraints. To use others, give reinforce the case.');
  const { constraints, out, onProgress } = options;
  let result: Result;
  const run = async (runner: Runner): Promise<Reinforcement> => {
    // Only the saved report shows the bound.
    const question = { study, options: { constraints: asData(study, constraints), upperBound: out !== undefined } };
    result =
      'plan' in subject ? subject : await runner.answer({ task: 'solve', question, name: 'the case', onProgress });
    return reinforcementOf(result, runner, options);
  };
  const summary = (found: Reinforcement): Promise<string[]> => reinforcementSummary(found, result);
  // Its solves are few and short, and a new thread spends longer warming up than one of them takes.
  return runStudy({ layout: REINFORCEMENT_LAYOUT, workers: 0, run, summary }, options);
}

const asData = (study: Case, given?: Constraints): Constraints | undefined =>
  given && collectConstraints(buildSystem(study), given);

async function reinforcementOf(result: Result, runner: Runner, options: ReinforceOptions): Promise<Reinforcement> {
  const { maxLimits = 12, totalSopMva, sopSplit = true } = options;
  const { case: study, capacity, plan, constraints } = result;
  const chosen = objectiveIn(constraints) ?? constraints?.find(({ rates }) => rates);
  if (chosen) {
    const advice = 'To study the grid with the chosen sizes, give it result.case.';
    throw new InputError(
      `reinforce values the limits of a given grid in EVs, so it cannot take your ${chosen.name}. ${advice}`,
    );
  }
  const resolve = newResolver(runner, options, constraints);
  const base = await settled(study, plan, resolve);
  const split = async (): Promise<SopSplit | null> => {
    if (!sopSplit || study.sops.length === 0) return null;
    if (totalSopMva === undefined) return bestSopSplit(base, base, resolve);
    return bestSopSplit(base, await settled(varyCase(study, { sopMva: totalSopMva }), base.plan, resolve), resolve);
  };
  const [bestSplit, values] = await Promise.all([split(), marginalValues(base, resolve, maxLimits)]);
  return {
    caseName: study.name,
    description: study.description,
    ...cycleOf(study),
    ...(study.assumptions && { assumptions: study.assumptions }),
    capacity,
    baseline: base.capacity,
    ...values,
    sopSplit: bestSplit,
  };
}
