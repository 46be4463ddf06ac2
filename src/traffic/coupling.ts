import type { Equilibrium } from './equilibrium.js';
import { type ByPeriod, longestTrip, modifyDemand, zeros } from './residuals.js';

/** A pair's assigned rate may differ from its modified demand by this many times the target gap. */
export const COUPLING_SLACK = 10;
/** Differences count relative to the rate plus this part of the pair's peak, as empty periods hold only a faint tail. */
const PEAK_PART = 0.01;
const MAX_ROUNDS = 300;
/** Rounds without a better search after which the iteration gives up. */
const PATIENCE = 40;
const ROUNDS_BEFORE_REFUSAL = 6;
const MOST_ROUNDS_BETWEEN_SEARCHES = 5;

/**
 * The fixed point of the semi-dynamic day for one demand: travel times give the modified demand, whose equilibria give
 * the travel times. Path searches, the dear part, wait until the rates have settled on the known paths.
 */
export class Coupling {
  /** The modified demand at the periods' present travel times. */
  readonly modified: ByPeriod;
  /** The largest relative difference between that and what has been assigned. */
  error = Infinity;
  private readonly minutes: ByPeriod;
  private readonly perHour: number;
  private readonly floor: Float64Array;
  /** The relative difference by period and pair, and its largest size by period. */
  private readonly mismatch: ByPeriod;
  private readonly periodError: Float64Array;
  private readonly rate: Float64Array;
  private relaxation = 1;

  constructor(
    private readonly periods: readonly Equilibrium[],
    private readonly demand: readonly Float64Array[],
    private readonly periodMinutes: number,
  ) {
    const pairs = demand[0].length;
    this.minutes = periods.map((period) => period.leastCost);
    this.perHour = 60 / periodMinutes;
    this.modified = zeros(periods.length, pairs);
    this.mismatch = zeros(periods.length, pairs);
    this.periodError = new Float64Array(periods.length);
    this.rate = new Float64Array(pairs);
    this.floor = new Float64Array(pairs);
    for (const q of demand)
      for (let pair = 0; pair < pairs; pair++)
        this.floor[pair] = Math.max(this.floor[pair], PEAK_PART * q[pair] * this.perHour);
    this.compare();
  }

  /** Gives a period its rates: all the way to the modified demand, or a part of the way if they have been overshooting. */
  assignRates(period: number): void {
    const { rate, perHour, relaxation } = this;
    const assigned = this.periods[period].rate;
    const modified = this.modified[period];
    for (let pair = 0; pair < rate.length; pair++)
      rate[pair] = (1 - relaxation) * assigned[pair] + relaxation * modified[pair] * perHour;
    this.periods[period].setRates(rate);
  }

  /** Iterates to the target or until it stalls. Either way every period ends searched, so its gap is the true one. */
  converge(target: number): void {
    const { periods, periodError } = this;
    const tolerance = COUPLING_SLACK * target;
    let searchError = periods.reduce((most, period) => Math.max(most, Math.min(period.error, 1)), 0);
    let [best, bestRound, searchRound] = [Infinity, 0, -1];
    this.relaxation = 1;
    for (let round = 0; ; round++) {
      for (let t = 0; t < periods.length; t++) {
        const period = periods[t];
        if (periodError[t] > tolerance / 2) this.assignRates(t);
        if (period.searched && period.error <= target) continue;
        const pending = Math.min(Math.max(period.error, periodError[t] / 100), 1);
        period.balance(Math.max(target / 4, pending / 100));
        period.pricePaths();
      }
      const secant = this.compare();
      // Just after a search the times change mostly through the new paths, which says nothing about the step.
      if (round > searchRound + 1 && secant > 0)
        this.relaxation = Math.min(Math.max(this.relaxation * secant, 0.02), 1);
      if (this.error > Math.max(tolerance, searchError) && round < searchRound + MOST_ROUNDS_BETWEEN_SEARCHES) continue;

      searchRound = round;
      searchError = 0;
      for (const period of periods) {
        if (!period.searched) period.search(target);
        searchError = Math.max(searchError, period.error);
      }
      this.compare();
      const error = Math.max(searchError, this.error / COUPLING_SLACK);
      if (error < 0.9 * best) [best, bestRound] = [error, round];
      if (!(error > target) || round >= Math.min(MAX_ROUNDS, bestRound + PATIENCE)) return;
      if (round >= ROUNDS_BEFORE_REFUSAL && this.isHopeless(error)) return;
    }
  }

  /** A trip is so far beyond two periods that the day would be refused however well it were solved. */
  private isHopeless(error: number): boolean {
    return longestTrip(this.demand, this.minutes).minutes > 2 * this.periodMinutes * (1.1 + 100 * error);
  }

  /** Updates `modified` and the errors. Returns Aitken's estimate of the factor by which the last step fell short. */
  private compare(): number {
    const { periods, floor, perHour } = this;
    modifyDemand(this.demand, this.minutes, this.periodMinutes, this.modified);
    let along = 0;
    let squared = 0;
    this.error = 0;
    for (let t = 0; t < periods.length; t++) {
      const { rate } = periods[t];
      const modified = this.modified[t];
      const mismatch = this.mismatch[t];
      let worst = 0;
      for (let pair = 0; pair < rate.length; pair++) {
        const wanted = modified[pair] * perHour;
        const now = wanted === rate[pair] ? 0 : (wanted - rate[pair]) / (Math.max(wanted, rate[pair]) + floor[pair]);
        const change = mismatch[pair] - now;
        along += mismatch[pair] * change;
        squared += change * change;
        mismatch[pair] = now;
        worst = Math.max(worst, Math.abs(now));
      }
      this.periodError[t] = worst;
      this.error = Math.max(this.error, worst);
    }
    return along / squared;
  }
}
