import { totalsOf, type Pattern } from '../pattern.js';
import type { ByChoice, PriceLevels } from '../../model/prices.js';
import type { System } from '../../model/system.js';
import { Accumulator } from '../master/sparse.js';
import type { Ranking } from './ranking.js';
import { PRICES } from '../tuning.js';

/** What a programme does with transfers, and what they are worth to it. */
export interface TransferValues {
  readonly pattern: Pattern;
  /** By station, in vehicles of N, for one vehicle of a trip that leaves in a period. Only differences count. */
  readonly costs: (trip: number, period: number) => Ranking;
  /** What a programme pays for each vehicle on a transfer that is not bought. */
  readonly penalty: number;
  /** What each vehicle on a transfer in use counts for, beside its gain at the duals. */
  readonly perUse: number;
}

/** One set of prices for the whole day, which buys the transfers that are worth most over all periods. */
export function dayPrices(system: System, values: TransferValues): PriceLevels[] {
  const weights = new Accumulator(system.priceRules.possible.length);
  for (let period = 0; period < system.periods; period++) worthIn(system, values, period).addTo(weights);
  const levels = system.priceRules.choose(rankedBy(weights));
  return values.pattern.map(() => levels);
}

function rankedBy(weights: Accumulator): number[] {
  const { indices: choices, values } = weights.take();
  const sorted = new Float64Array(values).sort();
  const least = Math.max(Number.MIN_VALUE, sorted.at(-PRICES.mostRanked) ?? 0);
  const places: number[] = [];
  for (let place = 0; place < values.length; place++) if (values[place] >= least) places.push(place);
  return places.sort((a, b) => (values[a] > values[b] ? -1 : Number(values[a] < values[b]))).map((k) => choices[k]);
}

/** One period's prices, which serve a programme at least as well as `present`, which stay if they lose at most `keptLoss` of N. */
export function betterPrices(
  system: System,
  values: TransferValues,
  period: number,
  present?: PriceLevels,
  keptLoss: number = 0,
): PriceLevels {
  const [rules, { addTo, loss }] = [system.priceRules, worthIn(system, values, period)];
  const rated = (levels: PriceLevels): { levels: PriceLevels; bought: Uint8Array; loss: number } => {
    const bought = rules.bought(levels);
    return { levels, bought, loss: loss(bought) };
  };
  const now = present && rated(present);
  if (now && now.loss <= keptLoss) return now.levels;
  const ranked = rankedBy(addTo(new Accumulator(rules.possible.length)));
  let order = ranked;
  let best = rated(rules.choose(order));
  if (now) {
    // Keeping what is bought and buying more never loses.
    const keeping = [
      ...ranked.filter((choice) => now.bought[choice]),
      ...ranked.filter((choice) => !now.bought[choice]),
    ];
    const kept = [rated(rules.choose(keeping)), now].reduce((a, b) => (b.loss < a.loss ? b : a));
    if (kept.loss <= best.loss) [best, order] = [kept, keeping];
  }
  const [tried, tries] = [
    new Set<string>(),
    Math.min(PRICES.tries, Math.floor(PRICES.triedChoices / rules.possible.length)),
  ];
  for (const choice of ranked) {
    if (tried.size >= tries || best.loss <= PRICES.smallLoss) break;
    const stations = system.case.stations.length;
    const { origin, station } = system.trips[Math.floor(choice / stations)];
    const key = `${station} ${choice % stations} ${origin}`;
    if (best.bought[choice] || tried.has(key)) continue;
    tried.add(key);
    const trial = [choice].concat(order);
    const candidate = rated(rules.choose(trial));
    if (candidate.loss < best.loss - 1e-12) [best, order] = [candidate, trial];
  }
  return best.levels;
}

/**
 * What each of a period's transfers is worth, and what is lost if only some are bought. Duals say what a trip
 * loses by its next best station, but not that a transfer between two equally dear stations is what keeps them equal. So
 * a transfer in use also counts by its size.
 */
function worthIn(
  system: System,
  { pattern, costs, penalty, perUse }: TransferValues,
  period: number,
): { addTo: (weights: Accumulator) => Accumulator; loss: (bought: ByChoice<Uint8Array>) => number } {
  const { trips, priceRules } = system;
  const [stations, { possible }] = [system.case.stations.length, priceRules];
  const totals = totalsOf(system, pattern[period]).map((total, trip) => total || 1e-4 * trips[trip].share);
  const rankings = trips.map((_, trip) => costs(trip, period));
  const preferred = Int32Array.from(trips, ({ station }) => station);
  const gainOf = (trip: number, station: number): number =>
    Math.max(0, rankings[trip].costs[preferred[trip]] - rankings[trip].costs[station]);
  /** For each vehicle, by the trip's cheapest station among these. Its preferred one is always among them. */
  const bestGain = (trip: number, among: ByChoice<Uint8Array>): number => {
    const { order } = rankings[trip];
    let k = 0;
    while (among[trip * stations + order[k]] === 0) k++;
    return gainOf(trip, order[k]);
  };
  const bestGains = totals.map((_, trip) => bestGain(trip, possible));
  const used: { choice: number; part: number }[] = [];
  pattern[period].forEach((part, choice) => {
    if (possible[choice] && choice % stations !== preferred[Math.floor(choice / stations)]) used.push({ choice, part });
  });
  const addTo = (weights: Accumulator): Accumulator => {
    const depth = Math.ceil(PRICES.mostRanked / trips.length);
    rankings.forEach(({ order }, trip) => {
      for (let k = 0, found = 0; found < depth; k++) {
        const weight = totals[trip] * gainOf(trip, order[k]) * PRICES.unusedWeight;
        if (!(weight > 1e-12)) break;
        if (possible[trip * stations + order[k]] === 0) continue;
        weights.add(trip * stations + order[k], weight);
        found++;
      }
    });
    for (const { choice, part } of used)
      weights.add(choice, part * (gainOf(Math.floor(choice / stations), choice % stations) + perUse));
    return weights;
  };
  const loss = (bought: ByChoice<Uint8Array>): number => {
    let total = 0;
    for (const { choice, part } of used) if (!bought[choice]) total += perUse * part;
    for (let trip = 0; trip < totals.length; trip++)
      if (bestGains[trip] > 0) total += totals[trip] * Math.min(penalty, bestGains[trip] - bestGain(trip, bought));
    return total;
  };
  return { addTo, loss };
}
