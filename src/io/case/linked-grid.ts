import { groupBuses } from '../../case/checks/topology.js';
import { cleanId } from '../../case/fields.js';
import { seriesOfType, sourceOf } from '../../formats/generator-types.js';
import { applyGridChanges, CHANGES, readGridChanges, type GridChange } from '../../formats/grid-changes.js';
import { GRID_FILE_TABLES, placeholderLimits, type GridFile } from '../../formats/grid-file.js';
import { GRID_FORMATS, type GridFormat } from '../networks.js';
import type { Report } from '../../case/report.js';
import type { Row } from '../../case/rows.js';
import type { Tree } from '../../case/settings.js';
import { quote } from '../../case/spelling.js';
import type { GridSettings, Profiles } from '../../case/types.js';
import { readLinked } from './linked.js';

const VOLTAGE_LIMITS = [
  { setting: 'voltageMin', key: 'vMinPu', column: 'v_min' },
  { setting: 'voltageMax', key: 'vMaxPu', column: 'v_max' },
] as const;

/** The grid file of a case, with the settings of the grid as they are saved and as they are varied. */
interface LinkedGrid {
  readonly folder: string;
  readonly format: GridFormat;
  readonly file: string;
  readonly saved?: GridSettings;
  readonly grid: GridSettings;
}

/** Puts the grid of a MATPOWER or pandapower file into `tables`, under the overrides of the case. */
export async function addGridFile(linked: LinkedGrid, tables: Tree, report: Report): Promise<void> {
  const { folder, format, file, saved, grid } = linked;
  const found = await readLinked(folder, file, `grid.${format}`, report, (text) =>
    GRID_FORMATS[format](text, file, report, true),
  );
  if (!found) {
    for (const name of ['buses', 'lines', ...(tables.substations ? [] : ['substations'])]) report.unreadable.add(name);
    return;
  }
  const replacing = VOLTAGE_LIMITS.filter(({ setting }) => grid[setting] !== undefined);
  for (const bus of found.buses as object[] as Row[]) for (const { key } of replacing) delete bus[key];
  // As in `varyCase`, a limit for the whole grid that is not in the saved case replaces that of every bus.
  const isVaried = ({ column }: GridChange): boolean =>
    replacing.some((limit) => limit.column === column && saved?.[limit.setting] === undefined);
  const supplied = new Set(((tables.substations ?? []) as Row[]).map(({ bus }) => cleanId(String(bus))));
  const isReplaced = ({ table, element }: GridChange): boolean => table === 'substations' && supplied.has(element);
  const changes = readGridChanges((tables[CHANGES] ?? []) as Row[], report);
  const changed = applyGridChanges(found, changes, report, (change) => isVaried(change) || isReplaced(change));
  tables.assumptions = [...((tables.assumptions ?? []) as Row[]), ...changed];
  followProfiles(found, Object.keys((tables.profiles as Profiles | undefined)?.series ?? {}), report);

  // A row of substations.csv replaces the substation of its feeder; other feeders keep theirs.
  const feederOf = groupBuses(found.lines);
  const replaced = new Set([...supplied].map(feederOf));
  const substations = found.substations.filter(({ bus }) => !replaced.has(feederOf(bus)));
  for (const name of GRID_FILE_TABLES) {
    const [own, rows] = [(tables[name] ?? []) as Row[], name === 'substations' ? substations : found[name]];
    const source = own.length > 0 ? report.sources.get(name) : undefined;
    report.sources.set(name, { file, ...source, continued: rows.map((row) => found.origins.get(row)!) });
    tables[name] = [...own, ...rows];
  }

  for (const substation of substations) {
    const { file, row } = found.origins.get(substation)!;
    const [doubt] = placeholderLimits(substation);
    if (doubt)
      report.notice(
        { file, row },
        `the substation at bus ${substation.bus} ${doubt.meaning}. A power flow ignores that limit, but a solve keeps it. If it is a placeholder, correct ${format === 'matpower' ? 'mpc.gen' : 'this row'}, or give the real limits in substations.csv`,
      );
  }
  if (found.buses.every(({ pMw }) => pMw === 0))
    report.notice(
      { file },
      'no bus has a load, so the EVs have the whole grid to themselves. If it serves others too, enter their loads',
    );
}

function followProfiles({ generatorTypes, origins }: GridFile, series: readonly string[], report: Report): void {
  for (const [generator, type] of generatorTypes) {
    const profile = seriesOfType(type, series);
    // pandapower's default type is a kind of winding, and says nothing of the source.
    const maySwing = !['', 'wye', 'delta'].includes(type) && sourceOf(type) !== 'firm';
    if (profile) Object.assign(generator, { profile });
    else if (maySwing && generator.pMw > 0)
      report.notice(
        { file: origins.get(generator)!.file, column: 'type' },
        `generators of type ${quote(type)} are taken to be available all day. To have them follow the weather, give profiles.csv a column ${quote(type)}`,
      );
  }
}
