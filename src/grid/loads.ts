import type { GridData, Profiles } from '../case/types.js';
import type { BusLoads } from './branch-flow.js';

export type ProfiledGrid = GridData & { readonly profiles?: Profiles };

function profileFactor({ profiles }: ProfiledGrid, profile?: string, period?: number): number {
  return profiles && profile !== undefined && period !== undefined ? profiles.series[profile][period] : 1;
}

/** The part of its `p_mw` that a generator with this profile can give, in a period or at its table value. */
export const availablePart = (grid: ProfiledGrid, profile?: string, period?: number): number =>
  (grid.grid.generationScale ?? 1) * profileFactor(grid, profile, period);

/** The bus loads alone, in a period or at their table values. */
export function baseLoads(grid: ProfiledGrid, period?: number): BusLoads {
  const factors = grid.buses.map(({ profile }) => (grid.grid.loadScale ?? 1) * profileFactor(grid, profile, period));
  return {
    pMw: Float64Array.from(grid.buses, ({ pMw }, bus) => pMw * factors[bus]),
    qMvar: Float64Array.from(grid.buses, ({ qMvar }, bus) => qMvar * factors[bus]),
  };
}
