import { perCycle } from '../../case/cycle.js';
import { highest, lowest } from '../../lists.js';
import { describeLimits } from '../../view/sweep-limits.js';
import { tableText } from '../../view/tables/format.js';
import { tabulate } from '../../view/tables/rows.js';
import { axisColumns } from '../../view/tables/sweep-rows.js';
import { formatNumber } from '../../view/text.js';
import { changeColumn } from '../../view/thresholds.js';
import type { SolvedPoint, SolvedSweep } from './answer.js';

const BAR_WIDTH = 40;
const SHADES = '░▒▓█';

function limitText(point: SolvedPoint): string {
  const stopped = point.status !== 'converged' && `stopped at the ${point.status.replace('-', ' ')}`;
  return point.reason ?? [describeLimits(point.binding), stopped].filter(Boolean).join('; ');
}

export function sweepTable(sweep: SolvedSweep): string {
  const { points } = sweep;
  const whole = (value: number | null): number | null => (value === null ? null : Math.round(value));
  const table = tabulate(points, {
    ...axisColumns(sweep),
    [`EVs ${perCycle(sweep)}`]: 'capacity',
    ...changeColumn(sweep),
    ...(points.some((point) => point.upperBound !== null) && { 'Upper bound': (point) => whole(point.upperBound) }),
    ...(points.some((point) => 'certified' in point) && { Certified: 'certified' }),
    [`Cost ${perCycle(sweep)}`]: (point) => whole(point.totalCost),
    'What limits it': limitText,
  });
  return tableText(table);
}

/** Bars from 0 over one setting, and a shaded grid over two. Empty if no point has a capacity. */
export function sweepPlot(sweep: SolvedSweep): string {
  const { axes, points } = sweep;
  const capacities = points.flatMap(({ capacity }) => capacity ?? []);
  if (capacities.length === 0) return '';
  const [least, most] = [lowest(capacities), highest(capacities)];
  const [down, across] = axes;
  const margin = highest([down.name, ...down.values].map((label) => String(label).length));
  const line = (label: string | number, text: string): string => `${String(label).padStart(margin)} │${text}`;
  if (!across) {
    const bar = ({ settings, capacity }: SolvedPoint): string => {
      if (capacity === null) return line(settings[down.name], ' none');
      const length = Math.round((BAR_WIDTH * capacity) / (most || 1));
      return line(settings[down.name], `${'█'.repeat(length)} ${formatNumber(capacity)}`);
    };
    return [line(down.name, ` EVs ${perCycle(sweep)}`), ...points.map(bar)].join('\n');
  }
  const byPlace = new Map(points.map((p) => [`${p.settings[down.name]} ${p.settings[across.name]}`, p.capacity]));
  const width = highest([2, ...across.values.map((value) => String(value).length)]);
  const cell = (capacity?: number | null): string => {
    if (capacity === undefined || capacity === null) return (capacity === null ? '·' : '').padStart(width);
    const level = most > least ? Math.round(((SHADES.length - 1) * (capacity - least)) / (most - least)) : -1;
    return SHADES.at(level)!.repeat(width);
  };
  return [
    line(down.name, ` ${across.values.map((value) => String(value).padStart(width)).join(' ')}  ${across.name}`),
    ...down.values.map((y) => line(y, ` ${across.values.map((x) => cell(byPlace.get(`${y} ${x}`))).join(' ')}`)),
    `${' '.repeat(margin + 3)}${formatNumber(least)} ${SHADES} ${formatNumber(most)} EVs ${perCycle(sweep)}; · is no capacity`,
  ].join('\n');
}
