import { InputError, SolverError } from '../../errors.js';
import { highest } from '../../lists.js';
import { LinearProgram } from '../../lp/program.js';
import { loadSolver } from '../../lp/runtime.js';
import { MOST_VEHICLES } from '../../model/demand.js';
import type { LimitValue } from '../../model/limits.js';
import { THOUSAND } from '../../model/model.js';
import type { System } from '../../model/system.js';
import { preferredPattern } from '../pattern.js';
import type { Problem } from '../problem.js';
import type { Run } from '../run.js';
import { DESCENT, FINISH, MASTER } from '../tuning.js';
import { ColumnGeneration, type DualWatcher } from './column-generation.js';
import { ConstraintCuts } from '../cuts/constraint-cuts.js';
import { Estimator } from './estimator.js';
import { FleetColumns, type Behaviour } from '../columns/fleet-columns.js';
import { GridCuts } from '../cuts/grid-cuts.js';
import { IslandCuts } from '../cuts/island-cuts.js';

import { Master, type Change, type Column, type Method } from './master.js';
import { ModelRows } from './model-rows.js';
import { RoadCuts } from '../cuts/road-cuts.js';
import { SopColumns } from '../columns/sop-columns.js';
import { StationChoices } from '../columns/station-choices.js';
import { Simplex } from './simplex.js';

export interface Precision {
  /** How far from the best the objective may stay, as a fraction. */
  readonly gap: number;
  /** By what fraction a grid limit may stay broken. */
  readonly excess: number;
  /** Stop as soon as N is at its ceiling, whatever the cost. */
  readonly stopsWhenFeasible?: boolean;
  /** Stop at the time limit, even on a solution that breaks limits. */
  readonly mayAbandon?: boolean;
}

/** An objective for the master, other than the most vehicles. */
export interface Aim {
  /** By variable. */
  readonly costs: Float64Array;
  /** Whether N comes first, so that it stays at its ceiling if it can. */
  readonly holdsVehicles: boolean;
  /** What it costs to break the limits by 100%, while they may give to rounding. */
  readonly roundingCost: number;
  /** Its size with so many thousand vehicles, against which gaps are measured. */
  size(thousands: number): number;
}

/** Runs work on a new decomposition, and frees the solver's memory afterwards. */
export async function decompose<T>(problem: Problem, run: Run, work: (parts: Decomposition) => Promise<T>): Promise<T> {
  const options = { ...MASTER.highs, ...(problem.layout.pools.some(Boolean) && MASTER.highsWithPools) };
  const lp = new LinearProgram(await loadSolver(), options);
  try {
    return await work(new Decomposition(problem, lp, run));
  } finally {
    lp.dispose();
  }
}

/** The master and its parts, for fixed travel times and allowed transfers: columns in, cuts in, until neither helps. */
export class Decomposition {
  readonly system: System;
  readonly master: Master;
  readonly grid: GridCuts;
  readonly constraints: ConstraintCuts;
  readonly islands: IslandCuts;
  readonly sops: SopColumns;
  readonly modelRows: ModelRows;
  readonly roads: RoadCuts;
  readonly choices: StationChoices;
  readonly fleet: FleetColumns;
  readonly estimator: Estimator;
  /** The most that N may be. */
  ceiling: number = MOST_VEHICLES;
  readonly vehiclesColumn: Column;
  private readonly excessColumn: Column;
  /** Absent while N is maximised. */
  private aim?: Aim;
  private readonly simplex: Method;
  /** Of a thousand vehicles, against the cost. */
  readonly vehicleWorthMwh: number;

  constructor(
    readonly problem: Problem,
    lp: LinearProgram,
    readonly run: Run,
  ) {
    const { system, layout, empty } = problem;
    const master = (this.master = new Master(layout.count));
    this.system = system;
    const batteryKwh = highest(system.cohorts.map(({ fleet }) => fleet.batteryKwh));
    this.vehicleWorthMwh = Math.max(FINISH.vehicleWorth.leastMwh, FINISH.vehicleWorth.batteries * batteryKwh);
    this.grid = new GridCuts(system, layout, master);
    this.constraints = new ConstraintCuts(problem, this.grid);
    this.islands = new IslandCuts(system, layout, master, this.grid);
    this.sops = new SopColumns(system, layout, master);
    this.modelRows = new ModelRows(layout, master);
    this.choices = new StationChoices(system, layout);
    this.fleet = new FleetColumns(system, layout, master, this.choices);
    this.roads = new RoadCuts(system, layout, master, this.fleet);
    master.costs[layout.vehicles] = -1;
    // N starts low and may grow fourfold a round, so that the first cuts are taken near the limits.
    this.vehiclesColumn = master.addColumn({ indices: [layout.vehicles], values: [1] }, { upper: 1, keep: true });
    this.excessColumn = master.addColumn(
      { indices: [layout.excess], values: [1] },
      { upper: empty.excess, keep: true },
    );
    this.simplex = new Simplex(lp, () => run.pulse());
    this.estimator = new Estimator(this);
    this.sops.adopt(empty.setPoints.sops);
    this.fleet.setTraffic(system.emptyFlows);
  }

  get vehicles(): number {
    return this.master.values[this.problem.layout.vehicles] * THOUSAND;
  }

  /** About how many of these vehicles an estimate owes to the rows that it breaks. */
  get overshoot(): number {
    return this.master.shortfall * THOUSAND;
  }

  /** By what fraction the master breaks limits, which it does only where it has no other solution. */
  get excess(): number {
    return this.excessColumn.value;
  }

  get maximisesN(): boolean {
    return this.aim === undefined;
  }

  /** Nobody changes station. */
  get preferred(): Behaviour {
    return { pattern: preferredPattern(this.system), schedules: this.choices.schedules };
  }

