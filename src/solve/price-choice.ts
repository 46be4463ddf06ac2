import type { Pattern } from './pattern.js';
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
  const totals = new Map<number, number>();
  values.pattern.forEach((_, period) => {
    for (const [choice, weight] of weigh(system, possible, values, period).weights)
      totals.set(choice, (totals.get(choice) ?? 0) + weight);
  });
  const levels = rules.choose(rankedBy(totals));
  return values.pattern.map(() => levels);
}

const rankedBy = (weights: Map<number, number>): number[] =>
  [...weights.keys()].sort((a, b) => weights.get(b)! - weights.get(a)!);

/** For each period, prices that serve a programme at least as well as `present`, which stay if they lose at most `keptLoss` of N. */
export function betterPrices(
  system: System,
  rules: PriceRules,
  values: SwitchValues,
  present?: readonly PriceLevels[],
  keptLoss: number = 0,
): PriceLevels[] {
  const possible = rules.possible();
  return values.pattern.map((_, period) => {
    const { weights, loss } = weigh(system, possible, values, period);
    const ranked = rankedBy(weights);
    const rated = (levels: PriceLevels): { levels: PriceLevels; bought: Uint8Array; loss: number } => {
      const bought = rules.bought(levels);
      return { levels, bought, loss: loss(bought) };
    };
    const now = present && rated(present[period]);
    if (now && now.loss <= keptLoss) return now.levels;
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
      const trial = [choice, ...order];
      const candidate = rated(rules.choose(trial));
      if (candidate.loss < best.loss - 1e-12) [best, order] = [candidate, trial];
    }
    return best.levels;
  });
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
): { weights: Map<number, number>; loss: (bought: ByChoice<Uint8Array>) => number } {
  const stations = system.case.stations.length;
  const parts = pattern[period];
  const weights = new Map<number, number>();
  const trips = system.trips.map(({ station, share }, trip) => {
    const first = trip * stations;
    const staying = cost(first + station, period);
    const vehicles = parts.subarray(first, first + stations).reduce((sum, part) => sum + part, 0) || 1e-4 * share;
    const better: { choice: number; gain: number }[] = [];
    for (let choice = first; choice < first + stations; choice++) {
      if (!possible[choice] || choice === first + station) continue;
      const gain = vehicles * (staying - cost(choice, period));
      if (gain > 1e-12) better.push({ choice, gain });
      const weight = Math.max(0, gain) * (parts[choice] / vehicles + PRICES.unusedWeight) + perUse * parts[choice];
      if (weight > 1e-12) weights.set(choice, weight);
    }
    return { most: vehicles * penalty, better: better.sort((a, b) => b.gain - a.gain) };
  });
  const used = [...weights.keys()].filter((choice) => parts[choice] > 0);
  const loss = (bought: ByChoice<Uint8Array>): number => {
    let total = 0;
    for (const choice of used) if (!bought[choice]) total += perUse * parts[choice];
    for (const { most, better } of trips) {
      if (better.length === 0) continue;
      total += Math.min(most, better[0].gain - (better.find(({ choice }) => bought[choice])?.gain ?? 0));
    }
    return total;
  };
  return { weights, loss };
}
