import type { Report } from '../report.js';
import { rounded } from '../spelling.js';
import type { Case, EvTrip, Fleet } from '../types.js';

const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);

/** Whether any vehicle of this trip is adjustable or V2G, and so leaves after `dwellHours`. */
export function hasDeadline(trip: EvTrip, { modes }: Fleet): boolean {
  return trip.share > 0 && (trip.mode ? trip.mode !== 'fixed' : modes.adjustable + modes.v2g > 0);
}

/** The settings against each other, and the demand. */
export function checkFleet(c: Case, report: Report): void {
  const { fleet, periodMinutes } = c;
  if (periodMinutes < 15 || periodMinutes > 90) {
    const unit = periodMinutes <= 2 ? ': is it in hours? Give minutes' : '';
    report.warn(
      report.atSetting('periodMinutes'),
      `${periodMinutes} is outside the 15 to 90 minutes that the traffic model is meant for${unit}`,
    );
  }
  for (const [low, high] of [
    ['socMin', 'socStart'],
    ['socStart', 'socTarget'],
    ['socTarget', 'socMax'],
  ] as const) {
    if (fleet[low] > fleet[high]) {
      report.error(
        report.atSetting(`fleet.${low}`),
        `${fleet[low]} is above ${high}, ${fleet[high]}. The order is socMin ≤ socStart ≤ socTarget ≤ socMax`,
      );
    }
  }
  const dwellPeriods = (fleet.dwellHours * 60) / periodMinutes;
  if (Math.abs(dwellPeriods - Math.max(1, Math.round(dwellPeriods))) > 1e-6) {
    const matters = c.evTrips.some((trip) => hasDeadline(trip, fleet));
    report[matters ? 'error' : 'warn'](
      report.atSetting('fleet.dwellHours'),
      `${fleet.dwellHours} hours is ${Number(dwellPeriods.toFixed(6))} periods of ${periodMinutes} minutes; it must be a whole number of periods`,
    );
  }
  for (const key of ['charge', 'discharge'] as const) {
    const [min, max] = c.pricing?.[key] ?? [0, 0];
    if (min > max)
      report.error(
        report.atSetting(`pricing.${key}`),
        `the lowest price, ${min}, is above the highest, ${max}. Give [min, max]`,
      );
  }
  for (const station of c.stations) {
    if (station.maxKw && station.maxKw < fleet.chargerKw) {
      report.warn(
        report.at(station, 'maxKw'),
        `${station.maxKw} is less than one charger, ${rounded(fleet.chargerKw)} kW: is it in MW? Give kW`,
      );
    }
  }
  checkDemand(c, report);
  if (!report.failed && isUnlimited(c)) {
    report.error(
      report.inTable('substations', undefined, 'pMaxMw'),
      'nothing limits the number of EVs: every station is at a substation with no power limit, and no station or road has a limit. Give at least one',
    );
  }
}

/** Shares and patterns are divided by their sums. */
function checkDemand(c: Case, report: Report): void {
  if (sum(Object.values(c.fleet.modes)) === 0)
    report.error(report.atSetting('fleet.modes'), 'the shares sum to 0: give at least one mode a positive share');
  for (const [table, series] of [
    ['evTrips', 'ev'],
    ['fuelTrips', 'fuel'],
  ] as const) {
    if (table === 'fuelTrips' && !(c.roads.fuelPerEv > 0)) continue;
    if (!report.unreadable.has('profiles') && sum(c.profiles.series[series]) === 0) {
      report.error(
        report.inTable('profiles', undefined, series),
        'the values sum to 0, so no trip has a time: make at least one positive',
      );
    }
    if (report.unreadable.has(table)) continue;
    if (c[table].length === 0) {
      report.error(
        report.inTable(table),
        `there are no fuel trips, but roads.fuelPerEv is ${c.roads.fuelPerEv}: add some, or set it to 0`,
      );
    } else if (sum(c[table].map((trip) => trip.share)) === 0) {
      report.error(report.inTable(table, undefined, 'share'), 'the shares sum to 0: make at least one positive');
    }
  }
}

/** Only the evident cases; the optimiser finds the rest. */
function isUnlimited(c: Case): boolean {
  if (c.roads.traffic && c.links.some((link) => link.minutes > 0 && link.b > 0 && link.power > 0)) return false;
  const boundless = new Set(c.substations.filter(({ pMaxMw }) => pMaxMw === undefined).map(({ bus }) => bus));
  return c.stations.every(
    (station) => boundless.has(station.bus) && station.chargers === undefined && station.maxKw === undefined,
  );
}
