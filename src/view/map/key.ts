import { COLOURS, label, MUTED, type Attributes } from '../figures/figure.js';
import { formatNumber } from '../text.js';
import type { Scale } from './readings.js';
import type { Point } from './stress.js';

/** Both ramps darken steadily, and lines also widen, so neither relies on hue. */
export const ROAD_RAMP = ['#F3CD8B', '#F2A93B', '#E07414', '#B04004', '#5E1F02'];
export const LINE_RAMP = ['#B3D3EA', '#6BAED6', '#3182BD', '#0B559F', '#06234F'];

/** From red for the least to blue for the most. It keeps its order under the common kinds of colour blindness. */
export const BUS_RAMP = ['#B2182B', '#F07F2E', '#E9CB4B', '#62B5D9', '#1F4E9C'];

const outline = { color: 'white', width: 1.2 };
export const MARKERS = {
  station: { symbol: 'diamond', size: 12, color: COLOURS.green, line: outline },
  substation: { symbol: 'square', size: 14, color: COLOURS.black, line: outline },
  generator: { symbol: 'star', size: 12, color: COLOURS.orange, line: { color: COLOURS.black, width: 0.6 } },
  battery: { symbol: 'hexagon', size: 13, color: COLOURS.sky, line: { color: COLOURS.black, width: 0.8 } },
  sop: { symbol: 'circle', size: 9, color: COLOURS.purple, line: outline },
  noValue: { symbol: 'circle', size: 9, color: 'white', line: { color: MUTED, width: 1 } },
  binding: { symbol: 'circle-open', size: 21, color: '#D7191C', line: { width: 2 } },
};

export interface KeyItem {
  readonly name: string;
  readonly marker?: Attributes;
  readonly line?: Attributes;
}

export const writing = ([x, y]: Point, text: string, extra: Attributes = {}): Attributes => ({
  x,
  y,
  text,
  showarrow: false,
  xanchor: 'left',
  borderpad: 0,
  ...extra,
});

const CLASS_PIXELS = 46;
/** A colour bar with room for its last number. */
export const SCALE_PIXELS = (ROAD_RAMP.length + 0.6) * CLASS_PIXELS;

/** A colour bar of classes, with its left end at a point. */
export function drawScale(
  { title, edges, isUneven }: Scale,
  ramp: readonly string[],
  [x, y]: Point,
): { shapes: Attributes[]; annotations: Attributes[] } {
  const at = (i: number): number => x + i * CLASS_PIXELS;
  const digits = Math.max(0, 2 - Math.floor(Math.log10(edges[edges.length - 1] - edges[0] || 1)));
  const written = (edge: number): string => (isUneven ? formatNumber(edge) : `${+edge.toFixed(digits)}`);
  const tick = { xanchor: 'center', font: { size: 11, color: MUTED } };
  return {
    shapes: ramp.map((fillcolor, i) => ({
      type: 'rect',
      x0: at(i),
      x1: at(i + 1),
      y0: y - 4,
      y1: y + 4,
      fillcolor,
      line: { width: 0 },
    })),
    annotations: [
      writing([x, y + 16], label(title)),
      ...edges.map((edge, i) => writing([at(i), y - 14], written(edge), tick)),
    ],
  };
}

/** Symbols and their names in a row, which wraps. The key is drawn by hand so that it never moves the map. */
export function drawItems(
  items: readonly KeyItem[],
  left: number,
  right: number,
): { data: Attributes[]; annotations: Attributes[]; height: number } {
  let [x, y] = [left, -12];
  const [data, annotations]: Attributes[][] = [[], []];
  for (const { name, marker, line } of items) {
    const [symbol, text] = [line ? 28 : 16, 5.9 * name.length + 24];
    if (x + symbol + text - 18 > right) [x, y] = [left, y - 22];
    const common = { type: 'scatter', hoverinfo: 'skip', cliponaxis: false };
    if (line) data.push({ ...common, mode: 'lines', x: [x, x + symbol], y: [y, y], line });
    if (marker) {
      const size = Math.min(14, marker.size);
      data.push({ ...common, mode: 'markers', x: [x + symbol / 2], y: [y], marker: { ...marker, size } });
    }
    annotations.push(writing([x + symbol + 5, y], name));
    x = Math.round(x + symbol + text);
  }
  return { data, annotations, height: 12 - y };
}
