import { InputError } from '../errors.js';
import { LinkLists } from './link-lists.js';
import type { RoadNetwork } from './network.js';
import { RangeSearch, shortestPaths, TreeSearch, withinKm } from './paths.js';

/** Two nodes, by index. They may be the same, and several pairs may have the same two. */
export interface OdPair {
  readonly origin: number;
  readonly destination: number;
  /** No path of this pair may be longer. */
  readonly maxKm?: number;
}

/** A path must be cheaper by more than rounding to count as cheaper. */
const CHEAPER = 1 - 1e-14;

/** Every path found so far for some pairs, stored once for all periods. */
export class PathPool {
  readonly paths = new LinkLists();
  /** By path. */
  readonly km: number[] = [];
  private readonly origins: { origin: number; members: number[] }[];
  private readonly destination: Int32Array;
  private readonly maxKm: Float64Array;
  private readonly trees: TreeSearch;
  private readonly trace: Int32Array;
  private range?: RangeSearch;

  constructor(
    readonly network: RoadNetwork,
    readonly pairs: readonly OdPair[],
  ) {
    const byOrigin = new Map<number, number[]>();
    pairs.forEach(({ origin }, pair) => byOrigin.get(origin)?.push(pair) ?? byOrigin.set(origin, [pair]));
    this.origins = Array.from(byOrigin, ([origin, members]) => ({ origin, members }));
    this.destination = new Int32Array(pairs.map((pair) => pair.destination));
    this.maxKm = new Float64Array(pairs.map((pair) => pair.maxKm ?? Infinity));
    this.trees = new TreeSearch(network);
    this.trace = new Int32Array(network.nodeIds.length);
  }

  /**
   * For each pair, an allowed path that is the cheapest of all, if that beats `leastCost`, which is then lowered;
   * otherwise −1.
   */
  findCheaper(linkCost: Float64Array, leastCost: Float64Array): Int32Array {
    const found = new Int32Array(this.pairs.length).fill(-1);
    for (const { origin, members } of this.origins) {
      const { cost, viaLink } = this.trees.from(origin, linkCost);
      for (let i = 0; i < members.length; i++) {
        const pair = members[i];
        const toBeat = leastCost[pair] * CHEAPER;
        const destination = this.destination[pair];
        if (cost[destination] === Infinity) throw this.unreachable(pair);
        if (cost[destination] >= toBeat) continue;
        let path = this.addFromTree(viaLink, destination);
        if (!withinKm(this.km[path], this.maxKm[pair])) path = this.cheapestInRange(pair, linkCost);
        const pathCost = this.paths.sum(path, linkCost);
        if (pathCost >= toBeat) continue;
        found[pair] = path;
        leastCost[pair] = pathCost;
      }
    }
    return found;
  }

  /** Each pair's cheapest allowed path. */
  findCheapest(linkCost: Float64Array): Int32Array {
    return this.findCheaper(linkCost, new Float64Array(this.pairs.length).fill(Infinity));
  }

  /** Why these links are not an allowed path of the pair, or undefined if they are. */
  faultOf(pair: number, links: readonly number[]): string | undefined {
    const { tail, head, km, endOnly, nodeIds } = this.network;
    const { origin, destination } = this.pairs[pair];
    const visited = new Set([origin]);
    let node = origin;
    let length = 0;
    for (const link of links) {
      if (tail[link] !== node) return `it breaks off at node "${nodeIds[node]}"`;
      if (endOnly[node] && node !== origin) return `it crosses zone "${nodeIds[node]}"`;
      node = head[link];
      if (visited.has(node)) return `it passes node "${nodeIds[node]}" twice`;
      visited.add(node);
      length += km[link];
    }
    if (node !== destination) return `it ends at node "${nodeIds[node]}"`;
    return withinKm(length, this.maxKm[pair])
      ? undefined
      : `its ${length} km are beyond the range of ${this.maxKm[pair]} km`;
  }

  add(links: readonly number[]): number {
    this.trace.set(links);
    return this.addTrace(links.length);
  }

  describe(pair: number): string {
    const { nodeIds } = this.network;
    return `from "${nodeIds[this.pairs[pair].origin]}" to "${nodeIds[this.pairs[pair].destination]}"`;
  }

  private addFromTree(viaLink: Int32Array, destination: number): number {
    const { trace } = this;
    const { tail } = this.network;
    let length = 0;
    for (let link = viaLink[destination]; link >= 0; link = viaLink[tail[link]]) trace[length++] = link;
    for (let i = 0, j = length - 1; i < j; i++, j--) {
      const link = trace[i];
      trace[i] = trace[j];
      trace[j] = link;
    }
    return this.addTrace(length);
  }

  private addTrace(length: number): number {
    const path = this.paths.intern(this.trace, length);
    if (path === this.km.length) this.km.push(this.paths.sum(path, this.network.km));
    return path;
  }

  private cheapestInRange(pair: number, linkCost: Float64Array): number {
    this.range ??= new RangeSearch(this.network);
    const links = this.range.cheapest(this.pairs[pair].origin, this.destination[pair], linkCost, this.maxKm[pair]);
    if (!links) throw this.unreachable(pair);
    return this.add(links);
  }

  private unreachable(pair: number): InputError {
    const km = shortestPaths(this.network, this.pairs[pair].origin, this.network.km).cost[this.destination[pair]];
    return new InputError(
      km === Infinity
        ? `no road leads ${this.describe(pair)}: add the missing roads or remove the trip`
        : `the shortest way ${this.describe(pair)} is ${+km.toPrecision(6)} km, beyond the range of ${this.maxKm[pair]} km`,
    );
  }
}
