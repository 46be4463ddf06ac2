import { MinHeap } from './heap.js';
import { reverseNetwork, type RoadNetwork } from './network.js';

/** For each node, its cost from the origin (Infinity if out of reach) and the last link on the way (−1 if none). */
export interface PathTree {
  readonly cost: Float64Array;
  readonly viaLink: Int32Array;
}

/** The cheapest paths from one origin. No path crosses an `endOnly` node. Costs must not be negative. */
export function shortestPaths(network: RoadNetwork, origin: number, linkCost: Float64Array): PathTree {
  return new TreeSearch(network).from(origin, linkCost);
}

/** The links from the tree's origin to a node, in driving order; undefined if it is out of reach. */
export function pathTo(network: RoadNetwork, tree: PathTree, destination: number): number[] | undefined {
  if (tree.cost[destination] === Infinity) return undefined;
  const links: number[] = [];
  for (let link = tree.viaLink[destination]; link >= 0; link = tree.viaLink[network.tail[link]]) links.push(link);
  return links.reverse();
}

/** Whether a length is within a limit, whatever the order in which its links were added up. */
export const withinKm = (km: number, maxKm: number): boolean => km <= maxKm * (1 + 1e-12) + 1e-9;

interface StoredTree {
  readonly viaLink: Int32Array;
  /** The nodes within reach, each after the node before it on its path. */
  readonly order: Int32Array;
}

/**
 * Dijkstra's algorithm that remembers each origin's tree. Costs change little between two searches, so one scan
 * of the old tree finds nearly all labels, and only the nodes that it improves too late go through the heap.
 */
export class TreeSearch {
  private readonly trees = new Map<number, StoredTree>();
  private readonly heap = new MinHeap();
  private readonly cost: Float64Array;
  private readonly done: Uint8Array;
  private readonly waiting: Int32Array;

  constructor(private readonly network: RoadNetwork) {
    const nodes = network.nodeIds.length;
    this.cost = new Float64Array(nodes);
    this.done = new Uint8Array(nodes);
    this.waiting = new Int32Array(nodes);
  }

  /** The result is valid until the next call. */
  from(origin: number, linkCost: Float64Array): PathTree {
    const { cost } = this;
    cost.fill(Infinity);
    cost[origin] = 0;
    let tree = this.trees.get(origin);
    if (!tree) {
      const viaLink = new Int32Array(cost.length).fill(-1);
      this.heap.push(origin, 0);
      this.settle(origin, viaLink, linkCost);
      const order = new Int32Array(cost.length);
      let reached = 0;
      for (let node = 0; node < cost.length; node++) if (cost[node] < Infinity) order[reached++] = node;
      this.trees.set(origin, (tree = { viaLink, order: order.subarray(0, reached) }));
      this.sortParentsFirst(origin, tree);
    } else if (this.rescan(origin, tree, linkCost)) {
      this.settle(origin, tree.viaLink, linkCost);
      this.sortParentsFirst(origin, tree);
    }
    return { cost, viaLink: tree.viaLink };
  }

  /** Prices the old tree and tries every link once. True if a node that had been scanned got cheaper. */
  private rescan(origin: number, { viaLink, order }: StoredTree, linkCost: Float64Array): boolean {
    const { tail, head, firstOut, outLinks, endOnly } = this.network;
    const { cost, done, heap } = this;
    for (let i = 1; i < order.length; i++) {
      const link = viaLink[order[i]];
      cost[order[i]] = cost[tail[link]] + linkCost[link];
    }
    done.fill(0);
    for (let i = 0; i < order.length; i++) {
      const node = order[i];
      done[node] = 1;
      if (endOnly[node] && node !== origin) continue;
      const here = cost[node];
      for (let k = firstOut[node], end = firstOut[node + 1]; k < end; k++) {
        const link = outLinks[k];
        const next = head[link];
        const there = here + linkCost[link];
        if (there < cost[next]) {
          cost[next] = there;
          viaLink[next] = link;
          if (done[next]) heap.push(next, there);
        }
      }
    }
    return heap.size > 0;
  }

