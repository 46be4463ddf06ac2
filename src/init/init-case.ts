import { cp, mkdir, mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { basename, join, parse } from 'node:path';
import { formatClock } from '../case/clock.js';
import { formatCsv, type CsvCell } from '../case/csv-write.js';
import { exists, readBytes, readText, refuseFile } from '../case/files/disk.js';
import { GRID_FORMATS, readGridFile } from '../case/grid-formats.js';
import { uniqueNamer } from '../case/ids.js';
import { loadCase } from '../case/load.js';
import { Report, type CaseOptions } from '../case/report.js';
import { quote } from '../case/spelling.js';
import { readTntpNetwork, readTntpTrips } from '../case/tntp.js';
import type { Bus, Case } from '../case/types.js';
import { warnOfUnknownOptions } from '../case/warnings.js';
import { writeCase } from '../case/write.js';
import { InputError } from '../errors.js';
import { ASSUMPTIONS, CURRENCY, DAY, FLEET, TARIFF } from './defaults.js';
import { fitGrid } from './grid-limits.js';
import { fitRoads } from './roads.js';

/** The files and stations that {@link initCase} makes a case of. */
export interface InitOptions extends CaseOptions {
  /** The path of a MATPOWER or pandapower file. */
  readonly grid: string;
  /** The bus of each station. With roads, `bus@node` also says where on them it stands. */
  readonly stations: readonly (string | number)[];
  /** The path of a TNTP network file. A `_node.tntp` file beside a `_net.tntp` gives positions. */
  readonly roads?: string;
  /** The path of its trips file. */
  readonly trips?: string;
}

/** A case as {@link initCase} wrote it. */
export interface InitialCase {
  readonly case: Case;
  /** Everything that the files did not say, each in a sentence or two. */
  readonly assumptions: readonly string[];
  /** The open lines and switches of the grid: places for SOPs. */
  readonly ties: readonly { readonly from: string; readonly to: string }[];
}

type Files = Map<string, string | Buffer>;

/**
 * Writes a case round a grid file, with roads or without, that has a capacity as it stands. A folder gets copies of
 * the files; a path that ends in `.xlsx` becomes one workbook.
 * @throws InputError, with nothing written, for a fault in the files or if the path exists.
 */
export async function initCase(path: string, options: InitOptions): Promise<InitialCase> {
  warnOfUnknownOptions('initCase', options, ['grid', 'stations', 'roads', 'trips', 'onWarning'], options);
  if (await exists(path)) refuseFile(path, { code: 'EEXIST' });
  const { files, ...found } = await draft(options);
  // The case is read back from a folder of its own, so that one that fails its checks leaves nothing behind.
  const trial = await mkdtemp(join(tmpdir(), 'evhost-init-'));
  try {
    const folder = join(trial, 'case');
    await mkdir(folder);
    for (const [name, content] of files) await writeFile(join(folder, name), content);
    const study = await loadCase(folder, { onWarning: options.onWarning });
    if (/\.xlsx$/i.test(path)) await writeCase(study, path);
    else
      await cp(folder, path, { recursive: true, force: false, errorOnExist: true }).catch((error) =>
        refuseFile(path, error),
      );
    return { case: study, ...found };
  } finally {
    await rm(trial, { recursive: true, force: true });
  }
}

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

const csvOf = (rows: readonly Record<string, CsvCell>[]): string => {
  const header = Object.keys(rows[0]).filter((key) => rows.some((row) => row[key] !== undefined));
  return formatCsv(
    header,
    rows.map((row) => header.map((key) => row[key])),
  );
};

/** The peak of each period's hours. */
function resampled(hourly: readonly number[], periodMinutes: number): number[] {
  const hours = periodMinutes / 60;
  return Array.from({ length: 24 / hours }, (_, t) => Math.max(...hourly.slice(t * hours, (t + 1) * hours)));
}

async function draft(options: InitOptions): Promise<Omit<InitialCase, 'case'> & { files: Files }> {
  const { grid, roads, trips } = options;
  if (typeof grid !== 'string') throw new InputError('grid: give the path of a MATPOWER or pandapower file.');
  if (trips !== undefined && roads === undefined) throw new InputError('trips: they need roads as well.');
  const files: Files = new Map();
  /** Under a name of our own, since the user's might be that of a table or of another copy. */
  const copy = async (source: string, name: string): Promise<string> => (
    files.set(name, await readBytes(source)),
    name
  );
  // The warnings come when the whole case is read back.
  const quiet = { onWarning: (): void => undefined };

  const { format, data, ties } = await readGridFile(grid, quiet);
  const stations = readStations(options, data.buses);
  const roadFit =
    roads === undefined
      ? undefined
      : fitRoads(
          await readTntpNetwork(roads, quiet),
          trips === undefined ? [] : await readTntpTrips(trips, quiet),
          stations,
        );
  const periodMinutes = roadFit?.periodMinutes ?? 60;
  const [load, ev, background, pv] = [DAY.load, DAY.ev, DAY.background, DAY.pv].map((hourly) =>
    resampled(hourly, periodMinutes),
  );
  const gridFit = fitGrid(data, load);
  const { generators } = GRID_FORMATS[format](await readText(grid), grid, new Report(), ['pv', 'wp']);
  const [solar, wind, steady] = ['pv', 'wp', undefined].map(
    (name) => generators.filter(({ profile }) => profile === name).length,
  );

  const positions = roads?.replace(/_net(?=\.tntp$)/i, '_node');
  const hasPositions = positions !== roads && (await exists(positions!));
  const tntp = roadFit && {
    network: await copy(roads!, 'network.tntp'),
    trips: trips && (await copy(trips, 'trips.tntp')),
    nodes: hasPositions ? await copy(positions!, 'nodes.tntp') : undefined,
    ...roadFit.scales,
  };
  const settings = {
    name: parse(grid).name,
    description: `${[grid, roads].flatMap((path) => (path ? basename(path) : [])).join(' and ')} with an assumed fleet and day.`,
    currency: CURRENCY,
    periodMinutes,
    grid: { [format]: await copy(grid, format === 'matpower' ? 'grid.m' : 'grid.json'), ...gridFit.settings },
    roads: roadFit && { ...roadFit.settings, tntp },
    fleet: FLEET,
  };
  files.set('case.json', `${JSON.stringify(settings, null, 2)}\n`);
  const tables: Record<string, Record<string, CsvCell>[]> = {
    stations: stations.map(({ id, bus }, k) => ({ station: id, node: roadFit?.nodes[k], bus })),
    ev_trips: roadFit?.evTrips.map(({ origin, station, share }) => ({ origin, station, share })) ?? [],
    substations: gridFit.substations.map(({ bus, voltagePu, pMaxMw, pMinMw, qMinMvar, qMaxMvar }) => ({
      bus,
      voltage_pu: voltagePu,
      p_max_mw: pMaxMw ?? 'none',
      p_min_mw: pMinMw ?? 'none',
      q_min_mvar: qMinMvar,
      q_max_mvar: qMaxMvar,
    })),
    profiles: load.map((factor, t) => ({
      time: formatClock(t * periodMinutes),
      load: Number((factor * gridFit.loadScale).toFixed(6)),
      ev: ev[t],
      tariff: TARIFF,
      background: trips === undefined ? undefined : background[t],
      pv: solar > 0 ? pv[t] : undefined,
      wp: wind > 0 ? 0 : undefined,
    })),
  };
  for (const [name, rows] of Object.entries(tables)) if (rows.length > 0) files.set(`${name}.csv`, csvOf(rows));

  const assumptions = [
    ...gridFit.assumptions,
    solar > 0 && 'PV generators follow a clear day, up to their power in the file (pv in the profiles).',
    wind > 0 && 'There is no wind (wp in the profiles).',
    steady > 0 && `${steady} of the ${generators.length} generators can give their power in the file at any time.`,
    ...ASSUMPTIONS,
    ...(roadFit?.assumptions ?? ['There are no roads: EVs arrive when they would set out, and drive 0 km.']),
    hasPositions && `The positions of the road nodes are those of ${basename(positions!)}.`,
  ].filter((sentence) => sentence !== false);
  return { files, assumptions, ties };
}
