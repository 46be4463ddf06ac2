import { LinearProgram, loadSolver } from '../../lp/program.js';
import { MASTER_OPTIONS } from '../fast/master.js';
import { Optimiser } from '../fast/optimiser.js';
import { PriceSearch } from '../fast/price-search.js';
import type { EmptyDay } from '../no-evs.js';
import type { Run } from '../run.js';
import type { System } from '../../model/system.js';
import { provenBound } from './certificate.js';
import { ProvenMultipliers } from './multipliers.js';
import { TollCuts } from './toll-cuts.js';

const FINAL_GAP = 2e-3;
const MAX_PASSES = 25;

/**
 * An upper bound on N from the relaxation in which every switch that some prices would buy is allowed, routes and travel
 * times are free within the road limits, and the grid keeps only cuts that hold at every AC solution.
 */
export async function relaxedBound(system: System, run: Run, empty: EmptyDay): Promise<number> {
  const solver = await loadSolver();
  const [lp, routingLp] = [0, 1].map(() => new LinearProgram(solver, MASTER_OPTIONS));
  try {
    const optimiser = new Optimiser(system, lp, empty, run);
    optimiser.grid.provenOnly = true;
    new PriceSearch(optimiser);
    optimiser.fleet.restart({ pattern: optimiser.fleet.preferred, book: optimiser.options.book }, false);
    const roads = system.case.roads.traffic ? new TollCuts(optimiser, routingLp) : undefined;
    const multipliers = new ProvenMultipliers(optimiser, roads);
    // Loosely while road cuts still come, then once more to the full precision.
    for (let pass = 0, gap = 0.1; pass < MAX_PASSES && run.secondsLeft > 0; pass++) {
      await optimiser.converge({ gap, excess: gap / 50 }, multipliers);
      if (roads?.separate()) continue;
      if (gap === FINAL_GAP) break;
      gap = FINAL_GAP;
    }
    return multipliers.best ? provenBound(system, optimiser.signals, multipliers.best) : Infinity;
  } finally {
    lp.dispose();
    routingLp.dispose();
  }
}
