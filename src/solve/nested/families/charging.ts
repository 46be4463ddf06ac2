import { periodGainKwh } from '../../../fleet/charging.js';
import type { System } from '../../../model/system.js';
import { table, THOUSAND, type Model, type Row, type Term } from '../model.js';
import type { Arrivals } from './arrivals.js';

/** By station and period. */
export interface Stations {
  /** Columns of the net draw. */
  readonly mw: readonly (readonly number[])[];
  /** The rows that add the draw up. */
  readonly draws: readonly (readonly Row[])[];
  readonly chargers: readonly (readonly (Row | undefined)[])[];
}

/** The columns of one period's power. Only V2G discharges. */
export interface Power {
  readonly charge: number;
  readonly discharge?: number;
}

export interface Pool {
  readonly arrivals: Arrivals;
  readonly power: readonly Power[];
  readonly energy: readonly number[];
}

export interface Stays {
  readonly arrivals: Arrivals;
  /** By period of arrival, level of need and period of the stay. */
  readonly power: readonly (readonly (readonly Power[])[])[];
}

/** Each station's draw, within `max_kw` either way, and the number of its chargers. */
export function addStations(model: Model, { case: { stations }, periods }: System): Stations {
  const mw = table(stations.length, periods, (index, period) => {
    const most = (stations[index].maxKw ?? Infinity) / THOUSAND;
    const column = model.column(`station ${index} ${period}`, -most, most);
    if (most < Infinity)
      for (const side of [1, -1])
        model.tag(
          column,
          { kind: 'station', element: stations[index].id, limit: 'max_kw', bound: stations[index].maxKw!, period },
          side / THOUSAND,
        );
    return column;
  });
  const draws = table(stations.length, periods, (index, period) =>
    model.row(`draw ${index} ${period}`, 0, 0, [mw[index][period], -1]),
  );
  const chargers = table(stations.length, periods, (index, period) => {
    const count = stations[index].chargers;
    if (count === undefined) return undefined;
    const row = model.row(`chargers ${index} ${period}`, -Infinity, count / THOUSAND);
    model.tag(
      row,
      { kind: 'station', element: stations[index].id, limit: 'chargers', bound: count, period },
      1 / THOUSAND,
    );
    return row;
  });
  return { mw, draws, chargers };
}

/** Mode e1 (§3.2): P = Pmax · Y, where Y counts the vehicles that are not yet full. */
export function addFixedCharging(system: System, stations: Stations, { station, levelsKwh, vehicles }: Arrivals): void {
  const { fleet, periodMinutes } = system.case;
  vehicles.forEach((byLevel, arrival) =>
    byLevel.forEach((column, level) => {
      const length = levelsKwh[level] / periodGainKwh(fleet, periodMinutes);
      for (let k = 0; k < length; k++) {
        const [period, part] = [(arrival + k) % system.periods, Math.min(1, length - k)];
        stations.draws[station][period].add(column, part * fleet.chargerKw);
        stations.chargers[station][period]?.add(column, part);
      }
    }),
  );
}

/**
 * Modes e2 and e3 with the paper's one account for a station (§3.2), within the SOC limits of those who stay on:
 *
 *     E[t] = E[t−1] + (η·charge − discharge/η)·Δt + E(arriving) − E(departing)
 */
export function addPooledBalance(model: Model, system: System, stations: Stations, arrivals: Arrivals): Pool {
  const { periods, dwellPeriods } = system;
  const { batteryKwh, socMin, socMax, socTarget, chargerKw } = system.case.fleet;
  const name = (what: string, period: number): string => `${what} ${arrivals.station} ${arrivals.mode} ${period}`;
  const arrived = (period: number, ago: number, coefficient: number): Term[] =>
    arrivals.vehicles[(((period - ago) % periods) + periods) % periods].map((column) => [column, coefficient]);
  const energy = arrivals.vehicles.map((_, period) => model.column(name('energy', period)));
  const power = arrivals.vehicles.map((byLevel, period) => {
    const staying = model.column(name('staying', period));
    const earlier = Array.from({ length: dwellPeriods - 1 }, (_, ago) => arrived(period, ago, 1));
    model.row(name('staying', period), 0, 0, [staying, -1], ...earlier.flat());
    const present: Term[] = [[staying, 1], ...arrived(period, dwellPeriods - 1, 1)];
    const own = addPower(model, stations, arrivals, { name: name('pool', period), period, present, chargerKw });
    model.row(
      name('energy balance', period),
      0,
      0,
      [energy[period], -1],
      [energy[(period + periods - 1) % periods], 1],
      ...gained(system, own),
      ...byLevel.map((column, level): Term => [column, socTarget * batteryKwh - arrivals.levelsKwh[level]]),
      ...arrived(period, dwellPeriods - 1, -socTarget * batteryKwh),
    );
    model.row(name('least energy', period), 0, Infinity, [energy[period], 1], [staying, -socMin * batteryKwh]);
    model.row(name('most energy', period), -Infinity, 0, [energy[period], 1], [staying, -socMax * batteryKwh]);
    return own;
  });
  return { arrivals, power, energy };
}

