import { perCycle } from '../../case/cycle.js';
import { ELEMENT_WORDING } from '../../result/describe.js';
import type { LimitKind } from '../../result/types.js';
import { InputError } from '../../errors.js';
import { describeLimits, loosening } from '../sweep-limits.js';
import type { Sweep, SweepPoint } from '../sweep-types.js';
import { formatNumber } from '../text.js';
import { down, isLastRoadLimit, roundedChange, up } from '../thresholds.js';
import { chart, type Chart, type ChartSeries } from './chart.js';
import {
  COLOURS,
  emptyFigure,
  label,
  labelLines,
  LEGEND_LINE,
  legendRows,
  rangeIfFlat,
  titled,
  withAlpha,
} from './figure.js';
import type { Attributes, Figure, FigureOptions } from './figure.js';
import { colourBarPixels, matrix } from './panels.js';

const capacityLabel = (sweep: Sweep): string => `Hosting capacity (EVs ${perCycle(sweep)})`;
const BOUND = 'Upper bound';
const NOTHING = 'No point of the sweep has a capacity.';

type Kind = LimitKind | 'none';
type Placed = { readonly x: number; readonly y: number; readonly point: SweepPoint };

/** A shape as well as a colour, so that limits can be told apart in grey print. */
const STYLES: Readonly<Record<Kind, { symbol: string; colour: string }>> = {
  road: { symbol: 'circle', colour: COLOURS.red },
  constraint: { symbol: 'x', colour: COLOURS.grey },
  battery: { symbol: 'hexagon', colour: COLOURS.green },
  network: { symbol: 'triangle-left', colour: COLOURS.red },
  trip: { symbol: 'triangle-right', colour: COLOURS.red },
  substation: { symbol: 'square', colour: COLOURS.blue },
  voltage: { symbol: 'diamond', colour: COLOURS.green },
  line: { symbol: 'triangle-up', colour: COLOURS.purple },
  transformer: { symbol: 'hourglass', colour: COLOURS.purple },
  sop: { symbol: 'cross', colour: COLOURS.orange },
  station: { symbol: 'triangle-down', colour: COLOURS.sky },
  generator: { symbol: 'star', colour: COLOURS.black },
  none: { symbol: 'circle-open', colour: COLOURS.grey },
};
export const KIND_NAMES: Readonly<Record<Kind, string>> = {
  ...ELEMENT_WORDING,
  voltage: 'Voltage',
  network: 'Network',
  none: 'None named',
};
const AXIS_LABELS = new Map([
  ['tti', 'TTI limit'],
  ['roads.ttiAllowance', 'TTI allowance'],
  ['sop-mva', 'Total SOP capacity (MVA)'],
]);

/** The limit whose loosening gains most, whatever the sweep varies, so that a point reads the same in every figure. */
const limitOf = ({ binding }: SweepPoint): Kind => binding[0]?.kind ?? 'none';
export const axisLabel = (name: string): string => AXIS_LABELS.get(name) ?? name;
const short = (value: number): string => String(+value.toPrecision(10));

/** The points by the other axis (rows) and the one named (columns), both ascending. A shard leaves gaps. */
function arrange(
  sweep: Sweep,
  name = sweep.axes[0]?.name,
): { x: Sweep['axes'][0]; y?: Sweep['axes'][0]; grid: (SweepPoint | undefined)[][] } {
  const axes = sweep.axes.map((axis) => ({ name: axis.name, values: axis.values.toSorted((a, b) => a - b) }));
  const [x, y] = [axes.find((axis) => axis.name === name), axes.find((axis) => axis.name !== name)];
  if (!x)
    throw new InputError(`The sweep has no axis "${name}". It has ${axes.map((axis) => axis.name).join(' and ')}.`);
  const points = new Map(sweep.points.map((p) => [`${p.settings[x.name]} ${y && p.settings[y.name]}`, p]));
  return {
    x,
    y,
    grid: (y?.values ?? [undefined]).map((row) => x.values.map((column) => points.get(`${column} ${row}`))),
  };
}

