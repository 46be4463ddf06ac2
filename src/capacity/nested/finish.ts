import { SolverError } from '../../errors.js';
import { driverPlan, type Pattern } from '../choices.js';
import type { PriceLevels } from '../prices.js';
import { replayOn } from '../replay/replay.js';
import type { Plan } from '../result.js';
import type { Run } from '../run.js';
import type { Anchors } from './anchor.js';
import { costModel, type Problem } from './build.js';
import { brokenConstraints } from './constraints.js';
import type { NamedBasis } from './model.js';
import { operatorPlan } from './plan.js';
import { gapsOf, readPoint } from './point.js';

/** What the drivers do, and the most vehicles to try. */
export interface Drivers {
  readonly pattern: Pattern;
  readonly levels: readonly PriceLevels[];
  readonly vehicles: number;
}

const MOST_ROUNDS = 80;
const whole = (vehicles: number): number => Math.max(0, Math.floor(vehicles + 1e-4));

/**
 * The least-cost plan for as many of these drivers as pass the replay. Their choices are held and their traffic is
 * exact, so only the cones are still approximate: each round adds tangents, and N falls only when it must.
 */
export async function finalPlan(
  problem: Problem,
  anchors: Anchors,
  { pattern, levels, vehicles }: Drivers,
  run: Run,
): Promise<Plan> {
  const { system, facets, constraints } = problem;
  let anchor = anchors.at(pattern, whole(vehicles), 1e-10);
  let [lossFactor, retreat, fault] = [1, 1e-4, 'it has no solution'];
  let basis: NamedBasis | undefined;
  for (let round = 0; round < MOST_ROUNDS; round++) {
    run.report('finding the least-cost operation', anchor.vehicles);
    await run.breathe();
    const variables = costModel(problem, pattern, anchor, lossFactor);
    const solution = await variables.model.solve(Infinity, basis);
    if (solution.status !== 'optimal') break;
    basis = solution.basis;
    const point = readPoint(system, variables, solution.columnValues);
    const isRefined = facets.refineCones(point.flows, 2e-5) === 0;
    facets.refineSops(point.sops);
    if (point.vehicles < anchor.vehicles - 1e-4) {
      anchor = anchors.at(pattern, whole(point.vehicles), 1e-10);
      continue;
    }
    const plan = {
      ...driverPlan(system, { vehicles: anchor.vehicles, pattern, levels }, anchors.traffic, anchor.flows),
      ...operatorPlan(system, variables, solution.columnValues, point, anchor.flows),
    };
    const { violations, operation } = replayOn(system, plan);
    const broken = brokenConstraints(constraints, operation, plan).map((name) => `it breaks the constraint ${name}`);
    [fault] = [...violations.map(({ message }) => message), ...broken];
    if (fault === undefined) return plan;
    const isGridAlone = violations.every(({ kind }) =>
      ['substation', 'voltage', 'line', 'sop', 'power-flow'].includes(kind),
    );
    if (isGridAlone && !isRefined && round < MOST_ROUNDS / 2) continue;
    if (isGridAlone && gapsOf(system, point).cone > 1e-4 && lossFactor < 100) lossFactor *= 5;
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
