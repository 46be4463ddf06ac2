import type { Equilibrium } from './equilibrium.js';
import type { PathPool } from './path-pool.js';
import { SwapMatrix } from './swap-matrix.js';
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
  private readonly matrix: SwapMatrix;
  private readonly diagonal: Float64Array;

  constructor(
    private readonly pool: PathPool,
    swaps: Swaps,
    equilibrium: Equilibrium,
  ) {
    this.mainPath = new Int32Array(pool.pairs.map((_, pair) => equilibrium.mainPath(pair)));
    swaps.collect(equilibrium.table, equilibrium.rate, undefined, true);
    this.matrix = new SwapMatrix(swaps);
    const { slope } = equilibrium.links;
    const floor = LEAST_SLOPE * this.matrix.links.reduce((most, link) => Math.max(most, slope[link]), 0) || 1;
    this.slope = slope.map((value) => Math.max(value, floor));
    this.diagonal = this.matrix.diagonal(this.slope);
  }

  /** By pair: ∂(Σ weight · link flow) / ∂(rate), for weights near 1. Solved by conjugate gradients, which need no full rank. */
  of(weights: Float64Array): Float64Array {
    const { diagonal, slope } = this;
    const costChange = weights.slice();
    const response = new Float64Array(slope.length);
    const imbalance = new Float64Array(diagonal.length);
    const direction = new Float64Array(diagonal.length);
    let previous = Infinity;
    for (let iteration = 0; iteration < 100 + 10 * diagonal.length; iteration++) {
      let norm = 0;
      let worst = 0;
      this.matrix.across(costChange, imbalance);
      for (let i = 0; i < diagonal.length; i++) {
        norm += (imbalance[i] * imbalance[i]) / diagonal[i];
        worst = Math.max(worst, Math.abs(imbalance[i]));
      }
      if (worst <= TOLERANCE) break;
      for (let i = 0; i < diagonal.length; i++)
        direction[i] = (norm / previous) * direction[i] - imbalance[i] / diagonal[i];
      previous = norm;
      this.matrix.along(direction, response);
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
}
