import type { Pattern } from '../choices.js';
import type { ByOption, PriceLevels, PriceRules } from '../prices.js';
import type { System } from '../../model/system.js';
import type { Options } from './options.js';

/** How many of a period's unbought switches are each tried at the head of the list. */
const TRIES = 8;
/** A period whose prices lose less than this fraction of N is not worth those tries. */
const SMALL_LOSS = 2e-5;
/** The gain of a switch that is not in use counts for this part: others may serve the trip nearly as well. */
const UNUSED_WEIGHT = 0.1;

/** What the master does with switches, and what they are worth to it. */
export interface SwitchValues {
  readonly pattern: Pattern;
  readonly options: Options;
  /** What the master pays for each vehicle on a switch that is not bought. */
  readonly penalty: number;
  /** What each vehicle on a switch in use counts for, beside its gain at the duals. */
  readonly perUse: number;
}

/** For each period, prices that serve the master at least as well as `present`. */
export function betterPrices(
  system: System,
  rules: PriceRules,
  values: SwitchValues,
  present?: readonly PriceLevels[],
): PriceLevels[] {
  const possible = rules.possible();
  return values.pattern.map((_, period) => {
    const { wishes, loss } = weigh(system, possible, values, period);
    const rated = (levels: PriceLevels): { levels: PriceLevels; bought: Uint8Array; loss: number } => {
      const bought = rules.bought(levels);
      return { levels, bought, loss: loss(bought) };
    };
    const now = present && rated(present[period]);
    if (now && now.loss === 0) return now.levels;
    let order = wishes;
    let best = rated(rules.choose(order));
    if (now) {
      // Keeping what is bought and buying more never loses.
      const keeping = [
        ...wishes.filter((option) => now.bought[option]),
        ...wishes.filter((option) => !now.bought[option]),
      ];
      const kept = [rated(rules.choose(keeping)), now].reduce((a, b) => (b.loss < a.loss ? b : a));
      if (kept.loss <= best.loss) [best, order] = [kept, keeping];
    }
    const tried = new Set<string>();
    for (const option of wishes) {
      if (tried.size >= TRIES || best.loss <= SMALL_LOSS) break;
      const stations = system.case.stations.length;
      const { origin, station } = system.trips[Math.floor(option / stations)];
      const key = `${station} ${option % stations} ${origin}`;
      if (best.bought[option] || tried.has(key)) continue;
      tried.add(key);
      const trial = [option, ...order];
      const candidate = rated(rules.choose(trial));
      if (candidate.loss < best.loss - 1e-12) [best, order] = [candidate, trial];
    }
    return best.levels;
  });
}

/**
 * One period's switches, the most valuable first, and what is lost if only some are bought. Duals say what a trip
 * loses by its next best station, but not that a switch between two equally dear stations is what keeps them equal. So
 * a switch in use also counts by its size.
 */
function weigh(
  system: System,
  possible: ByOption<Uint8Array>,
  { pattern, options, penalty, perUse }: SwitchValues,
  period: number,
): { wishes: number[]; loss: (bought: ByOption<Uint8Array>) => number } {
  const stations = system.case.stations.length;
  const parts = pattern[period];
  const weights = new Map<number, number>();
  const choices = system.trips.map(({ station, share }, trip) => {
    const first = trip * stations;
    const staying = options.cost(first + station, period);
    const vehicles = parts.subarray(first, first + stations).reduce((sum, part) => sum + part, 0) || 1e-4 * share;
    const better: { option: number; gain: number }[] = [];
    for (let option = first; option < first + stations; option++) {
      if (!possible[option] || option === first + station) continue;
      const gain = vehicles * (staying - options.cost(option, period));
      if (gain > 1e-12) better.push({ option, gain });
      const weight = Math.max(0, gain) * (parts[option] / vehicles + UNUSED_WEIGHT) + perUse * parts[option];
      if (weight > 1e-12) weights.set(option, weight);
    }
    return { most: vehicles * penalty, better: better.sort((a, b) => b.gain - a.gain) };
  });
  const wishes = [...weights.keys()].sort((a, b) => weights.get(b)! - weights.get(a)!);
  const used = wishes.filter((option) => parts[option] > 0);
  const loss = (bought: ByOption<Uint8Array>): number => {
    let total = 0;
    for (const option of used) if (!bought[option]) total += perUse * parts[option];
    for (const { most, better } of choices) {
      if (better.length === 0) continue;
      total += Math.min(most, better[0].gain - (better.find(({ option }) => bought[option])?.gain ?? 0));
    }
    return total;
  };
  return { wishes, loss };
}
