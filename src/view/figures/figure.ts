import { periodNamed, periodNames } from '../../case/cycle.js';
import { highest, lowest, total } from '../../lists.js';
import type { Result } from '../../result/types.js';
import type { Case } from '../../case/types.js';
import { InputError } from '../../errors.js';
import type { StudyOfCase } from '../study-types.js';
import { shorten, textWidth, withSettings, wrap } from '../text.js';

export const PLOTLY_MIME = 'application/vnd.plotly.v1+json';

/** Attributes of Plotly's [figure reference](https://plotly.com/javascript/reference/). */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- users edit any attribute, and Plotly's bundle has no types
export type Attributes = Record<string, any>;

/** A Plotly specification: plain JSON, which you may edit before you show or save it. */
export interface Figure {
  data: Attributes[];
  layout: Attributes;
}

/** What every figure takes. */
export interface FigureOptions {
  /** Empty for none, as in a paper whose caption says it. */
  readonly title?: string;
  /** Small print under the figure. By default the case's name, settings and description. */
  readonly note?: string;
  /** In pixels, of which a PDF has 96 to the inch: a journal column of 85 mm is 321. */
  readonly width?: number;
  readonly height?: number;
}

/** The palette of Okabe and Ito, which stays distinct under the common kinds of colour blindness. */
export const COLOURS = {
  blue: '#0072B2',
  orange: '#E69F00',
  green: '#009E73',
  red: '#D55E00',
  purple: '#CC79A7',
  sky: '#56B4E9',
  black: '#222222',
  grey: '#9AA0A6',
};
export const PALETTE = Object.values(COLOURS);
export const MUTED = '#5F6368';
export const FAINT = '#E8EAED';
export const BLUES = ['#EAF2F9', '#ABCFE7', '#5BA3D4', '#2470B0', '#083A6E'];

export const withAlpha = (hex: string, alpha: number): string =>
  `rgba(${[1, 3, 5].map((i) => parseInt(hex.slice(i, i + 2), 16)).join(',')},${alpha})`;

/** Plotly reads tags, entities and `$…$` in every label. This makes it show the text as typed. */
export const label = (text: string, length = Infinity): string =>
  shorten(text, length).replace(/[&<>$]/g, (c) => `&#${c.charCodeAt(0)};`);

export const labelLines = (lines: readonly string[], length?: number): string =>
  lines.map((line) => label(line, length)).join('<br>');

/** Six digits and no round-off: small files, which do not change with the last bits of a solve. */
export function tidy(values: readonly (number | null)[]): (number | null)[] {
  const largest = values.reduce<number>((most, v) => (Number.isFinite(v) ? Math.max(most, Math.abs(v!)) : most), 0);
  return values.map((v) => (!Number.isFinite(v) ? null : Math.abs(v!) < 1e-14 * largest ? 0 : +v!.toPrecision(6)));
}

/** An axis range for positive values that hardly differ, so that a flat curve is drawn flat and not as its round-off. */
export function rangeIfFlat(values: readonly number[]): [number, number] | undefined {
  const [low, high] = [lowest(values), highest(values)];
  return high - low < 0.02 * high ? [+(0.98 * low).toPrecision(6), +(1.02 * high).toPrecision(6)] : undefined;
}

export const axis = (title: string, extra: Attributes = {}): Attributes => ({
  title: { text: label(title), standoff: 10, font: { size: 13 } },
  type: 'linear',
  automargin: true,
  showline: true,
  linecolor: MUTED,
  ticks: 'outside',
  ticklen: 4,
  tickcolor: MUTED,
  gridcolor: FAINT,
  zeroline: false,
  exponentformat: 'none',
  separatethousands: true,
  ...extra,
});

export const caseOf = (subject: Case | Result): Case => ('plan' in subject ? subject.case : subject);

/** The options with a figure's usual title and note. The description is what tells a reader that a case is a reconstruction. */
export function titled(subject: Case | Result | StudyOfCase, title: string, options: FigureOptions): FigureOptions {
  const { name, description } = 'caseName' in subject ? { ...subject, name: subject.caseName } : caseOf(subject);
  const named = 'settings' in subject ? withSettings(name, subject.settings) : name;
  return { title, note: `Case ${named}.${description && ` ${description}`}`, ...options };
}

/** The position of an id in a list, or an error that says what there is to choose from. */
export function indexOfId(items: readonly { readonly id: string }[], id: string, what: string): number {
  const index = items.findIndex((item) => item.id === String(id));
  if (index >= 0) return index;
  const known = items.slice(0, 12).map((item) => item.id);
  throw new InputError(
    `There is no ${what} "${id}". The case has ${known.join(', ') || 'none'}${items.length > 12 ? ', …' : '.'}`,
  );
}

/** A period from its number, counted from 0, or from its time of day. */
export function periodOf(c: Case, period: number | string): number {
  const [times, index] = [periodNames(c), typeof period === 'string' ? periodNamed(c, period) : period];
  if (times[index] !== undefined) return index;
  throw new InputError(
    `There is no period "${period}". Use 0 to ${times.length - 1}, or a time such as "${times[0]}".`,
  );
}

