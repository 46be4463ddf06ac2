import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { describe, expect, it } from 'vitest';
import { solve } from '../../src/solve/solve.js';
import { loadCase } from '../../src/io/case/load.js';
import type { Settings } from '../../src/case/types.js';
import { describeShared, shared } from '../support/needs.js';

const own = (name: string) => fileURLToPath(new URL(`../../bench/cases/${name}`, import.meta.url));
const SETTINGS: Record<string, (value: string) => Settings> = {
  '': () => ({}),
  '--tti': (value) => ({ tti: Number(value) }),
  '--sop-mva': (value) => ({ sopMva: Number(value) }),
  '--no-traffic': () => ({ traffic: false }),
  '--balance': () => ({ balance: 'pooled' }),
};

/** The best capacities that an independent solver reached. The benchmark checks the two large cases. */
const rows = readFileSync(own('expected.csv'), 'utf8')
  .trim()
  .split(/\r?\n/)
  .slice(1)
  .map((row) => row.split(','))
  .map(([name, flags, best]) => ({ name, flags, best: Number(best) }))
  .filter(({ name }) => name !== 'city-500' && name !== 'town-24-quarter-hours');
const isPublic = ({ name }: { name: string }) => name === 'ieee33-siouxfalls' || name === 'caracas141-anaheim';

async function check(path: string, { name, flags, best }: (typeof rows)[number]) {
  const [flag, value] = flags.split(' ');
  const { verified, status, capacity, upperBound } = await solve(await loadCase(path), SETTINGS[flag](value));
  expect({ verified, status }).toEqual({ verified: true, status: 'converged' });
  expect(capacity).toBeGreaterThanOrEqual(0.99 * best);
  expect(upperBound).toBeGreaterThanOrEqual(Math.max(best, capacity));
  if (name === 'town-24' && !flags) expect(upperBound).toBeLessThanOrEqual(1.05 * capacity);
}

describe('reference cases', () => {
  it.each(rows.filter((row) => !isPublic(row)))('$name $flags reaches 99% of $best', (row) =>
    check(own(row.name), row),
  );
});

describeShared('reference cases on public networks', () => {
  it.each(rows.filter(isPublic))('$name $flags reaches 99% of $best', (row) => check(shared(`cases/${row.name}`), row));

  it('fills road 16-17 of Sioux Falls at 283 EVs without pricing', async () => {
    // A separate path-based assignment gives that road a TTI of 1.29994 with 283 EVs and 1.30004 with 284.
    const { capacity, binding } = await solve(await loadCase(shared('cases/ieee33-siouxfalls')), {
      tti: 1.3,
      pricing: false,
    });
    expect({ capacity, binding }).toMatchObject({ capacity: 283, binding: [{ element: '16-17', times: ['17:00'] }] });
  });

  it('finds Sioux Falls over a TTI of 1.2 with no EVs', async () => {
    const solving = solve(await loadCase(shared('cases/ieee33-siouxfalls')), { tti: 1.2 });
    await expect(solving).rejects.toMatchObject({
      limit: { element: '16-10', period: 17, margin: expect.closeTo(0.04946, 4) },
    });
  });
});
