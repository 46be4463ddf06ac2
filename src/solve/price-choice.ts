import { totalsOf, type Pattern } from './pattern.js';
import type { ByChoice, PriceLevels } from '../model/prices.js';
import type { System } from '../model/system.js';
import { zeros } from '../traffic/residuals.js';
import { PRICES } from './tuning.js';

/** What a programme does with switches, and what they are worth to it. */
export interface SwitchValues {
  readonly pattern: Pattern;
  /** By station, in vehicles of N, for one vehicle of a trip that leaves in a period. Only differences count. */
  readonly costs: (trip: number, period: number) => Float64Array;
  /** What a programme pays for each vehicle on a switch that is not bought. */
  readonly penalty: number;
  /** What each vehicle on a switch in use counts for, beside its gain at the duals. */
  readonly perUse: number;
}

/** With room for one period's weights and gains. New arrays for each period would be most of a large solve's memory. */
type Weighing = SwitchValues & { readonly room: readonly Float64Array[] };

export const weighing = ({ priceRules }: System, values: SwitchValues): Weighing => ({
  ...values,
  room: zeros(2, priceRules.possible.length),
});

/** One set of prices for the whole day, which buys the switches that are worth most over all periods. */
export function dayPrices(system: System, values: Weighing): PriceLevels[] {
  const totals = new Float64Array(system.priceRules.possible.length);
  for (let period = 0; period < system.periods; period++) {
    const { weights } = weigh(system, values, period);
    for (let choice = 0; choice < totals.length; choice++) totals[choice] += weights[choice];
  }
  const levels = system.priceRules.choose(rankedBy(totals));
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
  values: Weighing,
  period: number,
  present?: PriceLevels,
  keptLoss: number = 0,
): PriceLevels {
  const [rules, { weights, loss }] = [system.priceRules, weigh(system, values, period)];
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
  const [tried, tries] = [new Set<string>(), Math.min(PRICES.tries, Math.floor(PRICES.triedChoices / weights.length))];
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
 * What each of a period's switches is worth, and what is lost if only some are bought. Duals say what a trip
 * loses by its next best station, but not that a switch between two equally dear stations is what keeps them equal. So
 * a switch in use also counts by its size.
 */
function weigh(
  system: System,
  { pattern, costs, penalty, perUse, room }: Weighing,
  period: number,
): { weights: ByChoice; loss: (bought: ByChoice<Uint8Array>) => number } {
  const [stations, { possible }] = [system.case.stations.length, system.priceRules];
  const parts = pattern[period];
  const [weights, gains] = room.map((values) => values.fill(0));
  const totals = totalsOf(system, parts).map((total, trip) => total || 1e-4 * system.trips[trip].share);
  const bestGains = new Float64Array(totals.length);
  for (let trip = 0, first = 0; trip < totals.length; trip++, first += stations) {
    const own = costs(trip, period);
    const staying = own[system.trips[trip].station];
    for (let choice = first; choice < first + stations; choice++) {
      const gain = possible[choice] ? totals[trip] * (staying - own[choice - first]) : 0;
      if (!(gain * PRICES.unusedWeight > 1e-12)) continue;
      gains[choice] = gain;
      weights[choice] = gain * PRICES.unusedWeight;
      if (gain > bestGains[trip]) bestGains[trip] = gain;
    }
  }
  const used: number[] = [];
  parts.forEach((part, choice) => {
    const trip = Math.floor(choice / stations);
    if (!possible[choice] || choice % stations === system.trips[trip].station) return;
    weights[choice] += part * (gains[choice] / totals[trip] + perUse);
    used.push(choice);
  });
  const loss = (bought: ByChoice<Uint8Array>): number => {
    let total = 0;
    for (const choice of used) if (!bought[choice]) total += perUse * parts.get(choice)!;
    for (let trip = 0; trip < totals.length; trip++) {
      let best = 0;
      for (let choice = trip * stations; best < bestGains[trip] && choice < (trip + 1) * stations; choice++)
        if (bought[choice] === 1 && gains[choice] > best) best = gains[choice];
      total += Math.min(totals[trip] * penalty, bestGains[trip] - best);
    }
    return total;
  };
  return { weights, loss };
}
