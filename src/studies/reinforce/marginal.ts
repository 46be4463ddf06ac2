import type { Result } from '../../result/types.js';
import { InfeasibleError, SolverError } from '../../errors.js';
import { leverKey, leversOf, sharedLevers } from './levers.js';
import { ALL, liftedCase, liftedConstraints, liftFor, unitOf, type Lever } from './lifts.js';
import { resolution, type Resolver } from './resolver.js';
import { describeLimit } from './rows.js';
import type { JointLift, Lift, MarginalValue, Reinforcement } from './types.js';

/** A limit that gains less than this part of its dual value has handed over to another. */
const STALLED = 0.6;
/** A limit whose dual value grows by this factor has taken over. One that was worth as much before is no partner. */
const TAKEN_OVER = 1.5;
const LARGEST_GROUP = 8;
const MOST_SEARCHES = 4;

/** Small enough to be a margin, and large enough to show in whole vehicles. */
const targetGain = (capacity: number): number => Math.max(0.01 * capacity, 20);

/** Re-solves the `maxLimits` most influential limits at a small step each, and follows up those that stall. */
export async function marginalValues(
  base: Result,
  resolve: Resolver,
  maxLimits: number,
): Promise<Pick<Reinforcement, 'limits' | 'together'>> {
  const limits: MarginalValue[] = [];
  const together: JointLift[] = [];
  let searches = 0;
  const levers = [...sharedLevers(base), ...leversOf(base)];
  const lifts = levers.map((lever) => liftFor(lever, targetGain(base.capacity)));
  const alone = await Promise.all(lifts.slice(0, maxLimits).map((lift) => solveLifted(base, [lift], resolve)));
  for (const [k, lever] of levers.entries()) {
    const [lift, lifted] = [lifts[k], alone.at(k)];
    const gain = lifted ? lifted.capacity - base.capacity : null;
    limits.push(valueOf(lever, lift, gain, resolution(base.capacity)));
    const expected = lever.dual * lift.step;
    if (!lifted || gain! >= STALLED * expected - resolution(base.capacity) || isInGroup(lift, together)) continue;
    if (isOneBus(lever)) together.push(...wholeBand(lever, limits, together));
    else if (searches++ < MOST_SEARCHES) together.push(...(await findPartners(base, lift, lifted, expected, resolve)));
  }
  return { limits: limits.sort((a, b) => b.evsPerUnit - a.evsPerUnit), together };
}

const isOneBus = ({ kind, element }: Lever): boolean => kind === 'voltage' && element !== ALL;

/** If one bus's voltage limit is loosened, the next bus reaches its own almost at once. So all are loosened together. */
function wholeBand({ limit }: Lever, limits: readonly MarginalValue[], together: readonly JointLift[]): JointLift[] {
  const { kind, element, bound, step, gain } = limits.find((value) => value.limit === limit && value.element === ALL)!;
  const lift = { kind, element, limit, bound, step };
  return gain! > 0 && !isInGroup(lift, together) ? [{ lifts: [lift], gain: gain! }] : [];
}

const isInGroup = (lift: Lift, groups: readonly JointLift[]): boolean =>
  groups.some(({ lifts }) => lifts.some((other) => leverKey(other) === leverKey(lift)));

/** What could be lifted next, with the buses taken as one. */
const candidates = (result: Result): Lever[] =>
  leversOf(result).map((lever) =>
    isOneBus(lever) ? sharedLevers(result).find(({ limit }) => limit === lever.limit)! : lever,
  );

function valueOf({ dual }: Lever, lift: Lift, gain: number | null, tolerance: number): MarginalValue {
  const { name, size } = unitOf(lift);
  // A count of whole vehicles is coarser than the dual value, so it replaces it only where the two disagree.
  const isBorneOut = gain === null || Math.abs(gain - dual * lift.step) <= tolerance;
  const value = isBorneOut ? dual : gain / lift.step;
  return { ...lift, unit: name, evsPerUnit: value * size, dualEvsPerUnit: dual * size, gain };
}

/** Nothing if the solver fails: one limit that stays unconfirmed should not cost the whole study. */
async function solveLifted(base: Result, lifts: readonly Lift[], resolve: Resolver): Promise<Result | undefined> {
  const study = liftedCase(base.case, lifts);
  const purpose = `lifting ${lifts.map(describeLimit).join(' with ')}`;
  try {
    return await resolve(study, base.plan, purpose, liftedConstraints(base, lifts));
  } catch (error) {
    // A wider road can draw so much background traffic that the next one breaks its limit.
    if (error instanceof InfeasibleError) return { ...base, capacity: 0, binding: [] };
    if (error instanceof SolverError) return undefined;
    throw error;
  }
}

/** Also lifts the limit that has taken over, and so on, until the gain is what the first one promised. */
async function findPartners(
  base: Result,
  first: Lift,
  alone: Result,
  expected: number,
  resolve: Resolver,
): Promise<JointLift[]> {
  const lifts = [first];
  const dualBefore = new Map(candidates(base).map((lever) => [leverKey(lever), lever.dual]));
  const isPartner = (lever: Lever): boolean =>
    lever.dual > TAKEN_OVER * (dualBefore.get(leverKey(lever)) ?? 0) &&
    lifts.every((lift) => leverKey(lift) !== leverKey(lever));
  let best: JointLift = { lifts: [first], gain: alone.capacity - base.capacity };
  for (let last = alone; lifts.length < LARGEST_GROUP && best.gain < STALLED * expected;) {
    const next = candidates(last).find(isPartner);
    if (!next) break;
    lifts.push(liftFor(next, expected));
    const lifted = await solveLifted(base, lifts, resolve);
    if (!lifted) break;
    last = lifted;
    const gain = last.capacity - base.capacity;
    if (gain > best.gain + resolution(base.capacity)) best = { lifts: [...lifts], gain };
  }
  return best.lifts.length > 1 ? [best] : [];
}
