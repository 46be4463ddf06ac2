import { classesOf } from '../case/classes.js';
import { MODES, type Case, type Fleet, type Mode, type Pricing, type Station } from '../case/types.js';
import type { Plan } from '../result/types.js';
import type { Findings } from './findings.js';
import type { RouteFinder } from './routes.js';

/** Vehicles of one class and mode that set out from one node. */
interface Group {
  readonly origin: string;
  readonly class?: string;
  readonly fleet: Fleet;
  readonly mode: Mode;
  readonly rangeKm: number;
}

/** The part of a group that goes to one station. */
export interface Stream extends Group {
  readonly station: Station;
  /** The station's node. */
  readonly destination: string;
  readonly departures: number[];
  /** Whether a trip of the case prefers this station. */
  isPreferred?: boolean;
}

interface Trip extends Group {
  readonly station: string;
  /** By period: its part of N, and the departures that the plan states. */
  readonly parts: number[];
  readonly vehicles: number[];
}

/** Such as "Homes: Mall (van, v2g)". */
export const nameOf = (of: Pick<Group, 'origin' | 'class' | 'mode'>, stations: string): string =>
  `${of.origin}: ${stations} (${of.class === undefined ? '' : `${of.class}, `}${of.mode})`;

export const keyOf = (...parts: readonly unknown[]): string => JSON.stringify(parts);

export function normalised(values: readonly number[]): number[] {
  const total = values.reduce((a, b) => a + b, 0);
  return values.map((value) => (total > 0 ? value / total : 0));
}

/** Checks demand, prices and transfers, and gives q = q° + transfers in − transfers out (§2.2). */
export function replayDemand(study: Case, finder: RouteFinder, plan: Plan, findings: Findings): Stream[] {
  const [{ pricing }, isFree] = [study, study.fleet.stationChoice === 'free'];
  const stations = new Map(study.stations.map((station) => [station.id, station]));
  const kmBetween = finder.leastCosts(study.links.map(({ km }) => km));
  const streams = new Map<string, Stream>();
  const streamOf = (group: Group, station: Station): Stream => {
    const key = keyOf(group.origin, station.id, group.mode, group.class);
    if (!streams.has(key))
      streams.set(key, { ...group, station, destination: station.node, departures: study.profiles.times.map(() => 0) });
    return streams.get(key)!;
  };
  const staying = checkOriginalDemand(study, plan, findings);
  const priceAt = checkPrices(study, plan, findings);
  for (const transfer of plan.transfers) {
    const { period, origin, mode, from, to, vehicles } = transfer;
    const place = { kind: 'transfer', element: nameOf(transfer, `${from} to ${to}`), period } as const;
    const [trip, target] = [staying.get(keyOf(origin, from, mode, transfer.class)), stations.get(to)];
    const km = trip && target ? kmBetween(origin, target.node, trip.rangeKm) : Infinity;
    if (!pricing && !isFree) findings.add(place, 1, 'nobody changes station without pricing');
    else if (trip?.vehicles[period] === undefined) findings.add(place, 1, 'the case has no such trip');
    else if (km === Infinity) findings.add(place, 1, 'that station is unknown or out of range');
    else {
      findings.within(place, 'the number of vehicles', vehicles, 0, Infinity, 1);
      const [before, after] = [stations.get(from)!, target!].map((station) => {
        return { station, prices: priceAt(station.id, period), km: kmBetween(origin, station.node) };
      });
      const level = pricing && !isFree ? satisfaction(pricing, mode, before, after) : Infinity;
      if (pricing && vehicles > 0 && !(level >= pricing.satisfactionMin - 1e-9)) {
        const cause = `the prices give a satisfaction of ${level.toFixed(6)}, below ${pricing.satisfactionMin}`;
        findings.add(place, pricing.satisfactionMin - level, cause);
      }
      trip.vehicles[period] -= vehicles;
      const { departures } = streamOf(trip, target!);
      if (vehicles > 0 && vehicles < Infinity) departures[period] += vehicles;
    }
  }
  for (const trip of staying.values()) {
    const { departures } = Object.assign(streamOf(trip, stations.get(trip.station)!), { isPreferred: true });
    const element = nameOf(trip, trip.station);
    trip.vehicles.forEach((left, period) => {
      findings.within({ kind: 'transfer', element, period }, 'the number that stays', left, 0, Infinity, 1e-3);
      if (left > 0 && left < Infinity) departures[period] += left;
    });
  }
  return [...streams.values()];
}

