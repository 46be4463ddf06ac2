import { perCycle } from '../../case/cycle.js';
import { comparisonNote, labelled, type Results } from '../tables/comparison.js';
import { formatNumber } from '../text.js';
import { axis, COLOURS, compose, namedRows, WIDTH, type Figure, type FigureOptions } from './figure.js';

export function compare(results: Results, options: FigureOptions = {}): Figure {
  const entries = labelled(results);
  const names = entries.map(({ label: { result, ...settings } }) => {
    const parts = Object.entries(settings).flatMap(([key, value]) => {
      if (value === null) return [];
      if (typeof value === 'boolean') return [`${key} ${value ? 'on' : 'off'}`];
      return [key === 'case' || key === 'method' ? value : `${key} ${value}`];
    });
    return typeof result === 'string' ? result : [...(result ? [`Result ${result}`] : []), ...parts].join(', ');
  });
  const y = [...entries.keys()];
  const cycles = [...new Set(entries.map(({ result }) => perCycle(result.case)))];
  const [capacities, bounds] = (['capacity', 'upperBound'] as const).map((key) =>
    entries.map(({ result }) => result[key]),
  );
  const text = capacities.map((count) => formatNumber(count!));
  const bars = {
    type: 'bar',
    orientation: 'h',
    name: 'Capacity',
    x: capacities,
    y,
    text,
    marker: { color: COLOURS.blue },
  };
  const marker = { symbol: 'line-ns-open', size: 16, color: COLOURS.black, line: { width: 2 } };
  const { yaxis, left, height } = namedRows(names, options.width ?? WIDTH);
  const layout = {
    xaxis: axis(cycles.length === 1 ? `EVs ${cycles[0]}` : 'EVs in the cycle of each case'),
    yaxis,
    showlegend: true,
    margin: { l: left },
  };
  const ends = { type: 'scatter', mode: 'markers', name: 'Upper bound', x: bounds, y, marker };
  return compose([bars, ...(bounds.some((bound) => bound !== null) ? [ends] : [])], layout, {
    title: 'Hosting capacity',
    note: comparisonNote(results),
    height,
    ...options,
  });
}
