import fc from 'fast-check';
import { expect, it } from 'vitest';
import { priceOf, PriceRules } from '../../src/model/prices.js';
import { buildSystem } from '../../src/model/system.js';
import { satisfaction } from '../../src/fleet/choice.js';
import { randomCase, seeded } from '../support/random-case.js';

it('chooses prices that buy the first possible wish, and buys exactly what the satisfaction formula allows', () => {
  let switches = 0;
  const check = (seed: number) => {
    const system = buildSystem(randomCase(seed));
    const { stations, pricing } = system.case;
    if (!pricing) return;
    const rules = new PriceRules(system);
    const { between } = seeded(seed);
    const wishes = [...rules.possible().entries()]
      .filter(([, isPossible]) => isPossible)
      .map(([option]) => ({ option, rank: between(0, 1) }))
      .sort((a, b) => a.rank - b.rank)
      .map(({ option }) => option);
    const levels = rules.choose(wishes);
    const bought = rules.bought(levels);
    expect(bought[wishes[0]]).toBe(1);
    system.trips.forEach(({ station: from, mode, km, pair }, trip) => {
      const offer = (s: number) => ({
        ...stations[s],
        km: km[s],
        chargePrice: priceOf(pricing, 'charge', levels.charge[s]),
        dischargePrice: priceOf(pricing, 'discharge', levels.discharge[s]),
      });
      stations.forEach((_, to) => {
        if (to === from || pair[to] < 0) return;
        const isAllowed = satisfaction(pricing, mode, offer(from), offer(to)) >= pricing.satisfactionMin - 1e-9;
        expect(bought[trip * stations.length + to] === 1).toBe(isAllowed);
        switches += Number(isAllowed);
      });
    });
  };
  fc.assert(fc.property(fc.nat(), check), { seed: 1, numRuns: 100 });
  expect(switches).toBeGreaterThan(50);
});
