import { pairOf } from '../../case/checks/topology.js';
import type { Binding, LimitKind } from '../../result/types.js';
import type { Case } from '../../case/types.js';
import { COLOURS, MUTED, type Attributes } from '../figures/figure.js';
import { LINE_RAMP, ROAD_RAMP } from './key.js';
import { boxAround, inkOf, placeLabels, type MapLabel } from './labels.js';
import { distance, placeNetworks, type Box, type Places } from './places.js';
import type { Point } from './stress.js';

export type Path = readonly Point[];

/** The geometry of a case's map, which is the same in every period. Lists follow the case's tables. */
export interface Drawing extends Places {
  /** Both directions of a road, and parallel ones, share a stroke. `links` are positions in `case.links`. */
  readonly roads: readonly { readonly links: readonly number[]; readonly path: Path }[];
  readonly lines: readonly Path[];
  readonly sops: readonly Path[];
  /** From a station's road node to its bus. Empty where so many would hide the networks. */
  readonly couplings: readonly Path[];
  /** Where a limit binds, and when. */
  readonly rings: readonly { readonly at: Point; readonly periods: readonly number[] }[];
  readonly labels: readonly Attributes[];
  /** Small networks get heavier strokes and markers. */
  readonly weight: number;
}

/** What stands on a bus and has a symbol there, besides the stations. */
export const equipmentOf = (c: Case): { readonly bus: string }[] => [
  ...c.substations,
  ...(c.storage ?? []),
  ...c.generators,
];

/** How many kinds of symbol lie on a bus, of those from the `lowest` layer up. */
export const symbolsAt = (c: Case, bus: string, lowest: number = 0): number =>
  [c.substations, c.storage ?? [], c.generators, c.stations]
    .slice(lowest)
    .filter((items) => items.some((item) => item.bus === bus)).length;

/** On the last straight of a path, or at the top of an arc. */
export function middleOf(path: Path): Point {
  if (path.length > 3) return path[path.length >> 1];
  const [a, b] = path.slice(-2);
  return [(a[0] + b[0]) / 2, (a[1] + b[1]) / 2];
}

/** A parabola whose top lies `bulge` pixels to the left of the straight line. */
function arc(a: Point, b: Point, bulge: number): Path {
  const side = bulge / (distance(a, b) || 1);
  return Array.from({ length: 17 }, (_, i): Point => {
    const [along, out] = [i / 16, (side * i * (16 - i)) / 64];
    return [a[0] + along * (b[0] - a[0]) - out * (b[1] - a[1]), a[1] + along * (b[1] - a[1]) + out * (b[0] - a[0])];
  });
}

/** Of a few arcs for each SOP, the one whose symbol stays clearest of the lines and of the other arcs. */
function sopArcs(c: Case, buses: Places['buses'], lines: readonly Path[], frame: Box): Path[] {
  const busy = lines.flatMap(inkOf).concat([...buses.values()]);
  return c.sops.map(({ from, to }) => {
    const [a, b] = [buses.get(from)!, buses.get(to)!];
    const bulge = Math.min(26, Math.max(14, 0.16 * distance(a, b)));
    const clearance = (path: Path): number => {
      const [x, y] = middleOf(path);
      const edge = Math.min(x - frame.left, frame.right - x, y - frame.bottom, frame.top - y) * 3;
      return busy.reduce((least, point) => Math.min(least, distance(point, [x, y])), Math.min(26, edge));
    };
    const best = [1, -1, 0.5, -0.5, 1.6, -1.6]
      .map((k) => arc(a, b, k * bulge))
      .reduce((p, q) => (clearance(q) > clearance(p) + 1 ? q : p));
    busy.push(...inkOf(best));
    return best;
  });
}

/** The road nodes by which a limit on a road or a trip is named. */
function endsOf(c: Case, { kind, element }: Binding): string[] {
  if (kind === 'road') return c.links.flatMap(({ id, from, to }) => (id === element ? [from, to] : []));
  const isEnd = (id: string): boolean => element.startsWith(`${id} to `) || element.endsWith(` to ${id}`);
  return kind === 'trip' ? c.nodes.map(({ id }) => id).filter(isEnd) : [];
}

