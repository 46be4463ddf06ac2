import { VoltageCollapseError } from '../errors.js';
import { emptyFlow, solveFeeder, type BranchFlow, type BusLoads } from './branch-flow.js';
import type { GridNetwork } from './network.js';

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
