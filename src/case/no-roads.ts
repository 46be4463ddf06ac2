import { isRecord } from './fields.js';
import type { Report } from './report.js';
import type { Row } from './rows.js';
import { TABLES, type Table, type TableName } from './tables.js';
import type { RoadData, RoadSettings } from './types.js';

/** The road settings of a study of the grid alone, in which vehicles arrive when they would set out and drive 0 km. */
export const NO_ROADS: RoadSettings = { ttiMax: 1.5, fuelPerEv: 0, traffic: false };
export const ROAD_TABLES: readonly TableName[] = ['nodes', 'links', 'fuelTrips', 'background'];
const NODE_KEYS: Partial<Record<TableName, string>> = { stations: 'node', evTrips: 'origin' };

export const hasRoads = ({ links }: Pick<RoadData, 'links'>): boolean => links.length > 0;

const isNoRoads = (settings: unknown): boolean =>
  isRecord(settings) &&
  Object.keys(settings).length === Object.keys(NO_ROADS).length &&
  Object.entries(NO_ROADS).every(([key, value]) => settings[key] === value);

/** Whether a case is meant to have roads. With road settings but no roads, a file has more likely been forgotten. */
export function expectsRoads(settings: unknown, links: unknown): boolean {
  const hasLinks = Array.isArray(links) ? links.length > 0 : Boolean(links);
  return hasLinks || (settings !== undefined && !isNoRoads(settings));
}

/** A table as a case with roads or without needs it. */
export function tableOf(name: TableName, withRoads: boolean): Table {
  const [table, key] = [TABLES[name], NODE_KEYS[name]];
  if (withRoads) return table;
  return {
    ...table,
    required: table.required && name !== 'links' && name !== 'evTrips',
    columns: { ...table.columns, ...(key && { [key]: { ...table.columns[key], required: false, fallback: '' } }) },
  };
}

/** Empties whatever only roads would use, and gives the stations equal shares if there are no trips. */
export function dropRoads(tables: Record<TableName, Row[]>, report: Report): void {
  const cause = 'is ignored, because the case has no roads';
  for (const name of ROAD_TABLES) {
    if (tables[name].splice(0).length > 0) report.notice(report.inTable(name), `this table ${cause}`);
  }
  for (const [name, key] of Object.entries(NODE_KEYS) as [TableName, string][]) {
    if (tables[name].some((row) => row[key] !== ''))
      report.notice(report.inTable(name, undefined, key), `this column ${cause}`);
    for (const row of tables[name]) row[key] = '';
  }
  if (tables.evTrips.length > 0) return;
  if (report.unreadable.has('stations')) report.unreadable.add('evTrips');
  tables.evTrips = tables.stations.map((station) =>
    report.locateWith({ origin: '', station: station.id, share: 1 }, station),
  );
}
