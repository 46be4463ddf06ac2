import { nextPeriod, periodAfter } from '../case/cycle.js';

/** Values by period, then by pair. */
export type ByPeriod = Float64Array[];

export function zeros(periods: number, length: number): ByPeriod {
  // One buffer, as allocating many small ones costs more than filling them.
  const all = new Float64Array(periods * length);
  return Array.from({ length: periods }, (_, t) => all.subarray(t * length, (t + 1) * length));
}

/** Beyond two periods arrivals would go negative, so longer trips count as two. */
const MOST_PERIODS = 2;

/**
 * ρ = u / (2Δt + u). Of the vehicles that enter a period, the semi-dynamic equations assign 1 − ρ to it and let 1 − 2ρ
 * arrive in it. Another ρ arrive in the next period, and ρ enter it.
 */
export function carryOf(minutes: number, periodMinutes: number): number {
  const length = Math.min(minutes / periodMinutes, MOST_PERIODS);
  return length / (2 + length);
}

/** The parts of one period's departures that count in the modified demand, and that arrive, in a period. */
export interface Passage {
  readonly period: number;
  readonly assigned: number;
  readonly arriving: number;
}

/** Follows the departures of `start` until the part `tail` is left, which then arrives at once. */
export function passageOf(carry: (period: number) => number, start: number, periods: number, tail: number): Passage[] {
  const passage: Passage[] = [];
  for (let period = start, entering = 1, late = 0; entering > 0; period = nextPeriod(periods, period)) {
    const carried = entering > tail ? entering * carry(period) : 0;
    passage.push({ period, assigned: entering - carried, arriving: entering - 2 * carried + late });
    entering = late = carried;
  }
  return passage;
}

/**
 * The same equations read backwards. From the cost of arriving and of being assigned in each period, this writes the cost
 * of departing in each. Of the least and the most ρ of each period it takes the cheaper, so that it can serve a bound.
 */
export function departureCosts(
  arrival: Float64Array,
  assignment: Float64Array,
  leastCarry: Float64Array,
  mostCarry: Float64Array,
  costs: Float64Array,
): void {
  const periods = costs.length;
  costs[0] = 0;
  // Backwards round the day, and on into a second lap until a cost no longer changes.
  for (let step = 0, t = periods - 1, next = 0; step < 100 * periods; step++, next = t, t = (t || periods) - 1) {
    const perCarry = arrival[next] + costs[next] - 2 * arrival[t] - assignment[t];
    const cost = arrival[t] + assignment[t] + (perCarry < 0 ? mostCarry[t] : leastCarry[t]) * perCarry;
    if (step >= periods && Math.abs(cost - costs[t]) <= 1e-12 * (1 + Math.abs(cost))) return;
    costs[t] = cost;
  }
}

/**
 * The modified demand for given travel times u: qmod[t] = q[t] + ½ r[t−1] − ½ r[t] with r[t] = qmod[t] · u[t] / Δt,
 * solved exactly round the cyclic day.
 */
export function modifyDemand(
  demand: readonly Float64Array[],
  minutes: readonly Float64Array[],
  periodMinutes: number,
  modified: ByPeriod,
): void {
  const pairs = demand[0].length;
  // What one period hands to the next, ½ r, is linear in what entered the first: carried + survival · entered.
  const carried = new Float64Array(pairs);
  const survival = new Float64Array(pairs).fill(1);
  for (let lap = 0; lap < 2; lap++) {
    for (let period = 0; period < demand.length; period++) {
      const q = demand[period];
      const u = minutes[period];
      const qmod = modified[period];
      for (let pair = 0; pair < pairs; pair++) {
        // The first lap leaves ρ in place of its result.
        const rho = lap === 0 ? carryOf(u[pair], periodMinutes) : qmod[pair];
        const entering = q[pair] + carried[pair];
        qmod[pair] = lap === 0 ? rho : (1 - rho) * entering;
        carried[pair] = rho * entering;
        if (lap === 0) survival[pair] *= rho;
      }
    }
    for (let pair = 0; pair < pairs; pair++) carried[pair] /= 1 - survival[pair];
  }
}

/** r[t] = qmod[t] · u[t] / Δt, and arrivals a[t] = q[t] − r[t] + r[t−1]. */
export function residualsAndArrivals(
  demand: readonly Float64Array[],
  modified: readonly Float64Array[],
  minutes: readonly Float64Array[],
  periodMinutes: number,
): { residual: ByPeriod; arrivals: ByPeriod } {
  const periods = demand.length;
  const pairs = demand[0].length;
  const residual = zeros(periods, pairs);
  const arrivals = zeros(periods, pairs);
  for (let t = 0; t < periods; t++)
    for (let pair = 0; pair < pairs; pair++)
      residual[t][pair] = modified[t][pair] * Math.min(minutes[t][pair] / periodMinutes, MOST_PERIODS);
  for (let t = 0; t < periods; t++) {
    const before = residual[periodAfter(periods, t, -1)];
    for (let pair = 0; pair < pairs; pair++)
      arrivals[t][pair] = Math.max(demand[t][pair] - residual[t][pair] + before[pair], 0);
  }
  return { residual, arrivals };
}

/** Among the pairs and periods in which vehicles depart; pair −1 and 0 minutes if no trip takes any time. */
export interface LongestTrip {
  readonly pair: number;
  readonly period: number;
  readonly minutes: number;
}

export function longestTrip(demand: readonly Float64Array[], minutes: readonly Float64Array[]): LongestTrip {
  let longest = { pair: -1, period: 0, minutes: 0 };
  minutes.forEach((u, period) => {
    for (let pair = 0; pair < u.length; pair++)
      if (u[pair] > longest.minutes && demand[period][pair] > 0) longest = { pair, period, minutes: u[pair] };
  });
  return longest;
}
