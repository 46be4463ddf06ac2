import type { Result, Series } from '../../result/types.js';
import type { Case } from '../../case/types.js';
import { highest, lowest } from '../series.js';
import { formatNumber } from '../text.js';

/** Classes of a value, each with its own colour and width of line. */
export interface Scale {
  readonly title: string;
  /** One more than there are classes. */
  readonly edges: readonly number[];
  /** By link or line. Null where it has no value. */
  readonly values: readonly (number | null)[];
}

/** What a result says about the elements of the map, in the order of the case's tables. */
export interface Readings {
  readonly roads?: Scale;
  readonly grid: Scale;
  readonly hover: Record<
    'links' | 'lines' | 'buses' | 'stations' | 'substations' | 'sops' | 'generators',
    readonly string[]
  >;
  /** Towards each SOP's `to` bus; absent for the whole day. */
  readonly sopMw?: readonly number[];
}

/** Closer together near the limit, where it matters. */
const LOADING_PERCENT = [0, 25, 50, 75, 95, 100];
/** Of the delay that is allowed. Delay grows with about the fourth power of flow, so the low classes are narrow. */
const DELAY_FRACTIONS = [0, 0.02, 0.1, 0.4, 0.9, 1];

function gridScale(c: Case, amps: readonly number[], peakAmps: number): Scale {
  if (c.lines.length > 0 && c.lines.every(({ maxAmps }) => !maxAmps))
    return {
      title: 'Line current (A); no line is rated',
      edges: [0, 0.1, 0.25, 0.5, 0.75, 1].map((f) => f * peakAmps),
      values: amps,
    };
  const values = c.lines.map(({ maxAmps }, i) => (maxAmps ? (100 * amps[i]) / maxAmps : null));
  return { title: 'Line loading (% of its limit)', edges: LOADING_PERCENT, values };
}

/** The values of one period, or without one each element's extreme of the day. */
export function readingsOf({ case: c, operation, plan }: Result, period?: number): Readings {
  const read = (series: Series, extreme = highest): number => (period === undefined ? extreme(series) : series[period]);
  const text = (series: Series, extreme = highest): string => formatNumber(+read(series, extreme).toFixed(4));
  const limit = (value: number | undefined, unit: string): string =>
    value === undefined ? unit : `of ${formatNumber(value)} ${unit}`;
  const voltages = new Map(operation.buses.map((bus) => [bus.id, `${text(bus.voltagePu, lowest)} p.u.`]));
  const voltageAt = (bus: string): string => voltages.get(bus)!;
  const peakAmps = Math.max(1, Math.ceil(highest(operation.lines.map(({ amps }) => highest(amps)))));
  const roads = {
    title: 'Road travel time index (TTI)',
    edges: DELAY_FRACTIONS.map((f) => 1 + f * (c.roads.ttiMax - 1)),
    values: operation.links.map(({ tti }) => read(tti)),
  };
  return {
    ...(c.roads.traffic && { roads }),
    grid: gridScale(
      c,
      operation.lines.map(({ amps }) => read(amps)),
      peakAmps,
    ),
    hover: {
      links: operation.links.map((link) => `TTI ${text(link.tti)}, ${text(link.flowPerHour)} vehicles/h`),
      lines: operation.lines.map((line, i) => `${text(line.amps)} ${limit(c.lines[i].maxAmps, 'A')}`),
      buses: [...voltages.values()],
      stations: operation.stations.map((station, i) => `${text(station.netKw)} kW, ${voltageAt(c.stations[i].bus)}`),
      generators: plan.generators.map(({ pMw }, i) => `${text(pMw)} MW, ${voltageAt(c.generators[i].bus)}`),
      substations: operation.substations.map(
        (supply, i) => `${text(supply.pMw)} ${limit(c.substations[i].pMaxMw, 'MW')}`,
      ),
      sops: plan.sops.map((sop, i) => `${text(sop.toMw.map(Math.abs))} MW, rated ${formatNumber(c.sops[i].mva)} MVA`),
    },
    ...(period !== undefined && { sopMw: plan.sops.map((sop) => sop.toMw[period]) }),
  };
}

/** The class of a value; −1 if it has none. */
export const classOf = ({ edges }: Scale, value: number | null): number =>
  value === null ? -1 : edges.slice(1, -1).filter((edge) => value > edge).length;
