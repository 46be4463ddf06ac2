import { VoltageCollapseError } from '../../errors.js';
import { emptyFlow, loadSensitivity, solveFeeder, valueOf } from '../../grid/branch-flow.js';
import type { BranchFlow, BusLoads, Quantity } from '../../grid/branch-flow.js';
import { scaled } from '../../grid/quantities.js';
import { excessOver, gridLimits, islandBalances, type GridLimit } from '../../model/grid-limits.js';
import type { LimitValue } from '../../model/limits.js';
import { limitValueOf } from '../../model/model.js';
import type { System } from '../../model/system.js';
import { DESCENT, MASTER } from '../tuning.js';
import { FeedInCaps } from './feed-in-caps.js';
import type { Layout } from '../master/layout.js';
import type { Master, Row } from '../master/master.js';
import { dot, type Entries } from '../master/sparse.js';

/** quantity ≈ constant + terms · variables, and whether that never overstates it. */
export interface Tangent {
  readonly terms: Entries;
  readonly constant: number;
  readonly isLowerBound: boolean;
}

export interface Cut {
  readonly row: Row;
  readonly tangent: Tangent;
  /** The row is the tangent over this. */
  readonly norm: number;
  /** The change of the quantity that breaks its limit by 100%. */
  readonly scale: number;
}

export interface GridCut extends Cut {
  readonly limit: GridLimit;
  readonly period: number;
}

/** One feeder in one period, at the master's values. */
interface Slot {
  readonly values: Float64Array;
  readonly feeder: number;
  readonly period: number;
  /** In lists by feeder and period. */
  readonly index: number;
  readonly tolerance: number;
}

/** The grid as the master sees it: tangents to the exact power flow, added where a limit is broken. */
export class GridCuts {
  /** For the cost stage: looks at each power flow of `separate`, and gives the losses that the master does not see. */
  onFlow?: (values: Float64Array, feeder: number, period: number) => number;
  /** Whether to add only cuts that hold at every AC solution, for the upper bound. */
  provenOnly: boolean = false;
  readonly flow: BranchFlow;
  readonly caps: FeedInCaps;
  /** By feeder, in groups of one kind. */
  private readonly limits: GridLimit[][][];
  private readonly loads: BusLoads;
  /** By feeder and period. */
  private readonly cuts: GridCut[][];
  /** Likewise: how often a tangent has moved. */
  private readonly moves: Int32Array;

  constructor(
    private readonly system: System,
    private readonly layout: Layout,
    private readonly master: Master,
  ) {
    const { case: study, grid, periods } = system;
    const groups = grid.feeders.map(() => new Map<string, GridLimit[]>());
    for (const limit of [...gridLimits(grid), ...islandBalances(grid)]) {
      const own = groups[this.feederOf(limit.quantity)];
      if (!own.get(limit.named.limit)?.push(limit)) own.set(limit.named.limit, [limit]);
    }
    this.limits = groups.map((own) => [...own.values()]);
    this.moves = new Int32Array(grid.feeders.length * periods);
    this.flow = emptyFlow(grid);
    this.caps = new FeedInCaps(system, layout, master);
    this.loads = { pMw: new Float64Array(study.buses.length), qMvar: new Float64Array(study.buses.length) };
    this.cuts = Array.from({ length: grid.feeders.length * periods }, () => []);
  }

  get live(): GridCut[] {
    return this.cuts.flat().filter(({ row }) => !row.removed);
  }

  feederOf(quantity: Quantity): number {
    return this.system.grid.feederOf[quantity[0].bus];
  }

