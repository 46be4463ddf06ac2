import { highest, lowest } from '../../lists.js';
import { OUTCOME_COLUMNS } from '../scenarios/rows.js';
import { tabulate, type Rows } from '../tables/rows.js';
import type { FactorMove, Sensitivity, SensitivityFactor } from './types.js';

export const SIDES = ['low', 'high'] as const;

/** From the least to the most of the factor's capacities and that of the case as it is. */
export function swingOf({ low, high }: SensitivityFactor, capacity: number): number {
  const all = [capacity, low.capacity ?? capacity, high.capacity ?? capacity];
  return highest(all) - lowest(all);
}

/** Against the case as it is. Null if either has no capacity to compare. */
export const changeOf = ({ capacity }: Sensitivity, move: FactorMove): number | null =>
  move.capacity === null || capacity === 0 ? null : move.capacity / capacity - 1;

export function sensitivityRows(study: Sensitivity): Rows {
  const moves = study.factors.flatMap((factor) => SIDES.map((side) => ({ ...factor[side], factor, side })));
  return tabulate(moves, {
    factor: ({ factor }) => factor.name,
    label: ({ factor }) => factor.label,
    unit: ({ factor }) => factor.unit || null,
    present_value: ({ factor }) => factor.value,
    move: 'side',
    value: 'value',
    capacity_evs: 'capacity',
    change_pct: (move) => (changeOf(study, move) === null ? null : 100 * changeOf(study, move)!),
    ...OUTCOME_COLUMNS,
  });
}
