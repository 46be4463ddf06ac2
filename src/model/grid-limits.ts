import type { BranchFlow, Quantity } from '../grid/branch-flow.js';
import { endCurrentsSquared } from '../grid/quantities.js';
import type { LimitName } from '../result/types.js';
import type { Limit } from './limits.js';
import type { System } from './system.js';

/** A limit on the grid, as sign · quantity ≤ sign · value. */
export interface GridLimit {
  readonly named: Omit<Limit, 'period'>;
  readonly quantity: Quantity;
  readonly sign: 1 | -1;
  readonly value: number;
  /** How far `value` moves for each unit (MW, p.u. or A) by which the limit is loosened. */
  readonly perUnit: number;
  /** The change of the quantity that breaks the limit by 100%, to first order. */
  readonly scale: number;
}

/** Without a limit of its own, a voltage is still kept clear of collapse. */
const LOWEST_VOLTAGE_PU = 0.6;

const variable = (name: keyof BranchFlow, bus: number): Quantity => [{ variable: name, bus, factor: 1 }];

export const gridLimits = (system: System): GridLimit[] =>
  [substationLimits, voltageLimits, currentLimits].flatMap((limitsOf) => limitsOf(system));

/** Pmin ≤ P ≤ Pmax and Qmin ≤ Q ≤ Qmax at each substation (§4.2). */
function substationLimits({ case: study, grid }: System): GridLimit[] {
  return study.substations.flatMap(({ bus: element, pMaxMw, pMinMw, qMaxMvar, qMinMvar }, feeder) => {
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

/** Vmin² ≤ v ≤ Vmax² (§4.2). */
function voltageLimits({ case: study, grid }: System): GridLimit[] {
  return study.buses.flatMap(({ id: element }, bus) => {
    const voltage = (limit: LimitName, sign: 1 | -1, pu: number): GridLimit => {
      const named = { kind: 'voltage', element, limit, bound: pu } as const;
      return { named, quantity: variable('v', bus), sign, value: pu ** 2, perUnit: 2 * pu, scale: 2 * pu ** 2 };
    };
    const [min, max] = [grid.vMinPu[bus], grid.vMaxPu[bus]];
    const lower = min > 0 ? voltage('v_min', -1, min) : voltage('collapse', -1, LOWEST_VOLTAGE_PU);
    return max < Infinity ? [lower, voltage('v_max', 1, max)] : [lower];
  });
}

/** l ≤ Imax² (§4.2), at both ends of each line. */
function currentLimits({ case: study, grid }: System): GridLimit[] {
  return study.lines.flatMap(({ id: element, maxAmps: bound }, line) => {
    if (bound === undefined) return [];
    const value = (bound / grid.circuits[line].ampsPerUnit) ** 2;
    return endCurrentsSquared(grid, line).map((quantity): GridLimit => {
      const named = { kind: 'line', element, limit: 'max_amps', bound } as const;
      return { named, quantity, sign: 1, value, perUnit: (2 * value) / bound, scale: 2 * value };
    });
  });
}
