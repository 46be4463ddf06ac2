import type { StudyOptions } from '../runner/options.js';
import { describeFailure } from '../runner/outcome.js';
import type { Job, Runner } from '../runner/runner.js';
import { noCapacity, type Answer, type Question, type SolvedPoint } from './answer.js';
import { describePlace, keyOf, type Place } from './axes.js';
import { isSavedFailure } from './folder.js';
import { settles, ttiAt } from './neighbours.js';

/** What a sweep, or a shard of it, has to find. */
export interface Agenda {
  readonly places: readonly Place[];
  /** The values of the other setting at which the TTI limit's thresholds are wanted. */
  readonly curves: readonly Place[];
  /** The place whose plan may settle this one. It may be the place itself. */
  readonly loosest: (place: Place) => Place;
  readonly pointQuestion: (place: Place) => Question;
  readonly thresholdQuestion: (curve: Place) => Question;
}

export interface SolvedPlaces {
  /** One for each place, before plans and bounds are carried over. */
  readonly points: SolvedPoint[];
  /** By the key of each place that was solved itself. */
  readonly answers: ReadonlyMap<string, Answer>;
  /** By the key of each curve. */
  readonly thresholds: ReadonlyMap<string, Answer>;
}

/** Reads what is saved, and solves whatever no looser plan settles. */
export async function solvePlaces(runner: Runner, agenda: Agenda, options: StudyOptions): Promise<SolvedPlaces> {
  const { places, curves, loosest } = agenda;
  const pointJob = (place: Place): Job<'solvePoint'> => jobAt('points', place, agenda.pointQuestion(place));
  const curveJob = (curve: Place): Job<'solvePoint'> => jobAt('thresholds', curve, agenda.thresholdQuestion(curve));
  const answers = await savedAnswers(runner, places, pointJob);
  const thresholds = await savedAnswers(runner, curves, curveJob);

  const isLoosest = (place: Place): boolean => keyOf(loosest(place)) === keyOf(place);
  // The looser plan wins even over an answer that is already there, or the result would depend on timing.
  const pointAt = (place: Place): SolvedPoint | undefined => {
    const looser = isLoosest(place) ? undefined : answers.get(keyOf(loosest(place)));
    if (settles(looser, place)) return { ...pointOf(place, looser), planFrom: loosest(place) };
    const own = answers.get(keyOf(place));
    return own && pointOf(place, own);
  };
  const open = new Set(places.filter((place) => !pointAt(place)));
  const report = (news: string, vehicles?: number): void => {
    const message = `${places.length - open.size} of ${places.length} points (${news})`;
    options.onProgress?.({ stage: 'sweep', message, vehicles });
  };
  report(open.size < places.length ? `read from ${options.out}` : 'starting');

  const solvePlace = async (place: Place): Promise<void> => {
    const answer = await runner.compute(pointJob(place));
    answers.set(keyOf(place), answer);
    for (const other of open) if (pointAt(other)) open.delete(other);
    const found = answer.capacity === null ? answer.status : `${answer.capacity} EVs`;
    report(`${describePlace(place)}: ${found}`, answer.capacity ?? undefined);
  };
  const refine = async (curve: Place): Promise<void> => {
    thresholds.set(keyOf(curve), await runner.compute(curveJob(curve)));
    options.onProgress?.({ stage: 'thresholds', message: `refined ${describePlace(curve)}`.trim() });
  };
  const unrefined = new Set(curves.filter((curve) => !thresholds.has(keyOf(curve))));
  const tightestFirst = [...open].sort((a, b) => ttiAt(a) - ttiAt(b) || 0);
  // The loosest roads come first, as they may settle others. Thresholds take longest, so they come next.
  // Of the rest, the tightest are the least likely to be settled.
  await runner.forEach(
    [...tightestFirst.filter(isLoosest), ...unrefined, ...tightestFirst.filter((place) => !isLoosest(place))],
    (place) => (unrefined.has(place) ? refine(place) : solvePlace(place)),
    (place) => unrefined.has(place) || open.has(place),
  );
  return { points: places.map((place) => pointAt(place)!), answers, thresholds };
}

function jobAt(part: string, place: Place, question: Question): Job<'solvePoint'> {
  const entry = { part, key: keyOf(place), settings: place };
  return { task: 'solvePoint', question, name: describePlace(place), entry, onFailure: failedAnswer };
}

const failedAnswer = (error: unknown): Answer => noCapacity('failed', describeFailure(error));

async function savedAnswers(
  runner: Runner,
  places: readonly Place[],
  jobOf: (place: Place) => Job<'solvePoint'>,
): Promise<Map<string, Answer>> {
  const answers = new Map<string, Answer>();
  for (const place of places) {
    const answer = await runner.saved(jobOf(place));
    if (answer && !isSavedFailure(answer)) answers.set(keyOf(place), answer);
  }
  return answers;
}

function pointOf(settings: Place, answer: Answer): SolvedPoint {
  const point = { settings, ...answer };
  for (const key of ['peakTti', 'highestTti', 'warnings'] as const) delete point[key];
  return point;
}
