import { hasRoads } from '../../case/no-roads.js';
import type { Case } from '../../case/types.js';
import { highest, lowest, total } from '../../lists.js';
import { singleLineLayout } from './single-line.js';
import { stressLayout, type Point } from './stress.js';

/** In pixels, with y upward. */
export interface Box {
  readonly left: number;
  readonly right: number;
  readonly bottom: number;
  readonly top: number;
}

/** Where the map draws each road node and bus, in pixels. */
export interface Places {
  readonly nodes: ReadonlyMap<string, Point>;
  readonly buses: ReadonlyMap<string, Point>;
  /** Both networks share one frame. */
  readonly overlaid: boolean;
  /** The roads are on the left and the grid on the right. A grid with no roads is neither this nor overlaid. */
  readonly sideBySide: boolean;
  /** Laid out here, not by the case's coordinates. */
  readonly schematic: { readonly roads: boolean; readonly grid: boolean };
}

type Located = readonly { readonly id: string; readonly x?: number; readonly y?: number }[];
type Joined = readonly { readonly from: string; readonly to: string }[];

const PADDING = 30;
const LONGEST_STEP = 150;

export const distance = (a: Point, b: Point): number => Math.hypot(a[0] - b[0], a[1] - b[1]);

function extent(points: readonly Point[]): { centre: Point; size: Point } {
  const [x, y] = [0, 1].map((k) => points.map((point) => point[k]));
  return {
    centre: [(lowest(x) + highest(x)) / 2, (lowest(y) + highest(y)) / 2],
    size: [highest(x) - lowest(x), highest(y) - lowest(y)],
  };
}

/** The case's own coordinates, if most items have them. The rest go beside their neighbours. */
function stated(items: Located, edges: Joined): Point[] | undefined {
  const known = new Map(
    items.flatMap(({ id, x, y }) => (x === undefined || y === undefined ? [] : [[id, [x, y] as Point]])),
  );
  const span = Math.hypot(...extent([...known.values()]).size);
  const distinct = new Set([...known.values()].map(String)).size;
  if (distinct < 2 || known.size < 0.75 * items.length || distinct < known.size / 2) return undefined;
  for (let before = 0; known.size > before && known.size < items.length;) {
    before = known.size;
    for (const [i, { id }] of items.entries()) {
      if (known.has(id)) continue;
      const near = edges
        .flatMap(({ from, to }) => (from === id ? [to] : to === id ? [from] : []))
        .filter((other) => known.has(other));
      const mean = (k: number): number => total(near.map((other) => known.get(other)![k])) / near.length;
      if (near.length > 0) known.set(id, [mean(0) + 0.04 * span * Math.cos(i), mean(1) + 0.04 * span * Math.sin(i)]);
    }
  }
  return known.size === items.length ? items.map(({ id }) => known.get(id)!) : undefined;
}

/** Scales points into a box. `most` caps the pixels for one unit; One axis may be scaled `stretch` times the other. */
function fit(points: readonly Point[], box: Box, most: Point = [Infinity, Infinity], stretch = 1): Point[] {
  const { centre, size } = extent(points);
  const room = [box.right - box.left, box.top - box.bottom];
  const scales = room.map((pixels, k) => Math.min(most[k], (pixels - 2 * PADDING) / (size[k] || 1e-12)));
  const [scaleX, scaleY] = scales.map((scale) => Math.min(scale, stretch * lowest(scales)));
  return points.map(([x, y]) => [
    (box.left + box.right) / 2 + scaleX * (x - centre[0]),
    (box.bottom + box.top) / 2 + scaleY * (y - centre[1]),
  ]);
}

/** Turns a layout, which has no north, so that it fills the box best. */
function turned(points: readonly Point[], box: Box): readonly Point[] {
  const turns = Array.from({ length: 36 }, (_, i) => {
    const [cos, sin] = [Math.cos((i * Math.PI) / 36), Math.sin((i * Math.PI) / 36)];
    return points.map(([x, y]): Point => [x * cos - y * sin, x * sin + y * cos]);
  });
  const shrink = turns
    .map(extent)
    .map(({ size }) => Math.max(size[0] / (box.right - box.left), size[1] / (box.top - box.bottom)));
  return points.length <= 2 ? points : turns[shrink.indexOf(lowest(shrink))];
}

const byId = (items: Located, points: readonly Point[]): Map<string, Point> =>
  new Map(items.map(({ id }, i) => [id, points[i]]));

/** Both networks' coordinates, if they are of one frame: of like size, with each station's node close to its bus. */
function inOneFrame(c: Case): Point[] | undefined {
  const [nodes, buses] = [stated(c.nodes, c.links), stated(c.buses, c.lines)];
  if (!nodes || !buses) return undefined;
  const spans = [nodes, buses].map((points) => Math.hypot(...extent(points).size));
  const [nodeAt, busAt] = [byId(c.nodes, nodes), byId(c.buses, buses)];
  const close = c.stations.every(
    ({ node, bus }) => distance(nodeAt.get(node)!, busAt.get(bus)!) <= 0.15 * lowest(spans),
  );
  return close && highest(spans) <= 3 * lowest(spans) ? [...nodes, ...buses] : undefined;
}

/** Whether a network is drawn to scale across the whole map. */
export const fillsMap = (c: Case, apart: boolean): boolean =>
  Boolean(hasRoads(c) ? !apart && inOneFrame(c) : stated(c.buses, c.lines));

export function placeNetworks(c: Case, box: Box, apart: boolean): Places {
  const [nodes, buses] = [stated(c.nodes, c.links), stated(c.buses, c.lines)];
  const schematic = { roads: !nodes, grid: !buses };
  const together = !apart && inOneFrame(c);
  const arrangement = { overlaid: Boolean(together), sideBySide: !together && hasRoads(c), schematic };
  if (together) {
    const points = fit(together, box);
    return { nodes: byId(c.nodes, points), buses: byId(c.buses, points.slice(c.nodes.length)), ...arrangement };
  }
  const gridIn = (frame: Box): Places['buses'] =>
    byId(c.buses, buses ? fit(buses, frame) : fit(singleLineLayout(c), frame, [LONGEST_STEP, 64], Infinity));
  if (!hasRoads(c)) return { nodes: new Map(), buses: gridIn(box), ...arrangement };
  const middle = (box.left + box.right) / 2;
  const left = { ...box, right: middle - 10 };
  const right = { ...box, left: middle + 10 };
  const indexOf = new Map(c.nodes.map(({ id }, i) => [id, i]));
  const edges = c.links.map(({ from, to, km }) => ({ a: indexOf.get(from)!, b: indexOf.get(to)!, length: km }));
  const roads = nodes
    ? fit(nodes, left)
    : fit(turned(stressLayout(c.nodes.length, edges), left), left, [LONGEST_STEP, LONGEST_STEP], 1.5);
  return { nodes: byId(c.nodes, roads), buses: gridIn(right), ...arrangement };
}
