import { LOWEST_FLOOR_PU } from '../../case/checks/grid.js';
import type { GridChange } from '../../formats/grid-changes.js';
import { placeholderLimits } from '../../formats/grid-file.js';
import type { Assumption, GridData, GridSettings } from '../../case/types.js';
import { highest, lowest } from '../../lists.js';
import { assumed } from './defaults.js';

/** A ceiling from here on is a placeholder, as pandapower's 2 is. */
const HIGHEST_CEILING_PU = 1.5;
const SIDES = [
  { setting: 'voltageMin', key: 'vMinPu', column: 'v_min', word: 'lower', usual: 0.9, tightest: highest },
  { setting: 'voltageMax', key: 'vMaxPu', column: 'v_max', word: 'upper', usual: 1.1, tightest: lowest },
] as const;

/** Supplies the voltage limits that a grid file lacks, and lifts the limits on its substations that nobody meant. */
export function supplyLimits(grid: GridData): {
  settings: GridSettings;
  changes: GridChange[];
  assumptions: Assumption[];
} {
  const [settings, changes, assumptions] = [{} as Record<string, number>, [] as GridChange[], [] as Assumption[]];
  const supplies = new Set(grid.substations.map(({ bus }) => bus));
  for (const { setting, key, column, word, usual, tightest } of SIDES) {
    const isReal = (pu = NaN): boolean => pu >= LOWEST_FLOOR_PU && pu < HIGHEST_CEILING_PU;
    const given = grid.buses.flatMap((bus) => (isReal(bus[key]) ? bus[key]! : []));
    const ofLoads = grid.buses.flatMap((bus) => (isReal(bus[key]) && !supplies.has(bus.id) ? bus[key]! : []));
    // A substation holds its voltage, so its bus needs no limit, but a placeholder there would still count.
    const lacking = grid.buses.filter((bus) => !isReal(bus[key]) && !(supplies.has(bus.id) && bus[key] !== 0));
    if (lacking.length === 0) continue;
    if (given.length === 0) {
      settings[setting] = usual;
      assumptions.push(
        assumed(`The file has no ${word} voltage limit, so it is ${usual} p.u. (grid.${setting}).`, `grid.${setting}`),
      );
      continue;
    }
    const [value, origin] =
      ofLoads.length > 0 ? [tightest(ofLoads), 'the tightest of the others'] : [usual, 'a usual one'];
    const reason = `Some buses have no real ${word} voltage limit, and get ${origin}.`;
    for (const { id } of lacking) changes.push({ table: 'buses', element: id, column, value, reason });
  }

  for (const substation of grid.substations) {
    for (const { columns, meaning } of placeholderLimits(substation)) {
      const reason = `By the file, the substation at bus ${substation.bus} ${meaning}, which looks like a placeholder.`;
      const valueOf = (column: string): number | string => (column === 'p_min_mw' ? 0 : 'none');
      for (const column of columns)
        changes.push({ table: 'substations', element: substation.bus, column, value: valueOf(column), reason });
    }
  }

  const unrated = grid.lines.filter(({ maxAmps, rOhm, xOhm }) => maxAmps === undefined && (rOhm !== 0 || xOhm !== 0));
  if (unrated.length > 0)
    assumptions.push(
      assumed(
        `${unrated.length} of the ${grid.lines.length} lines have no rating, and so may carry any current.`,
        'lines.maxAmps',
      ),
    );
  return { settings, changes, assumptions };
}
