import type { Mode } from '../case/types.js';
import { arrivalSoc } from '../fleet/charging.js';
import type { DayFlows } from '../traffic/day.js';
import type { Plan, PoolSchedule, StationOperation, VehicleSchedule } from '../result/types.js';
import type { System } from '../solve/system.js';
import { streamKey, type Stream } from './demand.js';
import type { Findings } from './findings.js';

type Totals = Record<Exclude<keyof StationOperation, 'id'>, number[]>;
type Flexible = Exclude<Mode, 'fixed'>;

/** Fewer vehicles than this are the rounding tail of the residual flow, and need no schedule. */
export const NEGLIGIBLE_VEHICLES = 1e-7;

/** Follows every battery from arrival to departure, and checks the station limits (§3). */
export function replayCharging(
  system: System,
  plan: Plan,
  streams: readonly Stream[],
  flows: DayFlows,
  findings: Findings,
): StationOperation[] {
  const { fleet, stations } = system.case;
  const zeros = (): number[] => new Array<number>(system.periods).fill(0);
  const schedules = new Map(plan.schedules.map((s) => [streamKey(s.origin, s.station, s.mode) + s.arrivalPeriod, s]));
  return stations.map(({ id, maxKw = Infinity, chargers = Infinity }, station) => {
    const totals: Totals = {
      arrivals: zeros(),
      fixedKw: zeros(),
      adjustableKw: zeros(),
      v2gChargeKw: zeros(),
      v2gDischargeKw: zeros(),
      netKw: zeros(),
      chargersInUse: zeros(),
    };
    const pools = { adjustable: { vehicles: zeros(), kwh: zeros() }, v2g: { vehicles: zeros(), kwh: zeros() } };
    for (const { trip, departures } of streams.filter((stream) => stream.station === station)) {
      const { origin, mode } = trip;
      const pair = trip.pair[station];
      const key = streamKey(origin, id, mode);
      streamArrivals(departures, (period) => flows.minutes[period][pair] / system.case.periodMinutes).forEach(
        (vehicles, period) => {
          const kwh = Math.min(fleet.socTarget, arrivalSoc(fleet, flows.km[period][pair])) * fleet.batteryKwh;
          totals.arrivals[period] += vehicles;
          if (mode === 'fixed') return chargeAtOnce(system, totals, period, vehicles, kwh);
          for (let k = 0; k < system.dwellPeriods; k++) totals.chargersInUse[(period + k) % system.periods] += vehicles;
          pools[mode].vehicles[period] += vehicles;
          pools[mode].kwh[period] += vehicles * kwh;
          if (fleet.balance === 'pooled' || vehicles < NEGLIGIBLE_VEHICLES) return;
          const none = { origin, station: id, mode, arrivalPeriod: period, chargeKw: [], dischargeKw: [] };
          followVehicle(system, schedules.get(key + period) ?? none, vehicles, kwh, totals, findings);
        },
      );
    }
    for (const mode of fleet.balance === 'pooled' ? (['adjustable', 'v2g'] as const) : []) {
      const none = { station: id, mode, startKwh: 0, chargeKw: zeros(), dischargeKw: zeros() };
      const pool = plan.pools.find((entry) => entry.station === id && entry.mode === mode) ?? none;
      followPool(system, pool, pools[mode], totals, findings);
    }
    totals.netKw.forEach((kw, period) => {
      const place = { kind: 'station', element: id, period } as const;
      findings.within(place, 'the power in kW', kw, -maxKw, maxKw, fleet.chargerKw);
      findings.within(place, 'the number of chargers in use', totals.chargersInUse[period], -Infinity, chargers, 1);
    });
    return { id, ...totals };
  });
}

/** a[t] = q[t] − r[t] + r[t−1], with r[t] = (q[t] + ½ r[t−1] − ½ r[t]) · u[t] / Δt, round the day until it repeats. */
function streamArrivals(departures: Float64Array, tripPeriods: (period: number) => number): Float64Array {
  const arrivals = new Float64Array(departures.length);
  let residual = 0;
  for (let day = 0, last = -1; day < 200 && Math.abs(residual - last) > 1e-13; day++) {
    last = residual;
    departures.forEach((vehicles, period) => {
      const length = Math.min(2, tripPeriods(period));
      const next = ((vehicles + residual / 2) * length) / (1 + length / 2);
      arrivals[period] = vehicles - next + residual;
      residual = next;
    });
  }
  return arrivals;
}

