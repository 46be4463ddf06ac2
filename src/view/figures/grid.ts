import { cycleNoun, periodNames } from '../../case/cycle.js';
import { hasRoads } from '../../case/no-roads.js';
import { baseLoads } from '../../grid/loads.js';
import { across, highest, lowest, top, total } from '../../lists.js';
import type { BusOperation, Result } from '../../result/types.js';
import type { Case } from '../../case/types.js';
import { chart, type Chart, type ChartSeries } from './chart.js';
import { feederTrees } from './feeders.js';
import { caseOf, indexOfId, periodOf, titled, type Figure, type FigureOptions } from './figure.js';
import { panels } from './panels.js';

const MOST_PANELS = 12;

export const overTheDay = (c: Case, yLabel: string): Pick<Chart, 'x' | 'xLabel' | 'yLabel'> => ({
  x: periodNames(c),
  xLabel: 'Time of day',
  yLabel,
});

/** The positions of the elements to draw: the one asked for, or else those of the highest score. */
export function choose(
  items: readonly { id: string }[],
  id: string | undefined,
  what: string,
  score: (i: number) => number,
): number[] {
  return id === undefined ? top([...items.keys()], MOST_PANELS, score) : [indexOfId(items, id, what)];
}

export const partOf = (shown: number, all: number): string =>
  shown < all && shown > 1 ? `: the ${shown} most loaded of ${all}` : '';

export function limitLine(c: Case, name: string, value: number, colour: ChartSeries['colour'] = 'grey'): ChartSeries {
  return { name, y: c.profiles.times.map(() => value), kind: 'step', colour, dashed: true };
}

export function substations(result: Result, options: FigureOptions & { substation?: string } = {}): Figure {
  const c = result.case;
  const supply = result.operation.substations;
  const [trees, loads] = [feederTrees(c), c.profiles.times.map((_, t) => baseLoads(c, t))];
  const loading = (i: number): number => highest(supply[i].pMw) / (c.substations[i].pMaxMw || 1e9);
  const shown = choose(supply, options.substation, 'substation', loading);
  const charts = shown.map((i): Chart => {
    const load = loads.map(({ pMw }) => total(trees[i].map(({ index }) => pMw[index])));
    const series: ChartSeries[] = [
      { name: 'Supply', y: supply[i].pMw, kind: 'bar', colour: 'sky' },
      { name: 'Load without EVs', y: load, kind: 'step', colour: 'black' },
    ];
    const { pMaxMw, pMinMw } = c.substations[i];
    for (const limit of [pMaxMw, pMinMw && result.binding.some((b) => b.limit === 'p_min_mw') ? pMinMw : undefined])
      // A limit far out of reach, such as a MATPOWER placeholder, would flatten the day.
      if (limit !== undefined && Math.abs(limit) <= 10 * highest(supply[i].pMw.map(Math.abs)))
        series.push(limitLine(c, 'Limit', limit, 'red'));
    return { ...overTheDay(c, 'Power (MW)'), title: `Substation ${supply[i].id}`, series };
  });
  return panels(charts, titled(result, `Substation supply${partOf(shown.length, supply.length)}`, options));
}

/** The limits that the buses state, unless there are too many different ones to draw. */
function voltageMarks(c: Case): Chart['marks'] {
  const held = new Set(c.substations.map(({ bus }) => bus));
  const buses = c.buses.filter(({ id }) => !held.has(id));
  const limits = new Set(buses.flatMap((bus) => [bus.vMinPu ?? c.grid.voltageMin, bus.vMaxPu ?? c.grid.voltageMax]));
  const drawn = [...limits].filter((y) => y !== undefined && y > 0.5 && y < 1.5);
  return drawn.length > 6 ? [] : drawn.map((y) => ({ y, label: 'Limits' }));
}

