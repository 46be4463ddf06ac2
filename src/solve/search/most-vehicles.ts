import type { Case } from '../../case/types.js';
import { allowsTransfers, PriceRules, type ByChoice } from '../../model/prices.js';
import { isOnRoads } from '../../result/describe.js';
import type { Plan } from '../../result/types.js';
import { fitted } from '../finish/policy.js';
import type { DualWatcher } from '../master/column-generation.js';
import { decompose, type Decomposition } from '../master/decomposition.js';
import { levelsOf, patternOf } from '../pattern.js';
import { fits, loadRoads } from '../road-fit.js';
import { FINISH, SEARCH, SPILL } from '../tuning.js';
import { PriceSearch } from './price-search.js';
import { Refinement } from './refine.js';
import { Search, solveWithoutRoads, type Found, type Reached } from './search.js';
import { searchSpills, type Proposal } from './spill-search.js';

/** Two searches whose N differ by less than this factor have found the same point. */
const SAME = 1 + 10 * SEARCH.tolerance;

export interface Leads {
  /** A plan for a neighbouring case. */
  readonly start?: Plan;
  /** Shares of each trip by station, for the search of single periods. */
  readonly hints?: readonly ByChoice[];
}

/** The point that hosts most: a local search, and further ones wherever it ends well below what the grid hosts. */
export class MostVehicles {
  private readonly prices: PriceSearch;
  private best!: Reached;

  /** With every transfer allowed and no road limit. */
  private gridVehicles!: number;

  constructor(
    private readonly parts: Decomposition,
    private readonly leads: Leads,
  ) {
    this.prices = new PriceSearch(parts, leads.start && levelsOf(parts.system, leads.start));
  }

  async find(watcher?: DualWatcher): Promise<Reached> {
    const { parts } = this;
    const { fleet } = parts.system.case;
    parts.fleet.restart(parts.preferred);
    const isSolved = await solveWithoutRoads(parts, watcher);
    this.gridVehicles = parts.vehicles - parts.overshoot;
    const first = (this.best = await this.search(isSolved === true));
    await this.tryOtherPrices(first.mostCarried);

    await this.tryStart();
    if (fleet.demandFlexibility !== 0 && this.isHeldByRoads)
      await this.tryStricter({ fleet: { ...fleet, demandFlexibility: 0 } }, 0);
    if (allowsTransfers(parts.system.case)) {
      if (this.isHeldByRoads)
        await this.tryStricter(
          { pricing: undefined, fleet: { ...fleet, stationChoice: 'prices' } },
          this.best.vehicles * SAME,
        );
      await this.trySpills();
    }

    // Where the travel times never settled, N is a cautious guess, and the roads may carry more.
    // A user's row may ask for every one of them.
    const { best } = this;
    const leastDoubt = parts.problem.constraints.length > 0 ? 1e-6 : Math.max(1, FINISH.gap * best.carried);
    if (best.carried - best.vehicles < leastDoubt) return best;
    return (await fitted(parts, { ...best, vehicles: best.carried })) ?? best;
  }

  private get proposal(): Proposal {
    return { ...this.best, ...this.best.behaviour };
  }

  private isWellBelow(vehicles: number): boolean {
    return this.best.vehicles < vehicles * (1 - SEARCH.restartLoss) && this.parts.run.secondsLeft > 0;
  }

  private get isHeldByRoads(): boolean {
    return this.best.vehicles >= 1 && this.isWellBelow(this.gridVehicles) && this.best.limits.some(isOnRoads);
  }

  /** Keeps the better point. Gives whether `other` is clearly so. */
  private keep(other?: Reached): boolean {
    const { vehicles } = this.best;
    if (other && other.vehicles > vehicles) this.best = other;
    return this.best.vehicles > vehicles * SAME;
  }

  private async climbFrom(from: Proposal): Promise<boolean> {
    return this.keep(await new Refinement(this.parts, this.prices, from).climb());
  }

  /** Tangents alone close in slowly on curved limits, so a point that roads hold down is refined. */
  private async search(isSolved: boolean = false): Promise<Found> {
    const found = await new Search(this.parts, this.prices).run(isSolved);
    const isOpen = !found.converged || (found.limits.some(isOnRoads) && found.vehicles * SAME < found.mostCarried);
    const refined = isOpen
      ? await new Refinement(this.parts, this.prices, { ...found, ...found.behaviour }).climb()
      : undefined;
    return refined && refined.vehicles > found.vehicles ? { ...found, ...refined } : found;
  }

  /** The choice of prices is combinatorial, so a search that loses much to it is repeated with other weights. */
  private async tryOtherPrices(mostCarried: number): Promise<void> {
    const { parts, prices } = this;
    // Unless roads alone bind, other prices may bring N nearer to what the grid hosts.
    const hoped = (): number => Math.max(mostCarried, this.best.limits.every(isOnRoads) ? 0 : this.gridVehicles);
    while (this.isWellBelow(hoped()) && prices.startAgain()) {
      if (parts.fleet.isHeld) parts.fleet.restart(this.best.behaviour);
      const other = await this.search();
      mostCarried = Math.max(mostCarried, other.mostCarried);
      if (!this.keep(other) && this.best.vehicles < other.vehicles * SAME) break;
    }
  }

  /** The plan that it was given to start from may be one for this case too. */
  private async tryStart(): Promise<void> {
    const { system } = this.parts;
    const { start } = this.leads;
    const [pattern, vehicles] = [start && patternOf(system, start), this.best.vehicles * SAME + 1];
    if (pattern && this.isHeldByRoads && fits(loadRoads(system, pattern, vehicles, 1e-6)))
      await this.climbFrom({ pattern, levels: levelsOf(system, start!) ?? this.best.levels, vehicles });
  }

  /** The best point of a stricter case is one of this case too, and a start from which to climb if it hosts at least `least`. */
  private async tryStricter(changes: Partial<Case>, least: number): Promise<void> {
    const { problem, system, run } = this.parts;
    const study = { ...system.case, ...changes };
    const stricter = { ...system, case: study, priceRules: new PriceRules(study, system.trips) };
    const found = await decompose({ ...problem, system: stricter }, run, (parts) =>
      new MostVehicles(parts, { hints: this.leads.hints }).find(),
    );
    if (found.vehicles >= least) await this.climbFrom({ ...found, ...found.behaviour });
    if (found.vehicles > this.best.vehicles * (1 + SEARCH.tolerance)) this.best = found;
  }

  /** Goes on from the best that each period's roads can do. */
  private async trySpills(): Promise<void> {
    const { system, run } = this.parts;
    for (let round = 0; round < SPILL.rounds && this.isHeldByRoads; round++) {
      const proposal = await searchSpills(system, this.proposal, this.gridVehicles, run, this.leads.hints);
      if (!proposal || !(await this.climbFrom(proposal))) break;

      if (this.best.vehicles > proposal.vehicles * (1 - SEARCH.restartLoss / 2)) break;
    }
  }
}
