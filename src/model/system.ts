import { periodNames } from '../case/cycle.js';
import { uniqueNamer } from '../case/ids.js';
import type { Case, Fleet, Mode } from '../case/types.js';
import { InputError } from '../errors.js';
import { needKwh, rangeKm } from '../fleet/charging.js';
import { normalised, originalDemand } from '../fleet/demand.js';
import type { BusLoads } from '../grid/branch-flow.js';
import { baseLoads } from '../grid/loads.js';
import { buildGridNetwork, type GridNetwork } from '../grid/network.js';
import { freeFlowDay, TrafficDay, type DayFlows, type OdPair } from '../traffic/day.js';
import { buildRoadNetwork, type RoadNetwork } from '../traffic/network.js';
import { shortestPaths } from '../traffic/paths.js';
import { zeros } from '../traffic/residuals.js';
import { cohortsOf, type Cohort } from './cohorts.js';
import { allowsTransfers, PriceRules } from './prices.js';
import { RoadLimits } from './road-limits.js';

/** A case with its labels turned into positions: what both methods and the bound start from. */
export interface System extends Demand, Roads {
  readonly case: Case;
  readonly periods: number;
  readonly periodHours: number;
  /** The name of each period in those of variables and rows: its time of day, with the day's number from the second day on. */
  readonly times: readonly string[];
  readonly grid: GridNetwork;
  /** By period. */
  readonly baseLoads: readonly BusLoads[];
  readonly roads: RoadNetwork;
  readonly priceRules: PriceRules;
}

/** Whether nobody can change station or time of departure. */
export function hasFixedDemand({ case: study, trips, priceRules }: System): boolean {
  const choices = priceRules.possible.reduce((count, isPossible) => count + isPossible, 0);
  return choices === trips.length && study.fleet.demandFlexibility === 0;
}

interface Demand {
  readonly cohorts: readonly Cohort[];
  readonly trips: readonly Trip[];
  /** The EV pairs come first. */
  readonly pairs: readonly TrafficPair[];
  readonly evPairCount: number;
}

interface Roads {
  /** Finds equilibria, each from the one before. `day` is absent without traffic. */
  readonly traffic: { readonly day?: TrafficDay; readonly solve: TrafficDay['solve'] };
  /** The traffic with no EVs. */
  readonly emptyFlows: DayFlows;
  readonly roadLimits: RoadLimits;
}

export interface Trip {
  readonly origin: string;
  /** The preferred station. */
  readonly station: number;
  readonly mode: Mode;
  readonly class?: string;
  /** Its part of all EV trips, and of those that leave in each period. */
  readonly share: number;
  readonly parts: readonly number[];
  /** By station: the shortest distance from the origin, the cohort that it would join, and the OD pair or −1. */
  readonly km: readonly number[];
  readonly cohort: readonly Cohort[];
  readonly pair: readonly number[];
}

export interface TrafficPair extends OdPair {
  readonly kind: 'ev' | 'fuel' | 'background';
  /** Unique, such as `fuel 3 to 7`. */
  readonly label: string;
  /** False for EVs that no trip prefers to send this way. */
  isNamed: boolean;
  /** Of EVs. */
  readonly fleet?: Fleet;
  readonly class?: string;
  /** By period: fuel vehicles for each EV of the day, or background vehicles. Empty for EVs. */
  readonly departures: readonly number[];
}

export const timesInNames = (study: Case): string[] => periodNames(study).map((name) => name.replace(/ day 1$/, ''));

export function buildSystem(study: Case): System {
  const { times } = study.profiles;
  const roads = buildRoadNetwork(study);
  const demand = demandOf(study, roads);
  return {
    case: study,
    periods: times.length,
    periodHours: study.periodMinutes / 60,
    times: timesInNames(study),
    grid: buildGridNetwork(study),
    baseLoads: times.map((_, period) => baseLoads(study, period)),
    roads,
    priceRules: new PriceRules(study, demand.trips),
    ...demand,
    ...emptyRoads(study, roads, demand),
  };
}

/** Whether drivers could transfer to a cohort by an OD pair at any time of day: within two periods, with a need that it can meet. */
export function canReach(
  { case: study }: System,
  { minutes, km }: DayFlows,
  pair: number,
  { fleet, mostKwh }: Cohort,
): boolean {
  if (pair < 0) return false;
  return km.every(
    (byPair, t) => minutes[t][pair] <= 2 * study.periodMinutes && needKwh(fleet, byPair[pair]) <= mostKwh,
  );
}

