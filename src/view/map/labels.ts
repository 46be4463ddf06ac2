import { label, MUTED, type Attributes } from '../figures/figure.js';
import { shorten } from '../text.js';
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

/** Puts each label, in order, on the side of its point where it covers least: never a marker or a label if it can help it. */
export function placeLabels(
  labels: readonly MapLabel[],
  markers: readonly Box[],
  paths: readonly (readonly Point[])[],
  frame: Box,
): Attributes[] {
  const taken = [...markers];
  const ink = paths.flatMap(inkOf);
  return labels.flatMap(({ at, text, aside, colour, major }) => {
    const size = major ? 11.5 : 10;
    const shown = shorten(text, 22);
    const small = aside === undefined ? '' : ` (${shorten(aside, 12)})`;
    const ems = [...shown, ...small].reduce(
      (sum, letter) =>
        sum + (letter > '\u2e7f' ? 1 : /[A-Z]/.test(letter) ? 0.72 : /[ (),.]/.test(letter) ? 0.28 : 0.58),
      0,
    );
    const [halfWidth, halfHeight] = [(ems * size) / 2 + 1.5, size / 2 + 1];
    const near = ink.filter((point) => holds(boxAround(at, 2 * halfWidth + 30, 50), point));
    const symbols = major ? markers.filter((box) => box.right - box.left > 10 && !holds(box, at)) : [];
    const choices = (major ? [9, 13, 20] : [5, 9, 13]).flatMap((gap) =>
      DIRECTIONS.map(([dx, dy]) => {
        const reach = dx && dy ? 0.8 * gap : gap;
        const centre: Point = [at[0] + dx * (halfWidth + reach), at[1] + dy * (halfHeight + reach)];
        const box = boxAround(centre, halfWidth, halfHeight);
        const outside = !holds(frame, [box.left, box.bottom]) || !holds(frame, [box.right, box.top]);
        const covered = taken.filter((other) => overlap(box, other)).length;
        // A name that lies as close to another symbol as to its own could be read as that one's.
        const rivals = symbols.filter((other) =>
          overlap(boxAround(centre, halfWidth + gap - 4, halfHeight + gap - 4), other),
        ).length;
        const crossed = near.filter((point) => holds(box, point)).length;
        return {
          centre,
          box,
          cost:
            (outside ? 1e4 : 0) +
            100 * covered +
            12 * rivals +
            Math.min(60, crossed) +
            gap / 2 +
            (dx && dy && major ? 1 : 0),
        };
      }),
    );
    const best = choices.reduce((a, b) => (b.cost < a.cost ? b : a));
    if (!major && best.cost >= 100) return [];
    taken.push(best.box);
    const [x, y] = best.centre.map((value) => +value.toFixed(1));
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
