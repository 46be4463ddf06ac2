import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { defineCase, loadCase, solve, type Settings } from '../../src/index.js';
import { fixture } from '../support/fixtures.js';
import { describeShared, shared } from '../support/needs.js';
import { reactive, reactiveCapacity } from '../support/small-cases.js';

// Each case's description has the reasoning.
const BY_HAND = ['by-hand-fleets', 'by-hand-roads'].flatMap((folder) =>
  readFileSync(fixture(`${folder}/expected.csv`), 'utf8')
    .trim()
    .split(/\r?\n/)
    .slice(1)
    .map((row) => [`${folder}/${row.split(',')[0]}`, Number(row.split(',')[1])] as const),
);
const bench = (name: string) => fixture(`../../bench/cases/${name}`);
const QUICK = { upperBound: false, leastCost: false };

describe.each(['fast', 'nested'] as const)('by %s', (method) => {
  it.each(BY_HAND)('%s hosts %d', async (name, expected) => {
    const { capacity, upperBound } = await solve(await loadCase(fixture(name)), { method });
    expect(Math.abs(capacity - expected)).toBeLessThanOrEqual(0.002 * expected + 1);
    expect(upperBound).toBeGreaterThanOrEqual(Math.floor(expected));
  });

  it.each([0, 0.5])('a generator that can give %d Mvar holds the voltage up as by hand', async (mvar) => {
    const { capacity, upperBound, binding } = await solve(reactive(mvar), { method });
    expect(Math.abs(capacity - reactiveCapacity(mvar))).toBeLessThanOrEqual(0.002 * reactiveCapacity(mvar) + 1);
    expect(upperBound).toBeGreaterThanOrEqual(Math.floor(reactiveCapacity(mvar)));
    expect(binding.some(({ kind, limit }) => kind === 'generator' && limit === 'q_max_mvar')).toBe(mvar > 0);
  });
});

it('two identical classes host as many as one', async () => {
  const study = await loadCase(bench('town-24'));
  const vehicles = [
    { id: 'some', share: 3 },
    { id: 'others', share: 7 },
  ];
  const [one, two] = [await solve(study, QUICK), await solve(defineCase({ ...study, vehicles }), QUICK)];
  expect(Math.abs(two.capacity / one.capacity - 1)).toBeLessThan(0.005);
});

/** The expected values are from an independent scan over the exact equilibrium, without pricing. */
async function expectRoadsToCarry(path: string, tti: number, set: Settings['set'], expected: number) {
  const { capacity } = await solve(await loadCase(path), { ...QUICK, pricing: false, tti, set });
  expect(Math.abs(capacity - expected)).toBeLessThanOrEqual(0.01 * expected + 1);
}

it.each([
  ['trip', 1.1, 4444.5],
  ['network', 1.05, 4356.8],
])('congested-24 with a %s index of at most %d hosts %d', (ttiOf, tti, expected) =>
  expectRoadsToCarry(bench('congested-24'), tti, { 'roads.ttiOf': ttiOf }, expected),
);

describeShared('public roads', () => {
  it('Sioux Falls at rush hour with a network index of at most 2 hosts 788.8', () =>
    expectRoadsToCarry(
      shared('cases/ieee33-siouxfalls-rush'),
      2,
      { 'roads.ttiOf': 'network', 'roads.ttiAllowance': 0 },
      788.8,
    ));
});
