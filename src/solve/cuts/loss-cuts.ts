import { valueOf } from '../../grid/branch-flow.js';
import { feederLossMw } from '../../grid/quantities.js';
import { highest } from '../../lists.js';
import { FINISH } from '../tuning.js';
import type { Problem } from '../problem.js';
import type { GridCuts } from './grid-cuts.js';
import type { Master, Row } from '../master/master.js';
import { dot, spread } from '../master/sparse.js';

/**
 * Puts each feeder's line losses into the objective, at `costPerMw`. Their tangent at the master's present values
 * needs no row. What they exceed it by is a variable, which gets a row wherever it is understated by more than `allowedMw`.
 */
export function priceLosses(
  { system, layout }: Problem,
  master: Master,
  grid: GridCuts,
  costPerMw: (feeder: number, period: number) => number,
  allowedMw: number,
): void {
  const losses = system.grid.feeders.map((_, feeder) => feederLossMw(system.grid, feeder));
  const first = losses.map((quantity, feeder) =>
    system.times.map((_, period) => {
      const cost = costPerMw(feeder, period);
      grid.solveAt(master.values, feeder, period);
      const tangent = grid.tangent(quantity, feeder, period);
      const index = layout.lineLossMw + feeder * system.periods + period;
      spread(tangent.terms, cost, master.costs);
      master.costs[index] = cost;
      master.addColumn({ indices: [index], values: [1] }, { keep: true });
      return { ...tangent, index, rows: [] as Row[] };
    }),
  );
  grid.onFlow = (values, feeder, period): number => {
    const [base, lossMw] = [first[feeder][period], valueOf(losses[feeder], grid.flow)];
    // An estimate may break the rows that it has.
    base.rows = base.rows.filter(({ removed }) => !removed);
    const brokenMw = highest([0, ...base.rows.map(({ terms, upper }) => dot(terms, values) - upper)]);
    const unseenMw = lossMw - base.constant - dot(base.terms, values) - values[base.index] - brokenMw;
    if (unseenMw <= Math.max(FINISH.losses.ofOwn * lossMw, allowedMw, 1e-6)) return 0;
    const { terms, constant } = grid.tangent(losses[feeder], feeder, period);
    const slopes = terms.values.map((value, k) => value - base.terms.values[k]);
    base.rows.push(
      master.addRow(
        { indices: [...terms.indices, base.index], values: [...slopes, -1] },
        { upper: base.constant - constant },
      ),
    );
    return unseenMw;
  };
}
