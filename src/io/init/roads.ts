import { leastCosts } from '../../case/road-graph.js';
import { rounded } from '../../case/spelling.js';
import type { Assumption, BackgroundTrip, EvTrip, RoadData, RoadLink, TntpScales } from '../../case/types.js';
import { InputError } from '../../errors.js';
import { equilibrate } from '../../traffic/assign.js';
import { linkMinutes } from '../../traffic/network.js';
import { assumed, changed, FLEET } from './defaults.js';
import { roadUnits } from './road-units.js';

/** What a case needs beside its TNTP files. */
interface RoadFit {
  readonly periodMinutes: number;
  readonly settings: { readonly ttiMax: number; readonly ttiAllowance?: number; readonly fuelPerEv: number };
  readonly scales: Omit<TntpScales, 'capacityScale'>;
  /** For each station. */
  readonly nodes: readonly string[];
  readonly evTrips: readonly EvTrip[];
  readonly assumptions: readonly Assumption[];
}

const TTI_MAX = 1.5;
const TTI_ALLOWANCE = 0.05;
const ORIGINS_PER_STATION = 4;
/** Half the range, and half an hour on empty roads, leave room for detours and jams. */
const FARTHEST = { km: ((FLEET.socStart - FLEET.socMin) * FLEET.batteryKwh) / FLEET.kwhPerKm / 2, minutes: 30 };

/** The longest time that a trip takes, if the links take these. */
function longestMinutes(
  { nodes, links }: RoadData,
  trips: readonly BackgroundTrip[],
  minutesOf: (link: RoadLink, index: number) => number,
): number {
  const minutesFrom = leastCosts(
    { nodes, links: links.map((link, k) => ({ ...link, minutes: minutesOf(link, k) })) },
    'minutes',
  );
  const searches = new Map<string, (node: string) => number>();
  return trips.reduce((longest, { origin, destination }) => {
    if (!searches.has(origin)) searches.set(origin, minutesFrom(origin));
    return Math.max(longest, searches.get(origin)!(destination));
  }, 0);
}

/** No trip may take over two periods: long trips get longer periods, and jams that cause it less traffic. */
function fitTraffic(
  roads: RoadData,
  trips: readonly BackgroundTrip[],
): { periodMinutes: number; tripScale: number; assumptions: Assumption[] } {
  if (trips.length === 0)
    return {
      periodMinutes: 60,
      tripScale: 1,
      assumptions: [assumed('There is no traffic but the EVs.', 'background')],
    };
  const emptyMinutes = longestMinutes(roads, trips, (link) => linkMinutes(link, 0));
  const periodMinutes = [60, 120].find((minutes) => emptyMinutes <= 1.5 * minutes) ?? 240;
  const allowedMinutes = Math.max(1.5 * periodMinutes, 1.2 * emptyMinutes);
  for (let tripScale = 1; ; tripScale /= 2) {
    const scaled = trips.map((trip) => ({ ...trip, vehiclesPerHour: tripScale * trip.vehiclesPerHour }));
    const { links } = equilibrate(roads, scaled, { gap: 1e-3 }).summary;
    if (longestMinutes(roads, trips, (_, k) => links[k].minutes) > allowedMinutes) continue;
    const past = links.filter(({ tti }) => tti > TTI_MAX).length;
    const assumptions = [
      assumed(
        'The trips file gives the vehicles of the peak hour, at 08:00 and 17:00 (background in the profiles).',
        'profiles.background',
      ),
      periodMinutes > 60 &&
        assumed(`Periods are ${periodMinutes} minutes, since no trip may take more than two.`, 'periodMinutes'),
      tripScale < 1 &&
        changed(
          `The traffic of the trips file is cut to ${rounded(100 * tripScale)}%, or jams would make trips too long for the periods (roads.tntp.tripScale).`,
          'roads.tntp.tripScale',
        ),
      assumed(
        `A road that is past or near its limit with no EVs may get ${100 * TTI_ALLOWANCE}% slower (roads.ttiAllowance).`,
        'roads.ttiAllowance',
      ),
      past > 0 &&
        assumed(
          `${past} of the ${links.length} roads are past ${TTI_MAX} times their free-flow time with no EVs.`,
          'roads.tntp',
        ),
    ].filter((sentence) => sentence !== false);
    return { periodMinutes, tripScale, assumptions };
  }
}

