import { ColumnTable } from 'arquero';
import type { Result } from '../../result/types.js';
import type { Case } from '../../case/types.js';
import { InputError } from '../../errors.js';
import { hostingMapRows } from '../hosting-map/rows.js';
import type { HostingMap } from '../hosting-map/types.js';
import { buildRows, curveRows } from '../invest/rows.js';
import type { Investment } from '../invest/types.js';
import { outageRows } from '../outages/rows.js';
import type { OutageStudy } from '../outages/types.js';
import { scenarioLimitRows, scenarioRows } from '../scenarios/rows.js';
import type { ScenarioStudy } from '../scenarios/types.js';
import { sensitivityRows } from '../sensitivity/rows.js';
import type { Sensitivity } from '../sensitivity/types.js';
import { isResult, isTable } from '../showable.js';
import type { Sweep } from '../sweep-types.js';
import { caseRows, type CaseTableName } from './case-rows.js';
import { comparisonRows, stackedRows, type Results } from './comparison.js';
import { tableCsv, tableLatex, tableMarkdown, tableText } from './format.js';
import { resultRows } from './result-rows.js';
import { rowsOfObjects, rowsOfTable, type Rows } from './rows.js';
import { sweepRows } from './sweep-rows.js';

/** An [arquero](https://idl.uw.edu/arquero/) table. */
export type Table = ColumnTable;

export const toTable = ({ columns, rows }: Rows): Table =>
  new ColumnTable(Object.fromEntries(columns.map((name, j) => [name, rows.map((row) => row[j])])), [...columns]);

/** Programs may read a cost by its name for a day, so where the cycle is not a day that name stays, as a last column. */
function withDayNames({ columns, rows }: Rows): Rows {
  const dayName = (name: string): string => name.replace(/_per_cycle$/, '_per_day');
  const copied = [...columns.keys()].filter((j) => !columns.includes(dayName(columns[j])));
  return {
    columns: [...columns, ...copied.map((j) => dayName(columns[j]))],
    rows: copied.length > 0 ? rows.map((row) => [...row, ...copied.map((j) => row[j])]) : rows,
  };
}

const of =
  (name: keyof typeof resultRows) =>
  (result: Result | Results): Table =>
    toTable(withDayNames(isResult(result) ? resultRows[name](result) : stackedRows(result, resultRows[name])));

/** A row for each result: the settings in which they differ, then its capacity, bound, cost and main limit. */
export const compare = (results: Results): Table => toTable(withDayNames(comparisonRows(results)));

/** What `formatTable` writes. LaTeX needs the package booktabs. */
export type TableFormat = 'text' | 'markdown' | 'latex' | 'csv';

const WRITERS: Record<TableFormat, (rows: Rows, note?: string) => string> = {
  text: (rows, note) => `${tableText(rows)}\n${note ? `\n${note}\n` : ''}`,
  markdown: tableMarkdown,
  latex: tableLatex,
  csv: tableCsv,
};

/** A whole table, or a list of objects, as the text of a file. Names stay text. A `note` goes under all but CSV. */
export function formatTable(
  table: Table | readonly object[],
  format: TableFormat,
  options: { note?: string } = {},
): string {
  if (!Object.hasOwn(WRITERS, format))
    throw new InputError(`There is no format "${format}". Use ${Object.keys(WRITERS).join(', ')}.`);
  if (!isTable(table) && !Array.isArray(table)) throw new InputError('formatTable takes a table or a list of objects.');
  return WRITERS[format](isTable(table) ? rowsOfTable(table) : rowsOfObjects(table), options.note);
}

/**
 * Results, sweeps and cases as tidy arquero tables: one row an observation, units in the column names. Several results
 * give one table, with columns for the settings in which they differ.
 */
export const tables = {
  /** One row: the capacity, its bound, the costs and the indices. */
  summary: of('summary'),
  /** What limits the capacity, the most influential first. */
  binding: of('binding'),
  /** The day's purchase, loss and total cost. */
  costs: of('costs'),
  /** The iterations of the `nested` method. */
  history: of('history'),
  /** The links' flow boxes in each iteration of the `nested` method. */
  boxes: of('boxes'),
  /** Departures by origin, preferred station, mode and period, before any transfer. */
  demand: of('demand'),
  /** Charging and discharging prices by station and period. */
  prices: of('prices'),
  /** Drivers who change station. */
  transfers: of('transfers'),
  /** The routes of EVs, with their shares. */
  routes: of('routes'),
  /** What one vehicle of each group does in each period of its stay (`vehicle` balance). */
  schedules: of('schedules'),
  /** What each pool does in each period (`pooled` balance). */
  pools: of('pools'),
  /** Set-points, loss and loading by SOP and period. Power is positive into the bus. */
  sops: of('sops'),
  /** Output by generator and period. */
  generators: of('generators'),
  /** Charging, discharging and the energy held at the period's end, by battery and period. */
  storage: of('storage'),
  /** The values of your own variables, and the ratings that were chosen. */
  variables: of('variables'),
  /** Demand, residual, arrivals and travel time by OD pair and period. */
  pairs: of('pairs'),
  /** Flow, travel time index and its limit by road link and period. */
  links: of('links'),
  /** Each travel time index that has a limit, with that limit, by period. */
  ttis: of('ttis'),
  /** Arrivals and power by station and period. */
  stations: of('stations'),
  /** Voltage and net load by bus and period. */
  buses: of('buses'),
  /** Flow, current and loss by line and period. */
  lines: of('lines'),
  /** Supply by substation and period. */
  substations: of('substations'),
  /** One row for each point of a sweep. */
  sweep: (sweep: Sweep): Table => toTable(withDayNames(sweepRows(sweep))),
  /** One row for each move of a `sensitivity` study. */
  sensitivity: (found: Sensitivity): Table => toTable(sensitivityRows(found)),
  /** One row for each scenario. */
  scenarios: (found: ScenarioStudy): Table => toTable(scenarioRows(found)),
  /** One row for each limit, with the share of the scenarios in which it binds. */
  scenarioLimits: (found: ScenarioStudy): Table => toTable(scenarioLimitRows(found)),
  /** One row for each bus of a `hostingMap`. */
  hostingMap: (found: HostingMap): Table => toTable(hostingMapRows(found)),
  /** One row for each outage, after its best restoration. */
  outages: (found: OutageStudy): Table => toTable(outageRows(found)),
  /** One row for each candidate of `invest`, with its chosen size. */
  build: (found: Investment): Table => toTable(buildRows(found)),
  /** One row for each point of its curve of capacity against cost. */
  costCurve: (found: Investment): Table => toTable(curveRows(found)),
  /** One of a case's input tables, with the columns of its CSV file. */
  input: (c: Case, name: CaseTableName): Table => toTable(caseRows(c, name)),
  /** A table of your own, from one object a row. */
  from: (objects: readonly object[]): Table => toTable(rowsOfObjects(objects)),
};
