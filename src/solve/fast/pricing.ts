import type { Optimiser } from './optimiser.js';
import { VEHICLES_PER_UNIT } from './signals.js';

/** Columns are priced at a running mean of the duals, which swing from round to round. */
const SMOOTHING = 0.6;
/** After a shock the duals fall fast, and a mean that is this much larger than they are is only in the way. */
const STALE_SIZE = 1.5;
/** A column must gain this part of the allowed gap to be worth the pivots that it causes. */
const LEAST_GAIN = 0.01;

/** Is told each time that the duals enter the smoothed prices, and when those are the best so far. */
export interface PriceWatcher {
  blend(memory: number): void;
  keep(): void;
}

/** The column generation of one search: smoothed prices, new columns, and the Lagrangian bound on the objective. */
export class Pricing {
  /** The prices that gave the best bound: a better guide than the last duals. */
  steadiest?: Float64Array;
  private readonly prices: Float64Array;
  private objective: number = 0;
  private bound: number = -Infinity;

  constructor(
    private readonly optimiser: Optimiser,
    private readonly watcher?: PriceWatcher,
  ) {
    this.prices = new Float64Array(optimiser.signals.count);
  }

  restart(): void {
    this.bound = -Infinity;
  }

  /** `close` if no columns can improve the objective by more than `allowance`. */
  addColumns(allowance: number): 'close' | 'added' {
    const { prices, watcher } = this;
    const { master, fleet, devices, vehicles, ceiling, maximisesN } = this.optimiser;
    const thousands = Math.max(vehicles, 1) / VEHICLES_PER_UNIT;
    const isFresh = this.bound === -Infinity || this.sizeOf(prices) > STALE_SIZE * this.sizeOf(master.prices);
    // If the smoothed prices find nothing that pays, the duals themselves have the last word.
    for (const memory of isFresh ? [0] : [SMOOTHING, 0]) {
      if (master.objective - this.bound <= allowance) break;
      for (let k = 0; k < prices.length; k++) prices[k] = memory * prices[k] + (1 - memory) * master.prices[k];
      this.objective = memory * this.objective + (1 - memory) * master.objective;
      const plans = fleet.propose(prices, (LEAST_GAIN * allowance) / thousands);
      const points = devices.propose(prices, LEAST_GAIN * allowance);
      const rest = this.objective - points.gain;
      // The plans' gain is for each vehicle of the best solution, whose N is its own objective unless it has a ceiling.
      const bound = Math.max(
        rest - (ceiling / VEHICLES_PER_UNIT) * plans.gain,
        maximisesN && plans.gain < 1 ? rest / (1 - plans.gain) : -Infinity,
      );
      watcher?.blend(memory);
      if (bound > this.bound) {
        this.bound = bound;
        this.steadiest = prices.slice();
        watcher?.keep();
      }
      if (plans.added + points.added > 0 && master.objective - this.bound > allowance) return 'added';
    }
    return 'close';
  }

  private sizeOf(prices: Float64Array): number {
    const { drawMw, chargersInUse } = this.optimiser.signals;
    let squares = 0;
    for (let k = drawMw; k < chargersInUse; k++) squares += prices[k] ** 2;
    return Math.sqrt(squares);
  }
}
