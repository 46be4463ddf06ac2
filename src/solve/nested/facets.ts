import { emptyFlow, solveFeeder, type BranchFlow } from '../../grid/branch-flow.js';
import type { SopPoint } from '../../grid/sop.js';
import type { System } from '../../model/system.js';
import { table } from './model.js';
import { coneSlack } from './relaxations.js';

const CORNERS = 12;
const FIRST_TANGENTS = [-0.5, 0, 0.5, 1];

/** The straight pieces that stand in for the cones and the SOP circles. They gather where the iterates go. */
export class Facets {
  /** By period and bus: the values of P/v, and of Q/v, at which the cone has a tangent. */
  readonly tangents: number[][][][];
  /** By period, SOP and end: the angles of the polygon's corners. */
  readonly corners: number[][][][];
  /** By period: the buses whose line is held on its one tangent plane. */
  readonly pinned: Set<number>[];

  constructor(private readonly system: System) {
    const { grid, periods, baseLoads, case: study } = system;
    const reach = controllableMva(system);
    this.tangents = baseLoads.map((loads) => {
      const flow = emptyFlow(grid);
      // A feeder that stands only with the help of its SOPs starts from no flow.
      const stands = grid.feeders.map((_, feeder) => solveFeeder(grid, feeder, loads, flow));
      return [...grid.parent].map((_, bus) =>
        [flow.p, flow.q].map((power, half) => {
          const base = grid.parent[bus] >= 0 && stands[grid.feederOf[bus]] ? power[bus] / this.sending(flow, bus) : 0;
          return reach[half][bus] > 0 ? FIRST_TANGENTS.map((part) => base + part * reach[half][bus]) : [base];
        }),
      );
    });
    this.pinned = baseLoads.map(() => new Set());
    const polygon = (): number[] => Array.from({ length: CORNERS }, (_, k) => (2 * Math.PI * k) / CORNERS);
    this.corners = table(periods, study.sops.length, () => [polygon(), polygon()]);
  }

  /**
   * Adds a tangent wherever the present ones understate a line's l at these flows by more than the fraction
   * `tolerance`, and keeps at most `most` for each term. Returns the number added.
   */
  refineCones(flows: readonly BranchFlow[], tolerance: number, most: number = Infinity): number {
    let added = 0;
    flows.forEach((flow, period) =>
      this.tangents[period].forEach((halves, bus) => {
        if (this.system.grid.parent[bus] < 0 || this.pinned[period].has(bus)) return;
        const ratios = [flow.p[bus], flow.q[bus]].map((power) => power / Math.max(this.sending(flow, bus), 0.05));
        const near = Math.sqrt(tolerance / 2) * Math.max(Math.hypot(...ratios), 1e-3);
        halves.forEach((points, half) => {
          const distance = (a: number): number => Math.abs(a - ratios[half]);
          if (points.some((a) => distance(a) <= near)) return;
          points.push(ratios[half]);
          added++;
          if (points.length > most) dropLeastUseful(points, distance);
        });
      }),
    );
    return added;
  }

  /**
   * False losses can pay, as when they hold a voltage under its upper limit. A line that has them is put on the
   * tangent plane at its flow in `start`, and from then on at its last exact flow, which is Newton's method.
   * Returns whether any plane is new.
   */
  pinOpenCones(
    { flows, exactFlows }: Record<'flows' | 'exactFlows', readonly BranchFlow[]>,
    start: readonly BranchFlow[],
  ): boolean {
    let hasMoved = false;
    flows.forEach((flow, period) =>
      this.system.grid.parent.forEach((parent, bus) => {
        if (parent < 0) return;
        const slack = coneSlack({ p: flow.p[bus], q: flow.q[bus], l: flow.l[bus], v: this.sending(flow, bus) });
        if ((this.pinned[period].has(bus) ? -slack : slack) <= 1e-5 * Math.abs(flow.l[bus]) + 1e-6) return;
        const exact = (this.pinned[period].has(bus) ? exactFlows : start)[period];
        this.pinned[period].add(bus);
        this.tangents[period][bus] = [exact.p, exact.q].map((power) => [power[bus] / this.sending(exact, bus)]);
        hasMoved = true;
      }),
    );
    return hasMoved;
  }

  /** Adds corners at each converter's set-point and to either side of it, from `points` by period and SOP. */
  refineSops(points: readonly (readonly SopPoint[])[]): void {
    points.forEach((bySop, period) =>
      bySop.forEach(({ fromMw, fromMvar, toMw, toMvar }, sop) =>
        [
          [fromMw, fromMvar],
          [toMw, toMvar],
        ].forEach(([mw, mvar], end) => {
          if (Math.hypot(mw, mvar) < 1e-6) return;
          const corners = this.corners[period][sop][end];
          const angle = Math.atan2(mvar, mw);
          const apart = (a: number, b: number): number => Math.abs(Math.sin((a - b) / 2)) * 2;
          const wanted = [
            [angle, 1e-3],
            [angle - 0.1, 0.05],
            [angle + 0.1, 0.05],
          ];
          for (const [next, near] of wanted) if (corners.every((a) => apart(a, next) > near)) corners.push(next);
          const own = corners.splice(CORNERS).sort((a, b) => apart(a, angle) - apart(b, angle));
          corners.push(...own.slice(0, 4));
        }),
      ),
    );
  }

  private sending({ v }: BranchFlow, bus: number): number {
    return v[this.system.grid.parent[bus]] / this.system.grid.parentTapSquared[bus];
  }
}

/** Drops the inner tangent whose absence opens the smallest error for its distance from the iterate. */
function dropLeastUseful(points: number[], distance: (a: number) => number): void {
  points.sort((a, b) => a - b);
  const use = (k: number): number => (points[k + 1] - points[k - 1]) / distance(points[k]);
  let least = 1;
  for (let k = 2; k < points.length - 1; k++) if (use(k) < use(least)) least = k;
  points.splice(least, 1);
}

/** By bus, for P and for Q: roughly how far the devices below it can move the flow into it. */
function controllableMva({ case: study, grid, stationBus, baseLoads }: System): Float64Array[] {
  const [mw, mvar] = [0, 1].map(() => new Float64Array(grid.parent.length));
  const peakMw = Math.max(...baseLoads.map(({ pMw }) => pMw.reduce((a, b) => a + b, 0)));
  for (const bus of stationBus) mw[bus] += Math.max(0.1, (0.5 * peakMw) / stationBus.length);
  for (const { bus, pMw } of study.generators) mw[grid.busIndex.get(bus)!] += pMw;
  for (const { from, to, mva } of study.sops) {
    for (const bus of [from, to]) for (const reach of [mw, mvar]) reach[grid.busIndex.get(bus)!] += mva;
  }
  for (const order of grid.feeders) {
    for (const bus of order.slice(1).reverse()) for (const reach of [mw, mvar]) reach[grid.parent[bus]] += reach[bus];
  }
  return [mw, mvar];
}
