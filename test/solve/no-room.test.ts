import { describe, expect, it } from 'vitest';
import { defineCase, loadCase, solve } from '../../src/index.js';
import { inShorterPeriods, small } from '../support/small-cases.js';

const tutorial = await loadCase('tutorial');
const QUICK = { upperBound: false, leastCost: false } as const;

describe('the tutorial in periods of 5 minutes, where the office is exactly two periods away', () => {
  const study = inShorterPeriods(tutorial, 12);

  it('hosts what the road to the mall carries in two periods', async () => {
    // That road takes 10 minutes at x. A tenth of the EVs set out in the peak hour, each with three fuel cars.
    const x = 200 * ((10 / 8 - 1) / 0.15) ** 0.25;
    const { capacity, status, binding, verified } = await solve(study, QUICK);
    expect([capacity, status, verified]).toEqual([Math.floor(x / 0.4), 'converged', true]);
    expect(binding).toContainEqual(
      expect.objectContaining({ kind: 'trip', element: 'Homes to Mall', limit: 'periodMinutes', bound: 10 }),
    );
  });

  it('hosts none if no price moves the drivers, and says why', async () => {
    expect(await solve(study, { ...QUICK, pricing: false })).toMatchObject({
      capacity: 0,
      status: 'converged',
      binding: [{ kind: 'trip', element: 'Homes to Office', limit: 'periodMinutes' }],
    });
  });
});

describe.each(['fast', 'nested'] as const)('a limit that leaves no room, by %s', (method) => {
  it.each([
    ['link', 'road'],
    ['trip', 'trip'],
    ['network', 'network'],
  ])('is the cause of no EVs at a %s index of 1', async (ttiOf, kind) => {
    const result = await solve(tutorial, { method, upperBound: false, tti: 1, set: { 'roads.ttiOf': ttiOf } });
    expect([result.capacity, result.status]).toEqual([0, 'converged']);
    expect(result.binding[0]).toMatchObject({ kind, limit: 'ttiMax' });
  });

  it('holds for a trip whose roads add up to two periods but for rounding', async () => {
    const minutes = [40.1, 40.2, 39.7];
    expect(minutes[0] + minutes[1] + minutes[2]).not.toBe(120);
    const links = minutes.map((minutes, k) => ({ from: 5 - k, to: 4 - k, km: 1, minutes, capacityPerHour: 1000 }));
    const study = small({
      links,
      evTrips: [{ origin: 5, station: 'A', share: 1 }],
    });
    const { capacity, binding } = await solve(study, { method, upperBound: false });
    expect([capacity, binding[0].limit]).toEqual([0, 'periodMinutes']);
  });

  it('leaves the roads of a trip of two periods to those who go part of its way', async () => {
    const study = small({
      pricing: tutorial.pricing,
      links: [1, 2].map((from) => ({ from, to: from + 1, km: 10 * (2 - from), minutes: 60, capacityPerHour: 1000 })),
      stations: [2, 3].map((node) => ({ id: `at ${node}`, node, bus: 1 })),
      evTrips: [{ origin: 1, station: 'at 3', share: 1 }],
    });
    expect((await solve(study, { method, upperBound: false })).capacity).toBe(800);
  });

  it('is as good as a missing station, if prices can move its drivers', async () => {
    const links = tutorial.links.map((link) => (link.to === 'Office' ? { ...link, ttiMax: 1 } : link));
    const evTrips = [{ origin: 'Homes', station: 'Mall', share: 1 }];
    const closed = await solve(defineCase({ ...tutorial, links }), { method });
    const missing = await solve(defineCase({ ...tutorial, evTrips, stations: tutorial.stations.slice(0, 1) }), QUICK);
    expect(Math.abs(closed.capacity - missing.capacity)).toBeLessThanOrEqual(1);
    expect(closed.status).toBe('converged');
    expect(closed.upperBound).toBeGreaterThanOrEqual(missing.capacity);
    expect(closed.upperBound).toBeLessThan(1.03 * missing.capacity);
  });
});

it('bounds a case without counting on a station that is over two periods away', async () => {
  // The near station takes 1 MW for six hours, which is 200 EVs. The far one would add 600.
  const study = small({
    pricing: tutorial.pricing,
    links: [10, 130].map((minutes, k) => ({ from: 1, to: 2 + k, km: 10, minutes, capacityPerHour: 1e5 })),
    stations: [
      { id: 'A', node: 2, bus: 1, maxKw: 1000 },
      { id: 'B', node: 3, bus: 1 },
    ],
  });
  const { capacity, upperBound } = await solve(study);
  expect(capacity).toBe(200);
  expect(upperBound).toBeGreaterThanOrEqual(200);
  expect(upperBound).toBeLessThan(400);
});
