import { InputError, SolverError } from '../../errors.js';
import { sum } from '../../fleet/demand.js';
import type { LinearProgram } from '../../lp/program.js';
import type { LimitValue } from '../../model/limits.js';
import type { EmptyDay } from '../no-evs.js';
import type { Run } from '../run.js';
import type { System } from '../../model/system.js';
import { Devices } from './devices.js';
import { FleetPlans } from './fleet-plans.js';
import { GridCuts } from './grid-cuts.js';
import { Master, type Column } from './master.js';
import { Options } from './options.js';
import { Pricing, type PriceWatcher } from './pricing.js';
import { RoadCuts } from './road-cuts.js';
import { layOutSignals, VEHICLES_PER_UNIT, type Signals } from './signals.js';
import { StationRows } from './stations.js';

/** More EVs than this a day means that nothing limits them. */
export const MOST_VEHICLES = 1e8;
/** In the cost stage a thousand vehicles are worth this many MWh, so that none is given up to save cost. */
const VEHICLE_WORTH_MWH = 1e4;
/** Two fifths of the replay's tolerance. */
const ROUNDING_EXCESS = 4e-5;
const MAX_ROUNDS = 400;
/** For how many solves an unused column and a slack row stay. */
const [COLUMN_LIFE, ROW_LIFE] = [8, 16];

export interface Precision {
  /** How far from the best the objective may stay, as a fraction. */
  readonly gap: number;
  /** By what fraction a grid limit may stay broken. */
  readonly excess: number;
  /** Stop as soon as N is at its ceiling, whatever the cost. */
  readonly feasibleWillDo?: boolean;
}

/** The master and its parts, for fixed travel times and allowed switches: columns in, cuts in, until neither helps. */
export class Optimiser {
  readonly signals: Signals;
  readonly master: Master;
  readonly grid: GridCuts;
  readonly devices: Devices;
  readonly stations: StationRows;
  readonly roads: RoadCuts;
  readonly options: Options;
  readonly fleet: FleetPlans;
  private readonly vehiclesColumn: Column;
  private readonly excessColumn: Column;
  /** The most that N may be. */
  ceiling: number = MOST_VEHICLES;
  /** The day's cost with no EVs, in MWh at the mean tariff. Absent while N is maximised. */
  private baseCostMwh?: number;

  constructor(
    readonly system: System,
    lp: LinearProgram,
    empty: EmptyDay,
    private readonly run: Run,
  ) {
    const signals = (this.signals = layOutSignals(system));
    const master = (this.master = new Master(lp, signals.count));
    this.grid = new GridCuts(system, signals, master);
    this.devices = new Devices(system, signals, master);
    this.stations = new StationRows(system, signals, master);
    this.roads = new RoadCuts(system, signals, master);
    this.options = new Options(system, signals);
    this.fleet = new FleetPlans(system, signals, master, this.options);
    master.costs[signals.vehicles] = -1;
    // N starts low and may grow fourfold a round, so that the first cuts are taken near the limits.
    this.vehiclesColumn = master.addColumn({ indices: [signals.vehicles], values: [1] }, { upper: 1, keep: true });
    this.excessColumn = master.addColumn(
      { indices: [signals.excess], values: [1] },
      { upper: empty.excess, keep: true },
    );
    this.devices.adopt(empty.sops);
    this.fleet.setTraffic(system.emptyFlows);
  }

  get vehicles(): number {
    return this.master.values[this.signals.vehicles] * VEHICLES_PER_UNIT;
  }

  get maximisesN(): boolean {
    return this.baseCostMwh === undefined;
  }

  /** Keeps N at or below this. */
  limitVehicles(vehicles: number): void {
    this.ceiling = vehicles;
    this.master.setUpper(this.vehiclesColumn, vehicles / VEHICLES_PER_UNIT);
  }

  /** From now on the objective is purchase plus loss cost, in which each loss counts twice. */
  minimiseCost(): void {
    const { signals, master, system } = this;
    const { case: study, periods, periodHours } = system;
    const { tariff } = study.profiles.series;
    const mean = sum(tariff.map(Math.abs)) / periods;
    const perMw = tariff.map((price) => (mean > 0 ? price / mean : 1) * periodHours);
    const charge = (first: number, elements: number, rate: (price: number) => number): void => {
      for (let k = 0; k < elements * periods; k++) master.costs[first + k] = rate(perMw[k % periods]);
    };
    // A negative tariff would reward losses, which is not convex; they are then left unpriced.
    const lossRate = (price: number): number => Math.max(2 * price, 1e-3);
    charge(signals.drawMw, study.stations.length, (price) => price);
    charge(signals.generatorMw, study.generators.length, (price) => -price);
    charge(signals.sopLossMw, study.sops.length, lossRate);
    charge(signals.lineLossMw, study.substations.length, lossRate);
    for (let k = 0; k < study.substations.length * periods; k++) {
      master.addColumn({ indices: [signals.lineLossMw + k], values: [1] }, { keep: true });
    }
    master.costs[signals.vehicles] = -VEHICLE_WORTH_MWH;
    master.costs[signals.excess] *= VEHICLE_WORTH_MWH;
    master.rebuild();
    this.grid.withLosses = true;
    this.baseCostMwh = sum(system.baseLoads.map(({ pMw }, period) => Math.abs(sum(pMw) * perMw[period])));
  }