function hoverOf(point: SweepPoint): string {
  const settings = Object.entries(point.settings).map(([name, value]) => `${name} = ${short(value)}`);
  const answer = point.capacity === null ? (point.reason ?? 'No capacity') : `${formatNumber(point.capacity)} EVs`;
  const limits = describeLimits(point.binding).split('; ');
  return labelLines([settings.join(', '), answer, ...limits], 90);
}

const markersAt = (points: readonly Placed[], name: string, marker: Attributes): Attributes => ({
  type: 'scatter',
  mode: 'markers',
  name,
  x: points.map(({ x }) => x),
  y: points.map(({ y }) => y),
  hovertext: points.map(({ point }) => hoverOf(point)),
  hoverinfo: 'text',
  marker,
});

/** One trace for each kind of limit that comes first at some point. */
function limitMarkers(points: readonly Placed[], usualSize: number): Attributes[] {
  return Object.entries(KIND_NAMES).flatMap(([kind, name]) => {
    const { symbol, colour } = STYLES[kind as Kind];
    const own = points.filter(({ point }) => limitOf(point) === kind);
    const size = symbol.startsWith('triangle') ? usualSize + 2 : usualSize;
    const marker = { symbol, size, color: colour, line: { color: 'white', width: 1 } };
    return own.length > 0 ? [markersAt(own, name, marker)] : [];
  });
}

/** Shades each stretch by its limit. A limit takes over half-way between two points. */
function bands(values: readonly number[], row: readonly (SweepPoint | undefined)[]): Attributes[] {
  return row.flatMap((point, i) => {
    if (!point || point.capacity === null) return [];
    const [x0, x1] = [(values[i] + (values[i - 1] ?? values[i])) / 2, (values[i] + (values[i + 1] ?? values[i])) / 2];
    const fillcolor = withAlpha(STYLES[limitOf(point)].colour, 0.09);
    return [{ type: 'rect', layer: 'below', yref: 'paper', y0: 0, y1: 1, x0, x1, fillcolor, line: { width: 0 } }];
  });
}

/** The true capacity lies between the verified one and the bound. A band ends where a point lacks either. */
function gapBands(values: readonly number[], row: readonly (SweepPoint | undefined)[]): ChartSeries[] {
  const runs: number[][] = [[]];
  row.forEach((point, i) =>
    point?.capacity == null || point.upperBound === null ? runs.push([]) : runs.at(-1)!.push(i),
  );
  return runs
    .filter((run) => run.length > 1)
    .map((run) => {
      const [base, y] = (['capacity', 'upperBound'] as const).map((key) => run.map((i) => row[i]![key]));
      return { name: 'Room for a better plan', x: run.map((i) => values[i]), y, base, kind: 'area', colour: 'grey' };
    });
}

/**
 * Between two points only steps are proven. Along a setting that only loosens the case, a capacity holds on to the next looser
 * point, and a bound back to the next tighter one. Along any other nothing is known, and a dotted line only guides the eye.
 */
function drawWhatIsProven(traces: readonly Attributes[], direction: number): void {
  for (const trace of traces) {
    const isBound = trace.name === BOUND || trace.fill === 'tonexty';
    trace.line = {
      ...trace.line,
      ...(direction === 0 ? { dash: 'dot' } : { shape: direction > 0 === isBound ? 'vh' : 'hv' }),
    };
  }
}

