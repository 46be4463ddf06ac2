import { classesOf } from '../../case/classes.js';
import { defineCase } from '../../case/define.js';
import { isRecord } from '../../case/fields.js';
import { enforceLimit } from '../../case/limits.js';
import { refuse } from '../../case/report.js';
import { quote, suggestion } from '../../case/spelling.js';
import type { Case } from '../../case/types.js';
import { varyCase } from '../../case/vary.js';
import { InputError } from '../../errors.js';
import type { Day, LongSeries } from '../../formats/dated/days.js';
import { total } from '../../lists.js';
import { isNoise, type Distribution, type Noise, type ScenarioOrigin } from '../../view/scenarios/types.js';
import { settingsAt } from '../sweep/axes.js';
import { randomStream } from './random.js';
import { checkUncertain, drawValue } from './uncertain.js';

/** Which scenarios to make of a case: its days, random draws, or draws that each take one of the days at random. */
export interface ScenarioSource {
  /** From `readDays`, or a list of your own. */
  readonly days?: LongSeries | readonly Day[];
  /** How many. */
  readonly draws?: number;
  /**
   * What is drawn: `tti`, `sop-mva` or a numeric path in `case.json`. `buses.load`, `profiles.ev` and `evTrips.share` draw a
   * factor for each bus's load, for each period's arrivals and for each trip's share.
   */
  readonly uncertain?: Readonly<Record<string, Distribution>>;
  /** A whole number. Default 1. */
  readonly seed?: number;
}

/** What a scenario replaces in its case: small, plain data, from which `scenarioCase` makes the case. */
export interface ScenarioChanges {
  readonly profiles?: Day['profiles'];
  /** The drawn settings. */
  readonly values?: Readonly<Record<string, number>>;
  /** The factors are drawn only when the case is made, as there is one for every bus. */
  readonly noise?: { readonly seed: number; readonly draw: number; readonly of: Partial<Record<Noise, Distribution>> };
}

export interface Scenario {
  readonly name: string;
  /** The weights sum to 1. */
  readonly weight: number;
  /** The name of its day, if it has one. */
  readonly day?: string;
  readonly changes: ScenarioChanges;
}

export interface ScenarioSet {
  readonly scenarios: readonly Scenario[];
  readonly origin: ScenarioOrigin;
  readonly warnings: readonly string[];
}

function checkDays({ profiles: { series, times } }: Case, days: readonly Day[]): void {
  if (!Array.isArray(days) || days.length === 0)
    throw new InputError('days: give a list of at least one day, such as `await readDays(path, study)`.');
  days.forEach((day: Day, index) => {
    if (typeof day?.name !== 'string' || !isRecord(day.profiles))
      refuse(
        { file: 'days', row: index + 1 },
        'a day must be { name, profiles }, with a list of numbers for each profile',
      );
    const { name, weight = 1, profiles, ...rest } = day;
    const fail = (column: string, message: string): never => refuse({ file: `day ${quote(name)}`, column }, message);
    for (const key of Object.keys(rest)) fail(key, `unknown key${suggestion(key, ['name', 'weight', 'profiles'])}`);
    if (!(Number.isFinite(weight) && weight > 0)) fail('weight', `must be a number above 0, not ${quote(weight)}`);
    for (const [profile, values] of Object.entries(profiles)) {
      if (!Object.hasOwn(series, profile))
        fail(profile, `the case has no such profile${suggestion(profile, Object.keys(series))}`);
      if (!Array.isArray(values) || values.length !== times.length || !values.every(Number.isFinite))
        fail(profile, `needs a list of ${times.length} numbers, one for each period`);
    }
  });
}

/** The profiles on which the capacity can depend. */
function usedProfiles(study: Case): Set<string | undefined> {
  const { buses, generators, roads, background } = study;
  return new Set([
    ...[...buses, ...generators]
      .filter(({ pMw, ...bus }) => pMw || ('qMvar' in bus && bus.qMvar))
      .map(({ profile }) => profile),
    ...classesOf(study).map(({ profile }) => profile),
    roads.traffic && roads.fuelPerEv > 0 ? 'fuel' : undefined,
    roads.traffic && background.length > 0 ? 'background' : undefined,
  ]);
}

function scenariosOfDays(study: Case, given: NonNullable<ScenarioSource['days']>): ScenarioSet {
  const { days, sources = {}, warnings = [] } = (isRecord(given) ? given : { days: given }) as LongSeries;
  checkDays(study, days);
  const replaced = [...new Set(days.flatMap(({ profiles }) => Object.keys(profiles)))];
  const [used, sum] = [usedProfiles(study), total(days.map(({ weight = 1 }) => weight))];
  const idle = replaced.filter((profile) => !used.has(profile));
  return {
    scenarios: days.map(({ name, weight = 1, profiles }) => ({
      name,
      weight: weight / sum,
      day: name,
      changes: { profiles },
    })),
    origin: {
      days: days.length,
      series: Object.fromEntries(replaced.map((name) => [name, sources[name] ?? 'as given'])),
    },
    warnings: [
      ...warnings,
      ...idle.map((name) => `The days replace the profile ${name}, but the capacity does not depend on it`),
    ],
  };
}

