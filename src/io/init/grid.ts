import { readText } from '../disk.js';
import { seriesOfType } from '../../formats/generator-types.js';
import { applyGridChanges, type GridChange } from '../../formats/grid-changes.js';
import { radialGrid, type GridFile } from '../../formats/grid-file.js';
import { GRID_FORMATS, requireGridFormat, type GridFormat } from '../networks.js';
import { Report } from '../../case/report.js';
import type { Assumption, GridData, GridSettings, Profiles } from '../../case/types.js';
import { mendBrokenLimits } from './broken-limits.js';
import { linesToOpen, openings } from './loops.js';
import { supplyLimits } from './missing-limits.js';

/** A user's grid file, with the lines opened that the user has named. */
export interface OwnGrid {
  readonly format: GridFormat;
  readonly file: GridFile;
  readonly data: GridData;
  readonly opened: readonly GridChange[];
}

/** Its warnings are dropped: they come when the whole case is read back. */
export async function readOwnGrid(path: string, open: readonly string[]): Promise<OwnGrid> {
  const [format, text, report] = [await requireGridFormat(path), await readText(path), new Report()];
  const file = report.attempt(() => GRID_FORMATS[format](text, path, report))!;
  report.throwIfFailed();
  const opened = openings(file, open);
  applyGridChanges(file, opened, report);
  const data = radialGrid(file, path, report);
  const more = report.failed ? linesToOpen(file) : [];
  if (more.length > 0)
    report.error({}, `To make the grid radial, give the same command with: --open ${[...open, ...more].join(',')}`);
  report.throwIfFailed();
  return { format, file, data, opened };
}

/** What a case needs beside its grid file in order to keep every limit on this day with no EVs. */
export async function fitGrid(
  { file, data, opened }: OwnGrid,
  day: { readonly periodMinutes: number; readonly profiles: Profiles },
  stationBuses: readonly string[],
): Promise<{ settings: GridSettings; changes: GridChange[]; assumptions: Assumption[] }> {
  const { settings, changes: supplied, assumptions } = supplyLimits(data);
  // The rows of `data` are those of the file, so they change with it.
  applyGridChanges(file, supplied, new Report());
  const buses = data.buses.map(({ vMinPu, vMaxPu, ...bus }) => ({
    ...bus,
    ...(settings.voltageMin === undefined && { vMinPu }),
    ...(settings.voltageMax === undefined && { vMaxPu }),
  }));
  const generators = data.generators.map((generator) => ({
    ...generator,
    profile: seriesOfType(file.generatorTypes.get(generator)!, Object.keys(day.profiles.series)),
  }));
  const mended = await mendBrokenLimits({ ...data, ...day, grid: settings, buses, generators }, stationBuses);
  const lastOfEach = new Map(
    [...opened, ...supplied, ...mended].map((change) => [`${change.table} ${change.element} ${change.column}`, change]),
  );
  return { settings, changes: [...lastOfEach.values()], assumptions };
}
