import { Equilibrium } from './equilibrium.js';
import { LinkState } from './link-state.js';
import { beckmannObjective, type RoadNetwork } from './network.js';
import { PathPool, type OdPair } from './path-pool.js';
import { Swaps } from './swaps.js';

const GAP = 1e-7;
const MAX_ITERATIONS = 30;

/** Links on which a flow past the limit also waits in a queue, for stiffness · t₀ · (x / limit − 1)² minutes. */
class QueueingLinks extends LinkState {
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

/**
 * How far one period's demand is from fitting the links' limits. It compares the true equilibrium with one in which
 * queues push the excess on to detours. The *strain* is the difference of their Beckmann objectives, which is 0 exactly
 * where the demand fits. Unlike a link's flow, it falls as a detour comes nearer to being taken, before anybody takes it.
 */
export class Strain {
  /** Equilibria solved so far. */
  solves: number = 0;
  private readonly free: Equilibrium;
  private readonly queued: Equilibrium;
  private readonly queues: QueueingLinks;
  private readonly limits: Float64Array;

  constructor(
    private readonly roads: RoadNetwork,
    pairs: readonly OdPair[],
    limits: Float64Array,
  ) {
    const pool = new PathPool(roads, pairs);
    const [swaps, paths] = [new Swaps(pool.paths, limits.length), pool.findCheapest(roads.fixedCost)];
    this.limits = limits.map((limit) => Math.max(limit, 1e-3));
    this.queues = new QueueingLinks(roads, this.limits);
    this.free = new Equilibrium(pool, swaps, paths);
    this.queued = new Equilibrium(pool, swaps, paths, this.queues);
  }

  /** The largest flow over its limit, at the true equilibrium of these rates. */
  load(ratesPerHour: Float64Array): number {
    this.settle(this.free, ratesPerHour);
    return this.free.links.flow.reduce((most, flow, link) => Math.max(most, flow / this.limits[link]), 0);
  }

  /** The strain, and its derivative by each pair's rate, which is the time that queues add to that trip or save it. */
  at(ratesPerHour: Float64Array, stiffness: number): { strain: number; load: number; perVehicle: Float64Array } {
    const { free, queued, queues, roads } = this;
    const load = this.load(ratesPerHour);
    if (load <= 1) return { strain: 0, load, perVehicle: new Float64Array(ratesPerHour.length) };
    queues.stiffness = stiffness;
    this.settle(queued, ratesPerHour);
    const strain = beckmannObjective(roads, queues.flow) + queues.waiting - beckmannObjective(roads, free.links.flow);
    return { strain, load, perVehicle: queued.leastCost.map((minutes, pair) => minutes - free.leastCost[pair]) };
  }

  private settle(equilibrium: Equilibrium, ratesPerHour: Float64Array): void {
    this.solves++;
    equilibrium.setRates(ratesPerHour);
    for (let count = 0; count === 0 || (count < MAX_ITERATIONS && equilibrium.error > GAP); count++)
      equilibrium.improve(GAP);
  }
}
