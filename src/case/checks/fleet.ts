import { classesOf } from '../classes.js';
import { hasRoads } from '../no-roads.js';
import type { Report } from '../report.js';
import { rounded } from '../spelling.js';
import type { Case } from '../types.js';
import { checkClasses, checkPattern, checkShares } from './classes.js';

/** The settings against each other, and the demand. */
export function checkFleet(c: Case, report: Report): void {
  const { periodMinutes } = c;
  if (hasRoads(c) && (periodMinutes < 15 || periodMinutes > 90)) {
    const unit = periodMinutes <= 2 ? ': is it in hours? Give minutes' : '';
    report.warn(
      report.atSetting('periodMinutes'),
      `${periodMinutes} is outside the 15 to 90 minutes that the traffic model is meant for${unit}`,
    );
  }
  checkClasses(c, report);
  for (const key of ['charge', 'discharge'] as const) {
    const [min, max] = c.pricing?.[key] ?? [0, 0];
    if (min > max)
      report.error(
        report.atSetting(`pricing.${key}`),
        `the lowest price, ${min}, is above the highest, ${max}. Give [min, max]`,
      );
  }
  const slowestKw = Math.min(...classesOf(c).map(({ fleet }) => fleet.chargerKw));
  for (const station of c.stations) {
    if (station.maxQueueShare !== undefined && station.chargers === undefined)
      report.error(
        report.at(station, 'maxQueueShare'),
        'a queue needs a number of chargers: give this station its chargers, or leave this cell empty',
      );
    const chargerKw = Math.min(slowestKw, station.chargerKw ?? Infinity);
    if (station.maxKw && station.maxKw < chargerKw && chargerKw < Infinity) {
      report.warn(
        report.at(station, 'maxKw'),
        `${station.maxKw} is less than one charger, ${rounded(chargerKw)} kW: is it in MW? Give kW`,
      );
    }
  }
  if (c.roads.fuelPerEv > 0) checkFuelTrips(c, report);
  if (!report.failed && isUnlimited(c)) {
    report.error(
      report.inTable('substations', undefined, 'pMaxMw'),
      'nothing limits the number of EVs: every station is at a substation with no power limit, and no station or road has a limit. Give at least one',
    );
  }
}

function checkFuelTrips(c: Case, report: Report): void {
  if (!report.unreadable.has('profiles')) checkPattern(c, 'fuel', report);
  if (report.unreadable.has('fuelTrips')) return;
  if (c.fuelTrips.length > 0) return checkShares('fuelTrips', c.fuelTrips, report);
  report.error(
    report.inTable('fuelTrips'),
    `there are no fuel trips, but roads.fuelPerEv is ${c.roads.fuelPerEv}: add some, or set it to 0`,
  );
}

/** Only the evident cases; the optimiser finds the rest. */
function isUnlimited(c: Case): boolean {
  const { traffic, ttiOf = 'link' } = c.roads;
  const limited = c.links.filter((link) => ttiOf !== 'link' || link.ttiMax !== 'none');
  if (traffic && limited.some((link) => link.minutes > 0 && link.b > 0 && link.power > 0)) return false;
  const boundless = new Set(c.substations.filter(({ pMaxMw }) => pMaxMw === undefined).map(({ bus }) => bus));
  return c.stations.every(
    (station) => boundless.has(station.bus) && station.chargers === undefined && station.maxKw === undefined,
  );
}