function chargeAtOnce(system: System, totals: Totals, arrival: number, vehicles: number, arrivalKwh: number): void {
  const { socTarget, batteryKwh, chargeEfficiency, chargerKw } = system.case.fleet;
  const periodsNeeded = (socTarget * batteryKwh - arrivalKwh) / chargeEfficiency / chargerKw / system.periodHours;
  for (let k = 0; k < periodsNeeded; k++) {
    const period = (arrival + k) % system.periods;
    const charging = vehicles * Math.min(1, periodsNeeded - k);
    totals.chargersInUse[period] += charging;
    totals.fixedKw[period] += charging * chargerKw;
    totals.netKw[period] += charging * chargerKw;
  }
}

function addPower(totals: Totals, mode: Flexible, period: number, chargeKw: number, dischargeKw: number): void {
  totals[mode === 'v2g' ? 'v2gChargeKw' : 'adjustableKw'][period] += chargeKw;
  totals.v2gDischargeKw[period] += dischargeKw;
  totals.netKw[period] += chargeKw - dischargeKw;
}

/** Checks the power of `vehicles` chargers in one period, and gives what their batteries gain. */
function gainKwh(
  { case: { fleet }, periodHours }: System,
  check: (what: string, value: number, min: number, max: number, leastScale: number) => void,
  mode: Flexible,
  vehicles: number,
  [chargeKw, dischargeKw]: [number, number],
): number {
  const mostKw = vehicles * fleet.chargerKw;
  check('charging in kW', chargeKw, 0, Infinity, fleet.chargerKw);
  check('discharging in kW', dischargeKw, 0, mode === 'v2g' ? Infinity : 0, fleet.chargerKw);
  check('charging plus discharging in kW', chargeKw + dischargeKw, -Infinity, mostKw, fleet.chargerKw);
  return (chargeKw * fleet.chargeEfficiency - dischargeKw / fleet.dischargeEfficiency) * periodHours;
}

function followVehicle(
  system: System,
  { origin, station, mode, arrivalPeriod, chargeKw, dischargeKw }: VehicleSchedule,
  vehicles: number,
  arrivalKwh: number,
  totals: Totals,
  findings: Findings,
): void {
  const { batteryKwh, socMin, socMax, socTarget } = system.case.fleet;
  const place = { kind: 'schedule', element: `${origin}: ${station} (${mode})`, period: arrivalPeriod } as const;
  const check = findings.within.bind(findings, place);
  let kwh = arrivalKwh;
  for (let k = 0; k < system.dwellPeriods; k++) {
    const [charge, discharge] = [chargeKw[k] ?? 0, dischargeKw[k] ?? 0];
    kwh += gainKwh(system, check, mode, 1, [charge, discharge]);
    check('the SOC during the stay', kwh / batteryKwh, socMin, socMax, 1);
    addPower(totals, mode, (arrivalPeriod + k) % system.periods, vehicles * charge, vehicles * discharge);
  }
  const need = socTarget * batteryKwh - arrivalKwh;
  check('the energy gained in kWh', kwh - arrivalKwh, need, need, 1);
}

/** E[t] = E[t−1] + (η·charge − discharge/η)·Δt + arriving − departing (§3.2), over a day that ends as it began. */
function followPool(
  system: System,
  { station, mode, startKwh, chargeKw, dischargeKw }: PoolSchedule,
  arriving: { vehicles: number[]; kwh: number[] },
  totals: Totals,
  findings: Findings,
): void {
  const { periods, dwellPeriods } = system;
  const { batteryKwh, socMin, socMax, socTarget } = system.case.fleet;
  const element = `${station} (${mode} pool)`;
  const arrivedAgo = (period: number, ago: number): number =>
    arriving.vehicles[(((period - ago) % periods) + periods) % periods];
  let kwh = startKwh;
  let neededKwh = 0;
  for (let period = 0; period < periods; period++) {
    const check = findings.within.bind(findings, { kind: 'schedule', element, period });
    const leaving = arrivedAgo(period, dwellPeriods - 1);
    let staying = 0;
    for (let ago = 0; ago < dwellPeriods - 1; ago++) staying += arrivedAgo(period, ago);
    kwh += gainKwh(system, check, mode, staying + leaving, [chargeKw[period], dischargeKw[period]]);
    kwh += arriving.kwh[period] - leaving * socTarget * batteryKwh;
    check('the stored energy in kWh', kwh, staying * socMin * batteryKwh, staying * socMax * batteryKwh, batteryKwh);
    addPower(totals, mode, period, chargeKw[period], dischargeKw[period]);
    neededKwh += arriving.vehicles[period] * socTarget * batteryKwh - arriving.kwh[period];
  }
  const gainedKwh = neededKwh + kwh - startKwh;
  findings.within({ kind: 'schedule', element }, "the day's gain in kWh", gainedKwh, neededKwh, neededKwh, batteryKwh);
}
