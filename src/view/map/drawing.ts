import type { Case } from '../../case/types.js';
import { COLOURS, MUTED, type Attributes } from '../figures/figure.js';
import { boxAround, placeLabels, type MapLabel } from './labels.js';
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
  readonly labels: readonly Attributes[];
  /** Small networks get heavier strokes and markers. */
  readonly weight: number;
}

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

/** Of a few arcs for each SOP, the one whose symbol stays clearest of the buses and of the other symbols. */
function sopArcs(c: Case, buses: Places['buses'], frame: Box): Path[] {
  const busy = [...buses.values()];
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
    busy.push(middleOf(best));
    return best;
  });
}

function labelsOf(c: Case, { nodes, buses, overlaid }: Places): MapLabel[] {
  const stations = (end: 'node' | 'bus', places: Places['nodes']): MapLabel[] =>
    [...new Set(c.stations.map((station) => station[end]))].map((id) => {
      const names = c.stations.filter((station) => station[end] === id).map((station) => station.id);
      const text = names.length > 3 ? `${names[0]} +${names.length - 1}` : names.join(', ');
      return { at: places.get(id)!, text, colour: '#00694C', major: c.stations.length <= 60 };
    });
  const named = (id: string, at: Point, major: boolean): MapLabel => ({
    at,
    text: id,
    colour: major ? COLOURS.black : MUTED,
    major,
  });
  const substations = new Set(c.substations.map(({ bus }) => bus));
  const ids = (places: Places['nodes']): MapLabel[] =>
    places.size > (overlaid ? 12 : 60)
      ? []
      : [...places].flatMap(([id, at]) => (places === buses && substations.has(id) ? [] : [named(id, at, false)]));
  return [
    ...[...substations].map((id) => named(id, buses.get(id)!, true)),
    ...stations('node', nodes),
    ...(overlaid ? [] : stations('bus', buses)),
    ...ids(buses),
    ...ids(nodes),
  ];
}

export function drawNetworks(c: Case, frame: Box, apart: boolean): Drawing {
  const places = placeNetworks(c, frame, apart);
  const { nodes, buses } = places;
  const roads = new Map<string, { links: number[]; path: Path }>();
  c.links.forEach(({ from, to }, i) => {
    const key = JSON.stringify([from, to].sort());
    if (!roads.has(key)) roads.set(key, { links: [], path: [nodes.get(from)!, nodes.get(to)!] });
    roads.get(key)!.links.push(i);
  });
  const lines = c.lines.map(({ from, to }): Path => {
    const [a, b] = [buses.get(from)!, buses.get(to)!].sort((p, q) => p[0] - q[0]);
    return places.schematic.grid && a[1] !== b[1] ? [a, [a[0], b[1]], b] : [a, b];
  });
  const sops = sopArcs(c, buses, frame);
  const couplings = (places.overlaid || c.stations.length <= 10 ? c.stations : []).map(({ node, bus }) => {
    const [a, b] = [nodes.get(node)!, buses.get(bus)!];
    return arc(a, b, 0.06 * distance(a, b));
  });

  const symbols = [
    ...c.stations.flatMap(({ node, bus }) => [nodes.get(node)!, buses.get(bus)!]),
    ...[...c.substations, ...c.generators].map(({ bus }) => buses.get(bus)!),
    ...sops.map(middleOf),
  ];
  const dots = [nodes, buses].flatMap((points) => (points.size <= 60 ? [...points.values()] : []));
  const markers = [...symbols.map((point) => boxAround(point, 4.9)), ...dots.map((point) => boxAround(point, 3))];
  const paths = [...[...roads.values()].map(({ path }) => path), ...lines, ...sops];
  const labels = placeLabels(labelsOf(c, places), markers, paths, frame);
  const weight = Math.max(c.nodes.length, c.buses.length) > 120 ? 0.65 : 1;
  return { ...places, roads: [...roads.values()], lines, sops, couplings, labels, weight };
}
