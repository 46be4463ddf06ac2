import type { Case, Mode } from '../case/types.js';
import { InputError } from '../errors.js';
import { dwellPeriods, rangeKm } from '../fleet/charging.js';
import { normalised, splitTrips } from '../fleet/demand.js';
import type { BusLoads } from '../grid/branch-flow.js';
import { buildGridNetwork, type GridNetwork } from '../grid/network.js';
import { baseLoads } from '../grid/loads.js';
import { freeFlowDay, TrafficDay, type DayFlows, type OdPair } from '../traffic/day.js';
import { buildRoadNetwork, type RoadNetwork } from '../traffic/network.js';
import { shortestPaths } from '../traffic/paths.js';
import { RoadLimits } from './road-limits.js';

/** A case with its labels turned into positions: what both methods and the bound start from. */
export interface System {
  readonly case: Case;
  readonly periods: number;
  readonly periodHours: number;
  readonly dwellPeriods: number;
  readonly grid: GridNetwork;
  /** By period. */
  readonly baseLoads: readonly BusLoads[];
  readonly stationBus: readonly number[];
  readonly roads: RoadNetwork;
  /** Finds equilibria, each from the one before. */
  readonly traffic: Traffic;
  /** The traffic with no EVs. */
  readonly emptyFlows: DayFlows;
  readonly roadLimits: RoadLimits;
  readonly trips: readonly IndexedTrip[];
  /** The part of a day's EV trips that leaves in each period. */
  readonly evPattern: readonly number[];
  /** The EV pairs come first. */
  readonly pairs: readonly TrafficPair[];
  readonly evPairCount: number;
}

export interface IndexedTrip {
  readonly origin: string;
  /** The preferred station. */
  readonly station: number;
  readonly mode: Mode;
  readonly share: number;
  /** By station: the shortest distance from the origin. */
  readonly km: readonly number[];
  /** By station: the OD pair, or −1 if the trip cannot go there. */
  readonly pair: readonly number[];
}

export interface TrafficPair extends OdPair {
  readonly kind: 'ev' | 'fuel' | 'background';
  /** By period: fuel vehicles for each EV of the day, or background vehicles. Empty for EVs. */
  readonly departures: readonly number[];
}

export function buildSystem(study: Case): System {
  const huge = study.sops.find(({ mva }) => mva > 1e9);
  if (huge)
    throw new InputError(
      `SOP ${huge.id} has ${huge.mva} MVA, which is too large to compute with. Give its real rating.`,
    );
  const grid = buildGridNetwork(study);
  const roads = buildRoadNetwork(study);
  const periodHours = study.periodMinutes / 60;
  const { series, times } = study.profiles;
  const node = (id: string): number => roads.nodeIndex.get(id)!;
  const pairs: TrafficPair[] = [];
  const trips = indexTrips(study, roads, pairs);
  const evPairCount = pairs.length;
  const fuelPattern = normalised(series.fuel);
  normalised(study.fuelTrips.map((trip) => trip.share)).forEach((share, row) => {
    const { origin, destination } = study.fuelTrips[row];
    const departures = fuelPattern.map((part) => study.roads.fuelPerEv * share * part);
    if (study.roads.fuelPerEv * share > 0) {
      pairs.push({ kind: 'fuel', origin: node(origin), destination: node(destination), departures });
    }
  });
  for (const { origin, destination, vehiclesPerHour } of study.background) {
    if (vehiclesPerHour === 0) continue;
    const departures = series.background.map((factor) => vehiclesPerHour * factor * periodHours);
    pairs.push({ kind: 'background', origin: node(origin), destination: node(destination), departures });
  }
  return {
    case: study,
    periods: times.length,
    periodHours,
    dwellPeriods: dwellPeriods(study.fleet, study.periodMinutes),
    grid,
    baseLoads: times.map((_, period) => baseLoads(study, period)),
    stationBus: study.stations.map((station) => grid.busIndex.get(station.bus)!),
    roads,
    ...emptyRoads(study, roads, { periods: times.length, pairs, evPairCount }),
    trips,
    evPattern: normalised(series.ev),
    pairs,
    evPairCount,
  };
}

