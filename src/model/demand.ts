import type { Fleet } from '../case/types.js';
import { carryOf, passageOf } from '../traffic/residuals.js';
import type { RelaxedModel } from './approximation.js';
import { section, THOUSAND, type Model } from './model.js';
import { canReach, type Trip } from './system.js';

/** More EVs than this a day means that nothing limits them. */
export const MOST_VEHICLES = 1e8;

/** The model follows a period's departures until this part of them is still on the road. */
const TAIL = 2e-3;

/** N, which the paper maximises (§4.1). */
export function addVehicles(model: Model): void {
  model.variable(model.vehicles.name, [], { max: MOST_VEHICLES, scale: THOUSAND });
}

/** The least and the most of N that a trip may send in a period: its pattern, within (1 ± β) (§4.1). */
export function demandBand({ demandFlexibility: band }: Fleet, part: number): readonly [number, number] {
  return band === 'free' ? [0, 1] : [Math.max(0, 1 - band) * part, (1 + band) * part];
}

/**
 * Demand, and its transfer between stations (§2.2, §4.1). `departures` has a variable for each station that a trip may
 * go to, so q = q° + transfers in − transfers out needs no row of its own.
 */
export const addDemand = section('demand', (model: RelaxedModel) => {
  const { system, vehicles: N } = model;
  const { fleet } = system.case;
  const possible = system.priceRules.possible;
  const stations = system.trips.map((trip, index) =>
    [...trip.pair.keys()].filter(
      (station) =>
        station === trip.station ||
        (possible[index * trip.pair.length + station] &&
          canReach(system, model.approximation.flows, trip.pair[station], trip.cohort[station])),
    ),
  );
  system.times.forEach((time, period) =>
    system.trips.forEach((trip, index) => {
      const [least, most] = demandBand(fleet, trip.parts[period]);
      if (most === 0) return;
      const at = [trip.origin, ...trip.cohort[trip.station].at, time];
      const q = stations[index].map((station) => addDeparture(model, trip, index, station, period));
      if (least === most) return model.require('demand', at)`${q} = ${most} * ${N}`;
      if (least > 0) model.require('least demand', at)`${q} >= ${least} * ${N}`;
      if (most < 1) model.require('most demand', at)`${q} <= ${most} * ${N}`;
    }),
  );
  if (fleet.demandFlexibility !== 0) model.require('all trips')`${model.departures.map((q) => q.vehicles)} = ${N}`;
});

/** q = 0 unless λ ≥ λmin. A choice that the prices do not allow stays in the model, so that it has a reduced cost. */
function addDeparture(
  model: RelaxedModel,
  trip: Trip,
  index: number,
  station: number,
  period: number,
): Model['vehicles'] {
  const { case: study, times } = model.system;
  const { open, flows } = model.approximation;
  const choice = index * study.stations.length + station;
  const at = [trip.origin, ...trip.cohort[trip.station].at, `to ${study.stations[station].id}`, times[period]];
  const vehicles = model.variable('departures', at, { max: open[period][choice] ? Infinity : 0, scale: THOUSAND });
  const carry = (t: number): number => carryOf(flows.minutes[t][trip.pair[station]], study.periodMinutes);
  model.departures.push({
    trip,
    station,
    period,
    choice,
    vehicles,
    passage: passageOf(carry, period, times.length, TAIL),
  });
  return vehicles;
}
