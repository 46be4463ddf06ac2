import type { RoadNetwork } from './network.js';

/** The flow on every link, with the cost and its derivative at that flow. */
export class LinkState {
  readonly flow: Float64Array;
  readonly cost: Float64Array;
  readonly slope: Float64Array;

  constructor(private readonly network: RoadNetwork) {
    this.flow = new Float64Array(network.links.length);
    this.cost = network.fixedCost.slice();
    this.slope = new Float64Array(network.links.length);
  }

  /** Brings all costs up to date and returns Σ flow · cost. */
  priceAll(): number {
    const { flow, cost } = this;
    let total = 0;
    for (let link = 0; link < flow.length; link++) {
      this.price(link);
      total += flow[link] * cost[link];
    }
    return total;
  }

  price(link: number): void {
    const { fixedCost, delayAtCapacity, capacityPerHour, power } = this.network;
    const scale = delayAtCapacity[link];
    if (scale === 0) return;
    const load = Math.max(this.flow[link], 0) / capacityPerHour[link];
    const exponent = power[link];
    // Below a power of 1 the slope at no flow is infinite, and no Newton step would ever load the link.
    const perLoad = exponent === 4 ? load * load * load : Math.max(load, 1e-30) ** (exponent - 1);
    this.cost[link] = fixedCost[link] + scale * perLoad * load;
    this.slope[link] = (scale * exponent * perLoad) / capacityPerHour[link];
  }
}
