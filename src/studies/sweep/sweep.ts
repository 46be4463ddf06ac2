import { availableParallelism } from 'node:os';
import { pathsOf } from '../../case/assumptions.js';
import { cycleOf } from '../../case/cycle.js';
import { isOnRoads } from '../../result/describe.js';
import { checkSolveOptions, settingsIn } from '../../solve/options.js';
import type { SolveOptions } from '../../solve/solve.js';
import type { Case, Settings } from '../../case/types.js';
import { varyCase } from '../../case/vary.js';
import { warningsOf } from '../../case/warnings.js';
import { poolingCaveat } from '../../view/caveats.js';
import { InputError } from '../../errors.js';
import { collectConstraints } from '../../model/constraints.js';
import { buildSystem } from '../../model/system.js';
import type { Constraint } from '../../result/types.js';
import { isTti, pathOf } from '../../view/sweep-limits.js';
import { CERTIFY } from '../../solve/tuning.js';
import { withSaved } from '../../io/output-folder.js';
import type { Answer, SolvedPoint, SolvedSweep } from './answer.js';
import { axesFrom, describePlace, keyOf, placesOf, settingsAt, type Place, type SweepAxes } from './axes.js';
import { carryBoundsOver, carryPlansOver, loosestRoads, settles, ttiAt } from './neighbours.js';
import { SweepStore } from './store.js';
import { runOnThreads, type Job } from './threads.js';

/** What `sweep` takes. The options of `solve` apply to every point. */
export interface SweepOptions extends Omit<SolveOptions, 'start' | 'upperBound'> {
  /** One or two settings, such as `{ tti: [1.1, 1.2], 'sop-mva': { from: 0, to: 6, step: 2 } }`. */
  readonly vary: SweepAxes;
  /** A folder for each point as it is solved, and for the table and the report. A later sweep resumes from it. */
  readonly out?: string;
  /** Takes only every `count`th point, from the `index`th (counted from 1). A last sweep with no shard merges them. */
  readonly shard?: { readonly index: number; readonly count: number };
  /** Threads. The default is one for each core, up to 8. The results do not depend on it. */
  readonly workers?: number;
  /** True also bounds each point from above, which takes longer. `certify` always does. */
  readonly upperBound?: boolean;
  /** False skips the thresholds and the capacity without traffic, which a sweep over the TTI limit also finds. */
  readonly thresholds?: boolean;
}

const MOST_DEFAULT_WORKERS = 8;

/**
 * The hosting capacity over one or two settings, solved on worker threads. A point with no capacity is a row with
 * its reason. Along a setting that only loosens the problem, such as `tti` or `sop-mva`, the capacity never falls.
 * @throws InputError for bad options, if no point is a valid case, or (before any solve) if a file is in the way.
 */
