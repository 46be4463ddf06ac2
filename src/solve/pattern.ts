import { classTag } from '../fleet/demand.js';
import type { DayFlows } from '../traffic/day.js';
import { levelOf, priceOf, type ByChoice, type PriceLevels } from '../model/prices.js';
import type { Plan, Transfer, TripDemand } from '../result/types.js';
import { otherDepartures, type System } from '../model/system.js';

/** By choice, the part of all EV trips that makes it. Choices that nobody makes, which are most, are left out. */
export type Parts = ReadonlyMap<number, number>;

/** By period: the part of all EV trips that leaves then, by trip and by the station that it goes to. */
export type Pattern = readonly Parts[];

export function partsOf(dense: ByChoice): Parts {
  const parts = new Map<number, number>();
  dense.forEach((part, choice) => part > 0 && parts.set(choice, part));
  return parts;
}

/** Everybody goes to the preferred station. */
export function preferredPattern({ case: { stations }, times, trips }: System): Pattern {
  return times.map((_, period) => {
    const usual = new Map<number, number>();
    trips.forEach(
      ({ station, parts }, trip) => parts[period] > 0 && usual.set(trip * stations.length + station, parts[period]),
    );
    return usual;
  });
}

/** By trip: the sum over its choices. */
export function totalsOf({ trips, case: { stations } }: System, parts: Parts): Float64Array {
  const totals = new Float64Array(trips.length);
  parts.forEach((part, choice) => (totals[Math.floor(choice / stations.length)] += part));
  return totals;
}

/** Each choice's share of its trip. */
export function sharesOf(system: System, parts: Parts): ByChoice {
  const [totals, stations] = [totalsOf(system, parts), system.case.stations.length];
  const shares = new Float64Array(totals.length * stations);
  parts.forEach((part, choice) => (shares[choice] = part / totals[Math.floor(choice / stations)]));
  return shares;
}

/** Departures by period and OD pair, of all traffic. */
export function departuresOf(system: System, pattern: Pattern, vehicles: number): Float64Array[] {
  const stations = system.case.stations.length;
  const departures = otherDepartures(system, vehicles);
  pattern.forEach((parts, period) =>
    parts.forEach((part, choice) => {
      departures[period][system.trips[Math.floor(choice / stations)].pair[choice % stations]] += vehicles * part;
    }),
  );
  return departures;
}

/** The drivers' side of a plan. `flows` is the last solution of `system.traffic`, at this demand. */
export function driverPlan(
  system: System,
  { vehicles, pattern, levels }: { vehicles: number; pattern: Pattern; levels: readonly PriceLevels[] },
  flows: DayFlows,
): Pick<Plan, 'vehicles' | 'demand' | 'prices' | 'transfers' | 'routes'> {
  const { stations, pricing } = system.case;
  const totals = pattern.map((parts) => totalsOf(system, parts));
  const demand = system.trips.map(({ origin, mode, class: name, station }, trip) => {
    const departures = totals.map((byTrip) => vehicles * byTrip[trip]);
    return { origin, station: stations[station].id, mode, ...classTag(name), vehicles: departures };
  });
  const transfers: Transfer[] = [];
  pattern.forEach((parts, period) => {
    for (const choice of Int32Array.from(parts.keys()).sort()) {
      const { origin, mode, class: name, station } = system.trips[Math.floor(choice / stations.length)];
      const [from, to, count] = [
        stations[station].id,
        stations[choice % stations.length].id,
        vehicles * parts.get(choice)!,
      ];
      if (count > 0 && from !== to)
        transfers.push({ period, origin, mode, ...classTag(name), from, to, vehicles: count });
    }
  });
  const prices = stations.flatMap(({ id }, station) => {
    if (!pricing) return [];
    const series = (side: keyof PriceLevels): number[] => levels.map((l) => priceOf(pricing, side, l[side][station]));
    return { station: id, charge: series('charge'), discharge: series('discharge') };
  });
  const {
    roads: { nodeIds },
    traffic,
  } = system;
  const routes = flows.modified.flatMap((modified, period) =>
    system.pairs.slice(0, system.evPairCount).flatMap((ends, pair) => {
      if (!traffic.day || modified[pair] <= 0) return [];
      const [origin, destination] = [nodeIds[ends.origin], nodeIds[ends.destination]];
      return traffic.day
        .routes(period, pair)
        .map(({ links, share }) => ({ period, origin, destination, ...classTag(ends.class), links, share }));
    }),
  );
  return { vehicles, demand, prices, transfers, routes };
}

/** Where a plan's drivers go. Undefined if it has no vehicles, or trips or periods that this case lacks. */
export function patternOf({ trips, times, case: { stations } }: System, plan: Plan): Pattern | undefined {
  const stationAt = new Map(stations.map(({ id }, station) => [id, station]));
  const keyOf = (of: Pick<TripDemand, 'origin' | 'mode' | 'class'>, station?: number): string =>
    JSON.stringify([of.origin, of.mode, of.class, station]);
  const tripAt = new Map(trips.map((trip, k) => [keyOf(trip, trip.station), k]));
  const pattern = times.map(() => new Map<number, number>());
  const send = (of: TripDemand | Transfer, from: string, to: string, period: number, vehicles: number): boolean => {
    const [trip, station] = [tripAt.get(keyOf(of, stationAt.get(from))), stationAt.get(to)];
    if (trip === undefined || station === undefined || trips[trip].pair[station] < 0) return false;
    const [parts, choice] = [pattern[period], trip * stations.length + station];
    const part = (parts.get(choice) ?? 0) + vehicles / plan.vehicles;
    if (part > 1e-12) parts.set(choice, part);
    else parts.delete(choice);
    return true;
  };
  const isWhole =
    plan.vehicles > 0 &&
    plan.demand.every(
      (entry) =>
        entry.vehicles.length === times.length &&
        entry.vehicles.every((count, period) => send(entry, entry.station, entry.station, period, count)),
    ) &&
    plan.transfers.every((transfer) => {
      const { from, to, period, vehicles } = transfer;
      return send(transfer, from, from, period, -vehicles) && send(transfer, from, to, period, vehicles);
    });
  return isWhole ? pattern : undefined;
}

/** A plan's prices as levels, by period; undefined if it has none for this case's stations and periods. */
export function levelsOf({ case: { stations, pricing }, times }: System, plan: Plan): PriceLevels[] | undefined {
  const prices = stations.map(({ id }) => plan.prices.find(({ station }) => station === id));
  if (!pricing || prices.some((entry) => entry?.charge.length !== times.length)) return undefined;
  return times.map((_, period) => {
    const side = (name: keyof PriceLevels): Float64Array =>
      Float64Array.from(prices, (entry) => levelOf(pricing, name, entry![name][period]));
    return { charge: side('charge'), discharge: side('discharge') };
  });
}
