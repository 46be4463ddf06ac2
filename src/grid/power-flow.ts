import type { GridData, Profiles } from '../case/types.js';
import { InputError, VoltageCollapseError } from '../errors.js';
import { emptyFlow, solveFeeder, type BranchFlow, type BusLoads } from './branch-flow.js';
import { buildGridNetwork, type GridNetwork } from './network.js';
import { otherEndMw, sopLossMw, type SopPoint } from './sop.js';

export interface PowerFlowOptions {
  /** Scales loads and generators by their profiles in this period. Without it they stand at their table values. */
  readonly period?: number;
  /** Further loads, such as charging stations. */
  readonly loads?: readonly { readonly bus: string; readonly pMw: number; readonly qMvar?: number }[];
  /** Set-points, positive into the bus. The `from` end supplies `toMw` and both losses. Other SOPs are idle. */
  readonly sops?: readonly {
    readonly id: string;
    readonly toMw?: number;
    readonly toMvar?: number;
    readonly fromMvar?: number;
  }[];
}

/** The exact state of a grid. Lists are in the order of its tables. */
export interface GridState {
  /** In the lines. */
  readonly lossMw: number;
  readonly minVoltagePu: number;
  readonly minVoltageBus: string;
  readonly buses: readonly BusState[];
  readonly lines: readonly LineState[];
  readonly substations: readonly { readonly id: string; readonly pMw: number; readonly qMvar: number }[];
}

export interface PowerFlow extends GridState {
  readonly sops: readonly (SopPoint & { readonly id: string; readonly lossMw: number })[];
}

export interface BusState {
  readonly id: string;
  readonly voltagePu: number;
  readonly angleDeg: number;
  /** Loads less generators and SOPs. */
  readonly netMw: number;
  readonly netMvar: number;
}

export interface LineState {
  readonly id: string;
  /** Into the line's series impedance at its `from` end. */
  readonly pMw: number;
  readonly qMvar: number;
  readonly amps: number;
  readonly lossMw: number;
}

type ProfiledGrid = GridData & { readonly profiles?: Profiles };

/** The exact AC power flow of a case or a MATPOWER grid. It reports the state and enforces no limit. */
export function powerFlow(grid: ProfiledGrid, options: PowerFlowOptions = {}): PowerFlow {
  const { period } = options;
  if (period !== undefined && grid.profiles?.times[period] === undefined) {
    const count = grid.profiles?.times.length;
    throw new InputError(`There is no period ${period}: ${count ? `give 0 to ${count - 1}` : 'a grid file has none'}.`);
  }
  const network = buildGridNetwork(grid);
  const loads = baseLoads(grid, period);
  const add = (bus: string, pMw: number, qMvar: number): void => {
    const index = network.busIndex.get(bus);
    if (index === undefined) throw new InputError(`The grid has no bus "${bus}".`);
    if (!Number.isFinite(pMw + qMvar)) throw new InputError(`The power at bus "${bus}" is not a number.`);
    loads.pMw[index] += pMw;
    loads.qMvar[index] += qMvar;
  };
  for (const { bus, pMw, qMvar = 0 } of options.loads ?? []) add(bus, pMw, qMvar);
  for (const { bus, pMw, profile } of grid.generators) add(bus, -pMw * profileFactor(grid, profile, period), 0);
  const unknown = options.sops?.find(({ id }) => !grid.sops.some((sop) => sop.id === id));
  if (unknown) throw new InputError(`The grid has no SOP "${unknown.id}".`);
  const sops = grid.sops.map((sop) => {
    const { toMw = 0, toMvar = 0, fromMvar = 0 } = options.sops?.find(({ id }) => id === sop.id) ?? {};
    const point = { fromMw: otherEndMw(sop, toMw, toMvar, fromMvar) + 0, fromMvar, toMw, toMvar };
    add(sop.from, -point.fromMw, -fromMvar);
    add(sop.to, -toMw, -toMvar);
    return { id: sop.id, ...point, lossMw: sopLossMw(sop, point) };
  });
  return { ...solveGrid(network, loads), sops };
}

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

export function solveGrid(network: GridNetwork, loads: BusLoads): GridState {
  const { data, r, x, feeders } = network;
  const flow = emptyFlow(network);
  feeders.forEach((_, feeder) => {
    if (!solveFeeder(network, feeder, loads, flow)) throw new VoltageCollapseError(data.substations[feeder].bus);
  });
  const { v, l, p, q } = flow;
  const anglesDeg = busAnglesDeg(network, flow);
  const buses = data.buses.map(({ id }, bus) => ({
    id,
    voltagePu: Math.sqrt(v[bus]),
    angleDeg: anglesDeg[bus],
    netMw: loads.pMw[bus],
    netMvar: loads.qMvar[bus],
  }));
  const lines = new Array<LineState>(data.lines.length);
  network.line.forEach((index, bus) => {
    if (index < 0) return;
    const { id, to } = data.lines[index];
    const [pMw, qMvar] = to === buses[bus].id ? [p[bus], q[bus]] : [r[bus] * l[bus] - p[bus], x[bus] * l[bus] - q[bus]];
    lines[index] = { id, pMw, qMvar, amps: Math.sqrt(l[bus]) * network.ampsPerUnit[bus], lossMw: r[bus] * l[bus] };
  });
  const lowest = buses.reduce((low, bus) => (bus.voltagePu < low.voltagePu ? bus : low));
  return {
    lossMw: lines.reduce((sum, line) => sum + line.lossMw, 0),
    minVoltagePu: lowest.voltagePu,
    minVoltageBus: lowest.id,
    buses,
    lines,
    substations: feeders.map(([root]) => ({ id: buses[root].id, pMw: p[root], qMvar: q[root] })),
  };
}

/** On a tree the angles follow from the flows: θᵢ − θⱼ = arg(vᵢ − z*·S). */
function busAnglesDeg(network: GridNetwork, { v, p, q }: BranchFlow): Float64Array {
  const { data, parent, r, x } = network;
  const angles = new Float64Array(parent.length);
  for (const order of network.feeders) {
    for (const bus of order.subarray(1)) {
      const { to, shiftDeg = 0 } = data.lines[network.line[bus]];
      const sending = v[parent[bus]] / network.parentTapSquared[bus];
      const lag = Math.atan2(x[bus] * p[bus] - r[bus] * q[bus], sending - r[bus] * p[bus] - x[bus] * q[bus]);
      angles[bus] = angles[parent[bus]] - (lag * 180) / Math.PI + (to === data.buses[bus].id ? -shiftDeg : shiftDeg);
    }
  }
  return angles;
}