/** The trips of the case, with q°[t] / N = class share · share · mode share · profile[t] (§4.1). */
function tripsOf(study: Case): Map<string, Trip> {
  const trips = new Map<string, Trip>();
  for (const { id, share: classShare, fleet, profile, trips: rows } of classesOf(study)) {
    const [pattern, modeShares] = [study.profiles.series[profile], MODES.map((mode) => fleet.modes[mode])].map(
      normalised,
    );
    const rangeKm =
      fleet.kwhPerKm > 0 ? ((fleet.socStart - fleet.socMin) * fleet.batteryKwh) / fleet.kwhPerKm : Infinity;
    normalised(rows.map(({ share }) => share)).forEach((rowShare, row) =>
      MODES.forEach((mode, k) => {
        const { origin, station, mode: stated } = rows[row];
        const [key, share] = [
          keyOf(origin, station, mode, id),
          classShare * rowShare * (stated ? Number(stated === mode) : modeShares[k]),
        ];
        const parts = pattern.map((part, t) => share * part + (trips.get(key)?.parts[t] ?? 0));
        if (share > 0)
          trips.set(key, { origin, station, mode, class: id, fleet, rangeKm, parts, vehicles: pattern.map(() => 0) });
      }),
    );
  }
  return trips;
}

/** Each q° lies within its band, and Σ q° = N. */
function checkOriginalDemand(study: Case, plan: Plan, findings: Findings): Map<string, Trip> {
  const trips = tripsOf(study);
  for (const entry of plan.demand) {
    const stated = trips.get(keyOf(entry.origin, entry.station, entry.mode, entry.class))?.vehicles;
    if (stated) stated.forEach((_, period) => (stated[period] += entry.vehicles[period]));
    else findings.add({ kind: 'demand', element: nameOf(entry, entry.station) }, 1, 'the case has no such trip');
  }
  const band = study.fleet.demandFlexibility;
  let total = 0;
  for (const trip of trips.values()) {
    const element = nameOf(trip, trip.station);
    trip.vehicles.forEach((count, period) => {
      const usual = plan.vehicles * trip.parts[period];
      const [min, max] = band === 'free' ? [0, Infinity] : [Math.max(0, 1 - band) * usual, (1 + band) * usual];
      findings.within({ kind: 'demand', element, period }, 'the number of departures', count, min, max, 1e-3);
      total += count;
    });
  }
  findings.within({ kind: 'demand', element: 'all trips' }, 'the sum', total, plan.vehicles, plan.vehicles, 1);
  return trips;
}

type Prices = Record<'charge' | 'discharge', number>;

function checkPrices(study: Case, plan: Plan, findings: Findings): (station: string, period: number) => Prices {
  const { stations, pricing, profiles } = study;
  const stated = new Map(plan.prices.map((entry) => [entry.station, entry]));
  const priceAt = (station: string, period: number): Prices => ({
    charge: stated.get(station)?.charge[period] ?? NaN,
    discharge: stated.get(station)?.discharge[period] ?? NaN,
  });
  for (const { id } of stations) {
    for (let period = 0; pricing && period < profiles.times.length; period++) {
      for (const side of ['charge', 'discharge'] as const) {
        const price = priceAt(id, period)[side];
        findings.within({ kind: 'price', element: id, period }, `the ${side} price`, price, ...pricing[side], 1e-3);
      }
    }
  }
  return priceAt;
}

type Offer = { readonly station: Station; readonly prices: Prices; readonly km: number };

/** λ of §2.2. */
function satisfaction(pricing: Pricing, mode: Mode, from: Offer, to: Offer): number {
  const { weights } = pricing;
  const fall = (side: keyof Prices): number => {
    const [min, max] = pricing[side];
    return max > min ? (from.prices[side] - to.prices[side]) / (max - min) : 0;
  };
  const gains = [
    weights.price * (mode === 'v2g' ? (fall('charge') - fall('discharge')) / 2 : fall('charge')),
    (weights.distance * (from.km - to.km)) / pricing.distanceKm,
    (weights.wait * (from.station.waitMinutes - to.station.waitMinutes)) / pricing.waitMinutes,
    weights.quality * (to.station.quality - from.station.quality),
  ];
  return gains.reduce((level, gain) => level + gain / 2, 0.5);
}
