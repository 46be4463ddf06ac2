import { LinearProgram, loadSolver } from '../../lp/program.js';
import { gatherBinding } from '../binding.js';
import { provenBound } from '../bound/certificate.js';
import { ProvenMultipliers } from '../bound/multipliers.js';
import { levelsOf } from '../choices.js';
import type { EmptyDay } from '../no-evs.js';
import { replay } from '../../verify/replay.js';
import type { Plan } from '../../result/types.js';
import type { Outcome, Run } from '../run.js';
import type { System } from '../../model/system.js';
import { cheapestPlan } from './cost.js';
import { finish, makeSure, verifiedPlan, wholeVehicles } from './finish.js';
import { rememberFirstPass } from './first-pass.js';
import { unlessStalled } from '../run.js';
import { MASTER_OPTIONS } from './master.js';
import { Optimiser } from './optimiser.js';
import { PriceSearch } from './price-search.js';
import { maximiseVehicles } from './search.js';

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
    const end = rememberFirstPass(optimiser.master, system, run, start === undefined);
    const found = await maximiseVehicles(optimiser, prices, run, { watcher: multipliers, end });
    const best = { ...found, ...(await unlessStalled(() => makeSure(optimiser, found), run)) };
    run.begin('cost');
    run.report(
      `operating ${wholeVehicles(best.vehicles)} EVs${leastCost && run.secondsLeft > 0 ? ' at least cost' : ''}`,
      best.vehicles,
    );
    const first = (): Promise<Plan> =>
      leastCost ? cheapestPlan(optimiser, prices, best, run) : finish(optimiser, best, true);
    let { plan, replayed } = await verifiedPlan(optimiser, best, first, empty, run);
    const started = start && start.vehicles > plan.vehicles ? replay(system.case, start) : undefined;
    if (started?.verified) [plan, replayed] = [start!, started];
    const status =
      run.secondsLeft <= 0
        ? 'time-limit'
        : best.converged && plan.vehicles >= 0.995 * best.vehicles - 1
          ? 'converged'
          : 'iteration-limit';
    const quickBound = (): number =>
      multipliers.best ? provenBound(system, optimiser.signals, multipliers.best) : Infinity;
    return { plan, replayed, binding: gatherBinding(system, best.limits), status, quickBound };
  } finally {
    lp.dispose();
  }
}
