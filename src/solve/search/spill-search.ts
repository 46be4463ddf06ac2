import { periodAfter } from '../../case/cycle.js';
import type { PriceRules, ByChoice, PriceLevels } from '../../model/prices.js';
import { type System } from '../../model/system.js';
import { partsOf, sharesOf, totalsOf, type Pattern } from '../pattern.js';
import { loadRoads } from '../road-fit.js';
import type { Run } from '../run.js';
import { SPILL } from '../tuning.js';
import { PeriodSearch, type PricedSplit, type Split } from './period-search.js';

/** Choices of station with their prices, and about the N that the roads carry with them. */
export interface Proposal {
  readonly pattern: Pattern;
  readonly levels: readonly PriceLevels[];
  readonly vehicles: number;
}

/** Shares to climb from, with the prices that buy them if those are known. */
interface Start {
  readonly shares: ByChoice;
  readonly levels?: PriceLevels;
}

/**
 * Better plans slow a full road's route elsewhere, so that other traffic spills off it. No tangent sees that before the spill
 * begins, so each period that holds N down is searched as a whole, the tightest first. Gives nothing if none can gain.
 * `hints` are further shares to start from.
 */
export async function searchSpills(
  system: System,
  from: Proposal,
  most: number,
  run: Run,
  hints: readonly ByChoice[] = [],
): Promise<Proposal | undefined> {
  const { roads, pairs } = system;
  const stations = system.case.stations.length;
  const rules = system.priceRules;
  const around = loadRoads(system, from.pattern, from.vehicles, 1e-6);
  const totals = from.pattern.map((parts) => totalsOf(system, parts));
  const solves =
    SPILL.work / (new Set(pairs.map(({ origin }) => origin)).size * roads.links.length + 20 * pairs.length + 1000);
  const found = new Map<number, PricedSplit>();
  let [target, spent] = [most, 0];
  const searches: PeriodSearch[] = [];
  const tightestFirst = [...system.times.keys()].sort((a, b) => around.fittingIn[a] - around.fittingIn[b] || 0);
  // A detour that one N opens may close at a smaller one, so the periods are gone through until all carry the same N.
  for (let lap = 0, before = Infinity; target < before && lap < SPILL.rounds; lap++) {
    before = target;
    for (const period of tightestFirst) {
      const search = (searches[period] ??= new PeriodSearch(system, around, period, run));
      const own = found.get(period)?.shares ?? sharesOf(system, from.pattern[period]);
      if (search.load(own, target) <= 1 + SPILL.precision / 4) continue;
      const others = lap > 0 ? [] : [...found.values()].slice(-2).reverse();
      const starts = [...(lap > 0 ? [] : hints).map((shares) => ({ shares })), ...others, { shares: own }];
      const used = search.strain.solves;
      // The first period decides most, and gets half of the work.
      const split = await bestSplit(
        search,
        rules,
        starts,
        from.vehicles * (found.size === 0 ? 1 : 1 - SPILL.bias),
        target,
        used + Math.max(0, solves - spent) / 2,
        run,
      );
      spent += search.strain.solves - used;
      // The whole day does a little better than periods that choose alike, so only the tightest must show a gain.
      const least = from.vehicles * (found.size === 0 ? 1 + SPILL.leastGain : 1 - SPILL.bias);
      if (!split || split.carried < least) return undefined;
      found.set(period, split);
      target = Math.min(target, split.carried);
      run.report(
        `searching the roads at ${system.times[period]}: they carry about ${Math.round(target)} EVs`,
        from.vehicles,
      );
    }
  }
  // A period that feeds a searched one chooses alike, as that search assumed, if its own roads allow it.
  const splits = system.times.map((_, period) => {
    const next = found.get(periodAfter(system.periods, period, 1));
    return found.get(period) ?? (next && searches[period].load(next.shares, target) <= 1 ? next : undefined);
  });
  return {
    vehicles: target,
    levels: from.levels.map((levels, period) => splits[period]?.levels ?? levels),
    pattern: splits.map((split, period) =>
      split
        ? partsOf(split.shares.map((share, choice) => share * totals[period][Math.floor(choice / stations)]))
        : from.pattern[period],
    ),
  };
}

/** Climbs from each start and then from seeded random ones, with queues of each stiffness in turn, while `budget` lasts. */
async function bestSplit(
  search: PeriodSearch,
  rules: PriceRules,
  starts: readonly Start[],
  least: number,
  enough: number,
  budget: number,
  run: Run,
): Promise<PricedSplit | undefined> {
  const possible = rules.possible;
  let [free, best]: [Split?, PricedSplit?] = [];
  const isDone = (): boolean =>
    (best?.carried ?? 0) >= enough * (1 - SPILL.precision) || search.strain.solves > budget || run.secondsLeft <= 0;
  let lastGain = { count: -1, solves: search.strain.solves };
  const isAgreed = (count: number): boolean =>
    count - lastGain.count > SPILL.agreement.starts && search.strain.solves - lastGain.solves > SPILL.agreement.solves;
  for (let count = 0; count === 0 || !(isDone() || isAgreed(count)); count++) {
    await run.yieldToEventLoop();
    const inTurn = (values: readonly number[]): number => values[count % values.length];
    const floor = Math.max(least, best?.carried ?? 0);
    const start: Start = starts[count] ?? {
      shares: search.shaken((best ?? starts.at(-1)!).shares, inTurn(SPILL.shaken)),
    };
    // A demand above what is needed opens detours that may then stay in use.
    const first = Math.min(count === 0 ? enough : Infinity, floor * SPILL.stride ** inTurn(SPILL.reaches));
    const split = search.climb(start.shares, possible, floor, first, enough, inTurn(SPILL.stiffnesses));
    // Prices are chosen partly by chance, so a good split that they have spoilt gets another try.
    if (split.carried > (free?.carried ?? 0)) free = split;
    const promising = [split, free].find((each) => each && each.carried > floor * (1 + SPILL.precision));
    const priced = promising && search.priced(promising, floor, enough);
    const { shares, levels } = start;
    // Prices that suit another period often suit this one.
    const alike = levels && {
      ...search.climb(shares, rules.bought(levels), floor, first, enough, SPILL.stiffnesses[0]),
      levels,
    };
    for (const each of [priced, alike]) if (each && each.carried > (best?.carried ?? 0)) best = each;
    if ((best?.carried ?? 0) > floor * (1 + SPILL.precision)) lastGain = { count, solves: search.strain.solves };
  }
  return best;
}
