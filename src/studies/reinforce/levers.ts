import { groupBy, total } from '../../lists.js';
import { isOnRoads } from '../../result/describe.js';
import type { Binding, Result } from '../../result/types.js';
import { ALL, type Lever } from './lifts.js';
import { widenings } from './widening.js';
import type { Lift } from './types.js';

export const leverKey = ({ kind, limit, element }: Omit<Lift, 'step'>): string => `${kind} ${limit} ${element}`;

/** One lever can loosen several limits, such as the allowances of one road in two periods. */
function merged(levers: readonly Lever[]): Lever[] {
  return [...groupBy(levers, leverKey).values()].map((own) => ({
    ...own[0],
    dual: total(own.map(({ dual }) => dual)),
  }));
}

/** The levers of single elements, the most influential first. A limit on the traffic is eased by wider roads. */
export function leversOf(result: Result): Lever[] {
  const own = ({ kind, element, limit, bound, shadowPrice: dual }: Binding): Lever[] =>
    limit === 'ttiMax' || limit === 'ttiAllowance' || limit === 'periodMinutes'
      ? []
      : [{ kind, element, limit, bound, dual }];
  return merged(
    result.binding.flatMap((limit) => [...(isOnRoads(limit) ? widenings(result, limit) : []), ...own(limit)]),
  );
}

/** The settings that limit all roads, and the voltage limits of all buses, as far as any of them binds. */
export function sharedLevers({ binding, case: { roads } }: Result): Lever[] {
  const { ttiAllowance: allowance = 0 } = roads;
  return merged(
    binding.flatMap(({ kind, limit, bound, shadowPrice: dual }): Lever[] => {
      if (limit === 'ttiMax') return [{ kind: 'tti', element: ALL, limit, bound, dual }];
      // The limit in force is (1 + allowance) times the index with no EVs.
      if (limit === 'ttiAllowance')
        return [{ kind: 'tti', element: ALL, limit, bound: allowance, dual: (dual * bound) / (1 + allowance) }];
      return kind === 'voltage' && limit !== 'periodMinutes' ? [{ kind, element: ALL, limit, bound, dual }] : [];
    }),
  );
}