/** Modes e2 and e3 with the same balance for each group that arrives together with one need. */
export function addVehicleBalance(model: Model, system: System, stations: Stations, arrivals: Arrivals): Stays {
  const { periods, dwellPeriods, periodHours } = system;
  const { fleet, periodMinutes } = system.case;
  const { batteryKwh, socMin, socMax, socTarget, chargerKw } = fleet;
  const gainKwh = periodGainKwh(fleet, periodMinutes);
  const drainKwh = arrivals.mode === 'v2g' ? (chargerKw * periodHours) / fleet.dischargeEfficiency : 0;
  const power = table(periods, arrivals.levelsKwh.length, (arrival, level) => {
    const name = `stay ${arrivals.station} ${arrivals.mode} ${arrival} ${level}`;
    const [count, need] = [arrivals.vehicles[arrival][level], arrivals.levelsKwh[level]];
    const [leastKwh, mostKwh] = [socMin, socMax].map((soc) => (soc - socTarget) * batteryKwh + need);
    const soFar: Term[] = [];
    return Array.from({ length: dwellPeriods }, (_, k) => {
      const period = (arrival + k) % periods;
      const own = addPower(model, stations, arrivals, {
        name: `${name} ${k}`,
        period,
        present: [[count, 1]],
        chargerKw,
      });
      soFar.push(...gained(system, own));
      const left = dwellPeriods - 1 - k;
      if (left === 0) model.row(`need of ${name}`, 0, 0, ...soFar, [count, -need]);
      // An SOC limit needs a row only where a vehicle could pass it and still leave at its target.
      if (Math.min((k + 1) * gainKwh, need + left * drainKwh) > mostKwh + 1e-9) {
        model.row(`most energy of ${name} ${k}`, -Infinity, 0, ...soFar, [count, -mostKwh]);
      }
      if (Math.max(-(k + 1) * drainKwh, need - left * gainKwh) < leastKwh - 1e-9) {
        model.row(`least energy of ${name} ${k}`, 0, Infinity, ...soFar, [count, -leastKwh]);
      }
      return own;
    });
  });
  return { arrivals, power };
}

/** charge + discharge ≤ Pmax · vehicles present. */
function addPower(
  model: Model,
  stations: Stations,
  { station, mode }: Arrivals,
  { name, period, present, chargerKw }: { name: string; period: number; present: Term[]; chargerKw: number },
): Power {
  const charge = model.column(`charge ${name}`);
  const discharge = mode === 'v2g' ? model.column(`discharge ${name}`) : undefined;
  const rating = model.row(`power of ${name}`, -Infinity, 0, [charge, 1]);
  stations.draws[station][period].add(charge, 1);
  if (discharge !== undefined) {
    rating.add(discharge, 1);
    stations.draws[station][period].add(discharge, -1);
  }
  for (const [column] of present) {
    rating.add(column, -chargerKw);
    stations.chargers[station][period]?.add(column, 1);
  }
  return { charge, discharge };
}

function gained({ case: { fleet }, periodHours }: System, { charge, discharge }: Power): Term[] {
  const terms: Term[] = [[charge, fleet.chargeEfficiency * periodHours]];
  return discharge === undefined ? terms : [...terms, [discharge, -periodHours / fleet.dischargeEfficiency]];
}
