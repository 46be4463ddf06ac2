import { classesOf, type FleetClass } from '../classes.js';
import type { Place, Report } from '../report.js';
import { quote, rounded } from '../spelling.js';
import type { TableName } from '../tables.js';
import { MODES, type Case, type EvTrip, type Fleet, type Station, type VehicleClass } from '../types.js';

type OwnKey = keyof Fleet & keyof VehicleClass;

/** A class, with where each of its values was given. */
interface Located extends FleetClass {
  readonly row?: VehicleClass;
  placeOf(key: OwnKey): Place;
}

const ROUNDING = 1e-9;
const USUAL_CHARGE_HOURS = 168;
const LONGEST_CHARGE_PERIODS = 20_000;

const sumsToZero = (values: readonly number[]): boolean => values.every((value) => value === 0);

/** Shares are divided by their sum. `whose` follows "the shares" in the message. */
export function checkShares(table: TableName, rows: readonly { share: number }[], report: Report, whose = ''): void {
  if (sumsToZero(rows.map(({ share }) => share)))
    report.error(report.inTable(table, undefined, 'share'), `the shares${whose} sum to 0: make at least one positive`);
}

/** So is a pattern of departures. */
export function checkPattern({ profiles }: Case, profile: string, report: Report, whose = ''): void {
  if (sumsToZero(profiles.series[profile]))
    report.error(
      report.inTable('profiles', undefined, profile),
      `the values sum to 0, so no trip${whose} has a time: make at least one positive`,
    );
}

const ofClass = (row?: VehicleClass): string => (row ? ` of class ${quote(row.id)}` : '');

/** Whether any vehicle of this trip is adjustable or V2G, and so leaves after `dwellHours`. */
const hasDeadline = (trip: EvTrip, { modes }: Fleet): boolean =>
  trip.share > 0 && (trip.mode ? trip.mode !== 'fixed' : modes.adjustable + modes.v2g > 0);

function locatedClasses(c: Case, report: Report): Located[] {
  if (report.unreadable.has('vehicles')) return [];
  return classesOf(c).map((fleetClass) => {
    const row = c.vehicles?.find(({ id }) => id === fleetClass.id);
    const placeOf = (key: OwnKey): Place =>
      row?.[key] === undefined ? report.atSetting(`fleet.${key}`) : report.at(row, key);
    return { ...fleetClass, row, placeOf };
  });
}

/** The values of each class against each other, and its demand. */
export function checkClasses(c: Case, report: Report): void {
  const classes = locatedClasses(c, report);
  for (const fleetClass of classes) {
    checkVehicle(c, fleetClass, report);
    checkChargingTime(c, fleetClass, report);
    checkModes(c, fleetClass, report);
    checkDepartures(c, fleetClass, report);
    if (!report.unreadable.has('evTrips')) checkTrips(fleetClass, report);
  }
  if (c.vehicles) checkShares('vehicles', c.vehicles, report);
  const common = c.evTrips.find((trip) => trip.class === undefined && trip.share > 0);
  if (common && classes.length > 0 && !classes.some(({ trips }) => trips.includes(common)))
    report.warn(
      report.at(common, 'class'),
      'nobody makes the trips that name no class, because every class has trips of its own. Name a class, or remove them',
    );
}

function checkVehicle({ periodMinutes }: Case, { fleet, trips, row, placeOf }: Located, report: Report): void {
  for (const [low, high] of [
    ['socMin', 'socStart'],
    ['socStart', 'socTarget'],
    ['socTarget', 'socMax'],
  ] as const) {
    if (!(fleet[low] > fleet[high])) continue;
    const [own, side, other] =
      row?.[low] === undefined && row?.[high] !== undefined ? [high, 'below', low] : [low, 'above', high];
    report.error(
      placeOf(own),
      `${fleet[own]} is ${side} ${other}, ${fleet[other]}. The order is socMin ≤ socStart ≤ socTarget ≤ socMax`,
    );
  }
  const dwellPeriods = (fleet.dwellHours * 60) / periodMinutes;
  if (Math.abs(dwellPeriods - Math.max(1, Math.round(dwellPeriods))) > 1e-6) {
    report[trips.some((trip) => hasDeadline(trip, fleet)) ? 'error' : 'warn'](
      placeOf('dwellHours'),
      `${fleet.dwellHours} hours is ${Number(dwellPeriods.toFixed(6))} periods of ${periodMinutes} minutes; it must be a whole number of periods`,
    );
  }
}

