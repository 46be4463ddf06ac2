import { cycleNoun, perCycle, periodNames } from '../../case/cycle.js';
import { highest, total } from '../../lists.js';
import { describeBinding, LIMIT_WORDING, withUnit } from '../../result/describe.js';
import type { Binding, Result, StationOperation } from '../../result/types.js';
import { generators, sopFlows, storage } from '../figures/devices.js';
import { departures, prices, stationDemand, stationPower, transfers } from '../figures/fleet.js';
import { profiles, substations, voltages } from '../figures/grid.js';
import { convergence } from '../figures/nested.js';
import { axisLabel, heatMap, sensitivity } from '../figures/sweep.js';
import { tti } from '../figures/tti.js';
import { mapOfPeriods, mapSubject } from '../map/map.js';
import { overviewHtml, resultOverview, sweepOverview } from '../overview.js';
import { queuesOf } from '../queues.js';
import { isStudy, type AnyStudy } from '../showable.js';
import { viewOf } from '../studies.js';
import type { Sweep } from '../sweep-types.js';
import { tableHtml } from '../tables/format.js';
import { rowsOfObjects, tabulate } from '../tables/rows.js';
import { axisColumns, limitList } from '../tables/sweep-rows.js';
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

/** The case's description, with its caveat, stands once at the top of the page. */
const note = { note: '' };

const MARGINAL = 'These are dual values, which hold for a small step.';
const CONFIRM = ' <code>evhost reinforce</code> confirms them by solving again.';

/** An index or a voltage moves in hundredths. */
function limitTable({ binding, objective, case: c }: Result): string {
  const stepOf = ({ limit }: Binding): number =>
    limit.startsWith('tti') || limit === 'max_queue_share' || LIMIT_WORDING[limit].unit === 'p.u.' ? 0.01 : 1;
  return tableHtml(
    tabulate(binding, {
      Limit: describeBinding,
      [objective ? 'Your objective improves by' : `EVs ${perCycle(c)} gained`]: (limit) =>
        formatNumber(limit.shadowPrice * stepOf(limit), 3),
      'If it is loosened by': (limit) => withUnit(stepOf(limit), limit.limit).replace(/^(1 (charger|minute))s/, '$1'),
    }),
  );
}

function stationTable(result: Result): string {
  const { case: c, operation } = result;
  const queues = new Map(queuesOf(result).map((queue) => [queue.station, queue]));
  const waiting = (id: string, when: 'overall' | 'peak'): number | null =>
    queues.has(id) ? Math.round(100 * queues.get(id)![when]) : null;
  return tableHtml(
    tabulate(operation.stations, {
      Station: 'id',
      [`EVs ${perCycle(c)}`]: ({ arrivals }) => Math.round(total(arrivals)),
      'Peak (kW)': ({ netKw }) => Math.round(highest(netKw)),
      At: ({ netKw }) => periodNames(c)[netKw.indexOf(highest(netKw))],
      'Limit (kW)': (_, i) => c.stations[i].maxKw ?? 'none',
      // Within the replay's tolerance, so that a full station needs no more than it has.
      'Chargers in use at most': ({ chargersInUse }) => Math.ceil(highest(chargersInUse) * (1 - 1e-4) - 1e-4),
      Chargers: (_, i) => c.stations[i].chargers ?? 'no limit',
      ...(queues.size > 0 && {
        'Arrivals that wait (%)': ({ id }: StationOperation) => waiting(id, 'overall'),
        'At the peak (%)': ({ id }: StationOperation) => waiting(id, 'peak'),
      }),
    }),
  );
}

/** The period in which most limits bind; of several, that with the most charging. */
function tightestPeriod({ case: c, binding, operation }: Result): number {
  const periods = [...c.profiles.times.keys()];
  const limits = periods.map((t) => binding.filter((limit) => limit.periods.includes(t)).length);
  const kw = periods.map((t) => total(operation.stations.map(({ netKw }) => netKw[t])));
  return periods.sort((a, b) => limits[b] - limits[a] || kw[b] - kw[a])[0];
}

function costTable({ case: c, costs, indices }: Result): string {
  const rate = (fraction: number | null): string => (fraction === null ? 'none is rated' : (100 * fraction).toFixed(1));
  const money = `${c.currency} ${perCycle(c)}`;
  const rows = [
    ['Purchase cost', costs.purchase, money],
    ['Loss cost', costs.loss, money],
    ...(costs.own === undefined ? [] : [['Costs of your own', costs.own, money]]),
    ['Total cost', costs.total, money],
    ['Mean voltage deviation', indices.voltageDeviationPu.toFixed(4), 'p.u.'],
    ['Mean line load rate', rate(indices.lineLoadRate), '%'],
    ['Mean substation load rate', rate(indices.substationLoadRate), '%'],
  ];
  return tableHtml({ columns: ['Figure', 'Value', 'Unit'], rows });
}

function resultReport(result: Result, own: readonly Section[]): string {
  const { case: c, plan } = result;
  const times = periodNames(c);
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
  const overview = resultOverview(result, 8);
  const canReinforce = !result.objective && !result.constraints?.some(({ rates }) => rates);
  const sections: Section[] = [
    ...own,
    { heading: mapSubject(c), parts: [slidesOf(times, mapOfPeriods(result, note))] },
    {
      heading: 'Binding limits and their marginal values',
      parts: result.binding.length > 0 ? [limitTable(result), `<p>${MARGINAL}${canReinforce ? CONFIRM : ''}</p>`] : [],
    },
    { heading: 'Stations', parts: [stationTable(result)] },
    { heading: `The ${cycleNoun(c)}`, parts: day.map((figure) => figure(result, note)) },
    { heading: 'Prices and station choice', parts: choice.map((figure) => figure(result, note)) },
    { heading: 'Costs and indices', parts: [costTable(result)] },
    { heading: 'Convergence', parts: result.history?.length ? [convergence(result, note)] : [] },
    constraintSection(result.constraints, times, plan.variables),
    { heading: 'Assumptions', parts: [tableHtml(assumptions(result)), profiles(result, note)] },
  ];
  return pageHtml(overview.headline, overviewHtml(overview, 'h1'), sections, tightestPeriod(result));
}

function sweepReport(sweep: Sweep, own: readonly Section[]): string {
  const curves = sweep.axes.map(({ name }) => sensitivity(sweep, { ...note, axis: name }));
  const points = tabulate(sweep.points, {
    ...axisColumns(sweep, axisLabel),
    [`Capacity (EVs ${perCycle(sweep)})`]: 'capacity',
    ...changeColumn(sweep),
    'Upper bound': (point) => (point.upperBound === null ? null : Math.ceil(point.upperBound)),
    Verified: (point) => (point.capacity === null ? null : point.verified),
    ...(sweep.points.some((point) => 'certified' in point) && { Certified: 'certified' }),
    [`Cost ${perCycle(sweep)}`]: 'totalCost',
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

/** A report on a result or a study: the text of one HTML file that works offline. */
export function reportHtml(subject: Result | Sweep | AnyStudy, options: ReportOptions = {}): string {
  const own = (options.tables ?? []).map(({ heading, rows }) => ({ heading, parts: [tableHtml(rowsOfObjects(rows))] }));
  if (isStudy(subject)) return viewOf(subject).report(subject, own);
  return 'axes' in subject ? sweepReport(subject, own) : resultReport(subject, own);
}
