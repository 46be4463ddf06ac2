import { InputError } from '../errors.js';
import { needKwh } from '../fleet/charging.js';
import { linear, times, type Expression, type Operand, type Variable } from '../lp/algebra.js';
import type { Departure, RelaxedModel } from './approximation.js';
import { pluggedPeriods, type Cohort } from './cohorts.js';
import { section, table, THOUSAND, type Model } from './model.js';
import { addToBus } from './grid.js';
import { periodAfter } from './system.js';

/** Vehicles that arrive together with one need. */
interface Arrival {
  readonly cohort: Cohort;
  readonly period: number;
  readonly needKwh: number;
  readonly vehicles: Variable;
}

/** The three charging modes (§3), and the stations at which they meet the grid. */
export const addCharging = section('charging', (model: RelaxedModel) => {
  if (model.departures.length === 0) throw new InputError('Charging needs the demand: call addDemand first.');
  addStations(model);
  for (const cohort of model.system.cohorts) {
    const departures = model.departures.filter(({ trip, station }) => trip.cohort[station] === cohort);
    if (departures.length === 0) continue;
    const arrivals = addArrivals(model, cohort, departures);
    for (const arrival of arrivals.flat()) {
      addPluggedVehicles(model, arrival);
      if (cohort.charging === 'scheduled') addVehicleBalance(model, arrival);
    }
    if (cohort.charging !== 'pooled') continue;
    const needs = arrivals.map((now) => now.map((arrival) => times(arrival.needKwh, arrival.vehicles)));
    addPooledBalance(
      model,
      cohort,
      arrivals.map((now) => now.map(({ vehicles }) => vehicles)),
      needs,
    );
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
  model.system.case.stations.forEach(({ id, bus, maxKw, chargers }, station) =>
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
      if (chargers !== undefined) {
        model.require('chargers', [id, time], {
          ...limit,
          limit: 'chargers',
          bound: chargers,
        })`${inUse} <= ${chargers}`;
      }
    }),
  );
}

/**
 * Arrivals by period and need, with SOC at the station = SOC at the origin − SOC per km · km (§3.1). Each vehicle is split
 * between the two nearest of a few levels of need. The same mix of those levels' schedules then meets its own.
 */
function addArrivals(model: RelaxedModel, cohort: Cohort, departures: readonly Departure[]): Arrival[][] {
  const { periods, times: names } = model.system;
  const streams = departures.flatMap(({ trip, vehicles, passage }) =>
    passage.map(({ period, arriving }) => {
      const km = model.approximation.flows.km[period][trip.pair[cohort.station]];
      return { period, arriving, vehicles, need: Math.min(cohort.mostKwh, needKwh(cohort.fleet, km)) };
    }),
  );
  const levels = needLevels(
    cohort,
    streams.map(({ need }) => need),
  );
  const parts = table(periods, levels.length, (): Expression[] => []);
  for (const { period, arriving, vehicles, need } of streams) {
    const above = Math.max(
      0,
      levels.findIndex((level) => level >= need - 1e-7),
    );
    const weight = above > 0 ? Math.min(1, (need - levels[above - 1]) / (levels[above] - levels[above - 1])) : 1;
    parts[period][above].push(times(arriving * weight, vehicles));
    if (above > 0) parts[period][above - 1].push(times(arriving * (1 - weight), vehicles));
  }
  return table(periods, levels.length, (period, level) => {
    const at = [...cohort.at, `${Number(levels[level].toFixed(7))} kWh`, names[period]];
    const vehicles = model.variable('arrivals', at, { scale: THOUSAND });
    model.require('arrival', at)`${vehicles} = ${parts[period][level]}`;
    return { cohort, period, needKwh: levels[level], vehicles };
  });
}

/** What a charger can do is linear in the need between two multiples of a period's energy, so those are the levels. */
function needLevels({ charging, gainKwh }: Cohort, needs: readonly number[]): number[] {
  const [least, most] = [Math.min, Math.max].map((pick) => needs.reduce((a, b) => pick(a, b)));
  const levels = [least];
  for (let k = Math.floor((least + 1e-6) / gainKwh) + 1; charging !== 'pooled' && k * gainKwh < most - 1e-6; k++)
    levels.push(k * gainKwh);
  return most > least + 1e-7 ? [...levels, Math.max(most, least + 1e-6)] : levels;
}

