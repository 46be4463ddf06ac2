import { emptyFlow, solveFeeder, type BranchFlow } from '../../grid/branch-flow.js';
import { balanceSop, type SopPoint } from '../../grid/sop.js';
import type { Pattern } from '../choices.js';
import type { Gaps } from '../../result/types.js';
import type { System } from '../../model/system.js';
import type { Variables } from './build.js';
import type { LinkVariables } from './families/traffic.js';
import { THOUSAND, type Term } from './model.js';
import { coneSlack } from './relaxations.js';

/** The values of a link's variables. */
export type LinkState = LinkVariables;

/** A solution of the model, as values. Lists are by period. */
export interface Point {
  readonly vehicles: number;
  readonly links: readonly LinkState[];
  readonly flows: readonly BranchFlow[];
  /** The AC power flow at the same set-points, or `flows` where it has no solution. */
  readonly exactFlows: readonly BranchFlow[];
  readonly sops: readonly (readonly SopPoint[])[];
}

export function readPoint(system: System, variables: Variables, values: Float64Array): Point {
  const { grid, case: study } = system;
  const total = (terms: readonly Term[]): number =>
    terms.reduce((sum, [column, factor]) => sum + factor * values[column], 0);
  const sops = variables.sops.map((bySop) =>
    bySop.map(([from, to], sop) =>
      balanceSop(study.sops[sop], {
        fromMw: total(from.mw),
        fromMvar: total(from.mvar),
        toMw: total(to.mw),
        toMvar: total(to.mvar),
      }),
    ),
  );
  const flows = variables.buses.map((byBus) => {
    const [p, q, v, l] = (['p', 'q', 'v', 'l'] as const).map((name) =>
      Float64Array.from(byBus, (bus) => values[bus[name]] ?? 0),
    );
    return { p, q, v, l };
  });
  const exactFlows = system.baseLoads.map((base, period) => {
    const loads = { pMw: base.pMw.slice(), qMvar: base.qMvar.slice() };
    const inject = (bus: string, pMw: number, qMvar: number = 0): void => {
      loads.pMw[grid.busIndex.get(bus)!] -= pMw;
      loads.qMvar[grid.busIndex.get(bus)!] -= qMvar;
    };
    study.stations.forEach(({ bus }, station) => inject(bus, -values[variables.stations.mw[station][period]]));
    study.generators.forEach(({ bus }, generator) => inject(bus, values[variables.generators[period][generator]]));
    sops[period].forEach(({ fromMw, fromMvar, toMw, toMvar }, sop) => {
      inject(study.sops[sop].from, fromMw, fromMvar);
      inject(study.sops[sop].to, toMw, toMvar);
    });
    const flow = emptyFlow(grid);
    return grid.feeders.every((_, feeder) => solveFeeder(grid, feeder, loads, flow)) ? flow : flows[period];
  });
  const links = variables.links.map((link) => ({
    ...link,
    load: Math.max(0, values[link.load]),
    powered: values[link.powered],
  }));
  return { vehicles: Math.max(0, THOUSAND * values[variables.vehicles]), links, flows, exactFlows, sops };
}

/** Who goes where, as parts of N, with the solver's rounding taken out. */
export function readPattern(system: System, { departures, vehicles }: Variables, values: Float64Array): Pattern {
  const { trips, evPattern, case: study } = system;
  const [stations, band] = [study.stations.length, study.fleet.demandFlexibility];
  const pattern = evPattern.map(() => new Float64Array(trips.length * stations));
  const hasVehicles = values[vehicles] > 1e-6;
  for (const { trip, station, period, column, factor } of departures) {
    if (!hasVehicles || values[column] <= 1e-9) continue;
    pattern[period][trip * stations + station] += (factor * values[column]) / values[vehicles];
  }
  pattern.forEach((parts, period) =>
    trips.forEach(({ share, station }, trip) => {
      const own = parts.subarray(trip * stations, (trip + 1) * stations);
      const [found, usual] = [own.reduce((a, b) => a + b), share * evPattern[period]];
      const allowed = band === 'free' ? found : Math.min(Math.max(found, (1 - band) * usual), (1 + band) * usual);
      if (found === 0) own[station] = hasVehicles ? allowed : usual;
      else own.forEach((part, to) => (own[to] = (part * allowed) / found));
    }),
  );
  return pattern;
}

/** (P² + Q²)/v of the line into a bus. */
export function impliedCurrent({ grid }: System, { p, q, v }: BranchFlow, bus: number): number {
  const sending = Math.max(v[grid.parent[bus]], 1e-6) / grid.parentTapSquared[bus];
  return -coneSlack({ p: p[bus], q: q[bus], l: 0, v: sending });
}

/** Both gaps, on the model's own variables. */
export function gapsOf(system: System, { links, flows }: Pick<Point, 'links' | 'flows'>): Gaps {
  let [envelope, error, loss] = [0, 0, 0];
  for (const { link, load, powered } of links) {
    const { b, power } = system.roads.links[link];
    envelope = Math.max(envelope, (b * Math.abs(powered - load ** power)) / (1 + b * load ** power));
  }
  for (const flow of flows) {
    system.grid.r.forEach((r, bus) => {
      if (r === 0) return;
      error += r * Math.abs(flow.l[bus] - impliedCurrent(system, flow, bus));
      loss += r * flow.l[bus];
    });
  }
  return { envelope, cone: error < 1e-9 ? 0 : error / Math.max(loss, 1e-9) };
}
