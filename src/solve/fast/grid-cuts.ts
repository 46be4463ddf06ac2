import { VoltageCollapseError } from '../../errors.js';
import {
  emptyFlow,
  loadSensitivity,
  solveFeeder,
  valueOf,
  type BranchFlow,
  type BusLoads,
  type Quantity,
} from '../../grid/branch-flow.js';
import { feederLossMw, scaled } from '../../grid/quantities.js';
import { gridLimits, type GridLimit } from '../../model/grid-limits.js';
import type { LimitValue } from '../../model/limits.js';
import type { System } from '../../model/system.js';
import { dot, type Master, type Row } from './master.js';
import { VEHICLES_PER_UNIT, type Signals } from './signals.js';

/** A signal that loads a bus. `signal` is that of period 0. */
interface Terminal {
  readonly signal: number;
  readonly bus: number;
  readonly sign: number;
  readonly reactive: boolean;
}

/** quantity ≈ constant + terms · signals, and whether that never overstates it. */
export interface Tangent {
  readonly terms: { indices: number[]; values: number[] };
  readonly constant: number;
  readonly isLowerBound: boolean;
}

export interface GridCut {
  readonly limit: GridLimit;
  readonly period: number;
  readonly row: Row;
  readonly tangent: Tangent;
  /** The row is the tangent over this. */
  readonly norm: number;
}

/** The grid as the master sees it: tangents to the exact power flow, added where a limit is broken. */
export class GridCuts {
  /** Whether to bound each feeder's line losses from below as well, for the cost stage. */
  withLosses: boolean = false;
  /** Whether to add only cuts that hold at every AC solution, for the upper bound. */
  provenOnly: boolean = false;
  readonly flow: BranchFlow;
  /** By feeder, in groups of one kind. */
  private readonly limits: GridLimit[][][];
  private readonly terminals: Terminal[][];
  private readonly loads: BusLoads;
  /** By feeder and period. */
  private readonly cuts: GridCut[][];

  constructor(
    private readonly system: System,
    private readonly signals: Signals,
    private readonly master: Master,
  ) {
    const { case: study, grid, periods } = system;
    const groups = grid.feeders.map(() => new Map<string, GridLimit[]>());
    for (const limit of gridLimits(system)) {
      const own = groups[grid.feederOf[limit.quantity[0].bus]];
      if (!own.get(limit.named.limit)?.push(limit)) own.set(limit.named.limit, [limit]);
    }
    this.limits = groups.map((own) => [...own.values()]);
    this.flow = emptyFlow(grid);
    this.loads = { pMw: new Float64Array(study.buses.length), qMvar: new Float64Array(study.buses.length) };
    this.cuts = Array.from({ length: grid.feeders.length * periods }, () => []);
    this.terminals = grid.feeders.map(() => []);
    const connect = (first: number, element: number, id: string, sign: number, reactive = false): void => {
      const bus = grid.busIndex.get(id)!;
      this.terminals[grid.feederOf[bus]].push({ signal: first + element * periods, bus, sign, reactive });
    };
    study.stations.forEach(({ bus }, station) => connect(signals.drawMw, station, bus, 1));
    study.generators.forEach(({ bus }, generator) => connect(signals.generatorMw, generator, bus, -1));
    study.sops.forEach(({ from, to }, sop) => {
      connect(signals.sopFromMw, sop, from, -1);
      connect(signals.sopFromMvar, sop, from, -1, true);
      connect(signals.sopToMw, sop, to, -1);
      connect(signals.sopToMvar, sop, to, -1, true);
    });
  }

  get live(): GridCut[] {
    return this.cuts.flat().filter(({ row }) => !row.removed);
  }

  /**
   * Runs the power flow at `values` and cuts that point off wherever it breaks a limit by more than `tolerance`.
   * Gives the number of new rows, the largest excess, and the line losses that the master does not yet see.
   */
  separate(values: Float64Array, tolerance: number): { added: number; excess: number; unseenLossMw: number } {
    const found = { added: 0, excess: 0, unseenLossMw: 0 };
    const { periods, grid } = this.system;
    for (let feeder = 0; feeder < grid.feeders.length; feeder++) {
      for (let period = 0; period < periods; period++) {
        const exact = this.solveAt(values, feeder, period);
        const slot = feeder * periods + period;
        const cuts = (this.cuts[slot] = this.cuts[slot].filter(({ row }) => !row.removed));
        const wanted = new Set<GridLimit>();
        for (const group of this.limits[feeder]) {
          const { limit, excess } = worstOf(group, this.flow);
          found.excess = Math.max(found.excess, excess);
          if (excess > tolerance + values[this.signals.excess]) wanted.add(limit);
        }
        // The tangent to a limit that is not convex cuts too much away from its own point, so it moves along.
        for (const { limit, row, tangent } of cuts) {
          if (tangent.isLowerBound || row.dual === 0 || !exact) continue;
          const overstated =
            tangent.constant + dot(tangent.terms, values) - limit.sign * valueOf(limit.quantity, this.flow);
          row.removed = overstated > 2 * tolerance * limit.scale;
          if (row.removed) wanted.add(limit);
        }
        for (const limit of wanted) found.added += Number(this.addCut(limit, feeder, period));
        if (this.withLosses) found.unseenLossMw += this.boundLoss(values, feeder, period);
      }
    }
    return found;
  }