/** Y counts the vehicles that hold a charger. In mode e1 each draws full power: P = Pmax·Y (§3.2). */
function addPluggedVehicles(model: Model, { cohort, period, needKwh: need, vehicles }: Arrival): void {
  const length = pluggedPeriods(cohort, need);
  for (let k = 0; k < length; k++) {
    const [t, Y] = [periodAfter(model.system, period, k), times(Math.min(1, length - k), vehicles)];
    addToStation(model, 'chargersInUse', cohort.station, t, Y);
    if (cohort.charging === 'fixed')
      addToStation(model, 'stationKw', cohort.station, t, times(cohort.fleet.chargerKw, Y));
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
    const present = Array.from({ length: stay }, (_, ago) => arrivals[periodAfter(system, t, -ago)]);
    const [staying, leaving] = [present.slice(0, -1), present.at(-1)!];
    const gained = addPower(model, cohort, at, t, present);
    model.require(
      'pool balance',
      at,
    )`${E[t]} = ${E.at(t - 1)!} + ${gained} + (${targetKwh} * ${arrivals[t]} - ${needsKwh[t]}) - ${targetKwh} * ${leaving}`;
    model.require('pool size', at)`${E[t]} <= ${fullKwh} * ${staying}`;
  });
}

/** Modes e2 and e3 with the same balance for each group that arrives together with one need. */
function addVehicleBalance(model: Model, { cohort, period, needKwh: need, vehicles }: Arrival): void {
  const { system } = model;
  const { stay, gainKwh, mode, fleet } = cohort;
  const drainKwh = mode === 'v2g' ? (fleet.chargerKw * system.periodHours) / fleet.dischargeEfficiency : 0;
  const [leastKwh, mostKwh] = [fleet.socMin, fleet.socMax].map(
    (soc) => (soc - fleet.socTarget) * fleet.batteryKwh + need,
  );
  const group = [...cohort.at, `${Number(need.toFixed(7))} kWh`, `from ${system.times[period]}`];
  const gained: Expression[] = [];
  for (let k = 0, left = stay - 1; k < stay; k++, left--) {
    const t = periodAfter(system, period, k);
    const at = [...group, system.times[t] + '+'.repeat(Math.floor(k / system.periods))];
    gained.push(addPower(model, cohort, at, t, vehicles));
    // An SOC limit needs a row only where a vehicle could pass it and still leave at its target.
    if (Math.min((k + 1) * gainKwh, need + left * drainKwh) > mostKwh + 1e-9) {
      model.require('highest SOC', at)`${gained} <= ${mostKwh} * ${vehicles}`;
    }
    if (Math.max(-(k + 1) * drainKwh, need - left * gainKwh) < leastKwh - 1e-9) {
      model.require('lowest SOC', at)`${gained} >= ${leastKwh} * ${vehicles}`;
    }
  }
  model.require('need', group)`${gained} = ${need} * ${vehicles}`;
}

/** charge + discharge ≤ Pmax · vehicles present. Gives what their batteries gain, (η·charge − discharge/η)·Δt. */
function addPower(
  model: Model,
  { station, mode, fleet, stay }: Cohort,
  at: readonly string[],
  period: number,
  present: Operand,
): Expression {
  const { periods, periodHours } = model.system;
  const options = { scale: THOUSAND, maxPerVehicle: fleet.chargerKw * Math.ceil(stay / periods) };
  const charge = model.variable('chargeKw', at, options);
  const discharge = mode === 'v2g' ? model.variable('dischargeKw', at, options) : 0;
  model.require('charger power', at)`${charge} + ${discharge} <= ${fleet.chargerKw} * ${present}`;
  addToStation(model, 'stationKw', station, period, linear`${charge} - ${discharge}`);
  return linear`(${fleet.chargeEfficiency} * ${charge} - ${discharge} / ${fleet.dischargeEfficiency}) * ${periodHours}`;
}
