import { periodAfter } from '../../case/cycle.js';
import type { System } from '../../model/system.js';
import type { Equilibrium } from '../../traffic/equilibrium.js';
import { indexSlope } from '../../traffic/network.js';
import { carryOf, modifyDemand, zeros, type ByPeriod } from '../../traffic/residuals.js';
import { departuresOf } from '../pattern.js';
import type { RoadState } from '../road-fit.js';
import type { Range } from './ranges.js';

/*
 * Where the equilibria of a range of N can lie, given one solved equilibrium, if drivers' choices stay the same.
 * docs/upper-bound.md derives each step, with these letters:
 *
 *   y  the flows if the new demand kept the solved paths and carry-overs
 *   s  each link's steepest slope, up to the most that y can be
 *   z  by pair, how far the traffic that enters a period is from what the solved carry-overs bring
 *   M  by pair, the weights of the norm |z|² = Σ z² / M
 */

/** Each link's time is at least `minutes − fall − shift`, for some shifts with Σ shift² / slope ≤ radius². */
export interface NearbyTimes {
  readonly solved: Equilibrium;
  /** By link. */
  readonly fall: Float64Array;
  readonly slopes: Float64Array;
  readonly radius: number;
  /** The most by which the new flows' vehicle minutes, at the solved times, exceed those of the solved flows. */
  readonly mostAddedMinutes: number;
}

/** A period is worked out again once its |z| has narrowed to this part. */
const NARROWER = 0.8;
const MOST_LAPS = 20;

const dot = (a: Float64Array, b: Float64Array): number => a.reduce((sum, value, k) => sum + value * b[k], 0);
const squares = (values: Float64Array, weights: Float64Array): number =>
  values.reduce((sum, value, k) => sum + value * value * weights[k], 0);

/**
 * By period. `solved` must be the last equilibrium, and no link may have a power below 1. `mostMinutes` are, by pair, the
 * longest that a trip can take in any feasible plan.
 */
export function nearbyTimes(
  system: System,
  solved: RoadState,
  vehicles: Range,
  mostMinutes: Float64Array,
): NearbyTimes[] {
  const { minutes } = solved.flows;
  const { freeMinutes, periods: equilibria } = system.traffic.day!;
  const carry = (byPair: Float64Array): Float64Array => byPair.map((u) => carryOf(u, system.case.periodMinutes));
  const [fewest, most] = vehicles.map((count) => departuresOf(system, solved.pattern, count));
  const [leastRates, mostRates] = [fewest, most].map((departures) => assignedPerHour(system, departures, minutes));
  const longest = minutes.map((byPair) => byPair.map((u, pair) => Math.max(u, mostMinutes[pair])));
  const [slowest, quickest] = [longest, minutes.map(() => freeMinutes)].map((times) =>
    assignedPerHour(system, most, times).map((rates, t) => {
      const carries = carry(times[t]);
      return rates.map((rate, pair) => rate / (1 - carries[pair]));
    }),
  );
  const weights = carry(freeMinutes).map((least, pair) => {
    const entering = slowest.reduce((peak, byPair) => Math.max(peak, byPair[pair]), 0);
    return (entering * (1 - least) ** 2) / (2 * system.case.periodMinutes);
  });
  const periods = equilibria.map((equilibrium, t) => {
    const demand = { rates: [leastRates[t], mostRates[t]], entering: [quickest[t], slowest[t]] };
    return new NearbyPeriod(system, equilibrium, carry(minutes[t]), weights, demand);
  });
  // Each |z| starts from what the limits alone allow, and each period narrows that of the next.
  const norms = periods.map(({ widestNorm }) => widestNorm);
  const found: (NearbyTimes & { norm: number })[] = [];
  for (let lap = 0; lap < MOST_LAPS; lap++) {
    periods.forEach((period, t) => {
      if (found[t] && !(norms[t] < NARROWER * found[t].norm)) return;
      const [{ times, nextNorm }, next] = [period.within(norms[t]), periodAfter(system.periods, t, 1)];
      found[t] = { ...times, norm: norms[t] };
      norms[next] = Math.min(norms[next], nextNorm);
    });
  }
  return found;
}

