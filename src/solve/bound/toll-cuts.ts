import type { LinearProgram } from '../../lp/program.js';
import { carryOf } from '../fast/journeys.js';
import { dot, type Row } from '../fast/master.js';
import type { Optimiser } from '../fast/optimiser.js';
import { VEHICLES_PER_UNIT } from '../fast/signals.js';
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
    private readonly optimiser: Optimiser,
    private readonly lp: LinearProgram,
  ) {
    const { case: study, pairs, periods, periodHours, evPattern } = optimiser.system;
    const { minutes } = optimiser.system.emptyFlows;
    this.routes = new RouteLimits(optimiser.system);
    this.otherRates = evPattern.map(() => new Float64Array(pairs.length));
    pairs.forEach(({ kind, departures }, pair) => {
      for (let step = 0, entering = 0; kind !== 'ev' && step < 2 * periods; step++) {
        const carry = carryOf(minutes[step % periods][pair], study.periodMinutes);
        entering += departures[step % periods];
        this.otherRates[step % periods][pair] = (entering * (1 - carry)) / periodHours;
        entering *= carry;
      }
    });
  }

  /** Cuts off the master's solution where no routing carries it. Gives whether it did. */
  separate(): boolean {
    if (this.addBroken()) return true;
    const { system } = this.optimiser;
    const rates = system.evPattern.map((_, period) => this.ratesIn(period));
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
    const { periods, roads } = this.optimiser.system;
    const sum = new Float64Array(periods * roads.links.length);
    for (const { tolls, period, row } of this.cuts) {
      if (row && row.dual < 0) tolls.forEach((toll, link) => (sum[period * tolls.length + link] -= row.dual * toll));
    }
    return sum;
  }

  private addBroken(): boolean {
    const { master } = this.optimiser;
    const broken = this.cuts.filter(
      ({ row, terms, upper }) => !row && dot(terms, master.values) > upper * (1 + LEAST_OVERLOAD) + 1e-9,
    );
    for (const cut of broken) cut.row = master.addRow(cut.terms, { upper: cut.upper, keep: true });
    return broken.length > 0;
  }

  private ratesIn(period: number): Float64Array {
    const { system, signals, master, vehicles } = this.optimiser;
    return Float64Array.from(system.pairs, ({ kind }, pair) => {
      if (kind === 'ev')
        return master.values[signals.assignedPerHour + pair * system.periods + period] * VEHICLES_PER_UNIT;
      return this.otherRates[period][pair] * (kind === 'fuel' ? vehicles : 1);
    });
  }

  private learn(found: Float64Array): void {
    const { system, signals } = this.optimiser;
    const most = found.reduce((a, b) => Math.max(a, b));
    const tolls = found.map((toll) => toll / most);
    const paid = this.routes.leastTolls(tolls);
    this.otherRates.forEach((rates, period) => {
      const terms = { indices: [signals.vehicles], values: [0] };
      const limits = system.roadLimits.maxFlowPerHour[period];
      let left = tolls.reduce((sum, toll, link) => (toll > 0 ? sum + toll * limits[link] : sum), 0);
      system.pairs.forEach(({ kind }, pair) => {
        if (kind === 'background') left -= paid[pair] * rates[pair];
        else if (kind === 'fuel') terms.values[0] += paid[pair] * rates[pair];
        else if (paid[pair] > 0) {
          terms.indices.push(signals.assignedPerHour + pair * system.periods + period);
          terms.values.push(paid[pair]);
        }
      });
      this.cuts.push({ tolls, period, terms, upper: Math.max(0, left) / VEHICLES_PER_UNIT });
    });
  }
}
