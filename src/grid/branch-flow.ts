import type { GridNetwork } from './network.js';

/** What each bus draws. */
export interface BusLoads {
  readonly pMw: Float64Array;
  readonly qMvar: Float64Array;
}

/** The variables of the branch-flow model (§4.2), by bus. */
export interface BranchFlow {
  /** Squared voltage. */
  readonly v: Float64Array;
  /** Squared current of the line from the parent. */
  readonly l: Float64Array;
  /** What the parent sends into that line; at a source, what the feeder lacks without it. */
  readonly p: Float64Array;
  readonly q: Float64Array;
}

const MAX_SWEEPS = 500;

export function emptyFlow({ parent: { length } }: GridNetwork): BranchFlow {
  const all = new Float64Array(4 * length);
  const part = (k: number): Float64Array => all.subarray(k * length, (k + 1) * length);
  return { v: part(0), l: part(1), p: part(2), q: part(3) };
}

/**
 * Solves one feeder exactly, by backward and forward sweeps, into `flow`. For the line from i to j:
 *
 *     P = pⱼ + Σ P(children) + r·l        vⱼ = vᵢ − 2(r·P + x·Q) + (r² + x²)·l
 *     Q = qⱼ + Σ Q(children) + x·l        l·vᵢ = P² + Q²
 *
 * Returns false if there is no solution: the load is past voltage collapse.
 */
export function solveFeeder(network: GridNetwork, feeder: number, loads: BusLoads, flow: BranchFlow): boolean {
  const { parent, r, x, g, b, parentTapSquared, ownTapSquared } = network;
  const { v, l, p, q } = flow;
  const order = network.feeders[feeder];
  v[order[0]] = network.sources[feeder].voltagePu ** 2;
  for (let k = 1; k < order.length; k++) {
    const bus = order[k];
    v[bus] = (v[parent[bus]] / parentTapSquared[bus]) * ownTapSquared[bus];
  }
  for (let sweep = 0; sweep < MAX_SWEEPS; sweep++) {
    for (let k = 0; k < order.length; k++) {
      const bus = order[k];
      p[bus] = loads.pMw[bus] + g[bus] * v[bus];
      q[bus] = loads.qMvar[bus] - b[bus] * v[bus];
    }
    for (let k = order.length - 1; k > 0; k--) {
      const bus = order[k];
      l[bus] = ((p[bus] * p[bus] + q[bus] * q[bus]) * ownTapSquared[bus]) / v[bus];
      p[parent[bus]] += p[bus] += r[bus] * l[bus];
      q[parent[bus]] += q[bus] += x[bus] * l[bus];
    }
    let change = 0;
    for (let k = 1; k < order.length; k++) {
      const bus = order[k];
      const drop = 2 * (r[bus] * p[bus] + x[bus] * q[bus]) - (r[bus] * r[bus] + x[bus] * x[bus]) * l[bus];
      const next = (v[parent[bus]] / parentTapSquared[bus] - drop) * ownTapSquared[bus];
      if (!(next > 0)) return false;
      change = Math.max(change, Math.abs(next - v[bus]));
      v[bus] = next;
    }
    if (change < 1e-12) return true;
  }
  return false;
}

/** A sum of variables of {@link BranchFlow} on one feeder, each times a factor. */
export type Quantity = readonly {
  readonly variable: keyof BranchFlow;
  readonly bus: number;
  readonly factor: number;
}[];

export function valueOf(quantity: Quantity, flow: BranchFlow): number {
  let value = 0;
  for (let k = 0; k < quantity.length; k++) {
    const { variable, bus, factor } = quantity[k];
    // A computed key would be a hash lookup, for each limit in each round.
    value += factor * (variable === 'v' ? flow.v : variable === 'l' ? flow.l : variable === 'p' ? flow.p : flow.q)[bus];
  }
  return value;
}

export interface Sensitivity {
  /** The derivative with respect to each bus's load. */
  readonly byMw: Float64Array;
  readonly byMvar: Float64Array;
  /**
   * True if the tangent lies below the quantity at every AC solution. That holds when each cone l ≥ (P² + Q²)/v has a
   * multiplier of at least 0, because the Lagrangian is then convex and this point minimises it.
   */
  readonly isLowerBound: boolean;
}

/** The exact derivatives of a quantity at a solved point, by sweeping the adjoint of the equations above. */
export function loadSensitivity(network: GridNetwork, flow: BranchFlow, quantity: Quantity): Sensitivity {
  const { parent, r, x, g, b, parentTapSquared, ownTapSquared } = network;
  const { v, l, p, q } = flow;
  const order = network.feeders[network.feederOf[quantity[0].bus]];
  // The multipliers of the P, Q, voltage and cone equations.
  const { p: byMw, q: byMvar, v: byDrop, l: byCone } = emptyFlow(network);
  const on = emptyFlow(network);
  for (const { variable, bus, factor } of quantity) on[variable][bus] += factor;
  [byMw[order[0]], byMvar[order[0]]] = [on.p[order[0]], on.q[order[0]]];
  for (let sweep = 0; sweep < MAX_SWEEPS; sweep++) {
    for (let k = 0; k < order.length; k++) {
      const bus = order[k];
      byDrop[bus] = on.v[bus] + g[bus] * byMw[bus] - b[bus] * byMvar[bus];
    }
    for (let k = order.length - 1; k > 0; k--) {
      const bus = order[k];
      byDrop[bus] *= ownTapSquared[bus];
      byDrop[parent[bus]] += byDrop[bus] / parentTapSquared[bus] - (byCone[bus] * l[bus]) / v[parent[bus]];
    }
    let change = 0;
    let size = 0;
    for (let k = 1; k < order.length; k++) {
      const bus = order[k];
      const perCone = (2 * byCone[bus] * parentTapSquared[bus]) / v[parent[bus]];
      byMw[bus] = byMw[parent[bus]] + on.p[bus] - 2 * r[bus] * byDrop[bus] + perCone * p[bus];
      byMvar[bus] = byMvar[parent[bus]] + on.q[bus] - 2 * x[bus] * byDrop[bus] + perCone * q[bus];
      const cone =
        on.l[bus] + r[bus] * byMw[bus] + x[bus] * byMvar[bus] + (r[bus] * r[bus] + x[bus] * x[bus]) * byDrop[bus];
      change = Math.max(change, Math.abs(cone - byCone[bus]));
      size = Math.max(size, Math.abs(cone));
      byCone[bus] = cone;
    }
    if (change <= 1e-10 * size) break;
  }
  return { byMw, byMvar, isLowerBound: order.every((bus) => byCone[bus] >= -1e-12) };
}
