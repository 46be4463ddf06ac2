import type { Case } from '../case/types.js';
import { VoltageCollapseError } from '../errors.js';
import { buildGridNetwork, isTransformer } from '../grid/network.js';
import { solveGrid, type GridState } from '../grid/state.js';
import type { Operation, Plan, StationOperation } from '../result/types.js';
import type { Additions } from './constraints.js';
import { replayBatteries, replayGenerators, replaySops, type Inject } from './devices.js';
import type { Findings } from './findings.js';
import { checkPowerFlow } from './power-flow.js';

type GridOperation = Pick<Operation, 'buses' | 'lines' | 'substations' | 'sops'>;

/** Finds the AC power flow of each period, and checks its equations and every grid limit (§4.2). */
export function replayGrid(
  study: Case,
  plan: Plan,
  stations: readonly StationOperation[],
  additions: Additions,
  findings: Findings,
): GridOperation {
  const { times, series: profiles } = study.profiles;
  const busIndex = new Map(study.buses.map(({ id }, bus) => [id, bus]));
  const { loadScale = 1 } = study.grid;
  const loads = times.map((_, t) => ({
    pMw: Float64Array.from(study.buses, ({ pMw, profile }) => pMw * loadScale * profiles[profile][t]),
    qMvar: Float64Array.from(study.buses, ({ qMvar, profile }) => qMvar * loadScale * profiles[profile][t]),
  }));
  const inject: Inject = (bus, period, pMw, qMvar) => {
    if (!busIndex.has(bus))
      return findings.add({ kind: 'constraint', element: bus, period }, 1, 'the case has no such bus');
    loads[period].pMw[busIndex.get(bus)!] -= pMw;
    loads[period].qMvar[busIndex.get(bus)!] -= qMvar;
  };
  study.stations.forEach(({ bus }, k) => stations[k].netKw.forEach((kw, period) => inject(bus, period, -kw / 1000, 0)));
  replayGenerators(study, plan, inject, findings);
  replayBatteries(study, plan, inject, findings);
  for (const { id, period, amount } of additions.addedTo('busMw')) inject(id, period, -amount, 0);
  for (const { id, period, amount } of additions.addedTo('busMvar')) inject(id, period, 0, -amount);
  const sops = replaySops(study, plan, inject, findings);
  const network = buildGridNetwork(study);
  const states = loads.map((own, period) => {
    try {
      const state = solveGrid(network, own);
      return { ...state, lines: checkPowerFlow(study, busIndex, own, state, period, findings) };
    } catch (error) {
      if (!(error instanceof VoltageCollapseError)) throw error;
      findings.add({ kind: 'power-flow', element: error.limit.element, period }, 1, 'the voltage collapses');
      return undefined;
    }
  });
  type State = NonNullable<(typeof states)[number]>;
  const seriesOf = <Name extends string>(
    names: readonly Name[],
    pick: (state: State) => Record<NoInfer<Name>, number>,
  ): Record<Name, number[]> =>
    Object.fromEntries(names.map((name) => [name, states.map((state) => (state ? pick(state)[name] : NaN))])) as never;
  const operation = {
    buses: study.buses.map(({ id }, k) => {
      return { id, ...seriesOf(['voltagePu', 'angleDeg', 'netMw', 'netMvar'], ({ buses }) => buses[k]) };
    }),
    lines: study.lines.map(({ id }, k) => {
      return { id, ...seriesOf(['pMw', 'qMvar', 'amps', 'endAmps', 'lossMw'], ({ lines }) => lines[k]) };
    }),
    substations: study.substations.map(({ bus: id }, k) => {
      return { id, ...seriesOf(['pMw', 'qMvar'], ({ substations }) => substations[k]) };
    }),
    sops,
  };
  states.forEach((state, period) => state && checkLimits(study, state, period, findings));
  return operation;
}

function checkLimits(
  study: Case,
  { buses, lines, substations }: Omit<GridState, 'lines'> & { readonly lines: ReturnType<typeof checkPowerFlow> },
  period: number,
  findings: Findings,
): void {
  const { voltageMin = 0, voltageMax = Infinity } = study.grid;
  study.buses.forEach(({ id, vMinPu = voltageMin, vMaxPu = voltageMax }, k) => {
    const place = { kind: 'voltage', element: id, period } as const;
    findings.within(place, 'the voltage in p.u.', buses[k].voltagePu, vMinPu, vMaxPu, 0.01);
  });
  study.lines.forEach((line, k) => {
    const { id, maxAmps = Infinity, fromSwitchAmps = Infinity, toSwitchAmps = Infinity } = line;
    const place = { kind: isTransformer(line) ? 'transformer' : 'line', element: id, period } as const;
    findings.within(place, 'the current in A', lines[k].endAmps, 0, maxAmps, 1);
    findings.within(place, 'the current in A in the switch at its start', lines[k].fromAmps, 0, fromSwitchAmps, 1);
    findings.within(place, 'the current in A in the switch at its end', lines[k].toAmps, 0, toSwitchAmps, 1);
  });
  study.substations.forEach((substation, k) => {
    const { pMinMw = -Infinity, pMaxMw = Infinity, qMinMvar = -Infinity, qMaxMvar = Infinity } = substation;
    const place = { kind: 'substation', element: substation.bus, period } as const;
    findings.within(place, 'the power in MW', substations[k].pMw, pMinMw, pMaxMw, 0.1);
    findings.within(place, 'the reactive power in Mvar', substations[k].qMvar, qMinMvar, qMaxMvar, 0.1);
  });
}
