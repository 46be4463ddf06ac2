import { MODES, type Mode } from '../../../case/types.js';
import { needKwh, periodGainKwh } from '../../../fleet/charging.js';
import type { DayFlows } from '../../../traffic/day.js';
import type { System } from '../../../model/system.js';
import { table, type Model } from '../model.js';
import type { Departure } from './demand.js';

/**
 * The EVs of one mode that arrive at one station. Their needs differ with the trip, so each vehicle is split between
 * the two nearest of a few levels of need; the same mix of those levels' schedules then meets its own need.
 */
export interface Arrivals {
  readonly station: number;
  readonly mode: Mode;
  readonly levelsKwh: readonly number[];
  /** Columns, by period and level. */
  readonly vehicles: readonly (readonly number[])[];
}

/** Arrivals by need, with SOC at the station = SOC at the origin − SOC per km · km (§3.1). */
export function addArrivals(
  model: Model,
  system: System,
  departures: readonly Departure[],
  flows: DayFlows,
): Arrivals[] {
  const { fleet, stations } = system.case;
  return stations.flatMap((_, station) => {
    const here = departures.filter((departure) => departure.station === station);
    return MODES.flatMap((mode) => {
      const group = here.filter(({ trip }) => system.trips[trip].mode === mode);
      if (group.length === 0) return [];
      const need = (trip: number, period: number): number =>
        needKwh(fleet, flows.km[period][system.trips[trip].pair[station]]);
      const needs = group.flatMap(({ trip, passage }) => passage.map(({ period }) => need(trip, period)));
      const levelsKwh = levelsOf(system, mode, needs);
      const name = (period: number, level: number): string => `arrivals ${station} ${mode} ${period} ${level}`;
      const vehicles = table(system.periods, levelsKwh.length, (period, level) => model.column(name(period, level)));
      const rows = table(system.periods, levelsKwh.length, (period, level) =>
        model.row(name(period, level), 0, 0, [vehicles[period][level], -1]),
      );
      for (const { trip, column, factor, passage } of group) {
        for (const { period, arriving } of passage) {
          for (const { level, weight } of splitNeed(levelsKwh, need(trip, period))) {
            rows[period][level].add(column, factor * arriving * weight);
          }
        }
      }
      return { station, mode, levelsKwh, vehicles };
    });
  });
}

/** The levels whose weighted mean is this need. */
export function splitNeed(levelsKwh: readonly number[], kwh: number): { level: number; weight: number }[] {
  const above = levelsKwh.findIndex((level) => level >= kwh);
  if (above <= 0) return [{ level: above < 0 ? levelsKwh.length - 1 : 0, weight: 1 }];
  const weight = (kwh - levelsKwh[above - 1]) / (levelsKwh[above] - levelsKwh[above - 1]);
  return [
    { level: above - 1, weight: 1 - weight },
    { level: above, weight },
  ];
}

/** What a charger can do is linear in the need between two multiples of a period's energy, so those are the levels. */
function levelsOf({ case: study, dwellPeriods }: System, mode: Mode, needs: readonly number[]): number[] {
  const gainKwh = periodGainKwh(study.fleet, study.periodMinutes);
  const isPooled = mode !== 'fixed' && study.fleet.balance === 'pooled';
  const reachKwh = mode === 'fixed' || isPooled ? Infinity : dwellPeriods * gainKwh;
  const least = needs.reduce((a, b) => Math.min(a, b), reachKwh);
  const most = Math.min(
    reachKwh,
    needs.reduce((a, b) => Math.max(a, b)),
  );
  const levels = [least];
  for (let k = Math.floor(least / gainKwh + 1e-7) + 1; !isPooled && k < most / gainKwh - 1e-7; k++)
    levels.push(k * gainKwh);
  return most > least + 1e-7 ? [...levels, most] : levels;
}
