import { periodAfter } from '../case/cycle.js';
import type { Station } from '../case/types.js';
import { InputError } from '../errors.js';
import { needKwh } from '../fleet/charging.js';
import { mostLoad } from '../fleet/queue.js';
import { linear, times, type Expression, type Operand, type Variable } from '../lp/algebra.js';
import type { Departure, RelaxedModel } from './approximation.js';
import { forEachPluggedPeriod, type Cohort } from './cohorts.js';
import { section, table, THOUSAND, type LimitTag, type Model } from './model.js';
import { addToBus } from './grid.js';

/** Vehicles that arrive together with about the same need, split between its least and its most. */
interface Arrival {
  readonly cohort: Cohort;
  readonly period: number;
  /** Such as `up to 19.8 kWh`. */
  readonly band: string;
  readonly ends: readonly { readonly needKwh: number; readonly vehicles: Variable }[];
}

const vehiclesOf = ({ ends }: Arrival): Operand => ends.map(({ vehicles }) => vehicles);
const wholeNeedKwh = ({ ends }: Arrival): Operand => ends.map(({ needKwh, vehicles }) => times(needKwh, vehicles));

/** The three charging modes (§3), and the stations at which they meet the grid. */
export const addCharging = section('charging', (model: RelaxedModel) => {
  if (model.departures.length === 0) throw new InputError('Charging needs the demand: call addDemand first.');
  addStations(model);
  for (const cohort of model.system.cohorts) {
    const departures = model.departures.filter(({ trip, station }) => trip.cohort[station] === cohort);
    if (departures.length === 0) continue;
    const arrivals = addArrivals(model, cohort, departures);
    for (const arrival of arrivals) {
      addPluggedVehicles(model, arrival);
      if (cohort.charging === 'scheduled') addVehicleBalance(model, arrival);
    }
    if (cohort.charging === 'pooled')
      addPooledBalance(model, cohort, arrivals.map(vehiclesOf), arrivals.map(wholeNeedKwh));
  }
});

/** Adds to a station's draw, or to the number of its chargers in use. */
export function addToStation(
  model: Model,
  family: 'stationKw' | 'chargersInUse',
  station: number,
  period: number,
  ...parts: Operand[]
): Variable {
  return model.sum(family, [model.system.case.stations[station].id, model.system.times[period]], ...parts);
}

/** Each station loads its bus, within `max_kw` either way and the number of its chargers. */
export function addStations(model: Model): void {
  model.system.case.stations.forEach(({ id, bus, maxKw, ...rest }, station) => {
    const chargers = chargerLimit(rest);
    model.system.times.forEach((time, period) => {
      const [kw, inUse] = [
        addToStation(model, 'stationKw', station, period),
        addToStation(model, 'chargersInUse', station, period),
      ];
      const limit = { kind: 'station', element: id, period } as const;
      addToBus(model, bus, period, linear`${kw} / 1000`);
      if (maxKw !== undefined) {
        model.require('station power', [id, time], {
          ...limit,
          limit: 'max_kw',
          bound: maxKw,
        })`${-maxKw} <= ${kw} <= ${maxKw}`;
      }
      if (chargers) model.require('chargers', [id, time], { ...limit, ...chargers.tag })`${inUse} <= ${chargers.most}`;
    });
  });
}

/** The most chargers in use. A limit on the queue leaves some of them free on average. */
function chargerLimit({
  chargers,
  maxQueueShare: share = 1,
}: Pick<Station, 'chargers' | 'maxQueueShare'>):
  { most: number; tag: Pick<LimitTag, 'limit' | 'bound' | 'perUnit'> } | undefined {
  if (chargers === undefined) return undefined;
  if (share === 1 || chargers === 0) return { most: chargers, tag: { limit: 'chargers', bound: chargers } };
  const [most, step] = [mostLoad(chargers, share), Math.min(1e-3, 1 - share)];
  const perUnit = (mostLoad(chargers, share + step) - most) / step;
  return { most, tag: { limit: 'max_queue_share', bound: share, perUnit } };
}

/**
 * Arrivals by need and period, with SOC at the station = SOC at the origin − SOC per km · km (§3.1). What a charger can do
 * is linear in the need between two multiples of a period's energy, so the vehicles of such a band count as one group.
 */
function addArrivals(model: RelaxedModel, cohort: Cohort, departures: readonly Departure[]): Arrival[] {
  const streams = departures.flatMap(({ trip, vehicles, passage }) =>
    passage.map(({ period, arriving }) => {
      const km = model.approximation.flows.km[period][trip.pair[cohort.station]];
      const need = Math.min(cohort.mostKwh, needKwh(cohort.fleet, km));
      const band = cohort.charging === 'pooled' ? 0 : Math.ceil((need - 1e-6) / cohort.gainKwh);
      return { period, need, band, vehicles: times(arriving, vehicles) };
    }),
  );
  const bands = [...new Set(streams.map(({ band }) => band))].sort((a, b) => a - b);
  return bands.flatMap((index) => {
    const own = streams.filter(({ band }) => band === index);
    const [least, most] = [Math.min, Math.max].map((pick) => own.reduce((a, { need }) => pick(a, need), own[0].need));
    const needs = most > least + 1e-6 ? [least, most] : [least];
    const parts = table(model.system.periods, needs.length, (): Expression[] => []);
    for (const { period, need, vehicles } of own) {
      const upper = needs.length > 1 ? (need - least) / (most - least) : 0;
      parts[period].forEach((part, end) => part.push(times(end === 0 ? 1 - upper : upper, vehicles)));
    }
    const names = needs.map((need) => Number(need.toFixed(7)));
    return model.system.times.map((time, period) => {
      const ends = needs.map((need, end) => {
        const at = [...cohort.at, `${names[end]} kWh`, time];
        const vehicles = model.variable('arrivals', at, { scale: THOUSAND });
        model.require('arrival', at)`${vehicles} = ${parts[period][end]}`;
        return { needKwh: need, vehicles };
      });
      return { cohort, period, band: `up to ${Number((index * cohort.gainKwh).toFixed(7))} kWh`, ends };
    });
  });
}

