import { highest, lowest } from '../../lists.js';
import type { Result, Series } from '../../result/types.js';
import type { Case } from '../../case/types.js';
import { commonLimit, delayShare, linkLimits } from '../roads.js';
import { ratedAmps, storedMwh } from '../tables/result-rows.js';
import { formatNumber } from '../text.js';

/** Classes of a value, each with its own colour and width of line. */
export interface Scale {
  readonly title: string;
  /** One more than there are classes. */
  readonly edges: readonly number[];
  /** The classes differ so much in width that each edge needs its own number of decimals. */
  readonly isUneven?: boolean;
  /** By link, line or bus. Null where it has no value. */
  readonly values: readonly (number | null)[];
}

/** What a result says about the elements of the map, in the order of the case's tables. */
export interface Readings {
  readonly roads?: Scale;
  readonly grid: Scale;
  readonly hover: Record<
    'links' | 'lines' | 'buses' | 'stations' | 'substations' | 'sops' | 'generators' | 'storage',
    readonly string[]
  >;
  /** Towards each SOP's `to` bus; absent for the whole day. */
  readonly sopMw?: readonly number[];
}

/** Closer together near the limit, where it matters. */
const LOADING_PERCENT = [0, 25, 50, 75, 95, 100];
/** Of the delay that is allowed. Delay grows with about the fourth power of flow, so the low classes are narrow. */
const DELAY_FRACTIONS = [0, 0.02, 0.1, 0.4, 0.9, 1];

function gridScale(c: Case, days: readonly Series[], read: (series: Series) => number): Scale {
  const amps = days.map((series) => read(series));
  const peakAmps = Math.max(1, Math.ceil(highest(days.map(highest))));
  if (c.lines.length > 0 && c.lines.every(({ maxAmps }) => !maxAmps))
    return {
      title: 'Line current (A); no line is rated',
      edges: [0, 0.1, 0.25, 0.5, 0.75, 1].map((f) => f * peakAmps),
      values: amps,
    };
  const values = c.lines.map(({ maxAmps }, i) => (maxAmps ? (100 * amps[i]) / maxAmps : null));
  return { title: 'Line loading (% of its limit)', edges: LOADING_PERCENT, values };
}

/** By the index where one scale serves all roads, and otherwise by each road's own limit in each period. */
function roadScale(
  ttis: readonly Series[],
  limits: readonly (Series | undefined)[],
  read: (series: Series) => number,
): Scale {
  const isLimited = limits.some(Boolean);
  const most = isLimited ? commonLimit(limits) : Math.max(1.01, highest(ttis.map(highest)));
  if (most === undefined)
    return {
      title: 'Road delay (% of what its limit allows)',
      edges: DELAY_FRACTIONS.map((f) => 100 * f),
      values: limits.map((limit, i) => (limit ? read(ttis[i].map((tti, t) => 100 * delayShare(tti, limit[t]))) : null)),
    };
  return {
    title: 'Road travel time index (TTI)',
    edges: DELAY_FRACTIONS.map((f) => 1 + f * (most - 1)),
    values: ttis.map((tti, i) => (isLimited && !limits[i] ? null : read(tti))),
  };
}

/** The values of one period, or without one each element's extreme of the day. */
export function readingsOf(result: Result, period?: number): Readings {
  const { case: c, operation, plan } = result;
  const read = (series: Series, extreme = highest): number => (period === undefined ? extreme(series) : series[period]);
  const text = (series: Series, extreme = highest): string => formatNumber(+read(series, extreme).toFixed(4));
  const limit = (value: number | undefined, unit: string): string =>
    value === undefined ? unit : `of ${formatNumber(value)} ${unit}`;
  const voltages = new Map(operation.buses.map((bus) => [bus.id, `${text(bus.voltagePu, lowest)} p.u.`]));
  const voltageAt = (bus: string): string => voltages.get(bus)!;
  const amps = operation.lines.map(ratedAmps);
  const ttis = operation.links.map(({ tti }) => tti);
  const limits = linkLimits(result);
  const ttiText = (tti: Series, limit?: Series): string => {
    if (!limit) return text(tti);
    const shares = tti.map((value, t) => delayShare(value, limit[t]));
    const t = period ?? shares.indexOf(highest(shares));
    return `${formatNumber(tti[t])} of ${formatNumber(limit[t])}`;
  };
  return {
    ...(c.roads.traffic && { roads: roadScale(ttis, limits, read) }),
    grid: gridScale(c, amps, read),
    hover: {
      links: operation.links.map(
        (link, i) => `TTI ${ttiText(link.tti, limits[i])}, ${text(link.flowPerHour)} vehicles/h`,
      ),
      lines: amps.map((series, i) => `${text(series)} ${limit(c.lines[i].maxAmps, 'A')}`),
      buses: [...voltages.values()],
      stations: operation.stations.map((station, i) => `${text(station.netKw)} kW, ${voltageAt(c.stations[i].bus)}`),
      generators: plan.generators.map(
        ({ pMw, qMvar }, i) =>
          `${text(pMw)} MW, ${qMvar ? `${text(qMvar)} Mvar, ` : ''}${voltageAt(c.generators[i].bus)}`,
      ),
      storage: (plan.storage ?? []).map(
        ({ chargeMw, dischargeMw }, i) =>
          `${text(chargeMw)} MW in, ${text(dischargeMw)} MW out, ${text(storedMwh(result, i))} ${limit(c.storage![i].mwh, 'MWh')}`,
      ),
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
