import { MODES, type Case, type Mode } from '../case/types.js';

/** An origin, a preferred station and a mode. */
export interface Trip {
  readonly origin: string;
  readonly station: string;
  readonly mode: Mode;
  /** Of all EV trips. */
  readonly share: number;
}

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

/** The rows of the trip table, split by mode, with repeats merged and empty ones left out. */
function splitTrips({ evTrips, fleet }: Case): Trip[] {
  const rowShares = normalised(evTrips.map((row) => row.share));
  const modeShares = normalised(MODES.map((mode) => fleet.modes[mode]));
  const trips = new Map<string, Trip>();
  evTrips.forEach(({ origin, station, mode: stated }, row) => {
    MODES.forEach((mode, index) => {
      const share = rowShares[row] * (stated === undefined ? modeShares[index] : Number(stated === mode));
      const key = JSON.stringify([origin, station, mode]);
      if (share > 0) trips.set(key, { origin, station, mode, share: share + (trips.get(key)?.share ?? 0) });
    });
  });
  return [...trips.values()];
}

/** Departures in each period before anyone switches station: q°[t] = N · share · mode share · ev[t] (§4.1). */
export function originalDemand(study: Case, vehicles: number): (Trip & { readonly vehicles: number[] })[] {
  const pattern = normalised(study.profiles.series.ev);
  return splitTrips(study).map((trip) => ({ ...trip, vehicles: pattern.map((part) => vehicles * trip.share * part) }));
}