/** Y counts the vehicles that hold a charger. */
function addPluggedVehicles(model: Model, { cohort, period, ends }: Arrival): void {
  for (const { needKwh: need, vehicles } of ends) {
    forEachPluggedPeriod(model.system.periods, cohort, period, need, (t, part, fixedKw) => {
      addToStation(model, 'chargersInUse', cohort.station, t, times(part, vehicles));
      if (fixedKw > 0) addToStation(model, 'stationKw', cohort.station, t, times(fixedKw, vehicles));
    });
  }
}

/**
 * Modes e2 and e3 with the paper's one account for a station (§3.2). E is what the vehicles that stay on hold above `socMin`:
 *
 *     E[t] = E[t−1] + (η·charge − discharge/η)·Δt + E(arriving) − E(departing)
 *
 * `arrivals` and their whole `needsKwh` are by period.
 */
export function addPooledBalance(
  model: Model,
  cohort: Cohort,
  arrivals: readonly Operand[],
  needsKwh: readonly Operand[],
): void {
  const { system } = model;
  const { stay, fleet } = cohort;
  const [targetKwh, fullKwh] = [fleet.socTarget, fleet.socMax].map((soc) => (soc - fleet.socMin) * fleet.batteryKwh);
  const options = { scale: THOUSAND, maxPerVehicle: fullKwh * Math.ceil(stay / system.periods) };
  const E = system.times.map((time) => model.variable('poolKwh', [...cohort.at, time], options));
  system.times.forEach((time, t) => {
    const at = [...cohort.at, time];
    const present = Array.from({ length: stay }, (_, ago) => arrivals[periodAfter(system.periods, t, -ago)]);
    const [staying, leaving] = [present.slice(0, -1), present.at(-1)!];
    const gained = addPower(model, cohort, cohort.at, time, t, present);
    model.require(
      'pool balance',
      at,
    )`${E[t]} = ${E[periodAfter(E.length, t, -1)]} + ${gained} + (${targetKwh} * ${arrivals[t]} - ${needsKwh[t]}) - ${targetKwh} * ${leaving}`;
    model.require('pool size', at)`${E[t]} <= ${fullKwh} * ${staying}`;
  });
}

/** Modes e2 and e3 with the same balance for each group that arrives together. */
function addVehicleBalance(model: Model, arrival: Arrival): void {
  const { system } = model;
  const { cohort, period, band, ends } = arrival;
  const { stay, gainKwh, mode, fleet } = cohort;
  const [vehicles, needKwh] = [vehiclesOf(arrival), wholeNeedKwh(arrival)];
  const drainKwh = mode === 'v2g' ? (fleet.chargerKw * system.periodHours) / fleet.dischargeEfficiency : 0;
  const [underKwh, overKwh] = [fleet.socMin, fleet.socMax].map(
    (soc) => Math.abs(soc - fleet.socTarget) * fleet.batteryKwh,
  );
  const group = [...cohort.at, band, `from ${system.times[period]}`];
  const gained: Expression[] = [];
  for (let k = 0, left = stay - 1; k < stay; k++, left--) {
    const t = periodAfter(system.periods, period, k);
    const time = system.times[t] + '+'.repeat(Math.floor(k / system.periods));
    const at = [...group, time];
    gained.push(addPower(model, cohort, group, time, t, vehicles));
    // An SOC limit needs a row only where a vehicle could pass it and still leave at its target.
    if (Math.min((k + 1) * gainKwh - ends[0].needKwh, left * drainKwh) > overKwh + 1e-9)
      model.require('highest SOC', at)`${gained} <= ${needKwh} + ${overKwh} * ${vehicles}`;
    if (Math.min((k + 1) * drainKwh + ends.at(-1)!.needKwh, left * gainKwh) > underKwh + 1e-9)
      model.require('lowest SOC', at)`${gained} >= ${needKwh} - ${underKwh} * ${vehicles}`;
  }
  model.require('need', group)`${gained} = ${needKwh}`;
}

/** charge + discharge ≤ Pmax · vehicles present. Gives what their batteries gain, (η·charge − discharge/η)·Δt. */
function addPower(
  model: Model,
  { station, mode, fleet, stay }: Cohort,
  group: readonly string[],
  time: string,
  period: number,
  present: Operand,
): Expression {
  const { periods, periodHours } = model.system;
  const [at, among] = [[...group, time], group.join()];
  const options = { scale: THOUSAND, maxPerVehicle: fleet.chargerKw * Math.ceil(stay / periods), among };
  const charge = model.variable('chargeKw', at, options);
  const discharge = mode === 'v2g' ? model.variable('dischargeKw', at, options) : 0;
  model.require('charger power', at)`${charge} + ${discharge} <= ${fleet.chargerKw} * ${present}`;
  addToStation(model, 'stationKw', station, period, linear`${charge} - ${discharge}`);
  return linear`(${fleet.chargeEfficiency} * ${charge} - ${discharge} / ${fleet.dischargeEfficiency}) * ${periodHours}`;
}
