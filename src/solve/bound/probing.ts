import type { Variable } from '../../lp/algebra.js';
import { LinearProgram } from '../../lp/program.js';
import { loadSolver } from '../../lp/runtime.js';
import type { System } from '../../model/system.js';
import type { Run } from '../run.js';
import { CERTIFY } from '../tuning.js';
import { periodModel, type PeriodRelaxation } from './period-model.js';
import { isEmpty, rangeAt, withListedPaths, type PeriodRange, type Range } from './ranges.js';

/** In the solver's units, and far above its tolerance. */
const MARGIN = 1e-4;

/** A typical width of a link's range of times, in minutes. The roots keep a few very wide ones from hiding the others. */
const spread = ({ times: { least, most } }: PeriodRange): number =>
  (most.reduce((sum, minutes, a) => sum + Math.sqrt(Math.max(0, minutes - least[a])), 0) / most.length) ** 2;

/** Narrows one period in `ranges`, for as long as that pays. False if there is no solution. */
export async function probed(
  system: System,
  relaxation: PeriodRelaxation & { ranges: PeriodRange[] },
  run: Run,
): Promise<boolean> {
  const { ranges, period } = relaxation;
  const { rounds, gain } = CERTIFY.probing;
  for (let round = 0, last = Infinity; round < rounds && spread(ranges[period]) < gain * last; round++) {
    if (!(await run.goesOn())) break;
    last = spread(ranges[period]);
    const range = await probe(system, relaxation, run);
    if (!range || isEmpty([range])) return false;
    ranges[period] = await withListedPaths(system, range, run);
  }
  return true;
}

/**
 * Narrows a period's flows, rates and times to their least and most in its linear programme. Narrower ranges rule out paths and
 * tighten that programme. Undefined if there is no solution.
 */
async function probe(system: System, relaxation: PeriodRelaxation, run: Run): Promise<PeriodRange | undefined> {
  const range = relaxation.ranges[relaxation.period];
  const { model, links, rates, minutes } = periodModel(system, relaxation, false);
  const lp = new LinearProgram(await loadSolver(), { presolve: 'off' });
  const columns = model.columns();
  const ends = columns.map(({ lower, upper }) => [lower!, upper!]);
  // An end that some solution has nearly reached cannot move far.
  const reached = columns.map(() => [Infinity, -Infinity]);
  const narrowed = async ({ name }: Variable, isWorthIt: boolean = true): Promise<Range> => {
    const { index, scale = 1 } = model.variables.get(name)!;
    const own = ends[index];
    for (const [side, sign] of isWorthIt ? [1, -1].entries() : []) {
      const hoped = sign * (reached[index][side] - own[side]) - MARGIN;
      if (hoped <= CERTIFY.probing.leastMove * (own[1] - own[0]) || !(await run.goesOn())) continue;
      lp.setCost(index, sign);
      const { status, columnValues } = lp.solve({ algorithm: 'primal', warmIterations: 5000, ...run.patience });
      lp.setCost(index, 0);
      if (status !== 'optimal') continue;
      columnValues.forEach(
        (value, k) => (reached[k] = [Math.min(reached[k][0], value), Math.max(reached[k][1], value)]),
      );
      own[side] += sign * Math.max(0, sign * (columnValues[index] - own[side]) - MARGIN);
      lp.setColumnBounds(index, own[0], own[1]);
    }
    return [scale * own[0], scale * own[1]];
  };
  try {
    if (ends.some(([least, most]) => least > most + MARGIN)) return undefined;
    for (const column of columns) lp.addColumn(column);
    for (const row of model.flatRows()) lp.addRow(row.lower, row.upper, row);
    if (lp.solve(run.patience).status === 'infeasible') return undefined;
    const found = { flows: [] as Range[], rates: [] as Range[], minutes: [] as Range[] };
    for (const [a, { flow }] of links.entries())
      found.flows.push(await narrowed(flow, range.times.most[a] - range.times.least[a] > relaxation.errorMinutes / 4));
    for (const rate of rates) found.rates.push(await narrowed(rate));
    for (const u of minutes) found.minutes.push(await narrowed(u));
    const [least, most] = [0, 1].map((side) => Float64Array.from(found.flows, (flow) => flow[side]));
    return rangeAt(system, { least, most }, { ...range, rates: found.rates, minutes: found.minutes });
  } finally {
    lp.dispose();
  }
}
