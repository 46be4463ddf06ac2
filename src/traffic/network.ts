import type { RoadData, RoadLink } from '../case/types.js';
import { InputError } from '../errors.js';

/** What drivers minimise: minutes + tollWeight · toll + distanceWeight · km. Both weights default to 0. */
export interface CostWeights {
  /** Minutes for each unit of toll. */
  readonly tollWeight?: number;
  /** Minutes for each km. */
  readonly distanceWeight?: number;
}

/** Roads by index. Links keep the order of the data. */
export interface RoadNetwork {
  readonly nodeIds: readonly string[];
  readonly nodeIndex: Map<string, number>;
  readonly links: readonly RoadLink[];
  readonly endOnly: Uint8Array;
  readonly tail: Int32Array;
  readonly head: Int32Array;
  readonly km: Float64Array;
  readonly freeMinutes: Float64Array;
  /** A link costs fixedCost + delayAtCapacity · (flow / capacityPerHour)^power. */
  readonly fixedCost: Float64Array;
  readonly delayAtCapacity: Float64Array;
  readonly capacityPerHour: Float64Array;
  readonly power: Float64Array;
  /** The links that leave node n are outLinks[firstOut[n]] up to outLinks[firstOut[n + 1]]. */
  readonly firstOut: Int32Array;
  readonly outLinks: Int32Array;
}

/** What decides a link's time. */
export type Curve = Pick<RoadLink, 'minutes' | 'capacityPerHour' | 'b' | 'power'>;

export const isCongestible = (link: Curve): boolean => link.minutes > 0 && link.b > 0 && link.power > 0;

/** BPR: t = t₀ · (1 + b · (x / capacity)^power). */
export function linkMinutes(link: RoadLink, flowPerHour: number): number {
  return link.minutes * (isCongestible(link) ? travelTimeIndex(link, flowPerHour) : 1 + link.b);
}

/** TTI = t / t₀, and 1 on a link whose time does not depend on its flow. */
export function travelTimeIndex(link: RoadLink | Curve, flowPerHour: number): number {
  return 1 + relativeDelay(link, flowPerHour);
}

/** TTI − 1, in which a small flow is not lost to rounding. */
export function relativeDelay(link: Curve, flowPerHour: number): number {
  return isCongestible(link) ? link.b * (Math.max(flowPerHour, 0) / link.capacityPerHour) ** link.power : 0;
}

/** d(TTI) / d(flow). */
export function indexSlope(link: Curve, flowPerHour: number): number {
  return flowPerHour > 0 ? (link.power * relativeDelay(link, flowPerHour)) / flowPerHour : 0;
}

/** TTI ≤ ttiMax as a bound on flow: x ≤ capacity · ((ttiMax − 1) / b)^(1 / power). */
export function flowLimitPerHour(link: RoadLink | Curve, ttiMax: number): number {
  return flowAtDelay(link, ttiMax - 1);
}

/** The inverse of `relativeDelay`, in vehicles an hour. */
export function flowAtDelay(link: Curve, delay: number): number {
  return isCongestible(link) ? link.capacityPerHour * (delay / link.b) ** (1 / link.power) : Infinity;
}

/** Beckmann's objective, Σ ∫₀ˣ cost, which the equilibrium minimises. */
export function beckmannObjective(network: RoadNetwork, flowPerHour: Float64Array): number {
  const { fixedCost, delayAtCapacity, capacityPerHour, power } = network;
  return flowPerHour.reduce(
    (sum, x, a) =>
      sum + x * (fixedCost[a] + (delayAtCapacity[a] * (x / capacityPerHour[a]) ** power[a]) / (power[a] + 1)),
    0,
  );
}

export function requireNonNegative(what: string, value: number): void {
  if (!(Number.isFinite(value) && value >= 0))
    throw new InputError(`${what} must be a number of 0 or more, not ${value}`);
}

export function buildRoadNetwork(
  data: RoadData,
  { tollWeight = 0, distanceWeight = 0 }: CostWeights = {},
): RoadNetwork {
  requireNonNegative('the toll weight', tollWeight);
  requireNonNegative('the distance weight', distanceWeight);
  const { links } = data;
  // A case with no roads is one place, which has no name.
  const nodes: RoadData['nodes'] = data.nodes.length > 0 ? data.nodes : [{ id: '' }];
  const nodeIds = nodes.map((node) => node.id);
  const nodeIndex = new Map(nodeIds.map((id, index) => [id, index]));
  for (const link of links) checkLink(link, nodeIndex, tollWeight);

  const column = (value: (link: RoadLink) => number): Float64Array => new Float64Array(links.map(value));
  const tail = new Int32Array(links.map((link) => nodeIndex.get(link.from)!));
  return {
    nodeIds,
    nodeIndex,
    links,
    endOnly: new Uint8Array(nodes.map((node) => (node.endOnly ? 1 : 0))),
    tail,
    head: new Int32Array(links.map((link) => nodeIndex.get(link.to)!)),
    km: column((link) => link.km),
    freeMinutes: column((link) => link.minutes),
    fixedCost: column((link) => linkMinutes(link, 0) + tollWeight * (link.toll ?? 0) + distanceWeight * link.km),
    delayAtCapacity: column((link) => (isCongestible(link) ? link.minutes * link.b : 0)),
    capacityPerHour: column((link) => (isCongestible(link) ? link.capacityPerHour : 1)),
    power: column((link) => (isCongestible(link) ? link.power : 1)),
    ...groupByTail(tail, nodeIds.length),
  };
}

/** The same roads driven backwards: a search from a node then gives the costs to it. */
export function reverseNetwork(network: RoadNetwork): RoadNetwork {
  return { ...network, tail: network.head, head: network.tail, ...groupByTail(network.head, network.nodeIds.length) };
}

function groupByTail(tail: Int32Array, nodes: number): Pick<RoadNetwork, 'firstOut' | 'outLinks'> {
  const firstOut = new Int32Array(nodes + 1);
  for (const node of tail) firstOut[node + 1]++;
  for (let node = 0; node < nodes; node++) firstOut[node + 1] += firstOut[node];
  const next = firstOut.slice();
  const outLinks = new Int32Array(tail.length);
  tail.forEach((node, link) => (outLinks[next[node]++] = link));
  return { firstOut, outLinks };
}

function checkLink(link: RoadLink, nodeIndex: Map<string, number>, tollWeight: number): void {
  for (const node of [link.from, link.to])
    if (!nodeIndex.has(node)) throw new InputError(`road ${link.id}: node "${node}" is not in the list of nodes`);
  for (const key of ['km', 'minutes', 'b', 'power'] as const) requireNonNegative(`road ${link.id}: ${key}`, link[key]);
  if (tollWeight > 0) requireNonNegative(`road ${link.id}: toll`, link.toll ?? 0);
  if (isCongestible(link) && !(link.capacityPerHour > 0))
    throw new InputError(`road ${link.id}: the capacity must be more than 0, not ${link.capacityPerHour}`);
}