  /** The master's duals on the grid limits, while it maximises N. */
  limitValues(): LimitValue[] {
    return this.live.map(({ limit: { named, perUnit }, period, row, norm }) => {
      return { ...named, period, shadowPrice: (-row.dual / norm) * perUnit * VEHICLES_PER_UNIT };
    });
  }

  /** Solves into `flow`. Past voltage collapse it settles for a smaller load that still breaks a limit, and says false. */
  solveAt(values: Float64Array, feeder: number, period: number): boolean {
    const { system, loads } = this;
    const base = system.baseLoads[period];
    const solve = (scale: number): boolean => {
      for (const bus of system.grid.feeders[feeder]) {
        loads.pMw[bus] = scale * base.pMw[bus];
        loads.qMvar[bus] = scale * base.qMvar[bus];
      }
      for (const { signal, bus, sign, reactive } of this.terminals[feeder]) {
        (reactive ? loads.qMvar : loads.pMw)[bus] += scale * sign * values[signal + period];
      }
      return solveFeeder(system.grid, feeder, loads, this.flow);
    };
    if (solve(1)) return true;
    for (let low = 0, high = 1, step = 0; step < 60; step++) {
      const scale = (low + high) / 2;
      if (!solve(scale)) high = scale;
      else if (this.limits[feeder].some((group) => worstOf(group, this.flow).excess > 0.01 && isUpper(group)))
        return false;
      else low = scale;
    }
    const time = system.case.profiles.times[period];
    throw new VoltageCollapseError(system.case.substations[feeder].bus, { period, time });
  }

  private addCut(limit: GridLimit, feeder: number, period: number): boolean {
    const tangent = this.tangent(scaled(limit.quantity, limit.sign), feeder, period);
    if (this.provenOnly && !tangent.isLowerBound) return false;
    const norm = Math.max(1e-6 * limit.scale, ...tangent.terms.values.map(Math.abs));
    const terms = {
      indices: [...tangent.terms.indices, this.signals.excess],
      values: [...tangent.terms.values, -limit.scale].map((value) => value / norm),
    };
    const row = this.master.addRow(terms, { upper: (limit.sign * limit.value - tangent.constant) / norm });
    this.cuts[feeder * this.system.periods + period].push({ limit, period, row, tangent, norm });
    return true;
  }

  /** Adds a tangent where the master understates the feeder's losses, and gives the understatement. */
  private boundLoss(values: Float64Array, feeder: number, period: number): number {
    const { grid, periods } = this.system;
    const signal = this.signals.lineLossMw + feeder * periods + period;
    const quantity = feederLossMw(grid, feeder);
    const lossMw = valueOf(quantity, this.flow);
    if (lossMw - values[signal] <= Math.max(2e-3 * lossMw, 1e-6)) return 0;
    const { terms, constant } = this.tangent(quantity, feeder, period);
    this.master.addRow({ indices: [...terms.indices, signal], values: [...terms.values, -1] }, { upper: -constant });
    return lossMw - values[signal];
  }

  private tangent(quantity: Quantity, feeder: number, period: number): Tangent {
    const { system, loads } = this;
    const { byMw, byMvar, isLowerBound } = loadSensitivity(system.grid, this.flow, quantity);
    const base = system.baseLoads[period];
    let constant = valueOf(quantity, this.flow);
    for (const bus of system.grid.feeders[feeder]) {
      constant += byMw[bus] * (base.pMw[bus] - loads.pMw[bus]) + byMvar[bus] * (base.qMvar[bus] - loads.qMvar[bus]);
    }
    const terminals = this.terminals[feeder];
    const indices = terminals.map(({ signal }) => signal + period);
    const values = terminals.map(({ bus, sign, reactive }) => sign * (reactive ? byMvar : byMw)[bus]);
    return { terms: { indices, values }, constant, isLowerBound };
  }
}

/** Whether more load breaks these limits. */
function isUpper([{ named, sign }]: readonly GridLimit[]): boolean {
  return named.kind !== 'substation' || sign > 0;
}

/** The limit of the group that is nearest to breaking or most broken, and by what fraction. */
function worstOf(group: readonly GridLimit[], flow: BranchFlow): { limit: GridLimit; excess: number } {
  let [limit, excess] = [group[0], -Infinity];
  for (const other of group) {
    const over = (other.sign * (valueOf(other.quantity, flow) - other.value)) / other.scale;
    if (over > excess) {
      limit = other;
      excess = over;
    }
  }
  return { limit, excess };
}
