import { highest, total } from '../../lists.js';
import type { Result } from '../../result/types.js';
import { defineCase } from '../../case/define.js';
import type { Case } from '../../case/types.js';
import { InfeasibleError, SolverError } from '../../errors.js';
import type { Site } from '../invest/candidates.js';
import { chosenSizes, withSizesAsVariables } from '../invest/sizing.js';
import { resolution, type Resolver } from './resolver.js';
import type { SopSplit } from './types.js';

const ratingsOf = (result: Result): number[] => result.case.sops.map(({ mva }) => mva);

const totalMvaOf = (result: Result): number => Number(total(ratingsOf(result)).toPrecision(12));

/** The best split of the total SOP capacity of `present`, which is the case of `asItIs` with its SOPs scaled. */
export async function bestSopSplit(asItIs: Result, present: Result, resolve: Resolver): Promise<SopSplit> {
  const [totalMva, caseMva] = [totalMvaOf(present), totalMvaOf(asItIs)];
  const mayGain = present.case.sops.length > 1 && totalMva > 0 && present.binding.some(({ kind }) => kind === 'sop');
  let best = mayGain ? await resized(present, totalMva, resolve) : present;
  if (best !== present) {
    // Better prices found on the way would serve the present split too, and are no gain of the new one.
    const again = await resolve(present.case, best.plan, 'solving the present split from the best plan');
    if (again.capacity > present.capacity) present = again;
    if (best.capacity <= present.capacity + resolution(present.capacity)) best = present;
  }
  if (caseMva === 0) present = asItIs;
  return {
    totalMva,
    caseMva,
    sops: present.case.sops.map(({ id, mva }, k) => ({ id, presentMva: mva, bestMva: best.case.sops[k].mva })),
    presentCapacity: present.capacity,
    capacity: best.capacity,
    gain: Math.max(0, best.capacity - present.capacity),
    plan: best.plan,
  };
}

/** One solve with the ratings as variables, as `invest` makes it, where each MVA costs 1 and the total is the budget. */
async function resized(present: Result, totalMva: number, resolve: Resolver): Promise<Result> {
  const { sops } = present.case;
  const withRatings = (mva: readonly number[]): Case =>
    defineCase({ ...present.case, sops: sops.map((sop, k) => ({ ...sop, mva: mva[k] })) });
  const sites = sops.map(({ id, from, to }): Site => {
    return { kind: 'sop', at: from, to, elements: [id], cost: 1, fixedCost: 0, max: totalMva, hours: 0 };
  });
  const sizing = { sizes: sops.map(() => 0), free: [...sops.keys()], money: totalMva };
  const { study, constraints } = withSizesAsVariables(withRatings(sizing.sizes), sites, sizing, present.constraints);
  try {
    const sized = await resolve(study, present.plan, 'choosing the split of the SOPs', constraints);
    const start = {
      ...sized.plan,
      variables: present.plan.variables && sized.plan.variables!.slice(0, present.plan.variables.length),
    };
    const best = withRatings(rounded(chosenSizes(sites, sizing, sized), totalMva));
    return await resolve(best, start, 'solving the best split');
  } catch (error) {
    if (error instanceof InfeasibleError || error instanceof SolverError) return present;
    throw error;
  }
}

/** To about four digits of the total, which they add up to: the largest takes what the solve had no use for. */
function rounded(ratings: readonly number[], totalMva: number): number[] {
  const decimals = Math.min(12, Math.max(0, 3 - Math.floor(Math.log10(totalMva))));
  const short = ratings.map((mva) => Number(Math.max(0, mva).toFixed(decimals)));
  const largest = short.indexOf(highest(short));
  return short.with(largest, Number((short[largest] + totalMva - total(short)).toPrecision(12)));
}
