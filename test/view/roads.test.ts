import { describe, expect, it } from 'vitest';
import { figures, reportHtml, tables, type Binding, type Figure, type Result } from '../../src/index.js';
import { caseOverview, sweepOverview } from '../../src/view/overview.js';
import { result, roadLimit, study, sweepOf } from './sample.js';

const trace = (figure: Figure, name: string) => figure.data.find((t) => t.name === name)!;
const drawn = (figure: Figure, network: string) =>
  figure.data.filter(({ name, x }) => name?.startsWith(network) && x.length > 0).map(({ name }) => name);
const words = (figure: Figure) => figure.layout.annotations.map((a: { text: string }) => a.text).join(' ');
const withOperation = (changes: Partial<Result['operation']>): Result => ({
  ...result,
  operation: { ...result.operation, ...changes },
});

describe('limits that differ by road and period', () => {
  const [ab] = result.operation.links;
  const varied = withOperation({ ttis: [{ kind: 'road', element: 'a-b', tti: ab.tti, limit: [1.2, 3, 1.15] }] });

  it('are in the tables', () => {
    expect(tables.links(varied).array('tti_limit')).toEqual([1.2, 3, 1.15, ...Array(6).fill(null)]);
    expect(tables.ttis(varied).object(1)).toEqual({
      kind: 'road',
      element: 'a-b',
      period: 1,
      time: '08:00',
      tti: 1.39,
      tti_limit: 3,
    });
  });

  it('colour each road by the delay that it is allowed in that period', () => {
    // 0.39 of 2, and then 0.15 of 0.15. Road b-c has no limit.
    expect(drawn(figures.map(varied, { period: 1 }), 'Roads')).toEqual(['Roads, unrated', 'Roads, class 3']);
    expect(drawn(figures.map(varied, { period: 2 }), 'Roads')).toEqual(['Roads, unrated', 'Roads, class 5']);
    const day = figures.map(varied);
    expect(trace(day, 'Road readings').customdata[0]).toContain('TTI 1.15 of 1.15');
    expect(words(day)).toContain('Road with no limit');
  });

  it('are drawn with their index, and stated in the report', () => {
    expect(trace(figures.tti(varied), 'Its limit').y.slice(1, -1)).toEqual([1.2, 3, 1.15]);
    expect(drawn(figures.tti(varied, { links: ['b-c'] }), '')).toEqual(['TTI']);
    expect(reportHtml(varied)).toMatch(/TTI limits in force<.*>1\.15 to 3</);
  });

  it('are in the overview of a case', () => {
    const links = study.links.map((link, k) => ({ ...link, ttiMax: [2, 'none' as const][k] }));
    expect(caseOverview({ ...study, links, roads: { ...study.roads, ttiAllowance: 0.05 } }).list[1]).toContain(
      'TTI limit 1.4, a limit of its own on 1 link, none on 1 link, or 5% above the index with no EVs',
    );
  });
});

describe('a limit on a trip', () => {
  const limit: Binding = { ...roadLimit, kind: 'trip', element: 'a to c' };
  const ttis = [{ kind: 'trip', element: 'a to c', tti: [1, 1.4, 1.1], limit: [1.4, 1.4, 1.4] }] as const;
  const limited = { ...withOperation({ ttis }), binding: [limit] };

  it('is drawn against its limit, and rings both ends on a map of roads by their index', () => {
    expect(trace(figures.tti(limited), 'Trip a to c').y).toEqual([1, 1.4, 1.1]);
    const map = figures.map(limited);
    expect(trace(map, 'Binding limits').x).toHaveLength(2);
    expect(drawn(map, 'Roads')).toEqual(['Roads, class 2', 'Roads, class 5']);
  });

  it('is named in a sweep', () => {
    const sweep = sweepOf([1.1]);
    sweep.points[0].binding = [limit];
    expect(trace(figures.sensitivity(sweep), 'Trip').x).toEqual([1.1]);
    expect(sweepOverview(sweep).list).toEqual(['TTI limit 1.1: limited by trip']);
  });
});

it('a line is loaded by the current at its busier end', () => {
  const tapped = withOperation({
    lines: result.operation.lines.map((line) => ({ ...line, endAmps: [198, 200, 130] })),
  });
  expect(tables.lines(tapped).array('loading_pct').slice(0, 3)).toEqual([99, 100, 65]);
  expect(drawn(figures.map(tapped, { period: 0 }), 'Lines, class')).toEqual(['Lines, class 5']);
});

describe('a grid with no roads', () => {
  const { plan, operation } = result;
  const alone: Result = {
    ...result,
    settings: {},
    method: 'fast',
    history: undefined,
    case: {
      ...study,
      nodes: [],
      links: [],
      roads: { ...study.roads, traffic: false },
      stations: study.stations.map((station) => ({ ...station, node: '' })),
      evTrips: study.evTrips.map((trip) => ({ ...trip, origin: '' })),
    },
    plan: { ...plan, routes: [{ period: 0, origin: '', destination: '', links: [], share: 1 }] },
    operation: { ...operation, links: [], ttis: [], pairs: [{ ...operation.pairs[0], origin: '', destination: '' }] },
  };

  it('has a map of the grid alone, with its stations and their limits at their buses', () => {
    const map = figures.map(alone);
    const stations = trace(map, 'Stations by bus');
    expect(map.layout.title.text).toMatch(/Grid with 600 EVs/);
    expect(trace(map, 'Binding limits').x).toContain(stations.x[0]);
    for (const figure of [map, figures.map(alone.case)]) expect(words(figure)).not.toMatch(/road|supply/i);
    expect(stations.text[0]).toMatch(/\(bus 01\)$/);
  });

  it('has no talk of traffic in its report, and no rows of it in its tables', () => {
    const [page, data] = reportHtml(alone).split('<script>')[0].split('<script type');
    expect(page).not.toMatch(/road|\bTTI|traffic|equilibrium|fuel|km|NaN|undefined/i);
    expect(data).not.toMatch(/TTI|NaN|undefined/);
    expect([tables.pairs, tables.routes, tables.links, tables.ttis].map((table) => table(alone).numRows())).toEqual([
      0, 0, 0, 0,
    ]);
    expect(words(figures.tti(alone))).toContain('no roads');
  });
});
