import type { ByChoice } from '../../model/prices.js';
import { isOnRoads } from '../../result/describe.js';

import { gatherBinding } from '../binding.js';
import { ProvenMultipliers } from '../bound/multipliers.js';
import { finalPlan, fitted } from '../finish/policy.js';
import { decompose, type Decomposition } from '../master/decomposition.js';
import type { FastOptions } from '../options.js';
import { levelsOf } from '../pattern.js';
import { replayOf, type Problem } from '../problem.js';
import type { Outcome, Run } from '../run.js';
import { FINISH, SEARCH, SPILL } from '../tuning.js';
import { PriceSearch } from './price-search.js';
import { searchSpills, type Proposal } from './spill-search.js';
import { approach, Search, solveWithoutRoads, type Found } from './search.js';

/** The `fast` method: column generation for the fleet, cuts for the grid and the roads, and a search for prices. */
export function solveFast(
  problem: Problem,
  options: FastOptions,
  run: Run,
  hints: readonly ByChoice[] = [],
): Promise<Outcome> {
  const { system } = problem;
  const { start, leastCost = true } = options;
  run.begin('capacity');
  run.report('finding what the grid alone hosts');
  return decompose(problem, run, async (parts) => {
    const prices = new PriceSearch(parts, start && levelsOf(system, start));
    const multipliers = new ProvenMultipliers(parts);
    parts.fleet.restart(parts.preferred);
    const isSolved = await solveWithoutRoads(parts, multipliers);
    const gridVehicles = parts.vehicles - parts.overshoot;
    const local = await bestPrices(parts, prices, isSolved === true, gridVehicles);
    const best = await withSpills(parts, prices, local, gridVehicles, hints);
    const final = await finalPlan(parts, best, leastCost);
    const isWhole = final.plan.vehicles >= (1 - SEARCH.narrowCycle) * final.sought - 1;
    const mayBeBetter = start && !problem.layout.objective && start.vehicles > final.plan.vehicles;
    const replayed = mayBeBetter ? replayOf(problem, start) : undefined;
    return {
      binding: gatherBinding(system, best.limits),
      ...final,
      ...(replayed?.verified && { plan: start!, replayed }),
      status: run.secondsLeft <= 0 ? 'time-limit' : best.converged && isWhole ? 'converged' : 'iteration-limit',
      multipliers: multipliers.best,
    };
  });
}

/** Two searches whose N differ by less than this factor have found the same point. */
const SAME = 1 + 10 * SEARCH.tolerance;

/** The choice of prices is combinatorial, so a search that loses much to it is repeated with other weights. */
async function bestPrices(
  parts: Decomposition,
  prices: PriceSearch,
  isSolved: boolean,
  gridVehicles: number,
): Promise<Found> {
  let best = await new Search(parts, prices).run(isSolved);
  // Unless roads alone bind, other prices may bring N nearer to what the grid hosts.
  const hoped = (): number =>
    best.limits.every(isOnRoads) ? best.mostCarried : Math.max(best.mostCarried, gridVehicles);
  while (best.vehicles < hoped() * (1 - SEARCH.restartLoss) && parts.run.secondsLeft > 0 && prices.startAgain()) {
    const other = await new Search(parts, prices).run();
    const agrees = other.vehicles < best.vehicles * SAME && best.vehicles < other.vehicles * SAME;
    if (other.vehicles > best.vehicles) best = other;
    if (agrees) break;
  }
  return best;
}

/** Where links hold N well below what the grid hosts, the search goes on from the best that each period's roads can do. */
async function withSpills(
  parts: Decomposition,
  prices: PriceSearch,
  best: Found,
  most: number,
  hints: readonly ByChoice[],
): Promise<Found> {
  const { system, run } = parts;
  let proposed: Proposal | undefined;
  for (let round = 0; round < SPILL.rounds && system.case.pricing && run.secondsLeft > 0; round++) {
    const isHeld = best.vehicles < most * (1 - SEARCH.restartLoss) && best.limits.some(({ kind }) => kind === 'road');
    const proposal =
      isHeld && best.vehicles >= 1 && (await searchSpills(system, { ...best, ...best.behaviour }, most, run, hints));
    if (!proposal) break;
    proposed = proposal;
    if (!(await approach(parts, prices, proposal, best))) break;
    const other = await new Search(parts, prices, SPILL.firstStep * SPILL.stepGrowth).run(true);
    if (other.vehicles < best.vehicles * SAME) break;
    best = other;
    if (best.vehicles > proposal.vehicles * (1 - SEARCH.restartLoss / 2)) break;
  }
  // Where the travel times never settled, N is a cautious guess, and the roads may carry more.
  // A user's row may ask for every one of them.
  const leastDoubt = parts.problem.constraints.length > 0 ? 1e-6 : Math.max(1, FINISH.gap * best.carried);
  if (best.carried - best.vehicles >= leastDoubt)
    best = (await fitted(parts, { ...best, vehicles: best.carried })) ?? best;
  if (!proposed || best.vehicles > proposed.vehicles * (1 - SEARCH.restartLoss / 2)) return best;
  // Where a link's flow is level at its limit, any step of the master overloads it, though the proposal itself may fit.
  const { pattern, levels, vehicles } = proposed;
  const other = await fitted(parts, { ...best, behaviour: { ...best.behaviour, pattern }, levels, vehicles });
  return other && other.vehicles > best.vehicles ? other : best;
}
