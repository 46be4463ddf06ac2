import { periodNames } from '../case/cycle.js';
import { isBalance } from '../model/grid-limits.js';
import type { Limit, LimitValue } from '../model/limits.js';
import type { System } from '../model/system.js';
import type { Binding } from '../result/types.js';

/**
 * To compare units: about what would double the room that a limit leaves for EVs. Typically a third of a grid rating is
 * free, a voltage has 0.05 p.u., and delay grows with the fourth power of the flow.
 */
function roomOf({ roadLimits }: System, { kind, element, limit, bound }: Limit): number {
  if (kind === 'voltage') return 0.05;
  if (limit === 'max_queue_share') return 1;
  if (limit.startsWith('tti') || limit === 'periodMinutes') {
    const free = roadLimits.all.find((each) => each.name === limit && each.element === element)?.unit ?? 1;
    return 4 * Math.max(bound - free, 1e-3 * free);
  }
  return (Math.abs(bound) || 0.1) / (['substation', 'line', 'transformer'].includes(kind) ? 3 : 1);
}

/** Gathers dual values by limit, weightiest first, and leaves out those that are only the solver's noise. */
export function gatherBinding(system: System, values: readonly LimitValue[]): Binding[] {
  const groups = new Map<string, { first: Limit; byPeriod: Float64Array }>();
  for (const value of values.filter((each) => !isBalance(each))) {
    const key = JSON.stringify([value.kind, value.element, value.limit, value.bound]);
    if (!groups.has(key)) groups.set(key, { first: value, byPeriod: new Float64Array(system.periods + 1) });
    // The last place is for limits that belong to no period.
    groups.get(key)!.byPeriod[value.period ?? system.periods] += value.shadowPrice;
  }
  const weighed = [...groups.values()].map(({ first, byPeriod }) => {
    const shadowPrice = byPeriod.reduce((total, value) => total + value, 0);
    const periods = [...system.times.keys()].filter((period) => byPeriod[period] > 1e-3 * shadowPrice);
    const times = periods.map((period) => periodNames(system.case)[period]);
    const { kind, element, limit, bound } = first;
    return {
      weight: shadowPrice * roomOf(system, first),
      binding: { kind, element, limit, bound, periods, times, shadowPrice },
    };
  });
  weighed.sort((a, b) => b.weight - a.weight);
  return weighed.filter(({ weight }) => weight > 1e-3 * weighed[0].weight && weight > 0).map(({ binding }) => binding);
}
