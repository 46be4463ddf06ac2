import { describeBinding } from '../../result/describe.js';
import type { Result } from '../../result/types.js';
import { generators, sopFlows, storage } from '../figures/devices.js';
import { departures, prices, stationDemand, stationPower, transfers } from '../figures/fleet.js';
import { profiles, substations, voltages } from '../figures/grid.js';
import { convergence } from '../figures/nested.js';
import { axisLabel, heatMap, sensitivity } from '../figures/sweep.js';
import { tti } from '../figures/tti.js';
import { mapOfPeriods, mapSubject } from '../map/map.js';
import { overviewHtml, resultOverview, sweepOverview } from '../overview.js';
import { across, highest, total } from '../series.js';
import type { Sweep } from '../sweep-types.js';
import { tableHtml } from '../tables/format.js';
import { rowsOfObjects, tabulate } from '../tables/rows.js';
import { limitList } from '../tables/sweep-rows.js';
import { describeSettings, formatNumber } from '../text.js';
import { changeColumn } from '../thresholds.js';
import { assumptions } from './assumptions.js';
import { constraintSection } from './constraints.js';
import { pageHtml, slidesOf, type Section } from './page.js';

/** What `reportHtml` takes. */
export interface ReportOptions {
  /** Tables of your own, one object a row. They follow the answer. */
  readonly tables?: readonly { readonly heading: string; readonly rows: readonly object[] }[];
}

/** The description stands at the top of the page, so a figure repeats it only to say that it shows a reconstruction. */
const noteOptions = (description: string): { note?: string } =>
  /reconstruct|fitted/i.test(description) ? {} : { note: '' };

function costTable({ case: c, costs, indices }: Result): string {
  const rate = (fraction: number | null): string => (fraction === null ? 'none is rated' : (100 * fraction).toFixed(1));
  const money = `${c.currency} a day`;
  const rows = [
    ['Purchase cost', costs.purchase, money],
    ['Loss cost', costs.loss, money],
    ['Total cost', costs.total, money],
    ['Mean voltage deviation', indices.voltageDeviationPu.toFixed(4), 'p.u.'],
    ['Mean line load rate', rate(indices.lineLoadRate), '%'],
    ['Mean substation load rate', rate(indices.substationLoadRate), '%'],
  ];
  return tableHtml({ columns: ['Figure', 'Value', 'Unit'], rows });
}

function resultReport(result: Result, own: readonly Section[]): string {
  const { case: c, operation, plan } = result;
  const { times } = c.profiles;
  const note = noteOptions(c.description);
  const mapAt = mapOfPeriods(result, note);
  const chargingKw = across(
    operation.stations.map(({ netKw }) => netKw),
    times.length,
    total,
  );
  const tight = result.binding[0]?.periods ?? [...times.keys()];
  const start = tight[tight.map((t) => chargingKw[t]).indexOf(highest(tight.map((t) => chargingKw[t])))];
  const day = [
    ...(c.vehicles ? [departures] : []),
    stationPower,
    substations,
    voltages,
    ...(c.sops.length > 0 ? [sopFlows] : []),
    ...(c.generators.length > 0 ? [generators] : []),
    ...(c.storage ? [storage] : []),
    ...(c.roads.traffic ? [tti] : []),
  ];
  const choice = [
    ...(plan.prices.length > 0 ? [prices] : []),
    ...(plan.transfers.length > 0 ? [stationDemand, transfers] : []),
  ];
  const limits = tableHtml(tabulate(result.binding, { Rank: (_, i) => i + 1, Limit: describeBinding }));
  const overview = resultOverview(result, 8);
  const sections: Section[] = [
    ...own,
    {
      heading: mapSubject(c),
      parts: [
        slidesOf(
          times,
          times.map((_, t) => mapAt(t)),
        ),
      ],
    },
    { heading: 'The day', parts: day.map((figure) => figure(result, note)) },
    { heading: 'Prices and station choice', parts: choice.map((figure) => figure(result, note)) },
    { heading: 'Costs and indices', parts: [costTable(result)] },
    { heading: 'All binding limits', parts: result.binding.length > 9 ? [limits] : [] },
    { heading: 'Convergence', parts: result.history?.length ? [convergence(result, note)] : [] },
    constraintSection(result.constraints, times),
    { heading: 'Assumptions', parts: [tableHtml(assumptions(result)), profiles(result, note)] },
  ];
  return pageHtml(overview.headline, overviewHtml(overview, 'h1'), sections, start);
}

function sweepReport(sweep: Sweep, own: readonly Section[]): string {
  const note = noteOptions(sweep.description);
  const curves = sweep.axes.map(({ name }) => sensitivity(sweep, { ...note, axis: name }));
  const points = tabulate(sweep.points, {
    ...Object.fromEntries(
      sweep.axes.map(({ name }) => [axisLabel(name), (point: Sweep['points'][0]) => point.settings[name]]),
    ),
    'Capacity (EVs a day)': (point) => point.capacity,
    ...changeColumn(sweep),
    'Upper bound': (point) => (point.upperBound === null ? null : Math.ceil(point.upperBound)),
    Verified: (point) => (point.capacity === null ? null : point.verified),
    ...(sweep.points.some((point) => 'certified' in point) && { Certified: (point) => point.certified }),
    'Cost a day': (point) => point.totalCost,
    'Binding limits that the sweep moves': (point) => limitList(point, true),
    'Other binding limits, or why there is no capacity': (point) => point.reason ?? limitList(point, false),
  });
  const settings = [
    ['Case', sweep.caseName],
    ['Changed at every point', describeSettings(sweep.settings) || 'nothing'],
    ...sweep.axes.map(({ name, values }) => [
      axisLabel(name),
      values.map((value) => formatNumber(value, 8)).join('; '),
    ]),
  ];
  const overview = sweepOverview(sweep);
  return pageHtml(overview.headline, overviewHtml(overview, 'h1'), [
    ...own,
    {
      heading: 'Capacity, and which limit takes over where',
      parts: [...(sweep.axes.length > 1 ? [heatMap(sweep, note)] : []), ...curves],
    },
    { heading: 'Points', parts: [tableHtml(points)] },
    constraintSection(sweep.constraints),
    { heading: 'Assumptions', parts: [tableHtml({ columns: ['Assumption', 'Value'], rows: settings })] },
  ]);
}

/** A report on a result or a sweep: the text of one HTML file that works offline. */
export function reportHtml(subject: Result | Sweep, options: ReportOptions = {}): string {
  const own = (options.tables ?? []).map(({ heading, rows }) => ({ heading, parts: [tableHtml(rowsOfObjects(rows))] }));
  return 'axes' in subject ? sweepReport(subject, own) : resultReport(subject, own);
}
