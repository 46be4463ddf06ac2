import type { BranchFlow, Quantity } from '../../grid/branch-flow.js';
import type { Limit } from '../binding.js';
import type { System } from '../system.js';

/** A grid limit as `quantity ≤ bound`. */
export interface GridLimit extends Omit<Limit, 'period'> {
  readonly quantity: Quantity & { readonly variable: keyof BranchFlow };
  readonly bound: number;
  /** The change of the quantity that breaks the limit by 100%, to first order. */
  readonly scale: number;
  /** How much `bound` grows for each unit (MW, p.u. or A) by which the limit is loosened. */
  readonly perUnit: number;
}

/** Without a limit of its own, a voltage is still kept clear of collapse. */
const LOWEST_VOLTAGE_PU = 0.6;

/** Each feeder's limits (§4.2), in groups of one kind. */
export function gridLimits({ case: study, grid }: System): GridLimit[][][] {
  return grid.feeders.map((order, feeder) => {
    const power = (name: Limit['name'], variable: 'p' | 'q', factor: number, value?: number): GridLimit[] => {
      if (value === undefined) return [];
      const quantity = { variable, bus: order[0], factor };
      return [
        { name, index: feeder, quantity, bound: factor * value, scale: Math.max(Math.abs(value), 0.1), perUnit: 1 },
      ];
    };
    const voltage = (name: Limit['name'], factor: number, bus: number, pu: number): GridLimit[] => {
      if (pu === Infinity) return [];
      const quantity = { variable: 'v', bus, factor } as const;
      return [{ name, index: bus, quantity, bound: factor * pu ** 2, scale: 2 * pu ** 2, perUnit: 2 * pu }];
    };
    const current = (bus: number): GridLimit[] => {
      const amps = study.lines[grid.line[bus]]?.maxAmps;
      if (amps === undefined) return [];
      const bound = (amps / grid.ampsPerUnit[bus]) ** 2;
      const quantity = { variable: 'l', bus, factor: 1 } as const;
      return [
        { name: 'max_amps', index: grid.line[bus], quantity, bound, scale: 2 * bound, perUnit: (2 * bound) / amps },
      ];
    };
    const { pMaxMw, pMinMw, qMaxMvar, qMinMvar } = study.substations[feeder];
    const buses = [...order];
    return [
      power('p_max_mw', 'p', 1, pMaxMw),
      power('p_min_mw', 'p', -1, pMinMw),
      power('q_max_mvar', 'q', 1, qMaxMvar),
      power('q_min_mvar', 'q', -1, qMinMvar),
      buses.flatMap((bus) => voltage('v_min', -1, bus, grid.vMinPu[bus] || LOWEST_VOLTAGE_PU)),
      buses.flatMap((bus) => voltage('v_max', 1, bus, grid.vMaxPu[bus])),
      buses.flatMap(current),
    ].filter((group) => group.length > 0);
  });
}

export function quantityAt({ quantity: { variable, bus, factor } }: GridLimit, flow: BranchFlow): number {
  return factor * flow[variable][bus];
}

/** The limit of the group that is nearest to breaking or most broken, and by what fraction. */
export function worstOf(group: readonly GridLimit[], flow: BranchFlow): { limit: GridLimit; excess: number } {
  const state = flow[group[0].quantity.variable];
  let [limit, excess] = [group[0], -Infinity];
  for (const other of group) {
    const over = (other.quantity.factor * state[other.quantity.bus] - other.bound) / other.scale;
    if (over > excess) {
      limit = other;
      excess = over;
    }
  }
  return { limit, excess };
}
