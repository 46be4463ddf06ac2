import type { Plan } from '../../result/types.js';
import type { Run } from '../run.js';
import { finish, FINAL_GAP, ROUNDING, wholeVehicles } from './finish.js';
import type { Optimiser } from './optimiser.js';
import type { PriceSearch } from './price-search.js';
import { fits, loadRoads } from '../road-fit.js';
import { roadsBind, type Incumbent } from './search.js';

const MAX_PASSES = 3;

/**
 * Holds N and the prices, and chooses switches, schedules and set-points again for the least total cost. Where a road
 * limits N the switches stay: nearly any change to them would overload it.
 */
export async function cheapestPlan(
  optimiser: Optimiser,
  prices: PriceSearch,
  best: Incumbent,
  run: Run,
): Promise<Plan> {
  const { system, fleet, roads, devices } = optimiser;
  const vehicles = wholeVehicles(best.vehicles);
  if (run.secondsLeft <= 0) return finish(optimiser, best, true);
  optimiser.minimiseCost();
  const canMove = system.case.pricing !== undefined || system.case.fleet.demandFlexibility !== 0;
  if (!canMove || fleet.isFrozen || roadsBind(best.limits) || vehicles === 0) return finish(optimiser, best, false);
  prices.enforce(best.levels);
  fleet.offer(best.behaviour);
  optimiser.limitVehicles(vehicles);
  for (let pass = 0; pass < MAX_PASSES && run.secondsLeft > 0; pass++) {
    await optimiser.converge({ gap: FINAL_GAP, excess: 5 * ROUNDING });
    const state = loadRoads(system, fleet.pattern(), vehicles, 1e-8);
    if (fits(state)) {
      const plan = await finish(optimiser, { ...best, behaviour: fleet.behaviour(), sops: devices.plan().sops }, true);
      if (plan.vehicles === vehicles) return plan;
      break;
    }
    fleet.setTraffic(state.flows);
    roads.linearise(state, 5 * ROUNDING);
  }
  return finish(optimiser, best, false);
}
