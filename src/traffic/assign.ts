import type { RoadData } from '../case/types.js';
import { warnOfUnknownOptions } from '../case/warnings.js';
import { SolverError } from '../errors.js';
import { Equilibrium, type WeightedPath } from './equilibrium.js';
import {
  beckmannObjective,
  buildRoadNetwork,
  type CostWeights,
  linkMinutes,
  requireNonNegative,
  travelTimeIndex,
} from './network.js';
import { PathPool } from './path-pool.js';
import { Swaps } from './swaps.js';
import { describeTrip, requireGap, toPairs, type TripEnds } from './trips.js';

/** A steady stream of vehicles between two nodes. */
export interface Trip extends TripEnds {
  readonly vehiclesPerHour: number;
}

/** Options of {@link assign}. */
export interface AssignOptions extends CostWeights {
  /** The relative gap to reach; 1e-10 by default. */
  readonly gap?: number;
  /** An earlier result. Trips start from its routes, as far as those still exist. */
  readonly start?: Assignment;
  /** Called after each iteration. */
  readonly onProgress?: (progress: { readonly iteration: number; readonly gap: number }) => void;
  /** Checked before each iteration. */
  readonly signal?: AbortSignal;
}

/** A user equilibrium. */
export interface Assignment {
  /** Total cost / total cost if everybody had their cheapest path − 1. */
  readonly gap: number;
  /** Beckmann's objective: the sum over links of the integral of cost up to their flow. */
  readonly objective: number;
  readonly iterations: number;
  /** In the order of the roads. */
  readonly links: AssignedLink[];
  /** In the order of the trips. */
  readonly pairs: AssignedPair[];
}

/** A link at equilibrium. */
export interface AssignedLink {
  readonly id: string;
  readonly from: string;
  readonly to: string;
  /** Vehicles an hour. */
  readonly flow: number;
  readonly minutes: number;
  /** Travel time index: minutes / free-flow minutes. */
  readonly tti: number;
}

/** A trip at equilibrium. `minutes` and `km` are means over its routes, weighted by flow. */
export interface AssignedPair extends Trip {
  readonly minutes: number;
  readonly km: number;
  /** The routes in use, or the cheapest one for a trip with no vehicles. */
  readonly routes: AssignedRoute[];
}

/** One way to make a trip. */
export interface AssignedRoute {
  /** Link ids, in driving order. */
  readonly links: string[];
  /** Its part of the trip's vehicles. */
  readonly share: number;
  readonly minutes: number;
  readonly km: number;
}

/** Iterations without progress after which the assignment gives up. */
const PATIENCE = 50;

/**
 * Wardrop's user equilibrium: nobody can lower their cost by taking another allowed path.
 * Throws an InputError for a trip that cannot be made, and a SolverError if the gap is not reached.
 */
export function assign(roads: RoadData, trips: readonly Trip[], options: AssignOptions = {}): Assignment {
  warnOfUnknownOptions('assign', options, ['gap', 'tollWeight', 'distanceWeight', 'start', 'onProgress', 'signal']);
  const { pool, equilibrium, summary } = equilibrate(roads, trips, options);
  const minutes = new Float64Array(summary.links.map((link) => link.minutes));
  const pairs = trips.map((trip, pair) => {
    const routes = equilibrium.usedPaths(pair).map(({ path, share }) => ({
      links: pool.paths.list(path).map((link) => roads.links[link].id),
      share,
      minutes: pool.paths.sum(path, minutes),
      km: pool.km[path],
    }));
    const mean = (key: 'minutes' | 'km'): number => routes.reduce((sum, route) => sum + route.share * route[key], 0);
    return { ...trip, minutes: mean('minutes'), km: mean('km'), routes };
  });
  return { ...summary, pairs };
}

/** {@link assign} without spelling out the routes, which on a large network are most of the result. */
export function equilibrate(
  roads: RoadData,
  trips: readonly Trip[],
  options: AssignOptions,
): { pool: PathPool; equilibrium: Equilibrium; summary: Omit<Assignment, 'pairs'> } {
  const { gap = 1e-10, start, onProgress, signal } = options;
  requireGap(gap);
  const rates = trips.map((trip) => trip.vehiclesPerHour);
  const bad = rates.findIndex((rate) => !(Number.isFinite(rate) && rate >= 0));
  if (bad >= 0) requireNonNegative(`vehiclesPerHour of ${describeTrip(trips[bad])}`, rates[bad]);
  const { tollWeight = roads.weights?.tollWeight, distanceWeight = roads.weights?.distanceWeight } = options;
  const network = buildRoadNetwork(roads, { tollWeight, distanceWeight });
  const pool = new PathPool(network, toPairs(network, trips));
  const swaps = new Swaps(pool.paths, network.links.length);
  const equilibrium = new Equilibrium(pool, swaps, pool.findCheapest(network.fixedCost));
  equilibrium.setRates(rates);
  if (start) equilibrium.setRoutes(routesStillAllowed(pool, trips, start));

  let [iterations, best, bestIteration] = [0, Infinity, 0];
  do {
    signal?.throwIfAborted();
    if (iterations > bestIteration + PATIENCE)
      throw new SolverError(
        `the traffic assignment stalled at a gap of ${equilibrium.gap.toExponential(1)}, short of ${gap}: ` +
          'ask for a larger gap, or check that the demand and the capacities have the same unit',
      );
    equilibrium.improve(gap);
    iterations++;
    if (equilibrium.error < 0.9 * best) [best, bestIteration] = [equilibrium.error, iterations];
    onProgress?.({ iteration: iterations, gap: equilibrium.gap });
  } while (!(equilibrium.error <= gap));

  const links = roads.links.map((link, index) => {
    const flow = equilibrium.links.flow[index];
    const { id, from, to } = link;
    return { id, from, to, flow, minutes: linkMinutes(link, flow), tti: travelTimeIndex(link, flow) };
  });
  const objective = beckmannObjective(network, equilibrium.links.flow);
  return { pool, equilibrium, summary: { gap: equilibrium.gap, objective, iterations, links } };
}

function routesStillAllowed(pool: PathPool, trips: readonly Trip[], start: Assignment): Map<number, WeightedPath[]> {
  const keyOf = ({ origin, destination, maxKm }: TripEnds): string => JSON.stringify([origin, destination, maxKm]);
  const earlier = new Map(start.pairs.map((pair) => [keyOf(pair), pair]));
  const linkIndex = new Map(pool.network.links.map((link, index) => [link.id, index]));
  const routes = new Map<number, WeightedPath[]>();
  trips.forEach((trip, pair) => {
    const key = keyOf(trip);
    // The same position first, as several trips may have the same ends.
    const match = start.pairs[pair] && keyOf(start.pairs[pair]) === key ? start.pairs[pair] : earlier.get(key);
    const allowed = (match?.routes ?? []).flatMap((route) => {
      const links = route.links.map((id) => linkIndex.get(id) ?? -1);
      return route.share > 0 && !pool.faultOf(pair, links) ? [{ path: pool.add(links), share: route.share }] : [];
    });
    if (allowed.length > 0) routes.set(pair, allowed);
  });
  return routes;
}