export const WIDTH = 820;
const EDGE = 12;
const NOTE_LINE = 14;
export const LEGEND_LINE = 19;

/** Such a figure has no room at its side: its legend goes on top, and its panels one under the other. */
export const isNarrow = (width: number): boolean => width < 560;

/** About how many rows a legend has whose entries run across so many pixels, in a font of this size. */
export function legendRows(data: readonly Attributes[], pixels: number, size: number): number {
  const listed = data.filter(({ name, showlegend }) => name && showlegend !== false);
  const widths = listed.map(({ name }) => textWidth(name, size) + 42);
  const fitsOneRow = total(widths) <= pixels;
  const columns = fitsOneRow ? widths.length : Math.floor(pixels / Math.max(...widths));
  return Math.ceil(listed.length / Math.max(1, columns));
}

/**
 * Gives traces the house style, a title above and a note below. `height` is that of the figure without these two,
 * so that a long note never squeezes the plot.
 */
export function compose(data: Attributes[], layout: Attributes, options: FigureOptions): Figure {
  const { width = WIDTH, height = 360 } = options;
  const narrow = isNarrow(width);
  const titleSize = narrow ? 13 : 16;
  const title = wrap(options.title ?? '', width - 2 * EDGE, titleSize);
  const note = wrap(options.note ?? '', width - 4 * EDGE, 10.5);
  const margin = { l: narrow ? 60 : 72, r: narrow ? 16 : 28, t: 16, b: 56, ...layout.margin };
  // Plotly makes more room for this legend if it needs it.
  const keyRows = narrow && layout.showlegend ? legendRows(data, width - 2 * EDGE, 10) : 0;
  const key = keyRows && keyRows * LEGEND_LINE + 4;
  const [above, below] = [title.length && title.length * 20 + 12, note.length && note.length * NOTE_LINE + 10];
  const whole = height + above + key + below;
  const onTop = { orientation: 'h', xref: 'container', yref: 'container', x: 0.01, y: 1 - (above + 1) / whole };
  const place = narrow ? { ...onTop, font: { size: 10 }, tracegroupgap: 0 } : { x: 1.02, y: 1 };
  const corner = { xref: 'paper', yref: 'paper', x: 0, xanchor: 'left', xshift: EDGE - margin.l, align: 'left' };
  const small = { ...corner, showarrow: false, y: 0, yanchor: 'top', yshift: -margin.b - 2 };
  const axes = Object.entries(layout).filter(([name]) => /^[xy]axis/.test(name));
  const smallTitle = (each: Attributes): Attributes => ({ ...each, title: { ...each.title, font: { size: 11 } } });
  return {
    data,
    layout: {
      font: {
        family: 'Arial, Helvetica, "Liberation Sans", sans-serif',
        size: narrow ? 10.5 : 12,
        color: COLOURS.black,
      },
      title: {
        text: labelLines(title),
        font: { size: titleSize },
        x: EDGE / width,
        xanchor: 'left',
        y: 1,
        yanchor: 'top',
        pad: { t: title.length > 1 ? 24 : 12 },
      },
      paper_bgcolor: 'white',
      plot_bgcolor: 'white',
      hovermode: 'closest',
      hoverlabel: { namelength: -1 },
      legend: { ...place, xanchor: 'left', yanchor: 'top', traceorder: 'normal' },
      ...layout,
      ...Object.fromEntries(narrow ? axes.map(([name, each]) => [name, smallTitle(each)]) : []),
      width,
      height: whole,
      margin: { ...margin, t: margin.t + above + key, b: margin.b + below },
      annotations: [
        ...(layout.annotations ?? []),
        ...(note.length > 0 ? [{ ...small, text: labelLines(note), font: { size: 10.5, color: MUTED } }] : []),
      ],
    },
  };
}

/** The axis of a chart of horizontal bars, with row i at i from the top. It gives the room that the names and rows need. */
export function namedRows(
  names: readonly string[],
  width: number,
): { yaxis: Attributes; left: number; height: number } {
  const wrapped = names.map((name) => wrap(name, 0.4 * width, 12));
  const ticktext = wrapped.map((lines) => labelLines(lines));
  return {
    yaxis: axis('', { tickvals: [...names.keys()], ticktext, range: [names.length - 0.5, -0.5], showgrid: false }),
    left: 24 + Math.ceil(highest(wrapped.flat().map((line) => textWidth(line, 12)))),
    height: 72 + names.length * Math.max(34, ...wrapped.map((lines) => 15 * lines.length + 8)),
  };
}

/** Stands in for a figure that has nothing to draw, and says why. */
export function emptyFigure(reason: string, options: FigureOptions): Figure {
  const message = { xref: 'paper', yref: 'paper', x: 0.5, y: 0.5, showarrow: false, text: label(reason) };
  const layout = { xaxis: { visible: false }, yaxis: { visible: false }, annotations: [message], margin: { b: 8 } };
  return compose([], layout, { ...options, height: 80 });
}
