import { InputError } from '../../errors.js';
import type { Result } from '../../result/types.js';
import { completeResult } from '../complete.js';
import { verifiedPlan } from '../decomposition/cost.js';
import { decompose } from '../decomposition/decomposition.js';
import { finish } from '../decomposition/finish.js';
import { unlessStalled } from '../run.js';
import type { Point } from './capacity-model.js';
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
  const prepared = { ...model.prepared, problem: { ...model.prepared.problem, constraints: model.constraints } };
  const { problem, run } = prepared;
  const isLate = run.secondsLeft <= 0;
  run.begin('cost');
  const { plan, replayed } = await decompose(problem, run, async (parts) => {
    const rules = problem.system.priceRules;
    parts.fleet.allow(levels.map((each) => rules.bought(each)));
    const behaviour = { ...parts.preferred, pattern: anchor.pattern };
    const candidate = { vehicles: anchor.vehicles + 1e-4, behaviour, levels, sops: problem.empty.setPoints.sops };
    const fitted = await unlessStalled(() => run.withoutLimit(() => finish(parts, candidate, true)), run);
    return verifiedPlan(parts, fitted ? { ...fitted, levels, behaviour: parts.fleet.behaviour() } : candidate, true);
  });
  const isTight = sbt
    ? boxesAreTight(point, options)
    : gaps.envelope < envelopeTolerance && fitsRoads(point, envelopeTolerance);
  const isClosed = isTight && gaps.cone < coneTolerance && plan.vehicles >= 0.99 * anchor.vehicles - 1;
  const status = isClosed ? 'converged' : isLate ? 'time-limit' : 'iteration-limit';
  return completeResult(prepared, { plan, replayed, binding, status, gaps, history: historyOf(point) });
}
