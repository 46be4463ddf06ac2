import type { Case } from '../case/types.js';
import type { Operation, Plan, TtiOperation } from '../result/types.js';
import { normalised, type Stream } from './demand.js';
import { arrivalsOf, equilibriumOf, residualsOf, type Day, type Pair } from './equilibrium.js';
import { TOLERANCE, type Findings } from './findings.js';
import { hasTti, linkMinutes, linkTti, type RouteFinder } from './routes.js';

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
  for (const { origin, destination, class: name, rangeKm, departures, isPreferred } of streams) {
    const pair = {
      kind: 'ev',
      origin,
      destination,
      class: name,
      rangeKm,
      demand: departures.map(() => 0),
    } satisfies Pair;
    if (!evPairs.has(keyOf(pair))) evPairs.set(keyOf(pair), pair);
    evPairs.get(keyOf(pair))!.isNamed ||= isPreferred;
    departures.forEach((vehicles, period) => (evPairs.get(keyOf(pair))!.demand[period] += vehicles));
  }
  const pairs = [...evPairs.values(), ...otherPairs(study, plan.vehicles)];
  const pairIndex = new Map([...evPairs.keys()].map((key, index) => [key, index]));
  const routes = plan.routes.map((route) => ({ ...route, pair: pairIndex.get(keyOf(route)) ?? -1 }));
  const day = equilibriumOf(study, finder, pairs, routes, findings);
  const ttis = limitedTtis(study, finder, pairs, day);
  const { ttiAllowance } = study.roads;
  if (ttiAllowance !== undefined && ttis.length > 0) {
    const noEvs = pairs.map((pair) =>
      pair.kind === 'background' ? pair : { ...pair, demand: pair.demand.map(() => 0) },
    );
    limitedTtis(study, finder, pairs, equilibriumOf(study, finder, noEvs, [], findings)).forEach(({ tti }, k) => {
      ttis[k] = { ...ttis[k], limit: ttis[k].limit.map((limit, t) => Math.max(limit, (1 + ttiAllowance) * tti[t])) };
    });
  }
  // Several kinds of traffic may make the same trip.
  const distinct =
    study.roads.ttiOf === 'trip' ? [...new Map(ttis.map((index) => [JSON.stringify(index), index])).values()] : ttis;
  for (const index of distinct) checkTti(index, findings);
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
  return { arriving, operation: { equilibriumGap: day.gap, pairs: used, links, ttis: distinct } };
}

/** Fuel vehicles grow with N, and background traffic does not. */
function otherPairs({ roads, fuelTrips, background, profiles, periodMinutes }: Case, vehicles: number): Pair[] {
  const [shares, pattern] = [normalised(fuelTrips.map(({ share }) => share)), normalised(profiles.series.fuel)];
  const fuel = fuelTrips.flatMap(({ origin, destination }, k): Pair[] => {
    const demand = pattern.map((part) => roads.fuelPerEv * vehicles * shares[k] * part);
    return roads.fuelPerEv * shares[k] > 0
      ? [{ kind: 'fuel', origin, destination, rangeKm: Infinity, isNamed: true, demand }]
      : [];
  });
  const others = background.flatMap(({ origin, destination, vehiclesPerHour }): Pair[] => {
    const perHour = vehiclesPerHour * (roads.backgroundScale ?? 1);
    const demand = profiles.series.background.map((factor) => (perHour * factor * periodMinutes) / 60);
    return perHour > 0 ? [{ kind: 'background', origin, destination, rangeKm: Infinity, isNamed: true, demand }] : [];
  });
  return [...fuel, ...others];
}

/** Each index that has a limit, with that limit before any allowance (§6.3). */
function limitedTtis(
  { links, roads, profiles }: Case,
  finder: RouteFinder,
  pairs: readonly Pair[],
  day: Day,
): TtiOperation[] {
  const limited = (kind: TtiOperation['kind'], element: string, tti: number[], limit = roads.ttiMax): TtiOperation => {
    return { kind, element, tti, limit: tti.map(() => limit) };
  };
  const freeMinutes = links.map((link) => linkMinutes(link, 0));
  if (!roads.traffic) return [];
  if (roads.ttiOf === 'network') {
    const total = (t: number, minutes: (link: number, flow: number) => number): number =>
      day.flowPerHour.reduce((sum, flows, link) => sum + flows[t] * minutes(link, flows[t]), 0);
    const tti = profiles.times.map(
      (_, t) => total(t, (k, x) => linkMinutes(links[k], x)) / total(t, (k) => freeMinutes[k]) || 1,
    );
    return [limited('network', 'network', tti)];
  }
  if (roads.ttiOf === 'trip') {
    const fastest = finder.leastCosts(freeMinutes);
    return pairs.flatMap(({ origin, destination, rangeKm, isNamed }, k) => {
      const free = fastest(origin, destination, rangeKm);
      return isNamed && free > 0
        ? limited(
            'trip',
            `${origin} to ${destination}`,
            day.minutes[k].map((u) => u / free),
          )
        : [];
    });
  }
  return links.flatMap((link, k) => {
    if (link.ttiMax === 'none' || !hasTti(link)) return [];
    return limited(
      'road',
      link.id,
      day.flowPerHour[k].map((flow) => linkTti(link, flow)),
      link.ttiMax,
    );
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
