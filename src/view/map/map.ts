import { cycleNoun, perCycle, periodNames } from '../../case/cycle.js';
import { hasRoads } from '../../case/no-roads.js';
import { InputError } from '../../errors.js';
import type { Result } from '../../result/types.js';
import type { Case } from '../../case/types.js';
import { caseOf, compose, FAINT, MUTED, periodOf, titled } from '../figures/figure.js';
import type { Attributes, Figure, FigureOptions } from '../figures/figure.js';
import type { HostingMap } from '../hosting-map/types.js';
import { formatNumber } from '../text.js';
import { coloursOfMap, coloursOfValues, type BusColours, type BusValues } from './bus-colours.js';
import { drawNetworks, type Drawing } from './drawing.js';
import {
  BUS_RAMP,
  drawItems,
  drawScale,
  LINE_RAMP,
  MARKERS,
  ROAD_RAMP,
  SCALE_PIXELS,
  writing,
  type KeyItem,
} from './key.js';
import { fillsMap } from './places.js';
import { readingsOf, type Readings } from './readings.js';
import { LINES, mapTraces } from './traces.js';

/** What `figures.map` takes. */
export interface MapOptions extends FigureOptions {
  /** A period's number, from 0, or its time. Without it a result shows each road's and line's highest of the day. */
  readonly period?: number | string;
  /** Draws the networks side by side even where their coordinates share a frame. */
  readonly apart?: boolean;
  /** Draws the grid alone, with its buses coloured: by `kw` (the default) or `evs` of a `hostingMap`, or by values of your own. */
  readonly colourBy?: 'kw' | 'evs' | BusValues;
}

const MARGIN = 12;
const HEADING = 22;
const SCALES = 54;
/** For networks of up to so many points: the figure's width, and the height of the networks. */
const SIZES = {
  apart: [
    [4, 920, 170],
    [12, 920, 280],
    [120, 920, 410],
    [Infinity, 1100, 560],
  ],
  toScale: [
    [12, 740, 400],
    [120, 920, 580],
    [Infinity, 1100, 760],
  ],
};

function keyItems(c: Case, drawing: Drawing, readings?: Readings, colours?: BusColours): KeyItem[] {
  return [
    hasRoads(c) && !readings?.roads && { name: 'Road', line: LINES.road },
    readings?.roads?.values.includes(null) && { name: 'Road with no limit', line: LINES.unlimited },
    !readings && { name: 'Line', line: colours ? LINES.unrated : LINES.line },
    colours?.values.includes(null) && { name: 'No value or no limit', marker: MARKERS.noValue },
    readings?.grid.values.includes(null) && { name: 'Unrated line', line: LINES.unrated },
    { name: 'Substation', marker: MARKERS.substation },
    { name: 'Charging station', marker: MARKERS.station },
    drawing.couplings.length > 0 && { name: 'Its supply', line: drawing.overlaid ? LINES.feed : LINES.coupling },
    c.sops.length > 0 && { name: 'Soft open point', marker: MARKERS.sop, line: LINES.sop },
    c.generators.length > 0 && { name: 'Generator', marker: MARKERS.generator },
    c.storage && { name: 'Battery', marker: MARKERS.battery },
    drawing.rings.length > 0 && { name: 'Limits the capacity', marker: MARKERS.binding },
  ].filter((item) => typeof item === 'object');
}

function headings({ sideBySide, schematic }: Drawing, middle: number, y: number): Attributes[] {
  const heading = (x: number, name: string, drawn: boolean): Attributes =>
    writing([x, y], `<b>${name}</b>${drawn ? ` <span style="color:${MUTED}">(schematic)</span>` : ''}`, {
      font: { size: 13 },
    });
  return sideBySide ? [heading(0, 'Roads', schematic.roads), heading(middle + 14, 'Grid', schematic.grid)] : [];
}

export const mapSubject = (c: Case): string => (hasRoads(c) ? 'Roads and grid' : 'Grid');

