import { describe, expect, it } from 'vitest';
import { loadCase, solve, type Settings } from '../../src/index.js';
import { fixture } from '../support/fixtures.js';
import { describeShared, shared } from '../support/needs.js';

describe.each(['fast', 'nested'] as const)('by %s', (method) => {
  // Each case's description has the reasoning.
  it.each([
    ['own-tti', 600, { element: '3-4', limit: 'tti_max', bound: 1.15 }],
    ['already-congested', 1616.49, { element: '1-2', limit: 'ttiAllowance', bound: 3.74 }],
  ])('%s hosts %d', async (name, expected, limit) => {
    const { capacity, upperBound, binding } = await solve(await loadCase(fixture(`by-hand-roads/${name}`)), { method });
    expect(Math.abs(capacity - expected)).toBeLessThanOrEqual(0.002 * expected + 1);
    expect(upperBound).toBeGreaterThanOrEqual(Math.floor(expected));
    expect(binding).toMatchObject([limit]);
  });
});

describeShared('public roads at their published demand', () => {
  // From an independent scan over the exact equilibrium, without pricing.
  it.each<[string, Settings, number]>([
    ['ieee33-siouxfalls-rush', {}, 205.6],
    ['ieee33-siouxfalls-rush', { set: { 'roads.ttiAllowance': 0.02 } }, 77.4],
    ['ieee33-siouxfalls-rush', { set: { 'roads.ttiAllowance': 0 }, tti: 6 }, 268.5],
    ['caracas141-anaheim-rush', {}, 2112.2],
  ])('%s with %j hosts %d, and no fewer with pricing', async (name, settings, expected) => {
    const study = await loadCase(shared(`cases/${name}`));
    const options = { ...settings, upperBound: false, leastCost: false };
    const plain = await solve(study, { ...options, pricing: false });
    expect(Math.abs(plain.capacity - expected)).toBeLessThanOrEqual(0.01 * expected + 1);
    const priced = await solve(study, options);
    expect(priced.verified).toBe(true);
    expect(priced.capacity).toBeGreaterThanOrEqual(plain.capacity);
  });
});