  private settle(origin: number, viaLink: Int32Array, linkCost: Float64Array): void {
    const { head, firstOut, outLinks, endOnly } = this.network;
    const { cost, heap } = this;
    while (heap.size > 0) {
      const here = heap.minKey;
      const node = heap.pop();
      if (here > cost[node] || (endOnly[node] && node !== origin)) continue;
      for (let k = firstOut[node], end = firstOut[node + 1]; k < end; k++) {
        const link = outLinks[k];
        const next = head[link];
        const there = here + linkCost[link];
        if (there < cost[next]) {
          cost[next] = there;
          viaLink[next] = link;
          heap.push(next, there);
        }
      }
    }
  }

  private sortParentsFirst(origin: number, { viaLink, order }: StoredTree): void {
    const { tail } = this.network;
    const { done, waiting } = this;
    done.fill(0);
    done[origin] = 1;
    // `waiting` holds the new order at its start, and a node's unplaced ancestors at its end.
    waiting[0] = origin;
    let placed = 1;
    for (let i = 0; i < order.length; i++) {
      let top = waiting.length;
      for (let node = order[i]; !done[node]; node = tail[viaLink[node]]) {
        done[node] = 1;
        waiting[--top] = node;
      }
      while (top < waiting.length) waiting[placed++] = waiting[top++];
    }
    for (let i = 0; i < placed; i++) order[i] = waiting[i];
  }
}

/** Exact cheapest paths of limited length: an EV's range (§3.1). */
export class RangeSearch {
  private readonly backwards: RoadNetwork;
  private readonly backwardSearch: TreeSearch;
  private readonly kmTo = new Map<number, Float64Array>();
  private readonly heap = new MinHeap();

  constructor(private readonly network: RoadNetwork) {
    this.backwards = reverseNetwork(network);
    this.backwardSearch = new TreeSearch(this.backwards);
  }

  /**
   * The links of the cheapest path of at most `maxKm`, or undefined if there is none.
   * Partial paths leave the heap by cost so far plus least cost to go, so one is worth extending only if it is
   * shorter than all that reached its node before it, and the first to reach the destination is the cheapest.
   */
  cheapest(origin: number, destination: number, linkCost: Float64Array, maxKm: number): number[] | undefined {
    const { head, km, firstOut, outLinks, endOnly } = this.network;
    const { heap } = this;
    if (!this.kmTo.has(destination)) this.kmTo.set(destination, shortestPaths(this.backwards, destination, km).cost);
    const kmToGo = this.kmTo.get(destination)!;
    const costToGo = this.backwardSearch.from(destination, linkCost).cost;
    const leastKm = new Float64Array(kmToGo.length).fill(Infinity);
    const labels = [{ node: origin, cost: 0, km: 0, link: -1, parent: -1 }];
    heap.size = 0;
    if (withinKm(0, maxKm)) heap.push(0, 0);
    while (heap.size > 0) {
      const index = heap.pop();
      const label = labels[index];
      if (label.node === destination) {
        const links: number[] = [];
        for (let step = label; step.parent >= 0; step = labels[step.parent]) links.push(step.link);
        return links.reverse();
      }
      if (label.km >= leastKm[label.node]) continue;
      leastKm[label.node] = label.km;
      for (let k = firstOut[label.node]; k < firstOut[label.node + 1]; k++) {
        const link = outLinks[k];
        const node = head[link];
        const length = label.km + km[link];
        if (length >= leastKm[node] || (endOnly[node] && node !== destination)) continue;
        if (kmToGo[node] === Infinity || !withinKm(length + kmToGo[node], maxKm)) continue;
        const cost = label.cost + linkCost[link];
        heap.push(labels.push({ node, cost, km: length, link, parent: index }) - 1, cost + costToGo[node]);
      }
    }
    return undefined;
  }
}
