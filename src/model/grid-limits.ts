import type { Sop } from '../case/types.js';
import { valueOf, type BranchFlow, type Quantity } from '../grid/branch-flow.js';
import type { GridNetwork } from '../grid/network.js';
import { endCurrentSquared, ratedCurrentsSquared } from '../grid/quantities.js';
import type { LimitName } from '../result/types.js';
import type { Limit } from './limits.js';

/** A limit on the grid, as sign · quantity ≤ sign · value. */
export interface GridLimit {
  readonly named: Omit<Limit, 'period'>;
  readonly quantity: Quantity;
  readonly sign: 1 | -1;
  readonly value: number;
  /** How far `value` moves for each unit (MW, p.u., A or MVA) by which the limit is loosened. */
  readonly perUnit: number;
  /** The change of the quantity that breaks the limit by 100%, to first order. */
  readonly scale: number;
}

/** Without a limit of its own, a voltage is still kept clear of collapse. */
const LOWEST_VOLTAGE_PU = 0.6;

const variable = (name: keyof BranchFlow, bus: number): Quantity => [{ variable: name, bus, factor: 1 }];

export const gridLimits = (grid: GridNetwork): GridLimit[] =>
  [substationLimits, voltageLimits, currentLimits].flatMap((limitsOf) => limitsOf(grid));

/** Pmin ≤ P ≤ Pmax and Qmin ≤ Q ≤ Qmax at each substation (§4.2). */
function substationLimits(grid: GridNetwork): GridLimit[] {
  return grid.data.substations.flatMap(({ bus: element, pMaxMw, pMinMw, qMaxMvar, qMinMvar }, feeder) => {
    const power = (limit: LimitName, name: 'p' | 'q', sign: 1 | -1, value?: number): GridLimit[] => {
      if (value === undefined) return [];
      const [quantity, scale] = [variable(name, grid.feeders[feeder][0]), Math.max(Math.abs(value), 0.1)];
      return [
        { named: { kind: 'substation', element, limit, bound: value }, quantity, sign, value, perUnit: 1, scale },
      ];
    };
    return [
      ...power('p_max_mw', 'p', 1, pMaxMw),
      ...power('p_min_mw', 'p', -1, pMinMw),
      ...power('q_max_mvar', 'q', 1, qMaxMvar),
      ...power('q_min_mvar', 'q', -1, qMinMvar),
    ];
  });
}

/** What a mismatch at the converter of an island is measured against. */
export const islandScaleMva = ({ mva }: Sop): number => Math.min(1, Math.max(0.1, mva));

/** An island lacks nothing once its converter has supplied it. These are no limits of the case, so they never bind in a result. */
export function islandBalances({ sources, feeders, data }: GridNetwork): GridLimit[] {
  return sources.flatMap(({ converter }, feeder) =>
    (converter ? (['p', 'q'] as const) : []).map((name): GridLimit => {
      const sop = data.sops[converter!.sop];
      const named = {
        kind: 'sop',
        element: sop.id,
        limit: name === 'p' ? 'p_max_mw' : 'q_max_mvar',
        bound: 0,
      } as const;
      const quantity = variable(name, feeders[feeder][0]);
      return { named, quantity, sign: 1, value: 0, perUnit: 1, scale: islandScaleMva(sop) };
    }),
  );
}

export const isBalance = ({ kind, limit }: Pick<Limit, 'kind' | 'limit'>): boolean => kind === 'sop' && limit !== 'mva';

/** Vmin² ≤ v ≤ Vmax² (§4.2). */
function voltageLimits(grid: GridNetwork): GridLimit[] {
  return grid.data.buses.flatMap(({ id: element }, bus) => {
    const voltage = (limit: LimitName, sign: 1 | -1, pu: number): GridLimit => {
      const named = { kind: 'voltage', element, limit, bound: pu } as const;
      return { named, quantity: variable('v', bus), sign, value: pu ** 2, perUnit: 2 * pu, scale: 2 * pu ** 2 };
    };
    const [min, max] = [grid.vMinPu[bus], grid.vMaxPu[bus]];
    const lower = min > 0 ? voltage('v_min', -1, min) : voltage('collapse', -1, LOWEST_VOLTAGE_PU);
    return max < Infinity ? [lower, voltage('v_max', 1, max)] : [lower];
  });
}

/** l ≤ Imax² (§4.2), at both ends of each line. A transformer's rating is named in MVA, as on its plate. */
function currentLimits(grid: GridNetwork): GridLimit[] {
  return grid.data.lines.flatMap(({ id: element, maxAmps, fromSwitchAmps, toSwitchAmps }, line) => {
    const { ampsPerUnit, fromAmpsPerUnit, toWindingKv } = grid.circuits[line];
    const kind = toWindingKv === undefined ? 'line' : 'transformer';
    const current = (limit: LimitName, bound: number, quantity: Quantity, perUnit: number): GridLimit => {
      const [named, value] = [{ kind, element, limit, bound } as const, perUnit ** 2];
      return { named, quantity, sign: 1, value, perUnit: (2 * value) / bound, scale: 2 * value };
    };
    const ownRating = (amps: number): GridLimit[] =>
      ratedCurrentsSquared(grid, line).map((quantity) =>
        toWindingKv === undefined
          ? current('max_amps', amps, quantity, amps / ampsPerUnit)
          : current('rated_mva', ratedMva(amps, toWindingKv), quantity, amps / ampsPerUnit),
      );
    const ofSwitch = (end: 'from' | 'to', amps: number | undefined, perUnit: number): GridLimit[] =>
      amps === undefined ? [] : [current('switch_amps', amps, endCurrentSquared(grid, line, end), amps / perUnit)];
    return [
      ...(maxAmps === undefined ? [] : ownRating(maxAmps)),
      ...ofSwitch('from', fromSwitchAmps, fromAmpsPerUnit),
      ...ofSwitch('to', toSwitchAmps, ampsPerUnit),
    ];
  });
}

const ratedMva = (amps: number, kv: number): number => Number(((Math.sqrt(3) * kv * amps) / 1000).toPrecision(12));

/** The fraction by which a power flow breaks a limit, to first order. It is negative where there is room. */
export const excessOver = ({ quantity, sign, value, scale }: GridLimit, flow: BranchFlow): number =>
  (sign * (valueOf(quantity, flow) - value)) / scale;

/** What a limit is on, in the limit's own unit. Voltages and currents are limited by their squares. */
export function readingOf({ named, quantity, value }: GridLimit, flow: BranchFlow): number {
  const state = valueOf(quantity, flow);
  return named.kind === 'substation' || isBalance(named) ? state : named.bound * Math.sqrt(Math.max(0, state) / value);
}
