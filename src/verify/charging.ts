import { classesOf } from '../case/classes.js';
import { MODES, type Case, type Fleet, type Mode, type Station } from '../case/types.js';
import type { Plan, PoolSchedule, StationOperation, VehicleSchedule } from '../result/types.js';
import type { Additions } from './constraints.js';
import { keyOf, nameOf } from './demand.js';
import { TOLERANCE, type Findings } from './findings.js';
import type { ArrivingStream } from './traffic.js';

type Totals = Record<Exclude<keyof StationOperation, 'id' | 'queueShare'>, number[]>;
type Flexible = Exclude<Mode, 'fixed'>;

/** Fewer vehicles than this are the rounding tail of the residual flow, and need no schedule. */
export const NEGLIGIBLE_VEHICLES = 1e-7;

/** A class at a station: its data, the length of a period and of a stay, and the station's running totals. */
interface Bay extends Fleet {
  readonly hours: number;
  readonly stay: number;
  readonly totals: Totals;
  readonly findings: Findings;
}

/** Follows every battery from arrival to departure, and checks the station limits (§3). */
export function replayCharging(
  study: Case,
  plan: Plan,
  streams: readonly ArrivingStream[],
  additions: Additions,
  findings: Findings,
): StationOperation[] {
  const hours = study.periodMinutes / 60;
  const zeros = (): number[] => study.profiles.times.map(() => 0);
  const schedules = new Map(
    plan.schedules.map((s) => [keyOf(s.origin, s.station, s.mode, s.class, s.arrivalPeriod), s]),
  );
  return study.stations.map((station) => {
    const totals: Totals = {
      arrivals: zeros(),
      fixedKw: zeros(),
      adjustableKw: zeros(),
      v2gChargeKw: zeros(),
      v2gDischargeKw: zeros(),
      netKw: zeros(),
      chargersInUse: zeros(),
    };
    const here = streams.filter((stream) => stream.station === station);
    for (const { id: name, fleet } of classesOf(study)) {
      const [chargerKw, stay] = [
        Math.min(fleet.chargerKw, station.chargerKw ?? Infinity),
        Math.round(fleet.dwellHours / hours),
      ];
      const bay = { ...fleet, chargerKw, hours, stay: Math.max(1, stay), totals, findings };
      for (const mode of MODES) {
        const arriving = { vehicles: zeros(), kwh: zeros() };
        for (const { origin, arrivals, km } of here.filter((stream) => stream.class === name && stream.mode === mode)) {
          arrivals.forEach((vehicles, period) => {
            const kwh = fleet.socStart * fleet.batteryKwh - fleet.kwhPerKm * km[period];
            totals.arrivals[period] += vehicles;
            if (mode === 'fixed') return chargeAtOnce(bay, period, vehicles, kwh);
            for (let k = 0; k < bay.stay; k++) totals.chargersInUse[(period + k) % arrivals.length] += vehicles;
            arriving.vehicles[period] += vehicles;
            arriving.kwh[period] += vehicles * kwh;
            if (fleet.balance === 'pooled' || vehicles < NEGLIGIBLE_VEHICLES) return;
            const none = {
              origin,
              station: station.id,
              mode,
              class: name,
              arrivalPeriod: period,
              chargeKw: [],
              dischargeKw: [],
            };
            followVehicle(bay, schedules.get(keyOf(origin, station.id, mode, name, period)) ?? none, vehicles, kwh);
          });
        }
        if (mode === 'fixed' || fleet.balance !== 'pooled') continue;
        const none = { station: station.id, mode, class: name, startKwh: 0, chargeKw: zeros(), dischargeKw: zeros() };
        const pool = plan.pools.find(
          (entry) => entry.station === station.id && entry.mode === mode && entry.class === name,
        );
        followPool(bay, pool ?? none, arriving);
      }
    }
    for (const { id, period, amount } of additions.addedTo('stationKw'))
      if (id === station.id) totals.netKw[period] += amount;
    checkStation(station, totals, study.fleet.chargerKw, findings);
    const { id, chargers } = station;
    if (chargers === undefined) return { id, ...totals };
    return { id, ...totals, queueShare: totals.chargersInUse.map((load) => erlangC(chargers, load)) };
  });
}

function checkStation(station: Station, totals: Totals, chargerKw: number, findings: Findings): void {
  const { id, maxKw = Infinity, chargers = Infinity, maxQueueShare } = station;
  totals.netKw.forEach((kw, period) => {
    const place = { kind: 'station', element: id, period } as const;
    findings.within(place, 'the power in kW', kw, -maxKw, maxKw, chargerKw);
    findings.within(place, 'the number of chargers in use', totals.chargersInUse[period], -Infinity, chargers, 1);
    // The tolerance is on the chargers in use, as it is without a queue.
    const inUse = totals.chargersInUse[period];
    if (maxQueueShare !== undefined && erlangC(chargers, inUse - TOLERANCE * Math.max(1, inUse)) > maxQueueShare)
      findings.within(place, 'the share that waits', erlangC(chargers, inUse), 0, maxQueueShare, 1e-9);
  });
}

