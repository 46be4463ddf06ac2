import { total } from '../../lists.js';
import type { Result } from '../../result/types.js';
import { storedMwh } from '../tables/result-rows.js';
import { shorten } from '../text.js';
import type { Chart, ChartSeries } from './chart.js';
import { emptyFigure, titled, type Figure, type FigureOptions } from './figure.js';
import { choose, limitLine, overTheDay, partOf } from './grid.js';
import { panels } from './panels.js';

export function sopFlows(result: Result, options: FigureOptions & { sop?: string } = {}): Figure {
  const c = result.case;
  const { sops } = result.plan;
  const text = titled(result, 'Power through the soft open points', options);
  if (sops.length === 0) return emptyFigure('The case has no soft open points.', text);
  const shown = choose(sops, options.sop, 'SOP', (i) => total(sops[i].toMw.map(Math.abs)) / (c.sops[i].mva || 1));
  const charts = shown.map((i): Chart => {
    const { from, to, mva } = c.sops[i];
    const series: ChartSeries[] = [
      { name: 'P along the arrow (MW)', y: sops[i].toMw, kind: 'bar', colour: 'sky' },
      { name: 'Q into first bus (Mvar)', y: sops[i].fromMvar, kind: 'step', colour: 'red' },
      { name: 'Q into second bus (Mvar)', y: sops[i].toMvar, kind: 'step', colour: 'black' },
      ...[mva, -mva].map((y) => limitLine(c, 'Rating (MVA)', y)),
    ];
    return { ...overTheDay(c, 'Power (MW, Mvar)'), title: `Bus ${shorten(from, 10)} → ${shorten(to, 10)}`, series };
  });
  return panels(charts, { ...text, title: options.title ?? text.title + partOf(shown.length, sops.length) });
}

export function storage(result: Result, options: FigureOptions & { battery?: string } = {}): Figure {
  const c = result.case;
  const { storage: batteries = [] } = result.plan;
  const text = titled(result, 'Stationary batteries', options);
  if (batteries.length === 0) return emptyFigure('The case has no batteries.', text);
  const shown = choose(batteries, options.battery, 'battery', (i) => total(batteries[i].dischargeMw));
  const charts = shown.map((i): Chart => {
    const { id, chargeMw, dischargeMw } = batteries[i];
    const series: ChartSeries[] = [
      { name: 'Charging (MW)', y: chargeMw, kind: 'bar', colour: 'sky' },
      { name: 'Discharging (MW)', y: dischargeMw.map((mw) => -mw), kind: 'bar', colour: 'purple' },
      { name: "Held at period's end (MWh)", y: storedMwh(result, i), kind: 'step', colour: 'black' },
      limitLine(c, 'Size (MWh)', c.storage![i].mwh),
    ];
    return { ...overTheDay(c, 'MW, MWh'), title: `Battery ${id}`, series };
  });
  return panels(charts, { ...text, title: options.title ?? text.title + partOf(shown.length, batteries.length) });
}

export function generators(result: Result, options: FigureOptions & { generator?: string } = {}): Figure {
  const c = result.case;
  const outputs = result.plan.generators;
  const text = titled(result, 'Generators', options);
  if (outputs.length === 0) return emptyFigure('The case has no generators.', text);
  const shown = choose(outputs, options.generator, 'generator', (i) => total(outputs[i].pMw));
  const charts = shown.map((i): Chart => {
    const [{ id, pMw, qMvar }, { qMinMvar = 0, qMaxMvar = 0 }] = [outputs[i], c.generators[i]];
    const series: ChartSeries[] = [{ name: 'P (MW)', y: pMw, kind: 'bar', colour: 'sky' }];
    if (qMvar) {
      series.push(...[qMinMvar, qMaxMvar].map((y) => limitLine(c, 'Reactive range (Mvar)', y)));
      series.push({ name: 'Q (Mvar)', y: qMvar, kind: 'step', colour: 'red' });
    }
    return { ...overTheDay(c, 'Power (MW, Mvar)'), title: `Generator ${id}`, series };
  });
  return panels(charts, { ...text, title: options.title ?? text.title + partOf(shown.length, outputs.length) });
}
