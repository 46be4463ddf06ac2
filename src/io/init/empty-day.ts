import { defineCase } from '../../case/define.js';
import type { GridData, Profiles } from '../../case/types.js';
import { InfeasibleError } from '../../errors.js';
import { emptyFlow, solveFeeder, type BranchFlow } from '../../grid/branch-flow.js';
import { baseLoads, availablePart } from '../../grid/loads.js';
import { buildGridNetwork, type GridNetwork } from '../../grid/network.js';
import { highest, total } from '../../lists.js';
import { excessOver, gridLimits, type GridLimit } from '../../model/grid-limits.js';
import { prepare } from '../../solve/prepare.js';
import { FLEET } from './defaults.js';

export type DayGrid = GridData & { readonly periodMinutes: number; readonly profiles: Profiles };

/** The parts of their available power at which the generators are tried. */
const OUTPUTS = [1, 0.75, 0.5, 0.25, 0];
/** Below this a power flow is too near collapse to build on. */
const LEAST_VOLTAGE_PU = 0.7;

/** One substation's part of a grid, on the day with no EVs. */
export class EmptyFeeder {
  readonly network: GridNetwork;
  readonly limits: readonly GridLimit[];

  constructor(readonly grid: DayGrid) {
    this.network = buildGridNetwork(grid);
    this.limits = gridLimits(this.network);
  }

  /** By period, the power flow with the generators at the output that breaks limits least. Nothing if the voltage collapses. */
  flows(loadFactor = 1): BranchFlow[] | undefined {
    const { grid, limits } = this;
    const harm = (flow: BranchFlow): number => total(limits.map((limit) => Math.max(0, excessOver(limit, flow))));
    const flows = grid.profiles.times.map((_, period) =>
      (grid.generators.length > 0 ? OUTPUTS : [0])
        .flatMap((output) => this.flowAt(period, loadFactor, output) ?? [])
        .reduce<BranchFlow | undefined>((best, flow) => (best && harm(best) <= harm(flow) ? best : flow), undefined),
    );
    return flows.includes(undefined) ? undefined : (flows as BranchFlow[]);
  }

  /** Whether some operation keeps every limit. Where `flows` do not, batteries and single generators may still manage. */
  async isFeasible(flows?: readonly BranchFlow[]): Promise<boolean> {
    const { grid, limits } = this;
    if (flows?.every((flow) => highest(limits.map((limit) => excessOver(limit, flow))) <= 1e-9)) return true;
    if (grid.generators.length === 0 && !grid.storage?.length) return false;
    const stations = [{ id: 'none', bus: grid.substations[0].bus, maxKw: 0 }];
    try {
      await prepare(defineCase({ ...grid, fleet: FLEET, stations }), {});
      return true;
    } catch (error) {
      if (error instanceof InfeasibleError) return false;
      throw error;
    }
  }

  private flowAt(period: number, loadFactor: number, output: number): BranchFlow | undefined {
    const { grid, network } = this;
    const base = baseLoads(grid, period);
    const loads = { pMw: base.pMw.map((mw) => loadFactor * mw), qMvar: base.qMvar.map((mvar) => loadFactor * mvar) };
    for (const { bus, pMw, profile, qMinMvar = 0, qMaxMvar = 0 } of grid.generators) {
      const at = network.busIndex.get(bus)!;
      loads.pMw[at] -= output * pMw * availablePart(grid, profile, period);
      loads.qMvar[at] -= Math.min(Math.max(0, qMinMvar), qMaxMvar);
    }
    const flow = emptyFlow(network);
    return solveFeeder(network, 0, loads, flow) && flow.v.every((v) => v > LEAST_VOLTAGE_PU ** 2) ? flow : undefined;
  }
}

/** Feeders share nothing, so each is judged alone. */
export function feedersOf(grid: DayGrid): EmptyFeeder[] {
  const { busIndex, feederOf } = buildGridNetwork(grid);
  return grid.substations.map((substation, feeder) => {
    const isOwn = (bus: string): boolean => feederOf[busIndex.get(bus)!] === feeder;
    return new EmptyFeeder({
      ...grid,
      substations: [substation],
      buses: grid.buses.filter(({ id }) => isOwn(id)),
      lines: grid.lines.filter(({ from }) => isOwn(from)),
      ties: undefined,
      generators: grid.generators.filter(({ bus }) => isOwn(bus)),
      storage: grid.storage?.filter(({ bus }) => isOwn(bus)),
    });
  });
}