function labelsOf(c: Case, { nodes, buses, overlaid }: Places, binding: readonly Binding[]): MapLabel[] {
  const named = {
    bus: new Set(binding.flatMap(({ kind, element }) => (kind === 'voltage' ? element : []))),
    node: new Set(binding.flatMap((limit) => endsOf(c, limit))),
  };
  const substations = new Set(c.substations.map(({ bus }) => bus));
  const labels = (end: 'node' | 'bus', places: Places['nodes']): MapLabel[] =>
    [...places].flatMap(([id, at]): MapLabel[] => {
      const supplies = end === 'bus' && substations.has(id);
      const numbered = (places.size <= (overlaid ? 24 : 60) || named[end].has(id)) && !supplies;
      const names = c.stations.filter((s) => s[end] === id && !(overlaid && end === 'bus')).map((s) => s.id);
      const text = names.length > 3 ? `${names[0]} +${names.length - 1}` : names.join(', ');
      const colour = overlaid ? (end === 'bus' ? LINE_RAMP[3] : ROAD_RAMP[3]) : MUTED;
      const found: MapLabel[] = supplies ? [{ at, text: id, colour: COLOURS.black, major: true }] : [];
      const aside = numbered && id !== text ? id : undefined;
      if (text) found.push({ at, text, aside, colour: '#00694C', major: c.stations.length <= 60 });
      else if (numbered) found.push({ at, text: id, colour, major: end === 'node' && named.node.has(id) });
      return found;
    });
  return [...labels('bus', buses), ...labels('node', nodes)].sort((a, b) => +b.major - +a.major);
}

function bindingPlaces(c: Case, drawing: Omit<Drawing, 'rings' | 'labels'>, limit: Binding): Point[] {
  const { kind, element } = limit;
  const index = (items: readonly { id: string }[]): number => items.findIndex(({ id }) => id === element);
  const middle = (path?: Path): Point | undefined => path && middleOf(path);
  const { nodes, buses } = drawing;
  // A limit on the whole network has no place.
  const places: Partial<Record<LimitKind, () => (Point | undefined)[]>> = {
    substation: () => [buses.get(element)],
    voltage: () => [buses.get(element)],
    generator: () => [buses.get(c.generators[index(c.generators)]?.bus)],
    battery: () => (c.storage ?? []).map(({ id, bus }) => (id === element ? buses.get(bus) : undefined)),
    station: ({ node, bus } = c.stations[index(c.stations)] ?? {}) => [nodes.get(node) ?? buses.get(bus)],
    line: () => [middle(drawing.lines[index(c.lines)])],
    transformer: () => places.line!(),
    sop: () => [middle(drawing.sops[index(c.sops)])],
    road: (link = index(c.links)) => [middle(drawing.roads.find(({ links }) => links.includes(link))?.path)],
    trip: () => endsOf(c, limit).map((id) => nodes.get(id)),
  };
  return places[kind]?.().filter((place) => place !== undefined) ?? [];
}

/** `halo` is the pixels by which coloured dots reach beyond the usual markers. */
export function drawNetworks(c: Case, binding: readonly Binding[], frame: Box, apart: boolean, halo: number): Drawing {
  const places = placeNetworks(c, frame, apart);
  const { nodes, buses } = places;
  const roads = new Map<string, { links: number[]; path: Path }>();
  c.links.forEach(({ from, to }, i) => {
    const key = pairOf(from, to);
    if (!roads.has(key)) roads.set(key, { links: [], path: [nodes.get(from)!, nodes.get(to)!] });
    roads.get(key)!.links.push(i);
  });
  const lines = c.lines.map(({ from, to }): Path => {
    const [a, b] = [buses.get(from)!, buses.get(to)!].sort((p, q) => q[1] - p[1]);
    return places.schematic.grid && a[1] !== b[1] ? [a, [a[0], b[1]], b] : [a, b];
  });
  const strokes = [...[...roads.values()].map(({ path }) => path), ...lines];
  const sops = sopArcs(c, buses, strokes, frame);
  const coupled = places.overlaid || (places.sideBySide && c.stations.length <= 10) ? c.stations : [];
  const couplings = coupled.map(({ node, bus }) => {
    const [a, b] = [nodes.get(node)!, buses.get(bus)!];
    return arc(a, b, 0.06 * distance(a, b));
  });

  const symbols = [
    ...c.stations.flatMap(({ node, bus }) => [nodes.get(node) ?? buses.get(bus)!, buses.get(bus)!]),
    ...sops.map(middleOf),
  ];
  const dots = [nodes, buses].flatMap((points) => (points.size <= 60 ? [...points.values()] : []));
  const markers = [
    ...equipmentOf(c).map(({ bus }) => boxAround(buses.get(bus)!, halo + 7 + 4 * (symbolsAt(c, bus) - 1))),
    ...symbols.map((point) => boxAround(point, halo + 7)),
    ...dots.map((point) => boxAround(point, halo + 3)),
  ];
  const paths = [...strokes, ...sops, ...(places.overlaid ? couplings : [])];
  const weight = Math.max(c.nodes.length, c.buses.length) > 120 ? 0.65 : 1;
  const drawing = { ...places, roads: [...roads.values()], lines, sops, couplings, weight };
  const rings = binding.flatMap((limit) =>
    bindingPlaces(c, drawing, limit).map((at) => ({ at, periods: limit.periods })),
  );
  const divider = boxAround([(frame.left + frame.right) / 2, frame.top / 2], 1, frame.top);
  const taken = [...(places.sideBySide ? [divider] : []), ...markers, ...rings.map(({ at }) => boxAround(at, 10.2))];
  return { ...drawing, rings, labels: placeLabels(labelsOf(c, places, binding), taken, paths, frame) };
}
