import { emptyFlow, solveFeeder, type BranchFlow } from '../../grid/branch-flow.js';
import { nameOf } from '../../lp/algebra.js';
import type { Approximation } from '../../model/approximation.js';
import { table } from '../../model/model.js';
import { ENDS } from '../../model/sops.js';
import type { System } from '../../model/system.js';
import type { Problem } from '../problem.js';
import type { Point } from './capacity-model.js';
import { sendingVoltage } from './point.js';

/* HiGHS has no cones, so cones stand on tangents and SOPs' circles on polygons. Both get finer where the solution is. */

type Facets = Pick<Approximation, 'tangents' | 'corners'>;

/** In parts of how far the devices can move a flow from where it is with no EVs. */
const FIRST_TANGENTS = [-0.3, 0.2, 0.8];
/** Tangents are a third of all rows, and only ITLC needs the cones to be fine. */
const MOST_TANGENTS = { beforeCuts: 3, withCuts: 6 };
const CORNERS = 12;

/** A day may stand only with an SOP at its full rating, so its set-point with no EVs is a corner from the start. */
export function firstFacets({ system, empty }: Problem): Facets {
  const { grid, periods, baseLoads, case: study } = system;
  const reach = controllableMva(system);
  const tangents = baseLoads.map((loads) => {
    const flow = emptyFlow(grid);
    // A feeder that stands only with the help of its SOPs starts from no flow.
    const stands = grid.feeders.map((_, feeder) => solveFeeder(grid, feeder, loads, flow));
    return [...grid.parent].map((parent, bus) =>
      [flow.p, flow.q].map((power, half) => {
        const base = parent >= 0 && stands[grid.feederOf[bus]] ? power[bus] / sendingVoltage(system, flow, bus) : 0;
        return reach[half][bus] > 0 ? FIRST_TANGENTS.map((part) => base + part * reach[half][bus]) : [base];
      }),
    );
  });
  const polygon = Array.from({ length: CORNERS }, (_, k) => (2 * Math.PI * k) / CORNERS);
  const corners = table(periods, study.sops.length, (t, sop) =>
    ENDS.map((end) =>
      withCorners(polygon, empty.setPoints.sops[sop][`${end}Mw`][t], empty.setPoints.sops[sop][`${end}Mvar`][t]),
    ),
  );
  return { tangents, corners };
}

/** Adds a tangent wherever the present ones understate l by more than the fraction `tolerance`, and corners at each set-point. */
export function finerFacets(point: Point, tolerance: number, isFine: boolean): Facets {
  const { system, approximation, sums } = point.model;
  const flows = approximation.cuts ? point.flows : exactFlows(point);
  const most = MOST_TANGENTS[isFine ? 'withCuts' : 'beforeCuts'];
  const tangents = approximation.tangents.map((byBus, period) =>
    byBus.map((halves, bus) => {
      const flow = flows[period];
      if (!flow || system.grid.parent[bus] < 0) return halves;
      const ratios = [flow.p[bus], flow.q[bus]].map(
        (power) => power / Math.max(sendingVoltage(system, flow, bus), 0.05),
      );
      const near = Math.sqrt(tolerance / 2) * Math.max(Math.hypot(...ratios), 1e-3);
      return halves.map((points, half) => withTangent(points, ratios[half], near, most));
    }),
  );
  const corners = table(system.periods, system.case.sops.length, (period, sop) =>
    ENDS.map((end, k) => {
      const names = ['sopMw', 'sopMvar'].map((family) =>
        nameOf(family, [system.case.sops[sop].id, end, system.times[period]]),
      );
      const [mw, mvar] = names.map((name) => (sums.has(name) ? point.value(name) : 0));
      return withCorners(approximation.corners[period][sop][k], mw, mvar);
    }),
  );
  return { tangents, corners };
}

/** By period: the AC power flow at a point's set-points, or its relaxed flow where there is none. */
export function exactFlows(point: Point): BranchFlow[] {
  const { case: study, grid, baseLoads, times } = point.model.system;
  return point.flows.map((relaxed, period) => {
    const loaded = (base: Float64Array, family: string): Float64Array =>
      base.map((load, bus) => load + point.value(nameOf(family, [study.buses[bus].id, times[period]])));
    const loads = { pMw: loaded(baseLoads[period].pMw, 'busMw'), qMvar: loaded(baseLoads[period].qMvar, 'busMvar') };
    const flow = emptyFlow(grid);
    return grid.feeders.every((_, feeder) => solveFeeder(grid, feeder, loads, flow)) ? flow : relaxed;
  });
}

/** If there are too many, it drops the inner tangent whose absence opens the smallest error for its distance from `ratio`. */
function withTangent(points: readonly number[], ratio: number, near: number, most: number): readonly number[] {
  if (points.some((a) => Math.abs(a - ratio) <= near)) return points;
  const all = [...points, ratio].sort((a, b) => a - b);
  const use = (k: number): number => (all[k + 1] - all[k - 1]) / Math.abs(all[k] - ratio);
  let least = 1;
  for (let k = 2; k < all.length - 1; k++) if (use(k) < use(least)) least = k;
  return all.length > most ? all.toSpliced(least, 1) : all;
}

/** The regular polygon stays, with the four further corners that are nearest to the set-point. */
function withCorners(corners: readonly number[], mw: number, mvar: number): readonly number[] {
  if (Math.hypot(mw, mvar) < 1e-6) return corners;
  const angle = Math.atan2(mvar, mw);
  const apart = (a: number, b: number): number => Math.abs(Math.sin((a - b) / 2)) * 2;
  const wanted = [0, -0.1, 0.1].filter((turn) =>
    corners.every((a) => apart(a, angle + turn) > (turn === 0 ? 1e-3 : 0.05)),
  );
  const own = [...corners.slice(CORNERS), ...wanted.map((turn) => angle + turn)];
  return [...corners.slice(0, CORNERS), ...own.sort((a, b) => apart(a, angle) - apart(b, angle)).slice(0, 4)];
}

/** By bus, for P and for Q: roughly how far the devices below it can move the flow into it. */
function controllableMva({ case: study, grid, baseLoads }: System): Float64Array[] {
  const [mw, mvar] = [0, 1].map(() => new Float64Array(grid.parent.length));
  const peakMw = Math.max(...baseLoads.map(({ pMw }) => pMw.reduce((a, b) => a + b, 0)));
  for (const { bus } of study.stations)
    mw[grid.busIndex.get(bus)!] += Math.max(0.1, (0.5 * peakMw) / study.stations.length);
  for (const { bus, pMw } of study.generators) mw[grid.busIndex.get(bus)!] += pMw;
  for (const { from, to, mva } of study.sops) {
    for (const bus of [from, to]) for (const reach of [mw, mvar]) reach[grid.busIndex.get(bus)!] += mva;
  }
  for (const order of grid.feeders) {
    for (const bus of order.slice(1).reverse()) for (const reach of [mw, mvar]) reach[grid.parent[bus]] += reach[bus];
  }
  return [mw, mvar];
}
