import { isRecord } from '../../case/fields.js';
import { quote, suggestion } from '../../case/spelling.js';
import type { Case } from '../../case/types.js';
import { InputError } from '../../errors.js';
import { figuresIn } from '../hosting-map/rows.js';
import type { HostingMap, MapFigure } from '../hosting-map/types.js';
import { describeLimit, unitOf } from '../hosting-map/words.js';
import { label } from '../figures/figure.js';
import { formatNumber } from '../text.js';
import { BUS_RAMP } from './key.js';
import type { Scale } from './readings.js';

/** Values of your own, by which `figures.map` colours the buses. */
export interface BusValues {
  /** Of the colour bar. Say the unit, as in `Customers`, or `PV (kW)`. */
  readonly title: string;
  /** By bus id. A bus that is left out, or null, is drawn hollow. */
  readonly values: Readonly<Record<string, number | null>>;
}

/** A scale by bus, with the text that each bus shows under the pointer. */
export interface BusColours extends Scale {
  readonly hover: readonly string[];
}

/** Classes of about equally many buses, since the few next to a substation take many times what the rest do. */
function edgesOf(values: Scale['values']): number[] {
  const sorted = values.filter((value) => value !== null).sort((a, b) => a - b);
  if (sorted.length === 0) return [];
  const distinct = [...new Set(sorted)];
  const quantiles = (of: readonly number[]): number[] =>
    BUS_RAMP.slice(1).map((_, k) => of[Math.floor(((k + 1) * (of.length - 1)) / BUS_RAMP.length)]);
  const [least, most] = [sorted[0], sorted.at(-1)!];
  const even = BUS_RAMP.slice(1).map((_, k) => least + ((k + 1) * (most - least)) / BUS_RAMP.length);
  const rises = (edges: readonly number[]): boolean => edges.every((edge, k) => k === 0 || edge > edges[k - 1]);
  const tries = [quantiles(sorted), quantiles(distinct), even].flatMap((inner) =>
    [2, 3, 4].map((digits) => [least, ...inner.map((edge) => Number(edge.toPrecision(digits))), most]),
  );
  return tries.find(rises) ?? [least, ...even, most];
}

export function coloursOfValues({ buses }: Case, given: BusValues): BusColours {
  if (typeof given?.title !== 'string' || !isRecord(given.values) || given.values instanceof Map)
    throw new InputError(
      'colourBy takes { title, values }, with a number for each bus id, as in { values: { 7: 1.5 } }.',
    );
  const ids = new Set(buses.map(({ id }) => id));
  for (const [id, value] of Object.entries(given.values)) {
    if (!ids.has(id)) throw new InputError(`colourBy: the case has no bus ${quote(id)}${suggestion(id, [...ids])}`);
    if (value !== null && !Number.isFinite(value))
      throw new InputError(`colourBy: the value of bus ${quote(id)} must be a number or null, not ${quote(value)}.`);
  }
  const values = buses.map(({ id }) => (Object.hasOwn(given.values, id) ? given.values[id] : null));
  const hover = values.map((value) => (value === null ? 'no value' : formatNumber(value)));
  return { title: given.title, values, edges: edgesOf(values), isUneven: true, hover };
}

export function coloursOfMap(found: HostingMap, figure: MapFigure): BusColours {
  if (!figuresIn(found).includes(figure))
    throw new InputError(
      `This map has ${figuresIn(found).map(quote).join(' and ')} to colour by, not ${quote(figure)}.`,
    );
  const [byId, unit] = [new Map(found.buses.map((each) => [each.bus, each])), unitOf(found, figure)];
  const buses = found.case.buses.map(({ id }) => byId.get(id));
  const values = buses.map((bus) => bus?.[figure] ?? null);
  const hover = buses.map((bus, k) =>
    [values[k] !== null && `${formatNumber(values[k])} ${unit}`, bus && label(describeLimit(bus, figure), 110)]
      .filter(Boolean)
      .join('<br>'),
  );
  return { title: `Room at the bus (${unit})`, values, edges: edgesOf(values), isUneven: true, hover };
}
