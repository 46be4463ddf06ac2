import type { Case } from '../case/types.js';
import type { Operation, Plan, TtiOperation } from '../result/types.js';
import { normalised, type Stream } from './demand.js';
import { arrivalsOf, equilibriumOf, residualsOf, type Day, type Pair } from './equilibrium.js';
import { TOLERANCE, type Findings } from './findings.js';
import { hasTti, linkTti, type RouteFinder } from './routes.js';

/** When the vehicles of a stream arrive, and how far they have driven. */
export interface ArrivingStream extends Stream {
  readonly arrivals: readonly number[];
  readonly km: readonly number[];
}

type TrafficOperation = Pick<Operation, 'equilibriumGap' | 'pairs' | 'links' | 'ttis'>;

/** Finds the day's equilibrium afresh and checks every travel time index. */
export function replayTraffic(
  study: Case,
  finder: RouteFinder,
  plan: Plan,
  streams: readonly Stream[],
  findings: Findings,
): { arriving: ArrivingStream[]; operation: TrafficOperation } {
  const evPairs = new Map<string, Pair>();
  const keyOf = (of: Pick<Pair, 'origin' | 'destination' | 'class'>): string =>
    JSON.stringify([of.origin, of.destination, of.class]);
  for (const { origin, destination, class: name, rangeKm, departures } of streams) {
    const pair = {
      kind: 'ev',
      origin,
      destination,
      class: name,
      rangeKm,
      demand: departures.map(() => 0),
    } satisfies Pair;
    if (!evPairs.has(keyOf(pair))) evPairs.set(keyOf(pair), pair);
    departures.forEach((vehicles, period) => (evPairs.get(keyOf(pair))!.demand[period] += vehicles));
  }
  const pairs = [...evPairs.values(), ...otherPairs(study, plan.vehicles)];
  const pairIndex = new Map([...evPairs.keys()].map((key, index) => [key, index]));
  const routes = plan.routes.map((route) => ({ ...route, pair: pairIndex.get(keyOf(route)) ?? -1 }));
  const day = equilibriumOf(study, finder, pairs, routes, findings);
  const ttis = limitedTtis(study, day);
  const { ttiAllowance } = study.roads;
  if (ttiAllowance !== undefined && ttis.length > 0) {
    const noEvs = pairs.map((pair) =>
      pair.kind === 'background' ? pair : { ...pair, demand: pair.demand.map(() => 0) },
    );
    limitedTtis(study, equilibriumOf(study, finder, noEvs, [], findings)).forEach(({ tti }, k) => {
      ttis[k] = { ...ttis[k], limit: ttis[k].limit.map((limit, t) => Math.max(limit, (1 + ttiAllowance) * tti[t])) };
    });
  }
  for (const index of ttis) checkTti(index, findings);
  const arriving = streams.map((stream) => {
    const pair = pairIndex.get(keyOf(stream))!;
    const residuals = residualsOf(study, stream.departures, day.minutes[pair]);
    return { ...stream, arrivals: arrivalsOf(stream.departures, residuals), km: day.km[pair] };
  });
  const links = study.links.map((link, k) => {
    const flowPerHour = day.flowPerHour[k];
    return {
      id: link.id,
      flowPerHour,
      tti: flowPerHour.map((flow) => (study.roads.traffic ? linkTti(link, flow) : 1)),
    };
  });
  const used = pairs.flatMap(({ kind, origin, destination, class: name, demand }, k) => {
    if (!demand.some((vehicles) => vehicles > 0)) return [];
    const [modified, minutes, km] = [day.modified[k], day.minutes[k], day.km[k]];
    const residual = residualsOf(study, demand, minutes);
    return {
      kind,
      origin,
      destination,
      ...(name !== undefined && { class: name }),
      demand,
      modified,
      residual,
      arrivals: arrivalsOf(demand, residual),
      minutes,
      km,
    };
  });
  return { arriving, operation: { equilibriumGap: day.gap, pairs: used, links, ttis } };
}

/** Fuel vehicles grow with N, and background traffic does not. */
function otherPairs({ roads, fuelTrips, background, profiles, periodMinutes }: Case, vehicles: number): Pair[] {
  const [shares, pattern] = [normalised(fuelTrips.map(({ share }) => share)), normalised(profiles.series.fuel)];
  const fuel = fuelTrips.flatMap(({ origin, destination }, k): Pair[] => {
    const demand = pattern.map((part) => roads.fuelPerEv * vehicles * shares[k] * part);
    return roads.fuelPerEv * shares[k] > 0 ? [{ kind: 'fuel', origin, destination, rangeKm: Infinity, demand }] : [];
  });
  const others = background.flatMap(({ origin, destination, vehiclesPerHour }): Pair[] => {
    const demand = profiles.series.background.map((factor) => (vehiclesPerHour * factor * periodMinutes) / 60);
    return vehiclesPerHour > 0 ? [{ kind: 'background', origin, destination, rangeKm: Infinity, demand }] : [];
  });
  return [...fuel, ...others];
}

/** Each index that has a limit, with that limit before any allowance (§6.3). */
function limitedTtis({ links, roads }: Case, day: Day): TtiOperation[] {
  if (!roads.traffic) return [];
  return links.flatMap((link, k) => {
    const { id: element, ttiMax = roads.ttiMax } = link;
    if (ttiMax === 'none' || !hasTti(link)) return [];
    const tti = day.flowPerHour[k].map((flow) => linkTti(link, flow));
    return { kind: 'road', element, tti, limit: tti.map(() => ttiMax) };
  });
}

/** Near 1, 0.01% of the index is a lot of traffic. So the delay is also held to 0.04%, which is 0.01% of a flow. */
function checkTti({ kind, element, tti, limit }: TtiOperation, findings: Findings): void {
  tti.forEach((index, period) => {
    const excess = (index - limit[period]) / Math.min(limit[period], 4 * (limit[period] - 1) + 1e-9);
    if (excess <= TOLERANCE) return;
    const [shown, most] = [index, limit[period]].map((value) => Number(value.toPrecision(7)));
    findings.add({ kind, element, period }, excess, `the travel time index is ${shown}, above the limit of ${most}`);
  });
}
