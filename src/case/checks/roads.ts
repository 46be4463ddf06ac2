import { classesOf } from '../classes.js';
import { enforceLimit } from '../limits.js';
import { hasRoads } from '../no-roads.js';
import type { Report } from '../report.js';
import { leastCosts } from '../road-graph.js';
import { quote, rounded } from '../spelling.js';
import type { Case, EvTrip, RoadLink } from '../types.js';
import { energyChecker } from './classes.js';

interface Journey {
  readonly row: object;
  readonly destination: string;
  readonly ev?: EvTrip;
}

const ROUNDING = 1e-9;

/** Every trip must be possible: connected, within range, short enough for the periods, and chargeable in its stay. */
export function checkRoads(c: Case, report: Report): void {
  if (report.unreadable.has('links')) return;
  const checkEnergy = energyChecker(c, report);
  if (!hasRoads(c)) return c.evTrips.forEach((trip) => checkEnergy(trip, 0, `to station ${quote(trip.station)}`));
  checkSpeeds(c, report);
  const tolled = c.links.find((link) => link.toll);
  if (tolled) report.warn(report.at(tolled, 'toll'), 'tolls are ignored: the drivers of a case weigh only time');
  const { ttiOf } = c.roads;
  const ownLimit = ttiOf && ttiOf !== 'link' && c.links.find((link) => link.ttiMax !== undefined);
  if (ownLimit)
    report.warn(
      report.at(ownLimit, 'ttiMax'),
      `this column is ignored, because roads.ttiOf is "${ttiOf}": a road's own limit counts only for "link"`,
    );
  const byOrigin = journeysByOrigin(c);
  enforceLimit('originLinks', byOrigin.size * c.links.length);
  const [minutesFrom, kmFrom] = [leastCosts(c, 'minutes'), leastCosts(c, 'km')];
  const zones = c.nodes.some((node) => node.endOnly) ? ', and that no path crosses an end-only node' : '';
  const long: { row: object; takes: string }[] = [];

  for (const [origin, journeys] of byOrigin) {
    const minutesTo = minutesFrom(origin);
    let kmTo: ((node: string) => number) | undefined;
    for (const { row, destination, ev } of journeys) {
      const minutes = minutesTo(destination);
      const trip = (): string =>
        `from node ${quote(origin)} to ${ev ? `station ${quote(ev.station)} at ` : ''}node ${quote(destination)}`;
      if (minutes === Infinity) {
        report.error(
          report.at(row),
          `unreachable: no road leads ${trip()}. Mind that a road is one-way unless marked two-way${zones}`,
        );
        continue;
      }
      if (ev) checkEnergy(ev, (kmTo ??= kmFrom(origin))(destination), trip());
      if (!c.roads.traffic || !(minutes > c.periodMinutes + ROUNDING)) continue;
      const takes = `the trip ${trip()} takes ${rounded(minutes)} minutes on empty roads`;
      if (minutes <= 2 * c.periodMinutes + ROUNDING) long.push({ row, takes });
      else
        report.error(
          report.at(row),
          `${takes}, longer than two periods of ${c.periodMinutes}, so arrivals would go negative. Lengthen the periods, or check the unit of the road times`,
        );
    }
  }
  if (long.length > 0) {
    const others = long.length > 1 ? ` (as do ${long.length - 1} more)` : '';
    report.warn(
      report.at(long[0].row),
      `${long[0].takes}, longer than one period of ${c.periodMinutes}${others}; the traffic model is rough for such trips`,
    );
  }
}

function journeysByOrigin(c: Case): Map<string, Journey[]> {
  const nodes = new Set(c.nodes.map(({ id }) => id).filter((id) => id !== ''));
  const stationNodes = new Map(c.stations.map(({ id, node }) => [id, node]));
  const byOrigin = new Map<string, Journey[]>();
  const add = (origin: string, journey: Journey): void => {
    if (nodes.has(origin) && nodes.has(journey.destination) && !byOrigin.get(origin)?.push(journey))
      byOrigin.set(origin, [journey]);
  };
  const made = new Set(classesOf(c).flatMap(({ trips }) => trips));
  for (const row of c.evTrips)
    if (row.share !== 0 && made.has(row))
      add(row.origin, { row, destination: stationNodes.get(row.station) ?? '', ev: row });
  for (const row of c.fuelTrips)
    if (row.share !== 0 && c.roads.fuelPerEv !== 0) add(row.origin, { row, destination: row.destination });
  for (const row of c.background) if (row.vehiclesPerHour !== 0) add(row.origin, { row, destination: row.destination });
  return byOrigin;
}

export function typicalKmPerHour(links: readonly RoadLink[]): number | undefined {
  const speeds = Float64Array.from(
    links.filter((link) => link.km > 0 && link.minutes > 0),
    (link) => (60 * link.km) / link.minutes,
  ).sort();
  return speeds[speeds.length >> 1];
}

/** The median speed shows a wrong unit of time or length, whatever odd connectors a network has. */
function checkSpeeds(c: Case, report: Report): void {
  const kmPerHour = typicalKmPerHour(c.links) ?? NaN;
  if (!(kmPerHour > 250 || kmPerHour < 3)) return;
  const cause =
    kmPerHour > 250 ? 'are the times in hours, or the lengths in metres or feet?' : 'are the times in seconds?';
  report.warn(
    c.roads.tntp ? report.atSetting('roads.tntp') : report.inTable('links', undefined, 'minutes'),
    `the typical road has a free-flow speed of ${rounded(kmPerHour)} km/h: ${cause} They must come to minutes and km`,
  );
}
