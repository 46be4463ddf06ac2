import { resolve } from 'node:path';
import type { Problem } from '../../errors.js';
import { groupBuses } from '../checks/topology.js';
import { cleanId } from '../fields.js';
import { GRID_FILE_TABLES } from '../grid-file.js';
import { GRID_FORMATS, type GridFormat } from '../grid-formats.js';
import type { Report } from '../report.js';
import type { Row } from '../rows.js';
import type { Tree } from '../settings.js';
import { parseTntpNetwork, parseTntpNodes, parseTntpTrips } from '../tntp.js';
import type { GridSettings, Profiles, Substation, TntpScales } from '../types.js';
import { readText } from './disk.js';

export interface TntpFiles extends TntpScales {
  readonly network: string;
  readonly trips?: string;
  readonly nodes?: string;
}

/** Reads a file that the settings name. A path typed on Windows works anywhere. */
async function readLinked<T>(
  folder: string,
  file: string,
  setting: string,
  report: Report,
  parse: (text: string) => T,
): Promise<T | undefined> {
  if (file === '') return undefined;
  const path = resolve(folder, file.replaceAll('\\', '/'));
  try {
    return parse(await readText(path, file));
  } catch (error) {
    if (!(error instanceof Error) || !error.message.endsWith('no such file')) return report.absorb(error);
    report.error(report.atSetting(setting), `no such file: ${path}. Paths start from the folder of the case`);
    return undefined;
  }
}

/** Puts the grid of a MATPOWER or pandapower file into `tables`, under the overrides of the case. */
export async function addGridFile(
  folder: string,
  format: GridFormat,
  file: string,
  grid: GridSettings,
  tables: Tree,
  report: Report,
): Promise<void> {
  const series = Object.keys((tables.profiles as Profiles | undefined)?.series ?? {});
  const found = await readLinked(folder, file, `grid.${format}`, report, (text) =>
    GRID_FORMATS[format](text, file, report, series),
  );
  if (!found) {
    for (const name of ['buses', 'lines', ...(tables.substations ? [] : ['substations'])]) report.unreadable.add(name);
    return;
  }
  // A row of substations.csv replaces the substation of its feeder; other feeders keep theirs.
  const feederOf = groupBuses(found.lines);
  const replaced = new Set(((tables.substations ?? []) as Row[]).map(({ bus }) => feederOf(cleanId(String(bus)))));
  const substations = found.substations.filter(({ bus }) => !replaced.has(feederOf(bus)));
  for (const name of GRID_FILE_TABLES) {
    const [own, rows] = [(tables[name] ?? []) as Row[], name === 'substations' ? substations : found[name]];
    const source = own.length > 0 ? report.sources.get(name) : undefined;
    report.sources.set(name, { file, ...source, continued: rows.map((row) => found.origins.get(row)!) });
    tables[name] = [...own, ...rows];
  }
  tables.buses = found.buses.map((bus) => ({
    ...bus,
    vMinPu: grid.voltageMin === undefined ? bus.vMinPu : undefined,
    vMaxPu: grid.voltageMax === undefined ? bus.vMaxPu : undefined,
  }));
  for (const substation of substations) {
    const { file, row } = found.origins.get(substation)!;
    const doubt = placeholderLimit(substation);
    if (doubt)
      report.notice(
        { file, row },
        `the substation at bus ${substation.bus} ${doubt}. A power flow ignores that limit, but a solve keeps it. If it is a placeholder, correct ${format === 'matpower' ? 'mpc.gen' : 'this row'}, or give the real limits in substations.csv`,
      );
  }
}

/** Files made for power flows often have limits on the slack that nobody meant. */
function placeholderLimit({ pMinMw = 0, pMaxMw, qMinMvar, qMaxMvar }: Substation): string | undefined {
  if (qMinMvar === 0 && qMaxMvar === 0) return 'may supply no reactive power';
  if (pMaxMw === 0) return 'may supply no power';
  return pMinMw > 0 ? `must supply at least ${pMinMw} MW at all times` : undefined;
}

/** Puts the roads and the background traffic of TNTP files into `tables`. */
export async function addTntp(folder: string, files: TntpFiles, tables: Tree, report: Report): Promise<void> {
  const { network, trips, nodes, ...given } = files;
  // A faulty scale is NaN and has been reported. With 0 in its place the files are still checked, and no trip is too long.
  const scales = {
    minutesPerTimeUnit: given.minutesPerTimeUnit || 0,
    kmPerLengthUnit: given.kmPerLengthUnit || 0,
    capacityScale: given.capacityScale || 1,
  };
  const onWarning = ({ file, row, column, message }: Problem): void => report.notice({ file, row, column }, message);
  const linkRows: number[] = [];
  const roads = await readLinked(folder, network, 'roads.tntp.network', report, (text) =>
    parseTntpNetwork(text, network, { ...scales, onWarning }, linkRows),
  );
  report.sources.set('links', { file: network, rows: linkRows });
  if (!roads) report.unreadable.add('links');
  tables.links = roads?.links;
  if (roads?.weights)
    report.notice(
      { file: network },
      'its <TOLL FACTOR> and <DISTANCE FACTOR> are ignored: the drivers of a case weigh only time',
    );

  const positions = nodes
    ? await readLinked(folder, nodes, 'roads.tntp.nodes', report, (text) => parseTntpNodes(text, nodes, { onWarning }))
    : undefined;
  const positionOf = new Map(positions?.map((node) => [node.id, node]));
  const inNetwork = new Map(roads?.nodes.map((node) => [node.id, node]));
  const own = ((tables.nodes ?? []) as Row[]).map((row) => {
    const id = cleanId(String(row.id));
    const endOnly =
      row.endOnly === undefined || row.endOnly === '' || row.endOnly === null
        ? inNetwork.get(id)?.endOnly
        : row.endOnly;
    inNetwork.delete(id);
    return { ...row, endOnly };
  });
  tables.nodes = [...own, ...[...inNetwork.values()].map((node) => ({ ...node, ...positionOf.get(node.id) }))];

  if (trips === undefined) return;
  const tripRows: number[] = [];
  const background = await readLinked(folder, trips, 'roads.tntp.trips', report, (text) =>
    parseTntpTrips(text, trips, tripRows, { onWarning }),
  );
  report.sources.set('background', { file: trips, rows: tripRows });
  tables.background = background?.map((trip) => ({
    ...trip,
    vehiclesPerHour: trip.vehiclesPerHour * (given.tripScale || 0),
  }));
}
