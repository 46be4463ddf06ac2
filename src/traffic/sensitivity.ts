import type { Equilibrium } from './equilibrium.js';
import type { PathPool } from './path-pool.js';
import type { Swaps } from './swaps.js';

/** Slopes are raised to this fraction of the steepest, so that flow between sides of constant cost is defined too. */
const LEAST_SLOPE = 1e-10;
const TOLERANCE = 1e-7;

/**
 * How link flows answer demand at one equilibrium. By symmetry, ∂(flow on link a) / ∂(rate of pair w) is the change
 * of w's cost under a unit toll on a. With the swaps in use as the columns of D and the links' slopes in S, that toll
 * moves the flows y that solve DᵀSD y = −Dᵀeₐ, and changes the link costs by eₐ + SDy.
 */
export class Sensitivity {
  private readonly mainPath: Int32Array;
  private readonly slope: Float64Array;
  /** Swap i has links[start[i]] up to links[middle[i]] on one side, and the rest up to links[start[i + 1]]. */
  private readonly start: Int32Array;
  private readonly middle: Int32Array;
  private readonly links: Int32Array;
  private readonly diagonal: Float64Array;

  constructor(
    private readonly pool: PathPool,
    swaps: Swaps,
    equilibrium: Equilibrium,
  ) {
    this.mainPath = new Int32Array(pool.pairs.map((_, pair) => equilibrium.mainPath(pair)));
    swaps.collect(equilibrium.table, equilibrium.rate, undefined, true);
    const lists = Array.from(swaps.active.subarray(0, swaps.count), (swap) => swaps.lists.list(swap));
    this.links = new Int32Array(lists.flatMap((list) => list.slice(1)));
    this.start = new Int32Array(lists.length + 1);
    lists.forEach((list, i) => (this.start[i + 1] = this.start[i] + list.length - 1));
    this.middle = new Int32Array(lists.map((list, i) => this.start[i] + list[0]));

    const { slope } = equilibrium.links;
    const floor = LEAST_SLOPE * this.links.reduce((most, link) => Math.max(most, slope[link]), 0) || 1;
    this.slope = slope.map((value) => Math.max(value, floor));
    this.diagonal = new Float64Array(
      lists.map((list) => list.slice(1).reduce((sum, link) => sum + this.slope[link], 0)),
    );
  }

  /** By pair: ∂(flow on the link) / ∂(rate). Solved by conjugate gradients, which need no full rank. */
  of(link: number): Float64Array {
    const { diagonal, slope } = this;
    const costChange = new Float64Array(slope.length);
    costChange[link] = 1;
    const response = new Float64Array(slope.length);
    const imbalance = new Float64Array(diagonal.length);
    const direction = new Float64Array(diagonal.length);
    let previous = Infinity;
    for (let iteration = 0; iteration < 100 + 10 * diagonal.length; iteration++) {
      let norm = 0;
      let worst = 0;
      this.across(costChange, imbalance);
      for (let i = 0; i < diagonal.length; i++) {
        norm += (imbalance[i] * imbalance[i]) / diagonal[i];
        worst = Math.max(worst, Math.abs(imbalance[i]));
      }
      if (worst <= TOLERANCE) break;
      for (let i = 0; i < diagonal.length; i++)
        direction[i] = (norm / previous) * direction[i] - imbalance[i] / diagonal[i];
      previous = norm;
      this.along(direction, response);
      let curvature = 0;
      for (let a = 0; a < slope.length; a++) curvature += slope[a] * response[a] * response[a];
      const step = norm / curvature;
      for (let a = 0; a < slope.length; a++) costChange[a] += step * slope[a] * response[a];
    }
    const byPair = new Float64Array(this.mainPath.length);
    for (let pair = 0; pair < byPair.length; pair++)
      byPair[pair] = this.pool.paths.sum(this.mainPath[pair], costChange);
    return byPair;
  }

  /** perSwap = Dᵀ perLink */
  private across(perLink: Float64Array, perSwap: Float64Array): void {
    const { start, middle, links } = this;
    for (let i = 0; i < middle.length; i++) {
      let sum = 0;
      for (let k = start[i]; k < middle[i]; k++) sum += perLink[links[k]];
      for (let k = middle[i]; k < start[i + 1]; k++) sum -= perLink[links[k]];
      perSwap[i] = sum;
    }
  }

  /** perLink = D perSwap */
  private along(perSwap: Float64Array, perLink: Float64Array): void {
    const { start, middle, links } = this;
    perLink.fill(0);
    for (let i = 0; i < middle.length; i++) {
      for (let k = start[i]; k < middle[i]; k++) perLink[links[k]] += perSwap[i];
      for (let k = middle[i]; k < start[i + 1]; k++) perLink[links[k]] -= perSwap[i];
    }
  }
}
