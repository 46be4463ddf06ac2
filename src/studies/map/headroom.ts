import { periodNames } from '../../case/cycle.js';
import type { Case } from '../../case/types.js';
import { emptyFlow, solveFeeder, type BranchFlow, type BusLoads } from '../../grid/branch-flow.js';
import { availablePart, baseLoads } from '../../grid/loads.js';
import { buildGridNetwork, type GridNetwork } from '../../grid/network.js';
import { excessOver, gridLimits, type GridLimit } from '../../model/grid-limits.js';
import type { Binding, Series } from '../../result/types.js';

/** How much of a load fits, and the limit that it then reaches. With no limit the amount is infinite. */
export interface Room {
  readonly amount: number;
  readonly limit?: Binding;
}

/** A limit counts as kept up to this fraction past it, as on the solver's day with no EVs. */
const ALLOWED_EXCESS = 2e-5;
const PRECISION = 1e-7;
const FIRST_MW = 0.01;
export const ENDLESS_MW = 1e5;
const MOST_STEPS = 100;

const holds = (excess?: Float64Array): boolean => excess?.every((part) => part <= ALLOWED_EXCESS) ?? false;

/** The room for one more load on a feeder that has nothing to operate, from exact power flows alone. */
export class Headroom {
  private readonly network: GridNetwork;
  private readonly limits: readonly GridLimit[];
  private readonly flow: BranchFlow;
  /** By period: the loads with the generators at their available power, and then with none if that differs. */
  private readonly loads: readonly (readonly BusLoads[])[];
  /** By period, at the first of those. */
  private readonly emptyExcess: readonly (Float64Array | undefined)[];
  /** Whether the feeder keeps its limits with no load added. */
  private readonly isSound: boolean;
  /** Neighbours mostly share their tightest period, so the last one is tried first. */
  private tightest: number = 0;

  /** `study` has one substation. Its SOPs and batteries are taken as idle. */
  constructor(private readonly study: Case) {
    this.network = buildGridNetwork(study);
    this.limits = gridLimits(this.network);
    this.flow = emptyFlow(this.network);
    this.loads = study.profiles.times.map((_, period) => {
      const generates = study.generators.some(({ pMw, profile }) => pMw * availablePart(study, profile, period) > 0);
      return (generates ? [1, 0] : [1]).map((output) => this.loadsAt(period, output));
    });
    this.emptyExcess = this.loads.map(([loads]) => this.excessWith(loads, 0, 0));
    this.isSound = this.loads.every((_, period) => this.fits(period, 0, 0));
  }

  /**
   * The largest multiple of a load that fits at a bus in every period. Nothing if that takes an optimiser: where some
   * generators must be curtailed and others are needed, or where a limit is broken before anything is added.
   */
  roomAt(id: string, unitMw: Series): Room | undefined {
    if (!this.isSound) return undefined;
    const bus = this.network.busIndex.get(id)!;
    let room: Room = { amount: Infinity };
    const isShort = (period: number): boolean =>
      unitMw[period] > 0 && !this.fits(period, bus, room.amount * unitMw[period]);
    const unsettled: number[] = [];
    for (const period of new Set([this.tightest, ...unitMw.keys()])) {
      if (!isShort(period)) continue;
      const own = this.roomIn(period, bus, unitMw[period]);
      if (!own) unsettled.push(period);
      else if (own.amount < room.amount) [room, this.tightest] = [own, period];
    }
    return unsettled.some(isShort) ? undefined : room;
  }

  private loadsAt(period: number, output: number): BusLoads {
    const loads = baseLoads(this.study, period);
    for (const { bus, pMw, profile, qMinMvar = 0, qMaxMvar = 0 } of this.study.generators) {
      const at = this.network.busIndex.get(bus)!;
      loads.pMw[at] -= output * pMw * availablePart(this.study, profile, period);
      loads.qMvar[at] -= Math.min(Math.max(0, qMinMvar), qMaxMvar);
    }
    return loads;
  }

  /** The fraction by which each limit is broken. Nothing if the voltage collapses. */
  private excessWith(loads: BusLoads, bus: number, addedMw: number): Float64Array | undefined {
    const ownMw = loads.pMw[bus];
    loads.pMw[bus] += addedMw;
    const isSolved = solveFeeder(this.network, 0, loads, this.flow);
    loads.pMw[bus] = ownMw;
    if (!isSolved) return undefined;
    const excess = new Float64Array(this.limits.length);
    for (let k = 0; k < excess.length; k++) excess[k] = excessOver(this.limits[k], this.flow);
    return excess;
  }

  private fits(period: number, bus: number, addedMw: number): boolean {
    return addedMw < Infinity && this.loads[period].some((loads) => holds(this.excessWith(loads, bus, addedMw)));
  }

  /**
   * The secant method on all limits at once, inside a bracket, with the generators at their available power. A limit that
   * they break may stay broken on the way, since the load may cure it. Nothing if it does not.
   */
  private roomIn(period: number, bus: number, unitMw: number): Room | undefined {
    const [[loads], empty] = [this.loads[period], this.emptyExcess[period]];
    if (!empty) return undefined;
    let [lowMw, highMw, mw] = [0, Infinity, FIRST_MW];
    let last = { mw: 0, excess: empty };
    for (let step = 0; step < MOST_STEPS; step++) {
      const excess = this.excessWith(loads, bus, mw);
      let [isPast, nextMw, first, slope] = [!excess, Infinity, -1, 0];
      for (let k = 0; excess && k < excess.length; k++) {
        const [past, rise] = [excess[k] - Math.max(0, empty[k]), (excess[k] - last.excess[k]) / (mw - last.mw)];
        isPast ||= past > 0;
        if (rise > 0 && mw - past / rise < nextMw) [nextMw, first, slope] = [mw - past / rise, k, rise];
      }
      if (Math.abs(nextMw - mw) <= PRECISION * (mw + FIRST_MW)) {
        const limit = this.bindingOf(this.limits[first], period, slope * unitMw);
        return holds(excess) ? { amount: Math.max(0, nextMw) / unitMw, limit } : undefined;
      }
      if (!isPast && mw >= ENDLESS_MW) return { amount: Infinity };
      [lowMw, highMw] = isPast ? [lowMw, mw] : [mw, highMw];
      if (excess) last = { mw, excess };
      const isInside = nextMw > lowMw && nextMw < highMw;
      mw = Math.min(ENDLESS_MW, isInside ? nextMw : (lowMw + highMw) / 2);
    }
    return undefined;
  }

  /** `slope` is the rise of the limit's excess for each unit of the load. */
  private bindingOf({ named, perUnit, scale }: GridLimit, period: number, slope: number): Binding {
    const times = [periodNames(this.study)[period]];
    return { ...named, periods: [period], times, shadowPrice: perUnit / scale / slope };
  }
}
