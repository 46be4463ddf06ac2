import type { Pattern } from '../pattern.js';
import type { PriceLevels } from '../../model/prices.js';
import type { Decomposition } from '../master/decomposition.js';
import { betterPrices, dayPrices } from './price-choice.js';
import { PRICES } from '../tuning.js';

/**
 * Which transfers prices buy is a combinatorial choice. At first every transfer that some prices would buy is free. Those
 * that the present prices do not buy then pay a growing penalty, so that the master gives up the least useful first,
 * while the prices are chosen anew to suit the rest.
 */
export class PriceSearch {
  /** By period. */
  levels: readonly PriceLevels[];
  penalty: number;
  private attempt: number = 0;

  constructor(
    private readonly parts: Decomposition,
    start?: readonly PriceLevels[],
  ) {
    this.levels = start ?? parts.system.times.map(() => parts.system.priceRules.choose([]));
    this.penalty = start ? PRICES.warmPenalty : 0;
    this.apply();
  }

  /** Whether the present prices buy every transfer of `pattern`. */
  buy(pattern: Pattern): boolean {
    const { bought } = this.parts.choices;
    return pattern.every((parts, period) => [...parts.keys()].every((choice) => bought[period][choice] === 1));
  }

  /** Chooses prices again, for the master's `pattern` and duals. */
  async improve(pattern: Pattern, raisePenalty: boolean): Promise<void> {
    const { system, choices, run } = this.parts;
    if (!system.case.pricing) return;
    const isFirst = this.penalty === 0 && this.attempt === 0;
    this.penalty = Math.min(
      PRICES.lastPenalty,
      Math.max(PRICES.firstPenalty, raisePenalty ? this.penalty * PRICES.penaltyGrowth : this.penalty),
    );
    const costs = choices.allCosts();
    const perUse = this.penalty * PRICES.useWeights[this.attempt];
    const values = { pattern, costs, penalty: this.penalty, perUse };
    // The first pattern has many transfers that gain nothing. Prices that followed them would flip from period to period.
    const levels = isFirst ? dayPrices(system, values) : [...this.levels];
    for (let t = 0; t < system.periods && run.secondsLeft > 0; t++) {
      levels[t] = betterPrices(system, values, t, levels[t], isFirst ? PRICES.firstLoss : PRICES.smallLoss);
      await run.yieldToEventLoop();
    }
    this.levels = levels;
    this.apply();
  }

  /** Frees all transfers for another search with other weights, unless all have been tried. */
  startAgain(): boolean {
    if (this.attempt + 1 === PRICES.useWeights.length) return false;
    this.attempt++;
    this.penalty = 0;
    this.apply();
    return true;
  }

  /** Forbids what `levels` do not buy. */
  enforce(levels: readonly PriceLevels[] = this.levels): void {
    this.levels = levels;
    this.penalty = PRICES.lastPenalty;
    this.apply();
  }

  private apply(): void {
    const { master, problem, fleet, system } = this.parts;
    const isSoft = this.penalty < PRICES.lastPenalty;
    master.costs[problem.layout.unbought] = isSoft ? this.penalty : 0;
    fleet.allow(
      this.levels.map((levels) => system.priceRules.bought(levels)),
      isSoft ? system.priceRules.possible : undefined,
    );
  }
}
