import { LinearProgram, loadSolver } from '../../lp/program.js';
import { gatherBinding } from '../binding.js';
import type { EmptyDay } from '../no-evs.js';
import { PriceRules } from '../prices.js';
import type { Outcome, Run } from '../run.js';
import type { System } from '../system.js';
import { finish, wholeVehicles } from './finish.js';
import { Optimiser } from './optimiser.js';
import { pricesFor } from './price-search.js';
import { settle } from './settle.js';

const E = (name: string, value: number): number => Number(process.env[name] ?? value);

export async function solveFast(system: System, empty: EmptyDay, run: Run): Promise<Outcome> {
  const lp = new LinearProgram(await loadSolver(), { presolve: 'off', ...JSON.parse(process.env.HO ?? '{}') });
  try {
    const optimiser = new Optimiser(system, lp, empty, run);
    const { fleet } = optimiser;
    const rules = new PriceRules(system);
    run.begin('capacity');
    const possible = rules.possible();
    fleet.allow(
      system.evPattern.map(() => possible),
      optimiser.steadyPrices,
    );
    fleet.restart(fleet.unmanaged, false);
    let best = await settle(optimiser, run, system.case.pricing ? E('T1', 2e-3) : 2e-4, 1e-2);
    run.begin('prices');
    let levels = pricesFor(system, rules, best.behaviour.pattern, fleet.optionCosts(optimiser.steadyPrices));
    if (system.case.pricing) {
      const relaxed = best.vehicles;
      for (let round = 0, last = 0; round < E('PRR', 6); round++) {
        fleet.allow(
          levels.map((level) => rules.bought(level)),
          optimiser.steadyPrices,
        );
        await optimiser.converge({ gap: E('T2', 1e-3), excess: 2e-5 });
        if (process.env.DBP)
          console.error(' prices', round, optimiser.vehicles.toFixed(1), performance.now().toFixed(0));
        if (optimiser.vehicles < last * (1 + 3e-4) || optimiser.vehicles > relaxed) break;
        last = optimiser.vehicles;
        levels = pricesFor(system, rules, fleet.pattern(), fleet.optionCosts(optimiser.steadyPrices));
      }
      fleet.allow(
        levels.map((level) => rules.bought(level)),
        optimiser.steadyPrices,
      );
      best = await settle(optimiser, run, E('T3', 2e-4), 1e-3);
    }
    run.begin('cost');
    optimiser.minimiseCost();
    const plan = await finish(optimiser, best, levels, wholeVehicles(best.vehicles), 2e-4);
    return {
      plan,
      binding: gatherBinding(system, best.limits),
      status: best.converged ? 'converged' : 'iteration-limit',
    };
  } finally {
    lp.dispose();
  }
}
