import type { Sop } from '../case/types.js';
import { linear, nameOf, times, type Operand, type Variable } from '../lp/algebra.js';
import type { RelaxedModel } from './approximation.js';
import { addCost, addToBus } from './grid.js';
import { section, type Model } from './model.js';

export const ENDS = ['from', 'to'] as const;

/** Names what a converter puts into its bus, and connects it there. */
export function connectConverter(
  model: Model,
  sop: Sop,
  end: (typeof ENDS)[number],
  period: number,
  [mw, mvar, mva]: readonly Operand[],
): Variable {
  const at = [sop.id, end, model.system.times[period]];
  const [P, Q] = [model.sum('sopMw', at, mw), model.sum('sopMvar', at, mvar)];
  model.sum('converterMva', at, mva);
  addToBus(model, sop[end], period, times(-1, P), times(-1, Q));
  return P;
}

/**
 * Soft open points (§4.2): P₁ + P₂ + loss₁ + loss₂ = 0, and P² + Q² ≤ S² at each end, with loss = k·√(P² + Q²).
 * Each circle is a polygon inside it, with a variable for the apparent power in the direction of each corner.
 */
export const addSops = section('SOPs', (model: RelaxedModel) =>
  model.system.times.forEach((time, period) =>
    model.system.case.sops.forEach((sop, index) => {
      const { id, mva, loss } = sop;
      const [from, to] = ENDS.map((end, k) => {
        const angles = mva > 0 ? model.approximation.corners[period][index][k] : [];
        const among = nameOf('SOP', [id, end, time]);
        const S = angles.map((angle) =>
          model.variable('sopMva', [id, end, `${((180 * angle) / Math.PI).toFixed(3)}°`, time], { among }),
        );
        const along = (part: (angle: number) => number): Operand =>
          angles.map((angle, corner) => times(part(angle), S[corner]));
        model.require('SOP rating', [id, end, time], {
          kind: 'sop',
          element: id,
          limit: 'mva',
          bound: mva,
          period,
        })`${S} <= ${mva}`;
        return { P: connectConverter(model, sop, end, period, [along(Math.cos), along(Math.sin), S]), S };
      });
      const lossMw = linear`${loss} * (${from.S} + ${to.S})`;
      model.require('SOP balance', [id, time])`${from.P} + ${to.P} + ${lossMw} = 0`;
      addCost(model, period, lossMw);
    }),
  ),
);
