import { perCycle, periodNames } from '../../case/cycle.js';
import { hasRoads } from '../../case/no-roads.js';
import { across, groupBy, highest, total } from '../../lists.js';
import type { Result, Series, StationOperation } from '../../result/types.js';
import { formatNumber } from '../text.js';
import { chart, type ChartSeries } from './chart.js';
import { emptyFigure, indexOfId, titled, type Figure, type FigureOptions } from './figure.js';
import { overTheDay } from './grid.js';
import { matrix } from './panels.js';

export function stationPower(result: Result, options: FigureOptions & { station?: string } = {}): Figure {
  const c = result.case;
  const all = result.operation.stations;
  const index = options.station === undefined ? undefined : indexOfId(all, options.station, 'station');
  const stations = index === undefined ? all : [all[index]];
  const sum = (pick: (station: StationOperation) => Series): number[] =>
    across(stations.map(pick), c.profiles.times.length, total);
  const [unit, kw] = highest(sum((s) => s.netKw)) >= 2000 ? ['MW', 1000] : ['kW', 1];
  const parts: ChartSeries[] = [
    { name: 'Fixed (e1)', y: sum((s) => s.fixedKw).map((p) => p / kw), colour: 'blue' },
    { name: 'Adjustable (e2)', y: sum((s) => s.adjustableKw).map((p) => p / kw), colour: 'orange' },
    { name: 'V2G charging (e3)', y: sum((s) => s.v2gChargeKw).map((p) => p / kw), colour: 'green' },
    { name: 'V2G discharging (e3)', y: sum((s) => s.v2gDischargeKw).map((p) => -p / kw), colour: 'purple' },
  ];
  const used = parts.filter(({ y }) => (y as number[]).some((p) => Math.abs(p) > 1e-9));
  const maxKw = stations.length === 1 ? c.stations[index ?? 0].maxKw : undefined;
  const where = stations.length === 1 ? `station ${stations[0].id}` : 'all stations';
  return chart({
    ...titled(result, `Charging power by mode, ${where}`, options),
    ...overTheDay(c, `Power (${unit})`),
    stacked: true,
    series: [
      ...used.map((part): ChartSeries => ({ ...part, kind: 'bar' })),
      { name: 'Net', y: sum((s) => s.netKw).map((p) => p / kw), kind: 'step', colour: 'black' },
    ],
    marks: maxKw === undefined ? [] : [{ y: maxKw / kw, label: 'Station limit' }],
  });
}

export function departures(result: Result, options: FigureOptions = {}): Figure {
  const { case: c, plan } = result;
  const series = [...groupBy(plan.demand, (trip) => trip.class ?? trip.mode)].map(([name, trips]): ChartSeries => {
    const own = trips.map(({ vehicles }) => vehicles);
    return { name, y: across(own, c.profiles.times.length, total), kind: 'bar' };
  });
  const title = `${hasRoads(c) ? 'Departures' : 'Arrivals'} by ${c.vehicles ? 'vehicle class' : 'mode'}`;
  return chart({ ...titled(result, title, options), ...overTheDay(c, 'EVs'), stacked: true, series });
}

export function prices(result: Result, options: FigureOptions & { kind?: 'charge' | 'discharge' } = {}): Figure {
  const { pricing, currency } = result.case;
  const kind = options.kind === 'discharge' ? 'discharge' : 'charge';
  const text = titled(result, `${kind === 'charge' ? 'Charging' : 'Discharging'} prices`, options);
  const stations = result.plan.prices;
  if (!pricing || stations.length === 0) return emptyFigure('The case has no pricing.', text);
  const labels = { xLabel: 'Time of day', yLabel: 'Station', zLabel: `Price (${currency}/kWh)` };
  const [rows, values] = [stations.map(({ station }) => station), stations.map((station) => station[kind])];
  return matrix({ ...labels, columns: periodNames(result.case), rows, values, range: pricing[kind] }, text);
}

/** Vehicles a day from each preferred station (rows) to each other station (columns). */
function transferCounts({ case: { stations }, plan }: Result): number[][] {
  const indexOf = new Map(stations.map(({ id }, i) => [id, i]));
  const moved = stations.map(() => stations.map(() => 0));
  for (const { from, to, vehicles } of plan.transfers) moved[indexOf.get(from)!][indexOf.get(to)!] += vehicles;
  return moved;
}

export function transfers(result: Result, options: FigureOptions = {}): Figure {
  const text = titled(result, 'Drivers who change station', options);
  const values = transferCounts(result).map((row) => row.map((vehicles) => (vehicles >= 0.005 ? vehicles : null)));
  const most = highest(values.flat().map((vehicles) => vehicles ?? 0));
  if (!(most > 0)) return emptyFigure('No driver changes station.', text);
  const ids = result.case.stations.map(({ id }) => id);
  const cells = values.map((row) =>
    row.map((v) => (v === null ? '' : formatNumber(v >= 10 ? Math.round(v) : +v.toPrecision(2)))),
  );
  const labels = { xLabel: 'Station chosen', yLabel: 'Station preferred', zLabel: `EVs ${perCycle(result.case)}` };
  return matrix({ ...labels, columns: ids, rows: ids, values, cells, range: [0, +most.toPrecision(6)] }, text);
}

export function stationDemand(result: Result, options: FigureOptions = {}): Figure {
  const ids = result.case.stations.map(({ id }) => id);
  const moved = transferCounts(result);
  const before = ids.map((id) =>
    total(result.plan.demand.map((trip) => (trip.station === id ? total(trip.vehicles) : 0))),
  );
  const after = before.map((vehicles, i) => vehicles - total(moved[i]) + total(moved.map((row) => row[i])));
  const series: ChartSeries[] = [
    { name: 'As preferred', y: before, kind: 'bar', colour: 'grey' },
    { name: 'After transfers', y: after, kind: 'bar', colour: 'blue' },
  ];
  const text = titled(result, 'Demand by station', options);
  return chart({ ...text, x: ids, xLabel: 'Station', yLabel: `EVs ${perCycle(result.case)}`, series });
}
