import { reverseNetwork, type RoadNetwork } from './network.js';
import type { OdPair } from './path-pool.js';
import { shortestPaths, withinKm } from './paths.js';

type Path = readonly number[];

/** By link: the least and the most that its time can be. */
export type TimeRange = Readonly<Record<'least' | 'most', Float64Array>>;

/** Times of an equilibrium agree only to its gap. */
export const TIE_MINUTES = 1e-4;

export const sumOver = (path: Path, byLink: ArrayLike<number>): number =>
  path.reduce((sum, link) => sum + byLink[link], 0);

/** The most by which `path` can be slower than `rival`. The links that they share drop out. */
export function mostLag(path: Path, rival: Path, { least, most }: TimeRange): number {
  let lag = 0;
  for (const link of path) if (!rival.includes(link)) lag += most[link];
  for (const link of rival) if (!path.includes(link)) lag -= least[link];
  return lag;
}

/** Of a pair's paths, those that no other beats whatever the times are. */
export function unbeaten(paths: readonly Path[], times: TimeRange): Path[] {
  return paths.filter((path) => paths.every((rival) => mostLag(rival, path, times) >= -TIE_MINUTES));
}

/**
 * Every path that can be a pair's fastest at some times in the range, and can take at most `mostMinutes`. Undefined if more than
 * `most` lead to one node.
 */
export function candidatePaths(
  roads: RoadNetwork,
  pair: OdPair,
  times: TimeRange,
  most: number,
  mostMinutes: number = Infinity,
): Path[] | undefined {
  const { origin, destination, maxKm = Infinity } = pair;
  const latest = shortestPaths(reverseNetwork(roads), destination, times.least).cost.map((left) =>
    left < Infinity ? mostMinutes + TIE_MINUTES - left : -1,
  );
  const within = (km: number): Path[] | undefined =>
    pathsFrom(roads, origin, times, { most, maxKm: km, latest })?.[destination];
  const free = within(Infinity);
  const isAllowed = maxKm === Infinity || free?.every((path) => withinKm(sumOver(path, roads.km), maxKm));
  const paths = !free || isAllowed ? free : within(maxKm);
  return paths && unbeaten(paths, times);
}

/** By node. A path that is beaten on its way to a node stays beaten, unless a limit on the range may rule its rival out. */
function pathsFrom(
  roads: RoadNetwork,
  origin: number,
  times: TimeRange,
  { most, maxKm, latest }: { most: number; maxKm: number; latest: Float64Array },
): Path[][] | undefined {
  const { firstOut, outLinks, head, endOnly, km, nodeIds } = roads;
  const found = nodeIds.map((): Path[] => []);
  const open = [{ node: origin, path: [] as Path, minutes: 0 }];
  while (open.length > 0) {
    // The quickest first, since only a path that is quicker at its best can beat another.
    const next = open.reduce((best, each, k) => (each.minutes < open[best].minutes ? k : best), 0);
    const [{ node, path, minutes }] = open.splice(next, 1);
    const length = sumOver(path, km);
    const beats = (rival: Path): boolean =>
      mostLag(rival, path, times) < -TIE_MINUTES && (maxKm === Infinity || sumOver(rival, km) <= length);
    if (!withinKm(length, maxKm) || found[node].some(beats)) continue;
    if (found[node].push(path) > most) return undefined;
    if (endOnly[node] && node !== origin) continue;
    for (const link of outLinks.subarray(firstOut[node], firstOut[node + 1])) {
      if (head[link] === origin || path.some((earlier) => head[earlier] === head[link])) continue;
      if (minutes + times.least[link] > latest[head[link]]) continue;
      open.push({ node: head[link], path: [...path, link], minutes: minutes + times.least[link] });
    }
  }
  return found;
}
