import { periodAfter } from '../../case/cycle.js';
import { LinearProgram } from '../../lp/program.js';
import { loadSolver } from '../../lp/runtime.js';
import { type System } from '../../model/system.js';
import type { Run } from '../run.js';
import { CERTIFY } from '../tuning.js';
import { periodModel, type PeriodRelaxation } from './period-model.js';
import { isEmpty, rangeAt, type PeriodRange } from './ranges.js';

/** In vehicles an hour, far above the solver's tolerance. */
const MARGIN = 0.01;

/**
 * Narrows, in `ranges`, the period before, which decides the carry-over, and then this one, each for as long as that pays.
 * False if there is no solution.
 */
export async function probed(
  system: System,
  relaxation: PeriodRelaxation & { ranges: PeriodRange[] },
  run: Run,
): Promise<boolean> {
  const { ranges } = relaxation;
  const spread = ({ times }: PeriodRange): number =>
    times.most.reduce((sum, most, link) => sum + most - times.least[link], 0);
  for (const period of [periodAfter(system.periods, relaxation.period, -1), relaxation.period]) {
    for (
      let round = 0, last = Infinity;
      round < CERTIFY.probes && spread(ranges[period]) < CERTIFY.probeGain * last;
      round++
    ) {
      last = spread(ranges[period]);
      const range = await probeFlows(system, { ...relaxation, period }, run);
      if (!range || isEmpty([range])) return false;
      ranges[period] = range;
    }
  }
  return true;
}

/**
 * Narrows one period's flows to their least and most in the MILP without its integers. Narrower flows rule out paths and
 * shrink each big M, so it pays to repeat this. Undefined if there is no solution.
 */
async function probeFlows(system: System, relaxation: PeriodRelaxation, run: Run): Promise<PeriodRange | undefined> {
  const { model, flows: variables } = periodModel(
    system,
    { ...relaxation, withPrices: false, errorMinutes: CERTIFY.probeErrorMinutes },
    true,
  );
  const range = relaxation.ranges[relaxation.period];
  const flows = { least: range.flows.least.slice(), most: range.flows.most.slice() };
  const lp = new LinearProgram(await loadSolver(), { presolve: 'off' });
  try {
    for (const { cost, lower, upper } of model.columns()) lp.addColumn({ cost, lower, upper });
    for (const row of model.flatRows()) lp.addRow(row.lower, row.upper, row);
    if (lp.solve().status === 'infeasible') return undefined;
    const columns = variables.map(({ name }) => model.variables.get(name)!);
    // A bound that some solution has already reached cannot move.
    const reached = { least: flows.least.map(() => Infinity), most: flows.most.map(() => -Infinity) };
    for (const [link, { index, scale = 1 }] of columns.entries()) {
      for (const [side, sign] of [
        ['least', 1],
        ['most', -1],
      ] as const) {
        const gain = sign * (reached[side][link] - flows[side][link]);
        if (
          range.times.most[link] - range.times.least[link] < relaxation.errorMinutes / 2 ||
          gain < 0.02 * (flows.most[link] - flows.least[link])
        )
          continue;
        if (run.secondsLeft <= 0) break;
        await run.yieldToEventLoop();
        lp.setCost(index, sign);
        const { status, columnValues } = lp.solve({ algorithm: 'primal', warmIterations: 5000 });
        lp.setCost(index, 0);
        if (status !== 'optimal') continue;
        columns.forEach((column, other) => {
          reached.least[other] = Math.min(reached.least[other], scale * columnValues[column.index]);
          reached.most[other] = Math.max(reached.most[other], scale * columnValues[column.index]);
        });
        flows[side][link] += sign * Math.max(0, sign * (scale * columnValues[index] - flows[side][link]) - MARGIN);
        lp.setColumnBounds(index, flows.least[link] / scale, flows.most[link] / scale);
      }
    }
    return rangeAt(system, relaxation.period, flows, range.paths);
  } finally {
    lp.dispose();
  }
}
