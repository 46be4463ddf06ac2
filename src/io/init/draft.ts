import { basename, parse } from 'node:path';
import { formatClock } from '../../case/clock.js';
import { formatCsv, type CsvCell } from '../../formats/csv-write.js';
import { exists, readBytes, readText } from '../disk.js';
import { uniqueNamer } from '../../case/ids.js';
import type { CaseOptions } from '../../case/report.js';
import { quote } from '../../case/spelling.js';
import { GRID_CHANGES, TABLES, type Table } from '../../case/tables.js';
import { parseTntpNodes } from '../../formats/tntp/index.js';
import { readTntpNetwork, readTntpTrips } from '../networks.js';
import type { Assumption, Bus } from '../../case/types.js';
import { InputError, printWarning } from '../../errors.js';
import { assumed, ASSUMPTIONS, CURRENCY, DAY, FLEET, TARIFF } from './defaults.js';
import { generationOf } from './generation.js';
import { fitGrid, readOwnGrid } from './grid.js';
import { fitRoads } from './roads.js';
import { fleetOfLog, isAnsweredByLog } from './sessions.js';

/** The files and stations that {@link initCase} makes a case of. */
export interface InitOptions extends CaseOptions {
  /** The path of a MATPOWER or pandapower file. */
  readonly grid: string;
  /** The bus of each station. With roads, `bus@node` also says where on them it stands. */
  readonly stations: readonly (string | number)[];
  /** Lines to open, each as `from-to`, so that the grid is radial. They become ties. */
  readonly open?: readonly string[];
  /** The path of a TNTP network file. A `_node.tntp` file beside a `_net.tntp` gives positions. */
  readonly roads?: string;
  /** Its units of time and length, such as `hours,miles`. Without them they are guessed. */
  readonly roadUnits?: string;
  /** The path of its trips file. */
  readonly trips?: string;
  /** The path of a charging log with a start, an end and kWh in each row. It gives the vehicle classes and their times. */
  readonly sessions?: string;
}

export type Files = Map<string, string | Buffer>;

/** The warnings come when the whole case is read back. */
const QUIET = { onWarning: (): void => undefined };
const NO_ROADS = assumed('There are no roads: EVs arrive when they would set out, and drive 0 km.', 'links');

function readStations(
  { stations, roads, grid }: InitOptions,
  buses: readonly Bus[],
): { id: string; bus: string; node?: string }[] {
  const known = new Set(buses.map(({ id }) => id));
  const largest = buses.toSorted((a, b) => b.pMw - a.pMw).slice(0, 3);
  const examples = largest.map(({ id }) => id).join(',');
  const advice = `Give the number or index of each station's bus; the largest loads are at ${examples}.`;
  if (!Array.isArray(stations) || stations.length === 0) throw new InputError(`stations: there are none. ${advice}`);
  const unique = uniqueNamer();
  return stations.map((given) => {
    const [bus, node, ...rest] = String(given)
      .split('@')
      .map((part) => part.trim());
    if (!known.has(bus) || rest.length > 0)
      throw new InputError(
        `stations: ${grid} has no bus ${quote(rest.length > 0 ? given : bus)} in service. ${advice}`,
      );
    if (node !== undefined && roads === undefined)
      throw new InputError(`stations: ${quote(given)} names a road node, but no roads are given.`);
    return { id: unique(`S${bus}`), bus, node };
  });
}

/** A column that no row fills is left out. */
export function csvOf(rows: readonly object[]): string {
  const records = rows as readonly Record<string, CsvCell>[];
  const header = Object.keys(rows[0]).filter((key) => records.some((row) => row[key] !== undefined));
  return formatCsv(
    header,
    records.map((row) => header.map((key) => row[key])),
  );
}

const underHeaders = ({ columns }: Table, row: object): object =>
  Object.fromEntries(Object.entries(columns).map(([key, { header }]) => [header, row[key as keyof object]]));

/** Each period gets the value of its hours that leaves least room for EVs. */
function resampled(hourly: readonly number[], periodMinutes: number, worst = Math.max): number[] {
  const hours = periodMinutes / 60;
  return Array.from({ length: 24 / hours }, (_, t) => worst(...hourly.slice(t * hours, (t + 1) * hours)));
}