/** The draws are independent and of equal weight, as the interval of their quantile needs. So each takes its day at random. */
function scenariosOfDraws(
  study: Case,
  { draws, uncertain = {}, seed = 1 }: ScenarioSource,
  days?: ScenarioSet,
): ScenarioSet {
  if (!(Number.isInteger(draws) && draws! >= 1))
    throw new InputError(`The number of draws must be a whole number of 1 or more, not ${quote(draws)}.`);
  if (!Number.isSafeInteger(seed)) throw new InputError(`The seed must be a whole number, not ${quote(seed)}.`);
  if (!isRecord(uncertain) || (!days && Object.keys(uncertain).length === 0))
    throw new InputError('Say what is drawn, as in --uncertain grid.loadScale=normal:1,0.05.');
  enforceLimit('scenarios', draws!);
  const doubts = checkUncertain(study, uncertain);
  const noises = Object.entries(uncertain).filter(([name]) => isNoise(name));
  const settings = Object.entries(uncertain).filter(([name]) => !isNoise(name));
  const redrawn = new Map<string, number>();
  const scenarios = Array.from({ length: draws! }, (_, index): Scenario => {
    const draw = index + 1;
    let left = randomStream(seed, draw, 'day')();
    const day = days?.scenarios.find(({ weight }) => (left -= weight) < 0) ?? days?.scenarios.at(-1);
    const values = settings.map(([name, of]) => {
      const { value, isRedrawn } = drawValue(study, name, of, randomStream(seed, draw, name));
      if (isRedrawn) redrawn.set(name, (redrawn.get(name) ?? 0) + 1);
      return [name, value];
    });
    const changes = {
      ...day?.changes,
      ...(values.length > 0 && { values: Object.fromEntries(values) }),
      ...(noises.length > 0 && { noise: { seed, draw, of: Object.fromEntries(noises) } }),
    };
    return { name: `draw ${draw}`, weight: 1 / draws!, ...(day && { day: day.name }), changes };
  });
  const cut = [...redrawn].map(
    ([name, count]) => `${name}: ${count} of the ${draws} draws fell outside its range, and were drawn again`,
  );
  return {
    scenarios,
    origin: { ...days?.origin, draws, seed, uncertain },
    warnings: [...(days?.warnings ?? []), ...doubts, ...cut],
  };
}

/** The scenarios of a case, each as a weight and what it changes. No case is made yet, so that many take little memory. */
export function makeScenarios(study: Case, source: ScenarioSource): ScenarioSet {
  const days = source.days === undefined ? undefined : scenariosOfDays(study, source.days);
  if (source.draws !== undefined) return scenariosOfDraws(study, source, days);
  if ((source.uncertain ?? source.seed) !== undefined)
    throw new InputError('Say how many draws to make, as in --draws 200: --uncertain and --seed are for draws.');
  if (!days)
    throw new InputError('Give days of long series (--days FILE), random draws (--draws N --uncertain …), or both.');
  enforceLimit('scenarios', days.scenarios.length);
  return days;
}

/** @throws InputError if the changes do not give a valid case. */
export function scenarioCase(study: Case, { profiles, values, noise }: ScenarioChanges): Case {
  const factor = (name: Noise, ...element: (string | number)[]): number => {
    const of = noise?.of[name];
    return of ? drawValue(study, name, of, randomStream(noise.seed, noise.draw, name, ...element)).value : 1;
  };
  const series = { ...study.profiles.series, ...profiles };
  for (const name of new Set(classesOf(study).map(({ profile }) => profile)))
    series[name] = series[name].map((value, period) => value * factor('profiles.ev', name, period));
  const changed = defineCase({
    ...study,
    profiles: { ...study.profiles, series },
    buses: study.buses.map((bus) => {
      const own = factor('buses.load', bus.id);
      return { ...bus, pMw: own * bus.pMw, qMvar: own * bus.qMvar };
    }),
    evTrips: study.evTrips.map((trip, row) => ({ ...trip, share: trip.share * factor('evTrips.share', row) })),
  });
  return values ? varyCase(changed, settingsAt({}, values)) : changed;
}

/**
 * The scenarios that `scenarios` solves for the same source. `case()` makes one's ordinary case, to solve or to save.
 * @throws InputError for bad days or distributions.
 */
export function scenarioCases(study: Case, source: ScenarioSource): { name: string; weight: number; case(): Case }[] {
  return makeScenarios(study, source).scenarios.map(({ name, weight, changes }) => ({
    name,
    weight,
    case: () => scenarioCase(study, changes),
  }));
}
