import type { ByOption, PriceLevels, PriceRules } from '../prices.js';
import type { System } from '../../model/system.js';
import type { Departure } from './families/demand.js';
import type { Solved } from './model.js';

/**
 * Prices for each period (§2.1). They buy the switches that the solution uses, those that gain most first,
 * and then as many as they can of the switches whose reduced cost asks for them.
 */
export function choosePrices(
  system: System,
  rules: PriceRules,
  departures: readonly Departure[],
  solution: Solved,
): PriceLevels[] {
  const { columnValues: values, reducedCosts } = solution;
  const stations = system.case.stations.length;
  return system.evPattern.map((_, period) => {
    const now = departures.filter((departure) => departure.period === period);
    const [leaving, costOfStaying] = [0, 1].map(() => new Float64Array(system.trips.length));
    for (const { trip, station, column } of now) {
      leaving[trip] += values[column];
      if (station === system.trips[trip].station) costOfStaying[trip] = reducedCosts[column];
    }
    const wishes = now.map(({ trip, station, column }) => {
      const isUsed = values[column] > 1e-8;
      const gain = isUsed
        ? values[column] * (Math.max(0, costOfStaying[trip]) + 0.02)
        : -reducedCosts[column] * (leaving[trip] + 1e-6);
      return { option: trip * stations + station, isUsed, gain };
    });
    wishes.sort((a, b) => Number(b.isUsed) - Number(a.isUsed) || b.gain - a.gain);
    return rules.choose(wishes.map(({ option }) => option));
  });
}

/**
 * Of the options that are `allowed`, those worth a column in the next model, which then solves about three times
 * faster: the ones in use, each trip's most promising other one, and all of a trip that has lost one that it used.
 * An option is promising if each vehicle that takes it would add `leastGain` to N.
 */
export function worthOpening(
  system: System,
  allowed: readonly ByOption<Uint8Array>[],
  departures: readonly Departure[],
  { columnValues: values, reducedCosts }: Solved,
  leastGain: number,
): ByOption<Uint8Array>[] {
  const stations = system.case.stations.length;
  const open = allowed.map(({ length }) => new Uint8Array(length));
  const best = allowed.map(() => system.trips.map(() => ({ option: -1, cost: -leastGain })));
  for (const { trip, station, period, column } of departures) {
    const [first, option] = [trip * stations, trip * stations + station];
    if (!allowed[period][option]) {
      if (values[column] > 0) open[period].set(allowed[period].subarray(first, first + stations), first);
    } else if (values[column] > 0) open[period][option] = 1;
    else if (reducedCosts[column] < best[period][trip].cost)
      best[period][trip] = { option, cost: reducedCosts[column] };
  }
  best.forEach((byTrip, period) => {
    for (const { option } of byTrip) if (option >= 0) open[period][option] = 1;
  });
  return open;
}
