import type { Swaps } from './swaps.js';

/** The active swaps as the columns of a matrix D, with +1 for a link on side A and −1 for one on side B. */
export class SwapMatrix {
  readonly columns: number;
  /** Column i has links[start[i]] up to links[middle[i]] on side A, and the rest up to links[start[i + 1]]. */
  readonly links: Int32Array;
  private readonly start: Int32Array;
  private readonly middle: Int32Array;

  constructor({ lists, active, count }: Swaps) {
    this.columns = count;
    const start = (this.start = new Int32Array(count + 1));
    for (let i = 0; i < count; i++) start[i + 1] = start[i] + lists.start[active[i] + 1] - lists.start[active[i]] - 1;
    this.middle = new Int32Array(count);
    this.links = new Int32Array(start[count]);
    for (let i = 0; i < count; i++) {
      const from = lists.start[active[i]];
      this.middle[i] = start[i] + lists.items[from];
      for (let k = start[i]; k < start[i + 1]; k++) this.links[k] = lists.items[from + 1 + k - start[i]];
    }
  }

  /** perSwap = Dᵀ perLink */
  across(perLink: Float64Array, perSwap: Float64Array): void {
    const { start, middle, links } = this;
    for (let i = 0; i < middle.length; i++) {
      let sum = 0;
      for (let k = start[i]; k < middle[i]; k++) sum += perLink[links[k]];
      for (let k = middle[i]; k < start[i + 1]; k++) sum -= perLink[links[k]];
      perSwap[i] = sum;
    }
  }

  /** perLink = D perSwap */
  along(perSwap: Float64Array, perLink: Float64Array): void {
    const { start, middle, links } = this;
    perLink.fill(0);
    for (let i = 0; i < middle.length; i++) {
      const amount = perSwap[i];
      if (amount === 0) continue;
      for (let k = start[i]; k < middle[i]; k++) perLink[links[k]] += amount;
      for (let k = middle[i]; k < start[i + 1]; k++) perLink[links[k]] -= amount;
    }
  }

  /** The diagonal of DᵀSD, where S holds the links' slopes. */
  diagonal(slope: Float64Array): Float64Array {
    const { start, links } = this;
    const diagonal = new Float64Array(this.columns);
    for (let i = 0; i < diagonal.length; i++)
      for (let k = start[i]; k < start[i + 1]; k++) diagonal[i] += slope[links[k]];
    return diagonal;
  }
}
