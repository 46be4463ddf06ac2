import { InfeasibleError, SolverError } from '../../errors.js';
import { times } from '../../lp/algebra.js';
import type { LpSolution } from '../../lp/program.js';
import { SolverThread } from '../../lp/solver-thread.js';
import { solveProgram } from '../../lp/whole-program.js';
import type { Approximation, Departure, LinkVariables, RelaxedModel } from '../../model/approximation.js';
import { addAdditions } from '../../model/additions.js';
import { addVehicles } from '../../model/demand.js';
import type { LimitValue } from '../../model/limits.js';
import type { Model } from '../../model/model.js';
import { OwnModel, type NestedModel } from '../../model/own-model.js';
import { largestSystem } from '../../model/ratings.js';
import type { PriceLevels } from '../../model/prices.js';
import type { Constraint, NestedIteration } from '../../result/types.js';
import type { Prepared } from '../prepare.js';
import type { Run } from '../run.js';
import { Solution } from './point.js';

/** The paper's model of a case, to which sections, variables and rows are added, and which can be solved. */
export interface CapacityModel extends RelaxedModel, Omit<NestedModel, keyof RelaxedModel> {
  /** @internal */
  readonly prepared: Prepared;
  /** @internal */
  readonly approximation: Tightening;

  /** Solves the linear model as it stands. Throws an `InfeasibleError` if it has no solution. */
  solve(): Promise<Point>;
}

/** An approximation, and what the algorithm remembers of how it got there. */
export interface Tightening extends Approximation {
  /** The N of the equilibrium in `flows`. */
  readonly vehicles: number;
  /** The prices that decide `open`. Absent while every possible transfer is allowed. */
  readonly levels?: readonly PriceLevels[];
  readonly layer: NestedIteration['layer'];
  readonly history: readonly NestedIteration[];
  /** The dual values before ITLC began, whose cuts take them over from the limits. */
  readonly limits?: readonly LimitValue[];
  /** How often exact traffic has refused a point whose envelopes were tight. */
  readonly refusals: number;
  /**
   * A trial uses the interior-point method without crossover. Its answer uses every transfer and road that some optimal
   * plan uses, so we learn which ones the prices and the model should allow.
   */
  readonly isTrial?: boolean;
  /** What to try if this has no solution. */
  readonly looser?: () => Tightening;
}

/** A solution of a {@link CapacityModel}. */
export type Point = Solution<CapacityModel>;

/** A model of up to this many rows is solved in a moment, so its first iteration is completed whatever the time limit. */
const FEW_ROWS = 4000;

/** With more rows than this, HiGHS takes seconds to set up a solve, and cannot be stopped meanwhile. */
const MANY_ROWS = 30_000;

export class TimeLimitError extends SolverError {}

function timeIsUp(): never {
  throw new TimeLimitError('The time limit has passed.');
}

/** A large model takes seconds to build, so the clock is read after every so many rows. */
function keepTime(run: Run, rows: number): void {
  if (rows % 1000 === 999 && !run.hasTime() && rows > MANY_ROWS) timeIsUp();
}

class SolvableModel extends OwnModel implements CapacityModel {
  readonly departures: Departure[] = [];
  readonly links: LinkVariables[] = [];

  constructor(
    public prepared: Prepared,
    readonly approximation: Tightening,
  ) {
    super(prepared.problem.system);
    this.start();
  }

  readonly solve: CapacityModel['solve'] = () => solveModel(this);

  override change(step: (model: Model) => void): void {
    super.change(step);
    keepTime(this.prepared.run, this.rows.size);
  }

  /** The sections take their ratings from the case, so the model is built again on a case with this one at its most. */
  protected override admit(rating: Constraint): void {
    this.system = largestSystem(this.system, [rating]);
    this.prepared = { ...this.prepared, problem: { ...this.prepared.problem, system: this.system } };
    const steps = [...this.steps];
    this.start();
    for (const step of steps) this.change(step);
  }

  /** Leaves only N, and what the options of the solve add. */
  private start(): void {
    for (const part of [this.variables, this.sums, this.rows]) part.clear();
    this.change(() => {
      addVehicles(this);
      this.sum('penalty');
      addAdditions(this, this.prepared.problem.constraints);
    });
    this.steps.length = this.departures.length = this.links.length = 0;
  }
}

export const newModel = (prepared: Prepared, approximation: Tightening): CapacityModel =>
  new SolvableModel(prepared, approximation);

/** The same sections, variables and rows, round another approximation. */
export function rebuilt({ prepared, steps }: CapacityModel, approximation: Tightening): CapacityModel {
  const model = newModel(prepared, approximation);
  for (const step of steps) model.change(step);
  return model;
}

/** By interior point. Binaries are then fixed, so that the solution has duals. */
async function solveModel(model: CapacityModel): Promise<Point> {
  const { run } = model.prepared;
  const { history, looser, isTrial } = model.approximation;
  await run.yieldToEventLoop();
  const startMs = performance.now();
  const { sense, expression } = model.objective;
  const unit = model.flatten(expression).values.reduce((most, value) => Math.max(most, Math.abs(value)), 0) || 1;
  const objective = model.flatten([times(sense, expression), { name: 'penalty' }]);
  const costs = new Float64Array(model.variables.size);
  objective.indices.forEach((index, k) => (costs[index] = objective.values[k] / unit));
  const rows = [...model.rows.values()].map((row, k) => {
    keepTime(run, k);
    return model.flatRow(row);
  });
  const solveWith = async (fixed?: Float64Array): Promise<LpSolution> => {
    const columns = model.columns(costs).map((column, index) => {
      const value = column.integer && fixed ? Math.round(fixed[index]) : undefined;
      return value === undefined ? column : { cost: column.cost, lower: value, upper: value };
    });
    const program = {
      columns,
      rows,
      highs: { mip_rel_gap: 1e-4, mip_lp_solver: 'ipm', run_crossover: isTrial ? 'choose' : 'on' },
      algorithm: isMixed && !fixed ? 'dual' : 'interior-point',
      seconds: history.length === 0 && rows.length <= FEW_ROWS ? Infinity : run.secondsLeft,
    } as const;
    if (rows.length <= MANY_ROWS) return solveProgram(program, () => run.pulse());
    const thread = new SolverThread();
    const solved = await thread.ask('solveProgram', program, () => run.goesOn()).finally(() => thread.dispose());
    return solved ?? timeIsUp();
  };
  const isMixed = [...model.variables.values()].some(({ integer }) => integer);
  const first = await solveWith();
  const solution = isMixed && first.status === 'optimal' ? await solveWith(first.columnValues) : first;
  if (solution.status === 'optimal') {
    const rowDuals = solution.rowDuals.map((dual, row) => dual / rows[row].norm);
    return new Solution(model, { ...solution, rowDuals }, sense * unit, (performance.now() - startMs) / 1000);
  }
  if (solution.status === 'time-limit') timeIsUp();
  if (solution.status === 'unbounded')
    throw new SolverError('The objective has no limit in this model. Bound its variables.');
  if (looser) return rebuilt(model, looser()).solve();
  throw new InfeasibleError('No point keeps all the rows of this model.', { kind: 'constraint', element: 'model' });
}
