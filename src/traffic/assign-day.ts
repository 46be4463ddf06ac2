import type { RoadData } from '../case/types.js';
import { warnOfUnknownOptions } from '../case/warnings.js';
import { InputError, SolverError } from '../errors.js';
import { TrafficDay } from './day.js';
import { buildRoadNetwork, travelTimeIndex } from './network.js';
import { describeTrip, requireGap, toPairs, type TripEnds } from './trips.js';

/** A day's vehicles between two nodes. */
export interface DayTrip extends TripEnds {
  /** The vehicles that depart in each period. */
  readonly vehicles: readonly number[];
}

/** Options of {@link assignDay}. */
export interface AssignDayOptions {
  readonly periodMinutes: number;
  /** The relative gap to reach in every period; 1e-10 by default. */
  readonly gap?: number;
}

/** A day of user equilibria. */
export interface DayAssignment {
  /** The worst period's relative gap, or a tenth of the relative error of the modified demand if that is more. */
  readonly gap: number;
  /** In the order of the roads. */
  readonly links: DayLink[];
  /** In the order of the trips. */
  readonly pairs: DayPair[];
  /** Says so if a trip takes longer than a period, which the model describes only roughly. */
  readonly warnings: string[];
}

/** A link, with one value a period. */
export interface DayLink {
  readonly id: string;
  readonly from: string;
  readonly to: string;
  /** Vehicles an hour. */
  readonly flow: number[];
  readonly tti: number[];
}

/** A trip, with one value a period. */
export interface DayPair extends TripEnds {
  /** The vehicles that depart. */
  readonly demand: number[];
  /** The vehicles that load the roads: demand + ½ residual of the period before − ½ residual. */
  readonly modified: number[];
  /** The vehicles still on the road at the end of the period. */
  readonly residual: number[];
  readonly arrivals: number[];
  readonly minutes: number[];
  /** The mean over its routes, weighted by flow. */
  readonly km: number[];
}

/**
 * The semi-dynamic assignment of a cyclic day (§2): each period is at user equilibrium, and the vehicles still on the
 * road at its end pass to the next. Throws an InputError for a trip that cannot be made or takes more than two periods,
 * and a SolverError if the gap is not reached.
 */
export function assignDay(roads: RoadData, trips: readonly DayTrip[], options: AssignDayOptions): DayAssignment {
  const { periodMinutes, gap = 1e-10 } = options;
  warnOfUnknownOptions('assignDay', options, ['periodMinutes', 'gap']);
  requireGap(gap);
  if (!(Number.isFinite(periodMinutes) && periodMinutes > 0))
    throw new InputError(`periodMinutes must be a number above 0, not ${periodMinutes}`);
  const periods = trips[0]?.vehicles?.length;
  if (!periods)
    throw new InputError('a day needs at least one trip with a list of `vehicles`, one number for each period');
  const uneven = trips.find((trip) => trip.vehicles?.length !== periods);
  if (uneven)
    throw new InputError(`${describeTrip(uneven)} must have vehicles for ${periods} periods, as the first trip has`);

  const network = buildRoadNetwork(roads);
  const demand = Array.from({ length: periods }, (_, t) => new Float64Array(trips.map((trip) => trip.vehicles[t])));
  const day = new TrafficDay(network, toPairs(network, trips), periods, periodMinutes).solve(demand, { gap });

  const warnings = roads.weights ? ["the roads' weights of toll and distance are ignored: a day weighs only time"] : [];
  const { pair, period, minutes } = day.longestTrip;
  if (minutes > periodMinutes) {
    const fact = `${describeTrip(trips[pair])} takes ${+minutes.toPrecision(4)} minutes in period ${period + 1}`;
    if (minutes > 2 * periodMinutes)
      throw new InputError(`${fact}, more than two periods: use longer periods or less demand`);
    warnings.push(`${fact}, more than one period: longer periods would describe it better`);
  }
  if (!day.converged)
    throw new SolverError(`the day's traffic stalled at a gap of ${day.gap.toExponential(1)}, short of ${gap}`);

  const series = (byPeriod: Float64Array[], index: number): number[] => byPeriod.map((values) => values[index]);
  return {
    gap: day.gap,
    links: roads.links.map((link, index) => {
      const flow = series(day.linkFlowPerHour, index);
      return { id: link.id, from: link.from, to: link.to, flow, tti: flow.map((x) => travelTimeIndex(link, x)) };
    }),
    pairs: trips.map(({ vehicles, ...ends }, index) => ({
      ...ends,
      demand: [...vehicles],
      modified: series(day.modified, index),
      residual: series(day.residual, index),
      arrivals: series(day.arrivals, index),
      minutes: series(day.minutes, index),
      km: series(day.km, index),
    })),
    warnings,
  };
}
