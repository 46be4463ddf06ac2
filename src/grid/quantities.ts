import type { Quantity } from './branch-flow.js';
import type { GridNetwork } from './network.js';

type End = 'from' | 'to';

export const scaled = (quantity: Quantity, by: number): Quantity =>
  by === 0 ? [] : quantity.map(({ variable, bus, factor }) => ({ variable, bus, factor: by * factor }));

export function feederLossMw({ feeders, r }: GridNetwork, feeder: number): Quantity {
  return Array.from(feeders[feeder], (bus) => ({ variable: 'l', bus, factor: r[bus] }));
}

export function seriesCurrentSquared({ circuits }: GridNetwork, line: number): Quantity {
  const { bus, share } = circuits[line];
  return [{ variable: 'l', bus, factor: share[0] ** 2 + share[1] ** 2 }];
}

/** P and Q into a line's series impedance at its `from` end. */
export function linePower(network: GridNetwork, line: number): readonly [Quantity, Quantity] {
  return powerInto(network, line, network.circuits[line].isReversed);
}

/** The squared voltage at one end of a line, behind any tap. */
function endVoltageSquared(network: GridNetwork, line: number, end: End): Quantity {
  const { bus, isReversed } = network.circuits[line];
  return (end === 'from') === isReversed
    ? [{ variable: 'v', bus, factor: 1 / network.ownTapSquared[bus] }]
    : [{ variable: 'v', bus: network.parent[bus], factor: 1 / network.parentTapSquared[bus] }];
}

/** In the impedance, and in the conductance at both ends. */
export function lineLossMw(network: GridNetwork, line: number): Quantity {
  const { r, halfConductance } = network.circuits[line];
  const toEarth = (end: End): Quantity => scaled(endVoltageSquared(network, line, end), halfConductance);
  return [...scaled(seriesCurrentSquared(network, line), r), ...toEarth('from'), ...toEarth('to')];
}

/**
 * The squared current at one end of a line, per unit of that bus's level. With half the line's admittance to earth g + jb,
 * the tap τ, w = v/τ² and the power into the impedance there, it is (l + 2g·P − 2b·Q + (g² + b²)·w)/τ², which is linear.
 */
export function endCurrentSquared(network: GridNetwork, line: number, end: End): Quantity {
  const { isReversed, halfCharging: b, halfConductance: g } = network.circuits[line];
  const [p, q] = powerInto(network, line, (end === 'from') === isReversed);
  const w = endVoltageSquared(network, line, end);
  const behindTap = [
    ...seriesCurrentSquared(network, line),
    ...scaled(p, 2 * g),
    ...scaled(q, -2 * b),
    ...scaled(w, g * g + b * b),
  ];
  return scaled(behindTap, w[0].factor);
}

/** The squared currents that `maxAmps` limits: at both ends, or at the fuller one if it is always the same. */
export function ratedCurrentsSquared(network: GridNetwork, line: number): Quantity[] {
  const from = scaled(endCurrentSquared(network, line, 'from'), network.circuits[line].fromWeight ** 2);
  const to = endCurrentSquared(network, line, 'to');
  return to.length > 1 ? [from, to] : [from[0].factor > to[0].factor ? from : to];
}

/** A line carries the conjugate of its share of the current, times the branch's power. */
function powerInto({ circuits, r, x }: GridNetwork, line: number, atFedBus: boolean): [Quantity, Quantity] {
  const { bus, share } = circuits[line];
  const branch = (variable: 'p' | 'q', impedance: number): Quantity => {
    const sent = { variable, bus, factor: 1 };
    return atFedBus ? [{ variable: 'l', bus, factor: impedance }, ...scaled([sent], -1)] : [sent];
  };
  const [p, q] = [branch('p', r[bus]), branch('q', x[bus])];
  return [
    [...scaled(p, share[0]), ...scaled(q, share[1])],
    [...scaled(q, share[0]), ...scaled(p, -share[1])],
  ];
}
