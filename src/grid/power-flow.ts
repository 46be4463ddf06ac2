import { warnOfUnknownOptions } from '../case/warnings.js';
import { InputError, VoltageCollapseError } from '../errors.js';
import { emptyFlow, solveFeeder } from './branch-flow.js';
import { baseLoads, availablePart, type ProfiledGrid } from './loads.js';
import { buildGridNetwork } from './network.js';
import { otherEndMw, sopLossMw, type SopPoint } from './sop.js';
import { solveGrid, type GridState } from './state.js';
import { holdVoltages } from './voltage-control.js';

export interface PowerFlowOptions {
  /** Scales loads and generators by their profiles in this period. Without it they stand at their table values. */
  readonly period?: number;
  /** Further loads, such as charging stations. */
  readonly loads?: readonly { readonly bus: string | number; readonly pMw: number; readonly qMvar?: number }[];
  /** Set-points, positive into the bus. The `from` end supplies `toMw` and both losses. Other SOPs are idle, unless they feed an island. */
  readonly sops?: readonly {
    readonly id: string;
    readonly toMw?: number;
    readonly toMvar?: number;
    readonly fromMvar?: number;
  }[];
}

export interface PowerFlow extends GridState {
  /** In lines and transformers, iron losses included. */
  readonly lossMw: number;
  readonly sops: readonly (SopPoint & { readonly id: string; readonly lossMw: number })[];
}

/** The exact AC power flow of a case or a grid file. It reports the state and enforces no limit. */
export function powerFlow(grid: ProfiledGrid, options: PowerFlowOptions = {}): PowerFlow {
  const { period } = options;
  warnOfUnknownOptions('powerFlow', options, ['period', 'loads', 'sops']);
  for (const load of options.loads ?? []) warnOfUnknownOptions('a load of powerFlow', load, ['bus', 'pMw', 'qMvar']);
  for (const sop of options.sops ?? [])
    warnOfUnknownOptions('an SOP of powerFlow', sop, ['id', 'toMw', 'toMvar', 'fromMvar']);
  if (period !== undefined && grid.profiles?.times[period] === undefined) {
    const count = grid.profiles?.times.length;
    throw new InputError(`There is no period ${period}: ${count ? `give 0 to ${count - 1}` : 'a grid file has none'}.`);
  }
  const network = buildGridNetwork(grid);
  const loads = baseLoads(grid, period);
  const add = (bus: string, pMw: number, qMvar: number): void => {
    const index = network.busIndex.get(bus);
    if (index === undefined) throw new InputError(`The grid has no bus "${bus}".`);
    if (!Number.isFinite(pMw + qMvar)) throw new InputError(`The power at bus "${bus}" is not a number.`);
    loads.pMw[index] += pMw;
    loads.qMvar[index] += qMvar;
  };
  for (const { bus, pMw, qMvar = 0 } of options.loads ?? []) add(String(bus), pMw, qMvar);
  for (const { bus, pMw, profile, qMinMvar = 0, qMaxMvar = 0 } of grid.generators)
    add(bus, -pMw * availablePart(grid, profile, period), -Math.min(Math.max(0, qMinMvar), qMaxMvar));
  if (period === undefined) for (const { bus, powerFlowMw = 0 } of grid.storage ?? []) add(bus, powerFlowMw, 0);
  const unknown = options.sops?.find(({ id }) => !grid.sops.some((sop) => sop.id === id));
  if (unknown) throw new InputError(`The grid has no SOP "${unknown.id}".`);
  const sops: PowerFlow['sops'][number][] = [];
  const operate = (index: number, point: SopPoint): void => {
    const sop = grid.sops[index];
    add(sop.from, -point.fromMw, -point.fromMvar);
    add(sop.to, -point.toMw, -point.toMvar);
    sops[index] = { id: sop.id, ...point, lossMw: sopLossMw(sop, point) };
  };
  grid.sops.forEach((sop, index) => {
    const given = options.sops?.find(({ id }) => id === sop.id);
    const { toMw = 0, toMvar = 0, fromMvar = 0 } = given ?? {};
    if (!network.sources.some(({ converter }) => converter?.sop === index))
      operate(index, { fromMw: otherEndMw(sop, toMw, toMvar, fromMvar) + 0, fromMvar, toMw, toMvar });
    else if (given)
      throw new InputError(`SOP ${sop.id} feeds an island, which decides its power. Give it no set-point.`);
  });
  holdVoltages(network, loads);
  network.sources.forEach(({ bus, converter }, feeder) => {
    if (!converter) return;
    const [flow, [root]] = [emptyFlow(network), network.feeders[feeder]];
    if (!solveFeeder(network, feeder, loads, flow)) throw new VoltageCollapseError(bus);
    const [pMw, qMvar] = [flow.p[root], flow.q[root]];
    const drawnMw = otherEndMw(grid.sops[converter.sop], pMw, qMvar, 0);
    operate(
      converter.sop,
      converter.end === 'to'
        ? { fromMw: drawnMw, fromMvar: 0, toMw: pMw, toMvar: qMvar }
        : { fromMw: pMw, fromMvar: qMvar, toMw: drawnMw, toMvar: 0 },
    );
    holdVoltages(network, loads);
  });
  const state = solveGrid(network, loads);
  const shuntLossMw = grid.buses.reduce(
    (sum, bus, k) => sum + (bus.shuntLossMw ?? 0) * state.buses[k].voltagePu ** 2,
    0,
  );
  return { ...state, lossMw: state.lossMw + shuntLossMw, sops };
}
