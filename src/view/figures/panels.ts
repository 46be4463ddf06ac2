import { NAME_LETTERS, namedAxis, plot, widestName, type Chart } from './chart.js';
import { axis, BLUES, compose, isNarrow, label, tidy, WIDTH } from './figure.js';
import type { Attributes, Figure, FigureOptions } from './figure.js';

const LEGEND_PIXELS = 190;
export const colourBarPixels = (width: number): number => (isNarrow(width) ? 85 : 130);

/** Small multiples with one legend. Each chart's title names its panel; an axis label is shown once where it repeats. */
export function panels(charts: readonly Chart[], options: FigureOptions): Figure {
  const narrow = isNarrow(options.width ?? WIDTH);
  const columns = narrow ? 1 : charts.length === 4 ? 2 : Math.min(3, charts.length);
  const rows = Math.ceil(charts.length / columns);
  const {
    width = columns > 1 ? 920 : WIDTH,
    height = 70 + (narrow ? Math.max(190, rows * 135) : rows === 1 ? 280 : rows * 190),
  } = options;
  const sameY = charts.every(({ yLabel }) => yLabel === charts[0].yLabel);
  const right = narrow ? 16 : LEGEND_PIXELS;
  const plotWidth = width - 72 - right;
  const [gapX, gapY] = [(sameY ? 50 : 84) / plotWidth, (narrow ? 46 : 62) / (height - 86)];
  const [spanX, spanY] = [(1 + gapX) / columns, (1 + gapY) / rows];
  const layout: Attributes = {
    annotations: [],
    showlegend: true,
    barmode: 'relative',
    bargap: 0.15,
    margin: { t: 30, r: right },
  };
  const listed = new Set<string>();
  const data = charts.flatMap((chart, i) => {
    const [column, row, id] = [i % columns, Math.floor(i / columns), i === 0 ? '' : i + 1];
    const pixels = (spanX - gapX) * plotWidth;
    const xLabel = i + columns >= charts.length ? chart.xLabel : '';
    const { data, xaxis, yaxis } = plot(
      { ...chart, xLabel, yLabel: column === 0 || !sameY ? chart.yLabel : '' },
      pixels * 1.4,
    );
    const x = tidy([column * spanX, (column + 1) * spanX - gapX]);
    const y = tidy([Math.max(0, 1 - (row + 1) * spanY + gapY), 1 - row * spanY]);
    layout[`xaxis${id}`] = { ...xaxis, domain: x, anchor: `y${id}` };
    layout[`yaxis${id}`] = { ...yaxis, domain: y, anchor: `x${id}` };
    const text = `<b>${label(chart.title ?? '', Math.floor(pixels / 6.6))}</b>`;
    layout.annotations.push({
      xref: 'paper',
      yref: 'paper',
      x: x[0],
      y: y[1],
      xanchor: 'left',
      yanchor: 'bottom',
      showarrow: false,
      text,
    });
    return data.map((trace) => {
      const showlegend = trace.showlegend && !listed.has(trace.name);
      if (showlegend) listed.add(trace.name);
      return { ...trace, showlegend, xaxis: `x${id}`, yaxis: `y${id}` };
    });
  });
  return compose(data, layout, { ...options, width, height });
}

/** A table of numbers as colours, with the first row on top. */
interface Matrix {
  readonly xLabel: string;
  readonly yLabel: string;
  readonly zLabel: string;
  readonly columns: readonly string[];
  readonly rows: readonly string[];
  readonly values: readonly (readonly (number | null)[])[];
  /** What to print in each cell, if there is room. */
  readonly cells?: readonly (readonly string[])[];
  readonly range?: readonly [number, number];
}

export function matrix({ columns, rows, values, cells, range, ...labels }: Matrix, options: FigureOptions): Figure {
  const left = 52 + widestName(rows);
  const { width = WIDTH } = options;
  const pixels = width - left - colourBarPixels(width);
  const across = namedAxis(columns, pixels);
  const { height = across.margin + 16 + Math.min(560, Math.max(200, 40 * rows.length)) } = options;
  const rowPixels = (height - across.margin - 16) / rows.length;
  const ticks = rows.flatMap((_, i) => (i % Math.ceil(15 / rowPixels) === 0 ? [i] : []));
  const lines = (cells ?? []).flat().map((cell) => cell.split('\n'));
  const roomy = lines.every(
    (cell) => cell.length * 14 <= rowPixels && cell.every((line) => line.length * 6 + 10 <= pixels / columns.length),
  );
  const text = cells?.map((row) => row.map((cell) => label(cell).replaceAll('\n', '<br>')));
  const trace = {
    type: 'heatmap',
    z: values.map(tidy),
    // Black print has to be legible on every cell.
    colorscale: (text && roomy ? BLUES.slice(0, 3) : BLUES).map((colour, i, all) => [i / (all.length - 1), colour]),
    ...(range && { zmin: range[0], zmax: range[1] }),
    xgap: columns.length > 48 ? 0 : 1,
    ygap: 1,
    colorbar: {
      title: { text: label(labels.zLabel), side: 'right', font: { size: isNarrow(width) ? 11 : 13 } },
      thickness: 14,
      outlinewidth: 0,
      exponentformat: 'none',
      separatethousands: true,
    },
    customdata: rows.map((row) => columns.map((column) => label(`${row}, ${column}`))),
    hovertemplate: `%{customdata}: ${text ? '%{text}' : '%{z:,.4~r}'}<extra></extra>`,
    ...(text && { text, ...(roomy && { texttemplate: '%{text}', textfont: { size: 11, color: 'black' } }) }),
  };
  const yTicks = { tickvals: ticks, ticktext: ticks.map((i) => label(rows[i], NAME_LETTERS)) };
  const layout = {
    xaxis: axis(labels.xLabel, { ...across.attributes, showgrid: false }),
    yaxis: axis(labels.yLabel, { ...yTicks, range: [rows.length - 0.5, -0.5], showgrid: false }),
    margin: { l: left, b: across.margin },
  };
  return compose([trace], layout, { ...options, height });
}