/** Departures by period and pair of the fuel and background vehicles that go with `vehicles` EVs. EV pairs are 0. */
export function otherDepartures(
  { case: study, pairs }: Pick<System, 'case' | 'pairs'>,
  vehicles: number,
): Float64Array[] {
  const departures = zeros(study.profiles.times.length, pairs.length);
  pairs.forEach(({ kind, departures: own }, pair) => {
    for (let t = 0; t < own.length; t++) departures[t][pair] = own[t] * (kind === 'fuel' ? vehicles : 1);
  });
  return departures;
}

/** Each class gets an OD pair for each origin and each station's node that its drivers could go to. */
function demandOf(study: Case, roads: RoadNetwork): Demand {
  const node = (id: string): number => roads.nodeIndex.get(id)!;
  const cohorts = cohortsOf(study);
  const [pairs, unique] = [[] as TrafficPair[], uniqueNamer()];
  const [pairIndex, kmFrom] = [new Map<string, number>(), new Map<number, Float64Array>()];
  const trips = originalDemand(study, 1).map(({ vehicles: parts, ...trip }): Trip => {
    const [origin, station] = [node(trip.origin), study.stations.findIndex(({ id }) => id === trip.station)];
    if (!kmFrom.has(origin)) kmFrom.set(origin, shortestPaths(roads, origin, roads.km).cost);
    const km = study.stations.map((each) => kmFrom.get(origin)![node(each.node)]);
    const cohort = cohorts.filter((each) => each.mode === trip.mode && each.class === trip.class);
    const [{ fleet }] = cohort;
    const maxKm = rangeKm(fleet);
    const pair = study.stations.map((each, other) => {
      if (km[other] === Infinity || km[other] > maxKm || !(allowsTransfers(study) || other === station)) return -1;
      const [destination, key] = [node(each.node), `${origin} ${node(each.node)} ${trip.class}`];
      if (!pairIndex.has(key))
        pairIndex.set(
          key,
          pairs.push({
            kind: 'ev',
            label: unique(`${trip.class ?? 'ev'} ${trip.origin} to ${each.node}`),
            origin,
            destination,
            maxKm,
            fleet,
            class: trip.class,
            isNamed: false,
            departures: [],
          }) - 1,
        );
      return pairIndex.get(key)!;
    });
    if (pair[station] < 0) throw new InputError(`Station ${trip.station} is out of reach from node ${trip.origin}.`);
    pairs[pair[station]].isNamed = true;
    return { ...trip, parts, station, km, cohort, pair };
  });
  const evPairCount = pairs.length;
  const add = (
    kind: TrafficPair['kind'],
    row: Record<'origin' | 'destination', string>,
    size: number,
    by: readonly number[],
  ): void => {
    const departures = by.map((part) => size * part);
    if (size > 0)
      pairs.push({
        kind,
        label: unique(`${kind} ${row.origin} to ${row.destination}`),
        origin: node(row.origin),
        destination: node(row.destination),
        departures,
        isNamed: true,
      });
  };
  const [{ fuel, background }, { backgroundScale = 1 }] = [study.profiles.series, study.roads];
  normalised(study.fuelTrips.map(({ share }) => share)).forEach((share, row) =>
    add('fuel', study.fuelTrips[row], study.roads.fuelPerEv * share, normalised(fuel)),
  );
  for (const row of study.background)
    add('background', row, (backgroundScale * row.vehiclesPerHour * study.periodMinutes) / 60, background);
  return { cohorts, trips, pairs, evPairCount };
}

/** The equilibrium with no EVs is exact where limits rest on it or it comes near them, and rough otherwise. */
function emptyRoads(study: Case, roads: RoadNetwork, { pairs }: Demand): Roads {
  const { periodMinutes, profiles } = study;
  const day = study.roads.traffic ? new TrafficDay(roads, pairs, profiles.times.length, periodMinutes) : undefined;
  const solve: TrafficDay['solve'] = (demand, options) =>
    day?.solve(demand, options) ?? freeFlowDay(roads, pairs, demand, periodMinutes);
  const solvedTo = (gap: number): Roads => {
    const emptyFlows = solve(otherDepartures({ case: study, pairs }, 0), { gap });
    return {
      traffic: { day, solve },
      emptyFlows,
      roadLimits: new RoadLimits(study, roads, pairs, day, emptyFlows),
    };
  };
  if (study.roads.ttiAllowance !== undefined) return solvedTo(1e-10);
  const rough = solvedTo(1e-5);
  const { emptyLevels, maxLevel } = rough.roadLimits;
  return emptyLevels.some((levels, t) => levels.some((level, k) => level > 0.99 * maxLevel[t][k]))
    ? solvedTo(1e-9)
    : rough;
}
