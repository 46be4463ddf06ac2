import { cycleOf } from '../../case/cycle.js';
import { isOnRoads } from '../../result/describe.js';
import { checkSolveOptions, settingsIn } from '../../solve/options.js';
import type { SolveOptions } from '../../solve/solve.js';
import type { Case, Settings } from '../../case/types.js';
import { varyCase } from '../../case/vary.js';
import { warningsOf } from '../../case/warnings.js';
import { poolingCaveat } from '../../view/caveats.js';
import { InputError } from '../../errors.js';
import type { Constraint } from '../../result/types.js';
import { isTti } from '../../view/sweep-limits.js';
import { CERTIFY } from '../../solve/tuning.js';
import { assumptionsBeside, constraintsAsData } from '../runner/common.js';
import { inShard, type StudyOptions } from '../runner/options.js';
import { runStudy, type Runner } from '../runner/runner.js';
import type { SolvedSweep } from './answer.js';
import { axesFrom, describePlace, keyOf, placesOf, settingsAt, type Axis, type Place, type SweepAxes } from './axes.js';
import { sweepLayout, sweepSummary } from './folder.js';
import { carryBoundsOver, carryPlansOver, loosestRoads } from './neighbours.js';
import { solvePlaces, type Agenda, type SolvedPlaces } from './solve-places.js';

/** What `sweep` takes. The options of `solve` apply to every point. */
export interface SweepOptions extends Omit<SolveOptions, 'start' | 'upperBound'>, StudyOptions {
  /** One or two settings, such as `{ tti: [1.1, 1.2], 'sop-mva': { from: 0, to: 6, step: 2 } }`. */
  readonly vary: SweepAxes;
  /** True also bounds each point from above, which takes longer. `certify` always does. */
  readonly upperBound?: boolean;
  /** False skips the thresholds and the capacity without traffic, which a sweep over the TTI limit also finds. */
  readonly thresholds?: boolean;
}

/**
 * The hosting capacity over one or two settings, solved on worker threads. A point with no capacity is a row with
 * its reason. Along a setting that only loosens the problem, such as `tti` or `sop-mva`, the capacity never falls.
 * @throws InputError for bad options, if no point is a valid case, or (before any solve) if a file is in the way.
 */
export async function sweep(study: Case, options: SweepOptions): Promise<SolvedSweep> {
  const { vary, out, shard, workers, thresholds = true, onProgress, signal, ...solving } = options ?? {};
  checkSolveOptions(solving);
  const settings = settingsIn(solving);
  const axes = axesFrom(vary, settings);
  const validCase = firstValid(study, settings, placesOf(axes));
  const shared = sharedOptions(study, solving);
  const quick = { ...shared, method: 'fast', nested: undefined, certify: undefined, upperBound: false } as const;
  const others = axes.filter(({ name }) => !isTti(name));
  const hasThresholds = thresholds && others.length < axes.length && validCase.roads.traffic;
  const run = async (runner: Runner): Promise<SolvedSweep> => {
    const agenda: Agenda = {
      places: inShard(placesOf(axes), shard),
      curves: hasThresholds ? inShard(placesOf(others), shard) : [],
      loosest: (place) => (shared.method === 'fast' ? loosestRoads(axes, place) : place),
      pointQuestion: (place) => ({ study, options: settingsAt(shared, place) }),
      thresholdQuestion: (curve) => ({
        study,
        options: { ...settingsAt(quick, curve), leastCost: false },
        thresholds: true,
      }),
    };
    const solved = await solvePlaces(runner, agenda, options);
    return sweepOf({ study, validCase, shared, axes, curves: hasThresholds ? agenda.curves : undefined }, solved);
  };
  const layout = sweepLayout({ study, options: shared });
  return runStudy({ layout, run, summary: sweepSummary }, { out, shard, workers, onProgress, signal });
}

/** What a sweep was asked. */
interface Asked {
  readonly study: Case;
  /** The case at the first place where it is valid. */
  readonly validCase: Case;
  readonly shared: ReturnType<typeof sharedOptions>;
  readonly axes: Axis[];
  /** Absent if no thresholds are wanted. */
  readonly curves?: readonly Place[];
}

function sweepOf({ study, validCase, shared, axes, curves }: Asked, solved: SolvedPlaces): SolvedSweep {
  const { certify, constraints } = shared;
  const planned = carryPlansOver(axes, solved.points);
  const points = carryBoundsOver(axes, planned, typeof certify === 'number' ? certify : CERTIFY.gap);
  const isWhole = points.length === placesOf(axes).length;
  if (isWhole && points.every(({ status }) => status === 'invalid')) throw new InputError(points[0].reason!);
  const refined = (curves ?? []).map((curve) => ({ curve, ...solved.thresholds.get(keyOf(curve))! }));
  const thresholds = refined.flatMap(({ curve, thresholds: own, highestTti, binding }) => {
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
  const failures = refined.flatMap(({ status, reason }) =>
    status === 'failed' ? `A threshold is missing. ${reason}` : [],
  );
  const warned = points.flatMap(({ settings: place, planFrom = place }) =>
    (solved.answers.get(keyOf(planFrom))?.warnings ?? []).map((text) => `At ${describePlace(place)}: ${text}`),
  );
  const ofPoints =
    warned.length > 3 ? [...warned.slice(0, 2), `Likewise at ${warned.length - 2} more points.`] : warned;
  const warnings = [...poolingCaveat(validCase), ...warningsOf(study), ...new Set(failures), ...ofPoints];
  const assumptions = assumptionsBeside(
    validCase,
    axes.map(({ name }) => name),
  );
  return {
    caseName: study.name,
    description: study.description,
    ...cycleOf(validCase),
    ...(assumptions && { assumptions }),
    settings: settingsIn(shared),
    ...(constraints && { constraints }),
    axes,
    points,
    ...(curves && { thresholds }),
    warnings,
  };
}

/** Every option goes to every point. Defaults are written out, so that stating one does not make a saved sweep start again. */
function sharedOptions(study: Case, solving: SolveOptions): SolveOptions & { constraints?: Constraint[] } {
  const { method = 'fast', nested, certify, upperBound = false } = solving;
  return {
    ...solving,
    method,
    nested: nested && { ...nested, constraints: undefined },
    constraints: constraintsAsData('A sweep', study, solving),
    certify: certify || undefined,
    upperBound: Boolean(certify) || upperBound,
  };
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
