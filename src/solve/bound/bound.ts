import { LinearProgram } from '../../lp/program.js';
import { loadSolver } from '../../lp/runtime.js';
import { decompose } from '../master/decomposition.js';
import type { Problem } from '../problem.js';
import { unlessStalled, type Run } from '../run.js';
import { CERTIFY, MASTER } from '../tuning.js';
import type { Multipliers } from './certificate.js';
import { ProvenMultipliers } from './multipliers.js';
import { TollCuts } from './toll-cuts.js';

const FINAL_GAP = 2e-3;
const MAX_PASSES = 25;

/**
 * Multipliers from the relaxation in which every transfer that some prices would buy is allowed, routes and travel times
 * are free within the road limits, and the grid keeps only cuts that hold at every AC solution.
 */
export async function relaxedMultipliers(problem: Problem, run: Run, isFine = false): Promise<Multipliers | undefined> {
  const { system } = problem;
  const routingLp = new LinearProgram(await loadSolver(), MASTER.highs);
  return decompose(problem, run, async (parts) => {
    const possible = system.priceRules.possible;
    parts.grid.provenOnly = true;
    parts.fleet.allow(system.times.map(() => possible));
    parts.fleet.restart(parts.preferred);
    const roads = system.case.roads.traffic ? new TollCuts(parts, routingLp) : undefined;
    const multipliers = new ProvenMultipliers(parts, roads);
    // Loosely while road cuts still come, then once more to the full precision.
    await unlessStalled(async () => {
      for (let pass = 0, gap = 0.1; pass < MAX_PASSES && run.secondsLeft > 0; pass++) {
        await parts.converge({ gap, excess: gap / 50 }, multipliers);
        if (roads?.separate()) continue;
        if (gap <= FINAL_GAP) break;
        gap = isFine ? CERTIFY.masterGap : FINAL_GAP;
      }
    }, run);
    return multipliers.best;
  }).finally(() => routingLp.dispose());
}
