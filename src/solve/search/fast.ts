import type { ByChoice } from '../../model/prices.js';

import { ProvenMultipliers } from '../bound/multipliers.js';
import { finalPlan } from '../finish/policy.js';
import { decompose } from '../master/decomposition.js';
import type { FastOptions } from '../options.js';
import { replayOf, type Problem } from '../problem.js';
import type { Outcome, Run } from '../run.js';
import { SEARCH } from '../tuning.js';
import { MostVehicles } from './most-vehicles.js';

/** The `fast` method: column generation for the fleet, cuts for the grid and the roads, and a search for prices. */
export function solveFast(
  problem: Problem,
  options: FastOptions,
  run: Run,
  hints: readonly ByChoice[] = [],
): Promise<Outcome> {
  const { start, leastCost = true } = options;
  run.begin('capacity');
  run.report('finding what the grid alone hosts');
  return decompose(problem, run, async (parts) => {
    const multipliers = new ProvenMultipliers(parts);
    const best = await new MostVehicles(parts, { start, hints }).find(multipliers);
    const final = await finalPlan(parts, best, leastCost);
    const isWhole = final.plan.vehicles >= (1 - SEARCH.narrowCycle) * final.sought - 1;
    const mayBeBetter = start && !problem.layout.objective && start.vehicles > final.plan.vehicles;
    const replayed = mayBeBetter ? replayOf(problem, start) : undefined;
    return {
      limits: best.limits,
      ...final,
      ...(replayed?.verified && { plan: start!, replayed }),
      status: run.secondsLeft <= 0 ? 'time-limit' : best.converged && isWhole ? 'converged' : 'iteration-limit',
      multipliers: multipliers.best,
    };
  });
}