export async function sweep(study: Case, options: SweepOptions): Promise<SolvedSweep> {
  const { vary, out, shard, workers, thresholds = true, onProgress, signal, ...solving } = options ?? {};
  const { method = 'fast', leastCost, timeLimitSeconds } = solving;
  const certify = solving.certify === false ? undefined : solving.certify;
  const upperBound = certify !== undefined || (solving.upperBound ?? false);
  const settings = settingsIn(solving);
  checkSolveOptions(solving);
  checkOptions(options ?? {});
  const axes = axesFrom(vary, settings);
  const everyPlace = placesOf(axes);
  const validCase = firstValid(study, settings, everyPlace);
  const constraints = constraintsAsData(study, solving);
  const nested = solving.nested && { ...solving.nested, constraints: undefined };
  const shared = { method, nested, constraints, certify, upperBound, leastCost, timeLimitSeconds };
  const isInShard = (_: Place, k: number): boolean => !shard || k % shard.count === shard.index - 1;
  const places = everyPlace.filter(isInShard);
  const others = axes.filter(({ name }) => !isTti(name));
  const hasThresholds = thresholds && others.length < axes.length && validCase.roads.traffic;
  const curves = hasThresholds ? placesOf(others).filter(isInShard) : [];
  const store = out === undefined ? undefined : new SweepStore(out, { study, options: { ...settings, ...shared } });
  await store?.check();

  const answers = new Map<string, Answer | undefined>();
  for (const place of places) answers.set(keyOf(place), await store?.load(place));
  const refined = new Map<Place, Answer | undefined>();
  for (const curve of curves) refined.set(curve, await store?.load(curve, 'thresholds'));
  const loosest = new Map(places.map((place) => [place, method === 'fast' ? loosestRoads(axes, place) : place]));
  const isLoosest = (place: Place): boolean => keyOf(loosest.get(place)!) === keyOf(place);
  // The looser plan wins even over an answer that is already there, or the result would depend on timing.
  const pointAt = (place: Place): SolvedPoint | undefined => {
    const looser = isLoosest(place) ? undefined : answers.get(keyOf(loosest.get(place)!));
    if (settles(looser, place)) return { ...pointOf(place, looser), planFrom: loosest.get(place) };
    const own = answers.get(keyOf(place));
    return own && pointOf(place, own);
  };

  let open = places.filter((place) => !pointAt(place));
  const report = (news: string, vehicles?: number): void => {
    const message = `${places.length - open.length} of ${places.length} points (${news})`;
    onProgress?.({ stage: 'sweep', message, vehicles });
  };
  report(open.length < places.length ? `read from ${out}` : 'starting');
  // The loosest roads come first, as they may settle others; then the tightest, which they are least likely to settle.
  const queue = open.toSorted((a, b) => Number(isLoosest(b)) - Number(isLoosest(a)) || ttiAt(a) - ttiAt(b) || 0);
  const jobAt = (place: Place): Job => ({
    question: { study, options: { ...settingsAt(settings, place), ...shared } },
    settle: async (answer) => {
      // A failure is not saved, so that the next run tries again.
      if (answer.status !== 'failed') await store?.save(place, answer);
      answers.set(keyOf(place), answer);
      open = open.filter((other) => !pointAt(other));
      const found = answer.capacity === null ? answer.status : `${answer.capacity} EVs`;
      report(`${describePlace(place)}: ${found}`, answer.capacity ?? undefined);
      return isWorkLeft();
    },
  });
  const quick = { constraints, timeLimitSeconds, upperBound: false, leastCost: false };
  const refinementOf = (curve: Place): Job => ({
    question: { study, options: { ...settingsAt(settings, curve), ...quick }, thresholds: true },
    settle: async (answer) => {
      if (answer.status !== 'failed') await store?.save(curve, answer, 'thresholds');
      refined.set(curve, answer);
      onProgress?.({ stage: 'thresholds', message: `refined ${describePlace(curve)}`.trim() });
      return isWorkLeft();
    },
  });
  const unrefined = curves.filter((curve) => !refined.get(curve));
  const isWorkLeft = (): boolean => open.length > 0 || curves.some((curve) => !refined.get(curve));
  const nextJob = (): Job | undefined => {
    while (queue.length > 0 && pointAt(queue[0])) queue.shift();
    // A refinement is the longest job, so it starts early.
    if (unrefined.length > 0 && !(queue.length > 0 && isLoosest(queue[0]))) return refinementOf(unrefined.shift()!);
    return queue.length > 0 ? jobAt(queue.shift()!) : undefined;
  };
  const threads = workers ?? Math.min(availableParallelism(), MOST_DEFAULT_WORKERS);
  await runOnThreads(Math.min(threads, open.length + unrefined.length), nextJob, signal);

  const planned = carryPlansOver(axes, places.map(pointAt) as SolvedPoint[]);
  const points = carryBoundsOver(axes, planned, typeof certify === 'number' ? certify : CERTIFY.gap);
  const isWhole = places.length === everyPlace.length;
  if (isWhole && points.every(({ status }) => status === 'invalid')) throw new InputError(points[0].reason!);
  const found = [...refined].flatMap(([curve, answer]) => {
    const { thresholds: own, highestTti, binding } = answer!;
    if (!own) return [];
    const allowance = curve['roads.ttiAllowance'] ?? validCase.roads.ttiAllowance;
    const otherRoadLimits = binding.some((limit) => isOnRoads(limit) && limit.limit !== 'ttiMax');
    return {
      settings: curve,
      ...own,
      ...(allowance !== undefined && { allowance, highestTti }),
      ...(otherRoadLimits && { otherRoadLimits }),
    };
  });
  const failures = [...refined.values()].flatMap((answer) =>
    answer!.status === 'failed' ? `A threshold is missing. ${answer!.reason}` : [],
  );
  const warned = points.flatMap(({ settings: place, planFrom = place }) =>
    (answers.get(keyOf(planFrom))?.warnings ?? []).map((text) => `At ${describePlace(place)}: ${text}`),
  );
  const ofPoints =
    warned.length > 3 ? [...warned.slice(0, 2), `Likewise at ${warned.length - 2} more points.`] : warned;
  const warnings = [...poolingCaveat(validCase), ...warningsOf(study), ...new Set(failures), ...ofPoints];
  const isVaried = (path: string): boolean => axes.some(({ name }) => `${pathOf(name)}.`.startsWith(`${path}.`));
  const assumptions = validCase.assumptions?.filter((each) => !pathsOf(each).some(isVaried));
  const result = {
    caseName: study.name,
    description: study.description,
    ...cycleOf(validCase),
    ...(assumptions && { assumptions }),
    settings,
    ...(constraints && { constraints }),
    axes,
    points,
    ...(hasThresholds && { thresholds: found }),
    warnings,
  };
  return store ? withSaved(result, () => store.finish(isWhole ? result : undefined)) : result;
}

/** A function cannot go to a thread, so it runs once, on the case as it is given. */
function constraintsAsData(study: Case, { constraints, nested }: SolveOptions): Constraint[] | undefined {
  const given = [constraints, nested?.constraints].filter((each) => each !== undefined);
  const data = given.flatMap((each) => collectConstraints(buildSystem(study), each));
  return data.length > 0 ? data : undefined;
}

function pointOf(settings: Place, answer: Answer): SolvedPoint {
  const point = { settings, ...answer };
  for (const key of ['peakTti', 'highestTti', 'warnings'] as const) delete point[key];
  return point;
}

function checkOptions({ shard, workers }: SweepOptions): void {
  const isCount = (value: number): boolean => Number.isInteger(value) && value >= 1;
  if (workers !== undefined && !isCount(workers)) {
    throw new InputError(`The number of workers must be a whole number of 1 or more, not ${workers}.`);
  }
  if (shard !== undefined && !(isCount(shard?.index) && isCount(shard.count) && shard.index <= shard.count)) {
    throw new InputError(`A shard is an index from 1 to the count, such as 1/4, not ${shard?.index}/${shard?.count}.`);
  }
}

/** A value out of range is only a row, but a mistake that spoils every point, such as a misspelt name, is an error. */
function firstValid(study: Case, settings: Settings, places: readonly Place[]): Case {
  let firstError: unknown;
  for (const place of places) {
    try {
      return varyCase(study, settingsAt(settings, place));
    } catch (error) {
      firstError ??= error;
    }
  }
  throw firstError;
}