/** Lays a case out once, and returns what draws it in any period. Axes count pixels, so labels can be kept apart. */
export function mapOfPeriods(
  subject: Case | Result,
  options: MapOptions = {},
  colours?: BusColours,
): (period?: number) => Figure {
  const [c, result] = 'plan' in subject ? [subject.case, subject] : [subject, undefined];
  const size = Math.max(c.nodes.length, c.buses.length);
  const sizes = fillsMap(c, options.apart ?? false) ? SIZES.toScale : SIZES.apart;
  const [, usualWidth, usualHeight] = sizes.find(([most]) => size <= most)!;
  const { width = usualWidth } = options;
  const right = width - 2 * MARGIN;
  // In one journal column, the two colour bars stand one over the other.
  const isStacked = right < 2 * SCALE_PIXELS && hasRoads(c);
  const bottom = result || colours ? SCALES * (isStacked ? 2 : 1) : 0;
  const height = sizes === SIZES.toScale ? Math.min(usualHeight, Math.round(0.8 * width)) : usualHeight;
  const top = options.height ? options.height - HEADING - 40 : bottom + height;
  const drawing = drawNetworks(
    c,
    result?.binding ?? [],
    { left: 0, right, bottom, top },
    options.apart ?? false,
    colours ? 4 : 0,
  );
  const middle = right / 2;

  return (period) => {
    const readings = result && readingsOf(result, period);
    const key = drawItems(keyItems(c, drawing, readings, colours), 8, right);
    const scales = [
      ...(colours?.edges.length ? [drawScale(colours, BUS_RAMP, [16, 24])] : []),
      ...(readings?.roads ? [drawScale(readings.roads, ROAD_RAMP, [8, isStacked ? 24 + SCALES : 24])] : []),
      ...(readings && c.lines.length > 0
        ? [drawScale(readings.grid, LINE_RAMP, [hasRoads(c) && !isStacked ? middle + 22 : 8, 24])]
        : []),
    ];
    const divider = {
      type: 'line',
      layer: 'below',
      x0: middle,
      x1: middle,
      y0: isStacked ? bottom : 6,
      y1: top + HEADING,
      line: { color: FAINT, width: 1 },
    };
    const layout = {
      xaxis: { visible: false, range: [0, right] },
      yaxis: { visible: false, range: [-key.height, top + HEADING] },
      margin: { l: MARGIN, r: MARGIN, t: 4, b: 4 },
      showlegend: false,
      shapes: [...(drawing.sideBySide ? [divider] : []), ...scales.flatMap(({ shapes }) => shapes)],
      annotations: [
        ...headings(drawing, middle, top + 10),
        ...drawing.labels,
        ...[key, ...scales].flatMap(({ annotations }) => annotations),
      ],
    };
    const when =
      period === undefined
        ? `each ${hasRoads(c) ? 'road and ' : ''}line at its ${cycleNoun(c)}'s highest`
        : `at ${periodNames(c)[period]}`;
    const title = result
      ? `${mapSubject(c)} with ${formatNumber(result.evs ?? result.capacity)} EVs ${perCycle(c)}, ${when}`
      : `${mapSubject(c)} of ${c.name}`;
    const text = { ...titled(subject, title, options), width, height: top + HEADING + key.height + 8 };
    return compose([...mapTraces(c, drawing, readings, period, colours), ...key.data], layout, text);
  };
}

/** Colours leave no room for a second kind of reading, so the roads and a result's own readings are left out. */
function colouredMap(subject: Case | Result | HostingMap, options: MapOptions): Figure {
  const { colourBy = 'kw', period } = options;
  const c = 'case' in subject ? subject.case : subject;
  const isOwn = typeof colourBy !== 'string';
  if (period !== undefined) throw new InputError('A map with coloured buses has no period: leave that option out.');
  if (!isOwn && !('caseName' in subject))
    throw new InputError(
      `Only what hostingMap returns can be coloured by "${colourBy}". For a case, give { title, values }.`,
    );
  const colours = isOwn ? coloursOfValues(c, colourBy) : coloursOfMap(subject as HostingMap, colourBy);
  const grid = { ...c, nodes: [], links: [], stations: c.stations.map((station) => ({ ...station, node: '' })) };
  const asked = colourBy === 'kw' ? 'The load' : 'The EVs';
  const title = isOwn ? `${colours.title} by bus` : `${asked} that each bus can take alone. The figures do not add up.`;
  return mapOfPeriods(grid, titled(subject, title, options), colours)();
}

export function map(subject: Case | Result | HostingMap, options: MapOptions = {}): Figure {
  const { period, colourBy } = options;
  if ('caseName' in subject || colourBy !== undefined) return colouredMap(subject, options);
  return mapOfPeriods(subject, options)(period === undefined ? undefined : periodOf(caseOf(subject), period));
}
