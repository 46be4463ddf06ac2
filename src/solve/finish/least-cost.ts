import { periodAfter } from '../../case/cycle.js';
import { allowsTransfers } from '../../model/prices.js';
import type { Plan } from '../../result/types.js';
import { minimiseCost } from '../master/aims.js';
import type { Decomposition } from '../master/decomposition.js';
import { fits, loadRoads } from '../road-fit.js';
import { FINISH } from '../tuning.js';
import { exactPlan, wholeVehicles, type Candidate } from './exact-plan.js';

/**
 * Holds N and the prices, and chooses transfers, schedules and set-points again for the least total cost. Drivers' choices
 * stay where the roads are full: nearly any change there would overload them. Demand that may move has so much to gain
 * that it is first tried without that.
 */
export async function cheapestPlan(parts: Decomposition, best: Candidate): Promise<Plan> {
  const { system, fleet, roads } = parts;
  const vehicles = wholeVehicles(best.vehicles);
  minimiseCost(parts);
  if (parts.estimator.isDense) parts.sops.adopt(best.sops);
  const isFlexible = system.case.fleet.demandFlexibility !== 0;
  if (!(allowsTransfers(system.case) || isFlexible) || vehicles === 0) return exactPlan(parts, best, false);
  const { levels, flows } = loadRoads(system, best.behaviour.pattern, vehicles, 1e-5);
  const { maxLevel, emptyLevels } = system.roadLimits;
  const isFull = levels.map((byLimit, t) =>
    byLimit.some((level, k) => level - emptyLevels[t][k] > FINISH.fullRoads * (maxLevel[t][k] - emptyLevels[t][k])),
  );
  fleet.allow(best.levels.map((each) => system.priceRules.bought(each)));
  const mustHold = isFull.includes(true);
  if (!mustHold || isFlexible) {
    if (fleet.isHeld) fleet.restart(best.behaviour);
    else fleet.offer(best.behaviour);
    const plan = await withNewChoices(parts, best);
    if (plan || !mustHold) return plan ?? exactPlan(parts, best, false);
  }
  const feeding = Array.from({ length: 1 + FINISH.feedingPeriods }, (_, later) => later);
  roads.clear();
  fleet.setTraffic(flows);
  fleet.restart(best.behaviour, (period) =>
    feeding.some((later) => isFull[periodAfter(system.periods, period, later)]) ? 0 : Infinity,
  );
  return (await withNewChoices(parts, best)) ?? exactPlan(parts, best, false);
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
      const plan = await exactPlan(parts, { ...best, behaviour: fleet.behaviour(), sops: sops.plan() }, true);
      return plan.vehicles === vehicles ? plan : undefined;
    }
    fleet.setTraffic(state.flows);
    roads.linearise(state, 5 * FINISH.rounding);
  }
  return undefined;
}