/** Adds an OD pair for each origin and each station node that its drivers could go to. */
function indexTrips(study: Case, roads: RoadNetwork, pairs: TrafficPair[]): IndexedTrip[] {
  const maxKm = rangeKm(study.fleet);
  const stationIndex = new Map(study.stations.map(({ id }, index) => [id, index]));
  const stationNodes = study.stations.map((station) => roads.nodeIndex.get(station.node)!);
  const origins = new Map<number, { km: number[]; pairTo: Map<number, number> }>();
  return splitTrips(study).map((trip) => {
    const origin = roads.nodeIndex.get(trip.origin)!;
    if (!origins.has(origin)) {
      const { cost } = shortestPaths(roads, origin, roads.km);
      origins.set(origin, { km: stationNodes.map((node) => cost[node]), pairTo: new Map() });
    }
    const { km, pairTo } = origins.get(origin)!;
    const station = stationIndex.get(trip.station)!;
    const pair = stationNodes.map((destination, other) => {
      if (km[other] === Infinity || km[other] > maxKm || !(study.pricing || other === station)) return -1;
      if (!pairTo.has(destination)) {
        pairTo.set(destination, pairs.push({ kind: 'ev', origin, destination, maxKm, departures: [] }) - 1);
      }
      return pairTo.get(destination)!;
    });
    if (pair[station] < 0) throw new InputError(`Station ${trip.station} is out of reach from node ${trip.origin}.`);
    return { ...trip, station, km, pair };
  });
}

type Pairs = Pick<System, 'periods' | 'pairs' | 'evPairCount'>;

/** Departures by period and pair of the fuel and background vehicles that go with `vehicles` EVs. EV pairs are 0. */
export function otherDepartures({ periods, pairs, evPairCount }: Pairs, vehicles: number): Float64Array[] {
  return Array.from({ length: periods }, (_, period) => {
    const departures = new Float64Array(pairs.length);
    for (let index = evPairCount; index < pairs.length; index++) {
      departures[index] = pairs[index].departures[period] * (pairs[index].kind === 'fuel' ? vehicles : 1);
    }
    return departures;
  });
}

/** The traffic of a case, with or without congestion. */
export interface Traffic {
  /** Absent without traffic. */
  readonly day?: TrafficDay;
  readonly solve: (...request: Parameters<TrafficDay['solve']>) => DayFlows;
}

export function newTraffic({ case: study, roads, pairs, periods }: Pick<System, 'case' | 'roads'> & Pairs): Traffic {
  if (!study.roads.traffic) return { solve: (demand) => freeFlowDay(roads, pairs, demand, study.periodMinutes) };
  const day = new TrafficDay(roads, pairs, periods, study.periodMinutes);
  return { day, solve: (demand, options) => day.solve(demand, options) };
}

/** The equilibrium with no EVs is exact where limits rest on it or it comes near them, and rough otherwise. */
function emptyRoads(
  study: Case,
  roads: RoadNetwork,
  pairs: Pairs,
): Pick<System, 'traffic' | 'emptyFlows' | 'roadLimits'> {
  const traffic = newTraffic({ case: study, roads, ...pairs });
  const solvedTo = (gap: number): ReturnType<typeof emptyRoads> => {
    const emptyFlows = traffic.solve(otherDepartures(pairs, 0), { gap });
    return {
      traffic,
      emptyFlows,
      roadLimits: new RoadLimits(study, roads, pairs.pairs, traffic.day?.freeMinutes, emptyFlows),
    };
  };
  if (study.roads.ttiAllowance !== undefined) return solvedTo(1e-10);
  const rough = solvedTo(1e-5);
  const { emptyLevels, maxLevel } = rough.roadLimits;
  return emptyLevels.some((levels, t) => levels.some((level, k) => level > 0.99 * maxLevel[t][k]))
    ? solvedTo(1e-9)
    : rough;
}
