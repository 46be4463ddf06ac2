import { InfeasibleError, SolverError } from '../../errors.js';
import { top } from '../../lists.js';
import { SolverMemoryError } from '../../lp/runtime.js';
import { objectiveIn, senseOf, withIntegersIn } from '../../model/additions.js';
import type { Constraint } from '../../result/types.js';
import { provenBound, provenCost, type Bounds } from '../bound/certificate.js';
import { poseProblem } from '../prepare.js';
import { unmetConstraints, type Problem } from '../problem.js';
import type { Outcome, Run } from '../run.js';
import { OWN } from '../tuning.js';
import { solveFast } from './fast.js';

type Range = readonly [min: number, max: number];

/** A range for each integer variable, and what is known of the plans within them. */
interface Branch {
  readonly ranges: ReadonlyMap<string, Range>;
  /** What its parent achieved, as a cost: −N, or the user's objective. */
  readonly promise: number;
  readonly proven: Bounds;
}

export interface Chosen {
  /** With each integer variable held at its best value. */
  readonly problem: Problem;
  readonly proven: Bounds;
  /** False if the search stopped with branches left, or one of them failed. */
  readonly isComplete: boolean;
}

/**
 * Branch and bound on the user's integer variables. Each branch is a whole solve with roads and prices, in which they are
 * continuous. It goes depth first until it has a plan, and then to the most promising branch.
 */
export async function chooseIntegers(root: Problem, run: Run): Promise<Chosen> {
  const integers = root.constraints.filter(({ integer }) => integer);
  const whole = ({ name, min = -Infinity, max = Infinity }: Constraint): [string, Range] => [
    name,
    [Math.ceil(min), Math.floor(max)],
  ];
  const unknown = { vehicles: Infinity, cost: -Infinity };
  const open: Branch[] = [{ ranges: new Map(integers.map(whole)), promise: -Infinity, proven: unknown }];
  const closed: Bounds[] = [];
  let [best, hasFailed]: [{ cost: number; values: Map<string, Range> }?, boolean?] = [];
  const mayGain = (cost: number): boolean => !best || cost < best.cost - OWN.branchGap * Math.abs(best.cost);
  for (let count = 0; open.length > 0 && count < OWN.mostBranches && (run.secondsLeft > 0 || !best);) {
    if (best) open.sort((a, b) => b.promise - a.promise);
    const branch = open.pop()!;
    const solved = mayGain(branch.promise) ? await solveBranch(root, branch, run, ++count) : 'dropped';
    hasFailed ||= solved === 'failed';
    if (typeof solved === 'string') {
      if (solved !== 'infeasible') closed.push(branch.proven);
      continue;
    }
    const { cost, proven, values } = solved;
    const apart = ({ value }: { value: number }): number => Math.abs(value - Math.round(value));
    const [split] = top(values, 1, apart);
    if (mayGain(cost) && apart(split) > OWN.whole) {
      const [min, max] = branch.ranges.get(split.name)!;
      const halves: Range[] = [
        [min, Math.floor(split.value)],
        [Math.ceil(split.value), max],
      ];
      if (Math.round(split.value) < split.value) halves.reverse();
      for (const half of halves)
        open.push({ ranges: new Map(branch.ranges).set(split.name, half), promise: cost, proven });
      continue;
    }
    closed.push(proven);
    const held = ({ name, value }: (typeof values)[number]): [string, Range] => [
      name,
      [Math.round(value), Math.round(value)],
    ];
    if (apart(split) <= OWN.whole && !(best && best.cost <= cost)) best = { cost, values: new Map(values.map(held)) };
  }
  if (!best) throw unmetConstraints(root.constraints, open.length === 0 && !hasFailed);
  const leaves = [...closed, ...open.map(({ proven }) => proven)];
  return {
    problem: await within(root, best.values, run),
    proven: {
      vehicles: Math.max(...leaves.map(({ vehicles }) => vehicles)),
      cost: Math.min(...leaves.map(({ cost }) => cost)),
    },
    isComplete: !hasFailed && !open.some(({ promise }) => mayGain(promise)),
  };
}

const within = ({ system, constraints }: Problem, ranges: Branch['ranges'], run: Run): Promise<Problem> =>
  poseProblem(
    system,
    withIntegersIn(constraints, ({ name }) => ranges.get(name)!),
    run,
  );

interface Solved {
  readonly cost: number;
  readonly proven: Bounds;
  /** Of the integer variables. */
  readonly values: NonNullable<Outcome['plan']['variables']>;
}

async function solveBranch(
  root: Problem,
  { ranges, proven }: Branch,
  run: Run,
  count: number,
): Promise<Solved | 'infeasible' | 'failed'> {
  run.report(`choosing your integer variables: branch ${count}`);
  try {
    const problem = await within(root, ranges, run);
    const { plan, replayed, multipliers, objectiveMultipliers } = await solveFast(problem, { leastCost: false }, run);
    const objective = objectiveIn(problem.constraints);
    const vehicles = Math.min(proven.vehicles, multipliers ? provenBound(problem, multipliers) : Infinity);
    if (!replayed.verified) return 'failed';
    return {
      cost: objective ? senseOf(objective) * replayed.objective! : -plan.vehicles,
      proven: { vehicles, cost: Math.max(proven.cost, provenCost(problem, vehicles, objectiveMultipliers)) },
      values: plan.variables!.filter(({ name }) => ranges.has(name)),
    };
  } catch (error) {
    if (error instanceof InfeasibleError) return 'infeasible';
    if (error instanceof SolverError && !(error instanceof SolverMemoryError)) return 'failed';
    throw error;
  }
}
