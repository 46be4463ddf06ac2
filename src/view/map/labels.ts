import { label, MUTED, type Attributes } from '../figures/figure.js';
import { shorten, textWidth } from '../text.js';
import { distance, type Box } from './places.js';
import type { Point } from './stress.js';

export interface MapLabel {
  readonly at: Point;
  readonly text: string;
  /** Follows in small print: the node or bus of a station. */
  readonly aside?: string;
  readonly colour: string;
  /** Always drawn. Any other label is left out where it would cover something. */
  readonly major: boolean;
}

const DIRECTIONS = [
  [0, 1],
  [1, 1],
  [-1, 1],
  [0, -1],
  [1, -1],
  [-1, -1],
  [1, 0],
  [-1, 0],
];

export const boxAround = ([x, y]: Point, halfWidth: number, halfHeight = halfWidth): Box => ({
  left: x - halfWidth,
  right: x + halfWidth,
  bottom: y - halfHeight,
  top: y + halfHeight,
});

const overlap = (a: Box, b: Box): boolean =>
  a.left < b.right && b.left < a.right && a.bottom < b.top && b.bottom < a.top;
const centreOf = (box: Box): Point => [(box.left + box.right) / 2, (box.bottom + box.top) / 2];
const holds = (box: Box, [x, y]: Point): boolean => box.left <= x && x <= box.right && box.bottom <= y && y <= box.top;

/** Points along a path, a few pixels apart. */
export function inkOf(path: readonly Point[]): Point[] {
  return path.slice(1).flatMap((to, i) => {
    const from = path[i];
    const steps = Math.ceil(distance(from, to) / 4);
    return Array.from({ length: steps }, (_, k): Point => [
      from[0] + ((to[0] - from[0]) * k) / steps,
      from[1] + ((to[1] - from[1]) * k) / steps,
    ]);
  });
}

/** What a label has to keep clear of. */
interface Obstacles {
  readonly frame: Box;
  readonly markers: readonly Box[];
  readonly labels: Box[];
  readonly ink: readonly Point[];
}

/** From this cost up, a label covers a marker or another label. */
const COVERS = 100;

function bestSpot(
  { at, major }: MapLabel,
  width: number,
  height: number,
  obstacles: Obstacles,
): { box: Box; cost: number } {
  const { frame, markers, labels } = obstacles;
  const reach = boxAround(at, width + 40, 50);
  const ink = obstacles.ink.filter((point) => holds(reach, point));
  const near = markers.filter((marker) => overlap(marker, reach));
  // A name that lies as close to another point as to its own could be read as that one's.
  const rivals = near
    .filter((marker) => !holds(marker, at) && (!major || marker.right - marker.left > 10))
    .map(centreOf);
  const spots = (major ? [9, 13, 20] : [5, 9, 13]).flatMap((gap) =>
    DIRECTIONS.map(([dx, dy]) => {
      const step = dx && dy ? 0.8 * gap : gap;
      const box = boxAround([at[0] + dx * (width / 2 + step), at[1] + dy * (height / 2 + step)], width / 2, height / 2);
      const gapTo = ([x, y]: Point): number =>
        Math.hypot(Math.max(0, box.left - x, x - box.right), Math.max(0, box.bottom - y, y - box.top));
      const outside = !holds(frame, [box.left, box.bottom]) || !holds(frame, [box.right, box.top]);
      const covered =
        near.filter((other) => overlap(box, other)).length + 10 * labels.filter((other) => overlap(box, other)).length;
      const mistaken = rivals.filter((point) => gapTo(point) < gapTo(at) + 1).length;
      const crossed = ink.filter((point) => holds(box, point)).length;
      const untidy = 12 * Math.min(3, mistaken) + Math.min(50, crossed) + gap / 2 + (dx && dy && major ? 1 : 0);
      return { box, cost: COVERS * (covered + (outside ? 100 : 0)) + untidy };
    }),
  );
  return spots.reduce((a, b) => (b.cost < a.cost ? b : a));
}

/** Puts each label, in order, on the side of its point where it covers least. A long one is shortened until it fits. */
export function placeLabels(
  labels: readonly MapLabel[],
  markers: readonly Box[],
  paths: readonly (readonly Point[])[],
  frame: Box,
): Attributes[] {
  const obstacles: Obstacles = { frame, markers, labels: [], ink: paths.flatMap(inkOf) };
  return labels.flatMap((item) => {
    const { text, aside, colour, major } = item;
    const size = major ? 11.5 : 10;
    const small = aside === undefined ? '' : ` (${shorten(aside, 12)})`;
    const tries = [...new Set([22, 16, 11].map((letters) => shorten(text, letters)))].map((shown) => {
      const width = 1.05 * textWidth(shown, size) + textWidth(small, 10) + 2;
      return { shown, ...bestSpot(item, width, size + 2, obstacles) };
    });
    const { shown, box, cost } = tries.find((spot) => spot.cost < COVERS) ?? tries[tries.length - 1];
    if (!major && cost >= COVERS) return [];
    obstacles.labels.push(box);
    const [x, y] = centreOf(box).map((value) => +value.toFixed(1));
    const tail = small && `<span style="font-size:10px;color:${MUTED}">${label(small)}</span>`;
    const style = {
      showarrow: false,
      font: { size, color: colour },
      borderpad: 0,
      borderwidth: 0,
      bgcolor: 'rgba(255,255,255,0.75)',
    };
    return [{ x, y, text: (major ? `<b>${label(shown)}</b>` : label(shown)) + tail, ...style }];
  });
}