/** The chance that all c chargers are taken at a mean load a: 1 / (1 + (1 − a/c) · Σ c! / (k! · a^(c−k))), over k below c. */
function erlangC(c: number, a: number): number {
  if (a <= NEGLIGIBLE_VEHICLES) return 0;
  if (a >= c) return 1;
  let [term, sum] = [1, 0];
  for (let k = c; k >= 1 && sum < Infinity; k--) sum += term *= k / a;
  return 1 / (1 + (1 - a / c) * sum);
}

function chargeAtOnce(bay: Bay, arrival: number, vehicles: number, arrivalKwh: number): void {
  const { socTarget, batteryKwh, chargeEfficiency, chargerKw, hours, totals } = bay;
  const periodsNeeded = (socTarget * batteryKwh - arrivalKwh) / chargeEfficiency / chargerKw / hours;
  for (let k = 0; k < periodsNeeded; k++) {
    const period = (arrival + k) % totals.netKw.length;
    const charging = vehicles * Math.min(1, periodsNeeded - k);
    totals.chargersInUse[period] += charging;
    totals.fixedKw[period] += charging * chargerKw;
    totals.netKw[period] += charging * chargerKw;
  }
}

function addPower({ totals }: Bay, mode: Flexible, period: number, chargeKw: number, dischargeKw: number): void {
  totals[mode === 'v2g' ? 'v2gChargeKw' : 'adjustableKw'][period] += chargeKw;
  totals.v2gDischargeKw[period] += dischargeKw;
  totals.netKw[period] += chargeKw - dischargeKw;
}

/** Checks the power of `vehicles` chargers in one period, and gives what their batteries gain. */
function gainKwh(
  { chargerKw, chargeEfficiency, dischargeEfficiency, hours }: Bay,
  check: (what: string, value: number, min: number, max: number, leastScale: number) => void,
  mode: Flexible,
  vehicles: number,
  [chargeKw, dischargeKw]: [number, number],
): number {
  check('charging in kW', chargeKw, 0, Infinity, chargerKw);
  check('discharging in kW', dischargeKw, 0, mode === 'v2g' ? Infinity : 0, chargerKw);
  check('charging plus discharging in kW', chargeKw + dischargeKw, -Infinity, vehicles * chargerKw, chargerKw);
  return (chargeKw * chargeEfficiency - dischargeKw / dischargeEfficiency) * hours;
}

function followVehicle(bay: Bay, schedule: VehicleSchedule, vehicles: number, arrivalKwh: number): void {
  const { batteryKwh, socMin, socMax, socTarget, stay, findings } = bay;
  const { station, mode, arrivalPeriod, chargeKw, dischargeKw } = schedule;
  const place = { kind: 'schedule', element: nameOf(schedule, station), period: arrivalPeriod } as const;
  const check = findings.within.bind(findings, place);
  let kwh = arrivalKwh;
  for (let k = 0; k < stay; k++) {
    const [charge, discharge] = [chargeKw[k] ?? 0, dischargeKw[k] ?? 0];
    kwh += gainKwh(bay, check, mode, 1, [charge, discharge]);
    check('the SOC during the stay', kwh / batteryKwh, socMin, socMax, 1);
    addPower(bay, mode, (arrivalPeriod + k) % bay.totals.netKw.length, vehicles * charge, vehicles * discharge);
  }
  const need = socTarget * batteryKwh - arrivalKwh;
  check('the energy gained in kWh', kwh - arrivalKwh, need, need, 1);
  for (const kw of [...chargeKw.slice(stay), ...dischargeKw.slice(stay)]) check('the kW after the stay', kw, 0, 0, 1);
}

/** E[t] = E[t−1] + (η·charge − discharge/η)·Δt + arriving − departing (§3.2), over a day that ends as it began. */
function followPool(bay: Bay, pool: PoolSchedule, arriving: { vehicles: number[]; kwh: number[] }): void {
  const { batteryKwh, socMin, socMax, socTarget, stay, findings } = bay;
  const { station, mode, startKwh, chargeKw, dischargeKw } = pool;
  const [element, periods] = [
    `${station} (${pool.class === undefined ? '' : `${pool.class}, `}${mode} pool)`,
    arriving.kwh.length,
  ];
  const arrivedAgo = (period: number, ago: number): number => arriving.vehicles.at((period - ago) % periods)!;
  let kwh = startKwh;
  let neededKwh = 0;
  for (let period = 0; period < periods; period++) {
    const check = findings.within.bind(findings, { kind: 'schedule', element, period });
    const leaving = arrivedAgo(period, stay - 1);
    let staying = 0;
    for (let ago = 0; ago < stay - 1; ago++) staying += arrivedAgo(period, ago);
    kwh += gainKwh(bay, check, mode, staying + leaving, [chargeKw[period], dischargeKw[period]]);
    kwh += arriving.kwh[period] - leaving * socTarget * batteryKwh;
    check('the stored energy in kWh', kwh, staying * socMin * batteryKwh, staying * socMax * batteryKwh, batteryKwh);
    addPower(bay, mode, period, chargeKw[period], dischargeKw[period]);
    neededKwh += arriving.vehicles[period] * socTarget * batteryKwh - arriving.kwh[period];
  }
  const gainedKwh = neededKwh + kwh - startKwh;
  findings.within(
    { kind: 'schedule', element },
    'the gain in kWh over all periods',
    gainedKwh,
    neededKwh,
    neededKwh,
    batteryKwh,
  );
}
