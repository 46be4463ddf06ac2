import { InputError } from '../../errors.js';
import { highest, lowest } from '../../lists.js';
import { shorten, textWidth } from '../text.js';
import { axis, COLOURS, compose, isNarrow, label, MUTED, PALETTE, tidy, withAlpha } from './figure.js';
import type { Attributes, Figure, FigureOptions } from './figure.js';

type Numbers = ArrayLike<number | null>;
type Positions = ArrayLike<number> | readonly string[];

/** One series of a {@link Chart}. */
export interface ChartSeries {
  /** Its entry in the legend. Series of one name share an entry and a colour. */
  readonly name?: string;
  /** Default: the chart's `x`. */
  readonly x?: Positions;
  /** Null leaves a gap. */
  readonly y: Numbers;
  /**
   * Default `line`. A `step` holds each value until the next x. An `area` is filled down to `base`, or to zero;
   * a `region` is a filled polygon.
   */
  readonly kind?: 'line' | 'line+points' | 'points' | 'step' | 'bar' | 'area' | 'region';
  readonly base?: Numbers;
  readonly colour?: 'blue' | 'orange' | 'green' | 'red' | 'purple' | 'sky' | 'black' | 'grey';
  readonly dashed?: boolean;
}

/** What `figures.chart` draws. */
export interface Chart extends FigureOptions {
  /** Say the unit, as in `Flow (vehicles/h)`. */
  readonly xLabel: string;
  readonly yLabel: string;
  /** Numbers, names, or the `HH:MM` times of a case's periods. */
  readonly x?: Positions;
  readonly series: readonly ChartSeries[];
  /** Dashed lines across the chart, at an `x` or a `y`, such as limits. */
  readonly marks?: readonly { readonly x?: number | string; readonly y?: number; readonly label?: string }[];
  readonly xRange?: readonly [number, number];
  readonly yRange?: readonly [number, number];
  readonly logX?: boolean;
  readonly logY?: boolean;
  /** Stacks the bars; by default they stand side by side. */
  readonly stacked?: boolean;
  /** One unit is as long on both axes, so that a circle is round. */
  readonly equalAxes?: boolean;
}

const isTime = (name: string): boolean => /^\d\d:\d\d( day \d+)?$/.test(name);

export const NAME_LETTERS = 26;
export const widestName = (names: readonly string[]): number =>
  Math.ceil(highest(names.map((name) => textWidth(shorten(name, NAME_LETTERS), 12))));

/**
 * An axis of names. Name i lies at i, and its period or bar spans i ± ½. The tick of a time stands at the start of
 * its period. `pixels` is about how long the axis is.
 */
export function namedAxis(names: readonly string[], pixels: number): { attributes: Attributes; margin: number } {
  const range = [-0.5, names.length - 0.5];
  if (names.every(isTime)) {
    const fits = (step: number): boolean => (names.length / step) * 62 <= pixels;
    const step =
      [1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 96].find((s) => fits(s) && names.length % s === 0) ??
      Math.ceil((names.length * 62) / pixels);
    const ticks = names.flatMap((_, i) => (i % step === 0 ? [i] : []));
    const attributes = {
      range,
      tickvals: ticks.map((i) => i - 0.5),
      ticktext: ticks.map((i) => names[i].replace(' ', '<br>')),
      tickangle: 0,
    };
    return { attributes, margin: names[0].includes(' ') ? 72 : 56 };
  }
  const longest = widestName(names);
  const upright = (longest + 10) * names.length <= pixels;
  const ticks = names.flatMap((_, i) => (i % Math.ceil((names.length * 17) / pixels) === 0 ? [i] : []));
  const attributes = {
    range,
    tickvals: ticks,
    ticktext: ticks.map((i) => label(names[i], NAME_LETTERS)),
    showgrid: false,
  };
  return {
    attributes: { ...attributes, tickangle: upright ? 0 : -45 },
    margin: upright ? 56 : 58 + Math.ceil(0.75 * longest),
  };
}