function assignedPerHour({ case: study, periodHours }: System, departures: ByPeriod, minutes: ByPeriod): ByPeriod {
  const modified = zeros(departures.length, departures[0].length);
  modifyDemand(departures, minutes, study.periodMinutes, modified);
  return modified.map((byPair) => byPair.map((count) => count / periodHours));
}

/** By pair, each at its least and its most: the rates with the solved carry-overs, and what enters with any. */
type Demand = Record<'rates' | 'entering', readonly Float64Array[]>;

class NearbyPeriod {
  readonly widestNorm: number;
  /** By link: y − x at both ends of the range without z, the most that z can add, and that for each unit of |z|. */
  private readonly changes: Float64Array[];
  private readonly widestChange: Float64Array;
  private readonly changePerNorm: Float64Array;
  /** By pair: the part of z that is assigned to this period. */
  private readonly kept: Float64Array;
  private readonly mostCarry: number;
  /** What the solved equilibrium's own gap can hide, in vehicle minutes an hour. */
  private readonly gapMinutes: number;
  private readonly minutesPerNorm: number;

  constructor(
    private readonly system: System,
    private readonly solved: Equilibrium,
    carries: Float64Array,
    private readonly weights: Float64Array,
    { rates, entering }: Demand,
  ) {
    const { flow, cost } = solved.links;
    const widest = entering[1].map((most, pair) => most - entering[0][pair]);
    const meanMinutes = solved.meanOver(cost);
    this.kept = carries.map((carry) => 1 - carry);
    this.mostCarry = carries.reduce((most, carry, pair) => (weights[pair] > 0 ? Math.max(most, carry) : most), 0);
    this.widestNorm = Math.sqrt(widest.reduce((sum, z, pair) => (z > 0 ? sum + (z * z) / weights[pair] : sum), 0));
    this.changes = rates.map((byPair) => solved.flowsOf(byPair).map((y, link) => y - flow[link]));
    this.widestChange = solved.flowsOf(widest);
    this.changePerNorm = solved.flowsOf(weights).map(Math.sqrt);
    this.gapMinutes = dot(
      entering[1],
      meanMinutes.map((mean, pair) => Math.max(0, mean - solved.leastCost[pair])),
    );
    this.minutesPerNorm = Math.sqrt(squares(meanMinutes, weights));
  }

  /** What follows if |z| is at most `norm`: for the times of this period, and for |z| of the next. */
  within(norm: number): { times: NearbyTimes; nextNorm: number } {
    const { solved, changes, gapMinutes } = this;
    const { flow, cost } = solved.links;
    const slopes = flow.map((x, a) => {
      const link = this.system.roads.links[a];
      const most = x + Math.max(0, changes[1][a]) + Math.min(this.widestChange[a], this.changePerNorm[a] * norm);
      return link.minutes * indexSlope(link, most);
    });
    const direct = Math.sqrt(Math.max(...changes.map((change) => squares(change, slopes))));
    const carried = norm * this.gain(slopes);
    const carryChange = Math.sqrt((direct + carried) ** 2 / 4 + gapMinutes);
    const times = {
      solved,
      slopes,
      fall: slopes.map((slope, a) => (slope * Math.max(0, -changes[0][a])) / 2),
      radius: carryChange + carried / 2,
      mostAddedMinutes: dot(changes[1], cost) + carryChange ** 2 + this.minutesPerNorm * (carryChange + norm),
    };
    return { times, nextNorm: carryChange + this.mostCarry * norm };
  }

  /** The most that √(Σ s·Δy²) can be for |z| = 1. Collatz and Wielandt bound that eigenvalue from any positive vector. */
  private gain(slopes: Float64Array): number {
    const { solved, kept, weights } = this;
    const times = (vector: Float64Array): Float64Array => {
      const flows = solved.flowsOf(vector.map((value, pair) => value * kept[pair] * weights[pair]));
      return solved.meanOver(flows.map((y, a) => y * slopes[a])).map((minutes, pair) => minutes * kept[pair]);
    };
    const vector = times(kept);
    const ratios = times(vector).map((value, pair) => (value > 0 && weights[pair] > 0 ? value / vector[pair] : 0));
    return Math.sqrt(ratios.reduce((most, ratio) => Math.max(most, ratio), 0));
  }
}
