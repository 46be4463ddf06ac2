import { ELEMENT_WORDING, LIMIT_WORDING } from '../../result/describe.js';
import { formatNumber } from '../../view/text.js';
import { leverKey } from './levers.js';
import { ALL } from './lifts.js';
import type { JointLift, Lift, Reinforcement, SopSplit } from './types.js';

/** Such as "Line 2-4 current limit". */
export function describeLimit({ kind, element, limit }: Lift): string {
  if (limit === 'ttiMax') return 'TTI limit';
  if (limit === 'ttiAllowance') return 'TTI allowance';
  if (limit === 'capacity') return `Road ${element} capacity`;
  const words = LIMIT_WORDING[limit];
  if (element === ALL) return `All buses' ${words.limit}`;
  return `${ELEMENT_WORDING[kind as Exclude<typeof kind, 'tti'>]} ${element} ${limit === 'chargers' ? limit : words.limit}`;
}

export function describeJointLift({ lifts, gain }: JointLift): string {
  const steps = lifts.map((lift) => {
    const unit = lift.limit === 'capacity' ? 'vehicles an hour' : LIMIT_WORDING[lift.limit].unit;
    return `${describeLimit(lift)} by ${lift.step} ${unit}`.trim();
  });
  return `${steps.join('; ')}: ${formatNumber(gain)} more EVs`;
}

/** The ranked limits of a reinforcement study, one object a row, for `show` or `tables.from`. */
export function reinforcementRows(found: Reinforcement): Record<string, string | number | null>[] {
  const { limits, together } = found;
  return limits.map((value) => {
    const covers = (lift: Lift): boolean =>
      [ALL, value.element].some((element) => leverKey({ ...value, element }) === leverKey(lift));
    const group = together.find(({ lifts }) => lifts.some(covers));
    const partners = group?.lifts.filter((lift) => leverKey(lift) !== leverKey(value));
    return {
      limit: describeLimit(value),
      present: value.bound,
      evs_per_unit: value.evsPerUnit,
      unit: value.unit,
      step: value.gain === null ? null : value.step,
      gain_evs: value.gain,
      lift_with: partners?.map(describeLimit).join('; ') || null,
    };
  });
}

export function splitRows({ sopSplit }: Reinforcement): Record<string, string | number>[] {
  return (sopSplit?.sops ?? []).map((sop) => ({ sop: sop.id, present_mva: sop.presentMva, best_mva: sop.bestMva }));
}

export function describeSplit({ totalMva, capacity, gain }: SopSplit): string {
  const outcome = gain > 0 ? `${formatNumber(gain)} more than the present one` : 'and the present one is as good';
  return `The best split of ${formatNumber(totalMva)} MVA of SOPs hosts ${formatNumber(capacity)} EVs a day, ${outcome}`;
}
