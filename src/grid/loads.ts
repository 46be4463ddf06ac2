import type { GridData, Profiles } from '../case/types.js';
import type { BusLoads } from './branch-flow.js';

export type ProfiledGrid = GridData & { readonly profiles?: Profiles };

export function profileFactor({ profiles }: ProfiledGrid, profile?: string, period?: number): number {
  return profiles && profile !== undefined && period !== undefined ? profiles.series[profile][period] : 1;
}

/** The bus loads alone, in a period or at their table values. */
export function baseLoads(grid: ProfiledGrid, period?: number): BusLoads {
  return {
    pMw: Float64Array.from(grid.buses, (bus) => bus.pMw * profileFactor(grid, bus.profile, period)),
    qMvar: Float64Array.from(grid.buses, (bus) => bus.qMvar * profileFactor(grid, bus.profile, period)),
  };
}
