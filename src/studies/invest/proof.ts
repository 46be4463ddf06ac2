import { highest } from '../../lists.js';
import type { Investment } from '../../view/invest/types.js';
import { isRating, spentOn } from './build.js';
import type { Site } from './candidates.js';
import { sizingJob, type Checked, type Goal, type Setting } from './search.js';

const GAP = 0.02;
/** Each branch on steps and fixed costs is a whole solve, so beyond so many choices they are counted in proportion. */
const MOST_WHOLE_CHOICES = 32;

/**
 * One solve with all sizes as variables bounds every choice within a budget. Over scenarios the tightest are bounded, since
 * they cannot all fall short. No bound covers lines and roads, which change the physics.
 */
async function boundWithin(budget: number, { verdict }: Checked, setting: Setting): Promise<number | null> {
  const { sites, runner } = setting;
  const free = [...sites.keys()].filter(
    (k) => sites[k].max > 0 && spentOn(sites[k], sites[k].step ?? Number.MIN_VALUE) <= budget,
  );
  if (!free.every((k) => isRating(sites[k]))) return null;
  const waysOf = ({ step, max, cost, fixedCost }: Site): number =>
    step ? 1 + Math.floor((cost > 0 ? Math.min(max, (budget - fixedCost) / cost) : max) / step) : fixedCost > 0 ? 2 : 1;
  const ways = free.map((k) => waysOf(sites[k]));
  const aim = ways.reduce((a, b) => a * b, 1) <= MOST_WHOLE_CHOICES ? 'whole' : 'relaxed';
  const sizing = { sizes: sites.map(() => 0), free, money: budget, aim } as const;
  const onFailure = (): { upperBound: null } => ({ upperBound: null });
  const jobs = verdict.tightest.map((scenario) => ({
    ...sizingJob(setting, scenario, sizing),
    task: 'sizeBound' as const,
    onFailure,
  }));
  const bound = highest(
    (await runner.answerAll(jobs, { counted: 'bounds' })).map((answer) => answer!.upperBound ?? Infinity),
  );
  return bound < Infinity ? bound : null;
}

export async function proofOf(
  goal: Goal,
  best: Checked,
  setting: Setting,
): Promise<Pick<Investment, 'proven' | 'upperBound'>> {
  if (goal.target === undefined) {
    const upperBound = await boundWithin(goal.budget, best, setting);
    return { proven: upperBound !== null && upperBound <= best.capacity * (1 + GAP) + 1, upperBound };
  }
  const cheaper = best.cost > 0 ? await boundWithin(best.cost * (1 - GAP), best, setting) : -1;
  return { proven: cheaper !== null && cheaper < goal.target, upperBound: null };
}
