import type { Place, Report } from '../report.js';
import { quote, rounded } from '../spelling.js';
import type { Case } from '../types.js';
import { checkTopology } from './topology.js';

export function checkGrid(c: Case, report: Report): void {
  checkTopology(c, report);

  const supplies = new Set(c.substations.map(({ bus }) => bus));
  // A substation holds its voltage, so its bus needs no limits.
  const loadBuses = report.unreadable.has('substations') ? [] : c.buses.filter(({ id }) => !supplies.has(id));
  for (const [setting, key, buses] of [
    ['baseKv', 'baseKv', c.buses],
    ['voltageMin', 'vMinPu', loadBuses],
    ['voltageMax', 'vMaxPu', loadBuses],
  ] as const) {
    const without = c.grid[setting] === undefined && buses.find((bus) => bus[key] === undefined);
    if (without)
      report.error(
        report.atSetting(`grid.${setting}`),
        `a number is missing, and bus ${quote(without.id)} has none of its own`,
      );
  }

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
