import { periodAfter } from '../../model/system.js';
import type { Plan, Replay } from '../../result/types.js';
import { replay } from '../../verify/replay.js';
import { driverPlan } from '../pattern.js';
import { searchFailed } from '../problem.js';
import { fits, loadRoads } from '../road-fit.js';
import { unlessStalled } from '../run.js';
import { FINISH } from '../tuning.js';
import type { Decomposition } from './decomposition.js';
import { finish, wholeVehicles, type Candidate } from './finish.js';

/**
 * The last stage of both methods: a plan for a candidate, and its replay. While a plan stalls or fails, N is scaled
 * back a little. If that does not help the search has failed, and this throws: a much smaller N would say nothing of the case.
 */
export async function verifiedPlan(
  parts: Decomposition,
  best: Candidate,
  leastCost: boolean,
): Promise<{ plan: Plan; replayed: Replay }> {
  const { system, run, problem } = parts;
  const isThrifty = leastCost && run.secondsLeft > 0;
  run.begin('cost');
  run.report(`operating ${wholeVehicles(best.vehicles)} EVs${isThrifty ? ' at least cost' : ''}`, best.vehicles);
  let [{ vehicles }, cause] = [best, 'it does not settle'];
  for (const cut of [0, ...FINISH.scaleBacks]) {
    const fewer = cut === 0 ? best : { ...best, vehicles: Math.max(0, vehicles * (1 - cut) - 1) };
    const attempt = (): Promise<Plan> =>
      cut === 0 && isThrifty ? cheapestPlan(parts, best) : finish(parts, fewer, !isThrifty);
    const plan = await unlessStalled(attempt, run);
    if (!plan) continue;
    const replayed = await announcedReplay(parts, plan);
    if (replayed.verified) return { plan, replayed };
    run.report(`scaling back: ${(cause = replayed.violations[0].message)}`);
    ({ vehicles } = plan);
  }
  if (wholeVehicles(best.vehicles) > 1)
    throw searchFailed(
      `It came to ${wholeVehicles(best.vehicles)} EVs, but no plan near that passes the replay (${cause}).`,
    );
  const { pattern, flows } = loadRoads(system, best.behaviour.pattern, 0, 1e-10);
  const drivers = driverPlan(system, { vehicles: 0, pattern, levels: best.levels }, flows);
  const plan = { ...drivers, schedules: [], pools: [], ...problem.empty.setPoints };
  return { plan, replayed: await announcedReplay(parts, plan) };
}

async function announcedReplay({ system, run, problem }: Decomposition, plan: Plan): Promise<Replay> {
  run.begin('replay');
  run.report('replaying the plan through exact traffic equilibrium and AC power flow', plan.vehicles);
  await run.yieldToEventLoop();
  return replay(system.case, plan, problem.constraints);
}

/**
 * Holds N and the prices, and chooses switches, schedules and set-points again for the least total cost. Drivers' choices
 * stay where the roads are full: nearly any change there would overload them. Demand that may move has so much to gain
 * that it is first tried without that.
 */
async function cheapestPlan(parts: Decomposition, best: Candidate): Promise<Plan> {
  const { system, fleet, roads } = parts;
  const vehicles = wholeVehicles(best.vehicles);
  parts.minimiseCost();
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
