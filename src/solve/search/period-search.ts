import { periodAfter } from '../../case/cycle.js';
import type { ByChoice, PriceLevels, PriceRules } from '../../model/prices.js';
import { type System } from '../../model/system.js';

import { carryOf } from '../../traffic/residuals.js';
import { totalsOf } from '../pattern.js';
import type { RoadState } from '../road-fit.js';
import type { Run } from '../run.js';
import { SPILL } from '../tuning.js';
import { Strain, type Strained } from './strain.js';

/** Where each trip's drivers go in one period, as shares that sum to 1, and the N that its roads then carry. */
export interface Split {
  readonly shares: ByChoice;
  readonly carried: number;
}

export interface PricedSplit extends Split {
  readonly levels: PriceLevels;
}

/**
 * The most EVs that one period's roads carry, over all choices of station. For a trial N it moves drivers down the
 * gradient of the {@link Strain} until none is left, and it bisects on N. The periods that feed this one are taken to choose alike.
 */
export class PeriodSearch {
  readonly strain: Strain;
  private readonly rules: PriceRules;
  private seed: number = 1;
  private readonly stations: number;
  /** By choice: the rate that all of a trip's drivers would make there, for each EV of the day. */
  private readonly perVehicle: ByChoice;
  private readonly pairOf: Int32Array;

  constructor(
    private readonly system: System,
    /** Gives the travel times and the other traffic. */
    private readonly around: RoadState,
    private readonly period: number,
    private readonly run: Run,
  ) {
    this.rules = system.priceRules;
    const { trips, case: study, periodHours } = system;
    const stations = (this.stations = study.stations.length);
    this.strain = new Strain(system, period);
    this.pairOf = Int32Array.from(trips.flatMap(({ pair }) => pair));
    const totals = [0, 1, 2, 3, 4].map((ago) =>
      totalsOf(system, around.pattern[periodAfter(system.periods, period, -ago)]),
    );
    this.perVehicle = Float64Array.from(this.pairOf, (pair, choice) => {
      let [entering, carry] = [0, 0];
      for (let ago = 4; ago >= 0 && pair >= 0; ago--) {
        const t = periodAfter(system.periods, period, -ago);
        entering = entering * carry + totals[ago][Math.floor(choice / stations)];
        carry = carryOf(around.flows.minutes[t][pair], study.periodMinutes);
      }
      return (entering * (1 - carry)) / periodHours;
    });
  }

  /** A start at which about this `part` of the origins choose at random. An origin's trips choose alike, or they would even out. */
  shaken(shares: ByChoice, part: number): ByChoice {
    const { stations, system } = this;
    const origins = [...new Set(system.trips.map(({ origin }) => origin))];
    const surely = origins[Math.floor(this.random() * origins.length)];
    const chosen = origins.filter((origin) => origin === surely || this.random() < part);
    const draws = new Map(chosen.map((origin) => [origin, system.case.stations.map(() => 3 * this.random())]));
    return shares.map(
      (share, choice) => draws.get(system.trips[Math.floor(choice / stations)].origin)?.[choice % stations] ?? share,
    );
  }

  /** From a fixed seed, so that a solve repeats. */
  private random(): number {
    return (this.seed = (this.seed * 48271) % 2147483647) / 2147483647;
  }

  load(shares: ByChoice, vehicles: number): number {
    return this.strain.load(this.rates(shares, vehicles));
  }

  /** From `shares`, with the choices `allowed`, up to `enough` vehicles. The first trial is at `first`. */
  climb(
    shares: ByChoice,
    allowed: ByChoice<Uint8Array>,
    least: number,
    first: number,
    enough: number,
    stiffness: number,
  ): Split {
    let best: Split = { shares, carried: 0 };
    // A trial that is carried only to within the precision raises neither end, so the bisection can stand still.
    for (let [trial, high, count] = [first, Infinity, 0]; count < SPILL.mostTrials && this.run.hasTime(); count++) {
      const relieved = this.relieve(shares, allowed, trial, stiffness);
      const carried = this.carried((shares = relieved.shares), trial, relieved.load);
      if (carried > best.carried) best = { shares, carried };
      if (carried < trial * (1 - SPILL.precision)) high = trial;
      const low = Math.max(least, best.carried);
      if (low >= enough * (1 - SPILL.precision) || high <= low * (1 + 2 * SPILL.precision)) return best;
      // Coming down in small steps keeps the detours that the larger demand has opened.
      trial = Math.min(
        enough,
        high === Infinity ? low * SPILL.stride : Math.max(high / SPILL.stride, (low + high) / 2),
      );
    }
    return best;
  }

  /**
   * Prices for a split that was found with every transfer allowed, and the best split under them. Prices buy transfers in
   * order of rank. One that they fail to buy is moved to the head of the list, and stays there if that lowers the strain.
   */
  priced(split: Split, least: number, enough: number): PricedSplit {
    const [stiffness] = SPILL.stiffnesses;
    const under = (order: number[]): { order: number[]; levels: PriceLevels; allowed: ByChoice<Uint8Array> } => {
      const levels = this.rules.choose(order);
      return { order, levels, allowed: this.rules.bought(levels) };
    };
    let prices = under(this.ranked(split));
    const lost = (): number[] => prices.order.filter((choice) => split.shares[choice] > 0 && !prices.allowed[choice]);
    if (lost().length === 0) return { ...split, levels: prices.levels };
    const climbed = (from: ByChoice, first: number): PricedSplit => {
      return {
        ...this.climb(from, prices.allowed, least, Math.min(enough, first), enough, stiffness),
        levels: prices.levels,
      };
    };
    let best = climbed(split.shares, split.carried);
    const tried = new Set([prices.allowed.join('')]);
    let strain: number | undefined;
    for (
      let count = 0;
      count < SPILL.priceTries && best.carried < split.carried * (1 - SPILL.precision) && this.run.hasTime();
      count++
    ) {
      const trial = Math.max(least, best.carried) * (1 + 4 * SPILL.precision);
      const other = under([
        ...lost()
          .slice(Math.floor(this.random() ** 2 * lost().length))
          .slice(0, 1),
        ...prices.order,
      ]);
      if (tried.size === tried.add(other.allowed.join('')).size) continue;
      strain ??= this.relieve(split.shares, prices.allowed, trial, stiffness).strain;
      const relieved = this.relieve(split.shares, other.allowed, trial, stiffness);
      if (relieved.strain >= strain) continue;
      [prices, strain] = [other, undefined];
      const found = climbed(relieved.shares, trial);
      if (found.carried > best.carried) best = found;
    }
    return best;
  }

