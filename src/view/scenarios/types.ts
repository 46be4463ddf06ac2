import type { CapacityOutcome, StudyOfCase } from '../study-types.js';

/** A normal distribution by its mean and standard deviation, or a uniform one by its ends. */
export type Distribution =
  | { readonly normal: readonly [mean: number, sd: number] }
  | { readonly uniform: readonly [lowest: number, highest: number] };

/** The names under which a factor is drawn for each element of a table. */
export const NOISES = {
  'buses.load': "each bus's load",
  'profiles.ev': "each period's arrivals",
  'evTrips.share': "each trip's share",
} as const;
export type Noise = keyof typeof NOISES;

export const isNoise = (name: string): name is Noise => Object.hasOwn(NOISES, name);

/** How the scenarios of a study were made. */
export interface ScenarioOrigin {
  /** The number of days that were given. */
  readonly days?: number;
  /** For each profile that they replace, where its values come from. */
  readonly series?: Readonly<Record<string, string>>;
  readonly draws?: number;
  readonly seed?: number;
  readonly uncertain?: Readonly<Record<string, Distribution>>;
}

/** One scenario of a `ScenarioStudy`. */
export interface ScenarioOutcome extends CapacityOutcome {
  /** Its day's name, or such as `draw 17`. */
  readonly name: string;
  /** The weights sum to 1. */
  readonly weight: number;
  /** The name of its day, if it has one. */
  readonly day?: string;
  /** The settings that were drawn for it. */
  readonly values?: Readonly<Record<string, number>>;
  /** Whether it counts towards the study's capacity: it has a plan verified at exactly that many EVs, or that is 0. */
  readonly hosts: boolean;
}

/** What `scenarios` returns: plain, JSON-safe data. */
export interface ScenarioStudy extends StudyOfCase, ScenarioOrigin {
  readonly confidence: number;
  /** The most EVs that scenarios of that much weight all host. Null for a shard, and if too few scenarios could be solved. */
  readonly capacity: number | null;
  /** Only for draws: where the capacity of endless draws lies, with a chance of at least 95%. Null for too few draws. */
  readonly interval?: readonly [low: number, high: number] | null;
  /** The fewest draws that give an interval, if these are too few. */
  readonly drawsNeeded?: number;
  readonly scenarios: readonly ScenarioOutcome[];
}
