import type { Case, Settings } from '../../case/types.js';
import { InfeasibleError, InputError } from '../../errors.js';
import { MOST_VEHICLES } from '../../model/demand.js';
import type { System } from '../../model/system.js';
import type { Constraint } from '../../result/types.js';
import { candidatePaths } from '../../traffic/candidates.js';
import { timesAt } from '../bound/ranges.js';
import { nothingLimits } from '../master/decomposition.js';
import { preferredPattern } from '../pattern.js';
import { prepare, type Prepared } from '../prepare.js';
import { unmetConstraints, type Problem } from '../problem.js';
import type { RunOptions } from '../run.js';
import { anchorAt } from './anchor.js';
import { wholeBoxes } from './boxes.js';
import { newModel, rebuilt, type CapacityModel, type Point, type Tightening } from './capacity-model.js';
import { firstFacets } from './facets.js';
import { follow, priced, promising, watchedAt } from './follow.js';
import { fitsRoads } from './layers.js';
import { nestedSettings, type NestedOptions } from './options.js';

/** The roads of a new model are those of at most this many EVs. */
const MANY_VEHICLES = 1e6;
const MOST_TRIALS = 3;
const MOST_BINARIES = 1500;

/**
 * An empty model of a case: it has N, which it maximises. Add sections to it, and solve.
 * Its trip times and paths are those of the most EVs that the roads carry, and every transfer that some prices would buy is open.
 */
export async function createModel(study: Case, options: Settings & RunOptions = {}): Promise<CapacityModel> {
  return emptyModel(await prepare(study, { ...options, method: 'nested' }));
}

export function emptyModel(prepared: Prepared): CapacityModel {
  const full = untightened(prepared.problem, MANY_VEHICLES);
  // The detours of full roads are equally fast only at that demand, which the grid or a user's row may not allow.
  return newModel(prepared, {
    ...full,
    looser: () => ({ ...untightened(prepared.problem, 0), watched: full.watched }),
  });
}

/**
 * The first iteration of the paper's algorithm, with whole boxes and no cuts. Trial solves find the roads that fill up
 * and the prices, which the model needs to be whole.
 */
export async function solveRelaxation(model: CapacityModel, options: NestedOptions = {}): Promise<Point> {
  const settings = nestedSettings(options);
  const { problem, run } = model.prepared;
  const { system } = problem;
  const empty = untightened(problem, 0);
  const paths = settings.bigM && system.traffic.day && allPaths(system);
  const start = paths ? { ...empty, choosesPaths: true, paths: system.times.map(() => paths) } : empty;
  const solved = (approximation: Tightening): Promise<Point | undefined> =>
    rebuilt(model, approximation)
      .solve()
      .catch((error) => (error instanceof InfeasibleError ? undefined : Promise.reject(error)));
  run.report('finding the busy roads and the prices');
  let trial = await solved({ ...start, isTrial: true });
  if (!trial) throw unmetConstraints(ownRows(model), true);
  const count = ({ watched }: Tightening): number => watched.reduce((sum, { size }) => sum + size, 0);
  for (let round = 0; round < MOST_TRIALS && !fitsRoads(trial, settings.envelopeTolerance); round++) {
    const next = follow(trial, settings);
    if (count(next) === count(trial.model.approximation)) break;
    trial = (await solved({ ...next, isTrial: true })) ?? trial;
  }
  if (trial.carriedVehicles > 0.999 * MOST_VEHICLES) throw nothingLimits();
  const whole = { ...follow(trial, settings), ...priced(trial) };
  const hasSettled = trial.vehicles >= 1 && fitsRoads(trial, settings.envelopeTolerance);
  // The paths of a full road need not all be of use to the few EVs that these prices may leave. Those of no EVs are.
  const { flows, vehicles, watched } = start;
  const looser = (): Tightening => ({
    ...whole,
    flows,
    vehicles,
    paths: start.paths,
    looser: () => ({ ...whole, watched }),
  });
  const first = await solved(
    hasSettled
      ? { ...whole, open: promising(trial, whole.open), looser: () => ({ ...whole, looser }) }
      : { ...whole, looser },
  );
  if (!first) throw unmetConstraints(ownRows(model), false);
  return first;
}

const ownRows = ({ rows }: CapacityModel): Constraint[] =>
  [...rows.values()].flatMap(({ limit }) => (limit?.kind === 'constraint' ? { name: limit.element, terms: [] } : []));

/** By pair: every path that can be the fastest within the whole boxes. */
function allPaths(system: System): Tightening['paths'][number] {
  const { roads, pairs, periods } = system;
  const boxes = wholeBoxes(system);
  const most = roads.capacityPerHour.map((capacity, a) => capacity * Math.max(...boxes.map((byLink) => byLink[a].max)));
  const times = timesAt(system, { least: most.map(() => 0), most });
  const paths: Tightening['paths'][number][number][] = [];
  for (let binaries = 0; ;) {
    if (paths.length === pairs.length) return paths;
    const own = candidatePaths(roads, pairs[paths.length], times, 100);
    if (!own || (binaries += own.length > 1 ? periods * own.length : 0) > MOST_BINARIES) break;
    paths.push(own);
  }
  throw new InputError(
    `The big-M equilibrium of this case needs more than ${MOST_BINARIES} binaries, one for each path and period. ` +
      'It is meant for small cases such as "tutorial": leave the option out.',
  );
}

/** Round the equilibrium of at most `most` EVs that all go to their preferred station. */
function untightened(problem: Problem, most: number): Tightening {
  const { system } = problem;
  const anchor = anchorAt(system, preferredPattern(system), most);
  const none = system.times.map(() => new Set<number>());
  const possible = system.priceRules.possible;
  return {
    ...firstFacets(problem),
    flows: anchor.flows,
    vehicles: anchor.vehicles,
    paths: anchor.paths,
    choosesPaths: false,
    watched: most > 0 ? watchedAt(system, none, anchor, 3 * anchor.vehicles) : none,
    boxes: wholeBoxes(system),
    open: system.times.map(() => possible),
    layer: 'relaxation',
    history: [],
    refusals: 0,
  };
}
