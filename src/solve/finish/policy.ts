import { objectiveIn } from '../../model/additions.js';
import type { Plan, Replay } from '../../result/types.js';

import { driverPlan } from '../pattern.js';
import { replayOf, searchFailed, unmetConstraints } from '../problem.js';
import { loadRoads } from '../road-fit.js';
import { unlessStalled, type Outcome } from '../run.js';
import { FINISH } from '../tuning.js';
import type { Decomposition } from '../master/decomposition.js';
import { exactPlan, wholeVehicles, type Candidate } from './exact-plan.js';
import { cheapestPlan } from './least-cost.js';
import { cheapestOfEqual, pursueObjective } from './objective.js';

/*
 * How both methods turn a point into a verified plan. Each step calls `exactPlan`, which lowers N until the point fits.
 *
 * 1. `fitted`: a point whose N is in doubt gets as many vehicles as fit its own exact traffic and power flow.
 * 2. `finalPlan`: the best point is operated for the user's objective, if there is one, and then at least cost.
 * 3. The plan is replayed. If it stalls or fails, N is cut by each of `FINISH.scaleBacks` in turn.
 * 4. If none of those passes, the search has failed. A much smaller N would say nothing of the case.
 */

/** The point with as many of its vehicles as fit exactly. Nothing if that stalls. */
export async function fitted<Point extends Candidate>(parts: Decomposition, point: Point): Promise<Point | undefined> {
  const plan = await unlessStalled(() => exactPlan(parts, point, true), parts.run);
  return plan && { ...point, vehicles: plan.vehicles, sops: plan.sops, behaviour: parts.fleet.behaviour() };
}

type Verified = Pick<Outcome, 'plan' | 'replayed'>;

/** From the point that hosts most. With an objective of the user's, that decides N and what binds. */
export async function finalPlan(
  parts: Decomposition,
  most: Candidate,
  leastCost: boolean,
): Promise<Verified & Pick<Outcome, 'sought' | 'objectiveMultipliers'> & Partial<Outcome>> {
  const { problem, run } = parts;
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
  return { ...verified, sought: best.vehicles, limits: best.limits, objectiveMultipliers: best.multipliers };
}

export async function verifiedPlan(parts: Decomposition, best: Candidate, leastCost: boolean): Promise<Verified> {
  const { system, run, problem } = parts;
  const seeksLeastCost = leastCost && run.secondsLeft > 0;
  run.begin('cost');
  run.report(`operating ${wholeVehicles(best.vehicles)} EVs${seeksLeastCost ? ' at least cost' : ''}`, best.vehicles);
  let [{ vehicles }, cause, isUnmet] = [best, 'it does not settle', false];
  for (const cut of [0, ...FINISH.scaleBacks]) {
    const fewer = cut === 0 ? best : { ...best, vehicles: Math.max(0, vehicles * (1 - cut) - 1) };
    const attempt = (): Promise<Plan> =>
      cut === 0 && seeksLeastCost
        ? cheapestPlan(parts, best)
        : exactPlan(parts, fewer, !seeksLeastCost && !problem.layout.objective);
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