/** The node file beside a network file, unless it cannot be read: positions serve only the map. */
async function positionsBeside({ roads, onWarning = printWarning }: InitOptions): Promise<string | undefined> {
  const file = roads?.replace(/_net(?=\.tntp$)/i, '_node');
  if (file === roads || !(await exists(file!))) return undefined;
  try {
    parseTntpNodes(await readText(file!), file, QUIET);
    return file;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    onWarning({
      ...error.problems[0],
      severity: 'warning',
      message: `${error.problems[0].message}. So these positions are not used`,
    });
    return undefined;
  }
}

/** The files of a case round the user's own, and what they assume. */
export async function draftCase(options: InitOptions): Promise<{ files: Files; assumptions: Assumption[] }> {
  const { grid, roads, trips, roadUnits, sessions, open = [] } = options;
  if (typeof grid !== 'string') throw new InputError('grid: give the path of a MATPOWER or pandapower file.');
  if (trips !== undefined && roads === undefined) throw new InputError('trips: they need roads as well.');
  if (roadUnits !== undefined && roads === undefined) throw new InputError('road units: they need roads as well.');
  const own = await readOwnGrid(grid, [open].flat());
  const stations = readStations(options, own.data.buses);
  const roadFit =
    roads === undefined
      ? undefined
      : fitRoads(
          await readTntpNetwork(roads, QUIET),
          trips === undefined ? [] : await readTntpTrips(trips, QUIET),
          stations,
          roadUnits,
        );

  const periodMinutes = roadFit?.periodMinutes ?? 60;
  const generation = generationOf(own.file);
  const logged = sessions === undefined ? undefined : await fleetOfLog(sessions, FLEET, periodMinutes, options);
  const load = resampled(DAY.load, periodMinutes);
  const series = {
    load,
    ev: resampled(DAY.ev, periodMinutes),
    tariff: load.map(() => TARIFF),
    ...logged?.series,
    ...(trips !== undefined && { background: resampled(DAY.background, periodMinutes) }),
    ...Object.fromEntries(
      [...generation.series].map(([name, hourly]) => [name, resampled(hourly, periodMinutes, Math.min)]),
    ),
  };
  const times = load.map((_, t) => formatClock(t * periodMinutes));
  const gridFit = await fitGrid(
    own,
    { periodMinutes, profiles: { times, series } },
    stations.map(({ bus }) => bus),
  );

  const files: Files = new Map();
  /** Under a name of our own, since the user's might be that of a table or of another copy. */
  const copy = async (source: string | undefined, name: string): Promise<string | undefined> =>
    source && files.set(name, await readBytes(source)) && name;
  const tntp = roadFit && {
    network: await copy(roads, 'network.tntp'),
    trips: await copy(trips, 'trips.tntp'),
    nodes: await copy(await positionsBeside(options), 'nodes.tntp'),
    ...roadFit.scales,
  };
  const settings = {
    name: parse(grid).name,
    description: `Made from ${[grid, roads].flatMap((path) => (path ? basename(path) : [])).join(' and ')}.`,
    currency: CURRENCY,
    periodMinutes,
    grid: { [own.format]: await copy(grid, own.format === 'matpower' ? 'grid.m' : 'grid.json'), ...gridFit.settings },
    roads: roadFit && { ...roadFit.settings, tntp },
    fleet: FLEET,
  };
  files.set('case.json', `${JSON.stringify(settings, null, 2)}\n`);
  const tables = {
    stations: stations.map(({ id, bus }, k) => ({ station: id, node: roadFit?.nodes[k], bus })),
    ev_trips: roadFit?.evTrips ?? [],
    vehicles: (logged?.vehicles ?? []).map((row) => underHeaders(TABLES.vehicles, row)),
    [GRID_CHANGES.file]: gridFit.changes,
    profiles: times.map((time, t) => ({
      time,
      ...Object.fromEntries(Object.entries(series).map(([name, day]) => [name, day[t]])),
    })),
  };
  for (const [name, rows] of Object.entries(tables)) if (rows.length > 0) files.set(`${name}.csv`, csvOf(rows));

  const batteries = own.data.storage
    ? [assumed('The batteries of the grid file are run in whatever way hosts most EVs.', 'storage.mw')]
    : [];
  const ofRoads = roadFit?.assumptions ?? [NO_ROADS];
  const usual = [...ASSUMPTIONS, ...ofRoads];
  const ofEvs = logged ? [...logged.assumptions, ...usual.filter((each) => !isAnsweredByLog(each))] : usual;
  return {
    files,
    assumptions: [...gridFit.assumptions, ...generation.assumptions, ...batteries, ...ofEvs],
  };
}
