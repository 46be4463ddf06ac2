import { LinearProgram, loadSolver } from '../../lp/program.js';
import { gatherBinding } from '../binding.js';
import { provenBound } from '../bound/certificate.js';
import { ProvenMultipliers } from '../bound/multipliers.js';
import { levelsOf } from '../choices.js';
import type { EmptyDay } from '../no-evs.js';
import { replayOn } from '../../verify/replay.js';
import type { Plan } from '../../result/types.js';
import type { Outcome, Run } from '../run.js';
import type { System } from '../system.js';
import { cheapestPlan } from './cost.js';
import { finish, makeSure, wholeVehicles } from './finish.js';
import { rememberFirstPass } from './first-pass.js';
import { MASTER_OPTIONS } from './master.js';
import { Optimiser } from './optimiser.js';
import { PriceSearch } from './price-search.js';
import { maximiseVehicles } from './search.js';

/** By what fractions N is cut, in turn, while its plan fails the replay. */
const SCALE_BACKS = [1e-4, 1e-3, 1e-2];

export interface FastOptions {
  /**
   * A plan for a neighbouring setting of the same case. The search starts from its prices, and if the
   * plan verifies here, the capacity is not below its own.
   */
  readonly start?: Plan;
  /** False stops at the first plan that hosts the capacity, whatever it costs. */
  readonly leastCost?: boolean;
}

/** The `fast` method: column generation for the fleet, cuts for the grid and the roads, and a search for prices. */
export async function solveFast(
  system: System,
  empty: EmptyDay,
  { start, leastCost = true }: FastOptions,
  run: Run,
): Promise<Outcome> {
  const lp = new LinearProgram(await loadSolver(), MASTER_OPTIONS);
  try {
    run.begin('capacity');
    const optimiser = new Optimiser(system, lp, empty, run);
    const { fleet, options } = optimiser;
    const prices = new PriceSearch(optimiser, start && levelsOf(system, start));
    fleet.restart({ pattern: fleet.preferred, book: options.book }, false);
    const multipliers = new ProvenMultipliers(optimiser);
    const end = rememberFirstPass(optimiser.master, system, empty, run, start === undefined);
    const found = await maximiseVehicles(optimiser, prices, run, { watcher: multipliers, end });
    const best = { ...found, ...(await makeSure(optimiser, found)) };
    run.begin('cost');
    run.report(
      `operating ${wholeVehicles(best.vehicles)} EVs${leastCost && run.secondsLeft > 0 ? ' at least cost' : ''}`,
      best.vehicles,
    );
    let plan = leastCost ? await cheapestPlan(optimiser, prices, best, run) : await finish(optimiser, best, true);
    run.begin('replay');
    let replay = replayOn(system, plan);
    for (const cut of SCALE_BACKS) {
      if (replay.verified) break;
      run.report(`scaling back: ${replay.violations[0].message}`);
      plan = await finish(optimiser, { ...best, vehicles: Math.max(0, plan.vehicles * (1 - cut) - 1) }, !leastCost);
      replay = replayOn(system, plan);
    }
    const started = start && start.vehicles > plan.vehicles ? replayOn(system, start) : undefined;
    if (started?.verified) [plan, replay] = [start!, started];
    const status = run.secondsLeft <= 0 ? 'time-limit' : best.converged ? 'converged' : 'iteration-limit';
    const quickBound = (): number =>
      multipliers.best ? provenBound(system, optimiser.signals, multipliers.best) : Infinity;
    return { plan, replay, binding: gatherBinding(system, best.limits), status, quickBound };
  } finally {
    lp.dispose();
  }
}
