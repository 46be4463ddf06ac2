import { periodAfter } from '../../case/cycle.js';
import { sum } from '../../fleet/demand.js';
import { groupBy } from '../../lists.js';
import { demandBand } from '../../model/demand.js';
import type { System } from '../../model/system.js';
import { carryOf } from '../../traffic/residuals.js';
import type { PeriodRange, Range } from './ranges.js';

/** Vehicles that choose among some pairs: the EVs of some trips, or the fuel or background traffic of one pair. */
export interface Demand {
  /** None for fuel and background traffic. */
  readonly trips: readonly number[];
  readonly pairs: readonly number[];
  /** Whether `departures` are for each EV of the day. */
  readonly growsWithN: boolean;
  /** By period. */
  readonly departures: readonly Range[];
}

/** EV trips that have the same choices count as one demand, unless they are to stay `apart`. EVs come first. */
export function demandsOf(system: System, apart: boolean = false): Demand[] {
  const { trips, pairs, priceRules, times, case: study } = system;
  const pairsOf = (trip: number): number[] =>
    trips[trip].pair.filter((_, station) => priceRules.possible[trip * study.stations.length + station]);
  const alike = groupBy([...trips.keys()], (trip) => (apart ? trip : pairsOf(trip).join()));
  const evs = [...alike.values()].map((own) => ({
    trips: own,
    pairs: pairsOf(own[0]),
    growsWithN: true,
    departures: times.map((_, t): Range => {
      const bands = own.map((trip) => demandBand(study.fleet, trips[trip].parts[t]));
      return [sum(bands.map(([least]) => least)), sum(bands.map(([, most]) => most))];
    }),
  }));
  const others = pairs.flatMap(({ kind, departures }, pair) => {
    return kind === 'ev'
      ? []
      : { trips: [], pairs: [pair], growsWithN: kind === 'fuel', departures: departures.map((q): Range => [q, q]) };
  });
  return [...evs, ...others];
}

/** By period: how many of a demand enter it, which is those that leave in it and those carried over. */
export function entering(
  system: System,
  { pairs, departures }: Demand,
  ranges: readonly Pick<PeriodRange, 'minutes'>[],
): Range[] {
  const [least, most] = [0, 1].map((side) => {
    const pick = side === 0 ? Math.min : Math.max;
    // Carry-over is at most a half, so this start is on the safe side, and two laps leave little of it.
    const counts = departures.map(() => 2 * side * Math.max(...departures.map((range) => range[1])));
    for (let step = 0; step < 2 * system.periods + 12; step++) {
      const [t, before] = [periodAfter(system.periods, 0, step), periodAfter(system.periods, step, -1)];
      const carry = carryOf(
        pick(...pairs.map((pair) => ranges[before].minutes[pair][side])),
        system.case.periodMinutes,
      );
      counts[t] = departures[t][side] + carry * counts[before];
    }
    return counts;
  });
  return least.map((count, t) => [count, most[t]]);
}

/** Its rate in one period, in vehicles an hour. */
export function rateOf(
  system: System,
  demand: Demand,
  entered: Range,
  { minutes }: Pick<PeriodRange, 'minutes'>,
  vehicles: Range,
): Range {
  const [least, most] = [0, 1].map((side) => {
    const slowest = (side === 0 ? Math.max : Math.min)(...demand.pairs.map((pair) => minutes[pair][1 - side]));
    const size = demand.growsWithN ? vehicles[side] : 1;
    return (size * entered[side] * (1 - carryOf(slowest, system.case.periodMinutes))) / system.periodHours;
  });
  return [least, most];
}
