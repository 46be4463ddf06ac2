import { totalsOf, type Pattern } from './pattern.js';
import type { ByChoice, PriceLevels, PriceRules } from '../model/prices.js';
import type { System } from '../model/system.js';
import { PRICES } from './tuning.js';

/** What a programme does with switches, and what they are worth to it. */
export interface SwitchValues {
  readonly pattern: Pattern;
  /** In vehicles of N, for one vehicle that makes a choice in a period. Only differences within a trip count. */
  readonly cost: (choice: number, period: number) => number;
  /** What a programme pays for each vehicle on a switch that is not bought. */
  readonly penalty: number;
  /** What each vehicle on a switch in use counts for, beside its gain at the duals. */
  readonly perUse: number;
}

/** One set of prices for the whole day, which buys the switches that are worth most over all periods. */
export function dayPrices(system: System, rules: PriceRules, values: SwitchValues): PriceLevels[] {
  const possible = rules.possible();
  const totals = new Float64Array(possible.length);
  values.pattern.forEach((_, period) =>
    weigh(system, possible, values, period).weights.forEach((weight, choice) => (totals[choice] += weight)),
  );
  const levels = rules.choose(rankedBy(totals));
  return values.pattern.map(() => levels);
}

function rankedBy(weights: ByChoice): number[] {
  // A sample tells about where the list ends, so that only its head need be sorted.
  const stride = Math.ceil(weights.length / PRICES.mostRanked);
  const sample = Float64Array.from(
    { length: Math.ceil(weights.length / stride) },
    (_, k) => weights[k * stride + (k % stride)] ?? 0,
  );
  const least = Math.max(Number.MIN_VALUE, sample.sort().at(-PRICES.mostRanked / stride) ?? 0);
  const choices: number[] = [];
  for (let choice = 0; choice < weights.length; choice++) if (weights[choice] >= least) choices.push(choice);
  return choices.sort((a, b) => weights[b] - weights[a]);
}

/** One period's prices, which serve a programme at least as well as `present`, which stay if they lose at most `keptLoss` of N. */
export function betterPrices(
  system: System,
  rules: PriceRules,
  values: SwitchValues,
  period: number,
  present?: PriceLevels,
  keptLoss: number = 0,
): PriceLevels {
  const { weights, loss } = weigh(system, rules.possible(), values, period);
  const rated = (levels: PriceLevels): { levels: PriceLevels; bought: Uint8Array; loss: number } => {
    const bought = rules.bought(levels);
    return { levels, bought, loss: loss(bought) };
  };
  const now = present && rated(present);
  if (now && now.loss <= keptLoss) return now.levels;
  const ranked = rankedBy(weights);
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
  const tried = new Set<string>();
  for (const choice of ranked) {
    if (tried.size >= PRICES.tries || best.loss <= PRICES.smallLoss) break;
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
 * What each of a period's switches is worth, and what is lost if only some are bought. Duals say what a trip
 * loses by its next best station, but not that a switch between two equally dear stations is what keeps them equal. So
 * a switch in use also counts by its size.
 */
function weigh(
  system: System,
  possible: ByChoice<Uint8Array>,
  { pattern, cost, penalty, perUse }: SwitchValues,
  period: number,
): { weights: ByChoice; loss: (bought: ByChoice<Uint8Array>) => number } {
  const stations = system.case.stations.length;
  const parts = pattern[period];
  const [weights, gains] = [new Float64Array(parts.length), new Float64Array(parts.length)];
  const mostLost = totalsOf(system, parts).map((total, trip) => {
    const { station, share } = system.trips[trip];
    const [first, vehicles] = [trip * stations, total || 1e-4 * share];
    const staying = cost(first + station, period);
    for (let choice = first; choice < first + stations; choice++) {
      if (!possible[choice] || choice === first + station) continue;
      gains[choice] = Math.max(0, vehicles * (staying - cost(choice, period)));
      const weight = gains[choice] * (parts[choice] / vehicles + PRICES.unusedWeight) + perUse * parts[choice];
      if (weight > 1e-12) weights[choice] = weight;
    }
    return vehicles * penalty;
  });
  const loss = (bought: ByChoice<Uint8Array>): number => {
    let total = 0;
    for (let trip = 0, choice = 0; trip < mostLost.length; trip++) {
      let best = 0;
      let bestBought = 0;
      for (const end = choice + stations; choice < end; choice++) {
        if (weights[choice] === 0) continue;
        if (gains[choice] > best) best = gains[choice];
        if (!bought[choice]) total += perUse * parts[choice];
        else if (gains[choice] > bestBought) bestBought = gains[choice];
      }
      total += Math.min(mostLost[trip], best - bestBought);
    }
    return total;
  };
  return { weights, loss };
}
