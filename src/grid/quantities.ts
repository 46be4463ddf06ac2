import type { Quantity } from './branch-flow.js';
import type { GridNetwork } from './network.js';

export const scaled = (quantity: Quantity, by: number): Quantity =>
  by === 0 ? [] : quantity.map((term) => ({ ...term, factor: by * term.factor }));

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

/**
 * The squared current at each end of a line, or at one if they are alike. With half the line charging b, the tap τ and
 * the power Q into the impedance at that end, it is (l − 2b·Q + b²·v/τ²)/τ², which is linear.
 */
export function endCurrentsSquared(network: GridNetwork, line: number): Quantity[] {
  const { bus, halfCharging } = network.circuits[line];
  const ends = [
    { at: network.parent[bus], tapSquared: network.parentTapSquared[bus] },
    { at: bus, tapSquared: network.ownTapSquared[bus] },
  ];
  if (halfCharging === 0) {
    return [scaled(seriesCurrentSquared(network, line), 1 / Math.min(ends[0].tapSquared, ends[1].tapSquared))];
  }
  return ends.map(({ at, tapSquared }) => {
    const reactive = scaled(powerInto(network, line, at === bus)[1], -2 * halfCharging);
    const voltage = { variable: 'v', bus: at, factor: halfCharging ** 2 / tapSquared } as const;
    return scaled([...seriesCurrentSquared(network, line), ...reactive, voltage], 1 / tapSquared);
  });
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
