import { perCycle, periodNames } from '../../case/cycle.js';
import { highest, lowest, top } from '../../lists.js';
import type { LinkBox, NestedIteration, Result } from '../../result/types.js';
import { chart, type Chart, type ChartSeries } from './chart.js';
import { emptyFigure, indexOfId, periodOf, rangeIfFlat, titled, type Figure, type FigureOptions } from './figure.js';
import { panels } from './panels.js';

const NOT_NESTED = "Only a result of the method 'nested' has iterations.";
/** A logarithmic axis has no zero, so smaller gaps are drawn here. */
const LEAST_GAP_PERCENT = 1e-6;

const LAYERS = [
  { layer: 'relaxation', name: 'First relaxation', colour: 'black' },
  { layer: 'sbt', name: 'After SBT', colour: 'blue' },
  { layer: 'itlc', name: 'After ITLC', colour: 'orange' },
] as const;

const wholeTicks = (history: readonly NestedIteration[]): number => Math.ceil(history.length / 8);

export function convergence(result: Result, options: FigureOptions = {}): Figure {
  const { history = [] } = result;
  const text = titled(result, 'Convergence of the nested method', options);
  if (history.length === 0) return emptyFigure(NOT_NESTED, text);
  const x = history.map(({ iteration }) => iteration);
  const layers = LAYERS.filter(({ layer }) => history.some((step) => step.layer === layer)).map(
    ({ layer, name, colour }): ChartSeries => ({
      name,
      colour,
      kind: 'points',
      y: history.map((step) => (step.layer === layer ? step.vehicles : null)),
    }),
  );
  const vehicles: ChartSeries[] = [
    { y: history.map((step) => step.vehicles), colour: 'grey' },
    ...layers,
    { name: 'Verified capacity', y: x.map(() => result.capacity), colour: 'black', dashed: true },
  ];
  const gap = (of: 'envelope' | 'cone'): number[] =>
    history.map(({ gaps }) => Math.max(LEAST_GAP_PERCENT, 100 * gaps[of]));
  const gaps: ChartSeries[] = [
    { name: 'Envelope gap', y: gap('envelope'), kind: 'line+points', colour: 'green' },
    { name: 'Cone gap', y: gap('cone'), kind: 'line+points', colour: 'purple' },
  ];
  const bothGaps = [...gap('envelope'), ...gap('cone')];
  const floored = bothGaps.includes(LEAST_GAP_PERCENT);
  const decades = [
    10 ** (Math.floor(Math.log10(lowest(bothGaps))) - 0.2),
    10 ** (Math.ceil(Math.log10(highest(bothGaps))) + 0.2),
  ] as const;
  const yRange = rangeIfFlat([result.capacity, ...history.map((step) => step.vehicles)]);
  const shared = { x, xLabel: 'Iteration' };
  const gapsTitle = floored ? 'Gaps (drawn no lower than 10⁻⁶ %)' : 'Gaps';
  const charts: Chart[] = [
    { ...shared, title: 'The relaxed model', yLabel: `EVs ${perCycle(result.case)}`, yRange, series: vehicles },
    { ...shared, title: gapsTitle, yLabel: 'Gap (%)', logY: true, yRange: decades, series: gaps },
  ];
  const figure = panels(charts, text);
  for (const axis of [figure.layout.xaxis, figure.layout.xaxis2]) axis.dtick = wholeTicks(history);
  figure.layout.yaxis2.dtick = 1;
  return figure;
}

export function boxes(
  result: Result,
  options: FigureOptions & { link?: string; period?: number | string } = {},
): Figure {
  const c = result.case;
  const { history = [] } = result;
  const text = titled(result, 'Flow boxes', options);
  if (history.length === 0) return emptyFigure(NOT_NESTED, text);
  const link = options.link === undefined ? undefined : c.links[indexOfId(c.links, options.link, 'road link')].id;
  const period = options.period === undefined ? undefined : periodOf(c, options.period);
  const asked = (box: LinkBox): boolean => box.link === (link ?? box.link) && box.period === (period ?? box.period);
  const capacity = new Map(c.links.map(({ id, capacityPerHour }) => [id, capacityPerHour]));
  const latest = history.findLast((step) => step.boxes.some(asked))?.boxes.filter(asked) ?? [];
  const [chosen] = top(latest, 1, (box) => box.flowPerHour / capacity.get(box.link)!);
  if (!chosen) return emptyFigure('The model has no box for this link and period.', text);

  const steps = history.flatMap(({ iteration, boxes }) =>
    boxes
      .filter((box) => box.link === chosen.link && box.period === chosen.period)
      .map((box) => ({ iteration, ...box })),
  );
  const series = steps.map(({ iteration: i, minPerHour: low, maxPerHour: high }): ChartSeries => {
    return {
      name: 'Box',
      kind: 'region',
      colour: 'blue',
      x: [i - 0.3, i + 0.3, i + 0.3, i - 0.3],
      y: [low, low, high, high],
    };
  });
  const x = steps.map(({ iteration }) => iteration);
  series.push({ name: 'Flow', kind: 'line+points', colour: 'red', x, y: steps.map((step) => step.flowPerHour) });
  const title = options.title ?? `Flow box of link ${chosen.link} at ${periodNames(c)[chosen.period]}`;
  const xRange = [x[0] - 0.6, highest(x) + 0.6] as const;
  const figure = chart({ ...text, title, xLabel: 'Iteration', yLabel: 'Flow (vehicles/h)', xRange, series });
  figure.layout.xaxis.dtick = wholeTicks(history);
  return figure;
}
