import type { LinearProgram } from '../../lp/program.js';
import { THOUSAND } from '../../model/model.js';
import { otherDepartures } from '../../model/system.js';
import { modifyDemand, zeros } from '../../traffic/residuals.js';
import type { Row } from '../master/master.js';
import { dot } from '../master/sparse.js';
import type { Decomposition } from '../master/decomposition.js';
import { blockingTolls, LEAST_OVERLOAD } from './free-routing.js';
import { RouteLimits } from './route-limits.js';

/** How many of the busiest periods are searched for tolls. */
const SEARCHED_PERIODS = 2;

interface TollCut {
  readonly tolls: Float64Array;
  readonly period: number;
  readonly terms: Row['terms'];
  readonly upper: number;
  row?: Row;
}

/**
 * The road limits with free routing. For any tolls, the demand on its cheapest paths pays no more than all links would
 * at their limits. That is a row on the demand, in every period.
 */
export class TollCuts {
  private readonly routes: RouteLimits;
  private readonly cuts: TollCut[] = [];
  /** By period and pair, at the travel times with no EVs: fuel vehicles an hour for each EV, or background vehicles. */
  private readonly otherRates: Float64Array[];

  constructor(
    private readonly parts: Decomposition,
    private readonly lp: LinearProgram,
  ) {
    const { system } = parts;
    const modified = zeros(system.periods, system.pairs.length);
    modifyDemand(otherDepartures(system, 1), system.emptyFlows.minutes, system.case.periodMinutes, modified);
    for (const period of system.times.keys()) parts.fleet.countTraffic(period);
    this.routes = new RouteLimits(system);
    this.otherRates = modified.map((byPair) => byPair.map((vehicles) => vehicles / system.periodHours));
  }

  /** Cuts off the master's solution where no routing carries it. Gives whether it did. */
  separate(): boolean {
    if (this.addBroken()) return true;
    const { system } = this.parts;
    const rates = system.times.map((_, period) => this.ratesIn(period));
    const total = rates.map((byPair) => byPair.reduce((a, b) => a + b, 0));
    const evTotal = rates.map((byPair) => byPair.subarray(0, system.evPairCount).reduce((a, b) => a + b, 0));
    // The busiest periods, of all traffic and of EVs, come first.
    const ranked = (by: number[]): number[] => [...by.keys()].sort((a, b) => by[b] - by[a]).slice(0, SEARCHED_PERIODS);
    for (const period of new Set([...ranked(total), ...ranked(evTotal)])) {
      const tolls = blockingTolls(system, this.routes, this.lp, rates[period], period);
      if (tolls) this.learn(tolls);
      if (tolls && this.addBroken()) return true;
    }
    return false;
  }

  /** By period and link: the rows' tolls, weighted by their duals. */
  tolls(): Float64Array {
    const { periods, roads } = this.parts.system;
    const sum = new Float64Array(periods * roads.links.length);
    for (const { tolls, period, row } of this.cuts) {
      if (row && row.dual < 0) tolls.forEach((toll, link) => (sum[period * tolls.length + link] -= row.dual * toll));
    }
    return sum;
  }

  private addBroken(): boolean {
    const { master } = this.parts;
    const broken = this.cuts.filter(
      ({ row, terms, upper }) => !row && dot(terms, master.values) > upper * (1 + LEAST_OVERLOAD) + 1e-9,
    );
    for (const cut of broken) cut.row = master.addRow(cut.terms, { upper: cut.upper, keep: true });
    return broken.length > 0;
  }

  private ratesIn(period: number): Float64Array {
    const {
      system,
      problem: { layout },
      master,
      vehicles,
    } = this.parts;
    return Float64Array.from(system.pairs, ({ kind }, pair) => {
      if (kind === 'ev') return master.values[layout.assignedPerHour + pair * system.periods + period] * THOUSAND;
      return this.otherRates[period][pair] * (kind === 'fuel' ? vehicles : 1);
    });
  }

  private learn(found: Float64Array): void {
    const { system, layout } = this.parts.problem;
    const most = found.reduce((a, b) => Math.max(a, b));
    const tolls = found.map((toll) => toll / most);
    const paid = this.routes.leastTolls(tolls);
    this.otherRates.forEach((rates, period) => {
      const terms = { indices: [layout.vehicles], values: [0] };
      const limits = system.roadLimits.maxFlowPerHour[period];
      let left = tolls.reduce((sum, toll, link) => (toll > 0 ? sum + toll * limits[link] : sum), 0);
      system.pairs.forEach(({ kind }, pair) => {
        if (kind === 'background') left -= paid[pair] * rates[pair];
        else if (kind === 'fuel') terms.values[0] += paid[pair] * rates[pair];
        else if (paid[pair] > 0) {
          terms.indices.push(layout.assignedPerHour + pair * system.periods + period);
          terms.values.push(paid[pair]);
        }
      });
      this.cuts.push({ tolls, period, terms, upper: Math.max(0, left) / THOUSAND });
    });
  }
}
