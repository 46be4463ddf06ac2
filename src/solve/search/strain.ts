import type { System } from '../../model/system.js';
import { Equilibrium } from '../../traffic/equilibrium.js';
import { beckmannObjective } from '../../traffic/network.js';
import { PathPool } from '../../traffic/path-pool.js';
import { QueueingLinks } from '../../traffic/queueing.js';
import { Swaps } from '../../traffic/swaps.js';
import { ROADS } from '../tuning.js';

const GAP = 1e-7;
const MAX_ITERATIONS = 30;

export interface Strained {
  readonly strain: number;
  /** The largest level over its limit. */
  readonly load: number;
  /** By pair: the strain's derivative by its rate. */
  readonly perVehicle: Float64Array;
}

/**
 * How far one period's demand is from fitting the road limits, in vehicle minutes an hour. It is 0 exactly where it fits.
 *
 * For links it compares the true equilibrium with one in which queues push the excess on to detours, by their Beckmann
 * objectives. Unlike a link's flow, that falls as a detour comes nearer to being taken, before anybody takes it. For a
 * trip or the network it is the square of the overload.
 */
export class Strain {
  /** Equilibria solved so far. */
  solves: number = 0;
  private readonly free: Equilibrium;
  private readonly queued: Equilibrium;
  private readonly queues: QueueingLinks;
  private readonly maxLevel: Float64Array;

  constructor(
    private readonly system: System,
    period: number,
  ) {
    const { roads, pairs, roadLimits } = system;
    const pool = new PathPool(roads, pairs);
    const [swaps, paths] = [new Swaps(pool.paths, roads.links.length), pool.findCheapest(roads.fixedCost)];
    const positive = (limits: Float64Array): Float64Array => limits.map((limit) => Math.max(limit, ROADS.tracePerHour));
    this.maxLevel = positive(roadLimits.maxLevel[period]);
    this.queues = new QueueingLinks(roads, positive(roadLimits.maxFlowPerHour[period]));
    this.free = new Equilibrium(pool, swaps, paths);
    this.queued = new Equilibrium(pool, swaps, paths, this.queues);
  }

  /** The largest level over its limit, at the true equilibrium of these rates. */
  load(ratesPerHour: Float64Array): number {
    return this.loads(ratesPerHour).reduce((most, load) => Math.max(most, load), 0);
  }

  at(ratesPerHour: Float64Array, stiffness: number): Strained {
    const { free, queued, queues, maxLevel } = this;
    const { roads, roadLimits } = this.system;
    const loads = this.loads(ratesPerHour);
    const broken = [...loads.keys()].filter((limit) => loads[limit] > 1);
    const others = broken.filter((limit) => roadLimits.all[limit].link === undefined);
    let [strain, perVehicle]: [number, Float64Array] = [0, new Float64Array(ratesPerHour.length)];
    if (others.length > 0) {
      for (const limit of others) strain += maxLevel[limit] * (loads[limit] - 1) ** 2;
      perVehicle = roadLimits.gradient(
        free,
        others.map((limit) => [limit, 2 * (loads[limit] - 1)]),
      );
    }
    if (broken.length > others.length) {
      queues.stiffness = stiffness;
      this.settle(queued, ratesPerHour);
      strain += beckmannObjective(roads, queues.flow) + queues.waiting - beckmannObjective(roads, free.links.flow);
      perVehicle = perVehicle.map((slope, pair) => slope + queued.leastCost[pair] - free.leastCost[pair]);
    }
    return { strain, load: loads.reduce((most, load) => Math.max(most, load), 0), perVehicle };
  }

  private loads(ratesPerHour: Float64Array): Float64Array {
    this.settle(this.free, ratesPerHour);
    return this.maxLevel.map((most, limit) => this.system.roadLimits.all[limit].level(this.free, ratesPerHour) / most);
  }

  private settle(equilibrium: Equilibrium, ratesPerHour: Float64Array): void {
    this.solves++;
    equilibrium.setRates(ratesPerHour);
    for (let count = 0; count === 0 || (count < MAX_ITERATIONS && equilibrium.error > GAP); count++)
      equilibrium.improve(GAP);
  }
}
