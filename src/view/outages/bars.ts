import { perCycle } from '../../case/cycle.js';
import { highest } from '../../lists.js';
import { axis, COLOURS, compose, emptyFigure, label, MUTED, namedRows, titled, WIDTH } from '../figures/figure.js';
import type { Attributes, Figure, FigureOptions } from '../figures/figure.js';
import { formatNumber } from '../text.js';
import { worstFirst } from './rows.js';
import type { Outage, OutageStudy } from './types.js';
import { nameOf } from './words.js';

const [MOST_BARS, MOST_AT_ZERO] = [36, 10];
const ROW_PIXELS = 22;
const STYLES = [
  { name: 'Nothing is switched', colour: '#C4C8CC', noun: undefined },
  { name: 'A tie is closed', colour: COLOURS.blue, noun: 'tie' },
  { name: 'An SOP feeds the island', colour: COLOURS.purple, noun: 'SOP' },
];

function describeBar({ capacity, status, restoredBy }: Outage): string {
  if (status === 'infeasible') return '0: past a limit with no EVs';
  return `${formatNumber(capacity!)}${restoredBy ? `, ${restoredBy}` : ''}`;
}

export function outageBars(study: OutageStudy, options: FigureOptions = {}): Figure {
  const all = worstFirst(study);
  const hidden = all.filter(({ capacity }) => capacity === 0).slice(MOST_AT_ZERO);
  const shown = all.filter((outage) => !hidden.includes(outage)).slice(0, MOST_BARS);
  const rest = Object.entries({
    'more at 0': hidden.length,
    'that host more': all.length - hidden.length - shown.length,
    'with no capacity': study.withoutCapacity,
  }).flatMap(([what, number]) => (number > 0 ? `${formatNumber(number)} ${what}` : []));
  const text = titled(
    study,
    `The capacity with one element out${rest.length > 0 ? `. Not shown: ${rest.join(', ')}` : ''}`,
    options,
  );
  if (shown.length === 0) return emptyFigure('No outage has a capacity.', text);
  const { yaxis, left } = namedRows(shown.map(nameOf), options.width ?? WIDTH);
  const bars = STYLES.flatMap(({ name, colour, noun }): Attributes[] => {
    const own = shown.filter(({ restoredBy }) => restoredBy?.slice(0, 3) === noun);
    const bar = {
      type: 'bar',
      orientation: 'h',
      name,
      showlegend: own.some(({ capacity }) => capacity! > 0),
      x: own.map(({ capacity }) => capacity),
      y: own.map((outage) => shown.indexOf(outage)),
      text: own.map((outage) => label(describeBar(outage), 32)),
      textposition: own.map(({ capacity }) => (capacity === 0 ? 'outside' : 'auto')),
      textfont: { size: 11 },
      textangle: 0,
      cliponaxis: false,
      hovertemplate: '%{text}',
      marker: { color: colour },
    };
    return own.length > 0 ? [bar] : [];
  });
  const intact = {
    type: 'scatter',
    mode: 'lines',
    name: `Intact: ${formatNumber(study.capacity)}`,
    x: [study.capacity, study.capacity],
    y: [-0.5, shown.length - 0.5],
    line: { color: MUTED, width: 1.5, dash: 'dash' },
    hoverinfo: 'skip',
  };
  const most = highest([1, study.capacity, ...shown.map(({ capacity }) => capacity!)]);
  const layout = {
    xaxis: axis(`EVs ${perCycle(study)}`, { range: [0, 1.04 * most], tickformat: ',d' }),
    yaxis,
    barmode: 'overlay',
    bargap: 0.2,
    showlegend: true,
    margin: { l: left },
  };
  return compose([...bars, intact], layout, { height: Math.max(170, 72 + ROW_PIXELS * shown.length), ...text });
}
