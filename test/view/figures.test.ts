import { describe, expect, it } from 'vitest';
import { figures, type Figure } from '../../src/index.js';
import { ODD, ODDER, result, sweepOf } from './sample.js';

const trace = (figure: Figure, name: string) => figure.data.findLast((t) => t.name === name)!;
const words = (figure: Figure) => figure.layout.annotations.map((a: { text: string }) => a.text).join(' ');
const { chart, compare, sensitivity, heatMap, tornado, ...others } = figures;
const { distribution, confidence, calendar, limitFrequency, outages, costCurve, ...ofResult } = others;
const sweep = sweepOf([1, 1.1, 1.2, 1.3, 1.4], [0, 1]);
const about = { caseName: sweep.caseName, description: sweep.description, settings: {}, capacity: 500 };
const outcome = (capacity: number) => ({ capacity, status: 'converged', binding: result.binding, value: 1 }) as const;
const year = {
  ...about,
  confidence: 0.5,
  scenarios: [400, 500].map((capacity, k) => ({
    ...outcome(capacity),
    name: ODD,
    day: `202${k}-12-31`,
    weight: 0.5,
    hosts: k > 0,
  })),
};
const factors = [{ name: ODD, label: ODDER, unit: '', value: 1, low: outcome(400), high: outcome(600) }];
const all = {
  ...Object.fromEntries(Object.entries(ofResult).map(([name, make]) => [name, make(result)])),
  sensitivity: sensitivity(sweep),
  heatMap: heatMap(sweep),
  tornado: tornado({ ...about, binding: [], step: 0.05, factors, skipped: [] }),
  distribution: distribution(year),
  confidence: confidence(year),
  calendar: calendar(year),
  limitFrequency: limitFrequency(year),
  outages: outages({
    ...{ ...about, binding: [], of: ['lines'], firmCapacity: 400, withoutCapacity: 0 },
    outages: [{ ...outcome(400), kind: 'line', element: ODD, restoredBy: `tie ${ODDER}`, restorations: [] }],
  }),
  costCurve: costCurve({
    ...{ ...about, binding: [], budget: 2, cost: 1, presentCapacity: 400, case: result.case },
    ...{ verified: true, proven: false, upperBound: 600, trials: 1 },
    build: [{ kind: 'sop', at: ODD, to: ODDER, cost: 1, max: 1, size: 1, spent: 1 }],
    curve: [0, 1].map((size) => ({ cost: size, capacity: 400 + 100 * size, sizes: [size] })),
  }),
  compare: compare({ [ODD]: result, [ODDER]: result }),
};

describe.each(Object.entries(all))('figures.%s', (name, figure) => {
  it('has data, a title, labelled axes and the description, and no markup from the case', () => {
    expect(figure.data.length).toBeGreaterThan(0);
    expect(figure.layout.title.text).not.toBe('');
    const bars = ['xaxis'];
    const axes = { map: [], calendar: [], compare: bars, tornado: bars, limitFrequency: bars, outages: bars }[name] ?? [
      'xaxis',
      'yaxis',
    ];
    for (const axis of axes) expect(figure.layout[axis].title.text).not.toBe('');
    expect(words(figure)).toContain('A reconstruction');
    const json = JSON.stringify(figure, (key, value) => (key === 'legendgroup' ? undefined : value));
    expect(json).not.toMatch(/<b>=|\$|<img|&lt;|NaN|undefined/);
  });
});