  /** Lets the grid limits give a little, inside the replay's tolerance, rather than lose a vehicle to rounding. */
  allowRounding(): void {
    const { master, signals } = this;
    master.costs[signals.excess] = this.baseCostMwh === undefined ? 1e-3 : 10 * this.baseCostMwh + 1;
    master.setUpper(this.excessColumn, Math.max(this.excessColumn.upper, ROUNDING_EXCESS));
    master.rebuild();
  }

  /** Ends on a solution that breaks no grid or station limit. Gives false if it stopped short of the gap. */
  async converge({ gap, excess, feasibleWillDo }: Precision, watcher?: PriceWatcher): Promise<boolean> {
    const { master } = this;
    const pricing = new Pricing(this, watcher);
    for (let round = 0; round < 2 * MAX_ROUNDS; round++) {
      await this.run.breathe();
      this.solve('primal');
      const isLate = round >= MAX_ROUNDS || this.run.secondsLeft <= 0;
      const isEnough = (): boolean => feasibleWillDo === true && this.isAtCeiling;
      const separate = (): boolean => this.separate(excess, isLate || isEnough() ? Infinity : gap);
      const wasBroken = separate();
      if (wasBroken) this.solve('dual');
      if (this.growVehicles()) {
        pricing.restart();
        continue;
      }
      const isClose = isEnough() || (!isLate && pricing.addColumns(gap * this.scale) === 'close');
      if ((isClose || isLate) && !(wasBroken && separate())) {
        this.options.setPrices(pricing.steadiest ?? master.prices.slice());
        return isClose;
      }
      // Rows that come and go could cycle, so a long search keeps them.
      master.prune(COLUMN_LIFE, round < MAX_ROUNDS / 4 ? ROW_LIFE : Infinity);
    }
    throw new SolverError('The cuts on the grid limits did not settle.');
  }

  limitValues(): LimitValue[] {
    return [this.grid, this.devices, this.stations, this.roads].flatMap((part) => part.limitValues());
  }

  /** The size of the objective, against which gaps are measured. */
  private get scale(): number {
    const thousands = Math.max(this.vehicles, 1) / VEHICLES_PER_UNIT;
    if (this.baseCostMwh === undefined) return thousands;
    if (!this.isAtCeiling) return (thousands * VEHICLE_WORTH_MWH) / 100;
    return this.baseCostMwh + (thousands * this.system.case.fleet.batteryKwh) / 2;
  }

  private get isAtCeiling(): boolean {
    return this.vehicles >= this.ceiling * (1 - 1e-6);
  }

  private separate(excess: number, gap: number): boolean {
    const { added, unseenLossMw } = this.grid.separate(this.master.values, excess);
    const unseenCost = 2 * unseenLossMw * this.system.periodHours;
    return added + this.stations.separate(this.master.values) > 0 || unseenCost > gap * this.scale;
  }

  private solve(algorithm: 'primal' | 'dual'): void {
    const { master, signals } = this;
    if (master.solve(algorithm)) return;
    // A tangent to a limit that is not convex can exclude even the day with no EVs. Let it give way until it has moved.
    master.costs[signals.excess] = -1e5 * master.costs[signals.vehicles];
    master.setUpper(this.excessColumn, Infinity);
    master.rebuild();
    if (!master.solve('dual')) throw new SolverError('HiGHS found no solution to a programme that has one.');
  }

  private growVehicles(): boolean {
    const most = this.vehiclesColumn.upper * VEHICLES_PER_UNIT;
    if (this.vehicles < most * (1 - 1e-9) || most >= this.ceiling * (1 - 1e-9)) return false;
    this.master.setUpper(this.vehiclesColumn, Math.min(4 * most, this.ceiling) / VEHICLES_PER_UNIT);
    return true;
  }
}

export function nothingLimits(): InputError {
  return new InputError(
    'Nothing in this case limits the number of EVs. Give a substation a p_max_mw, a line a max_amps, ' +
      'a station a max_kw or chargers, or a road a finite capacity.',
  );
}
