import { tabulate, type Rows } from '../tables/rows.js';
import { CANDIDATE_UNITS, type Investment } from './types.js';
import { describeSizes } from './words.js';

export const buildRows = ({ build }: Investment): Rows =>
  tabulate(build, {
    kind: 'kind',
    at: 'at',
    to: 'to',
    size: 'size',
    unit: ({ kind }) => CANDIDATE_UNITS[kind],
    spent: 'spent',
    max: 'max',
    cost: 'cost',
    fixed_cost: ({ fixedCost }) => fixedCost ?? 0,
    cost_is_example: ({ costIsExample }) => costIsExample ?? false,
  });

export const curveRows = (found: Investment): Rows =>
  tabulate(found.curve, { cost: 'cost', capacity_evs: 'capacity', built: ({ sizes }) => describeSizes(found, sizes) });
