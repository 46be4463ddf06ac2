import { MOST_VEHICLES } from '../../model/demand.js';
import type { LimitValue } from '../../model/limits.js';
import { ColumnGeneration, type DualWatcher } from '../master/column-generation.js';
import { nothingLimits, type Decomposition } from '../master/decomposition.js';
import type { Candidate } from '../finish/exact-plan.js';
import type { Pattern } from '../pattern.js';
import { unmetConstraints } from '../problem.js';
import { FEWEST_VEHICLES, fits, loadRoads, scaleBack, type RoadState } from '../road-fit.js';
import { unlessStalled } from '../run.js';
import { ROADS, SEARCH } from '../tuning.js';
import type { PriceSearch } from './price-search.js';

export interface Incumbent extends Candidate {
  /** What the roads carry: more than `vehicles` if the travel times had not settled. */
  readonly carried: number;
  readonly limits: readonly LimitValue[];
}

export interface Reached extends Incumbent {
  readonly converged: boolean;
}

export interface Found extends Reached {
  /** The most that the roads carried on the way, whether or not the prices bought it. */
  readonly mostCarried: number;
}

/** The master's solution, followed on to the exact roads. */
interface Pass {
  readonly pattern: Pattern;
  /** The master's N, and how much of it the roads carry. */
  readonly vehicles: number;
  readonly carried: number;
  readonly state: RoadState;
  /** By about what fraction the exact travel times would move the fleet's draw. */
  readonly drift: number;
  /** Whether the present prices buy all its transfers. */
  readonly isBought: boolean;
}

/**
 * The very first pass: the most EVs that the grid hosts, with every transfer allowed and no road limit. Undefined if it stalls.
 * It is also the one that shows whether the user's constraints can be met.
 */
export async function solveWithoutRoads(parts: Decomposition, watcher?: DualWatcher): Promise<boolean | undefined> {
  const isEstimated = await parts.estimator.close(SEARCH.firstGap, new ColumnGeneration(parts, watcher));
  // The bound leaves the variables of devices free, so it suffers from the least error in their rows' duals.
  const isEstimateEnough = isEstimated && parts.problem.layout.own.length === 0;
  const converged = isEstimateEnough || (await solveMaster(parts, SEARCH.firstGap, watcher));
  const { constraints } = parts.problem;
  if (converged && parts.excess > 1e-3 && constraints.length > 0) throw unmetConstraints(constraints, true);
  return converged;
}

export function solveMaster(parts: Decomposition, gap: number, watcher?: DualWatcher): Promise<boolean | undefined> {
  return unlessStalled(() => parts.converge({ gap, excess: Math.min(gap / 50, 1e-4) }, watcher), parts.run);
}

/**
 * A local search for the largest N. Each pass solves the master, finds the exact equilibrium of its demand, linearises the
 * roads there and chooses prices again, until all of them agree.
 */
export class Search {
  private best?: Incumbent;
  private mostCarried: number = 0;
  /** The gap to which the master is solved. It narrows as the traffic settles. */
  private gap: number = SEARCH.firstGap;
  /** Passes since the best point last improved. */
  private stalePasses: number = 0;
  /** Whether an estimate of the master will do: until the prices buy its transfers, or roads limit it. */
  private isRough: boolean = true;
  private isNearRoadLimit: boolean = true;
  /** The master jumps between demands that it takes for equally good, but whose traffic differs. */
  private isCycling: boolean = false;

  constructor(
    private readonly parts: Decomposition,
    private readonly prices: PriceSearch,
  ) {}

  /** `isSolved` says that the master stands at the solution of the first pass. */
  async run(isSolved: boolean = false): Promise<Found> {
    const { parts, prices } = this;
    for (let count = 1; ; count++) {
      const isLast = parts.run.secondsLeft <= 0 || count > SEARCH.maxPasses || this.isCycling;
      if (isLast && this.best) return this.found(false);
      if (isLast) prices.enforce();
      const converged =
        (isSolved && count === 1 && !isLast) ||
        (this.isRough && !isLast && (await parts.estimator.close(this.gap))) ||
        (await solveMaster(parts, this.gap));
      if (converged === undefined) return this.found(false);
      const pattern = parts.fleet.pattern();
      const isBought = prices.buy(pattern);
      // The duals belong to the rows as they stand, so they are read before the roads are linearised anew.
      const limits = parts.limitValues();
      const pass = isBought || this.isNearRoadLimit ? this.followOnRoads(pattern, isBought) : undefined;
      const vehicles = pass?.carried ?? parts.vehicles;
      parts.run.report(
        `pass ${count}: ${isBought ? '' : 'choosing prices for '}about ${Math.round(vehicles)} EVs`,
        vehicles,
      );
      if (!pass) await prices.improve(pattern, true);
      else if (this.record(pass, limits)) return this.found(converged);
      else await this.prepareNext(pass, count);
    }
  }