/** Makes a function that gives the origins from which EVs come to a node: those of most traffic, or else the nearest. */
function originFinder(roads: RoadData, trips: readonly BackgroundTrip[]): (node: string) => [string, number][] {
  const backwards = {
    nodes: roads.nodes,
    links: roads.links.map((link) => ({ ...link, from: link.to, to: link.from })),
  };
  const [minutesTo, kmTo] = [leastCosts(backwards, 'minutes'), leastCosts(backwards, 'km')];
  return (node) => {
    const [minutes, km] = [minutesTo(node), kmTo(node)];
    const isNear = ([origin]: [string, number]): boolean =>
      origin !== node && minutes(origin) <= FARTHEST.minutes && km(origin) <= FARTHEST.km;
    const arriving = trips.filter(({ destination }) => destination === node);
    const busiest = sumBy(arriving, 'origin').filter(isNear);
    const nearest = roads.nodes
      .map(({ id }): [string, number] => [id, 1])
      .filter(isNear)
      .sort(([a], [b]) => minutes(a) - minutes(b));
    const origins = busiest.length > 0 ? busiest : nearest;
    return origins.length > 0 ? origins.slice(0, ORIGINS_PER_STATION) : [[node, 1]];
  };
}

/** The vehicles of each origin or destination, most first. */
function sumBy(trips: readonly BackgroundTrip[], key: 'origin' | 'destination'): [string, number][] {
  const sums = new Map<string, number>();
  for (const trip of trips) sums.set(trip[key], (sums.get(trip[key]) ?? 0) + trip.vehiclesPerHour);
  return [...sums].sort(([, a], [, b]) => b - a);
}

/** Couples stations to roads that know nothing of them. A station without a node goes to a busy destination. */
export function fitRoads(
  asGiven: RoadData,
  trips: readonly BackgroundTrip[],
  stations: readonly { id: string; node?: string }[],
  units?: string,
): RoadFit {
  const { minutesPerTimeUnit, kmPerLengthUnit, assumptions: ofUnits } = roadUnits(asGiven, units);
  const links = asGiven.links.map((link) => ({
    ...link,
    minutes: link.minutes * minutesPerTimeUnit,
    km: link.km * kmPerLengthUnit,
  }));
  const roads = { nodes: asGiven.nodes, links };
  const known = new Set(roads.nodes.map(({ id }) => id));
  const stray = trips.flatMap(({ origin, destination }) => [origin, destination]).find((node) => !known.has(node));
  if (stray) throw new InputError(`trips: no road touches node "${stray}". Do the two files belong together?`);
  const { periodMinutes, tripScale, assumptions } = fitTraffic(roads, trips);

  const unknown = stations.find(({ node }) => node !== undefined && !known.has(node));
  if (unknown) throw new InputError(`stations: no road touches node "${unknown.node}".`);
  const ends = links.map(({ from, to, capacityPerHour }) => ({
    origin: from,
    destination: to,
    vehiclesPerHour: capacityPerHour,
  }));
  const ranked = sumBy(trips.length > 0 ? trips : ends, 'destination').map(([node]) => node);
  const free = ranked.filter((node) => !stations.some((station) => station.node === node));
  const unplaced = stations.filter(({ node }) => node === undefined);
  const nodes = stations.map((station) => station.node ?? free[unplaced.indexOf(station) % free.length] ?? ranked[0]);
  const originsOf = originFinder(roads, trips);
  const evTrips = stations.flatMap(({ id }, k) => {
    const origins = originsOf(nodes[k]);
    const total = origins.reduce((sum, [, weight]) => sum + weight, 0);
    return origins.map(([origin, weight]) => ({ origin, station: id, share: Number(rounded(weight / total)) }));
  });

  const places = unplaced.map((station) => `${station.id} at node ${nodes[stations.indexOf(station)]}`).join(', ');
  return {
    periodMinutes,
    settings: { ttiMax: TTI_MAX, ...(trips.length > 0 && { ttiAllowance: TTI_ALLOWANCE }), fuelPerEv: 0 },
    scales: { minutesPerTimeUnit, kmPerLengthUnit, tripScale },
    nodes,
    evTrips,
    assumptions: [
      ...ofUnits,
      assumed(
        `A road may take up to ${TTI_MAX} times its free-flow time (roads.ttiMax).`,
        'roads.ttiMax roads.ttiOf roads.traffic',
      ),
      assumed('No other traffic grows with the EVs (roads.fuelPerEv).', 'roads.fuelPerEv'),
      assumed(`An EV uses ${FLEET.kwhPerKm} kWh a km (fleet.kwhPerKm).`, 'fleet.kwhPerKm vehicles.kwhPerKm'),
      ...assumptions,
      ...(places
        ? [
            assumed(
              `Stations stand where most traffic arrives: ${places} (stations, or init with BUS@NODE).`,
              'stations.node',
            ),
          ]
        : []),
      assumed(
        `Each station's EVs come from up to ${ORIGINS_PER_STATION} nodes nearby${trips.length > 0 ? ' that send it the most traffic' : ''} (ev_trips).`,
        'evTrips.origin',
      ),
    ],
  };
}
