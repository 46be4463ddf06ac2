import { perCycle } from '../../case/cycle.js';
import { highest, lowest } from '../../lists.js';
import { axis, COLOURS, compose, emptyFigure, isNarrow, label, namedRows, titled, WIDTH } from '../figures/figure.js';
import type { Attributes, Figure, FigureOptions } from '../figures/figure.js';
import { formatNumber } from '../text.js';
import { SIDES } from './rows.js';
import type { Sensitivity } from './types.js';
import { describeCapacity, describeValue } from './words.js';

const MOST_FACTORS = 14;
const STYLES = {
  low: { name: 'If it is lower', colour: COLOURS.blue },
  high: { name: 'If it is higher', colour: COLOURS.orange },
};

export function tornado(study: Sensitivity, options: FigureOptions = {}): Figure {
  const { capacity } = study;
  const factors = study.factors.slice(0, MOST_FACTORS);
  const part = factors.length < study.factors.length ? `: the first ${factors.length} of ${study.factors.length}` : '';
  const text = titled(study, `The capacity if one assumption is lower or higher${part}`, options);
  if (factors.length === 0) return emptyFigure('No assumption was moved.', text);
  const width = options.width ?? WIDTH;
  const names = factors.map(
    (factor) => `${factor.label} (${SIDES.map((side) => describeValue(factor, factor[side].value)).join(' to ')})`,
  );
  const { yaxis, left, height } = namedRows(names, width);
  // The two bars of a row lie one above the other, since both moves may lose.
  const data = SIDES.map((side): Attributes => ({
    type: 'bar',
    orientation: 'h',
    name: STYLES[side].name,
    base: capacity,
    x: factors.map((factor) => (factor[side].capacity ?? capacity) - capacity),
    y: [...factors.keys()],
    text: factors.map((factor) =>
      factor[side].capacity === capacity ? '' : label(describeCapacity(study, factor[side])),
    ),
    textposition: isNarrow(width) ? 'none' : 'outside',
    textfont: { size: 11 },
    constraintext: 'none',
    cliponaxis: false,
    hovertemplate: '%{text}',
    marker: { color: STYLES[side].colour },
  }));
  const ends = [capacity, ...factors.flatMap((factor) => SIDES.map((side) => factor[side].capacity ?? capacity))];
  const room = Math.max(1, (isNarrow(width) ? 0.05 : 0.55) * (highest(ends) - lowest(ends)));
  const layout = {
    xaxis: axis(`EVs ${perCycle(study)}; the line is at ${formatNumber(capacity)}`, {
      range: [lowest(ends) - room, highest(ends) + room],
      tickformat: ',d',
      nticks: 6,
    }),
    yaxis,
    barmode: 'group',
    bargap: 0.2,
    showlegend: true,
    shapes: [
      {
        type: 'line',
        x0: capacity,
        x1: capacity,
        yref: 'paper',
        y0: 0,
        y1: 1,
        line: { color: COLOURS.black, width: 1.5 },
      },
    ],
    margin: { l: left },
  };
  return compose(data, layout, { height: Math.max(140, height), ...text });
}
