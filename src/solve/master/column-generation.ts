import { THOUSAND } from '../../model/model.js';
import { MASTER } from '../tuning.js';
import type { FleetColumns } from '../columns/fleet-columns.js';
import type { Layout } from './layout.js';
import type { Column, Master } from './master.js';
import type { SopColumns } from '../columns/sop-columns.js';

/** Is told each time that the duals enter their running mean, and when that mean is the best so far. */
export interface DualWatcher {
  blend(memory: number): void;
  keep(): void;
}

interface Parts {
  readonly problem: { readonly layout: Layout };
  readonly master: Master;
  readonly fleet: FleetColumns;
  readonly sops: SopColumns;
  readonly vehicles: number;
  readonly vehiclesColumn: Column;
  readonly ceiling: number;
  readonly maximisesN: boolean;
}

/** The column generation of one search: smoothed duals, new columns, and the Lagrangian bound on the objective. */
export class ColumnGeneration {
  /** The dual prices that gave the best bound: a better guide than the last ones. */
  pricesOfBestBound?: Float64Array;
  bound: number = -Infinity;
  private readonly prices: Float64Array;
  private objective: number = 0;
  /** The master's objective in each round. */
  private past: number[] = [];

  constructor(
    private readonly parts: Parts,
    private readonly watcher?: DualWatcher,
  ) {
    this.prices = new Float64Array(parts.problem.layout.count);
  }

  restart(): void {
    this.bound = -Infinity;
    this.past = [];
  }

  /** `close` if no columns can improve the objective by more than `allowance`. */
  addColumns(allowance: number): 'close' | 'added' {
    const { prices, watcher } = this;
    const { master, fleet, sops, vehicles, ceiling, maximisesN } = this.parts;
    const thousands = Math.max(vehicles, 1) / THOUSAND;
    const [objective, dualObjective] = [
      master.objective + master.shortfall,
      master.dualObjective(this.parts.vehiclesColumn),
    ];
    if (!master.isEstimate && this.hasTailedOff(objective, allowance)) return 'close';
    const least = master.solvedBy!.leastGain;
    // An estimate's duals need no smoothing.
    const isFresh =
      master.isEstimate ||
      this.bound === -Infinity ||
      this.sizeOf(prices) > MASTER.staleSize * this.sizeOf(master.dualPrices);
    // If the smoothed duals find nothing that pays, the master's own are tried.
    for (const memory of isFresh ? [0] : [MASTER.smoothing, 0]) {
      if (objective - this.bound <= allowance) break;
      for (let k = 0; k < prices.length; k++) prices[k] = memory * prices[k] + (1 - memory) * master.dualPrices[k];
      this.objective = memory * this.objective + (1 - memory) * dualObjective;
      const columns = fleet.propose(prices, (least * allowance) / thousands);
      const points = sops.propose(prices, least * allowance);
      const rest = this.objective - points.gain;
      // The fleet's gain is for each vehicle of the best solution, whose N is its own objective unless it has a ceiling.
      // Penalties make that only nearly so, which at N = 0 would rule out every gain.
      const gain = columns.gain - prices[this.parts.problem.layout.vehicles];
      const bound = Math.max(
        rest - (ceiling / THOUSAND) * Math.max(0, gain),
        maximisesN && gain < 1 && rest < -allowance ? rest / (1 - gain) : -Infinity,
      );
      watcher?.blend(memory);
      if (bound > this.bound) {
        this.bound = bound;
        this.pricesOfBestBound = prices.slice();
        watcher?.keep();
      }
      if (columns.added + points.added > 0 && objective - this.bound > allowance) return 'added';
    }
    return 'close';
  }

  /** Each mix may keep a gain too small to be worth a column. With many, the bound lags behind a cost that has stopped falling. */
  private hasTailedOff(objective: number, allowance: number): boolean {
    const { rounds, gain, gap } = MASTER.tailingOff;
    const { past, bound, parts } = this;
    if (past.push(objective) <= rounds || past.at(-1 - rounds)! - objective >= gain * allowance) return false;
    return objective - bound <= Math.min(gap, MASTER.leastGain * parts.master.mixCount) * allowance;
  }

  private sizeOf(prices: Float64Array): number {
    const { drawMw, chargersInUse } = this.parts.problem.layout;
    let squares = 0;
    for (let k = drawMw; k < chargersInUse; k++) squares += prices[k] ** 2;
    return Math.sqrt(squares);
  }
}
