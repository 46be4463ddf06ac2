import fc from 'fast-check';
import { expect, it } from 'vitest';
import { buildSystem } from '../../src/model/system.js';
import { layOut } from '../../src/solve/master/layout.js';
import { Accumulator, dot } from '../../src/solve/master/sparse.js';
import { StationChoices } from '../../src/solve/columns/station-choices.js';
import { randomCase, seeded } from '../support/random-case.js';

/** The choices of a random case at random dual prices, with a random half of the switches bought. */
function pricedChoices(seed: number) {
  const system = buildSystem(randomCase(seed));
  const [layout, { between }] = [layOut(system), seeded(seed)];
  const choices = new StationChoices(system, layout);
  const prices = new Float64Array(layout.count).map(() => between(0, 1));
  // No row reads the chargers of a station that has no number of them.
  system.case.stations.forEach(({ chargers }, k) => {
    const first = layout.chargersInUse + k * system.periods;
    if (chargers === undefined) prices.fill(0, first, first + system.periods);
  });
  const bought = system.times.map(() => system.priceRules.possible.map((may) => may && Number(between(0, 1) < 0.5)));
  choices.journeys.isCounted.fill(1);
  choices.journeys.setTail(1e-12);
  choices.setTraffic(system.emptyFlows);
  choices.allow(bought, system.priceRules.possible);
  choices.setPrices(prices);
  return { system, layout, choices, prices };
}

const forSeeds = (check: (seed: number) => void) =>
  fc.assert(fc.property(fc.integer({ min: 1, max: 1e6 }), check), { seed: 1, numRuns: 15 });

it('prices a journey backwards at what its entries cost when they are followed forwards', () =>
  forSeeds((seed) => {
    const { system, layout, choices, prices } = pricedChoices(seed);
    const sums = new Accumulator(layout.count);
    system.trips.forEach(({ station, pair, cohort }, trip) => {
      const [journey, period] = [{ pair: pair[station], cohort: cohort[station] }, (seed + trip) % system.periods];
      choices.journeys.add(sums, choices.schedules, journey, period, 1);
      choices.journeys.addDraws(sums);
      expect(choices.cost(trip * choices.stations + station, period)).toBeCloseTo(dot(sums.take(), prices), 6);
    });
  }));

it('finds by its ranking the station that a look at every one finds', () => {
  let switches = 0;
  forSeeds((seed) => {
    const { system, choices } = pricedChoices(seed);
    for (const period of system.times.keys()) {
      system.trips.forEach(({ station: preferred, pair }, trip) => {
        const first = trip * choices.stations;
        const paid = (choice: number) =>
          choices.cost(choice, period) + (choice === first + preferred ? 0 : choices.penalty(choice, period));
        const found = choices.cheapest(trip, period);
        const allowed = pair.map((_, to) => first + to).filter((choice) => choices.isAllowed(choice, period));
        expect(allowed).toContain(found);
        expect(paid(found)).toBeCloseTo(Math.min(...allowed.map(paid)), 8);
        switches += Number(found !== first + preferred);
      });
    }
  });
  expect(switches).toBeGreaterThan(100);
});
