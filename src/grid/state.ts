import { VoltageCollapseError } from '../errors.js';
import { emptyFlow, solveFeeder, valueOf, type BranchFlow, type BusLoads, type Quantity } from './branch-flow.js';
import { lineLossMw, linePower, ratedCurrentsSquared, seriesCurrentSquared } from './quantities.js';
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
  /** In the series impedance. */
  readonly amps: number;
  /** What `maxAmps` limits: the current at the fuller end, after the tap and line charging, referred to the `to` end. */
  readonly endAmps?: number;
  readonly lossMw: number;
}

type LineQuantities = Record<'series' | 'loss', Quantity> & Record<'power' | 'rated', readonly Quantity[]>;

const known = new WeakMap<GridNetwork, LineQuantities[]>();

/** Every period of a network asks for the same ones. */
function lineQuantities(network: GridNetwork): LineQuantities[] {
  const quantities =
    known.get(network) ??
    network.circuits.map((_, line) => ({
      series: seriesCurrentSquared(network, line),
      power: linePower(network, line),
      rated: ratedCurrentsSquared(network, line),
      loss: lineLossMw(network, line),
    }));
  known.set(network, quantities);
  return quantities;
}

export function solveGrid(network: GridNetwork, loads: BusLoads): GridState {
  const { data, circuits, feeders, sources } = network;
  const flow = emptyFlow(network);
  feeders.forEach((_, feeder) => {
    if (!solveFeeder(network, feeder, loads, flow)) throw new VoltageCollapseError(sources[feeder].bus);
  });
  const { v, p, q } = flow;
  const anglesDeg = busAnglesDeg(network, flow);
  const buses = data.buses.map(({ id }, bus) => ({
    id,
    voltagePu: Math.sqrt(v[bus]),
    angleDeg: anglesDeg[bus],
    netMw: loads.pMw[bus],
    netMvar: loads.qMvar[bus],
  }));
  const lines = lineQuantities(network).map(({ series, power, rated, loss }, line) => {
    const amps = (squared: Quantity): number =>
      Math.sqrt(Math.max(0, valueOf(squared, flow))) * circuits[line].ampsPerUnit;
    const [pMw, qMvar] = power.map((part) => valueOf(part, flow));
    const endAmps = Math.max(...rated.map(amps));
    return { id: data.lines[line].id, pMw, qMvar, amps: amps(series), endAmps, lossMw: valueOf(loss, flow) };
  });
  const lowest = buses.reduce((low, bus) => (bus.voltagePu < low.voltagePu ? bus : low));
  return {
    lossMw: lines.reduce((sum, line) => sum + line.lossMw, 0),
    minVoltagePu: lowest.voltagePu,
    minVoltageBus: lowest.id,
    buses,
    lines,
    substations: feeders
      .slice(0, data.substations.length)
      .map(([root]) => ({ id: buses[root].id, pMw: p[root], qMvar: q[root] })),
  };
}

/** On a tree the angles follow from the flows: θᵢ − θⱼ = arg(vᵢ − z*·S). */
function busAnglesDeg(network: GridNetwork, { v, p, q }: BranchFlow): Float64Array {
  const { data, parent, r, x } = network;
  const angles = new Float64Array(parent.length);
  const shiftsDeg = new Float64Array(parent.length);
  network.circuits.forEach(({ bus, isReversed }, line) => {
    shiftsDeg[bus] = (isReversed ? 1 : -1) * (data.lines[line].shiftDeg ?? 0);
  });
  for (const order of network.feeders) {
    for (const bus of order.subarray(1)) {
      const sending = v[parent[bus]] / network.parentTapSquared[bus];
      const lag = Math.atan2(x[bus] * p[bus] - r[bus] * q[bus], sending - r[bus] * p[bus] - x[bus] * q[bus]);
      angles[bus] = angles[parent[bus]] - (lag * 180) / Math.PI + shiftsDeg[bus];
    }
  }
  return angles;
}
