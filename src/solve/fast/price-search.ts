import type { Pattern } from '../choices.js';
import { PriceRules, type ByOption, type PriceLevels } from '../prices.js';
import type { Optimiser } from './optimiser.js';
import { betterPrices } from './price-choice.js';

/** Penalties are in vehicles of N for each vehicle on a switch that is not bought. */
const FIRST_PENALTY = 0.04;
const PENALTY_GROWTH = 3;
/** Prices that are given to start from stand, unless a switch gains more than this. */
const WARM_PENALTY = 1;
const LAST_PENALTY = 1e3;
/** For each search in turn: the part of the penalty at which a switch in use is valued. None is best on every case. */
const USE_WEIGHTS = [0.5, 1.5, 0.2];

/**
 * Which switches prices buy is a combinatorial choice. At first every switch that some prices would buy is free. Those
 * that the present prices do not buy then pay a growing penalty, so that the master gives up the least useful first,
 * while the prices are chosen anew to suit the rest.
 */
export class PriceSearch {
  /** By period. */
  levels: readonly PriceLevels[];
  penalty: number;
  private attempt: number = 0;
  private readonly rules: PriceRules;
  private readonly possible: ByOption<Uint8Array>;

  constructor(
    private readonly optimiser: Optimiser,
    start?: readonly PriceLevels[],
  ) {
    this.rules = new PriceRules(optimiser.system);
    this.possible = this.rules.possible();
    this.levels = start ?? optimiser.system.evPattern.map(() => this.rules.choose([]));
    this.penalty = start ? WARM_PENALTY : 0;
    this.apply();
  }

  /** Whether the present prices buy every switch of `pattern`. */
  buy(pattern: Pattern): boolean {
    const { bought } = this.optimiser.options;
    return pattern.every((parts, period) => parts.every((part, option) => part === 0 || bought[period][option] === 1));
  }

  /** Chooses prices again, for the master's `pattern` and duals. */
  improve(pattern: Pattern, raisePenalty: boolean): void {
    const { system, options } = this.optimiser;
    if (!system.case.pricing) return;
    this.penalty = Math.min(
      LAST_PENALTY,
      Math.max(FIRST_PENALTY, raisePenalty ? this.penalty * PENALTY_GROWTH : this.penalty),
    );
    this.levels = betterPrices(
      system,
      this.rules,
      { pattern, options, penalty: this.penalty, perUse: this.penalty * USE_WEIGHTS[this.attempt] },
      this.levels,
    );
    this.apply();
  }

  /** Frees all switches for another search with other weights, unless all have been tried. */
  startAgain(): boolean {
    if (this.attempt + 1 === USE_WEIGHTS.length) return false;
    this.attempt++;
    this.penalty = 0;
    this.apply();
    return true;
  }

  /** Goes back to `levels`, with the switches that they do not buy at the first penalty. */
  loosen(levels: readonly PriceLevels[]): void {
    this.levels = levels;
    this.penalty = FIRST_PENALTY;
    this.apply();
  }

  /** Forbids what `levels` do not buy. */
  enforce(levels: readonly PriceLevels[] = this.levels): void {
    this.levels = levels;
    this.penalty = LAST_PENALTY;
    this.apply();
  }

  private apply(): void {
    const { master, signals, fleet } = this.optimiser;
    const isSoft = this.penalty < LAST_PENALTY;
    master.costs[signals.unbought] = isSoft ? this.penalty : 0;
    fleet.allow(
      this.levels.map((levels) => this.rules.bought(levels)),
      isSoft ? this.possible : undefined,
    );
  }
}
