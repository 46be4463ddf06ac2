import type { Path } from '../../model/approximation.js';
import type { System } from '../../model/system.js';
import { candidatePaths, sumOver, TIE_MINUTES, unbeaten, type TimeRange } from '../../traffic/candidates.js';
import { linkMinutes } from '../../traffic/network.js';
import { PathPool } from '../../traffic/path-pool.js';
import { TOLERANCE } from '../../verify/findings.js';
import type { Run } from '../run.js';
import { CERTIFY } from '../tuning.js';

/** The least and the most of something. */
export type Range = readonly [least: number, most: number];

/** What holds of one period's traffic in every feasible plan whose N is in a given range. */
export interface PeriodRange {
  /** By link. */
  readonly flows: TimeRange;
  readonly times: TimeRange;
  /** By pair: the paths that can be in use, unless they are too many to list, its time, its rate in vehicles an hour, and its shortest length. */
  readonly paths: readonly (readonly Path[] | undefined)[];
  readonly minutes: readonly Range[];
  readonly rates: readonly Range[];
  readonly leastKm: readonly number[];
}

/** Whether even the least traffic breaks a limit, so that no plan has an N in that range. */
export const isEmpty = (ranges: readonly PeriodRange[]): boolean =>
  ranges.some(
    ({ flows, minutes }) =>
      flows.least.some((x, a) => x > flows.most[a] * (1 + 1e-9)) || minutes.some(([least, most]) => least > most),
  );

/** The highest index that the replay lets pass for this limit. */
export const loosened = (index: number): number => index + TOLERANCE * Math.min(index, 4 * (index - 1) + 1e-9);

/** The same for a link, as a flow in vehicles an hour. */
export const loosenedFlow = ({ roadLimits, roads }: System, period: number, link: number): number =>
  roadLimits.maxFlowPerHour[period][link] * (1 + (4 * TOLERANCE) / roads.power[link]);

export function timesAt({ roads }: System, flows: TimeRange): TimeRange {
  const [least, most] = [flows.least, flows.most].map((byLink) =>
    byLink.map((x, link) => linkMinutes(roads.links[link], x)),
  );
  return { least, most };
}

/** By pair: the cost of its cheapest allowed path. */
export function leastBy(pool: PathPool, linkCost: Float64Array): Float64Array {
  return Float64Array.from(pool.findCheapest(linkCost), (path) => pool.paths.sum(path, linkCost));
}

/** From the limits alone. */
export function widestRange(system: System, period: number): PeriodRange {
  const { roads, roadLimits, traffic, pairs, case: study } = system;
  const longest = pairs.map(({ departures }) =>
    departures[period] > 0 ? 2 * study.periodMinutes * (1 + TOLERANCE) : Infinity,
  );
  roadLimits.all.forEach(({ pair, name }, k) => {
    if (name === 'ttiMax' && pair !== undefined)
      longest[pair] = Math.min(
        longest[pair],
        loosened(roadLimits.maxIndex[period][k]) * traffic.day!.freeMinutes[pair],
      );
  });
  const most = roads.power.map((_, a) => loosenedFlow(system, period, a));
  const flows = { least: most.map(() => 0), most };
  return {
    flows,
    times: timesAt(system, flows),
    paths: pairs.map(() => undefined),
    minutes: longest.map((minutes, pair) => [traffic.day!.freeMinutes[pair], minutes]),
    rates: pairs.map(() => [0, Infinity]),
    leastKm: [...leastBy(new PathPool(roads, pairs), roads.km)],
  };
}

/** The paths and times that follow from narrower flows, and from the `longest` that each pair can take. */
export function rangeAt(system: System, flows: TimeRange, wider: PeriodRange, longest?: Float64Array): PeriodRange {
  const { roads, pairs } = system;
  const [times, pool] = [timesAt(system, flows), new PathPool(roads, pairs)];
  const [quickest, slowest] = [leastBy(pool, times.least), leastBy(pool, times.most)];
  const most = slowest.map((minutes, pair) =>
    Math.min(Math.min(minutes, longest?.[pair] ?? Infinity) + TIE_MINUTES, wider.minutes[pair][1]),
  );
  const paths = wider.paths.map((own, pair) => {
    const quick = own?.filter((path) => sumOver(path, times.least) <= most[pair] + TIE_MINUTES);
    return quick?.length ? unbeaten(quick, times) : own;
  });
  const shortest = (pair: number, byLink: Float64Array, ofAll: number): number =>
    paths[pair] ? Math.min(...paths[pair].map((path) => sumOver(path, byLink))) : ofAll;
  return {
    flows,
    times,
    paths,
    rates: wider.rates,
    minutes: wider.minutes.map(([least], pair) => [
      Math.max(least, shortest(pair, times.least, quickest[pair])),
      most[pair],
    ]),
    leastKm: wider.leastKm.map((km, pair) => shortest(pair, roads.km, km)),
  };
}

/** Lists the paths of those pairs that now have few enough. */
export async function withListedPaths(system: System, range: PeriodRange, run: Run): Promise<PeriodRange> {
  const { roads, pairs } = system;
  const [paths, most] = [[...range.paths], Math.min(CERTIFY.paths.ofPair, CERTIFY.paths.ofAll / pairs.length)];
  for (const [pair, ends] of pairs.entries()) {
    if (paths[pair] || !(await run.goesOn())) continue;
    const listed = candidatePaths(roads, ends, range.times, most, range.minutes[pair][1]);
    if (listed?.length) paths[pair] = listed;
  }
  return { ...range, paths };
}
