import { needKwh, periodGainKwh } from '../../../fleet/charging.js';
import type { DayFlows } from '../../../traffic/day.js';
import type { Pattern } from '../../choices.js';
import type { ByOption } from '../../prices.js';
import type { System } from '../../../model/system.js';
import type { Model, Row } from '../model.js';

/** The EVs of one trip that leave for one station in one period: `factor` times a column. */
export interface Departure {
  readonly trip: number;
  readonly station: number;
  readonly period: number;
  readonly column: number;
  readonly factor: number;
  /** Where and when they are on the road, and arrive. */
  readonly passage: readonly Passage[];
}

/** The parts of a period's departures that count in the modified demand, and that arrive, in one period. */
export interface Passage {
  readonly period: number;
  assigned: number;
  arriving: number;
}

export interface Choices {
  /** The options that some prices would buy. */
  readonly possible: ByOption<Uint8Array>;
  /** By period: those that drivers may take in this model. */
  readonly open: readonly ByOption<Uint8Array>[];
}

/**
 * Demand and its transfer between stations (§2.2, §4.1), with one column for each station that a trip may go to:
 *
 *     Σ q[t, trip → station] = q°[t, trip]        Σ q° = N        q[t, trip → s′] = 0 unless λ ≥ λmin
 *
 * An option that is not open stays in the model at 0: its reduced cost says what opening it would be worth.
 */
export function addDemand(
  model: Model,
  system: System,
  vehicles: number,
  choices: Choices,
  flows: DayFlows,
): Departure[] {
  const stations = system.case.stations.length;
  const band = system.case.fleet.demandFlexibility;
  const total = band === 0 ? undefined : model.row('all trips', 0, 0, [vehicles, -1]);
  const departures: Departure[] = [];
  system.evPattern.forEach((part, period) => {
    if (part === 0 && band !== 'free') return;
    system.trips.forEach(({ share, pair, station: preferred }, trip) => {
      const name = `demand ${trip} ${period}`;
      const rows = total ? [total] : [model.row(name, 0, 0, [vehicles, -share * part])];
      if (total && band !== 'free') {
        rows.push(model.row(`least ${name}`, 0, Infinity, [vehicles, -Math.max(0, 1 - band) * share * part]));
        rows.push(model.row(`most ${name}`, -Infinity, 0, [vehicles, -(1 + band) * share * part]));
      }
      for (let station = 0, option = trip * stations; station < stations; station++, option++) {
        if (!choices.possible[option]) continue;
        if (station !== preferred && !canBeCharged(system, flows, trip, station)) continue;
        const isOpen = choices.open[period][option];
        const column = model.column(`q ${option} ${period}`, 0, isOpen ? Infinity : 0);
        for (const row of rows) row.add(column, 1);
        departures.push({
          trip,
          station,
          period,
          column,
          factor: 1,
          passage: passageOf(system, flows, pair[station], period, 2e-3),
        });
      }
    });
  });
  return departures;
}

/** The departures of a pattern that is no longer open to choice. */
export function frozenDemand(system: System, vehicles: number, pattern: Pattern, flows: DayFlows): Departure[] {
  const stations = system.case.stations.length;
  return pattern.flatMap((parts, period) =>
    [...parts].flatMap((factor, option) => {
      if (factor === 0) return [];
      const [trip, station] = [Math.floor(option / stations), option % stations];
      const passage = passageOf(system, flows, system.trips[trip].pair[station], period, 1e-13);
      return { trip, station, period, column: vehicles, factor, passage };
    }),
  );
}

/** Lets up to 2% of the vehicles of each frozen option go to another station that their trip uses, at a `price`. */
export function addLeeway(model: Model, frozen: readonly Departure[], vehicles: number, price: number): Departure[] {
  const rows = new Map<string, Row>();
  return frozen.flatMap((departure) => {
    const name = `leeway ${departure.trip} ${departure.period}`;
    if (!rows.has(name)) rows.set(name, model.row(name, 0, 0));
    return [1, -1].map((factor) => {
      const column = model.column(
        `${name} ${departure.station} ${factor}`,
        0,
        0.02 * departure.factor * vehicles,
        price,
      );
      rows.get(name)!.add(column, factor);
      return { ...departure, column, factor };
    });
  });
}

/**
 * The semi-dynamic coupling (§2) for one period's departures, at the anchor's trip times u:
 *
 *     r[t] = qmod[t]·u[t]/Δt        qmod[t] = q[t] + ½ r[t−1] − ½ r[t]        a[t] = q[t] − r[t] + r[t−1]
 *
 * The residual never quite dies out. Once it is under `tail`, the rest counts in the last period.
 */
function passageOf(system: System, flows: DayFlows, pair: number, start: number, tail: number): Passage[] {
  const passage: Passage[] = [];
  for (let k = 0, leaving = 1, before = 0; ; k++, leaving = 0) {
    const period = (start + k) % system.periods;
    const length = Math.min(2, flows.minutes[period][pair] / system.case.periodMinutes);
    const assigned = (leaving + before / 2) / (1 + length / 2);
    const residual = assigned * length;
    if (residual < tail) return [...passage, { period, assigned: assigned + residual / 2, arriving: leaving + before }];
    passage.push({ period, assigned, arriving: leaving - residual + before });
    before = residual;
  }
}

function canBeCharged(system: System, flows: DayFlows, trip: number, station: number): boolean {
  const { fleet, periodMinutes } = system.case;
  const { mode, pair } = system.trips[trip];
  if (mode === 'fixed' || fleet.balance === 'pooled') return true;
  const mostKwh = system.dwellPeriods * periodGainKwh(fleet, periodMinutes) * (1 + 1e-9);
  return flows.km.every((byPair) => needKwh(fleet, byPair[pair[station]]) <= mostKwh);
}
