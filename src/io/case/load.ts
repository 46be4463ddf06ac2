import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { printWarning, type Problem } from '../../errors.js';
import { assembleCase } from '../../case/define.js';
import { openFolder } from './folder.js';
import { gatherTables } from '../../formats/sheets/gather.js';
import { addGridFile } from './linked-grid.js';
import { addTntp, type TntpFiles } from './linked.js';
import type { Store } from '../../formats/sheets/store.js';
import { gridFormatOf, type GridFormat } from '../networks.js';
import { expectsRoads } from '../../case/no-roads.js';
import { refuse, Report, REPORTED, type CaseOptions } from '../../case/report.js';
import { FILE_SETTINGS } from '../../case/setting-fields.js';
import { readSettings, type Tree } from '../../case/settings.js';
import { suggestion } from '../../case/spelling.js';
import { TABLES, type TableName } from '../../case/tables.js';
import type { Case, GridSettings, Settings, TntpScales } from '../../case/types.js';
import { applySettings, varyCase } from '../../case/vary.js';
import { rememberWarnings, warnOfUnknownOptions } from '../../case/warnings.js';

const BUNDLED = fileURLToPath(new URL('../../../data/', import.meta.url));

export interface LoadOptions extends CaseOptions {
  /** A variation, applied before the checks, so that it can mend a case that is not valid as it is saved. */
  readonly settings?: Settings;
}

/**
 * Reads and checks a case: a folder, its `case.json`, an `.xlsx` workbook, or the name of a bundled case.
 * @throws InputError with every problem found.
 */
export async function loadCase(pathOrName: string, options: LoadOptions = {}): Promise<Case> {
  const { settings, onWarning = printWarning } = options;
  warnOfUnknownOptions('loadCase', options, ['settings', 'onWarning'], options);
  const report = new Report();
  const result = await readCase(pathOrName, report, settings).catch((error) => report.absorb(error));
  report.throwIfFailed();
  const warnings = rememberWarnings(result!, report);
  if (settings?.sopMva !== undefined) return varyCase(result!, { sopMva: settings.sopMva }, { onWarning });
  for (const warning of warnings) onWarning(warning);
  return result!;
}

/** Every error and warning of a case, without solving it. The case is usable if none is an error. */
export async function checkCase(pathOrName: string): Promise<Problem[]> {
  const report = new Report();
  await readCase(pathOrName, report).catch((error) => report.absorb(error));
  return report.problems;
}

async function openStore(path: string, report: Report): Promise<Store> {
  const info = await stat(path).catch(() => undefined);
  if (info?.isFile()) {
    if (await gridFormatOf(path))
      refuse(
        path,
        `this is a grid, and a case also needs charging stations. To make one, run: evhost init my-study --grid ${path} --stations BUS,BUS`,
      );
    if (/\.json$/i.test(path)) return openFolder(path, report);
    if (/\.xls[xm]$/i.test(path)) return (await import('./workbook.js')).openWorkbook(path, report);
    refuse(path, 'this is not a case: give a folder, its case.json or an .xlsx workbook');
  }
  const names = await readdir(path).catch((): string[] => []);
  const settings = names.includes('case.json') ? 'case.json' : names.find((name) => name.toLowerCase() === 'case.json');
  if (settings) return openFolder(join(path, settings), report);
  const entries = await readdir(BUNDLED, { withFileTypes: true }).catch(() => []);
  const bundled = entries.filter((entry) => entry.isDirectory()).map(({ name }) => name);
  if (bundled.includes(path)) return openFolder(join(BUNDLED, path, 'case.json'), report);
  const workbooks = names.filter((name) => /^[^.~].*\.xlsx$/i.test(name));
  if (workbooks.length === 1) return openStore(join(path, workbooks[0]), report);
  // A folder that `evhost init` wrote has its case one level down.
  if (names.includes('case')) return openStore(join(path, 'case'), report);
  refuse(
    path,
    info
      ? 'this folder has no case.json, nor a single workbook'
      : `no such folder, file or bundled case${suggestion(path, bundled)}`,
  );
}

async function readCase(path: string, report: Report, variation: Settings = {}): Promise<Case> {
  if (typeof path !== 'string' || path === '') refuse('case', 'give a path or the name of a bundled case');
  const store = await openStore(path, report);
  report.settingsFile = store.settingsFile;
  const withRoads = expectsRoads(store.settings?.roads, store.has(TABLES.links));
  const given = store.settings ? applySettings(store.settings, FILE_SETTINGS, variation, withRoads, report) : REPORTED;
  const settings = readSettings(FILE_SETTINGS, given, report, store.settingsStyle);
  const { matpower, pandapower, ...grid } = (settings.grid ?? {}) as GridSettings & Partial<Record<GridFormat, string>>;
  const [format, gridFile] = matpower ? (['matpower', matpower] as const) : (['pandapower', pandapower] as const);
  if (matpower && pandapower)
    report.error(report.atSetting('grid.pandapower'), 'grid.matpower gives the grid already: remove one of the two');
  const { tntp, tntpApplied, ...roads } = (settings.roads ?? {}) as Tree & {
    tntp?: TntpFiles;
    tntpApplied?: TntpScales;
  };

  const elsewhere = new Map<TableName, string>();
  if (gridFile) elsewhere.set('buses', `grid.${format}`).set('lines', `grid.${format}`);
  if (tntp?.network) elsewhere.set('links', 'roads.tntp.network');
  if (tntp?.trips) elsewhere.set('background', 'roads.tntp.trips');
  // With faulty settings it may be unknown which tables other files give, so their absence is not held against the case.
  const uncertain: TableName[] = report.failed ? ['buses', 'lines', 'substations', 'links'] : [];
  const optional: TableName[] = gridFile ? [...uncertain, 'substations'] : uncertain;
  const tables = gatherTables(store, elsewhere, optional, settings.roads, report);
  const saved = store.settings?.grid as GridSettings | undefined;
  if (gridFile) await addGridFile({ folder: store.folder, format, file: gridFile, saved, grid }, tables, report);
  if (tntp?.network) await addTntp(store.folder, tntp, tables, report);
  for (const name of uncertain)
    if (!tables[name] && (name !== 'links' || withRoads || !store.settings)) report.unreadable.add(name);
  if (tntpApplied && [...report.overridden].some((key) => key.startsWith('roads.tntpApplied'))) {
    report.error({ column: 'roads.tntpApplied' }, 'this is only a record, so setting it would change no road');
  }
  if (
    roads.fuelPerEv === 0 &&
    !report.overridden.has('roads.fuelPerEv') &&
    (tables.fuelTrips as unknown[] | undefined)?.length
  )
    report.warn(report.inTable('fuelTrips'), 'this table is ignored, because roads.fuelPerEv is 0');
  if (gridFile && grid.baseKv !== undefined) {
    report.notice(
      report.atSetting('grid.baseKv'),
      `this is ignored, because grid.${format} gives the voltage level of each bus`,
    );
  }

  const { minutesPerTimeUnit, kmPerLengthUnit, capacityScale, tripScale } = tntp ?? tntpApplied ?? {};
  if (tntp ?? tntpApplied) roads.tntp = { minutesPerTimeUnit, kmPerLengthUnit, capacityScale, tripScale };
  // Without settings, the defaults of the buses are unknown rather than missing.
  const defaults = store.settings ? grid : { baseKv: NaN, voltageMin: NaN, voltageMax: NaN };
  return assembleCase(
    { name: store.name, ...settings, grid: defaults, roads: settings.roads && roads },
    tables,
    report,
  );
}
