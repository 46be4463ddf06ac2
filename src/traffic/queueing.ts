import { LinkState } from './link-state.js';
import type { RoadNetwork } from './network.js';

/** Links on which a flow past the limit also waits in a queue, for stiffness · t₀ · (x / limit − 1)² minutes. */
export class QueueingLinks extends LinkState {
  stiffness: number = 1;

  constructor(
    private readonly roads: RoadNetwork,
    private readonly limits: Float64Array,
  ) {
    super(roads);
  }

  override price(link: number): void {
    super.price(link);
    const excess = this.flow[link] / this.limits[link] - 1;
    if (!(excess > 0)) return;
    const minutes = this.stiffness * this.roads.freeMinutes[link];
    this.cost[link] += minutes * excess ** 2;
    this.slope[link] += (2 * minutes * excess) / this.limits[link];
  }

  /** The queues' part of Beckmann's objective. */
  get waiting(): number {
    return this.flow.reduce((sum, flow, link) => {
      const excess = flow / this.limits[link] - 1;
      return excess > 0
        ? sum + (this.stiffness * this.roads.freeMinutes[link] * this.limits[link] * excess ** 3) / 3
        : sum;
    }, 0);
  }
}
