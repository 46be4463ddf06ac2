import type { Binding, LimitName } from './types.js';

interface Wording {
  readonly element: string;
  readonly limit: string;
  readonly unit: string;
}

export const LIMIT_WORDING: Readonly<Record<LimitName, Wording>> = {
  p_max_mw: { element: 'Substation', limit: 'power limit', unit: 'MW' },
  p_min_mw: { element: 'Substation', limit: 'lower power limit', unit: 'MW' },
  q_max_mvar: { element: 'Substation', limit: 'reactive power limit', unit: 'Mvar' },
  q_min_mvar: { element: 'Substation', limit: 'lower reactive power limit', unit: 'Mvar' },
  v_min: { element: 'Bus', limit: 'lower voltage limit', unit: 'p.u.' },
  v_max: { element: 'Bus', limit: 'upper voltage limit', unit: 'p.u.' },
  max_amps: { element: 'Line', limit: 'current limit', unit: 'A' },
  mva: { element: 'SOP', limit: 'rating', unit: 'MVA' },
  p_mw: { element: 'Generator', limit: 'output limit', unit: 'MW' },
  ttiMax: { element: 'Road', limit: 'travel time index limit', unit: '' },
  max_kw: { element: 'Station', limit: 'power limit', unit: 'kW' },
  chargers: { element: 'Station', limit: 'limit', unit: 'chargers' },
};

export function withUnit(value: number, limit: LimitName): string {
  return `${Number(value.toPrecision(5))} ${LIMIT_WORDING[limit].unit}`.trim();
}

/** One sentence, such as "Line 2-4 is at its current limit of 200 A at 08:00 and 17:00 to 21:00". */
export function describeBinding(binding: Binding): string {
  const { element, limit, bound, periods, times } = binding;
  const words = LIMIT_WORDING[limit];
  const runs: string[] = [];
  for (let first = 0, last = 0; last < periods.length; last++) {
    if (periods[last + 1] === periods[last] + 1) continue;
    runs.push(first === last ? times[first] : `${times[first]} to ${times[last]}`);
    first = last + 1;
  }
  const when = runs.length > 1 ? `${runs.slice(0, -1).join(', ')} and ${runs.at(-1)}` : runs[0];
  return `${words.element} ${element} is at its ${words.limit} of ${withUnit(bound, limit)} at ${when}`;
}