  /** Keeps N at or below this. */
  limitVehicles(vehicles: number): void {
    this.ceiling = vehicles;
    // The estimate moves N by factors.
    this.estimator.isOfUse &&= vehicles > 0;
    this.vehiclesColumn.upper = vehicles / THOUSAND;
  }

  /** From now on the master minimises this, in place of maximising N. */
  aimAt(aim: Aim): void {
    const { master } = this;
    const { vehicles, excess, unbought } = this.problem.layout;
    const [excessCost, unboughtCost] = [master.costs[excess], master.costs[unbought]];
    this.aim = aim;
    master.costs.set(aim.costs);
    master.costs[unbought] = unboughtCost;
    master.costs[excess] = aim.holdsVehicles ? excessCost * this.vehicleWorthMwh : MASTER.brokenLimitCost;
    if (aim.holdsVehicles) master.costs[vehicles] = -this.vehicleWorthMwh;
    master.rebuild();
  }

  /** Lets the limits give a little, inside the replay's tolerance, rather than lose a vehicle to rounding. */
  allowRounding(): void {
    const { master, problem } = this;
    master.costs[problem.layout.excess] = this.aim?.roundingCost ?? 1e-3;
    this.excessColumn.upper = Math.max(problem.empty.excess, FINISH.excess);
    master.rebuild();
  }

  /** Ends on a solution that breaks no limit but the roads'. Gives false if it stopped short of the gap. */
  async converge({ gap, excess, stopsWhenFeasible, mayAbandon }: Precision, watcher?: DualWatcher): Promise<boolean> {
    const { master, run, estimator } = this;
    const generation = new ColumnGeneration(this, watcher);
    this.grid.startCounting();
    this.fleet.update();
    if (master.isEstimate && this.maximisesN) await estimator.close(Math.max(gap, DESCENT.finestGap), generation);
    if (this.aim?.holdsVehicles && estimator.isDense) stopsWhenFeasible ||= await estimator.cheapen(gap);
    // A watcher makes a proof of the duals, for which those of the simplex method are the better ones.
    if (watcher) generation.restart();
    for (let round = 0; round < 2 * MASTER.maxRounds; round++) {
      await run.yieldToEventLoop();
      this.solve('columns');
      const isLate = (): boolean => round >= MASTER.maxRounds || run.secondsLeft <= 0;
      if (mayAbandon && run.secondsLeft <= 0) return false;
      const isEnough = (): boolean => stopsWhenFeasible === true && this.isAtCeiling;
      const separate = (): boolean => this.separate(excess, isLate() || isEnough() ? Infinity : gap);
      const wasBroken = separate();
      if (wasBroken) this.solve('rows');
      if (this.growVehicles()) {
        generation.restart();
        continue;
      }
      const mustEnd = isLate();
      const isClose = isEnough() || (!mustEnd && generation.addColumns(gap * this.scale) === 'close');
      if ((isClose || mustEnd) && !(wasBroken && separate())) {
        if (!mustEnd && !isEnough() && this.grid.caps.raise()) {
          generation.restart();
          continue;
        }
        this.choices.setPrices(generation.pricesOfBestBound ?? master.dualPrices.slice());
        return isClose;
      }
      // Rows that come and go could cycle, so a long search keeps them.
      master.prune(MASTER.columnLife, round < MASTER.maxRounds / 4 ? MASTER.rowLife : Infinity);
    }
    throw new SolverError('The cuts on the grid limits did not settle.');
  }

  limitValues(): LimitValue[] {
    return [this.grid, this.sops, this.modelRows, this.roads, this.constraints].flatMap((part) => part.limitValues());
  }

  /** The size of the objective, against which gaps are measured. */
  get scale(): number {
    const thousands = Math.max(this.vehicles, 1) / THOUSAND;
    if (!this.aim) return thousands;
    return this.aim.holdsVehicles && !this.isAtCeiling
      ? (thousands * this.vehicleWorthMwh) / 100
      : this.aim.size(thousands);
  }

  private get isAtCeiling(): boolean {
    return this.vehicles >= this.ceiling * (1 - 1e-6) && this.excess <= FINISH.excess;
  }

  private separate(excess: number, gap: number): boolean {
    const { values } = this.master;
    const { added, unseenLossMw } = this.grid.separate(values, excess);
    const unseenCost = 2 * unseenLossMw * this.system.periodHours;
    return (
      added +
        this.modelRows.separate(values) +
        this.constraints.separate(values, excess) +
        this.islands.separate(values, excess) >
        0 || unseenCost > gap * this.scale
    );
  }

  private solve(after: Change): void {
    const {
      master,
      problem: { layout },
    } = this;
    if (master.solve(this.simplex, after)) return;
    // A user's constraint, or a tangent that has yet to move, can exclude all that the columns so far can do.
    master.costs[layout.excess] = MASTER.brokenLimitCost * Math.max(1, -master.costs[layout.vehicles]);
    this.excessColumn.upper = Infinity;
    master.rebuild();
    if (!master.solve(this.simplex, 'rows'))
      throw new SolverError('HiGHS found no solution to a programme that has one.');
  }

  /** Gives whether N had reached a limit of its own column, below the ceiling. */
  growVehicles(): boolean {
    const most = this.vehiclesColumn.upper * THOUSAND;
    if (this.vehicles < most * (1 - 1e-9) || most >= this.ceiling * (1 - 1e-9)) return false;
    this.vehiclesColumn.upper = Math.min(4 * most, this.ceiling) / THOUSAND;
    return true;
  }
}

export function nothingLimits(): InputError {
  return new InputError(
    'Nothing in this case limits the number of EVs below 100 million. Give a substation a p_max_mw, a line a max_amps, ' +
      'a station a max_kw or chargers, or a road a finite capacity.',
  );
}
