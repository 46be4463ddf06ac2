import { perCycle } from '../../case/cycle.js';
import { chart } from '../figures/chart.js';
import { label, labelLines, titled, type Figure, type FigureOptions } from '../figures/figure.js';
import { inShare } from '../scenarios/words.js';
import { wrap } from '../text.js';
import type { Investment } from './types.js';
import { costLabel, describeSizes } from './words.js';

/** A staircase, because nothing is known of the costs between two points but that the cheaper choice is still there. */
export function costCurve(found: Investment, options: FigureOptions = {}): Figure {
  const { curve, budget, target, confidence, upperBound } = found;
  const [x, y] = [curve.map(({ cost }) => cost), curve.map(({ capacity }) => capacity)];
  const figure = chart({
    ...titled(found, 'What each budget buys', options),
    xLabel: costLabel(found),
    yLabel: `EVs ${perCycle(found)}${confidence ? ` ${inShare(found, confidence)}` : ''}`,
    series: [
      { name: 'Verified choices', x, y, kind: 'points', colour: 'blue' },
      {
        name: found.proven ? 'Chosen, and proven' : 'Chosen: the best found',
        x: [found.cost],
        y: [found.capacity],
        kind: 'points',
        colour: 'red',
      },
      { x: [...x, budget ?? found.cost], y: [...y, found.capacity], kind: 'step', colour: 'sky' },
    ],
    marks: [
      budget === undefined ? { y: target, label: 'Target' } : { x: budget, label: 'Budget' },
      ...(upperBound === null ? [] : [{ y: upperBound, label: 'Upper bound' }]),
    ],
  });
  const [points, chosen, stairs, ...rest] = figure.data;
  const text = curve.map(({ sizes }) => labelLines(wrap(describeSizes(found, sizes), 380, 12)));
  const hovered = {
    ...points,
    text,
    hovertemplate: `%{y:,} EVs for %{x:,} ${label(found.case.currency)}<br>%{text}<extra></extra>`,
  };
  return { ...figure, data: [{ ...stairs, hoverinfo: 'skip' }, hovered, { ...chosen, hoverinfo: 'skip' }, ...rest] };
}
