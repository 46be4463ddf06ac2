import { InfeasibleError } from '../../errors.js';
import { decompose } from '../master/decomposition.js';
import { levelsOf, patternOf } from '../pattern.js';
import type { Prepared } from '../prepare.js';
import type { Outcome } from '../run.js';
import { verifiedPlan } from './policy.js';

/** Operates `evs` EVs, starting from the drivers' choices and the prices of the plan that hosts most. */
export async function operate(
  { problem, run, options }: Prepared,
  most: Outcome,
  evs: number,
): Promise<Pick<Outcome, 'plan' | 'replayed'>> {
  const { system } = problem;
  const levels = levelsOf(system, most.plan) ?? system.times.map(() => system.priceRules.choose([]));
  const found =
    evs <= most.plan.vehicles &&
    (await decompose(problem, run, (parts) => {
      const behaviour = { ...parts.preferred, pattern: patternOf(system, most.plan) ?? parts.preferred.pattern };
      parts.fleet.allow(levels.map((each) => system.priceRules.bought(each)));
      parts.fleet.restart(behaviour);
      parts.sops.adopt(most.plan.sops);
      return verifiedPlan(parts, { vehicles: evs, behaviour, levels, sops: most.plan.sops }, options.leastCost ?? true);
    }));
  if (found && found.plan.vehicles === evs) return found;
  throw new InfeasibleError(`${evs} EVs do not fit: the capacity is ${most.plan.vehicles}.`, most.binding[0]);
}
