import type { Case, RoadLink } from '../case/types.js';

/** Whether a link's time depends on its flow. */
export const hasTti = ({ minutes, b, power }: RoadLink): boolean => minutes > 0 && b > 0 && power > 0;

/** t / t₀ = 1 + b·(x / capacity)^power, and 1 for a link whose time is constant. */
export const linkTti = (link: RoadLink, perHour: number): number =>
  hasTti(link) ? 1 + link.b * (perHour / link.capacityPerHour) ** link.power : 1;

export const linkMinutes = (link: RoadLink, perHour: number): number =>
  link.minutes * (link.power === 0 ? 1 + link.b : linkTti(link, perHour));

const isWithin = (km: number, rangeKm: number): boolean => km <= rangeKm * (1 + 1e-12) + 2e-9;

/** The replay's own route finding: plain label correction, which shares nothing with the solvers' searches. */
export class RouteFinder {
  private readonly nodeIndex: Map<string, number>;
  private readonly exits: number[][];
  private readonly head: number[];
  private readonly km: Float64Array;

  constructor(private readonly study: Case) {
    this.nodeIndex = new Map(study.nodes.map(({ id }, index) => [id, index]));
    this.exits = study.nodes.map(() => []);
    this.head = study.links.map(({ to }) => this.nodeIndex.get(to)!);
    this.km = Float64Array.from(study.links, ({ km }) => km);
    study.links.forEach(({ from }, link) => this.exits[this.nodeIndex.get(from)!].push(link));
  }

  /** A function that gives the least cost of a path between two nodes, among those of at most `rangeKm`. */
  leastCosts(linkCosts: readonly number[]): (origin: string, destination: string, rangeKm?: number) => number {
    const trees = new Map<string, { cost: Float64Array; km: Float64Array }>();
    return (origin, destination, rangeKm = Infinity) => {
      if (origin === destination) return 0;
      const start = this.nodeIndex.get(origin)!;
      const end = this.nodeIndex.get(destination)!;
      if (!trees.has(origin)) trees.set(origin, this.tree(start, linkCosts));
      const { cost, km } = trees.get(origin)!;
      return isWithin(km[end], rangeKm) ? cost[end] : this.leastInRange(start, end, linkCosts, rangeKm);
    };
  }

  /** The length of these links, or NaN unless they lead from one node to the other within range and cross no zone. */
  lengthOf(path: readonly number[], origin: string, destination: string, rangeKm: number): number {
    const { links, nodes } = this.study;
    let [at, km] = [origin, 0];
    for (let k = 0; k < path.length; k++) {
      if (links[path[k]].from !== at || (k > 0 && nodes[this.head[path[k - 1]]].endOnly)) return NaN;
      at = links[path[k]].to;
      km += links[path[k]].km;
    }
    return at === destination && isWithin(km, rangeKm) ? km : NaN;
  }

  private exitsOf(node: number, start: number): readonly number[] {
    return node !== start && this.study.nodes[node].endOnly ? [] : this.exits[node];
  }

  private tree(start: number, linkCosts: readonly number[]): { cost: Float64Array; km: Float64Array } {
    const cost = new Float64Array(this.exits.length).fill(Infinity);
    const km = new Float64Array(cost.length);
    const isQueued = new Uint8Array(cost.length);
    const queue = [start];
    cost[start] = 0;
    for (let place = 0; place < queue.length; place++) {
      const node = queue[place];
      const exits = this.exitsOf(node, start);
      isQueued[node] = 0;
      for (let k = 0; k < exits.length; k++) {
        const link = exits[k];
        const next = this.head[link];
        if (!(cost[node] + linkCosts[link] < cost[next])) continue;
        cost[next] = cost[node] + linkCosts[link];
        km[next] = km[node] + this.km[link];
        if (!isQueued[next]) queue.push(next);
        isQueued[next] = 1;
      }
    }
    return { cost, km };
  }

  /** Each node keeps every arrival that no other beats in both cost and length. */
  private leastInRange(start: number, end: number, linkCosts: readonly number[], rangeKm: number): number {
    const queue = [{ node: start, cost: 0, km: 0 }];
    const arrivals = this.exits.map((_, node) => (node === start ? [queue[0]] : []));
    for (const label of queue) {
      for (const link of arrivals[label.node].includes(label) ? this.exitsOf(label.node, start) : []) {
        const [node, cost, km] = [this.head[link], label.cost + linkCosts[link], label.km + this.km[link]];
        if (!isWithin(km, rangeKm) || arrivals[node].some((other) => other.cost <= cost && other.km <= km)) continue;
        queue.push({ node, cost, km });
        arrivals[node] = [...arrivals[node].filter((other) => other.cost < cost || other.km < km), queue.at(-1)!];
      }
    }
    return Math.min(...arrivals[end].map(({ cost }) => cost));
  }
}
