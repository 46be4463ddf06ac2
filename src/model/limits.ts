import type { Binding } from '../result/types.js';
import type { System } from './system.js';

/** One limit of a case in one period, with its value in its own unit. */
export interface Limit extends Pick<Binding, 'kind' | 'element' | 'limit' | 'bound'> {
  /** Absent for a limit of the user's that belongs to no period. */
  readonly period?: number;
}

/** A limit's dual value: the vehicles gained for each unit by which it is loosened. */
export interface LimitValue extends Limit {
  readonly shadowPrice: number;
}

/** One of `system.roadLimits.all` in a period, named after the setting that decides it then. */
export function roadLimitAt({ roadLimits }: System, index: number, period: number): Limit {
  const { kind, element, name, stated, unit } = roadLimits.all[index];
  const most = roadLimits.maxIndex[period][index];
  const bound = most > stated ? Number(most.toPrecision(6)) : Number((most * unit).toPrecision(14));
  return { kind, element, limit: most > stated ? 'ttiAllowance' : name, bound, period };
}
