import { readText } from './disk.js';
import { parseGridFile, type GridConverter } from '../formats/grid-file.js';
import { convertMatpower } from '../formats/matpower/convert.js';
import { parseMatpower } from '../formats/matpower/index.js';
import { convertPandapower } from '../formats/pandapower/convert.js';
import { parsePandapower } from '../formats/pandapower/index.js';
import { parseTntpNetwork, parseTntpTrips } from '../formats/tntp/index.js';
import { refuse, type CaseOptions } from '../case/report.js';
import type { BackgroundTrip, GridData, RoadData, TntpScales } from '../case/types.js';

/** The kinds of grid file, under their keys in the settings. */
export const GRID_FORMATS = { matpower: convertMatpower, pandapower: convertPandapower } satisfies Record<
  string,
  GridConverter
>;
export type GridFormat = keyof typeof GRID_FORMATS;

/** The format of a path that is a grid file, and not a case. */
export async function gridFormatOf(path: string): Promise<GridFormat | undefined> {
  if (/\.m(at)?$/i.test(path)) return 'matpower';
  const text = /\.json$/i.test(path) ? await readText(path).catch(() => '') : '';
  return /"_class"\s*:\s*"(pandapowerNet|DataFrame)"/.test(text) ? 'pandapower' : undefined;
}

/** Reads a grid file of either format. */
export async function readGridFile(path: string, options?: CaseOptions): Promise<GridData> {
  return parseGridFile(GRID_FORMATS[await requireGridFormat(path)], await readText(path), path, options);
}

export async function requireGridFormat(path: string): Promise<GridFormat> {
  const format = await gridFormatOf(path);
  if (!format) {
    if (/\.json$/i.test(path)) await readText(path);
    refuse(path, "this is not a grid file: give a MATPOWER .m file, or a .json file from pandapower's to_json");
  }
  return format;
}

/** Reads a MATPOWER case file as {@link parseMatpower} does. */
export async function readMatpower(path: string, options: CaseOptions = {}): Promise<GridData> {
  return parseMatpower(await readText(path), path, options);
}

/** Reads a file from pandapower's `to_json` as {@link parsePandapower} does. */
export async function readPandapower(path: string, options: CaseOptions = {}): Promise<GridData> {
  return parsePandapower(await readText(path), path, options);
}

/**
 * Reads a TNTP network file. Links keep the order of the file, and each scale is 1 unless given.
 * @throws InputError with the line of each fault.
 */
export async function readTntpNetwork(
  path: string,
  options: Partial<TntpScales> & CaseOptions = {},
): Promise<RoadData> {
  return parseTntpNetwork(await readText(path), path, options);
}

/**
 * Reads a TNTP trips file. Flows of 0 are left out.
 * @throws InputError with the line of each fault.
 */
export async function readTntpTrips(path: string, options: CaseOptions = {}): Promise<BackgroundTrip[]> {
  return parseTntpTrips(await readText(path), path, [], options);
}
