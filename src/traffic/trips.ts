import { InputError } from '../errors.js';
import { requireNonNegative, type RoadNetwork } from './network.js';
import type { OdPair } from './path-pool.js';

/** Where a trip starts and ends, by node id. */
export interface TripEnds {
  readonly origin: string;
  readonly destination: string;
  /** The trip uses no longer path: an EV's range. */
  readonly maxKm?: number;
}

export const describeTrip = ({ origin, destination }: TripEnds): string =>
  `the trip from "${origin}" to "${destination}"`;

export function toPairs({ nodeIndex }: RoadNetwork, trips: readonly TripEnds[]): OdPair[] {
  const indexOf = (id: string, trip: TripEnds): number => {
    const index = nodeIndex.get(String(id));
    if (index === undefined) throw new InputError(`${describeTrip(trip)}: no road touches node "${id}"`);
    return index;
  };
  return trips.map((trip) => {
    const { maxKm } = trip;
    if (maxKm !== undefined && maxKm !== Infinity) requireNonNegative(`maxKm of ${describeTrip(trip)}`, maxKm);
    return { origin: indexOf(trip.origin, trip), destination: indexOf(trip.destination, trip), maxKm };
  });
}

export function requireGap(gap: number): void {
  if (!(gap >= 1e-14 && gap < 1)) throw new InputError(`the gap must be at least 1e-14 and less than 1, not ${gap}`);
}
