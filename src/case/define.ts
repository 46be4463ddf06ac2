import { InputError } from '../errors.js';
import { withStandingAssumptions } from './assumptions.js';
import { checkFleet } from './checks/fleet.js';
import { checkGrid } from './checks/grid.js';
import { checkReferences } from './checks/references.js';
import { checkRoads } from './checks/roads.js';
import { withoutSpareBuses } from './checks/topology.js';
import { isRecord } from './fields.js';
import { uniqueNamer } from './ids.js';
import type { CaseInput } from './input.js';
import { enforceLimit } from './limits.js';
import { dropRoads, expectsRoads, NO_ROADS, tableOf } from './no-roads.js';
import { checkSeriesNames, findSeries, readProfiles } from './profiles.js';
import { Report, type CaseOptions } from './report.js';
import { readRows, type Row } from './rows.js';
import { CASE_SETTINGS } from './setting-fields.js';
import { readSettings, type Tree } from './settings.js';
import { nearest, quote } from './spelling.js';
import { TABLE_NAMES, TABLES, type TableName } from './tables.js';
import type { Case } from './types.js';
import { rememberWarnings, warnOfUnknownOptions } from './warnings.js';

export type { CaseInput } from './input.js';
export type { CaseOptions } from './report.js';

/**
 * Builds a frozen case from data in code, with the defaults and checks that files get.
 * A case is itself valid input, so `defineCase({ ...town, stations })` varies a table.
 * @throws InputError with every problem found.
 */
export function defineCase(input: CaseInput, options: CaseOptions = {}): Case {
  if (!isRecord(input)) throw new InputError('A case must be an object that holds its settings and tables.');
  warnOfUnknownOptions('defineCase', options, ['onWarning'], options);
  return checkedCase(input, new Report(), options);
}

/** {@link defineCase} with a report that may hold problems already. */
export function checkedCase(input: CaseInput, report: Report, { onWarning }: CaseOptions): Case {
  const tableKeys = [...TABLE_NAMES, 'profiles'];
  const settings = Object.entries(input).filter(([key]) => {
    // Roads from a TNTP file may be spread into a case, and bring these along.
    if (key === 'weights') {
      report.notice({ column: key }, 'these are ignored: the drivers of a case weigh only time');
      return false;
    }
    const table = Object.hasOwn(CASE_SETTINGS.members, key) ? undefined : nearest(key, tableKeys);
    if (table && table !== key) report.error({ column: key }, `unknown key; did you mean ${quote(table)}?`);
    return !table;
  });
  const result = assembleCase(readSettings(CASE_SETTINGS, Object.fromEntries(settings), report), { ...input }, report);
  report.throwIfFailed();
  // Nothing is printed here, since solves and sweeps define a case again for every variation.
  for (const warning of rememberWarnings(result, report, input)) onWarning?.(warning);
  return result;
}

