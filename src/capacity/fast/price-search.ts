import type { Pattern } from '../choices.js';
import type { ByOption, PriceLevels, PriceRules } from '../prices.js';
import type { System } from '../system.js';
import type { OptionCosts } from './fleet-plans.js';

interface Wish {
  readonly option: number;
  readonly weight: number;
}

/**
 * Prices for each period that buy the switches in `pattern`, the weightiest first, and then as many as they can of the
 * switches that would lower the cost at the master's duals.
 */
export function pricesFor(system: System, rules: PriceRules, pattern: Pattern, costs: OptionCosts): PriceLevels[] {
  const possible = rules.possible();
  return pattern.map((parts, period) => {
    const { used, wanted } = wishesOf(system, possible, parts, (option) => costs(option)[period]);
    const ranked = (wishes: Wish[]): number[] => wishes.sort((a, b) => b.weight - a.weight).map(({ option }) => option);
    return rules.choose([...ranked(used), ...ranked(wanted)]);
  });
}

function wishesOf(
  system: System,
  possible: ByOption<Uint8Array>,
  parts: ByOption,
  cost: (option: number) => number,
): { used: Wish[]; wanted: Wish[] } {
  const stations = system.case.stations.length;
  const [used, wanted]: Wish[][] = [[], []];
  const EPS = Number(process.env.EPS ?? 0.02);
  system.trips.forEach(({ station, share }, trip) => {
    const first = trip * stations;
    const staying = cost(first + station);
    let [vehicles, now] = [0, 0];
    for (let option = first; option < first + stations; option++) {
      if (parts[option] === 0) continue;
      vehicles += parts[option];
      now += parts[option] * cost(option);
    }
    now = vehicles > 0 ? now / vehicles : staying;
    for (let option = first; option < first + stations; option++) {
      if (!possible[option] || option === first + station) continue;
      if (parts[option] > 0)
        used.push({
          option,
          weight: parts[option] * (Math.max(0, staying - cost(option)) + EPS * Math.abs(staying) + 1e-9),
        });
      else wanted.push({ option, weight: (vehicles || share * 1e-3) * (now - cost(option)) });
    }
  });
  return { used, wanted };
}