describe('what figures draw', () => {
  it('adds stations up by mode, with discharging below zero', () => {
    expect(trace(all.stationPower, 'Fixed (e1)').y).toEqual([15, 25, 35]);
    expect(trace(all.stationPower, 'V2G discharging (e3)').y.map((kw: number) => kw + 0)).toEqual([0, 0, -25]);
    expect(figures.stationPower(result, { station: ODDER }).layout.shapes).toMatchObject([{ y0: 500, y1: 500 }]);
  });

  it("sets a substation's supply beside its limit and the load of its buses", () => {
    expect(trace(all.substations, 'Supply').y).toEqual([2, 4, 3]);
    expect(trace(all.substations, 'Load without EVs').y.slice(1, -1)).toEqual([1.5, 3, 2.4]);
    expect(trace(all.substations, 'Limit').y[0]).toBe(5);
  });

  it('counts transfers from the preferred station to the chosen one', () => {
    expect(all.transfers.data[0].z).toEqual([
      [null, 75],
      [null, null],
    ]);
    expect(trace(all.stationDemand, 'After transfers').y).toEqual([525, 75]);
  });

  it('names the lowest bus, and draws a period along the feeders', () => {
    expect(trace(all.voltages, 'Bus 01 (lowest, station)').y).toEqual([0.99, 0.96, 0.97]);
    expect(trace(figures.voltages(result, { period: '8:00' }), 'Substation 1').y).toEqual([
      1,
      1,
      null,
      1,
      0.96,
      null,
      1,
      0.97,
      null,
    ]);
  });

  it('shows which limit takes over where', () => {
    const curve = sensitivity(sweepOf([1.4, 1.3, 1.2, 1.1, 1]));
    expect(trace(curve, 'Verified capacity').y).toEqual([null, 100, 200, 250, 250]);
    expect([trace(curve, 'Road').x, trace(curve, 'Line').x, trace(curve, 'No capacity').x]).toEqual([
      [1.1, 1.2],
      [1.3, 1.4],
      [1],
    ]);
    expect(all.heatMap.data[0].z).toEqual([
      [null, 100, 200, 300, 350],
      [null, 100, 200, 250, 250],
    ]);
    expect(trace(all.heatMap, 'Another limit takes over').x).toEqual([3.5, 3.5, null, 2.5, 3.5, null, 2.5, 2.5, null]);
  });

  it('leaves gaps where a shard has no point', () => {
    expect(heatMap({ ...sweep, points: sweep.points.slice(2, 3) }).data[0].z).toEqual([
      Array(5).fill(null),
      [null, 100, null, null, null],
    ]);
  });

  it('says why there is nothing to draw', () => {
    const bare = { ...result, history: undefined, plan: { ...result.plan, sops: [], prices: [], transfers: [] } };
    expect(words(figures.convergence(bare))).toContain("'nested'");
    expect(words(figures.sopFlows(bare))).toContain('no soft open points');
    expect(words(figures.prices(bare))).toContain('no pricing');
    expect(words(figures.transfers(bare))).toContain('No driver');
    expect(words(sensitivity(sweepOf([1])))).toContain('No point');
  });

  it('refuses what does not exist, and says what does', () => {
    expect(() => figures.stationPower(result, { station: 'Z' })).toThrow(`no station "Z". The case has ${ODD}`);
    for (const period of [3, -1, 0.5, '09:00']) expect(() => figures.map(result, { period })).toThrow('Use 0 to 2');
    expect(() => heatMap(sweepOf([1.1]))).toThrow('two settings');
    expect(() => chart({ xLabel: '', yLabel: '', x: [1, 2], series: [{ name: 'a', y: [1] }] })).toThrow(
      '2 x values and 1 y',
    );
  });
});

describe('figures.chart', () => {
  const axes = { xLabel: 'x', yLabel: 'y' };

  it('takes typed arrays, and leaves a gap for what is not a number', () => {
    expect(chart({ ...axes, series: [{ y: Float64Array.of(1, NaN, Infinity, 1e-9) }] }).data[0]).toMatchObject({
      x: [0, 1, 2, 3],
      y: [1, null, null, 1e-9],
    });
  });

  it('draws a stay over midnight in its own order', () => {
    const figure = chart({ ...axes, x: ['23:00', '00:00'], series: [{ y: [1, 2], kind: 'bar' }] });
    expect(figure.layout.xaxis).toMatchObject({ ticktext: ['23:00', '00:00'], tickvals: [-0.5, 0.5] });
  });

  it('gives series of one name one colour and one entry', () => {
    const { data } = chart({ ...axes, series: ['a', 'b', 'a'].map((name) => ({ name, y: [1] })) });
    expect(data.map((t) => [t.line.color, t.showlegend])).toEqual([
      ['#0072B2', true],
      ['#E69F00', true],
      ['#0072B2', false],
    ]);
  });
});
