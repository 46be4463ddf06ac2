import { periodAfter } from '../../case/cycle.js';
import type { Path } from '../../model/approximation.js';
import { demandBand } from '../../model/demand.js';
import { type System } from '../../model/system.js';
import { candidatePaths, sumOver, TIE_MINUTES, unbeaten, type TimeRange } from '../../traffic/candidates.js';
import { linkMinutes } from '../../traffic/network.js';
import { PathPool } from '../../traffic/path-pool.js';
import { carryOf } from '../../traffic/residuals.js';
import { TOLERANCE } from '../../verify/findings.js';

/** The least and the most of something. */
export type Range = readonly [least: number, most: number];

/** What holds of one period's traffic in every feasible plan whose N is in a given range. */
export interface PeriodRange {
  /** By link. */
  readonly flows: TimeRange;
  readonly times: TimeRange;
  /** By pair: the paths that can be in use, its time, and its shortest length. */
  readonly paths: readonly (readonly Path[])[];
  readonly minutes: readonly Range[];
  readonly leastKm: readonly number[];
}

/** Vehicles that choose among some pairs: a trip's EVs, or the fuel or background traffic of one pair. */
export interface Demand {
  readonly pairs: readonly number[];
  /** Whether `departures` are for each EV of the day. */
  readonly growsWithN: boolean;
  /** By period. */
  readonly departures: readonly Range[];
}

/** More candidates than this for one pair make a network too large to be bounded path by path. */
const MOST_PATHS = 150;
const MAX_SWEEPS = 12;

