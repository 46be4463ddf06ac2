import type { Case } from '../../case/types.js';
import { highest } from '../../lists.js';
import { COLOURS, label, MUTED, type Attributes } from '../figures/figure.js';
import { formatNumber } from '../text.js';
import type { BusColours } from './bus-colours.js';
import { equipmentOf, middleOf, symbolsAt, type Drawing, type Path } from './drawing.js';
import { BUS_RAMP, LINE_RAMP, MARKERS, ROAD_RAMP } from './key.js';
import { classOf, type Readings, type Scale } from './readings.js';
import type { Point } from './stress.js';

export const LINES = {
  road: { color: ROAD_RAMP[1], width: 2.5 },
  line: { color: LINE_RAMP[2], width: 2.5 },
  unrated: { color: COLOURS.grey, width: 1.8 },
  unlimited: { color: '#B9AFA2', width: 1.8, dash: '4px,2px' },
  sop: { color: COLOURS.purple, width: 1.8, dash: '5px,3px' },
  feed: { color: COLOURS.green, width: 1.6, dash: '2px,2px' },
  coupling: { color: 'rgba(0,158,115,0.55)', width: 1, dash: '2px,3px' },
};
const WIDTHS = [2, 2.6, 3.2, 4, 5];

function coordinates(points: readonly (Point | null)[]): Attributes {
  const [x, y] = [0, 1].map((k) => points.map((point) => point && +point[k].toFixed(1)));
  return { type: 'scatter', x, y };
}

const strokes = (name: string, paths: readonly Path[], line: Attributes): Attributes => ({
  name,
  ...coordinates(paths.flatMap((path) => [...path, null])),
  mode: 'lines',
  line,
  hoverinfo: 'skip',
});

/** The hover text is in two parts, so that a slider need only change the second. */
const dots = (
  name: string,
  points: readonly Point[],
  marker: Attributes,
  titles: readonly string[],
  readings?: readonly string[],
): Attributes => ({
  name,
  ...coordinates(points),
  mode: 'markers',
  marker: { opacity: 1, ...marker },
  text: titles.map((title) => label(title)),
  ...(readings && { customdata: readings }),
  hovertemplate: `%{text}${readings ? '<br>%{customdata}' : ''}<extra></extra>`,
});

/** The style of a network without readings, that of a path without a value, and the colours of the classes. */
const NETWORKS = {
  Roads: { plain: LINES.road, unrated: LINES.unlimited, ramp: ROAD_RAMP },
  Lines: { plain: LINES.line, unrated: LINES.unrated, ramp: LINE_RAMP },
};

const thin = (line: Attributes, weight: number): Attributes => ({ ...line, width: +(line.width * weight).toFixed(1) });

/** With a scale, one trace for each class, whether or not it has members, so that every period has the same traces. */
function network(name: keyof typeof NETWORKS, paths: readonly Path[], weight: number, scale?: Scale): Attributes[] {
  const { plain, unrated, ramp } = NETWORKS[name];
  if (!scale) return [strokes(name, paths, thin(plain, weight))];
  const classes = scale.values.map((value) => classOf(scale, value));
  const members = (k: number): Path[] => paths.filter((_, i) => classes[i] === k);
  return [
    strokes(`${name}, unrated`, members(-1), unrated),
    ...ramp.map((color, k) =>
      strokes(`${name}, class ${k + 1}`, members(k), thin({ color, width: WIDTHS[k] }, weight)),
    ),
  ];
}

/** In one period, an SOP that carries power is an arrow that points the way it flows. */
function sopMarker(drawing: Drawing, sopMw?: readonly number[]): Attributes {
  if (!sopMw) return MARKERS.sop;
  const angle = drawing.sops.map((path, i) => {
    const [a, b] = [path[0], path[path.length - 1]];
    return Math.round((Math.atan2(b[0] - a[0], b[1] - a[1]) * 180) / Math.PI + (sopMw[i] < 0 ? 180 : 0));
  });
  const flows = sopMw.map((mw) => Math.abs(mw) > 1e-4);
  return {
    ...MARKERS.sop,
    angle,
    line: { width: 0 },
    symbol: flows.map((on) => (on ? 'arrow' : 'circle')),
    size: flows.map((on) => (on ? 13 : 9)),
  };
}

/** The lowest class is drawn last, so that no tight bus is hidden. A dot is larger where a symbol lies on it. */
function colouredBuses(c: Case, { buses }: Drawing, colours: BusColours): Attributes[] {
  const size = buses.size > 1000 ? 4.5 : buses.size > 120 ? 8 : buses.size > 60 ? 10 : 13;
  const classes = colours.values.map((value) => classOf(colours, value));
  return [-1, ...[...BUS_RAMP.keys()].reverse()].map((k) => {
    const own = [...c.buses.keys()].filter((i) => classes[i] === k);
    const ids = own.map((i) => c.buses[i].id);
    const sizes = ids.map((id) => (symbolsAt(c, id) > 0 ? 16 + 8 * symbolsAt(c, id) : size));
    return dots(
      k < 0 ? 'Buses with no value' : `Buses, class ${k + 1}`,
      ids.map((id) => buses.get(id)!),
      {
        ...(k < 0 ? MARKERS.noValue : { color: BUS_RAMP[k], line: { color: 'white', width: size > 5 ? 0.7 : 0 } }),
        size: sizes,
      },
      ids.map((id) => `Bus ${id}`),
      own.map((i) => colours.hover[i]),
    );
  });
}

