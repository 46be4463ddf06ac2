import fc from 'fast-check';
import type { RoadData, RoadLink } from '../../src/case/types.js';

type LinkRow = [from: string, to: string, fields?: Partial<RoadLink>];

/** Links of 1 km and 10 minutes with the usual BPR curve, unless they say otherwise. */
export function roadsOf(rows: LinkRow[], endOnly: string[] = []): RoadData {
  const links = rows.map(([from, to, fields], index) => {
    const twins = rows.slice(0, index).filter((row) => row[0] === from && row[1] === to).length;
    const id = `${from}-${to}${twins ? `#${twins + 1}` : ''}`;
    return { id, from, to, km: 1, minutes: 10, capacityPerHour: 100, b: 0.15, power: 4, ...fields };
  });
  const ids = new Set(links.flatMap((link) => [link.from, link.to]));
  return { nodes: [...ids].map((id) => ({ id, endOnly: endOnly.includes(id) })), links };
}

/** Time = minutes + slope · flow. */
export const linear = (minutes: number, slope: number) => ({
  minutes,
  b: slope / minutes,
  capacityPerHour: 1,
  power: 1,
});

export function random(seed: number) {
  let state = seed;
  return () => (state = (Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32;
}

/** A square of two-way streets with uneven lengths and capacities. Node i of the list has the id `${i}`. */
export function gridRoads(side: number, seed = 1): RoadData {
  const next = random(seed);
  const rows: LinkRow[] = [];
  const street = (a: number, b: number) => {
    const fields = { km: 1 + next(), minutes: 2 + next(), capacityPerHour: 100 + 100 * next() };
    rows.push([`${a}`, `${b}`, fields], [`${b}`, `${a}`, fields]);
  };
  for (let node = 0; node < side * side; node++) {
    if (node % side) street(node - 1, node);
    if (node >= side) street(node - side, node);
  }
  return { links: roadsOf(rows).links, nodes: Array.from({ length: side * side }, (_, id) => ({ id: `${id}` })) };
}

const anyFields = fc.record({
  km: fc.integer({ min: 0, max: 5 }),
  minutes: fc.constantFrom(0, 1, 1, 2, 2.5, 4),
  capacityPerHour: fc.constantFrom(20, 100, 400),
  b: fc.constantFrom(0, 0.15, 0.15, 1),
  power: fc.constantFrom(0, 0.5, 1, 2.3, 4, 4, 8),
});
export const NODES = 6;
export const anyNode = fc.nat(NODES - 1);

/** A ring of nodes 0 to 5 with chords, parallel links and loops of every odd kind, and a zone that would be a short cut. */
export const anyRoads = fc
  .tuple(
    fc.array(anyFields, { minLength: NODES, maxLength: NODES }),
    fc.array(fc.tuple(anyNode, anyNode, anyFields), { minLength: 4, maxLength: 14 }),
  )
  .map(([ring, chords]) =>
    roadsOf(
      [
        ...ring.map((fields, i): LinkRow => [`${i}`, `${(i + 1) % NODES}`, fields]),
        ...chords.map(([from, to, fields]): LinkRow => [`${from}`, `${to}`, fields]),
        ['0', 'zone', { km: 0, minutes: 0 }],
        ['zone', '3', { km: 0, minutes: 0 }],
      ],
      ['zone'],
    ),
  );

/** Every path without a repeated node or a crossed zone, as link indices. */
export function allPaths(roads: RoadData, from: string, to: string, seen = [from]): number[][] {
  if (from === to) return [[]];
  if (seen.length > 1 && roads.nodes.find((node) => node.id === from)!.endOnly) return [];
  return roads.links.flatMap((link, index) =>
    link.from === from && !seen.includes(link.to)
      ? allPaths(roads, link.to, to, [...seen, link.to]).map((rest) => [index, ...rest])
      : [],
  );
}

export const sum = (values: Iterable<number>) => [...values].reduce((total, value) => total + value, 0);
export const kmOf = (roads: RoadData, path: readonly number[]) => sum(path.map((link) => roads.links[link].km));
export const minutesOf = (roads: RoadData, path: readonly number[], flow: ArrayLike<number>) =>
  sum(
    path.map((index) => {
      const { minutes, b, capacityPerHour, power } = roads.links[index];
      return minutes * (1 + b * (flow[index] / capacityPerHour) ** power);
    }),
  );

/** The least time of a trip, by trying every path. */
export const leastMinutes = (
  roads: RoadData,
  trip: { origin: string; destination: string; maxKm?: number },
  flow: ArrayLike<number>,
) =>
  Math.min(
    ...allPaths(roads, trip.origin, trip.destination)
      .filter((path) => kmOf(roads, path) <= (trip.maxKm ?? Infinity))
      .map((path) => minutesOf(roads, path, flow)),
  );

/** The ends of a trip, with a range of `spareKm` more than its shortest path. */
export function endsOf(roads: RoadData, from: number, to: number, spareKm?: number) {
  const [origin, destination] = [`${from}`, `${to}`];
  const shortest = Math.min(...allPaths(roads, origin, destination).map((path) => kmOf(roads, path)));
  return { origin, destination, maxKm: spareKm === undefined ? undefined : shortest + spareKm };
}
export const anySpareKm = fc.option(fc.nat(3), { nil: undefined, freq: 2 });
