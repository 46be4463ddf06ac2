import { TOLERANCE } from '../../verify/findings.js';
import type { DualWatcher } from '../master/column-generation.js';
import type { Decomposition } from '../master/decomposition.js';
import type { Multipliers } from './certificate.js';
import type { TollCuts } from './toll-cuts.js';

/** Follows the master's smoothed duals, leaving out each row that is not proven for every AC solution. */
export class ProvenMultipliers implements DualWatcher {
  best?: Multipliers;
  private smoothed?: Multipliers;

  constructor(
    private readonly parts: Decomposition,
    private readonly tollCuts?: TollCuts,
  ) {}

  blend(memory: number): void {
    const [last, now] = [this.smoothed, this.current()];
    if (last) {
      for (const name of ['prices', 'tolls'] as const) {
        for (let k = 0; k < now[name].length; k++) now[name][k] += memory * (last[name][k] - now[name][k]);
      }
    }
    this.smoothed = { ...now, budget: now.budget + (last ? memory * (last.budget - now.budget) : 0) };
  }

  keep(): void {
    this.best = this.smoothed;
  }

  /** Limits are loosened by the replay's tolerance, so that the bound holds for whatever verifies. */
  private current(): Multipliers {
    const { grid, constraints, modelRows, problem } = this.parts;
    const prices = new Float64Array(problem.layout.count);
    let budget = 0;
    const cuts = [...grid.live.map((cut) => ({ cut, dual: cut.row.dual })), ...constraints.duals]
      .filter(({ cut }) => cut.tangent.isLowerBound)
      .map(({ cut, dual }) => ({ ...cut.row, dual }));
    for (const rows of [cuts, modelRows.live]) {
      for (const { terms, dual, lower, upper } of rows) {
        const bound = dual < 0 ? upper : lower;
        if (dual === 0 || !Number.isFinite(bound)) continue;
        for (let k = 0; k < terms.indices.length; k++) prices[terms.indices[k]] -= dual * terms.values[k];
        budget += -dual * bound + (rows === cuts ? 0 : TOLERANCE * Math.abs(dual * bound));
      }
    }
    budget -= TOLERANCE * prices[problem.layout.excess];
    return { prices, budget, tolls: this.tollCuts?.tolls() ?? new Float64Array(0) };
  }
}
