import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { figures, reportHtml, sweep, tables, writeCase, type Binding, type SolvedPoint } from '../../src/index.js';
import { carryBoundsOver, carryPlansOver } from '../../src/studies/sweep/neighbours.js';
import { evhost, linkedVillage, scratch } from './support.js';

// 100 vehicles an hour are on a road of 150 already, and the grid hosts 3,200 EVs with no SOP.
const study = linkedVillage({ background: [{ origin: 'home', destination: 'shop', vehiclesPerHour: 100 }] });
const ttiWith = (vehicles: number) => 1 + 0.15 * ((100 + vehicles / 24) / 150) ** 4;

it('finds both thresholds between the points, and the change against no traffic', async () => {
  const found = await sweep(study, { vary: { tti: [1.01, 1.15, 2.5] }, sopMva: 0, upperBound: true, workers: 1 });
  const [{ feasibleFrom, freeFrom, bindsAt, ...capacities }] = found.thresholds!;
  expect(capacities).toEqual({ settings: {}, capacityWithoutLimit: 3200, capacityWithoutTraffic: 3200 });
  expect(feasibleFrom).toBeCloseTo(ttiWith(0), 8);
  expect(bindsAt).toBeLessThan(ttiWith(0.995 * 3200));
  expect(freeFrom).toBeGreaterThanOrEqual(ttiWith(0.995 * 3200) - 1e-4);
  expect(freeFrom! - bindsAt).toBeLessThanOrEqual(0.02 * (freeFrom! - 1));
  expect(tables.sweep(found).array('change_against_no_traffic_pct')).toEqual([null, 100 * (1200 / 3200 - 1), 0]);
  expect(reportHtml(found)).toMatch(
    /Below a TTI limit of 1\.029 nothing is feasible[^]*From a TTI limit of 1\.8\d+ up/,
  );
  const figure = JSON.stringify(figures.sensitivity(found));
  for (const text of ['Room for a better plan', 'Without traffic, 3,200', '−62.5%']) expect(figure).toContain(text);
});

it('shares the curves among shards, and reuses them for another range', async () => {
  const options = { vary: { tti: [1.15], 'sop-mva': [0, 0.5] }, out: scratch(), workers: 1 };
  const shards = [];
  for (const index of [1, 2]) shards.push(await sweep(study, { ...options, shard: { index, count: 2 } }));
  expect(shards.map(({ thresholds }) => thresholds!.map(({ settings }) => settings['sop-mva']))).toEqual([[0], [0.5]]);
  const stages = new Set<string>();
  const vary = { ...options.vary, tti: [1.15, 1.2] };
  const whole = await sweep(study, { ...options, vary, onProgress: ({ stage }) => stages.add(stage) });
  expect(whole.thresholds).toEqual(shards.flatMap(({ thresholds }) => thresholds));
  expect([...stages]).toEqual(['sweep']);
  expect(readdirSync(join(options.out, 'thresholds'))).toHaveLength(2);
});

const axes = [{ name: 'tti', values: [1.1, 1.2, 1.3] }];
const limit = (kind: string, element: string, limit: string) => ({ kind, element, limit }) as Binding;
const point = (tti: number, own: Partial<SolvedPoint>) =>
  ({ settings: { tti }, verified: true, upperBound: null, binding: [], ...own }) as SolvedPoint;

it("a looser point's bound holds at a tighter one, and may certify it", () => {
  const points = [
    point(1.1, { capacity: 900, upperBound: 1500, certified: false }),
    point(1.2, { capacity: 1000, upperBound: 1200, certified: false }),
    point(1.3, { capacity: 1005, upperBound: 1010, certified: true }),
  ];
  expect(carryBoundsOver(axes, points, 0.02).map(({ upperBound, certified }) => [upperBound, certified])).toEqual([
    [1010, false],
    [1010, true],
    [1010, true],
  ]);
  expect(carryBoundsOver(axes, points.with(2, point(1.3, { upperBound: 2000 })), 0.02)[1].upperBound).toBe(1200);
});

it("a point with a neighbour's plan lists what binds there, and its own moved limits apart", () => {
  const points = carryPlansOver(axes, [
    point(1.1, { capacity: 900, binding: [limit('substation', '22', 'p_max_mw'), limit('road', '1-2', 'ttiMax')] }),
    point(1.2, { capacity: 890, binding: [limit('line', '5-6', 'max_amps'), limit('road', '3-4', 'ttiMax')] }),
  ]);
  expect(tables.sweep({ caseName: '', description: '', settings: {}, axes, points }).objects()).toMatchObject([
    { moved_limits: 'road 1-2', other_limits: 'substation 22' },
    { capacity_evs: 900, moved_limits: 'road 3-4', other_limits: 'substation 22; line 5-6' },
  ]);
});

it.each([[['--certify']], [['--certify', '0.1']]])('a sweep with %j bounds its points', async (flags) => {
  const folder = scratch();
  await writeCase(study, folder);
  const [point] = JSON.parse(evhost('sweep', folder, '--vary', 'sop-mva=0', '--json', ...flags).stdout).points;
  expect(point.capacity).toBe(1200);
  expect(point.upperBound).toBeGreaterThanOrEqual(1200);
  expect(point.upperBound).toBeLessThanOrEqual(1.1 * 1200);
});
