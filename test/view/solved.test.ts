import { expect, it } from 'vitest';
import { solve, type SolveOptions } from '../../src/solve/solve.js';
import { loadCase } from '../../src/io/case/load.js';
import { figures, reportHtml, tables } from '../../src/index.js';
import { resultRows } from '../../src/view/tables/result-rows.js';

const total = (values: Iterable<number>) => [...values].reduce((a, b) => a + b, 0);

it.each<SolveOptions>([{}, { balance: 'pooled', traffic: false, pricing: false, sopMva: 0 }])(
  'tables, figures and the report account for a real solve with %j',
  async (options) => {
    const result = await solve(await loadCase('tutorial'), { ...options, upperBound: false });
    for (const build of Object.values(resultRows)) expect(build(result).rows.flat().filter(Number.isNaN)).toEqual([]);
    expect(total(tables.stations(result).array('arrivals_veh'))).toBeCloseTo(result.capacity, 2);
    for (const { y } of figures.stationDemand(result).data) expect(total(y)).toBeCloseTo(result.capacity, 1);

    const { data } = figures.stationPower(result);
    const [bars, net] = [data.filter(({ type }) => type === 'bar'), data.at(-1)!.y.slice(1, -1)];
    expect(total(bars.flatMap(({ y }) => y)) / total(net)).toBeCloseTo(1, 4);
    // All but the last two scripts, which are Plotly and the slider.
    expect(reportHtml(result).split('<script>')[0]).not.toMatch(/NaN|undefined|Infinity|∞/);
  },
);
