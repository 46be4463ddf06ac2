import { SolverError } from '../../errors.js';
import { driverPlan, type Pattern } from '../choices.js';
import type { PriceLevels } from '../prices.js';
import { replay } from '../../verify/replay.js';
import type { Plan } from '../../result/types.js';
import type { Run } from '../run.js';
import type { Anchors } from './anchor.js';
import { costModel, type Problem } from './build.js';
import { brokenConstraints } from './constraints.js';
import { THOUSAND, type NamedBasis } from './model.js';
import { operatorPlan } from './plan.js';
import { readPattern, readPoint, type Point } from './point.js';

/** The last iterate: what the drivers do, the most vehicles to try, and the power flow. */
export interface LastIterate extends Pick<Point, 'vehicles' | 'exactFlows'> {
  readonly pattern: Pattern;
  readonly levels: readonly PriceLevels[];
}

const MOST_ROUNDS = 80;
const GRID_KINDS = ['substation', 'voltage', 'line', 'sop', 'power-flow'];
const whole = (vehicles: number): number => Math.max(0, Math.floor(vehicles + 1e-4));

/**
 * The least-cost plan for as many of its drivers as pass the replay. Their choices are held and their traffic is
 * exact, so only the cones are still approximate: each round adds tangents, and N falls only when it must.
 */
export async function finalPlan(problem: Problem, anchors: Anchors, last: LastIterate, run: Run): Promise<Plan> {
  const { system, facets, constraints } = problem;
  const remedies = { lossFactor: 1, leeway: false };
  let { pattern } = last;
  let anchor = anchors.at(pattern, whole(last.vehicles), 1e-10);
  let [retreat, fault] = [1e-4, 'the model has no solution'];
  let basis: NamedBasis | undefined;
  for (let round = 0; round < MOST_ROUNDS; round++) {
    run.report('finding the least-cost operation', anchor.vehicles);
    await run.breathe();
    const variables = costModel(problem, pattern, anchor, remedies);
    const solution = await variables.model.solve(Infinity, basis);
    const values = solution.columnValues;
    // A user's rule between stations can rest on the pattern so finely that exact traffic upsets it at any N.
    const hasCollapsed = !(THOUSAND * values[variables.vehicles] >= 0.99 * anchor.vehicles);
    if (hasCollapsed && constraints.length > 0 && !remedies.leeway) {
      remedies.leeway = true;
      continue;
    }
    if (solution.status !== 'optimal') break;
    basis = solution.basis;
    const point = readPoint(system, variables, values);
    const isRefined = facets.refineCones(point.flows, 2e-5) === 0;
    facets.refineSops(point.sops);
    const isFewer = point.vehicles < anchor.vehicles - 1e-4;
    const isPinned = facets.pinned.some(({ size }) => size > 0);
    if (isFewer && isPinned && round < MOST_ROUNDS / 2 && facets.pinOpenCones(point, last.exactFlows)) continue;
    if (remedies.leeway) pattern = readPattern(system, variables, values);
    if (isFewer || remedies.leeway) anchor = anchors.at(pattern, whole(point.vehicles), 1e-10);
    if (isFewer) continue;
    const plan = {
      ...driverPlan(system, { vehicles: anchor.vehicles, pattern, levels: last.levels }, anchors.traffic, anchor.flows),
      ...operatorPlan(system, variables, values, point, anchor.flows),
    };
    const { violations, operation } = replay(system.case, plan);
    const broken = brokenConstraints(constraints, operation, plan).map((name) => `it breaks the constraint ${name}`);
    [fault] = [...violations.map(({ message }) => message), ...broken];
    if (fault === undefined) return plan;
    const isGridAlone = violations.every(({ kind }) => GRID_KINDS.includes(kind));
    if (isGridAlone && round < MOST_ROUNDS / 2) {
      if (facets.pinOpenCones(point, last.exactFlows) || !isRefined) continue;
    }
    if (isGridAlone && remedies.lossFactor < 25) remedies.lossFactor *= 5;
    else if (anchor.vehicles === 0) break;
    else {
      anchor = anchors.at(pattern, whole(anchor.vehicles * (1 - retreat) - 0.5), 1e-10);
      retreat *= 2;
    }
  }
  throw new SolverError(
    `The nested method found no plan that passes the replay. With ${anchor.vehicles} EVs: ${fault}.`,
  );
}