/** Voltage along each feeder: one stroke for each line. */
function voltageProfile(result: Result, t: number, options: FigureOptions): Figure {
  const c = result.case;
  const trees = feederTrees(c);
  const voltage = (index: number): number => result.operation.buses[index].voltagePu[t];
  const named = new Set(top(trees, 6, (tree) => -lowest(tree.map(({ index }) => voltage(index)))));
  const series = trees
    .toSorted((a, b) => +named.has(a) - +named.has(b))
    .map((tree): ChartSeries => {
      const strokes = tree.flatMap((bus) => [bus.parent ?? bus, bus, null]);
      return {
        ...(named.has(tree) ? { name: `Substation ${c.buses[tree[0].index].id}` } : { name: 'Others', colour: 'grey' }),
        x: strokes.map((bus) => bus?.depth ?? 0),
        y: strokes.map((bus) => bus && voltage(bus.index)),
        kind: c.buses.length > 80 ? 'line' : 'line+points',
      };
    });
  const figure = chart({
    ...titled(result, `Voltage along the feeders at ${periodNames(c)[t]}`, options),
    xLabel: 'Lines from the substation',
    yLabel: 'Voltage (p.u.)',
    series,
    marks: voltageMarks(c),
  });
  figure.layout.xaxis.dtick = Math.ceil(highest(trees.flat().map(({ depth }) => depth + 1)) / 12);
  return figure;
}

export function voltages(
  result: Result,
  options: FigureOptions & { period?: number | string; buses?: readonly string[] } = {},
): Figure {
  const c = result.case;
  if (options.period !== undefined) return voltageProfile(result, periodOf(c, options.period), options);
  const { buses } = result.operation;
  const all = buses.map((bus) => bus.voltagePu);
  const [y, base] = [highest, lowest].map((extreme) => across(all, c.profiles.times.length, extreme));
  const stationBuses = new Set(c.stations.map(({ bus }) => bus));
  const sag = (bus: BusOperation): number => -lowest(bus.voltagePu);
  const [weakest] = top(buses, 1, sag);
  const atStations = buses.filter((bus) => bus !== weakest && stationBuses.has(bus.id));
  const shown = options.buses?.map((id) => buses[indexOfId(buses, id, 'bus')]) ?? [weakest, ...top(atStations, 4, sag)];
  const role = (id: string): string =>
    [id === weakest.id && 'lowest', stationBuses.has(id) && 'station'].filter(Boolean).join(', ');
  const series: ChartSeries[] = [
    { name: 'Range of all buses', y, base, kind: 'area', colour: 'grey' },
    ...shown.map(({ id, voltagePu }) => ({ name: `Bus ${id}${role(id) && ` (${role(id)})`}`, y: voltagePu })),
  ];
  return chart({
    ...titled(result, 'Voltages', options),
    ...overTheDay(c, 'Voltage (p.u.)'),
    series,
    marks: voltageMarks(c),
  });
}

export function profiles(subject: Case | Result, options: FigureOptions = {}): Figure {
  const c = caseOf(subject);
  const unused = [c.background.length === 0 && 'background', c.roads.fuelPerEv === 0 && 'fuel', 'tariff'];
  const shapes = Object.entries(c.profiles.series).filter(([name]) => !unused.includes(name));
  // Profiles of one shape would hide each other, so they share a line.
  const lines = new Map<string, ChartSeries>();
  for (const [name, values] of shapes) {
    const y = values.map((value) => (100 * value) / (highest(values) || 1));
    const twin = lines.get(String(y));
    lines.set(String(y), { name: twin ? `${twin.name}, ${name}` : name, y, kind: 'step' });
  }
  const series = [...lines.values()].slice(0, 14);
  const title = hasRoads(c) ? 'Load and trips' : 'Load and arrivals';
  const tariff: ChartSeries = { y: c.profiles.series.tariff, kind: 'bar', colour: 'grey' };
  const charts: Chart[] = [
    { ...overTheDay(c, `Share of the ${cycleNoun(c)}'s peak (%)`), title, series, yRange: [0, 105] },
    { ...overTheDay(c, `Tariff (${c.currency}/kWh)`), title: 'Tariff', series: [tariff] },
  ];
  return panels(charts, titled(subject, `The ${cycleNoun(c)}'s profiles`, options));
}
