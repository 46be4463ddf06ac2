import { printWarning } from '../errors.js';
import { MINUTES_A_DAY } from './clock.js';
import { quote, rounded } from './spelling.js';
import type { Case } from './types.js';

/* The periods of a case make a cycle that repeats. It is usually a day, but may be shorter or longer. */

type Timed = Pick<Case, 'periodMinutes' | 'profiles'>;

/** What a sweep or another study keeps of its case's cycle. */
export interface Cycle {
  /** The hours that the periods cover, for which capacities and costs are counted. Absent: 24. */
  readonly cycleHours?: number;
}

export function cycleOf({ periodMinutes, profiles }: Timed): Cycle {
  const minutes = periodMinutes * profiles.times.length;
  return minutes === MINUTES_A_DAY ? {} : { cycleHours: minutes / 60 };
}

const hoursOf = (of: Timed | Cycle): number | undefined => ('profiles' in of ? cycleOf(of) : of).cycleHours;

/** "a day", or such as "in 48 hours". */
export function perCycle(of: Timed | Cycle): string {
  const hours = hoursOf(of);
  return hours === undefined ? 'a day' : `in ${rounded(hours)} ${hours === 1 ? 'hour' : 'hours'}`;
}

export const cycleNoun = (of: Timed | Cycle): 'day' | 'cycle' => (hoursOf(of) === undefined ? 'day' : 'cycle');

const known = new WeakMap<Timed['profiles'], readonly string[]>();

/** Each period's time of day. In a cycle of over 24 hours it has the number of its day too, as in `19:00 day 2`. */
export function periodNames(study: Timed): readonly string[] {
  const { periodMinutes, profiles } = study;
  if (periodMinutes * profiles.times.length <= MINUTES_A_DAY) return profiles.times;
  const dayOf = (period: number): number => 1 + Math.floor((period * periodMinutes) / MINUTES_A_DAY);
  if (!known.has(profiles))
    known.set(
      profiles,
      profiles.times.map((time, period) => `${time} day ${dayOf(period)}`),
    );
  return known.get(profiles)!;
}

const doubted = new WeakMap<Timed['profiles'], Set<string>>();

/** The period of that name, or −1. A bare time that occurs on several days means the first, with one warning. */
export function periodNamed(study: Timed, given: string): number {
  const { profiles } = study;
  const [name, names] = [given.trim().replace(/^\d:/, '0$&'), periodNames(study)];
  if (names.includes(name)) return names.indexOf(name);
  const [first, last] = [profiles.times.indexOf(name), profiles.times.lastIndexOf(name)];
  const told = doubted.get(profiles) ?? new Set<string>();
  if (first !== last && !told.has(name))
    printWarning({
      severity: 'warning',
      message: `${name} occurs more than once in this case, and is taken for the first. Write ${quote(names[first])} or ${quote(names[last])} to choose`,
    });
  doubted.set(profiles, told.add(name));
  return first;
}

/** The cycle repeats, so the first period follows the last. */
export const nextPeriod = (periods: number, period: number): number => (period + 1 < periods ? period + 1 : 0);

/** The period so many later than this one, or earlier, round the cycle. */
export function periodAfter(periods: number, period: number, later: number): number {
  const rest = (period + later) % periods;
  return rest < 0 ? rest + periods : Math.abs(rest);
}
