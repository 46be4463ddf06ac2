import type { Optimiser } from '../fast/optimiser.js';
import type { PriceWatcher } from '../fast/pricing.js';
import { TOLERANCE } from '../../verify/findings.js';
import type { TollCuts } from './toll-cuts.js';

/** Multipliers of limits that every feasible plan keeps. Together they say: prices · signals + tolls · flows ≤ budget. */
export interface Multipliers {
  readonly prices: Float64Array;
  /** By period and link, for a thousand vehicles an hour. Empty without road limits. */
  readonly tolls: Float64Array;
  /** Without the tolls' part. */
  readonly budget: number;
}

/** Follows the optimiser's smoothed duals, leaving out each row that is not proven for every AC solution. */
export class ProvenMultipliers implements PriceWatcher {
  best?: Multipliers;
  private smoothed?: Multipliers;

  constructor(
    private readonly optimiser: Optimiser,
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
    const { grid, stations, signals } = this.optimiser;
    const prices = new Float64Array(signals.count);
    let budget = 0;
    const proven = grid.live.filter(({ tangent }) => tangent.isLowerBound).map(({ row }) => row);
    const stationRows = stations.rows;
    for (const { terms, dual, lower, upper } of [...proven, ...stationRows]) {
      const multiplier = lower === upper ? -dual : Math.max(0, -dual);
      if (multiplier === 0) continue;
      for (let k = 0; k < terms.indices.length; k++) prices[terms.indices[k]] += multiplier * terms.values[k];
      budget += multiplier * upper;
    }
    for (const { dual, upper } of stationRows) budget += TOLERANCE * Math.abs(dual * upper);
    budget -= TOLERANCE * prices[signals.excess];
    return { prices, budget, tolls: this.tollCuts?.tolls() ?? new Float64Array(0) };
  }
}
