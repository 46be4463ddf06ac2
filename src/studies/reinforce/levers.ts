import { LIMIT_WORDING } from '../../result/describe.js';
import type { Result } from '../../result/types.js';
import { defineCase } from '../../case/define.js';
import type { Case } from '../../case/types.js';
import { total } from '../../view/series.js';
import type { Lift } from './types.js';

/** A limit that a planner can loosen, with the dual value in EVs for each of the limit's own units. */
export interface Lever extends Omit<Lift, 'step'> {
  readonly dual: number;
}

interface Column {
  readonly table: 'substations' | 'buses' | 'lines' | 'sops' | 'generators' | 'stations' | 'links';
  readonly key: string;
  /** The direction that loosens it. */
  readonly sign: 1 | -1;
  /** Stands in for the size of a limit that is near 0. */
  readonly leastSpan: number;
}

const COLUMNS: Record<string, Column> = {
  p_max_mw: { table: 'substations', key: 'pMaxMw', sign: 1, leastSpan: 1 },
  p_min_mw: { table: 'substations', key: 'pMinMw', sign: -1, leastSpan: 1 },
  q_max_mvar: { table: 'substations', key: 'qMaxMvar', sign: 1, leastSpan: 1 },
  q_min_mvar: { table: 'substations', key: 'qMinMvar', sign: -1, leastSpan: 1 },
  v_min: { table: 'buses', key: 'vMinPu', sign: -1, leastSpan: 0 },
  v_max: { table: 'buses', key: 'vMaxPu', sign: 1, leastSpan: 0 },
  max_amps: { table: 'lines', key: 'maxAmps', sign: 1, leastSpan: 10 },
  mva: { table: 'sops', key: 'mva', sign: 1, leastSpan: 1 },
  p_mw: { table: 'generators', key: 'pMw', sign: 1, leastSpan: 1 },
  max_kw: { table: 'stations', key: 'maxKw', sign: 1, leastSpan: 100 },
  chargers: { table: 'stations', key: 'chargers', sign: 1, leastSpan: 10 },
  capacity: { table: 'links', key: 'capacityPerHour', sign: 1, leastSpan: 0 },
};

/** The element of a limit that all roads or all buses share. No id is empty. */
export const ALL = '';

export const leverKey = ({ limit, element }: Omit<Lift, 'step'>): string => `${limit} ${element}`;

/** The unit in which a planner thinks of a limit, and its size in the limit's own unit. */
export function unitOf({ kind, limit }: Omit<Lift, 'step'>): { name: string; size: number } {
  if (kind === 'tti') return { name: '0.01 of TTI', size: 0.01 };
  if (kind === 'voltage') return { name: '0.01 p.u.', size: 0.01 };
  if (limit === 'capacity') return { name: 'vehicle an hour', size: 1 };
  return { name: limit === 'chargers' ? 'charger' : LIMIT_WORDING[limit].unit, size: 1 };
}

/** One lever for each binding limit, the most influential first. That of a road is its capacity. */
export function leversOf({ binding, case: study }: Pick<Result, 'binding' | 'case'>): Lever[] {
  return binding.map(({ kind, element, limit, bound, shadowPrice }): Lever => {
    if (kind !== 'road') return { kind, element, limit, bound, dual: shadowPrice };
    // From x ≤ capacity · ((ttiMax − 1) / b)^(1 / power), with the routes held.
    const { capacityPerHour, power } = study.links.find(({ id }) => id === element)!;
    const dual = (shadowPrice * power * (bound - 1)) / capacityPerHour;
    return { kind, element, limit: 'capacity', bound: capacityPerHour, dual };
  });
}

/** The TTI limit of all roads, and the voltage limits of all buses, as far as any of them binds. */
export function sharedLevers({ binding }: Pick<Result, 'binding'>): Lever[] {
  return (['ttiMax', 'v_min', 'v_max'] as const).flatMap((limit) => {
    const parts = binding.filter((part) => part.limit === limit);
    if (parts.length === 0) return [];
    const [kind, dual] = [
      limit === 'ttiMax' ? 'tti' : 'voltage',
      total(parts.map((part) => part.shadowPrice)),
    ] as const;
    return { kind, element: ALL, limit, bound: parts[0].bound, dual };
  });
}

/** The step that should gain `vehicles`, but at most a tenth of the limit, in two digits. */
export function liftFor({ dual, ...lever }: Lever, vehicles: number): Lift {
  const { kind, limit, bound } = lever;
  const span = limit === 'ttiMax' ? Math.max(bound - 1, 0.01) : Math.max(Math.abs(bound), COLUMNS[limit].leastSpan);
  const step = Number(Math.min(vehicles / dual, kind === 'voltage' ? 0.01 : span / 10).toPrecision(2));
  return { ...lever, step: limit === 'chargers' ? Math.ceil(step) : step };
}

export function liftedCase(study: Case, lifts: readonly Lift[]): Case {
  const lifted = lifts.reduce((next: Case, { limit, element, bound, step }) => {
    if (limit === 'ttiMax') return { ...next, roads: { ...next.roads, ttiMax: bound + step } };
    const { table, key, sign } = COLUMNS[limit];
    const fallback = limit === 'v_min' ? next.grid.voltageMin : limit === 'v_max' ? next.grid.voltageMax : undefined;
    const rows = next[table].map((row) => {
      const value = (row as unknown as Record<string, number | undefined>)[key] ?? fallback;
      const isLifted = value !== undefined && [ALL, 'id' in row ? row.id : row.bus].includes(element);
      return isLifted ? { ...row, [key]: limit === 'v_min' ? Math.max(0, value - step) : value + sign * step } : row;
    });
    return { ...next, [table]: rows };
  }, study);
  return defineCase(lifted);
}
