import fc from 'fast-check';
import { expect, it } from 'vitest';
import { loadCase, solve } from '../../src/index.js';
import { lossToPrices } from '../../src/solve/bound/price-conflicts.js';
import { priceOf } from '../../src/model/prices.js';
import { Run } from '../../src/solve/run.js';
import { buildSystem } from '../../src/model/system.js';
import { satisfaction } from '../../src/fleet/choice.js';
import { randomCase, seeded } from '../support/random-case.js';

it('chooses prices that buy the first possible wish, and buys exactly what the satisfaction formula allows', () => {
  let switches = 0;
  const check = (seed: number) => {
    const system = buildSystem(randomCase(seed));
    const { stations, pricing } = system.case;
    if (!pricing) return;
    const rules = system.priceRules;
    const { between } = seeded(seed);
    const wishes = [...rules.possible.entries()]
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

it('keeps the tutorial on one pair of prices for most of the day', async () => {
  const { plan } = await solve(await loadCase('tutorial'));
  const [{ charge }] = plan.prices;
  expect(charge.filter((price, period) => period > 0 && price !== charge[period - 1]).length).toBeLessThanOrEqual(4);
  expect(plan.transfers.length).toBeGreaterThan(0);
});

it('bounds what conflicting prices cost by no more than any one set of prices loses', () => {
  let conflicts = 0;
  for (let seed = 0; seed < 60; seed++) {
    const system = buildSystem(randomCase(seed));
    const [rules, { between }, stations] = [system.priceRules, seeded(seed), system.case.stations.length];
    const possible = rules.possible;
    const costs = Array.from(possible, (isPossible) => (isPossible ? between(0, 1) : Infinity));
    const paid = (open: Uint8Array) =>
      system.trips.reduce(
        (sum, _, trip) =>
          sum + Math.min(...costs.map((cost, k) => (Math.floor(k / stations) === trip && open[k] ? cost : Infinity))),
        0,
      );
    const loss = lossToPrices(
      system,
      costs,
      system.trips.map(() => 1),
      new Run(),
    );
    for (let trial = 0; trial < 40; trial++) {
      const levels = (room: number) => Float64Array.from({ length: stations }, () => room * between(0, 1));
      const bought = rules.bought({ charge: levels(rules.room.charge), discharge: levels(rules.room.discharge) });
      expect(paid(possible) + loss, `seed ${seed}`).toBeLessThanOrEqual(paid(bought) + 1e-9);
    }
    conflicts += Number(loss > 0);
  }
  expect(conflicts).toBeGreaterThan(3);
});
