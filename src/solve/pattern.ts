import { classTag } from '../fleet/demand.js';
import type { DayFlows } from '../traffic/day.js';
import { levelOf, priceOf, type ByChoice, type PriceLevels } from '../model/prices.js';
import type { Plan, Transfer } from '../result/types.js';
import { otherDepartures, type System } from '../model/system.js';

/** By period: the part of all EV trips that leaves then, by trip and by the station that it goes to. */
export type Pattern = readonly ByChoice[];

/** Everybody goes to the preferred station. */
export function preferredPattern({ case: { stations }, times, trips }: System): Pattern {
  return times.map((_, period) => {
    const parts = new Float64Array(trips.length * stations.length);
    trips.forEach((trip, index) => (parts[index * stations.length + trip.station] = trip.parts[period]));
    return parts;
  });
}

/** By trip: the sum over its choices. */
export function totalsOf({ trips, case: { stations } }: System, parts: ByChoice): number[] {
  return trips.map((_, trip) => {
    let total = 0;
    for (let station = 0; station < stations.length; station++) total += parts[trip * stations.length + station];
    return total;
  });
}

/** Each choice's share of its trip. */
export function sharesOf(system: System, parts: ByChoice): ByChoice {
  const totals = totalsOf(system, parts);
  return parts.map((part, choice) => part / totals[Math.floor(choice / system.case.stations.length)] || 0);
}

/** Departures by period and OD pair, of all traffic. */
export function departuresOf(system: System, pattern: Pattern, vehicles: number): Float64Array[] {
  const stations = system.case.stations.length;
  const departures = otherDepartures(system, vehicles);
  pattern.forEach((parts, period) => {
    for (let choice = 0; choice < parts.length; choice++) {
      if (parts[choice] <= 0) continue;
      departures[period][system.trips[Math.floor(choice / stations)].pair[choice % stations]] +=
        vehicles * parts[choice];
    }
  });
  return departures;
}

/** The drivers' side of a plan. `flows` is the last solution of `system.traffic`, at this demand. */
export function driverPlan(
  system: System,
  { vehicles, pattern, levels }: { vehicles: number; pattern: Pattern; levels: readonly PriceLevels[] },
  flows: DayFlows,
): Pick<Plan, 'vehicles' | 'demand' | 'prices' | 'transfers' | 'routes'> {
  const { stations, pricing } = system.case;
  const transfers: Transfer[] = [];
  const demand = system.trips.map(({ origin, mode, class: name, station: preferred }, trip) => {
    const from = stations[preferred].id;
    const departures = pattern.map((parts, period) =>
      stations.reduce((total, { id: to }, station) => {
        const count = vehicles * parts[trip * stations.length + station];
        if (count > 0 && station !== preferred)
          transfers.push({ period, origin, mode, ...classTag(name), from, to, vehicles: count });
        return total + count;
      }, 0),
    );
    return { origin, station: from, mode, ...classTag(name), vehicles: departures };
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
  return { vehicles, demand, prices, transfers: transfers.sort((a, b) => a.period - b.period), routes };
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
