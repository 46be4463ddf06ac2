/** Lists of integers, end to end in one array. Equal lists get the same id. */
export class LinkLists {
  count = 0;
  /** List i is items[start[i]] up to items[start[i + 1]]. Adding a list may replace both arrays. */
  start: Int32Array = new Int32Array(1024);
  items: Int32Array = new Int32Array(8192);
  private readonly lastWithHash = new Map<number, number>();
  private readonly previousWithHash: number[] = [];

  /** The id of the list made of the first `length` values, which is added if it is new. */
  intern(values: ArrayLike<number>, length: number): number {
    let hash = length;
    for (let i = 0; i < length; i++) hash = Math.imul(hash ^ (hash >>> 15) ^ values[i], 0x2c1b3c6d);
    hash >>= 2; // small integers are much quicker Map keys
    const last = this.lastWithHash.get(hash) ?? -1;
    for (let id = last; id >= 0; id = this.previousWithHash[id]) if (this.equals(id, values, length)) return id;

    const id = this.count++;
    this.start = withRoom(this.start, id + 2);
    const from = this.start[id];
    const items = (this.items = withRoom(this.items, from + length));
    for (let i = 0; i < length; i++) items[from + i] = values[i];
    this.start[id + 1] = from + length;
    this.lastWithHash.set(hash, id);
    this.previousWithHash.push(last);
    return id;
  }

  list(id: number): number[] {
    return Array.from(this.items.subarray(this.start[id], this.start[id + 1]));
  }

  /** Σ perLink over a list of links. */
  sum(id: number, perLink: Float64Array): number {
    const { items } = this;
    let sum = 0;
    for (let k = this.start[id], end = this.start[id + 1]; k < end; k++) sum += perLink[items[k]];
    return sum;
  }

  /** Adds an amount to perLink along a list of links. */
  spread(id: number, amount: number, perLink: Float64Array): void {
    const { items } = this;
    for (let k = this.start[id], end = this.start[id + 1]; k < end; k++) perLink[items[k]] += amount;
  }

  private equals(id: number, values: ArrayLike<number>, length: number): boolean {
    const from = this.start[id];
    if (this.start[id + 1] - from !== length) return false;
    for (let i = 0; i < length; i++) if (this.items[from + i] !== values[i]) return false;
    return true;
  }
}

/** The array itself if it has that length, or else a longer copy. */
export function withRoom(array: Int32Array, length: number): Int32Array {
  if (length <= array.length) return array;
  const longer = new Int32Array(2 * length);
  longer.set(array);
  return longer;
}
