import { resolve } from 'node:path';
import type { Problem } from '../../errors.js';
import { cleanId } from '../../case/fields.js';
import type { Report } from '../../case/report.js';
import type { Row } from '../../case/rows.js';
import type { Tree } from '../../case/settings.js';
import { parseTntpNetwork, parseTntpNodes, parseTntpTrips } from '../../formats/tntp/index.js';
import type { TntpScales } from '../../case/types.js';
import { readText } from '../disk.js';

export interface TntpFiles extends TntpScales {
  readonly network: string;
  readonly trips?: string;
  readonly nodes?: string;
}

/** Reads a file that the settings name. A path typed on Windows works anywhere. */
export async function readLinked<T>(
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