  /** If the search stalls before it has a point, nobody changes station, and the plan's completion finds how many fit. */
  private found(converged: boolean): Found {
    const { vehicles, preferred, sops } = this.parts;
    const best = this.best ?? {
      vehicles,
      carried: vehicles,
      behaviour: preferred,
      levels: this.prices.levels,
      sops: sops.plan(),
      limits: [],
    };

    return { ...best, mostCarried: this.mostCarried, converged };
  }

  /**
   * The equilibrium of the master's demand, scaled back until the roads carry it. They are linearised there, and first
   * at a slight overload, which shows more of the limits that will matter.
   */
  private followOnRoads(pattern: Pattern, isBought: boolean): Pass {
    const { system, roads, vehicles, choices } = this.parts;
    const trafficGap = roads.count > 0 ? Math.min(1e-5, this.gap ** 2) : this.gap / 100;
    const trial = loadRoads(system, pattern, Math.max(vehicles, FEWEST_VEHICLES), trafficGap);
    let state = scaleBack(system, trial, trafficGap, ROADS.slack / 2, ROADS.slack);
    roads.linearise(state, SEARCH.tolerance / 2, trial);
    if (!fits(state)) {
      state = scaleBack(system, state, trafficGap, this.gap / 4);
      roads.linearise(state, SEARCH.tolerance / 2);
    }
    const carried = Math.min(vehicles, state.vehicles);
    if (carried >= MOST_VEHICLES * (1 - 1e-9)) throw nothingLimits();
    return { pattern, vehicles, carried, state, drift: choices.driftTo(state.flows, pattern), isBought };
  }

  /** Keeps the pass if it is the best so far. Gives whether the search has converged. */
  private record({ vehicles, carried, drift, isBought }: Pass, limits: readonly LimitValue[]): boolean {
    const { tolerance, narrowPatience, narrowCycle } = SEARCH;
    const { best, parts } = this;
    // Until the travel times have settled, a point's N is itself uncertain by about their drift.
    const sure = carried * (1 - Math.max(0, drift - tolerance / 4));
    this.mostCarried = Math.max(this.mostCarried, Math.min(sure, vehicles - parts.overshoot));
    if (!isBought || parts.master.isEstimate) return false;
    this.stalePasses = best && sure <= best.vehicles * (1 + tolerance) ? this.stalePasses + 1 : 0;
    // The limits are always the latest: a point that was scaled back to fit came from a master without its roads.
    this.best =
      best && sure < best.vehicles * (1 - tolerance / 2)
        ? { ...best, limits }
        : {
            vehicles: sure,
            carried,
            behaviour: parts.fleet.behaviour(),
            levels: this.prices.levels,
            sops: parts.sops.plan(),
            limits,
          };
    const near = this.stalePasses >= narrowPatience ? narrowCycle : drift <= 2 * tolerance ? tolerance : -Infinity;
    return this.gap <= tolerance && vehicles - this.best.vehicles <= near * (vehicles + 1) + FEWEST_VEHICLES;
  }

  private async prepareNext(
    { pattern, vehicles, carried, state, drift, isBought }: Pass,
    count: number,
  ): Promise<void> {
    const { fleet, roads } = this.parts;
    const { tolerance } = SEARCH;
    this.isNearRoadLimit = state.load > 0.9 || roads.count > 0;
    if (carried < vehicles * (1 - SEARCH.pricingGap) || isBought) this.isRough = false;
    this.isCycling = this.stalePasses > (drift > SEARCH.narrowCycle ? 1 : SEARCH.narrowPatience);
    if (drift > tolerance / 2 || this.isNearRoadLimit) fleet.setTraffic(state.flows);
    const shortfall = vehicles > FEWEST_VEHICLES ? 1 - carried / vehicles : 0;
    await this.prices.improve(
      pattern,
      !isBought && (shortfall < SEARCH.roadsUnsettled || count > SEARCH.maxPasses / 4),
    );
    // The master need not be solved more finely than the traffic has settled.
    const unsettled = Math.min(this.gap, Math.max(shortfall, drift) / 4);
    if (!isBought) this.gap = Math.max(SEARCH.pricingGap, unsettled);
    else this.gap = unsettled < 2 * tolerance || this.stalePasses > 1 ? tolerance : unsettled;
  }
}
