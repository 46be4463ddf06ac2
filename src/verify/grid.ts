import { VoltageCollapseError } from '../errors.js';
import type { BusLoads } from '../grid/branch-flow.js';
import { profileFactor } from '../grid/loads.js';
import { solveGrid, type GridState } from '../grid/state.js';
import { sopLossMw } from '../grid/sop.js';
import type { Operation, Plan, StationOperation } from '../result/types.js';
import type { System } from '../solve/system.js';
import type { Findings } from './findings.js';

type GridOperation = Pick<Operation, 'buses' | 'lines' | 'substations' | 'sops'>;

/** Runs the exact AC power flow of each period and checks every grid limit (§4.2). */
export function replayGrid(
  system: System,
  plan: Plan,
  stations: readonly StationOperation[],
  findings: Findings,
): GridOperation {
  const { case: study, grid } = system;
  const sops = study.sops.map(({ id }) => ({ id, lossMw: [] as number[] }));
  const states = system.baseLoads.map((base, period) => {
    const loads = { pMw: base.pMw.slice(), qMvar: base.qMvar.slice() };
    stations.forEach(({ netKw }, station) => (loads.pMw[system.stationBus[station]] += netKw[period] / 1000));
    applySetPoints(system, plan, period, loads, findings).forEach((lossMw, sop) => sops[sop].lossMw.push(lossMw));
    try {
      const state = solveGrid(grid, loads);
      checkLimits(system, state, period, findings);
      return state;
    } catch (error) {
      if (!(error instanceof VoltageCollapseError)) throw error;
      findings.add({ kind: 'power-flow', element: error.limit.element, period }, 1, 'the voltage collapses');
      return undefined;
    }
  });
  const series = (pick: (state: GridState) => number): number[] => states.map((state) => (state ? pick(state) : NaN));
  return {
    buses: study.buses.map(({ id }, bus) => ({
      id,
      voltagePu: series(({ buses }) => buses[bus].voltagePu),
      angleDeg: series(({ buses }) => buses[bus].angleDeg),
      netMw: series(({ buses }) => buses[bus].netMw),
      netMvar: series(({ buses }) => buses[bus].netMvar),
    })),
    lines: study.lines.map(({ id }, line) => ({
      id,
      pMw: series(({ lines }) => lines[line].pMw),
      qMvar: series(({ lines }) => lines[line].qMvar),
      amps: series(({ lines }) => lines[line].amps),
      lossMw: series(({ lines }) => lines[line].lossMw),
    })),
    substations: study.substations.map(({ bus }, feeder) => ({
      id: bus,
      pMw: series(({ substations }) => substations[feeder].pMw),
      qMvar: series(({ substations }) => substations[feeder].qMvar),
    })),
    sops,
  };
}

/** Checks the generators and SOPs, takes their power off `loads`, and gives each SOP's loss. */
function applySetPoints(system: System, plan: Plan, period: number, loads: BusLoads, findings: Findings): number[] {
  const { case: study, grid } = system;
  const inject = (bus: string, pMw: number, qMvar: number): void => {
    loads.pMw[grid.busIndex.get(bus)!] -= pMw;
    loads.qMvar[grid.busIndex.get(bus)!] -= qMvar;
  };
  for (const { id, bus, pMw, profile } of study.generators) {
    const output = plan.generators.find((entry) => entry.id === id)?.pMw[period] ?? 0;
    const available = pMw * profileFactor(study, profile, period);
    findings.within({ kind: 'generator', element: id, period }, 'the output in MW', output, 0, available, 0.01);
    inject(bus, output, 0);
  }
  return study.sops.map((sop) => {
    const place = { kind: 'sop', element: sop.id, period } as const;
    const schedule = plan.sops.find(({ id }) => id === sop.id);
    const [fromMw, fromMvar, toMw, toMvar] = (['fromMw', 'fromMvar', 'toMw', 'toMvar'] as const).map(
      (name) => schedule?.[name][period] ?? 0,
    );
    const lossMw = sopLossMw(sop, { fromMw, fromMvar, toMw, toMvar });
    findings.within(place, `the power at bus ${sop.from} in MVA`, Math.hypot(fromMw, fromMvar), 0, sop.mva, 0.01);
    findings.within(place, `the power at bus ${sop.to} in MVA`, Math.hypot(toMw, toMvar), 0, sop.mva, 0.01);
    findings.within(place, 'the sum of both powers and losses in MW', fromMw + toMw + lossMw, 0, 0, 0.01);
    inject(sop.from, fromMw, fromMvar);
    inject(sop.to, toMw, toMvar);
    return lossMw;
  });
}

function checkLimits({ case: study, grid }: System, state: GridState, period: number, findings: Findings): void {
  state.buses.forEach(({ id, voltagePu }, bus) => {
    const place = { kind: 'voltage', element: id, period } as const;
    findings.within(place, 'the voltage in p.u.', voltagePu, grid.vMinPu[bus], grid.vMaxPu[bus], 0.01);
  });
  state.lines.forEach(({ id, amps }, line) => {
    const { maxAmps = Infinity } = study.lines[line];
    findings.within({ kind: 'line', element: id, period }, 'the current in A', amps, 0, maxAmps, 1);
  });
  state.substations.forEach(({ id, pMw, qMvar }, feeder) => {
    const {
      pMinMw = -Infinity,
      pMaxMw = Infinity,
      qMinMvar = -Infinity,
      qMaxMvar = Infinity,
    } = study.substations[feeder];
    const place = { kind: 'substation', element: id, period } as const;
    findings.within(place, 'the power in MW', pMw, pMinMw, pMaxMw, 0.1);
    findings.within(place, 'the reactive power in Mvar', qMvar, qMinMvar, qMaxMvar, 0.1);
  });
}
