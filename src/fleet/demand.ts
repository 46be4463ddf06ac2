import { classesOf, type FleetClass } from '../case/classes.js';
import { MODES, type Case, type Mode } from '../case/types.js';

/** An origin, a preferred station and a mode. */
export interface Trip {
  readonly origin: string;
  readonly station: string;
  readonly mode: Mode;
  /** Absent in a case without vehicle classes. */
  readonly class?: string;
  /** Of all EV trips. */
  readonly share: number;
}

/** Names the class of an entry, where the case has classes. */
export const classTag = (id?: string): { class?: string } => (id === undefined ? {} : { class: id });

export function sum(values: Iterable<number>): number {
  let total = 0;
  for (const value of values) total += value;
  return total;
}

/** Scales to a sum of 1; zeros stay zeros. */
export function normalised(values: readonly number[]): number[] {
  const total = sum(values);
  return values.map((value) => (total > 0 ? value / total : 0));
}

/** A class's rows of the trip table, split by mode, with repeats merged and empty ones left out. */
function splitTrips({ id, share: classShare, trips: evTrips, fleet }: FleetClass): Trip[] {
  const rowShares = normalised(evTrips.map((row) => row.share));
  const modeShares = normalised(MODES.map((mode) => fleet.modes[mode]));
  const trips = new Map<string, Trip>();
  evTrips.forEach(({ origin, station, mode: stated }, row) => {
    MODES.forEach((mode, index) => {
      const share = classShare * rowShares[row] * (stated === undefined ? modeShares[index] : Number(stated === mode));
      const key = JSON.stringify([origin, station, mode]);
      if (share > 0)
        trips.set(key, { origin, station, mode, ...classTag(id), share: share + (trips.get(key)?.share ?? 0) });
    });
  });
  return [...trips.values()];
}

/** Departures in each period before anyone changes station: q°[t] = N · share · mode share · ev[t] (§4.1). */
export function originalDemand(study: Case, vehicles: number): (Trip & { readonly vehicles: number[] })[] {
  return classesOf(study).flatMap((own) => {
    const pattern = normalised(study.profiles.series[own.profile]);
    return splitTrips(own).map((trip) => ({ ...trip, vehicles: pattern.map((part) => vehicles * trip.share * part) }));
  });
}