/** Plotly's own ticks between two decades are bare digits, so that 0.2 and 20 both read 2. In full, only a few fit. */
function logAxis(values: readonly unknown[]): Attributes {
  const positive = values.map(Number).filter((value) => value > 0);
  const decades = Math.log10(highest(positive) / lowest(positive));
  return { type: 'log', tickformat: ',~g', ...(decades > 0.7 && decades < 3.5 ? { dtick: 'D2' } : { nticks: 5 }) };
}

function tracesOf(series: ChartSeries, x: number[], names: string[] | undefined, colour: string): Attributes[] {
  const { kind = 'line', name = '', dashed } = series;
  const y = tidy(Array.from(series.y));
  const line = { color: colour, width: 2, dash: dashed ? 'dash' : 'solid' };
  const where = names ? { text: x.map((i) => label(names[i])), hovertemplate: '%{text}: %{y:,.5~r}' } : {};
  const trace = { type: 'scatter', mode: 'lines', name: label(name, 36), x: tidy(x), y, line, ...where };
  const fillcolor = withAlpha(colour, 0.22);
  if (kind === 'bar')
    return [
      { ...trace, type: 'bar', mode: undefined, line: undefined, textposition: 'none', marker: { color: colour } },
    ];
  if (kind === 'region') return [{ ...trace, x: [...trace.x, trace.x[0]], y: [...y, y[0]], fill: 'toself', fillcolor }];
  if (kind === 'step' && names) {
    // Runs on to the edges of the first and the last period.
    const ends = <T>(values: T[]): T[] => [values[0], ...values, values[values.length - 1]];
    const edges = [x[0] - 0.5, ...x, x[x.length - 1] + 0.5];
    return [{ ...trace, x: edges, y: ends(y), text: ends(where.text!), line: { ...line, shape: 'hvh' } }];
  }
  if (kind === 'step') return [{ ...trace, line: { ...line, shape: 'hv' } }];
  if (kind === 'area') {
    const area = { ...trace, line: { ...line, width: 1.2 }, fillcolor };
    if (!series.base) return [{ ...area, fill: 'tozeroy' }];
    return [
      { ...area, y: tidy(Array.from(series.base)) },
      { ...area, fill: 'tonexty' },
    ];
  }
  if (kind === 'line') return [trace];
  if (kind !== 'points' && kind !== 'line+points') throw new InputError(`A series cannot be of the kind "${kind}".`);
  const marker = { color: colour, size: x.length > 60 ? 5 : 9, line: { color: 'white', width: x.length > 60 ? 0 : 1 } };
  return [{ ...trace, mode: kind === 'points' ? 'markers' : 'lines+markers', marker }];
}

/** The traces and axes of one plot. `pixels` is about how wide it is. */
export function plot(
  chart: Chart,
  pixels: number,
): { data: Attributes[]; xaxis: Attributes; yaxis: Attributes; bottom: number } {
  const positions = chart.series.map(({ x = chart.x, y, name }, i) => {
    const values = x ? Array.from(x as ArrayLike<number | string>) : Array.from(y, (_, j) => j);
    if (values.length === y.length) return values;
    throw new InputError(
      `Series ${name ? `"${name}"` : i + 1} has ${values.length} x values and ${y.length} y values.`,
    );
  });
  const all = positions.flat();
  const names = all.some((x) => typeof x === 'string') ? [...new Set(all.map(String))] : undefined;
  const at = (x: number | string): number => (names ? names.indexOf(String(x)) : Number(x));

  const keys = chart.series.map(({ name }, i) => name || i);
  const taken = new Set(chart.series.map(({ colour }) => colour && COLOURS[colour]));
  const free = taken.size < PALETTE.length ? PALETTE.filter((colour) => !taken.has(colour)) : PALETTE;
  const automatic = [...new Set(keys.filter((_, i) => !chart.series[i].colour))];
  const data = chart.series.flatMap((series, i) => {
    const rank = automatic.indexOf(keys[i]);
    const colour = series.colour ? COLOURS[series.colour] : free[rank % free.length];
    if (!colour) throw new InputError(`There is no colour "${series.colour}". Use ${Object.keys(COLOURS).join(', ')}.`);
    const traces = tracesOf({ dashed: rank >= free.length, ...series }, positions[i].map(at), names, colour);
    const listed = Boolean(series.name) && keys.indexOf(keys[i]) === i;
    return traces.map((trace, j) => ({
      ...trace,
      legendgroup: `${keys[i]}`,
      showlegend: listed && j === traces.length - 1,
    }));
  });

  const scale = (values: readonly unknown[], log?: boolean, range?: readonly number[]): Attributes => ({
    ...(log && logAxis(range ?? values)),
    ...(range && { range: log ? range.map(Math.log10) : [...range] }),
  });
  const heights = chart.series.flatMap(({ y }) => Array.from(y));
  const named = names && namedAxis(names, pixels);
  const xaxis = axis(chart.xLabel, named ? named.attributes : scale(all, chart.logX, chart.xRange));
  const yaxis = axis(chart.yLabel, {
    zeroline: !chart.logY,
    zerolinecolor: COLOURS.grey,
    ...scale(heights, chart.logY, chart.yRange),
  });
  return { data, xaxis, yaxis, bottom: named ? named.margin : 56 };
}

