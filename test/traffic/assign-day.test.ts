import fc from 'fast-check';
import { expect, it } from 'vitest';
import { InputError } from '../../src/errors.js';
import { assignDay } from '../../src/traffic/assign-day.js';
import { anyNode, anyRoads, anySpareKm, endsOf, leastMinutes, linear, roadsOf, sum } from './roads.js';

const near = (values: number[]) => values.map((value) => expect.closeTo(value, 6));
const trip = (...vehicles: number[]) => ({ origin: 'a', destination: 'b', vehicles });
const road = (fields = {}) => roadsOf([['a', 'b', fields]]);

it('carries vehicles round the cyclic day', () => {
  // u / Δt = ½: 1.25 m₀ = 0.25 m₁ and 1.25 m₁ = 120 + 0.25 m₀.
  const { pairs, links, warnings } = assignDay(road({ minutes: 15, b: 0 }), [trip(0, 120)], { periodMinutes: 30 });
  expect(pairs[0]).toMatchObject({
    demand: [0, 120],
    modified: near([20, 100]),
    residual: near([10, 50]),
    arrivals: near([40, 80]),
    minutes: [15, 15],
    km: [1, 1],
  });
  expect(links[0].flow).toEqual(near([40, 200]));
  expect(warnings).toEqual([]);
});

it('lets congestion hold vehicles back', () => {
  // Flows of 120 and 60 take 40 and 25 minutes, and leave 80 and 25 on the road.
  const { pairs, links } = assignDay(road(linear(10, 0.25)), [trip(147.5, 32.5), trip(0, 0)], { periodMinutes: 60 });
  expect(links[0]).toMatchObject({ flow: near([120, 60]), tti: near([4, 2.5]) });
  expect(pairs[0]).toMatchObject({ residual: near([80, 25]), arrivals: near([92.5, 87.5]) });
  expect(pairs[1].minutes).toEqual(near([40, 25]));
});

it('warns of a trip of more than one period and refuses one of more than two', () => {
  expect(assignDay(road(), [trip(1, 0)], { periodMinutes: 6 }).warnings[0]).toMatch(
    /10 minutes in period 1, more than one/,
  );
  expect(() => assignDay(road(), [trip(0, 1)], { periodMinutes: 4 })).toThrow(/period 2, more than two periods/);
});

it('refuses a day that is not one', () => {
  for (const trips of [[], [trip()], [trip(1, 2), trip(1)], [trip(1, -2)], [trip(NaN)]])
    expect(() => assignDay(road(), trips, { periodMinutes: 60 })).toThrow(InputError);
  expect(() => assignDay(road(), [trip(1)], { periodMinutes: 0 })).toThrow('periodMinutes');
});

it('meets the equations of the day on any odd network', () => {
  const periods = 4;
  const anyVehicles = fc.array(fc.constantFrom(0, 0, 1, 6, 12), { minLength: periods, maxLength: periods });
  const anyTrips = fc.array(fc.tuple(anyNode, anyNode, anySpareKm, anyVehicles), { minLength: 3, maxLength: 10 });
  const property = fc.property(anyRoads, anyTrips, (roads, rows) => {
    const trips = rows.map(([from, to, spare, vehicles]) => ({ ...endsOf(roads, from, to, spare), vehicles }));
    let day;
    try {
      day = assignDay(roads, trips, { periodMinutes: 20 });
    } catch (error) {
      fc.pre(!String(error).includes('more than two periods'));
      throw error;
    }
    for (let t = 0; t < periods; t++) {
      const flow = day.links.map((link) => link.flow[t]);
      const before = (t + periods - 1) % periods;
      for (const pair of day.pairs) {
        const { demand, modified, residual, arrivals, minutes } = pair;
        expect(minutes[t]).toBeCloseTo(leastMinutes(roads, pair, flow), 9);
        expect(residual[t]).toBeCloseTo(modified[t] * Math.min(minutes[t] / 20, 2), 9);
        expect(modified[t]).toBeCloseTo(demand[t] + (residual[before] - residual[t]) / 2, 9);
        expect(arrivals[t]).toBeCloseTo(demand[t] - residual[t] + residual[before], 9);
      }
      // At equilibrium the time spent on the links is what the modified demand needs on its fastest paths.
      const spent = sum(
        roads.links.map(
          ({ minutes, b, capacityPerHour, power }, a) =>
            flow[a] * minutes * (1 + b * (flow[a] / capacityPerHour) ** power),
        ),
      );
      expect(spent).toBeCloseTo(sum(day.pairs.map((pair) => 3 * pair.modified[t] * pair.minutes[t])), 5);
    }
  });
  fc.assert(property, { seed: 4, numRuns: 200 });
});