/** The capacity without traffic, and those thresholds that lie among the points. */
function thresholdMarks({ thresholds = [] }: Sweep, values: readonly number[]): NonNullable<Chart['marks']> {
  return thresholds.flatMap((found) => {
    const { capacityWithoutTraffic: y, feasibleFrom, freeFrom } = found;
    const at = (x: number | null, words: string): { x: number; label: string }[] =>
      x !== null && x > values[0] && x < values.at(-1)! ? [{ x, label: `${words} ${x}` }] : [];
    const reference = y === null ? [] : [{ y, label: `Without traffic, ${formatNumber(y)}` }];
    return [
      ...reference,
      ...at(down(feasibleFrom), 'Nothing feasible below'),
      ...at(
        freeFrom && up(freeFrom),
        isLastRoadLimit(found) ? 'Roads cost under 0.5% from' : 'This limit costs under 0.5% from',
      ),
    ];
  });
}

/** The change against the capacity without traffic, under up to ten points, and once along a level stretch. */
function changeLabels(sweep: Sweep, solved: readonly Placed[]): Attributes[] {
  const spaced = solved.filter((_, i) => i % Math.ceil(solved.length / 10) === 0);
  return spaced.flatMap(({ x, y, point }, i) => {
    const change = roundedChange(sweep, point);
    if (change === null || y === spaced[i - 1]?.y) return [];
    const text = `${change < 0 ? '−' : '+'}${Math.abs(change).toFixed(1)}%`;
    return [
      { x, y, text, showarrow: false, xanchor: 'left', yanchor: 'top', xshift: 2, yshift: -3, font: { size: 11 } },
    ];
  });
}