export function demandsOf(system: System): Demand[] {
  const { trips, pairs, case: study } = system;
  const possible = system.priceRules.possible;
  const evs = trips.map(({ pair, parts }, trip) => ({
    pairs: pair.filter((_, station) => possible[trip * pair.length + station]),
    growsWithN: true,
    departures: parts.map((part) => demandBand(study.fleet, part)),
  }));
  const others = pairs.flatMap(({ kind, departures }, pair) => {
    return kind === 'ev'
      ? []
      : { pairs: [pair], growsWithN: kind === 'fuel', departures: departures.map((q): Range => [q, q]) };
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

/**
 * Narrows flows, paths and times by turns, for N within `vehicles`. A link carries at most all who have a candidate path
 * over it, and at least all who have no other. Undefined if the network has too many paths.
 */
export function narrowRanges(
  system: System,
  vehicles: Range,
  wider?: readonly PeriodRange[],
): PeriodRange[] | undefined {
  const demands = demandsOf(system);
  const pool = new PathPool(system.roads, system.pairs);
  const quickest = Array.from(pool.findCheapest(system.roads.fixedCost), (path) => [pool.paths.list(path)]);
  let ranges = wider ?? firstRanges(system, demands, quickest, vehicles);
  for (let sweep = 0, isNarrower = true; ranges && isNarrower && sweep < MAX_SWEEPS; sweep++) {
    const before: readonly PeriodRange[] = ranges;
    const entered = demands.map((demand) => entering(system, demand, before));
    isNarrower = false;
    ranges = before.map((range, t) => {
      const rates = demands.map((demand, k) => rateOf(system, demand, entered[k][t], range, vehicles));
      const flows = flowsOf(system, demands, range.paths, (k) => rates[k]);
      flows.most.set(withinDetourBudget(system, demands, quickest, range, rates));
      range.flows.most.forEach((most, link) => {
        isNarrower ||= flows.most[link] < 0.99 * most || flows.least[link] > 1.01 * range.flows.least[link];
        flows.most[link] = Math.min(most, flows.most[link]);
        flows.least[link] = Math.max(range.flows.least[link], flows.least[link]);
      });
      return rangeAt(system, t, flows, range.paths);
    });
  }
  return ranges && [...ranges];
}

/** Whether even the least traffic breaks a limit, so that no plan has an N in that range. */
export const isEmpty = (ranges: readonly PeriodRange[]): boolean =>
  ranges.some(
    ({ flows, minutes }) =>
      flows.least.some((x, a) => x > flows.most[a] * (1 + 1e-9)) || minutes.some(([least, most]) => least > most),
  );

/** From the limits alone, and from the delay that the most traffic could cause. */
function firstRanges(
  system: System,
  demands: readonly Demand[],
  quickest: PeriodRange['paths'],
  vehicles: Range,
): PeriodRange[] | undefined {
  const { roads, pairs, roadLimits, traffic, times } = system;
  const anyTime = { minutes: Array.from(traffic.day!.freeMinutes, (free): Range => [free, Infinity]) };
  const entered = demands.map((demand) =>
    entering(
      system,
      demand,
      times.map(() => anyTime),
    ),
  );
  const mostFlows = times.map((_, t) => {
    const rate = (k: number): Range => rateOf(system, demands[k], entered[k][t], anyTime, vehicles);
    const direct = flowsOf(system, demands, quickest, rate).most;
    // Equilibrium minimises Beckmann's objective, so its integrals of delay sum to no more than on the quickest paths.
    const integral = (x: number, a: number): number =>
      (roads.delayAtCapacity[a] * x * (x / roads.capacityPerHour[a]) ** roads.power[a]) / (roads.power[a] + 1);
    const total = direct.reduce((sum, x, a) => sum + integral(x, a), 0);
    const free = demands.reduce(
      (sum, { pairs: own }, k) => sum + rate(k)[1] * Math.max(...own.map((pair) => anyTime.minutes[pair][0])),
      0,
    );
    const network = roadLimits.all.findIndex(({ kind }) => kind === 'network');
    const delay = network < 0 ? Infinity : (loosened(roadLimits.maxIndex[t][network]) - 1) * (free + total);
    return roadLimits.maxFlowPerHour[t].map((limit, a) => {
      const power = roads.power[a] + 1;
      const most = (Math.min(total + TIE_MINUTES * free, delay / power) / integral(1, a)) ** (1 / power);
      return Math.min(
        limit * (1 + (4 * TOLERANCE) / roads.power[a]),
        most || 0,
        demands.reduce((sum, _, k) => sum + rate(k)[1], 0),
      );
    });
  });
  const none = new Float64Array(roads.links.length);
  const allDay = none.map((_, a) => Math.max(...mostFlows.map((most) => most[a])));
  const paths = candidatePaths(roads, pairs, timesAt(system, { least: none, most: allDay }), MOST_PATHS);
  return paths && mostFlows.map((most, t) => rangeAt(system, t, { least: none, most }, paths));
}

/** The highest index that the replay lets pass for this limit. */
export const loosened = (index: number): number => index + TOLERANCE * Math.min(index, 4 * (index - 1) + 1e-9);

export function timesAt({ roads }: System, flows: TimeRange): TimeRange {
  const [least, most] = [flows.least, flows.most].map((byLink) =>
    byLink.map((x, link) => linkMinutes(roads.links[link], x)),
  );
  return { least, most };
}

/** The paths and times that follow from a range of flows. */
export function rangeAt(system: System, period: number, flows: TimeRange, wider: PeriodRange['paths']): PeriodRange {
  const { roads, roadLimits, traffic, pairs, case: study } = system;
  const times = timesAt(system, flows);
  const longest = pairs.map(() => Infinity);
  roadLimits.all.forEach(({ pair, name }, k) => {
    if (name === 'ttiMax' && pair !== undefined)
      longest[pair] = loosened(roadLimits.maxIndex[period][k]) * traffic.day!.freeMinutes[pair];
  });
  pairs.forEach(({ departures }, pair) => {
    if (departures[period] > 0) longest[pair] = Math.min(longest[pair], 2 * study.periodMinutes * (1 + TOLERANCE));
  });
  const paths = wider.map((own, pair) => {
    const quick = own.filter((path) => sumOver(path, times.least) <= longest[pair]);
    return unbeaten(quick.length > 0 ? quick : own, times);
  });
  const shortest = (pair: number, byLink: ArrayLike<number>): number =>
    Math.min(...paths[pair].map((path) => sumOver(path, byLink)));
  return {
    flows,
    times,
    paths,
    minutes: paths.map((_, pair) => [shortest(pair, times.least), Math.min(shortest(pair, times.most), longest[pair])]),
    leastKm: paths.map((_, pair) => shortest(pair, roads.km)),
  };
}

function flowsOf(
  { roads }: System,
  demands: readonly Demand[],
  paths: PeriodRange['paths'],
  rate: (demand: number) => Range,
): TimeRange {
  const [least, most] = [0, 1].map(() => new Float64Array(roads.links.length));
  demands.forEach(({ pairs }, k) => {
    const [own, crossings, [low, high]] = [pairs.flatMap((pair) => paths[pair]), new Map<number, number>(), rate(k)];
    for (const path of own) for (const link of path) crossings.set(link, (crossings.get(link) ?? 0) + 1);
    for (const [link, count] of crossings) {
      most[link] += high;
      if (count === own.length) least[link] += low;
    }
  });
  return { least, most };
}

/**
 * By link: the most that it can carry. At equilibrium nobody gains by the path that is quickest when empty. With y the flows
 * on those paths and d(x) the delay, the free-flow minutes of all detours are therefore at most Σ (y − x)·d(x), and
 * only so many vehicles can come to a link by a detour.
 */
function withinDetourBudget(
  system: System,
  demands: readonly Demand[],
  quickest: PeriodRange['paths'],
  { paths, flows }: PeriodRange,
  rates: readonly Range[],
): Float64Array {
  const { roads, traffic } = system;
  const direct = flowsOf(system, demands, quickest, (k) => rates[k]).most;
  const budget = direct.reduce(
    (sum, y, a) => {
      const x = Math.min(flows.most[a], Math.max(flows.least[a], (y * roads.power[a]) / (roads.power[a] + 1)));
      return sum + Math.max(0, y - x) * (linkMinutes(roads.links[a], x) - roads.fixedCost[a]);
    },
    TIE_MINUTES * rates.reduce((sum, [, most]) => sum + most, 0),
  );
  const offers = roads.links.map((): { rate: number; minutes: number }[] => []);
  demands.forEach(({ pairs }, k) => {
    const least = new Map<number, number>();
    for (const pair of pairs) {
      for (const path of paths[pair]) {
        const detour = Math.max(0, sumOver(path, roads.fixedCost) - traffic.day!.freeMinutes[pair]);
        for (const link of path) least.set(link, Math.min(detour, least.get(link) ?? Infinity));
      }
    }
    for (const [link, minutes] of least) offers[link].push({ rate: rates[k][1], minutes });
  });
  return direct.map((_, link) => {
    let [flow, left] = [0, budget];
    for (const { rate, minutes } of offers[link].sort((a, b) => a.minutes - b.minutes)) {
      const taken = minutes > 0 ? Math.min(rate, Math.max(0, left) / minutes) : rate;
      [flow, left] = [flow + taken, left - taken * minutes];
    }
    return flow;
  });
}
