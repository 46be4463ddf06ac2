import { perCycle } from '../../case/cycle.js';
import { ELEMENT_WORDING, LIMIT_WORDING } from '../../result/describe.js';
import { formatNumber } from '../../view/text.js';
import { leverKey } from './levers.js';
import { ALL } from './lifts.js';
import type { JointLift, Lift, Reinforcement } from './types.js';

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
  const isScaled = sopSplit && sopSplit.caseMva > 0 && sopSplit.caseMva !== sopSplit.totalMva;
  return (sopSplit?.sops ?? []).map(({ id, presentMva, bestMva }) => ({
    sop: id,
    [isScaled ? 'scaled_mva' : 'present_mva']: presentMva,
    best_mva: bestMva,
  }));
}

/** Empty if there is no split. */
export function describeSplit(found: Reinforcement): string {
  if (!found.sopSplit) return '';
  const { totalMva, caseMva, capacity, gain } = found.sopSplit;
  const hosts = `The best split of ${formatNumber(totalMva)} MVA of SOPs hosts ${formatNumber(capacity)} EVs ${perCycle(found)}`;
  if (totalMva === caseMva)
    return `${hosts}, ${gain > 0 ? `${formatNumber(gain)} more than the present one` : 'and the present one is as good'}`;
  const change = capacity - found.baseline;
  const againstCase =
    change === 0 ? 'as many as' : `${formatNumber(Math.abs(change))} ${change > 0 ? 'more' : 'fewer'} than`;
  const againstScaled =
    caseMva > 0 && gain > 0 ? `, and ${formatNumber(gain)} more than its split scaled to that total` : '';
  return `${hosts}, ${againstCase} the case as it is, with ${formatNumber(caseMva)} MVA${againstScaled}`;
}