/** Joins checked settings and unchecked tables. The result is a valid case only if the report then has no error. */
export function assembleCase(settings: Tree, input: Tree, report: Report): Case {
  const withRoads = expectsRoads(settings.roads, report.unreadable.has('links') || input.links);
  if (withRoads && !settings.roads && !report.failed)
    report.error(
      report.atSetting('roads'),
      'is missing, but the case has roads: give an object with ttiMax and fuelPerEv',
    );
  const tables = Object.fromEntries(
    TABLE_NAMES.map((name) => [name, readRows(name, tableOf(name, withRoads), input[name], report)]),
  ) as Record<TableName, Row[]>;
  const profiles = readProfiles(input.profiles, settings.periodMinutes as number, report);

  if (!withRoads) dropRoads(tables, report);
  tables.links = tables.links.flatMap((road) => directions(road, report));
  tables.nodes = usedNodes(tables.nodes, tables.links, report);
  for (const name of TABLE_NAMES.filter((name) => TABLES[name].derivesIds)) {
    const unique = uniqueNamer();
    for (const row of tables[name]) row.id = unique(String(row.bus ?? `${row.from}-${row.to}`));
  }
  for (const substation of tables.substations) {
    if (substation.pMinMw !== undefined) delete substation.unlimitedExport;
    else if (!substation.unlimitedExport) substation.pMinMw = 0;
  }
  Object.assign(tables, withoutSpareBuses(tables as unknown as Case, report));
  if (!report.sources.has('ties')) tables.ties = withoutStrayTies(tables, report);
  const classed = tables.evTrips.filter((trip) => trip.class !== undefined);
  if (classed.length > 0 && tables.vehicles.length === 0 && !report.unreadable.has('vehicles')) {
    report.notice(
      report.at(classed[0], 'class'),
      `this column is ignored, because ${report.inTable('vehicles').file} lists no classes`,
    );
    for (const trip of classed) delete trip.class;
  }
  const seriesNames = Object.keys(profiles.series);
  const users = [...tables.buses, ...tables.generators, ...tables.vehicles].filter((row) => row.profile !== undefined);
  const named = new Set(users.map((row) => row.profile as string));
  const seriesOf = new Map([...named].map((name) => [name, findSeries(name, seriesNames) ?? name]));
  for (const row of users) row.profile = seriesOf.get(row.profile as string);
  checkSeriesNames(input.profiles, new Set(seriesOf.values()), report);

  const result = {
    format: 1,
    name: 'case',
    ...settings,
    grid: settings.grid ?? {},
    roads: settings.roads ?? NO_ROADS,
    ...Object.fromEntries(
      Object.entries(tables).filter(([name, rows]) => rows.length > 0 || !TABLES[name as TableName].absentIfEmpty),
    ),
    profiles,
  } as unknown as Case;
  const { buses, links, evTrips, fuelTrips, background } = tables;
  const elements = buses.length + links.length + evTrips.length + fuelTrips.length + background.length;
  enforceLimit('links', result.links.length, report.inTable('links').file);
  enforceLimit('elementPeriods', elements * profiles.times.length);
  checkReferences(result, report);
  checkGrid(result, report);
  checkFleet(result, report);
  checkRoads(result, report);
  return deepFreeze(withStandingAssumptions(result));
}

/** Code that cuts a case down to some of its buses need not know of its ties. */
function withoutStrayTies({ buses, ties }: Record<TableName, Row[]>, report: Report): Row[] {
  const known = new Set(buses.map(({ id }) => id));
  return ties.filter((tie) => {
    const stray = ['from', 'to'].find((end) => !known.has(tie[end]));
    if (stray)
      report.notice(report.at(tie, stray), `the case has no bus ${quote(tie[stray])}, so this tie is left out`);
    return !stray;
  });
}

function directions(road: Row, report: Report): Row[] {
  if (!road.twoWay) return [road];
  delete road.twoWay;
  return [road, report.locateWith({ ...road, from: road.to, to: road.from }, road)];
}

/** The nodes that links touch: first those that were listed, then the rest as they appear. */
function usedNodes(listed: Row[], links: Row[], report: Report): Row[] {
  const touched = new Set(links.flatMap((link) => [link.from, link.to]));
  const nodes = listed.filter((node) => {
    if (!touched.has(node.id) && node.id !== '' && !report.unreadable.has('links')) {
      report.notice(report.at(node, 'id'), `no road touches node ${quote(node.id)}, so it is left out`);
    }
    return touched.has(node.id);
  });
  const known = new Set(nodes.map(({ id }) => id));
  // A file that lists only the end-only nodes is not meant to be whole.
  const isWhole = report.sources.get('nodes')?.rows && listed.some((node) => !node.endOnly || node.x !== undefined);
  for (const [link, end] of links.flatMap((link) => ['from', 'to'].map((end) => [link, end] as const))) {
    const id = link[end];
    if (known.has(id)) continue;
    known.add(id);
    nodes.push(report.locateWith({ id }, link));
    if (isWhole && id !== '')
      report.notice(
        report.at(link, end),
        `node ${quote(id)} is not in ${report.inTable('nodes').file}, so it is a new one. Correct it, or add it there`,
      );
  }
  return nodes;
}

function deepFreeze<T>(value: T): T {
  if (typeof value === 'object' && value !== null) Object.values(Object.freeze(value)).forEach(deepFreeze);
  return value;
}
