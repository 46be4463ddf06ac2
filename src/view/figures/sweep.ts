import { ELEMENT_WORDING, isOnRoads } from '../../result/describe.js';
import type { LimitKind } from '../../result/types.js';
import { InputError } from '../../errors.js';
import { rangeIfFlat } from '../series.js';
import { describeLimits, limitsOf } from '../sweep-limits.js';
import type { Sweep, SweepPoint } from '../sweep-types.js';
import { describeSettings, formatNumber } from '../text.js';
import { down, roundedChange, up } from '../thresholds.js';
import { chart, type Chart, type ChartSeries } from './chart.js';
import { caseNote, COLOURS, emptyFigure, label, withAlpha } from './figure.js';
import type { Attributes, Figure, FigureOptions } from './figure.js';
import { matrix } from './panels.js';

const CAPACITY = 'Hosting capacity (EVs a day)';
const NOTHING = 'No point of the sweep has a capacity.';

/** A shape as well as a colour, so that limits can be told apart in grey print. */
const STYLES: Partial<Record<LimitKind | 'none', { symbol: string; colour: string }>> = {
  road: { symbol: 'circle', colour: COLOURS.red },
  constraint: { symbol: 'x', colour: COLOURS.grey },
  battery: { symbol: 'hexagon', colour: COLOURS.green },
  network: { symbol: 'triangle-left', colour: COLOURS.red },
  trip: { symbol: 'triangle-right', colour: COLOURS.red },
  substation: { symbol: 'square', colour: COLOURS.blue },
  voltage: { symbol: 'diamond', colour: COLOURS.green },
  line: { symbol: 'triangle-up', colour: COLOURS.purple },
  sop: { symbol: 'cross', colour: COLOURS.orange },
  station: { symbol: 'triangle-down', colour: COLOURS.sky },
  generator: { symbol: 'star', colour: COLOURS.black },
  none: { symbol: 'circle-open', colour: COLOURS.grey },
};
export const KIND_NAMES: Readonly<Record<LimitKind | 'none', string>> = {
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

const styleOf = (kind: string): { symbol: string; colour: string } =>
  STYLES[kind as LimitKind] ?? { symbol: 'hexagram', colour: isOnRoads({ kind }) ? COLOURS.red : COLOURS.black };

export const limitOf = (point: SweepPoint): LimitKind | 'none' => limitsOf(point)[0]?.kind ?? 'none';
export const axisLabel = (name: string): string => AXIS_LABELS.get(name) ?? name;
const noteOf = (sweep: Sweep): string => caseNote(sweep.caseName, sweep.description, describeSettings(sweep.settings));
const ascending = (values: readonly number[]): number[] => [...values].sort((a, b) => a - b);
const short = (value: number): string => String(+value.toPrecision(10));

/** The points by the other axis (rows) and the one named (columns), both ascending. A shard leaves gaps. */
function arrange(
  sweep: Sweep,
  name = sweep.axes[0]?.name,
): { x: Sweep['axes'][0]; y?: Sweep['axes'][0]; grid: (SweepPoint | undefined)[][] } {
  const axes = sweep.axes.map((axis) => ({ name: axis.name, values: ascending(axis.values) }));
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
  const answer =
    point.capacity === null ? (point.reason ?? 'No capacity') : `${formatNumber(point.capacity)} EVs a day`;
  const limits = describeLimits(limitsOf(point)).split('; ');
  return [settings.join(', '), answer, ...limits].map((line) => label(line, 90)).join('<br>');
}

/** One trace for each kind of limit that comes first at some point. */
function limitMarkers(points: readonly { x: number; y: number; point: SweepPoint }[], size: number): Attributes[] {
  return Object.entries(KIND_NAMES).flatMap(([kind, name]) => {
    const { symbol, colour } = styleOf(kind);
    const own = points.filter(({ point }) => limitOf(point) === kind);
    if (own.length === 0) return [];
    const places = {
      x: own.map(({ x }) => x),
      y: own.map(({ y }) => y),
      hovertext: own.map(({ point }) => hoverOf(point)),
    };
    const marker = {
      symbol,
      size: symbol.startsWith('triangle') ? size + 2 : size,
      color: colour,
      line: { color: 'white', width: 1 },
    };
    const legend = { legendgroup: 'limits', legendgrouptitle: { text: 'Main limit' } };
    return [{ type: 'scatter', mode: 'markers', name, ...places, hoverinfo: 'text', marker, ...legend }];
  });
}

/** Shades each stretch by its limit. A limit takes over half-way between two points. */
function bands(values: readonly number[], row: readonly (SweepPoint | undefined)[]): Attributes[] {
  return row.flatMap((point, i) => {
    if (!point || point.capacity === null) return [];
    const [x0, x1] = [(values[i] + (values[i - 1] ?? values[i])) / 2, (values[i] + (values[i + 1] ?? values[i])) / 2];
    const fillcolor = withAlpha(styleOf(limitOf(point)).colour, 0.09);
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

/** The capacity without traffic, and those thresholds that lie among the points. */
function thresholdMarks({ thresholds = [] }: Sweep, values: readonly number[]): NonNullable<Chart['marks']> {
  return thresholds.flatMap(({ capacityWithoutTraffic: y, feasibleFrom, freeFrom }) => {
    const at = (x: number | null, words: string): { x: number; label: string }[] =>
      x !== null && x > values[0] && x < values.at(-1)! ? [{ x, label: `${words} ${x}` }] : [];
    const reference = y === null ? [] : [{ y, label: `Without traffic, ${formatNumber(y)}` }];
    return [
      ...reference,
      ...at(down(feasibleFrom), 'Nothing feasible below'),
      ...at(freeFrom && up(freeFrom), 'Roads cost under 0.5% from'),
    ];
  });
}

/** The change against the capacity without traffic, under up to ten points, and once along a level stretch. */
function changeLabels(sweep: Sweep, solved: readonly { x: number; y: number; point: SweepPoint }[]): Attributes[] {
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
  const text = {
    title: `Hosting capacity against ${axisLabel(x.name)
      .replace(/^Total/, 'total')
      .replace(/ \(.*/, '')}`,
    note: noteOf(sweep),
    ...options,
  };
  if (sweep.points.every(({ capacity }) => capacity === null)) return emptyFigure(NOTHING, text);
  const count = Math.min(6, grid.length);
  const rows = Array.from({ length: count }, (_, i) => Math.round((i * (grid.length - 1)) / (count - 1 || 1)));
  const series = rows.map((row): ChartSeries => {
    const capacities = grid[row].map((point) => point?.capacity ?? null);
    return y
      ? { name: short(y.values[row]), y: capacities }
      : { name: 'Verified capacity', y: capacities, colour: 'black' };
  });
  const bounds = grid[0].map((point) => point?.upperBound ?? null);
  if (!y && bounds.some((bound) => bound !== null)) {
    series.unshift(...gapBands(x.values, grid[0]));
    series.push({ name: 'Upper bound', y: bounds, colour: 'grey', dashed: true });
  }
  const marks = y ? [] : thresholdMarks(sweep, x.values);

  const figure = chart({
    height: y ? 420 : 360,
    ...text,
    x: x.values,
    xLabel: axisLabel(x.name),
    yLabel: CAPACITY,
    series,
    marks,
  });
  const points = rows.flatMap((row) =>
    grid[row].flatMap((point, i) => (point ? [{ x: x.values[i], y: point.capacity, point }] : [])),
  );
  const solved = points.flatMap(({ y, ...rest }) => (y === null ? [] : [{ ...rest, y }]));
  const markers = limitMarkers(solved, x.values.length > 40 ? 7 : 11);
  for (const trace of figure.data)
    Object.assign(trace, { legendgroup: 'curves', legendgrouptitle: { text: y ? label(axisLabel(y.name), 30) : '' } });
  // Curves coincide wherever the second setting does not matter, so earlier ones are wider and show from behind.
  if (y)
    figure.data.forEach(({ line }, i) => (line.width = +(1.5 + (3.5 * (count - 1 - i)) / (count - 1 || 1)).toFixed(1)));
  // Colour tells the curves apart here, so only the shape tells the limit.
  if (y) for (const { marker } of markers) Object.assign(marker, { color: COLOURS.black, size: marker.size - 2 });
  else {
    figure.layout.shapes.push(...bands(x.values, grid[0]));
    figure.layout.annotations.push(...changeLabels(sweep, solved));
  }
  figure.data.push(...markers);

  const failed = points.filter(({ y }) => y === null);
  if (failed.length > 0) {
    const places = {
      x: failed.map(({ x }) => x),
      y: failed.map(() => 0),
      hovertext: failed.map(({ point }) => hoverOf(point)),
    };
    const marker = { symbol: 'x', size: 9, color: COLOURS.grey };
    figure.data.push({
      type: 'scatter',
      mode: 'markers',
      name: 'No capacity',
      ...places,
      hoverinfo: 'text',
      marker,
      legendgroup: 'limits',
    });
  }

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
  const text = { title: 'Hosting capacity and its main limit', note: noteOf(sweep), ...options };
  if (sweep.points.every(({ capacity }) => capacity === null)) return emptyFigure(NOTHING, text);
  const grid = upward.toReversed();
  const kind = (point?: SweepPoint): string =>
    !point ? '' : point.capacity === null ? 'none' : KIND_NAMES[limitOf(point)];
  const values = grid.map((row) => row.map((point) => point?.capacity ?? null));
  const cells = grid.map((row) =>
    row.map((point) => (point?.capacity == null ? kind(point) : `${formatNumber(point.capacity)}\n${kind(point)}`)),
  );
  const labels = { xLabel: axisLabel(x.name), yLabel: axisLabel(y.name), zLabel: CAPACITY };
  const size = { height: 80 + Math.min(520, Math.max(260, 48 * grid.length)) };
  const figure = matrix(
    { ...labels, columns: x.values.map(short), rows: y.values.map(short).reverse(), values, cells },
    { ...size, ...text },
  );

  const places = grid.flatMap((row, i) =>
    row.flatMap((point, j) => (point?.capacity == null ? [] : [{ x: j, y: i, point }])),
  );
  const border = places.flatMap(({ x: j, y: i, point }) => {
    const differs = (other?: SweepPoint): boolean => other?.capacity != null && kind(other) !== kind(point);
    return [
      ...(differs(grid[i][j + 1])
        ? [
            [j + 0.5, i - 0.5],
            [j + 0.5, i + 0.5],
            [null, null],
          ]
        : []),
      ...(differs(grid[i + 1]?.[j])
        ? [
            [j - 0.5, i + 0.5],
            [j + 0.5, i + 0.5],
            [null, null],
          ]
        : []),
    ];
  });
  const line = { color: COLOURS.red, width: 3 };
  figure.data.push({
    type: 'scatter',
    mode: 'lines',
    name: 'Another limit takes over',
    x: border.map(([j]) => j),
    y: border.map(([, i]) => i),
    line,
    hoverinfo: 'skip',
    showlegend: border.length > 0,
  });
  // Cells too small for words get the limit's symbol.
  if (!figure.data[0].texttemplate)
    figure.data.push(
      ...limitMarkers(places, 8).map((trace) => ({ ...trace, legendgroup: undefined, legendgrouptitle: undefined })),
    );
  figure.layout.legend = { orientation: 'h', x: 0, y: 1.01, yanchor: 'bottom' };
  figure.layout.margin.t += 22;
  figure.layout.height += 22;
  return figure;
}
