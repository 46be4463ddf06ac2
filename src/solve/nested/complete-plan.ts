import { InputError } from '../../errors.js';
import { withIntegersIn } from '../../model/additions.js';
import { constraintsOf } from '../../model/constraints.js';
import type { PriceLevels } from '../../model/prices.js';
import type { Result } from '../../result/types.js';
import { completeResult } from '../finish/result.js';
import { finalPlan, fitted } from '../finish/policy.js';
import { decompose } from '../master/decomposition.js';
import { preferredPattern, type Pattern } from '../pattern.js';
import { poseProblem, type Prepared } from '../prepare.js';
import type { CapacityModel, Point } from './capacity-model.js';
import { boxesAreTight, fitsRoads, historyOf } from './layers.js';
import { nestedSettings, type NestedOptions } from './options.js';

/**
 * Makes a verified result of a point of the paper's algorithm. With its prices and as many of its EVs as fit, operation is
 * optimised for least cost and replayed, as for `fast`. All that you added to the model holds, and integer variables keep
 * the point's values. Throws an `InputError` that names any addition which the replay could not check.
 */
export async function completePlan(point: Point, options: NestedOptions = {}): Promise<Result> {
  const { sbt, envelopeTolerance, coneTolerance } = nestedSettings(options);
  const { model, gaps, anchor } = point;
  const { levels, limits = point.limits } = model.approximation;
  if (!levels) throw new InputError('This point has no prices yet. Get one from solveRelaxation, or tighten this one.');
  const isLate = model.prepared.run.secondsLeft <= 0;
  const { prepared, ...final } = await planOf(model, { ...anchor, levels }, (name) => point.value(name));
  const isTight = sbt
    ? boxesAreTight(point, options)
    : gaps.envelope < envelopeTolerance && fitsRoads(point, envelopeTolerance);
  const isClosed = isTight && gaps.cone < coneTolerance && final.plan.vehicles >= 0.99 * final.sought - 1;
  const status = isClosed ? 'converged' : isLate ? 'time-limit' : 'iteration-limit';
  return completeResult(prepared, { limits, ...final, status, gaps, history: historyOf(point) });
}

/** What is left if time runs out before the first iteration: as many EVs as fit when nobody changes station. */
export async function planWithoutTransfers(model: CapacityModel): Promise<Result> {
  const { system, approximation } = model;
  const levels = system.times.map(() => system.priceRules.choose([]));
  const start = { pattern: preferredPattern(system), vehicles: approximation.vehicles, levels };
  const { prepared, ...final } = await planOf(model, start, () => 0);
  return completeResult(prepared, {
    limits: [],
    ...final,
    sought: final.plan.vehicles,
    status: 'time-limit',
    history: [],
  });
}

/** `valueOf` gives the integer variables their values. */
async function planOf(
  model: CapacityModel,
  { pattern, vehicles, levels }: { pattern: Pattern; vehicles: number; levels: readonly PriceLevels[] },
  valueOf: (name: string) => number,
): Promise<{ prepared: Prepared } & Awaited<ReturnType<typeof finalPlan>>> {
  const { problem: given, run } = model.prepared;
  const constraints = constraintsOf(model, given.constraints);
  const held = withIntegersIn(constraints, ({ name, min = -Infinity, max = Infinity }) => {
    const value = Math.min(Math.floor(max), Math.max(Math.ceil(min), Math.round(valueOf(name))));
    return [value, value];
  });
  const whole = constraints.length > 0 ? await poseProblem(model.system, constraints, run) : given;
  const problem = constraints.some(({ integer }) => integer) ? await poseProblem(model.system, held, run) : whole;
  run.begin('cost');
  run.report('fitting the point to exact traffic and power flow');
  return decompose(problem, run, async (parts) => {
    parts.fleet.allow(levels.map((each) => problem.system.priceRules.bought(each)));
    const behaviour = { ...parts.preferred, pattern };
    const candidate = { vehicles: vehicles + 1e-4, behaviour, levels, sops: problem.empty.setPoints.sops };
    const best = (await run.withoutLimit(() => fitted(parts, candidate))) ?? candidate;
    const final = await finalPlan(parts, best, true);
    const sought = problem.layout.objective ? final.sought : vehicles;
    return { ...final, sought, prepared: { ...model.prepared, problem: whole } };
  });
}