/** The solvers follow a charge period by period, so one that lasts for ever would take all the memory there is. */
function checkChargingTime({ stations, periodMinutes }: Case, { fleet, row, placeOf }: Located, report: Report): void {
  const slowest = stations.reduce<Station | undefined>(
    (a, b) => ((b.chargerKw ?? Infinity) < (a?.chargerKw ?? fleet.chargerKw) ? b : a),
    undefined,
  );
  const [kw, kwh] = [slowest?.chargerKw ?? fleet.chargerKw, (fleet.socTarget - fleet.socMin) * fleet.batteryKwh];
  const hours = kwh / (kw * fleet.chargeEfficiency);
  if (!(hours > USUAL_CHARGE_HOURS)) return;
  const isEndless = (60 * hours) / periodMinutes > LONGEST_CHARGE_PERIODS;
  report[isEndless ? 'error' : 'warn'](
    slowest ? report.at(slowest, 'chargerKw') : placeOf('chargerKw'),
    `a charge${ofClass(row)} from socMin to socTarget, ${rounded(kwh)} kWh at ${kw} kW, lasts ${rounded(hours)} hours${isEndless ? `, past the limit of ${LONGEST_CHARGE_PERIODS.toLocaleString('en-US')} periods` : ''}. Check that the charger is in kW, the battery in kWh, and the efficiency a fraction`,
  );
}

function checkModes(c: Case, { fleet, row }: Located, report: Report): void {
  const filled = MODES.find((mode) => row?.[mode] !== undefined);
  if (sumsToZero(Object.values(fleet.modes)))
    report.error(
      filled ? report.at(row!, filled) : report.atSetting('fleet.modes'),
      'the shares sum to 0: give at least one mode a positive share',
    );
  const inherited = MODES.filter((mode) => row?.[mode] === undefined && c.fleet.modes[mode] > 0);
  if (filled && inherited.length > 0)
    report.warn(
      report.at(row!, inherited[0]),
      `an empty mode share comes from fleet.modes, so this class also has ${inherited.map((mode) => `${mode} ${c.fleet.modes[mode]}`).join(' and ')}. Write 0 for none`,
    );
}

function checkDepartures(c: Case, { profile, row }: Located, report: Report): void {
  if (!Object.hasOwn(c.profiles.series, profile)) return;
  if (c.profiles.series[profile].some((value) => value < 0))
    report.error(report.at(row!, 'profile'), `${quote(profile)} has negative values, so it cannot give departures`);
  checkPattern(c, profile, report, row?.profile ? ofClass(row) : '');
}

function checkTrips({ trips, row }: Located, report: Report): void {
  if (row && trips.length === 0)
    report.error(
      report.at(row, 'id'),
      `class ${quote(row.id)} makes no trip: every row of ${report.inTable('evTrips').file} names another class. Add a row for it, or one that names no class`,
    );
  else checkShares('evTrips', trips, report, ofClass(row));
}

/** Makes a function that checks a trip of `km` for each class that makes it: in range, and chargeable in its stay. */
export function energyChecker(c: Case, report: Report): (trip: EvTrip, km: number, journey: string) => void {
  const stations = new Map(c.stations.map((station) => [station.id, station]));
  const classes = locatedClasses(c, report);
  return (trip, km, journey) => {
    for (const fleetClass of classes) {
      if (fleetClass.trips.length === 0 || fleetClass.trips[0].class !== trip.class) continue;
      const fault = energyFault(fleetClass, trip, stations.get(trip.station), km, journey);
      if (fault) report.error(report.at(trip), fault);
    }
  };
}

function energyFault(
  { fleet, row, placeOf }: Located,
  trip: EvTrip,
  station: Station | undefined,
  km: number,
  journey: string,
): string | undefined {
  const drivingKwh = km * fleet.kwhPerKm;
  const spareKwh = (fleet.socStart - fleet.socMin) * fleet.batteryKwh;
  if (spareKwh >= 0 && drivingKwh > spareKwh + ROUNDING)
    return `unreachable: the shortest way ${journey} is ${rounded(km)} km, but the range${ofClass(row)} from socStart down to socMin is ${rounded(spareKwh / fleet.kwhPerKm)} km`;

  const needKwh = (fleet.socTarget - fleet.socStart) * fleet.batteryKwh + drivingKwh;
  const chargerKw = Math.min(fleet.chargerKw, station?.chargerKw ?? Infinity);
  const stayKwh = chargerKw * fleet.chargeEfficiency * fleet.dwellHours;
  if (!hasDeadline(trip, fleet) || !(needKwh > stayKwh + ROUNDING)) return undefined;
  const lever = (key: OwnKey): string => {
    const { file, column } = placeOf(key);
    return row?.[key] === undefined ? `fleet.${key}` : `${column} in ${file}`;
  };
  const charger = chargerKw < fleet.chargerKw ? "the station's charger power" : lever('chargerKw');
  return `the need${ofClass(row)} of ${rounded(needKwh)} kWh after the trip ${journey} cannot be charged within the stay: ${fleet.dwellHours} hours at ${chargerKw} kW store ${rounded(stayKwh)} kWh. Raise ${lever('dwellHours')} or ${charger}, or lower ${lever('socTarget')}`;
}