export function mapTraces(
  c: Case,
  drawing: Drawing,
  readings?: Readings,
  period?: number,
  colours?: BusColours,
): Attributes[] {
  const { nodes, buses, roads, lines, weight } = drawing;
  const { hover } = readings ?? {};
  const indexOf = new Map(c.buses.map(({ id }, i) => [id, i]));
  // A symbol takes the hover text of the dot below it.
  const valuesAt = (items: readonly { bus: string }[]): string[] | undefined =>
    colours && items.map(({ bus }) => colours.hover[indexOf.get(bus)!]);
  const roadPaths = roads.map(({ path }) => path);
  const worse = (scale: Scale): Scale['values'] =>
    roads
      .map(({ links }) => links.flatMap((i) => scale.values[i] ?? []))
      .map((own) => (own.length > 0 ? highest(own) : null));
  const unseen = { size: 8, opacity: 0, color: MUTED };
  const small = (count: number): number => (count > 120 ? 2.6 : count > 60 ? 4 : 6);
  const stationTitles = c.stations.map(({ id, node, bus }) => `Station ${id} (${node && `node ${node}, `}bus ${bus})`);
  const stationAt = (end: 'node' | 'bus', places: Drawing['nodes']): Attributes =>
    dots(
      `Stations by ${end}`,
      c.stations.map((station) => places.get(station[end])!),
      MARKERS.station,
      stationTitles,
      hover?.stations ?? valuesAt(c.stations),
    );
  // A symbol is larger for each that it has to show from behind.
  const layers = [
    ['Substations', 'Substation', c.substations, MARKERS.substation, hover?.substations],
    ['Batteries', 'Battery', c.storage ?? [], MARKERS.battery, hover?.storage],
    ['Generators', 'Generator', c.generators, MARKERS.generator, hover?.generators],
  ] as const;
  const equipment = layers.map(([name, noun, items, marker, readings], layer) =>
    dots(
      name,
      items.map(({ bus }) => buses.get(bus)!),
      { ...marker, size: items.map(({ bus }) => marker.size + 8 * symbolsAt(c, bus, layer + 1)) },
      items.map((item) => `${noun} ${'id' in item ? item.id : item.bus}`),
      readings ?? valuesAt(items),
    ),
  );
  // A dot under a symbol would take its hover text.
  const plainNodes = c.nodes.filter(({ id }) => !c.stations.some(({ node }) => node === id));
  const covered = new Set([...equipmentOf(c), ...(drawing.overlaid ? [] : c.stations)].map(({ bus }) => bus));
  const plainBuses = colours ? [] : [...c.buses.keys()].filter((i) => !covered.has(c.buses[i].id));
  const rings = drawing.rings
    .filter(({ periods }) => period === undefined || periods.includes(period))
    .map(({ at }) => at);
  return [
    strokes('Couplings', drawing.couplings, drawing.overlaid ? LINES.feed : LINES.coupling),
    ...network('Roads', roadPaths, weight, readings?.roads && { ...readings.roads, values: worse(readings.roads) }),
    strokes('SOP links', drawing.sops, thin(LINES.sop, weight)),
    ...(colours
      ? [strokes('Lines', lines, thin(LINES.unrated, weight))]
      : network('Lines', lines, weight, readings?.grid)),
    dots(
      'Road readings',
      roadPaths.map(middleOf),
      unseen,
      roads.map(({ links }) => `Road ${links.map((i) => c.links[i].id).join(', ')}`),
      roads.map(({ links }) => links.map((i) => hover?.links[i] ?? `${formatNumber(c.links[i].km)} km`).join('<br>')),
    ),
    dots(
      'Line readings',
      lines.map(middleOf),
      unseen,
      c.lines.map(({ id }) => `Line ${id}`),
      hover?.lines,
    ),
    dots(
      'Nodes',
      plainNodes.map(({ id }) => nodes.get(id)!),
      { size: small(nodes.size), color: 'white', line: { color: ROAD_RAMP[3], width: weight } },
      plainNodes.map(({ id }) => `Node ${id}`),
    ),
    dots(
      'Buses',
      plainBuses.map((i) => buses.get(c.buses[i].id)!),
      { size: small(buses.size), color: LINE_RAMP[4] },
      plainBuses.map((i) => `Bus ${c.buses[i].id}`),
      hover && plainBuses.map((i) => hover.buses[i]),
    ),
    ...(colours ? colouredBuses(c, drawing, colours) : []),
    dots(
      'SOPs',
      drawing.sops.map(middleOf),
      sopMarker(drawing, readings?.sopMw),
      c.sops.map(({ id }) => `SOP ${id}`),
      hover?.sops,
    ),
    ...equipment,
    ...(nodes.size > 0 ? [stationAt('node', nodes)] : []),
    ...(drawing.overlaid ? [] : [stationAt('bus', buses)]),
    { name: 'Binding limits', ...coordinates(rings), mode: 'markers', marker: MARKERS.binding, hoverinfo: 'skip' },
  ];
}