export function sensitivity(sweep: Sweep, options: FigureOptions & { axis?: string } = {}): Figure {
  const { x, y, grid } = arrange(sweep, options.axis);
  const setting = axisLabel(x.name)
    .replace(/^Total/, 'total')
    .replace(/ \(.*/, '');
  const text = titled(sweep, `Hosting capacity against ${setting}`, options);
  if (sweep.points.every(({ capacity }) => capacity === null)) return emptyFigure(NOTHING, text);
  const count = Math.min(6, grid.length);
  const rows = Array.from({ length: count }, (_, i) => Math.round((i * (grid.length - 1)) / (count - 1 || 1)));
  const direction = loosening(x.name);
  const series = rows.map((row): ChartSeries => {
    const capacities = grid[row].map((point) => point?.capacity ?? null);
    return y
      ? { name: short(y.values[row]), y: capacities }
      : { name: 'Verified capacity', y: capacities, colour: 'black' };
  });
  const bounds = grid[0].map((point) => point?.upperBound ?? null);
  if (!y && bounds.some((bound) => bound !== null)) {
    if (direction !== 0) series.unshift(...gapBands(x.values, grid[0]));
    series.push({ name: BOUND, y: bounds, colour: 'grey', dashed: true, kind: direction === 0 ? 'points' : 'line' });
  }
  const marks = y ? [] : thresholdMarks(sweep, x.values);

  const labels = { xLabel: axisLabel(x.name), yLabel: capacityLabel(sweep) };
  const figure = chart({ height: y ? 420 : 360, ...text, ...labels, x: x.values, series, marks });
  drawWhatIsProven(figure.data, direction);
  const points = rows.flatMap((row) =>
    grid[row].flatMap((point, i) => (point ? [{ x: x.values[i], y: point.capacity ?? 0, point }] : [])),
  );
  const solved = points.filter(({ point }) => point.capacity !== null);
  const markers = limitMarkers(solved, x.values.length > 40 ? 7 : 11);
  for (const trace of figure.data)
    Object.assign(trace, { legendgroup: 'curves', legendgrouptitle: { text: y ? label(axisLabel(y.name), 30) : '' } });
  if (y) {
    // Curves coincide wherever the second setting does not matter, so earlier ones are wider and show from behind.
    figure.data.forEach(({ line }, i) => (line.width = +(1.5 + (3.5 * (count - 1 - i)) / (count - 1 || 1)).toFixed(1)));
    // Colour tells the curves apart here, so only the shape tells the limit.
    for (const { marker } of markers) Object.assign(marker, { color: COLOURS.black, size: marker.size - 2 });
  } else {
    figure.layout.shapes.push(...bands(x.values, grid[0]));
    figure.layout.annotations.push(...changeLabels(sweep, solved));
  }
  const legend = { legendgroup: 'limits' };
  figure.data.push(
    ...markers.map((trace) => ({ ...trace, ...legend, legendgrouptitle: { text: 'Limit worth most<br>to loosen' } })),
  );

  const failed = points.filter(({ point }) => point.capacity === null);
  const cross = { symbol: 'x', size: 9, color: COLOURS.grey };
  if (failed.length > 0) figure.data.push({ ...markersAt(failed, 'No capacity', cross), ...legend });

  const drawn = [
    ...solved.map(({ y }) => y),
    ...(y ? [] : [...bounds, ...marks.map((mark) => mark.y)].filter((value) => value != null)),
  ];
  if (failed.length === 0) figure.layout.yaxis.range = rangeIfFlat(drawn);
  Object.assign(figure.layout.legend, { traceorder: 'grouped', groupclick: 'toggleitem' });
  return figure;
}

export function heatMap(sweep: Sweep, options: FigureOptions & { axis?: string } = {}): Figure {
  const { x, y, grid: upward } = arrange(sweep, options.axis);
  if (!y) throw new InputError('A heat map needs a sweep over two settings. For one, use figures.sensitivity.');
  const text = titled(sweep, 'Hosting capacity, and the limit worth most to loosen', options);
  if (sweep.points.every(({ capacity }) => capacity === null)) return emptyFigure(NOTHING, text);
  const grid = upward.toReversed();
  const kind = (point?: SweepPoint): string =>
    !point ? '' : point.capacity === null ? 'none' : KIND_NAMES[limitOf(point)];
  const values = grid.map((row) => row.map((point) => point?.capacity ?? null));
  const cells = grid.map((row) =>
    row.map((point) => (point?.capacity == null ? kind(point) : `${formatNumber(point.capacity)}\n${kind(point)}`)),
  );
  const labels = { xLabel: axisLabel(x.name), yLabel: axisLabel(y.name), zLabel: capacityLabel(sweep) };
  const size = { height: 80 + Math.min(520, Math.max(260, 48 * grid.length)) };
  const figure = matrix(
    { ...labels, columns: x.values.map(short), rows: y.values.map(short).reverse(), values, cells },
    { ...size, ...text },
  );

  const places = grid.flatMap((row, i) =>
    row.flatMap((point, j) => (point?.capacity == null ? [] : [{ x: j, y: i, point }])),
  );
  const border = { x: [] as (number | null)[], y: [] as (number | null)[] };
  for (const { x: j, y: i, point } of places) {
    // A stroke runs between the cell and its neighbour to the right or below, to their common lower right corner.
    for (const [right, below] of [
      [1, 0],
      [0, 1],
    ]) {
      const other = grid[i + below]?.[j + right];
      if (other?.capacity == null || kind(other) === kind(point)) continue;
      border.x.push(j + right - 0.5, j + 0.5, null);
      border.y.push(i + below - 0.5, i + 0.5, null);
    }
  }
  figure.data.push({
    type: 'scatter',
    mode: 'lines',
    name: 'Another limit takes over',
    ...border,
    line: { color: COLOURS.red, width: 3 },
    hoverinfo: 'skip',
    showlegend: border.x.length > 0,
  });
  // Cells too small for words get the limit's symbol.
  if (!figure.data[0].texttemplate) figure.data.push(...limitMarkers(places, 8));
  // The legend is as wide as the plot and grows upward, so each of its rows needs room under the title.
  const { layout } = figure;
  const rows = legendRows(
    figure.data,
    layout.width - layout.margin.l - colourBarPixels(layout.width),
    layout.font.size,
  );
  const room = Math.max(1, rows) * LEGEND_LINE + 3;
  layout.legend = { orientation: 'h', x: 0, y: 1.01, yanchor: 'bottom' };
  layout.margin.t += room;
  layout.height += room;
  return figure;
}