  allowedExcess(values: Float64Array, tolerance: number): number {
    return tolerance + values[this.layout.excess];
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
        const index = feeder * periods + period;
        const slot = { values, feeder, period, index, tolerance };
        const cuts = (this.cuts[index] = this.cuts[index].filter(({ row }) => !row.removed));
        const [isExact, before] = [this.solveAt(values, feeder, period), cuts.length];
        const { broken, excess } = this.brokenLimits(slot, cuts);
        if (isExact) this.addTangents(slot, cuts, [...broken, ...this.dropOverstated(slot, cuts)]);
        else found.added += this.cutOffFarPoint(slot, cuts, broken);
        found.added += cuts.length - before;
        found.excess = Math.max(found.excess, excess);
        found.unseenLossMw += this.onFlow?.(values, feeder, period) ?? 0;
      }
    }
    return found;
  }

  /** At the last power flow: the worst limit of each kind that needs a new row, and the largest excess. */
  private brokenLimits(
    { values, feeder, tolerance }: Slot,
    cuts: readonly GridCut[],
  ): { broken: GridLimit[]; excess: number } {
    const found = { broken: [] as GridLimit[], excess: 0 };
    for (const group of this.limits[feeder]) {
      const { limit, excess } = worstOf(group, this.flow);
      found.excess = Math.max(found.excess, excess);
      if (excess <= this.allowedExcess(values, tolerance)) continue;
      if (!this.master.isEstimate || excess > tolerance + this.knownExcess(cuts, limit, values))
        found.broken.push(limit);
    }
    return found;
  }

  /** At the last power flow, which must be that of the point itself. Gives the limits that have lost a row. */
  private dropOverstated({ values, tolerance, index }: Slot, cuts: readonly GridCut[]): GridLimit[] {
    if (this.isPinned(index)) return [];
    const dropped = cuts.filter((cut) =>
      this.dropIfOverstated(cut, values, cut.limit.sign * valueOf(cut.limit.quantity, this.flow), tolerance),
    );
    if (dropped.length > 0) this.moves[index]++;
    if (this.isPinned(index)) for (const { row, tangent } of cuts) row.removed ||= !tangent.isLowerBound;
    return dropped.map(({ limit }) => limit);
  }

  /**
   * Tangents that keep moving end pinned to the power flow of the case's own loads. There they give away a little, but never
   * exclude that day itself, and one for each limit is enough.
   */
  private isPinned(index: number): boolean {
    return this.moves[index] >= MASTER.mostMoves;
  }

  /** Says that a new search begins, in which the tangents that are not pinned may move afresh. */
  startCounting(): void {
    this.moves.forEach((_, index) => this.isPinned(index) || (this.moves[index] = 0));
  }

  /** At the last power flow. Gives whether any was added. */
  private addTangents(slot: Slot, cuts: GridCut[], limits: readonly GridLimit[], onlyIfProven = false): boolean {
    const { values, feeder, period, index } = slot;
    const before = cuts.length;
    const tangentTo = ({ quantity, sign }: GridLimit): Tangent => this.tangent(scaled(quantity, sign), feeder, period);
    const tangents = new Map(limits.map((limit) => [limit, tangentTo(limit)]));
    const unproven = [...tangents].flatMap(([limit, { isLowerBound }]) => (isLowerBound ? [] : limit));
    if (onlyIfProven) for (const limit of unproven) tangents.delete(limit);
    else if (unproven.length > 0 && this.isPinned(index)) {
      if (this.solveScaled(new Float64Array(values.length), feeder, period, 1))
        for (const limit of unproven) tangents.set(limit, tangentTo(limit));
      this.solveAt(values, feeder, period);
    }
    for (const [limit, tangent] of tangents) {
      const added = this.addCut(tangent, limit.sign * limit.value, limit.scale);
      if (!added) continue;
      const cut = { ...added, limit, period };
      for (const old of this.master.isEstimate ? cuts : []) replace(old, cut);
      cuts.push(cut);
    }
    return cuts.length > before;
  }

  /**
   * `broken` are the limits that the smaller load of `solveAt` breaks. A tangent there that is no lower bound would be dropped
   * again, and the master would come back to this point, so it is the last resort. Gives the number of new caps.
   */
  private cutOffFarPoint(slot: Slot, cuts: GridCut[], broken: readonly GridLimit[]): number {
    const { values, feeder, period } = slot;
    const isCutOff = this.addTangents(slot, cuts, broken, true);
    let capped = this.provenOnly ? 0 : this.caps.separate(values, feeder, period);
    if (capped > 0) return capped;
    const isSolved = this.solveScaled(values, feeder, period, 1);
    if (isSolved) this.dropOverstated(slot, cuts);
    if (!isCutOff && (isSolved || this.solveAtBrink(values, feeder, period))) {
      const own = this.brokenLimits(slot, cuts).broken;
      const hasProof = this.addTangents(slot, cuts, own, true);
      if (!hasProof && !isSolved && !this.provenOnly) capped = this.caps.retreat(values, feeder, period);
      if (!hasProof && capped === 0) this.addTangents(slot, cuts, own);
    }
    this.solveAt(values, feeder, period);
    return capped;
  }

  /** The tangent to a limit that is not convex cuts too much away far from its own point, so it must move along. */
  dropIfOverstated({ tangent, row, scale }: Cut, values: Float64Array, exact: number, tolerance: number): boolean {
    if (tangent.isLowerBound || row.dual === 0) return false;
    return (row.removed = tangent.constant + dot(tangent.terms, values) - exact > 2 * tolerance * scale);
  }

  /** Requires tangent ≤ most. */
  addCut(tangent: Tangent, most: number, scale: number, keep: boolean = false): Cut | undefined {
    if (this.provenOnly && !tangent.isLowerBound) return undefined;
    const { indices, values } = tangent.terms;
    const norm = values.reduce((largest, value) => Math.max(largest, Math.abs(value)), 1e-6 * scale);
    const terms = {
      indices: [...indices, this.layout.excess],
      values: [...values, -scale].map((value) => value / norm),
    };
    return { row: this.master.addRow(terms, { upper: (most - tangent.constant) / norm, keep }), tangent, norm, scale };
  }

  /** The master's duals on the grid limits, while it maximises N. */
  limitValues(): LimitValue[] {
    return this.live.flatMap(({ limit: { named, perUnit }, period, row, norm }) =>
      limitValueOf({ ...named, period, perUnit }, row.dual / norm),
    );
  }

  /**
   * Solves into `flow`. Past voltage collapse, or so far out that a tangent could cut off all good points, it settles for
   * a smaller load that still breaks a limit, and says false.
   */
  solveAt(values: Float64Array, feeder: number, period: number): boolean {
    const { system } = this;
    const [base, buses] = [system.baseLoads[period], system.grid.feeders[feeder]];
    const solve = (scale: number): boolean => this.solveScaled(values, feeder, period, scale);
    const isBroken = (): boolean =>
      this.limits[feeder].some((group) => worstOf(group, this.flow).excess > 0.01 && growsWithLoad(group));
    if (solve(1) && !(this.isFarOut(buses, base) && isBroken())) return true;
    for (let low = 0, high = 1, step = 0; step < 60; step++) {
      const scale = (low + high) / 2;
      if (!solve(scale)) high = scale;
      else if (!isBroken()) low = scale;
      else if (low < 0.9 * scale && this.isFarOut(buses, base)) high = scale;
      else return false;
    }
    const isFedIn = this.layout.loads[period][feeder].some(({ index, factor }) => factor * values[index] < 0);
    if (isFedIn && this.solveAtBrink(values, feeder, period)) return false;
    throw new VoltageCollapseError(system.grid.sources[feeder].bus, { period, time: system.times[period] });
  }

  /** At the last `solveAt`. */
  tangent(quantity: Quantity, feeder: number, period: number): Tangent {
    const { system, loads } = this;
    const { byMw, byMvar, isLowerBound } = loadSensitivity(system.grid, this.flow, quantity);
    const base = system.baseLoads[period];
    let constant = valueOf(quantity, this.flow);
    for (const bus of system.grid.feeders[feeder]) {
      constant += byMw[bus] * (base.pMw[bus] - loads.pMw[bus]) + byMvar[bus] * (base.qMvar[bus] - loads.qMvar[bus]);
    }
    const own = this.layout.loads[period][feeder];
    const values = own.map(({ bus, factor, isReactive }) => factor * (isReactive ? byMvar : byMw)[bus]);
    return { terms: { indices: own.map(({ index }) => index), values }, constant, isLowerBound };
  }

  /** With all loads, the case's and the master's, times `scale`. */
  private solveScaled(values: Float64Array, feeder: number, period: number, scale: number): boolean {
    const { system, loads } = this;
    const [base, buses] = [system.baseLoads[period], system.grid.feeders[feeder]];
    for (let k = 0; k < buses.length; k++) {
      const bus = buses[k];
      loads.pMw[bus] = scale * base.pMw[bus];
      loads.qMvar[bus] = scale * base.qMvar[bus];
    }
    for (const { index, bus, factor, isReactive } of this.layout.loads[period][feeder]) {
      (isReactive ? loads.qMvar : loads.pMw)[bus] += scale * factor * values[index];
    }
    return solveFeeder(system.grid, feeder, loads, this.flow);
  }

  /** Solves just short of voltage collapse, on the way to a point beyond it. */
  private solveAtBrink(values: Float64Array, feeder: number, period: number): boolean {
    let [low, high] = [0, 1];
    for (let step = 0; step < 60 && high - low > MASTER.brink * low; step++) {
      const scale = (low + high) / 2;
      if (this.solveScaled(values, feeder, period, scale)) low = scale;
      else high = scale;
    }
    return this.solveScaled(values, feeder, period, low);
  }

  /** Whether the master feeds in more than the case's whole load, at very large losses. Tangents to loads alone are safe. */
  private isFarOut(buses: Int32Array, base: BusLoads): boolean {
    const [{ r, x }, { pMw, qMvar }] = [this.system.grid, this.loads];
    let [lost, all, fed, given] = [0, 0, 0, 0];
    for (let k = 0; k < buses.length; k++) {
      const bus = buses[k];
      lost += (r[bus] + x[bus]) * this.flow.l[bus];
      all += Math.abs(pMw[bus]) + Math.abs(qMvar[bus]);
      fed -= Math.min(0, pMw[bus]) + Math.min(0, qMvar[bus]);
      given += Math.abs(base.pMw[bus]) + Math.abs(base.qMvar[bus]);
    }
    return lost > MASTER.farLosses * all && fed > given;
  }

  /** By what fraction the master's own rows for this limit are broken. */
  private knownExcess(cuts: readonly GridCut[], limit: GridLimit, values: Float64Array): number {
    let excess = 0;
    for (const { limit: own, row, norm, scale } of cuts)
      if (own === limit) excess = Math.max(excess, ((dot(row.terms, values) - row.upper) * norm) / scale);
    return excess;
  }
}

/** If the two are nearly the same, the new cut takes the old one's place. */
function replace(old: GridCut, { row, norm, limit }: GridCut): void {
  const isNear = (_: number, k: number): boolean =>
    Math.abs(old.row.terms.values[k] - row.terms.values[k]) <= DESCENT.sameTangent;
  if (old.limit !== limit || old.row.removed || !old.tangent.terms.indices.every(isNear)) return;
  row.dual += (old.row.dual * norm) / old.norm;
  row.penalty = old.row.penalty;
  old.row.removed = true;
}

function growsWithLoad([{ named, sign }]: readonly GridLimit[]): boolean {
  return named.kind !== 'substation' || sign > 0;
}

/** The limit of the group that is nearest to breaking or most broken, and by what fraction. */
function worstOf(group: readonly GridLimit[], flow: BranchFlow): { limit: GridLimit; excess: number } {
  let limit = group[0];
  let excess = -Infinity;
  for (let k = 0; k < group.length; k++) {
    const other = group[k];
    const over = excessOver(other, flow);
    if (over > excess) {
      limit = other;
      excess = over;
    }
  }
  return { limit, excess };
}
