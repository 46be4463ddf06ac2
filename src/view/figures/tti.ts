import { hasRoads } from '../../case/no-roads.js';
import { across, highest, top } from '../../lists.js';
import { ELEMENT_WORDING } from '../../result/describe.js';
import type { Result, Series } from '../../result/types.js';
import { commonLimit, delayShare, limitedTtis, linkLimits } from '../roads.js';
import { chart, type Chart, type ChartSeries } from './chart.js';
import { emptyFigure, indexOfId, titled, type Figure, type FigureOptions } from './figure.js';
import { overTheDay } from './grid.js';
import { panels } from './panels.js';

interface Index {
  readonly name: string;
  readonly tti: Series;
  readonly limit?: Series;
}

const MOST_CURVES = 5;
const MOST_PANELS = 6;

const nearness = ({ tti, limit }: Index): number =>
  highest(limit ? tti.map((value, t) => delayShare(value, limit[t])) : tti);

/** From free flow, so that a flat day is drawn flat and not as its round-off. */
function rangeOf(indices: readonly Index[]): [number, number] {
  const delay = highest([1.01, ...indices.flatMap(({ tti, limit = [] }) => [highest(tti), highest(limit)])]) - 1;
  return [+(1 - 0.04 * delay).toPrecision(6), +(1 + 1.08 * delay).toPrecision(6)];
}

/** One chart where all share a limit, and otherwise a panel for each index with its own. */
export function tti(result: Result, options: FigureOptions & { links?: readonly string[] } = {}): Figure {
  const c = result.case;
  const text = titled(result, 'Travel time index', options);
  if (!c.roads.traffic) return emptyFigure(hasRoads(c) ? 'Traffic is not counted.' : 'The case has no roads.', text);
  const limits = linkLimits(result);
  const links = result.operation.links.map(({ id, tti }, i): Index => ({ name: `Link ${id}`, tti, limit: limits[i] }));
  const limited = limitedTtis(result).map(({ kind, element, ...index }): Index => {
    return { name: `${kind === 'road' ? 'Link' : ELEMENT_WORDING[kind]} ${element}`, ...index };
  });
  const asked = options.links?.map((id) => links[indexOfId(c.links, id, 'road link')]);
  const all = asked || limited.length === 0 ? links : limited;
  const nearest = (count: number): Index[] => {
    const delayed = all.filter((index) => highest(index.tti) > 1);
    return asked ?? top(delayed.length > 0 ? delayed : all, count, nearness);
  };
  const limit = commonLimit(all.map((index) => index.limit));
  if (all.some((index) => index.limit) && (limit === undefined || all.some((index) => !index.limit))) {
    const charts = nearest(MOST_PANELS).map(({ name, tti, limit }): Chart => {
      const series: ChartSeries[] = [{ name: 'TTI', y: tti, kind: 'step', colour: 'blue' }];
      if (limit) series.push({ name: 'Its limit', y: limit, kind: 'step', colour: 'red', dashed: true });
      return { ...overTheDay(c, 'TTI'), title: name, series, yRange: rangeOf([{ name, tti, limit }]) };
    });
    const part =
      asked || charts.length === all.length ? '' : `: the ${charts.length} of ${all.length} nearest their limit`;
    if (charts.length > 0) return panels(charts, { ...text, title: options.title ?? text.title + part });
  }
  const shown = nearest(MOST_CURVES);
  const others = all.filter((index) => !shown.includes(index)).map((index) => index.tti);
  const series = shown.map(({ name, tti }): ChartSeries => ({ name, y: tti }));
  if (others.length > 0) {
    const y = across(others, c.profiles.times.length, highest);
    series.unshift({ name: 'Range of the others', y, base: y.map(() => 1), kind: 'area', colour: 'grey' });
  }
  const marks = limit === undefined ? [] : [{ y: limit, label: `Limit, ${+limit.toPrecision(6)}` }];
  return chart({
    ...text,
    ...overTheDay(c, 'TTI (travel time / free-flow time)'),
    series,
    marks,
    yRange: rangeOf(all),
  });
}
