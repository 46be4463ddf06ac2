import { quote } from '../../case/spelling.js';
import type { Case } from '../../case/types.js';
import { InputError } from '../../errors.js';
import { sensitivityRows, swingOf } from '../../view/sensitivity/rows.js';
import type { FactorMove, Sensitivity, SensitivityFactor } from '../../view/sensitivity/types.js';
import type { CapacityOutcome } from '../../view/study-types.js';
import {
  baseOutcome,
  commonOf,
  layoutOf,
  outcomeJob,
  summaryOf,
  type CapacityStudyOptions,
  type Common,
} from '../runner/common.js';
import { inShard } from '../runner/options.js';
import { failedOutcome } from '../runner/outcome.js';
import { runStudy, type Job, type Runner } from '../runner/runner.js';
import { factorsOf, tidied, type Factor } from './factors.js';

/** What `sensitivity` takes. The settings of `solve` give the case that the assumptions move from. */
export interface SensitivityOptions extends CapacityStudyOptions {
  /** The fraction by which each assumption moves down and up. A mode's share moves by as many points. Default 0.05. */
  readonly step?: number;
}

/**
 * How the hosting capacity moves when each main assumption moves down and up, one at a time. Each figure is that of a
 * verified plan.
 * @throws InputError for bad options, or InfeasibleError if the case as it is breaks a limit with no EVs.
 */
export async function sensitivity(study: Case, options: SensitivityOptions = {}): Promise<Sensitivity> {
  const { step = 0.05, ...rest } = options;
  if (!(typeof step === 'number' && step > 0 && step < 1))
    throw new InputError(`The step must be a fraction above 0 and below 1 (0.05 is 5%), not ${quote(step)}.`);
  const common = commonOf('A study of sensitivity', study, rest);
  const all = factorsOf(common.study);
  const run = async (runner: Runner): Promise<Sensitivity> => {
    const base = await baseOutcome(runner, common);
    // A shard takes whole factors, so that what it prints makes sense.
    const own = inShard(
      all.filter(({ lacks }) => !lacks),
      common.running.shard,
    );
    const factors = await movedFactors(runner, common, own, step, base);
    return {
      ...common.about,
      capacity: base.capacity,
      binding: base.binding,
      step,
      factors: factors.sort((a, b) => swingOf(b, base.capacity) - swingOf(a, base.capacity)),
      skipped: all.flatMap(({ name, lacks }) => (lacks ? { name, reason: lacks } : [])),
    };
  };
  return runStudy(
    { layout: layoutOf('sensitivity', common), run, summary: summaryOf(sensitivityRows) },
    common.running,
  );
}

async function movedFactors(
  runner: Runner,
  common: Common,
  factors: readonly Factor[],
  step: number,
  base: CapacityOutcome,
): Promise<SensitivityFactor[]> {
  const valueOf = (factor: Factor, study: Case): number => tidied(factor.valueIn(study));
  const moves = factors.flatMap((factor) =>
    [-step, step].map((by): { value: number; known?: CapacityOutcome; job?: Job<'outcome'> } => {
      const study = factor.moved(by);
      const value = valueOf(factor, study);
      // A share of 100% cannot go up.
      if (value === valueOf(factor, common.study)) return { value, known: base };
      return { value, job: { ...outcomeJob(common, study, `${factor.name} = ${value}`), onFailure: failedOutcome } };
    }),
  );
  const jobs = moves.flatMap(({ job }) => job ?? []);
  const answers = await runner.answerAll(jobs, { shard: undefined });
  const done: FactorMove[] = moves.map(({ value, known, job }) => ({
    value,
    ...(known ?? answers[jobs.indexOf(job!)]!),
  }));
  return factors.map((factor, k) => {
    const { name, label, unit } = factor;
    return { name, label, value: valueOf(factor, common.study), unit, low: done[2 * k], high: done[2 * k + 1] };
  });
}
