import { describe, expect, it } from 'vitest';
import { InfeasibleError, loadCase, reportHtml, solve, tables, verifyResult } from '../../src/index.js';
import { fixture } from '../support/fixtures.js';
import { mixed, reactive, twoRoutes } from '../support/small-cases.js';

// An EV draws 30 kWh, so a free MW hosts 800. The load takes 6 of 10 MW.
const moreLoad = await loadCase(fixture('by-hand-studies/more-load/case'));

describe('a given fleet', () => {
  it.each(['fast', 'nested'] as const)('is operated by %s, and never called the capacity', async (method) => {
    const result = await solve(moreLoad, { evs: 1600, method });
    expect(result).toMatchObject({ evs: 1600, capacity: 3200, verified: true, plan: { vehicles: 1600 } });
    expect(result.costs.purchase).toBeCloseTo(8 * 24 * 600, 0);
    expect(await verifyResult(JSON.parse(JSON.stringify(result)))).toMatchObject({ verified: true, evs: 1600 });
    expect((await verifyResult({ ...result, evs: 1700 })).verified).toBe(false);
    expect(reportHtml(result)).toContain('has room for a fleet of 1,600 EVs');
    expect(tables.summary(result).objects()[0]).toMatchObject({ capacity_evs: 3200, operated_evs: 1600 });
  });

  it('that does not fit says what it would break, when and by how much', async () => {
    const error = await solve(moreLoad, { evs: 4000 }).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(InfeasibleError);
    expect(error.message).toMatch(/^4000 EVs do not fit: the capacity is 3200/);
    expect(error.message).toContain('the power in MW is 11, above the limit of 10 by 10%, and in 23 more periods');
    expect(error.limit).toMatchObject({ kind: 'substation', element: '1', capacity: 3200 });
    expect(error.limit.broken).toHaveLength(24);
  });

  it('names a road that it would overload', async () => {
    const { study, capacity } = twoRoutes();
    await expect(solve(study, { evs: Math.round(1.2 * capacity) })).rejects.toThrow(/road 1-2.*travel time index/);
  });

  it.each([-1, 2.5, NaN])('of %d is refused', async (evs) => {
    await expect(solve(moreLoad, { evs })).rejects.toThrow('a whole number of 0 or more');
  });
});

describe('the EVs that 1% more load costs', () => {
  it.each(['fast', 'nested'] as const)('are those of 0.06 MW, by %s', async (method) => {
    expect((await solve(moreLoad, { method })).evsPerPercentLoad).toBeCloseTo(48, 1);
  });

  const farLoad = () => ({ ...reactive(0), buses: reactive(0).buses.map((bus) => ({ ...bus, pMw: 2, qMvar: 1 })) });
  const roomyRoads = () => ({ ...mixed(), links: mixed().links.map((link) => ({ ...link, capacityPerHour: 1e4 })) });
  it.each([
    ['a voltage', farLoad],
    ['two substations with an SOP', roomyRoads],
  ])('agree with solving again, under %s', async (_, study) => {
    const at = (scale: number) => solve(study(), { set: { 'grid.loadScale': scale }, leastCost: false });
    const [less, now, more] = [await at(0.95), await at(1), await at(1.05)];
    expect(now.evsPerPercentLoad! / ((less.capacity - more.capacity) / 10)).toBeCloseTo(1, 1);
  });

  it('are none where a road limits the fleet', async () => {
    expect((await solve(twoRoutes().study)).evsPerPercentLoad).toBe(0);
  });
});
