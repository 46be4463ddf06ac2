import { periodAfter } from '../../case/cycle.js';
import { isOnRoads } from '../../result/describe.js';
import type { Behaviour } from '../columns/fleet-columns.js';
import type { Decomposition } from '../master/decomposition.js';
import { FEWEST_VEHICLES, fits, loadRoads, scaleBack, type RoadState } from '../road-fit.js';
import { REFINE, SEARCH } from '../tuning.js';
import type { PriceSearch } from './price-search.js';
import { solveMaster, type Incumbent, type Reached } from './search.js';
import type { Proposal } from './spill-search.js';

/** A point that the roads need not quite carry. */
interface Centre {
  readonly behaviour: Behaviour;
  readonly state: RoadState;
}

/** The master's best move from a centre, followed on to the exact roads. */
interface Step extends Centre {
  /** The master's N. */
  readonly vehicles: number;
  readonly fitted: Incumbent;
  /** The N that fits, or more if the overload is so slight that the next step may mend it. */
  readonly merit: number;
  /** The same by period. */
  readonly merits: readonly number[];
}

/**
 * A search within a trust region. The master may move only a part of each trip in a pass, and that leeway shrinks in
 * each period whose roads it misjudged. Where traffic spills, a link's flow hardly falls with N, so a slight overload
 * is mended by the next pass and not by scaling back.
 */
export class Refinement {
  private readonly leeway: number[];
  private centre: Centre;

  constructor(
    private readonly parts: Decomposition,
    private readonly prices: PriceSearch,
    from: Proposal,
  ) {
    this.leeway = parts.system.times.map(() => REFINE.firstLeeway);
    this.centre = { behaviour: { ...parts.preferred, pattern: from.pattern }, state: this.load(from, from.vehicles) };
    parts.roads.clear();
    prices.enforce(from.levels);
  }

  /** To a local optimum. Gives nothing if no pass ends. */
  async climb(): Promise<Reached | undefined> {
    const { parts, prices } = this;
    const merits: number[] = [0];
    let [best, gap]: [Incumbent | undefined, number] = [undefined, SEARCH.pricingGap];
    for (let pass = 1; pass <= REFINE.maxPasses; pass++) {
      const step = await this.step(gap);
      if (!step) break;
      const [{ vehicles, merit, state }, before, overload] = [step, merits.at(-1)!, this.centre.state.load - 1];
      const promise = Math.max(vehicles - before, SEARCH.tolerance * vehicles);
      const isTaken = merit > before || (!fits(this.centre.state) && state.load - 1 < overload / 2);
      if (!best || step.fitted.vehicles > best.vehicles) best = step.fitted;
      parts.run.report(`refining, pass ${pass}: about ${Math.round(best.vehicles)} EVs`, best.vehicles);
      merits.push(isTaken ? merit : before);
      const isSlow = Math.max(merit, before) < (merits.at(-1 - REFINE.patience) ?? 0) * (1 + REFINE.leastGain);
      const isSettled = isSlow || (gap <= SEARCH.tolerance && promise <= 2 * SEARCH.tolerance * vehicles);
      if (isSettled && best.vehicles >= before * (1 - REFINE.leastGain)) return { ...best, converged: true };
      this.move(step, isSettled ? 0 : promise, isTaken);
      await prices.improve(this.centre.behaviour.pattern, false);
      gap = Math.min(SEARCH.pricingGap, Math.max(SEARCH.tolerance, promise / vehicles / 10));
    }
    return best && { ...best, converged: false };
  }

  private load({ pattern }: Pick<Behaviour, 'pattern'>, vehicles: number): RoadState {
    return loadRoads(this.parts.system, pattern, Math.max(vehicles, FEWEST_VEHICLES), REFINE.trafficGap);
  }

  /** Nothing if the master stalls, or time has run out. */
  private async step(gap: number): Promise<Step | undefined> {
    const { parts, centre } = this;
    const { system, roads, fleet, choices, sops, run } = parts;
    const linearise = (state: RoadState): void => roads.linearise(state, REFINE.margin / 2, state, REFINE.margin);
    if (run.secondsLeft <= 0) return undefined;
    const around = this.load(centre.behaviour, centre.state.vehicles);
    linearise(around);
    fleet.restart(centre.behaviour, (period) => this.leeway[period]);
    fleet.setTraffic(around.flows);
    if ((await solveMaster(parts, gap)) === undefined || parts.vehicles < 1) return undefined;
    const [{ vehicles }, behaviour, limits] = [parts, fleet.behaviour(), parts.limitValues()];
    const state = this.load(behaviour, vehicles);
    // The grid was checked at the old travel times.
    const sure = limits.every(isOnRoads) ? 1 : 1 - choices.driftTo(state.flows, behaviour.pattern);
    linearise(state);
    const carried = Math.min(vehicles, scaleBack(system, state, REFINE.trafficGap, SEARCH.tolerance).vehicles);
    const worth = (fitting: number): number =>
      sure * Math.max(carried, vehicles - REFINE.overloadCost * Math.max(0, vehicles - fitting));
    const fitted = {
      vehicles: sure * carried,
      carried,
      behaviour,
      levels: this.prices.levels,
      sops: sops.plan(),
      limits,
    };
    return { behaviour, state, vehicles, fitted, merit: worth(state.fitting), merits: state.fittingIn.map(worth) };
  }

  /** Each period's leeway follows the part of the `promise`, in vehicles, that exact traffic took back there. */
  private move(step: Step, promise: number, isTaken: boolean): void {
    const { leeway } = this;
    const losses = step.merits.map((merit) => (promise > 0 ? (step.vehicles - merit) / promise : 1));
    if (isTaken) this.centre = step;
    losses.forEach((loss, period) => {
      if (loss > REFINE.badLoss) leeway[period] *= REFINE.shrinkage;
      else if (loss < REFINE.goodLoss && isTaken) leeway[period] = Math.min(1, leeway[period] * REFINE.growth);
    });
    // A period's traffic spills into the next, so it may be what misled the master there.
    losses.forEach((loss, period) => {
      const before = periodAfter(leeway.length, period, -1);
      if (loss > REFINE.badLoss) leeway[before] = Math.min(leeway[before], REFINE.feeding * leeway[period]);
    });
  }
}
