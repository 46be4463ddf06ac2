import type { Binding, LimitKind, LimitName } from './types.js';

/** What each kind of element is called. */
export const ELEMENT_WORDING: Readonly<Record<LimitKind, string>> = {
  substation: 'Substation',
  voltage: 'Bus',
  line: 'Line',
  transformer: 'Transformer',
  sop: 'SOP',
  generator: 'Generator',
  battery: 'Battery',
  road: 'Road',
  trip: 'Trip',
  network: 'Road',
  station: 'Station',
  constraint: 'Constraint',
};

export const LIMIT_WORDING: Readonly<Record<LimitName, { readonly limit: string; readonly unit: string }>> = {
  p_max_mw: { limit: 'power limit', unit: 'MW' },
  p_min_mw: { limit: 'lower power limit', unit: 'MW' },
  q_max_mvar: { limit: 'reactive power limit', unit: 'Mvar' },
  q_min_mvar: { limit: 'lower reactive power limit', unit: 'Mvar' },
  v_min: { limit: 'lower voltage limit', unit: 'p.u.' },
  v_max: { limit: 'upper voltage limit', unit: 'p.u.' },
  collapse: { limit: 'guard against voltage collapse', unit: 'p.u.' },
  max_amps: { limit: 'current limit', unit: 'A' },
  rated_mva: { limit: 'rating', unit: 'MVA' },
  switch_amps: { limit: 'switch rating', unit: 'A' },
  mva: { limit: 'rating', unit: 'MVA' },
  p_mw: { limit: 'output limit', unit: 'MW' },
  mw: { limit: 'power limit', unit: 'MW' },
  mwh: { limit: 'energy limit', unit: 'MWh' },
  ttiMax: { limit: 'travel time index limit', unit: '' },
  tti_max: { limit: 'own travel time index limit', unit: '' },
  ttiAllowance: { limit: 'allowance, a travel time index', unit: '' },
  periodMinutes: { limit: 'two-period limit', unit: 'minutes' },
  max_kw: { limit: 'power limit', unit: 'kW' },
  chargers: { limit: 'limit', unit: 'chargers' },
  max_queue_share: { limit: 'queue limit', unit: '' },
  constraint: { limit: 'bound', unit: '' },
};

/** Whether a limit of this kind is one on the traffic. */
export const isOnRoads = ({ kind }: { readonly kind: string }): boolean => ['road', 'trip', 'network'].includes(kind);

export function withUnit(value: number, limit: LimitName): string {
  return `${Number(value.toPrecision(5))} ${LIMIT_WORDING[limit].unit}`.trim();
}

/** One sentence, such as "Line 2-4 is at its current limit of 200 A at 08:00 and 17:00 to 21:00". */
export function describeBinding(binding: Binding): string {
  const { kind, element, limit, bound, periods, times } = binding;
  const runs: string[] = [];
  for (let first = 0, last = 0; last < periods.length; last++) {
    if (periods[last + 1] === periods[last] + 1) continue;
    runs.push(first === last ? times[first] : `${times[first]} to ${times[last]}`);
    first = last + 1;
  }
  const when = runs.length > 1 ? `${runs.slice(0, -1).join(', ')} and ${runs.at(-1)}` : runs[0];
  const subject = `${ELEMENT_WORDING[kind]} ${element}`;
  return `${subject} is at its ${LIMIT_WORDING[limit].limit} of ${withUnit(bound, limit)}${when ? ` at ${when}` : ''}`;
}
