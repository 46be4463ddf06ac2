import { InputError } from '../errors.js';
import { emptyFlow, loadSensitivity, solveFeeder, type BusLoads } from './branch-flow.js';
import type { GridNetwork } from './network.js';

const MAX_STEPS = 40;

/**
 * Adds to `loads` the reactive power with which generators hold their voltages, by Newton's method. As in MATPOWER and
 * pandapower by default, their reactive limits do not count.
 */
export function holdVoltages(network: GridNetwork, loads: BusLoads): void {
  const targetsOf = network.feeders.map(() => new Map<number, number>());
  for (const { bus: id, voltagePu } of network.data.generators) {
    const bus = network.busIndex.get(id)!;
    if (voltagePu !== undefined && network.parent[bus] >= 0) targetsOf[network.feederOf[bus]].set(bus, voltagePu ** 2);
  }
  for (const [feeder, targets] of targetsOf.entries()) {
    if (targets.size === 0 || settle(network, feeder, targets, loads)) continue;
    const ids = [...targets.keys()].map((bus) => network.data.buses[bus].id).join(', ');
    throw new InputError(
      `No reactive power holds the voltage that is set at bus ${ids}. Check the set-points, and that each has a reactance between it and the next held voltage.`,
    );
  }
}

function settle(network: GridNetwork, feeder: number, targets: ReadonlyMap<number, number>, loads: BusLoads): boolean {
  const buses = [...targets.keys()];
  const flow = emptyFlow(network);
  // With no step to take back, a collapse is met by injecting a part of what the feeder's loads draw.
  const drawnMva = network.feeders[feeder].reduce((sum, bus) => sum + Math.hypot(loads.pMw[bus], loads.qMvar[bus]), 0);
  let step: number[] | undefined;
  for (let count = 0; count < MAX_STEPS; count++) {
    let change: number[];
    if (solveFeeder(network, feeder, loads, flow)) {
      const errors = buses.map((bus) => targets.get(bus)! - flow.v[bus]);
      if (errors.every((error) => Math.abs(error) < 1e-10)) return true;
      const slopes = buses.map((bus) => {
        const { byMvar } = loadSensitivity(network, flow, [{ variable: 'v', bus, factor: 1 }]);
        return buses.map((other) => byMvar[other]);
      });
      change = step = solveLinear(slopes, errors);
    } else if (step) {
      step = step.map((mvar) => mvar / 2);
      change = step.map((mvar) => -mvar);
    } else change = buses.map(() => -drawnMva / (4 * buses.length));
    buses.forEach((bus, k) => (loads.qMvar[bus] += change[k]));
  }
  return false;
}

/** Gauss-Jordan elimination. Voltage by reactive power is nearly a definite matrix, so it needs no pivoting. */
function solveLinear(matrix: number[][], right: number[]): number[] {
  const rows = matrix.map((row, i) => [...row, right[i]]);
  for (const [k, pivot] of rows.entries()) {
    // Buses that a closed switch joins have one voltage, and the first of them holds it.
    if (Math.abs(pivot[k]) <= 1e-12 * Math.abs(matrix[k][k])) pivot.fill(0)[k] = 1;
    for (const row of rows) {
      const factor = row === pivot ? 0 : row[k] / pivot[k];
      for (let j = k; j < row.length; j++) row[j] -= factor * pivot[j];
    }
  }
  return rows.map((row, k) => row[rows.length] / row[k]);
}
