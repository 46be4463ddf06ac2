import { MODES } from '../case/types.js';
import { satisfaction, type StationOffer } from '../fleet/choice.js';
import type { Plan } from '../result/types.js';
import type { IndexedTrip, System } from '../solve/system.js';
import type { Findings } from './findings.js';

/** The EVs of one origin and mode that go to one station, after transfers. */
export interface Stream {
  /** One of the trips that feed it. */
  readonly trip: IndexedTrip;
  readonly station: number;
  readonly departures: Float64Array;
}

export const streamKey = (origin: string, station: string, mode: string): string =>
  JSON.stringify([origin, station, mode]);

/** Checks demand, prices and transfers, and gives q = q° + transfers in − transfers out (§2.2). */
export function replayDemand(system: System, plan: Plan, findings: Findings): Stream[] {
  const { stations, pricing } = system.case;
  const stationIndex = new Map(stations.map(({ id }, index) => [id, index]));
  const trips = new Map(
    system.trips.map((trip) => [streamKey(trip.origin, stations[trip.station].id, trip.mode), trip]),
  );
  const staying = checkOriginalDemand(system, plan, trips, findings);
  const offer = checkPrices(system, plan, findings);
  const streams = new Map<string, Stream>();
  const send = (trip: IndexedTrip, station: number, period: number, vehicles: number): void => {
    if (!(vehicles > 0 && vehicles < Infinity)) return;
    const key = streamKey(trip.origin, stations[station].id, trip.mode);
    if (!streams.has(key)) streams.set(key, { trip, station, departures: new Float64Array(system.periods) });
    streams.get(key)!.departures[period] += vehicles;
  };
  for (const { period, origin, mode, from, to, vehicles } of plan.transfers) {
    const place = { kind: 'transfer', element: `${origin}: ${from} to ${to} (${mode})`, period } as const;
    const trip = trips.get(streamKey(origin, from, mode));
    const target = stationIndex.get(to) ?? -1;
    if (!pricing) findings.add(place, 1, 'nobody switches station without pricing');
    else if (!trip || system.evPattern[period] === undefined) findings.add(place, 1, 'the case has no such trip');
    else if (!(trip.pair[target] >= 0)) findings.add(place, 1, 'that station is unknown or out of range');
    else {
      findings.within(place, 'the number of vehicles', vehicles, 0, Infinity, 1);
      const level = satisfaction(pricing, mode, offer(trip, trip.station, period), offer(trip, target, period));
      if (vehicles > 0 && !(level >= pricing.satisfactionMin - 1e-9)) {
        const cause = `the prices give a satisfaction of ${level.toFixed(6)}, below ${pricing.satisfactionMin}`;
        findings.add(place, pricing.satisfactionMin - level, cause);
      }
      staying.get(trip)![period] -= vehicles;
      send(trip, target, period, vehicles);
    }
  }
  for (const [trip, left] of staying) {
    const element = `${trip.origin}: ${stations[trip.station].id} (${trip.mode})`;
    left.forEach((vehicles, period) => {
      findings.within({ kind: 'transfer', element, period }, 'the number that stays', vehicles, 0, Infinity, 1e-3);
      send(trip, trip.station, period, vehicles);
    });
  }
  return [...streams.values()].sort((a, b) => MODES.indexOf(a.trip.mode) - MODES.indexOf(b.trip.mode));
}

function checkOriginalDemand(
  { case: study, periods, evPattern }: System,
  plan: Plan,
  trips: ReadonlyMap<string, IndexedTrip>,
  findings: Findings,
): Map<IndexedTrip, Float64Array> {
  const demand = new Map([...trips.values()].map((trip) => [trip, new Float64Array(periods)]));
  for (const { origin, station, mode, vehicles } of plan.demand) {
    const stated = demand.get(trips.get(streamKey(origin, station, mode))!);
    if (stated) stated.forEach((_, period) => (stated[period] += vehicles[period]));
    else findings.add({ kind: 'demand', element: `${origin}: ${station} (${mode})` }, 1, 'the case has no such trip');
  }
  const band = study.fleet.demandFlexibility;
  let total = 0;
  for (const [trip, stated] of demand) {
    const element = `${trip.origin}: ${study.stations[trip.station].id} (${trip.mode})`;
    stated.forEach((vehicles, period) => {
      const pattern = plan.vehicles * trip.share * evPattern[period];
      const [min, max] = band === 'free' ? [0, Infinity] : [Math.max(0, 1 - band) * pattern, (1 + band) * pattern];
      findings.within({ kind: 'demand', element, period }, 'the number of departures', vehicles, min, max, 1e-3);
      total += vehicles;
    });
  }
  findings.within({ kind: 'demand', element: 'all trips' }, 'the sum', total, plan.vehicles, plan.vehicles, 1);
  return demand;
}

function checkPrices(
  { case: { stations, pricing }, periods }: System,
  plan: Plan,
  findings: Findings,
): (trip: IndexedTrip, station: number, period: number) => StationOffer {
  const prices = stations.map(({ id }) => plan.prices.find((entry) => entry.station === id));
  stations.forEach(({ id }, station) => {
    for (let period = 0; pricing && period < periods; period++) {
      for (const side of ['charge', 'discharge'] as const) {
        const price = prices[station]?.[side][period] ?? NaN;
        findings.within({ kind: 'price', element: id, period }, `the ${side} price`, price, ...pricing[side], 1e-3);
      }
    }
  });
  return (trip, station, period) => ({
    waitMinutes: stations[station].waitMinutes,
    quality: stations[station].quality,
    km: trip.km[station],
    chargePrice: prices[station]?.charge[period] ?? NaN,
    dischargePrice: prices[station]?.discharge[period] ?? NaN,
  });
}
