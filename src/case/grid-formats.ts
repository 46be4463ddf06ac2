import { readText } from './files/disk.js';
import { parseGridFile, type GridConverter } from './grid-file.js';
import { convertMatpower } from './matpower/convert.js';
import { convertPandapower } from './pandapower/convert.js';
import { refuse, type CaseOptions } from './report.js';
import type { GridData } from './types.js';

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
