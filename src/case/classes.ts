import type { Case, EvTrip, Fleet } from './types.js';

/** A vehicle class with nothing left to look up. */
export interface FleetClass {
  /** Absent in a case without `vehicles`. */
  readonly id?: string;
  /** Its part of all EVs. The shares sum to 1. */
  readonly share: number;
  /** The fleet of the case, with the class's own values put in. */
  readonly fleet: Fleet;
  /** The series by which it departs. */
  readonly profile: string;
  /** Its own rows of `evTrips` if it has any, or else those that name no class. */
  readonly trips: readonly EvTrip[];
}

/** The classes that have vehicles. A case without `vehicles` has one. */
export function classesOf({ vehicles, fleet, evTrips }: Case): readonly FleetClass[] {
  if (!vehicles) return [{ share: 1, fleet, profile: 'ev', trips: evTrips }];
  const total = vehicles.reduce((sum, { share }) => sum + share, 0);
  const tripsOf = (id?: string): EvTrip[] => evTrips.filter((trip) => trip.class === id);
  return vehicles
    .filter(({ share }) => share !== 0)
    .map(({ id, share, profile = 'ev', ...values }) => {
      const { fixed, adjustable, v2g, ...own } = { ...fleet.modes, ...values };
      const trips = tripsOf(id);
      return {
        id,
        share: share / total,
        fleet: { ...fleet, ...own, modes: { fixed, adjustable, v2g } },
        profile,
        trips: trips.length > 0 ? trips : tripsOf(),
      };
    });
}