/** Marks are listed in the legend, where their names cannot cover any data. */
function marksOf(chart: Chart): { data: Attributes[]; shapes: Attributes[] } {
  const names = [...new Set(chart.series.flatMap(({ x = chart.x ?? [] }) => Array.from(x as ArrayLike<unknown>)))];
  const labels = [...new Set((chart.marks ?? []).map((mark) => mark.label))];
  const line = (text?: string): Attributes => ({
    color: MUTED,
    width: 1.5,
    dash: ['dash', 'dot', 'dashdot', 'longdash', 'solid'][labels.indexOf(text) % 5],
  });
  const shapes = (chart.marks ?? []).map((mark) => {
    if (typeof mark.x === 'string' && !names.includes(mark.x))
      throw new InputError(`A mark lies at "${mark.x}", which is not on the x axis.`);
    const x = typeof mark.x === 'string' ? names.indexOf(mark.x) : mark.x;
    const place =
      x === undefined
        ? { xref: 'paper', x0: 0, x1: 1, y0: mark.y, y1: mark.y }
        : { yref: 'paper', y0: 0, y1: 1, x0: x, x1: x };
    return { type: 'line', ...place, line: line(mark.label) };
  });
  const key = (text: string): Attributes => ({
    type: 'scatter',
    mode: 'lines',
    x: [null],
    y: [null],
    name: label(text, 36),
    line: line(text),
    showlegend: true,
  });
  // An unseen point at each level keeps a little room beyond it.
  const levels = shapes.flatMap((shape) => ('xref' in shape ? [shape.y0] : []));
  const first = chart.series.find(({ y }) => y.length > 0) && (typeof names[0] === 'number' ? names[0] : 0);
  const room = {
    type: 'scatter',
    mode: 'lines',
    x: levels.map(() => first),
    y: levels,
    line: { width: 0 },
    hoverinfo: 'skip',
    showlegend: false,
  };
  return {
    data: [...labels.flatMap((text) => (text ? [key(text)] : [])), ...(levels.length > 0 ? [room] : [])],
    shapes,
  };
}

export function chart(spec: Chart): Figure {
  const width = spec.width ?? (spec.equalAxes ? 680 : 820);
  const { data, xaxis, yaxis, bottom } = plot(spec, width - (isNarrow(width) ? 60 : 260));
  const marks = marksOf(spec);
  const layout = {
    xaxis: { ...xaxis, ...(spec.equalAxes && { zeroline: true, zerolinecolor: COLOURS.grey }) },
    yaxis: { ...yaxis, ...(spec.equalAxes && { scaleanchor: 'x' }) },
    shapes: marks.shapes,
    showlegend: true,
    barmode: spec.stacked ? 'relative' : 'group',
    bargap: 0.15,
    // A slanted name reaches as far to the left as it does down.
    margin: { b: bottom, ...(bottom > 116 && { l: Math.max(72, bottom - 56) }) },
  };
  const height = bottom + (spec.equalAxes ? Math.min(440, width - 60) : Math.min(304, Math.round(0.6 * width)));
  return compose([...data, ...marks.data], layout, { height, ...spec, width });
}
