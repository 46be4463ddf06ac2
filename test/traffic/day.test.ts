import { describe, expect, it } from 'vitest';
import { InputError } from '../../src/errors.js';
import { assign } from '../../src/traffic/assign.js';
import { freeFlowDay, TrafficDay } from '../../src/traffic/day.js';
import { buildRoadNetwork } from '../../src/traffic/network.js';
import { gridRoads, linear, random, roadsOf } from './roads.js';

const roads = gridRoads(5);
const network = buildRoadNetwork(roads);
const next = random(7);
const ends = Array.from({ length: 30 }, () => ({
  origin: Math.floor(25 * next()),
  destination: Math.floor(25 * next()),
}));
// Each pair twice: a small stream of EVs beside a large one, then two pairs without traffic.
const pairs = [...ends, ...ends, { origin: 0, destination: 18 }, { origin: 3, destination: 3 }];
const EVS = ends.length;
const demandOf = (scale: number, profile = [0.3, 1, 0.6]) =>
  profile.map((level) =>
    Float64Array.from(pairs, (_, pair) => scale * level * (pair < EVS ? 2 : pair < 2 * EVS ? 70 : 0)),
  );
const newDay = (periods = 3) => new TrafficDay(network, pairs, periods, 60);
const largestDifference = (a: Float64Array[], b: Float64Array[], count = Infinity) =>
  Math.max(...a.flatMap((row, t) => [...row].slice(0, count).map((value, i) => Math.abs(value - b[t][i]))));
const evRoutes = (day: TrafficDay) =>
  [0, 1, 2].flatMap((period) =>
    ends.flatMap((_, pair) => day.routes(period, pair).map((route) => ({ period, pair, ...route }))),
  );

const twoRoutes = buildRoadNetwork(
  roadsOf([
    ['a', 'b', { ...linear(10, 0.1), km: 9 }],
    ['a', 'b', { ...linear(20, 0.3), km: 5 }],
  ]),
);
const ab = { origin: 0, destination: 1 };

describe('a day', () => {
  it('gives the same flows warm as cold, and the same numbers every time', () => {
    const day = newDay();
    const first = day.solve(demandOf(1.5), { gap: 1e-6 });
    const warm = day.solve(demandOf(1), { gap: 1e-11 });
    expect(warm.converged).toBe(true);
    expect(
      largestDifference(warm.linkFlowPerHour, newDay().solve(demandOf(1), { gap: 1e-11 }).linkFlowPerHour),
    ).toBeLessThan(1e-4);
    expect(first).toEqual(newDay().solve(demandOf(1.5), { gap: 1e-6 }));
  });

  it('forgets traffic that has gone', () => {
    const day = newDay();
    day.solve(demandOf(1), { gap: 1e-8 });
    expect(day.solve(demandOf(0), { gap: 1e-8 })).toEqual(newDay().solve(demandOf(0), { gap: 1e-8 }));
  });

  it('hardly changes the km of small pairs between nearby demands', () => {
    const day = newDay();
    const before = day.solve(demandOf(1), { gap: 1e-9 });
    expect(largestDifference(before.km, day.solve(demandOf(1.001), { gap: 1e-9 }).km, EVS)).toBeLessThan(0.02);
  });

  it('gives an empty pair its fastest allowed path', () => {
    const day = new TrafficDay(twoRoutes, [{ ...ab, maxKm: 6 }, ab, { ...ab, maxKm: 6 }], 1, 60);
    const flows = day.solve([Float64Array.of(10, 0, 0)], { gap: 1e-10 });
    expect([...flows.minutes[0]]).toEqual([23, 10, 23].map((value) => expect.closeTo(value, 9)));
    expect([...flows.km[0]]).toEqual([5, 9, 5]);
    expect(day.routes(0, 1)).toEqual([{ links: [0], share: 1 }]);
    expect(flows.longestTrip).toEqual({ pair: 0, period: 0, minutes: expect.closeTo(23, 9) });
  });

  it.each([30, 1e6])('survives %d times the demand, and recovers', (scale) => {
    const day = newDay();
    const flows = day.solve(demandOf(scale), { gap: 1e-8 });
    expect(flows.longestTrip.minutes).toBeGreaterThan(120);
    expect(flows.converged).toBe(flows.gap <= 1e-8);
    expect(flows.arrivals.every((row) => row.every((value) => value >= 0 && value < Infinity))).toBe(true);
    expect(day.solve(demandOf(1), { gap: 1e-10 }).converged).toBe(true);
  });

  it('without traffic takes the shortest way in no time', () => {
    const flows = freeFlowDay(twoRoutes, [ab], [Float64Array.of(10)], 15);
    const values = [flows.linkFlowPerHour, flows.km, flows.minutes, flows.residual, flows.arrivals];
    expect(values.map(([row]) => [...row])).toEqual([[0, 40], [5], [0], [0], [10]]);
  });
});

