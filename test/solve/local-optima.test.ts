import { expect, it } from 'vitest';
import { detourPath } from '../../bench/detours.js';
import { detourTown } from '../../bench/towns.js';
import { loadCase, solve } from '../../src/index.js';
import { fixture } from '../support/fixtures.js';

const QUICK = { leastCost: false, upperBound: false };

// Each figure is that of a verified plan for the same case with its rows in another order, or for a stricter case.
it.each([
  ['link-row-order', {}, 8114],
  ['trip-row-order', {}, 2171],
  ['flexibility-lowers', { 'fleet.demandFlexibility': 'free' }, 3705],
])('%s reaches the best plan known', async (name, set, known) => {
  const { capacity } = await solve(await loadCase(fixture(`faults/${name}`)), { ...QUICK, set });
  expect(capacity).toBeGreaterThanOrEqual(0.98 * known);
});

it.each(['trip', 'network'] as const)(
  'loses nothing by pricing or flexibility, under the TTI of each %s',
  async (ttiOf) => {
    const town = detourTown(await loadCase(detourPath('town-31')), 3, ttiOf);
    const capacityWith = async (options: object) => (await solve(town, { ...QUICK, ...options })).capacity;
    const [plain, priced] = [await capacityWith({ pricing: false }), await capacityWith({})];
    expect(priced).toBeGreaterThanOrEqual(plain);
    expect(await capacityWith({ set: { 'fleet.demandFlexibility': 0.05 } })).toBeGreaterThanOrEqual(priced);
  },
);
