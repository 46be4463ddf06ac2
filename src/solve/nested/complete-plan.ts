import { InputError } from '../../errors.js';
import type { PriceLevels } from '../../model/prices.js';
import type { Plan, Replay, Result } from '../../result/types.js';
import { completeResult } from '../complete.js';
import { verifiedPlan } from '../decomposition/cost.js';
import { decompose } from '../decomposition/decomposition.js';
import { finish } from '../decomposition/finish.js';
import { preferredPattern, type Pattern } from '../pattern.js';
import type { Prepared } from '../prepare.js';
import { unlessStalled } from '../run.js';
import type { CapacityModel, Point } from './capacity-model.js';
import { boxesAreTight, fitsRoads, historyOf } from './layers.js';
import { nestedSettings, type NestedOptions } from './options.js';

/**
 * Makes a verified result of a point of the paper's algorithm. With its prices and as many of its EVs as fit, operation is
 * optimised for least cost and replayed, as for `fast`. Constraints made with `constrain` hold; other additions do not.
 */
export async function completePlan(point: Point, options: NestedOptions = {}): Promise<Result> {
  const { sbt, envelopeTolerance, coneTolerance } = nestedSettings(options);
  const { model, gaps, anchor } = point;
  const { levels, binding = point.binding } = model.approximation;
  if (!levels) throw new InputError('This point has no prices yet. Get one from solveRelaxation, or tighten this one.');
  const isLate = model.prepared.run.secondsLeft <= 0;
  const { prepared, plan, replayed } = await planOf(model, anchor.pattern, anchor.vehicles, levels);
  const isTight = sbt
    ? boxesAreTight(point, options)
    : gaps.envelope < envelopeTolerance && fitsRoads(point, envelopeTolerance);
  const isClosed = isTight && gaps.cone < coneTolerance && plan.vehicles >= 0.99 * anchor.vehicles - 1;
  const status = isClosed ? 'converged' : isLate ? 'time-limit' : 'iteration-limit';
  return completeResult(prepared, {
    plan,
    replayed,
    sought: anchor.vehicles,
    binding,
    status,
    gaps,
    history: historyOf(point),
  });
}

/** What is left if time runs out before the first iteration: as many EVs as fit when nobody switches station. */
export async function planWithoutSwitches(model: CapacityModel): Promise<Result> {
  const { system, approximation } = model;
  const levels = system.times.map(() => system.priceRules.choose([]));
  const { prepared, plan, replayed } = await planOf(model, preferredPattern(system), approximation.vehicles, levels);
  return completeResult(prepared, {
    plan,
    replayed,
    sought: plan.vehicles,
    binding: [],
    status: 'time-limit',
    history: [],
  });
}

async function planOf(
  model: CapacityModel,
  pattern: Pattern,
  vehicles: number,
  levels: readonly PriceLevels[],
): Promise<{ prepared: Prepared; plan: Plan; replayed: Replay }> {
  const prepared = { ...model.prepared, problem: { ...model.prepared.problem, constraints: model.constraints } };
  const { problem, run } = prepared;
  run.begin('cost');
  run.report('fitting the point to exact traffic and power flow');
  return decompose(problem, run, async (parts) => {
    parts.fleet.allow(levels.map((each) => problem.system.priceRules.bought(each)));
    const behaviour = { ...parts.preferred, pattern };
    const candidate = { vehicles: vehicles + 1e-4, behaviour, levels, sops: problem.empty.setPoints.sops };
    const fitted = await unlessStalled(() => run.withoutLimit(() => finish(parts, candidate, true)), run);
    const best = fitted ? { ...fitted, levels, behaviour: parts.fleet.behaviour() } : candidate;
    return { prepared, ...(await verifiedPlan(parts, best, true)) };
  });
}
