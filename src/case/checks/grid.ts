import type { Place, Report } from '../report.js';
import { quote, rounded } from '../spelling.js';
import type { Bus, Case, GridData } from '../types.js';
import { checkTopology } from './topology.js';

/** A floor below this is a placeholder: the voltage collapses before it is reached. */
export const LOWEST_FLOOR_PU = 0.5;
const USUAL_KV = [0.38, 0.4, 0.415, 0.48, 6, 6.6, 10, 11, 12, 13.2, 13.8, 15, 20, 22, 30, 33, 35, 66, 110, 132];

/** The setting of `grid` that stands in for each value that a bus may leave out. */
const DEFAULTS = { baseKv: 'baseKv', vMinPu: 'voltageMin', vMaxPu: 'voltageMax' } as const;

const placeOf = (bus: Bus, key: keyof typeof DEFAULTS, report: Report): Place =>
  bus[key] === undefined ? report.atSetting(`grid.${DEFAULTS[key]}`) : report.at(bus, key);

export function checkGrid(c: Case, report: Report): void {
  checkTopology(c, report);
  checkVoltageLevels(c, report);

  const supplies = new Set(c.substations.map(({ bus }) => bus));
  // A substation holds its voltage, so its bus needs no limits.
  const loadBuses = report.unreadable.has('substations') ? [] : c.buses.filter(({ id }) => !supplies.has(id));
  for (const key of ['baseKv', 'vMinPu', 'vMaxPu'] as const) {
    const without = (key === 'baseKv' ? c.buses : loadBuses).find(
      (bus) => (bus[key] ?? c.grid[DEFAULTS[key]]) === undefined,
    );
    if (without)
      report.error(
        placeOf(without, key, report),
        `a number is missing, and bus ${quote(without.id)} has none of its own`,
      );
  }

  checkVoltageLimits(c, loadBuses, report);

  const ordered = (place: Place, what: string, low = -Infinity, high = Infinity): void => {
    if (low > high) report.error(place, `the lower ${what} limit, ${low}, is above the upper one, ${high}`);
  };
  ordered(report.atSetting('grid.voltageMin'), 'voltage', c.grid.voltageMin, c.grid.voltageMax);
  for (const bus of c.buses) {
    if (bus.vMinPu === undefined && bus.vMaxPu === undefined) continue;
    const place = report.at(bus, bus.vMinPu === undefined ? 'vMaxPu' : 'vMinPu');
    ordered(place, 'voltage', bus.vMinPu ?? c.grid.voltageMin, bus.vMaxPu ?? c.grid.voltageMax);
  }
  for (const substation of c.substations) {
    ordered(report.at(substation, 'pMinMw'), 'active power', substation.pMinMw, substation.pMaxMw);
    ordered(report.at(substation, 'qMinMvar'), 'reactive power', substation.qMinMvar, substation.qMaxMvar);
  }
  for (const generator of c.generators) {
    const place = report.at(generator, generator.qMinMvar === undefined ? 'qMaxMvar' : 'qMinMvar');
    ordered(place, 'reactive power', generator.qMinMvar ?? 0, generator.qMaxMvar ?? 0);
    if (generator.voltagePu !== undefined && !supplies.has(generator.bus))
      report.warn(
        report.at(generator, 'voltagePu'),
        `only a power flow holds the ${generator.voltagePu} p.u. of generator ${quote(generator.id)}. A solve chooses its reactive power instead, from ${generator.qMinMvar ?? 0} to ${generator.qMaxMvar ?? 0} Mvar`,
      );
  }

  const loadMw = c.buses.reduce((sum, bus) => sum + bus.pMw, 0);
  const supplyMw = c.substations.reduce((sum, { pMaxMw = Infinity }) => sum + pMaxMw, 0);
  if (supplyMw > 0 && loadMw > 10 * supplyMw) {
    report.warn(
      report.inTable('buses', undefined, 'pMw'),
      `the loads add up to ${rounded(loadMw)} MW, but the substations can supply ${rounded(supplyMw)} MW: are the loads in kW? Give MW`,
    );
  }
}

/** A level that is a usual or round one divided by √3 shows data for one phase. */
export function checkVoltageLevels({ grid, buses }: GridData, report: Report): void {
  const isPerPhase = (kv = NaN): boolean => {
    const lineKv = kv * Math.sqrt(3);
    const isNear = (level: number, within: number): boolean => Math.abs(lineKv / level - 1) < within;
    return isNear(Number(rounded(lineKv)), 1e-9) || USUAL_KV.some((level) => isNear(level, 5e-4));
  };
  const bus = buses.find(({ baseKv }) => isPerPhase(baseKv ?? grid.baseKv));
  if (!bus) return;
  const kv = (bus.baseKv ?? grid.baseKv)!;
  report.warn(
    placeOf(bus, 'baseKv', report),
    `${rounded(kv)} kV is ${rounded(kv * Math.sqrt(3))} kV / √3: are these data for one phase? Then the grid carries three times what is computed. Give line-to-line kV and the power of all three phases`,
  );
}

/** Programs write 0 where there is no limit. */
function checkVoltageLimits({ grid }: Case, loadBuses: readonly Bus[], report: Report): void {
  const dead = loadBuses.find((bus) => (bus.vMaxPu ?? grid.voltageMax) === 0);
  if (dead)
    return report.error(
      placeOf(dead, 'vMaxPu', report),
      `bus ${quote(dead.id)} may have a voltage of at most 0. Give real limits, such as 0.9 for grid.voltageMin and 1.1 for grid.voltageMax`,
    );
  const low = loadBuses.find((bus) => (bus.vMinPu ?? grid.voltageMin ?? 1) < LOWEST_FLOOR_PU);
  if (low)
    report.warn(
      placeOf(low, 'vMinPu', report),
      `a floor of ${low.vMinPu ?? grid.voltageMin} p.u. at bus ${quote(low.id)} is no limit, so EVs may be added until the voltage collapses. Give a real one, such as 0.9 for grid.voltageMin`,
    );
}