describe('given routes', () => {
  it('bring back the km of the day that they came from', () => {
    const day = newDay();
    day.solve(demandOf(1.4), { gap: 1e-6 });
    const planned = day.solve(demandOf(1), { gap: 1e-10 });
    const replayed = newDay().solve(demandOf(1), { gap: 1e-8, routes: evRoutes(day) });
    expect(replayed.gap).toBeLessThanOrEqual(1e-8);
    expect(largestDifference(planned.km, replayed.km, EVS)).toBeLessThan(1e-12);
    expect(largestDifference(planned.km, newDay().solve(demandOf(1), { gap: 1e-8 }).km, EVS)).toBeGreaterThan(1e-3);
  });

  it('are kept if the others can make room, and dropped if they are no equilibrium', () => {
    const solve = (evs: number) =>
      new TrafficDay(twoRoutes, [ab, ab], 1, 60).solve([Float64Array.of(evs, 300 - evs)], {
        gap: 1e-8,
        routes: [{ period: 0, pair: 0, links: [1], share: 1 }],
      });
    expect(solve(40).km[0][0]).toBe(5);
    expect(solve(60).km[0][0]).toBeGreaterThan(5.5);
    for (const evs of [40, 60]) expect(solve(evs).linkFlowPerHour[0][1]).toBeCloseTo(50, 4);
  });

  it.each([
    [{ links: [1] }, 'breaks off at node "a"'],
    [{ links: [99] }, 'breaks off'],
    [{ links: [0] }, 'ends at node "z"'],
    [{ links: [0, 1] }, 'crosses zone "z"'],
    [{ links: [2] }, 'beyond the range'],
    [{ links: [3, 4, 3] }, 'twice'],
    [{ share: -1 }, 'share'],
    [{ period: 1 }, 'do not exist'],
  ])('are refused: %o', (change, message) => {
    const zoned = buildRoadNetwork(
      roadsOf(
        [
          ['a', 'z'],
          ['z', 'b'],
          ['a', 'b', { km: 9 }],
          ['a', 'b'],
          ['b', 'a'],
        ],
        ['z'],
      ),
    );
    const day = new TrafficDay(zoned, [{ origin: 0, destination: 2, maxKm: 5 }], 1, 60);
    const solve = () =>
      day.solve([Float64Array.of(1)], { gap: 1e-8, routes: [{ period: 0, pair: 0, links: [3], share: 1, ...change }] });
    expect(solve).toThrow(InputError);
    expect(solve).toThrow(message);
  });
});

describe('flow sensitivity', () => {
  const only = (link: number) => new Float64Array(200).fill(1, link, link + 1);

  it('splits new traffic in inverse proportion to the slopes', () => {
    const day = new TrafficDay(twoRoutes, [ab, ab], 1, 60);
    day.solve([Float64Array.of(300, 0)], { gap: 1e-10 });
    expect([...day.periods[0].flowSensitivity(only(0))]).toEqual([expect.closeTo(0.75, 9), expect.closeTo(0.75, 9)]);
  });

  it('sends it all to a road of constant time', () => {
    const bypass = buildRoadNetwork(
      roadsOf([
        ['a', 'b', linear(10, 0.1)],
        ['a', 'b', { minutes: 20, b: 0 }],
      ]),
    );
    const day = new TrafficDay(bypass, [ab], 1, 60);
    day.solve([Float64Array.of(300)], { gap: 1e-10 });
    expect([0, 1].map((link) => day.periods[0].flowSensitivity(only(link))[0])).toEqual([
      expect.closeTo(0, 8),
      expect.closeTo(1, 8),
    ]);
  });

  it('agrees with finite differences', () => {
    const [rates] = demandOf(1, [1]);
    const day = newDay(1);
    day.solve([rates], { gap: 1e-12 });
    const rows = roads.links.map((_, link) => day.periods[0].flowSensitivity(only(link)));
    expect(rows.flatMap((row) => [...row]).filter((value) => value < -0.05).length).toBeGreaterThan(20);
    const step = 1e-3;
    const flowsWith = (more: number) => {
      const trips = pairs.map(({ origin, destination }, pair) => ({
        origin: `${origin}`,
        destination: `${destination}`,
        vehiclesPerHour: rates[pair] + (pair === more ? step : 0),
      }));
      return assign(roads, trips, { gap: 1e-14 }).links.map((link) => link.flow);
    };
    const base = flowsWith(-1);
    for (const pair of [0, 5, 11, 17, 23, 29, 40, 60, 61])
      flowsWith(pair).forEach((flow, link) => expect(rows[link][pair]).toBeCloseTo((flow - base[link]) / step, 3));
  });
});
