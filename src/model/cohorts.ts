import { classesOf } from '../case/classes.js';
import { nextPeriod } from '../case/cycle.js';
import { MODES, type Case, type Fleet, type Mode } from '../case/types.js';
import { dwellPeriods, periodGainKwh } from '../fleet/charging.js';

/** The vehicles of one class and mode at one station. Whatever a solver knows of their charging, it reads here. */
export interface Cohort {
  readonly index: number;
  readonly station: number;
  readonly mode: Mode;
  readonly class?: string;
  /** Its station, class and mode, for the names of variables and rows. */
  readonly at: readonly string[];
  /** The class's values, with the lower of its own charger power and the station's. */
  readonly fleet: Fleet;
  /** How it charges: at once, from its station's pool, or by a schedule of its own. */
  readonly charging: 'fixed' | 'pooled' | 'scheduled';
  /** The periods for which `adjustable` and `v2g` vehicles stay. */
  readonly stay: number;
  /** What a battery gains in a period at full power. */
  readonly gainKwh: number;
  /** The largest need that it can meet. In a pool, other vehicles can make up for a short stay. */
  readonly mostKwh: number;
}

export function cohortsOf(study: Case): Cohort[] {
  const { stations, periodMinutes } = study;
  const cohorts = classesOf(study).flatMap(({ id: name, fleet: own }) =>
    stations.flatMap(({ id, chargerKw = Infinity }, station) =>
      MODES.map((mode): Omit<Cohort, 'index'> => {
        const fleet = { ...own, chargerKw: Math.min(own.chargerKw, chargerKw) };
        const charging = mode === 'fixed' ? mode : fleet.balance === 'pooled' ? 'pooled' : 'scheduled';
        const [stay, gainKwh] = [dwellPeriods(fleet, periodMinutes), periodGainKwh(fleet, periodMinutes)];
        const mostKwh = charging === 'scheduled' ? stay * gainKwh * (1 + 1e-9) : Infinity;
        const at = name === undefined ? [id, mode] : [id, name, mode];
        return { station, mode, class: name, at, fleet, charging, stay, gainKwh, mostKwh };
      }),
    ),
  );
  return cohorts.map((cohort, index) => ({ ...cohort, index }));
}

/** For how many periods from its arrival a vehicle holds a charger. A `fixed` one is full part-way through the last. */
export function pluggedPeriods({ charging, stay, gainKwh }: Cohort, needKwh: number): number {
  return charging === 'fixed' ? needKwh / gainKwh : stay;
}

/**
 * Visits each period in which a vehicle holds a charger, with the part of the period for which it does. A `fixed` vehicle
 * draws full power all that time: P = Pmax·Y (§3.2).
 */
export function forEachPluggedPeriod(
  periods: number,
  cohort: Cohort,
  arrival: number,
  needKwh: number,
  visit: (period: number, part: number, fixedKw: number) => void,
): void {
  const kw = cohort.charging === 'fixed' ? cohort.fleet.chargerKw : 0;
  for (let left = pluggedPeriods(cohort, needKwh), t = arrival; left > 0; left--, t = nextPeriod(periods, t)) {
    const part = Math.min(1, left);
    visit(t, part, part * kw);
  }
}

/** The need of a vehicle that arrives at `socMin`. */
export const largestNeedKwh = ({ fleet }: Cohort): number => (fleet.socTarget - fleet.socMin) * fleet.batteryKwh;
