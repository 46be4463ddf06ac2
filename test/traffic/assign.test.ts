import fc from 'fast-check';
import { expect, it } from 'vitest';
import { InputError, SolverError } from '../../src/errors.js';
import { assign, type Assignment } from '../../src/traffic/assign.js';
import {
  anyNode,
  anyRoads,
  anySpareKm,
  endsOf,
  gridRoads,
  kmOf,
  leastMinutes,
  linear,
  minutesOf,
  roadsOf,
  sum,
} from './roads.js';

const trip = (vehiclesPerHour: number, more = {}) => ({ origin: 'a', destination: 'b', vehiclesPerHour, ...more });
const flows = (result: Assignment) => result.links.map((link) => link.flow);
const near = (values: number[], digits = 6) => values.map((value) => expect.closeTo(value, digits));
const twoRoutes = roadsOf([
  ['a', 'b', { ...linear(10, 0.1), km: 9, toll: 4 }],
  ['a', 'b', { ...linear(20, 0.1), km: 5 }],
]);

it('evens out two parallel roads', () => {
  const result = assign(twoRoutes, [trip(300)]);
  expect(flows(result)).toEqual(near([200, 100]));
  expect(result.links.map((link) => link.tti)).toEqual(near([3, 1.5]));
  expect(result.objective).toBeCloseTo(4000 + 2500, 6);
  expect([result.pairs[0].minutes, result.pairs[0].km]).toEqual(near([30, 23 / 3]));
  expect(result.pairs[0].routes.map((route) => route.links)).toEqual([['a-b'], ['a-b#2']]);
  expect(JSON.parse(JSON.stringify(result))).toEqual(result);
});

it("shows Braess's paradox", () => {
  const [steep, flat] = [linear(1e-9, 10), linear(50, 1)];
  const before = roadsOf([
    ['a', 'c', steep],
    ['c', 'b', flat],
    ['a', 'd', flat],
    ['d', 'b', steep],
  ]);
  const after = { ...before, links: [...before.links, ...roadsOf([['c', 'd', linear(10, 1)]]).links] };
  const start = assign(before, [trip(6)]);
  expect(start.pairs[0].minutes).toBeCloseTo(83, 6);
  const result = assign(after, [trip(6)], { start });
  expect(flows(result)).toEqual(near([4, 2, 2, 4, 2]));
  expect(result.pairs[0].minutes).toBeCloseTo(92, 6);
  expect(flows(assign(before, [trip(6)], { start: result }))).toEqual(near([3, 3, 3, 3]));
});

it('adds tolls and distances to the cost, but not to the minutes', () => {
  // The first road costs 2 more in toll and 2 more in distance, which moves 4 / 0.2 vehicles.
  const result = assign(twoRoutes, [trip(300)], { tollWeight: 0.5, distanceWeight: 0.5 });
  expect(flows(result)).toEqual(near([180, 120]));
  expect(result.pairs[0].routes.map((route) => route.minutes)).toEqual(near([28, 32]));
  expect(result.objective).toBeCloseTo(180 * 16.5 + 1620 + 120 * 22.5 + 720, 6);
});

it('keeps an EV on the slow road that is within its range', () => {
  const result = assign(twoRoutes, [trip(50), trip(50, { maxKm: 5 }), trip(0, { maxKm: 8 }), trip(0)]);
  expect(flows(result)).toEqual(near([50, 50]));
  expect(result.pairs.map((pair) => pair.minutes)).toEqual(near([15, 25, 25, 15]));
});

it('takes no trips, and trips that go nowhere', () => {
  expect(assign(twoRoutes, [])).toMatchObject({ gap: 0, objective: 0 });
  expect(assign(twoRoutes, [trip(5, { destination: 'a' })]).pairs[0]).toMatchObject({ minutes: 0, km: 0 });
});

it('starts from an earlier result, reports progress and stops on a signal', () => {
  const roads = gridRoads(5);
  const trips = [0, 4, 7, 20].map((node) => ({ origin: `${node}`, destination: `${24 - node}`, vehiclesPerHour: 400 }));
  const gaps: number[] = [];
  const start = assign(roads, trips, { onProgress: ({ gap }) => gaps.push(gap) });
  expect(gaps).toHaveLength(start.iterations);
  expect(start.iterations).toBeGreaterThan(3);
  expect(assign(roads, trips.toReversed(), { start }).iterations).toBe(1);
  const stop = new AbortController();
  expect(() => assign(roads, trips, { signal: stop.signal, onProgress: () => stop.abort() })).toThrow('aborted');
});

it.each([
  [trip(1, { destination: 'x' }), 'no road touches node "x"'],
  [trip(1, { destination: 7 }), 'no road touches node "7"'],
  [trip(1, { origin: 'b', destination: 'a' }), 'no road leads from "b" to "a"'],
  [trip(1, { maxKm: 4 }), 'is 5 km, beyond the range of 4 km'],
  [trip(1, { maxKm: NaN }), 'maxKm'],
  [trip(-1), 'vehiclesPerHour of the trip from "a" to "b"'],
])('refuses %o', (bad, message) => {
  expect(() => assign(twoRoutes, [bad])).toThrow(InputError);
  expect(() => assign(twoRoutes, [bad])).toThrow(message);
});

it('refuses a gap beyond the arithmetic, and never returns an overflow', () => {
  expect(() => assign(twoRoutes, [trip(1)], { gap: 0 })).toThrow(InputError);
  expect(() => assign(roadsOf([['a', 'b']]), [trip(1e100)])).toThrow(SolverError);
});

it('leaves nobody a faster path on any odd network', () => {
  const anyTrips = fc.array(fc.tuple(anyNode, anyNode, anySpareKm, fc.constantFrom(0, 1e-9, 3, 50, 200)), {
    minLength: 3,
    maxLength: 12,
  });
  const property = fc.property(anyRoads, anyTrips, (roads, rows) => {
    const trips = rows.map(([from, to, spare, vehiclesPerHour]) => ({
      ...endsOf(roads, from, to, spare),
      vehiclesPerHour,
    }));
    const result = assign(roads, trips);
    const flow = flows(result);
    const loaded = flow.map(() => 0);
    let [total, least] = [0, 0];
    for (const pair of result.pairs) {
      expect(sum(pair.routes.map((route) => route.share))).toBeCloseTo(1, 11);
      least += pair.vehiclesPerHour * leastMinutes(roads, pair, flow);
      for (const route of pair.routes) {
        const path = route.links.map((id) => roads.links.findIndex((link) => link.id === id));
        expect([pair.origin, ...path.map((link) => roads.links[link].to)]).toEqual([
          ...path.map((link) => roads.links[link].from),
          pair.destination,
        ]);
        expect(kmOf(roads, path)).toBeLessThanOrEqual(pair.maxKm ?? Infinity);
        for (const link of path) loaded[link] += pair.vehiclesPerHour * route.share;
        total += pair.vehiclesPerHour * route.share * minutesOf(roads, path, flow);
      }
    }
    expect(loaded).toEqual(near(flow, 9));
    expect(Math.abs(total - least)).toBeLessThanOrEqual(1.001e-10 * least);
  });
  fc.assert(property, { seed: 3, numRuns: 300 });
});
