import { objectiveIn } from '../../model/additions.js';
import { periodAfter } from '../../model/system.js';
import type { Plan, Replay } from '../../result/types.js';

import { gatherBinding } from '../binding.js';
import { driverPlan } from '../pattern.js';
import { replayOf, searchFailed, unmetConstraints } from '../problem.js';
import { fits, loadRoads } from '../road-fit.js';
import { unlessStalled, type Outcome } from '../run.js';
import { FINISH } from '../tuning.js';
import { minimiseCost } from './aims.js';
import type { Decomposition } from './decomposition.js';
import { finish, wholeVehicles, type Candidate } from './finish.js';
import { cheapestOfEqual, pursueObjective } from './objective.js';

type Verified = Pick<Outcome, 'plan' | 'replayed'>;

/**
 * The last stage of both methods: from the point that hosts most to a plan that has passed the replay. With an objective
 * of the user's, that decides N, the plan and what binds.
 */
export async function finalPlan(
  parts: Decomposition,
  most: Candidate,
  leastCost: boolean,
): Promise<Verified & Pick<Outcome, 'sought' | 'objectiveMultipliers'> & Partial<Outcome>> {
  const { system, problem, run } = parts;
  const own = problem.layout.objective;
  if (!own) return { ...(await verifiedPlan(parts, most, leastCost)), sought: most.vehicles };
  const best = await pursueObjective(parts, own, most);
  let verified = await verifiedPlan(parts, best, false);
  // An objective that counts the cost leaves nothing to choose by cost.
  const countsCost = objectiveIn(problem.constraints)!.terms.some(({ variable }) => variable === 'cost');
  if (leastCost && !countsCost && run.secondsLeft > 0) {
    const { vehicles } = verified.plan;
    const plan = await unlessStalled(() => cheapestOfEqual(parts, own, { ...best, vehicles }), run);
    const replayed = plan?.vehicles === vehicles ? await announcedReplay(parts, plan) : undefined;
    if (replayed?.verified) verified = { plan: plan!, replayed };
  }
  const binding = gatherBinding(system, best.limits);
  return { ...verified, sought: best.vehicles, binding, objectiveMultipliers: best.multipliers };
}

/**
 * While a plan stalls or fails, N is scaled back a little. If that does not help the search has failed, and this throws:
 * a much smaller N would say nothing of the case.
 */
async function verifiedPlan(parts: Decomposition, best: Candidate, leastCost: boolean): Promise<Verified> {
  const { system, run, problem } = parts;
  const isThrifty = leastCost && run.secondsLeft > 0;
  run.begin('cost');
  run.report(`operating ${wholeVehicles(best.vehicles)} EVs${isThrifty ? ' at least cost' : ''}`, best.vehicles);
  let [{ vehicles }, cause, isUnmet] = [best, 'it does not settle', false];
  for (const cut of [0, ...FINISH.scaleBacks]) {
    const fewer = cut === 0 ? best : { ...best, vehicles: Math.max(0, vehicles * (1 - cut) - 1) };
    const attempt = (): Promise<Plan> =>
      cut === 0 && isThrifty
        ? cheapestPlan(parts, best)
        : finish(parts, fewer, !isThrifty && !problem.layout.objective);
    const plan = await unlessStalled(attempt, run);
    if (!plan) continue;
    const replayed = await announcedReplay(parts, plan);
    if (replayed.verified) return { plan, replayed };
    run.report(`scaling back: ${(cause = replayed.violations[0].message)}`);
    isUnmet = replayed.violations.some(({ kind }) => kind === 'constraint');
    ({ vehicles } = plan);
  }
  if (isUnmet) throw unmetConstraints(problem.constraints, false);
  if (wholeVehicles(best.vehicles) > 1)
    throw searchFailed(
      `It came to ${wholeVehicles(best.vehicles)} EVs, but no plan near that passes the replay (${cause}).`,
    );
  const { pattern, flows } = loadRoads(system, best.behaviour.pattern, 0, 1e-10);
  const drivers = driverPlan(system, { vehicles: 0, pattern, levels: best.levels }, flows);
  const plan = { ...drivers, schedules: [], pools: [], ...problem.empty.setPoints };
  return { plan, replayed: await announcedReplay(parts, plan) };
}

async function announcedReplay({ run, problem }: Decomposition, plan: Plan): Promise<Replay> {
  run.begin('replay');
  run.report('replaying the plan through exact traffic equilibrium and AC power flow', plan.vehicles);
  await run.yieldToEventLoop();
  return replayOf(problem, plan);
}

/**
 * Holds N and the prices, and chooses switches, schedules and set-points again for the least total cost. Drivers' choices
 * stay where the roads are full: nearly any change there would overload them. Demand that may move has so much to gain
 * that it is first tried without that.
 */
async function cheapestPlan(parts: Decomposition, best: Candidate): Promise<Plan> {
  const { system, fleet, roads } = parts;
  const vehicles = wholeVehicles(best.vehicles);
  minimiseCost(parts);
  const isFlexible = system.case.fleet.demandFlexibility !== 0;
  if (!(system.case.pricing || isFlexible) || vehicles === 0) return finish(parts, best, false);
  const { levels, flows } = loadRoads(system, best.behaviour.pattern, vehicles, 1e-5);
  const { maxLevel, emptyLevels } = system.roadLimits;
  const isFull = levels.map((byLimit, t) =>
    byLimit.some((level, k) => level - emptyLevels[t][k] > FINISH.fullRoads * (maxLevel[t][k] - emptyLevels[t][k])),
  );
  fleet.allow(best.levels.map((each) => system.priceRules.bought(each)));
  const mustHold = fleet.isFrozen || isFull.includes(true);
  if (!mustHold || (isFlexible && !fleet.isFrozen)) {
    fleet.offer(best.behaviour);
    const plan = await withNewChoices(parts, best);
    if (plan || !mustHold) return plan ?? finish(parts, best, false);
  }
  const feeding = Array.from({ length: 1 + FINISH.feedingPeriods }, (_, later) => later);
  roads.clear();
  fleet.setTraffic(flows);
  fleet.restart(best.behaviour, (period) => feeding.some((later) => isFull[periodAfter(system, period, later)]));
  return (await withNewChoices(parts, best)) ?? finish(parts, best, false);
}

/** Nothing if the cheaper choices do not carry as many vehicles, or if time runs out. */
async function withNewChoices(parts: Decomposition, best: Candidate): Promise<Plan | undefined> {
  const { system, fleet, roads, sops, run } = parts;
  const vehicles = wholeVehicles(best.vehicles);
  parts.limitVehicles(vehicles);
  for (let pass = 0; pass < FINISH.costPasses && run.secondsLeft > 0 && !fleet.isFrozen; pass++) {
    await parts.converge({ gap: FINISH.gap, excess: 5 * FINISH.rounding, mayAbandon: true });
    if (run.secondsLeft <= 0) break;
    const state = loadRoads(system, fleet.pattern(), vehicles, 1e-8);
    if (fits(state)) {
      const plan = await finish(parts, { ...best, behaviour: fleet.behaviour(), sops: sops.plan() }, true);
      return plan.vehicles === vehicles ? plan : undefined;
    }
    fleet.setTraffic(state.flows);
    roads.linearise(state, 5 * FINISH.rounding);
  }
  return undefined;
}