  /** The transfers in use, by about what they are worth, and then those that would relieve the roads most. */
  private ranked({ shares, carried }: Split): number[] {
    const { stations, perVehicle, pairOf } = this;
    const possible = this.rules.possible;
    const slopes = this.strain.at(this.rates(shares, carried * SPILL.stride), SPILL.stiffnesses[0]).perVehicle;
    const gains = shares.map((_, choice) => {
      const first = choice - (choice % stations);
      return slopes[pairOf[first + this.system.trips[first / stations].station]] - slopes[pairOf[choice]];
    });
    const worth = shares.map(
      (share, choice) => share * perVehicle[choice] * (Math.abs(gains[choice]) + 1e-3) * (0.5 + this.random()),
    );
    return [...possible.keys()]
      .filter((choice) => possible[choice])
      .sort((a, b) => worth[b] - worth[a] || gains[b] - gains[a]);
  }

  /** Lowers the strain at one N by spectral projected gradients. */
  private relieve(
    start: ByChoice,
    allowed: ByChoice<Uint8Array>,
    vehicles: number,
    stiffness: number,
  ): { shares: ByChoice; strain: number; load: number } {
    const { perVehicle, pairOf } = this;
    const at = (shares: ByChoice): Strained & { shares: ByChoice; slopes: ByChoice } => {
      const found = this.strain.at(this.rates(shares, vehicles), stiffness);
      return {
        ...found,
        shares,
        slopes: shares.map((_, choice) => (allowed[choice] ? found.perVehicle[pairOf[choice]] : 0)),
      };
    };
    let now = at(this.project(start, allowed));
    let [best, stale] = [now, 0];
    let step = 0.5 / now.slopes.reduce((most, slope) => Math.max(most, Math.abs(slope)), 1e-9);
    for (
      let count = 0;
      count < SPILL.maxSteps && stale < SPILL.patience && best.load > 1 + SPILL.precision / 4 && this.run.hasTime();
      count++
    ) {
      const { shares, slopes } = now;
      const next = at(
        this.project(
          shares.map((share, choice) => share - step * slopes[choice]),
          allowed,
        ),
      );
      let [moved, turned] = [0, 0];
      next.shares.forEach((share, choice) => {
        moved += perVehicle[choice] * (share - shares[choice]) ** 2;
        turned += perVehicle[choice] * (share - shares[choice]) * (next.slopes[choice] - slopes[choice]);
      });
      if (moved < 1e-14) break;
      stale = next.strain < best.strain * (1 - SPILL.leastRelief) ? 0 : stale + 1;
      if (next.strain < best.strain) best = next;
      step = turned > 0 ? Math.min(moved / turned, 10 * step) : 10 * step;
      // A step may go uphill, but not far.
      if (next.strain < 3 * best.strain) now = next;
    }
    return best;
  }

  /** The largest N up to `vehicles` at which these shares fit, given their `load` there. */
  private carried(shares: ByChoice, vehicles: number, load: number): number {
    let [low, high] = [0, vehicles];
    for (let count = 0; load > 1 + SPILL.precision / 4 || count > 0; count++) {
      if (count === 8 || high - low < SPILL.precision * high) return low;
      const trial = low > 0 ? (low + high) / 2 : high / load ** (2 + 2 * count);
      const found = this.load(shares, trial);
      if (found <= 1 + SPILL.precision / 4) low = trial;
      else [high, load] = [trial, found];
    }
    return vehicles;
  }

  /** The nearest shares that are allowed, at least 0, and sum to 1 for each trip. */
  private project(values: ByChoice, allowed: ByChoice<Uint8Array>): ByChoice {
    const shares = new Float64Array(values.length);
    for (let first = 0; first < values.length; first += this.stations) {
      const own: number[] = [];
      for (let choice = first; choice < first + this.stations; choice++) if (allowed[choice]) own.push(choice);
      own.sort((a, b) => values[b] - values[a]);
      let [sum, count] = [0, 0];
      for (const choice of own) if (count * values[choice] > sum - 1) [sum, count] = [sum + values[choice], count + 1];
      for (const choice of own.slice(0, count)) shares[choice] = values[choice] - (sum - 1) / count;
    }
    return shares;
  }

  private rates(shares: ByChoice, vehicles: number): Float64Array {
    const { system, around, period } = this;
    const rates = around.flows.modified[period].map((modified, pair) => {
      const { kind } = system.pairs[pair];
      return (modified / system.periodHours) * (kind === 'ev' ? 0 : kind === 'fuel' ? vehicles / around.vehicles : 1);
    });
    shares.forEach(
      (share, choice) => share > 0 && (rates[this.pairOf[choice]] += vehicles * share * this.perVehicle[choice]),
    );
    return rates;
  }
}
