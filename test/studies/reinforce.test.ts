import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { replay } from '../../src/verify/replay.js';
import { solve } from '../../src/solve/solve.js';
import { defineCase } from '../../src/case/define.js';
import { loadCase } from '../../src/io/case/load.js';
import type { Case } from '../../src/case/types.js';
import { writeCase } from '../../src/io/case/write.js';
import { SolverError } from '../../src/errors.js';
import { leversOf, sharedLevers } from '../../src/studies/reinforce/levers.js';
import { liftedCase, unitOf } from '../../src/studies/reinforce/lifts.js';
import { marginalValues } from '../../src/studies/reinforce/marginal.js';
import { reinforce } from '../../src/studies/reinforce/reinforce.js';
import { reinforcementRows } from '../../src/studies/reinforce/rows.js';
import { describeShared, shared } from '../support/needs.js';
import { bus, evhost, linkedVillage, road, scratch, substation, village } from './support.js';

const near = (value: number, expected: number, fraction = 0.01) =>
  expect(Math.abs(value / expected - 1), `${value} against ${expected}`).toBeLessThan(fraction);
const station = (changes: object) => [{ id: 'A', node: 'shop', bus: '1', ...changes }];
const THROUGH_SOP = (800 * 0.98) / 1.02;
const OWN_LIMIT = village({
  roads: { ttiMax: 3, fuelPerEv: 0 },
  links: [{ ...road('home', 'shop', 100), ttiMax: 1.15 }],
});
const CONGESTED = village({
  roads: { ttiMax: 1.5, ttiAllowance: 0.1, fuelPerEv: 0 },
  links: [road('home', 'shop', 1000)],
  background: [{ origin: 'home', destination: 'shop', vehiclesPerHour: 2000 }],
});

describe('marginal values', () => {
  it.each<[string, Case, string, number]>([
    ['a substation', village(), 'MW', 800],
    ['an SOP', linkedVillage({ links: [road('home', 'shop', 1000)] }), 'MVA', THROUGH_SOP],
    ['an SOP of 0 MVA', linkedVillage({ sops: [{ from: '1', to: '3', mva: 0 }] }), 'MVA', THROUGH_SOP],
    ['a road', linkedVillage(), 'vehicle an hour', 24],
    // N = 3600 · ((TTI − 1) / 0.15)^¼
    ['the TTI', linkedVillage(), '0.01 of TTI', (0.01 * 3600) / (4 * 0.15)],
    ['a road with its own limit', OWN_LIMIT, 'vehicle an hour', 24],
    ["a road's own limit", OWN_LIMIT, '0.01 of TTI', (0.01 * 2400) / (4 * 0.15)],
    // N = 24 · (x − 2000), with x⁴ = (1 + a) · 2000⁴ + a · c⁴ / 0.15 at a = 0.1 and c = 1000.
    [
      'the allowance',
      CONGESTED,
      '0.01 of allowance',
      (0.01 * 24 * (2000 ** 4 + 1000 ** 4 / 0.15)) / (4 * 2067.354 ** 3),
    ],
    // The trip takes 120 minutes at x = c · ((120 / 100 − 1) / 0.15)^¼.
    [
      'a trip of two periods',
      village({ roads: { ttiMax: 9, fuelPerEv: 0 }, links: [{ ...road('home', 'shop', 100), minutes: 100 }] }),
      'vehicle an hour',
      24 * (0.2 / 0.15) ** 0.25,
    ],
    ['a charger', village({ stations: station({ chargers: 100 }) }), 'charger', (7 * 24) / 30],
    ["a station's power", village({ stations: station({ maxKw: 1000 }) }), 'kW', 0.8],
    ['a generator', village({ generators: [{ bus: '1', pMw: 1 }], substations: [substation('1', 7)] }), 'MW', 800],
    [
      'a line',
      village({ lines: [{ from: '1', to: '2', rOhm: 0, xOhm: 0.01, maxAmps: 100 }], stations: station({ bus: '2' }) }),
      'A',
      Math.sqrt(3) * 10.5 * 0.8,
    ],
    // P = V · (10.5 − V) / R, at V = 9.5 kV and R = 4 Ω.
    [
      'a voltage',
      village({ lines: [{ from: '1', to: '2', rOhm: 4, xOhm: 0 }], stations: station({ bus: '2' }) }),
      '0.01 p.u.',
      (800 * 0.1 * (2 * 9.5 - 10.5)) / 4,
    ],
  ])('are those by hand for %s', async (_, study, unit, expected) => {
    const { limits, together } = await reinforce(study, { sopSplit: false });
    const found = limits.filter((limit) => limit.unit === unit);
    expect(found).not.toEqual([]);
    for (const limit of found) {
      near(limit.evsPerUnit, expected);
      near((limit.gain! / limit.step) * unitOf(limit).size, expected, 0.06);
    }
    expect(together).toEqual([]);
  });

  it('count that a wider road lowers its own allowance', async () => {
    const { limits } = await reinforce(CONGESTED);
    const widening = limits.find(({ limit }) => limit === 'capacity')!;
    const capacityAt = (c: number) => 24 * ((1.1 * 2000 ** 4 + (0.1 * c ** 4) / 0.15) ** 0.25 - 2000);
    near(widening.dualEvsPerUnit, capacityAt(1000.5) - capacityAt(999.5));
    expect(Math.abs(widening.gain! - (capacityAt(1000 + widening.step) - capacityAt(1000)))).toBeLessThan(1.5);
  });

  it('add up the allowances of one road in several periods', async () => {
    const result = await solve(CONGESTED);
    const [whole] = result.binding;
    const halves = [0, 1].map((period) => ({ ...whole, periods: [period], shadowPrice: whole.shadowPrice / 2 }));
    for (const levers of [leversOf, sharedLevers]) {
      const [{ dual }] = levers(result);
      expect(levers({ ...result, binding: halves })).toMatchObject([{ dual: expect.closeTo(dual, 6) }]);
    }
  });

  it('lower the guard against collapse where no bus has a floor', async () => {
    const { limits } = await reinforce(
      village({
        grid: { baseKv: 10, voltageMin: 0, voltageMax: 1.06 },
        lines: [{ from: '1', to: '2', rOhm: 16, xOhm: 0 }],
        stations: station({ bus: '2' }),
      }),
    );
    // P = V · (10.5 − V) / R, from V = 6 kV down.
    const capacityAt = (kv: number) => (800 * kv * (10.5 - kv)) / 16;
    expect(limits.map(({ limit, element }) => `${limit} ${element}`).sort()).toEqual(['collapse ', 'collapse 2']);
    for (const { dualEvsPerUnit, gain, step } of limits) {
      near(dualEvsPerUnit, capacityAt(5.95) - capacityAt(6.05));
      expect(Math.abs(gain! - (capacityAt(6 - 10 * step) - capacityAt(6)))).toBeLessThan(1.5);
    }
  });

  it('says that two tied substations give nothing alone, and what they give together', async () => {
    const found = await reinforce(
      village({
        buses: [bus('1', 6), bus('2', 6)],
        lines: [],
        substations: [substation('1', 10), substation('2', 10)],
        stations: ['1', '2'].map((id) => ({ id, node: 'shop', bus: id })),
        evTrips: ['1', '2'].map((id) => ({ origin: 'home', station: id, share: 1 })),
      }),
    );
    for (const limit of found.limits) expect(limit.evsPerUnit).toBe(0);
    expect(found.together).toHaveLength(1);
    const [{ lifts, gain }] = found.together;
    expect(lifts.map(({ element }) => element).sort()).toEqual(['1', '2']);
    near(gain, 1600 * Math.min(...lifts.map(({ step }) => step)), 0.03);
    expect(reinforcementRows(found)[0].lift_with).toMatch(/^Substation [12] power limit$/);
  });

  it('finds all three of roads in series, while the TTI lifts them at once', async () => {
    const links = [road('home', 'a', 100, 3), road('a', 'b', 100, 3), road('b', 'shop', 100, 4)];
    const { limits, together } = await reinforce(village({ links }));
    expect(limits[0].kind).toBe('tti');
    near(limits[0].evsPerUnit, 40);
    expect(together.map(({ lifts }) => lifts.length)).toEqual([3]);
  });

  it('lifts the voltage limit of all buses where one hands over to its neighbour', async () => {
    const { limits, together } = await reinforce(
      village({
        buses: [bus('1', 6), bus('2'), bus('3')],
        lines: [
          { from: '1', to: '2', rOhm: 3.999, xOhm: 0 },
          { from: '2', to: '3', rOhm: 0.001, xOhm: 0 },
        ],
        stations: station({ bus: '3' }),
      }),
    );
    expect(limits.map(({ element }) => element)).toEqual(['', '3']);
    near(limits[0].evsPerUnit, 170);
    expect(limits[1].gain).toBeLessThanOrEqual(1);
    expect(together).toMatchObject([{ lifts: [{ element: '', limit: 'v_min' }], gain: limits[0].gain }]);
  });

  it('marks what it has not confirmed, and refuses bad options', async () => {
    expect((await reinforce(village(), { maxLimits: 0 })).limits[0].gain).toBeNull();
    const failing = () => Promise.reject(new SolverError('stuck'));
    expect((await marginalValues(await solve(village()), failing, 1)).limits[0].gain).toBeNull();
    await expect(reinforce(village(), { maxLimits: -1 })).rejects.toThrow(/whole number/);
    await expect(reinforce(village(), { totalSopMva: 1 })).rejects.toThrow(/no SOP/);
    await expect(reinforce(village(), { tti: 1.2 } as object)).rejects.toThrow(/varyCase/);
    await expect(reinforce(village(), { signal: AbortSignal.abort(new Error('enough')) })).rejects.toThrow('enough');
  });
});

describe('the split of the SOPs', () => {
  // The first SOP is lossless but reaches only 0.5 MW; the second loses 10% in each converter; the third reaches nothing.
  const study = village({
    buses: [bus('1', 6), bus('2'), bus('3', 1), bus('4', 1), bus('5', 1)],
    substations: [substation('1', 10), substation('3', 1.5), substation('4', 9), substation('5', 1)],
    sops: [
      { from: '1', to: '3', mva: 0, loss: 0 },
      { from: '1', to: '4', mva: 0.5, loss: 0.1 },
      { from: '1', to: '5', mva: 1.5, loss: 0 },
    ],
  });

  it('is the best by hand, with a plan that verifies', async () => {
    const split = (await reinforce(study, { maxLimits: 0 })).sopSplit!;
    near(split.presentCapacity, 800 * (4 + (0.5 * 0.9) / 1.1), 5e-4);
    near(split.capacity, 800 * (4.5 + (1.5 * 0.9) / 1.1), 1e-3);
    split.sops.forEach(({ bestMva }, k) => expect(bestMva).toBeCloseTo([0.5, 1.5, 0][k], 1));
    expect(split.sops.reduce((sum, { bestMva }) => sum + bestMva, 0)).toBeCloseTo(2, 9);
    const best = defineCase({ ...study, sops: study.sops.map((sop, k) => ({ ...sop, mva: split.sops[k].bestMva })) });
    expect([split.plan.vehicles, replay(best, split.plan).verified]).toEqual([split.capacity, true]);
  });

  it('splits another total', async () => {
    const split = (await reinforce(study, { maxLimits: 0, totalSopMva: 0.4 })).sopSplit!;
    near(split.capacity, 800 * 4.4, 1e-3);
    expect(split.gain).toBe(split.capacity - split.presentCapacity);
  });

  it('keeps the present split where a road binds', async () => {
    const split = (await reinforce(defineCase({ ...study, links: [road('home', 'shop', 100)] }))).sopSplit!;
    expect([split.gain, split.sops.map(({ bestMva }) => bestMva)]).toEqual([0, [0, 0.5, 1.5]]);
  });
});

it('evhost reinforce prints and saves the ranking', async () => {
  const [folder, out] = [scratch(), scratch()];
  await writeCase(linkedVillage(), folder);
  const { stdout } = evhost('reinforce', folder, '--tti', '1.5', '--out', out);
  expect(stdout).toMatch(/Substation 1 power limit +10 +800(\.0+)? +MW[^]*SOP 1-3 rating +1 +768\.\d+ +MVA/);
  expect(JSON.parse(readFileSync(join(out, 'reinforcement.json'), 'utf8')).capacity).toBe(3968);
  expect(readFileSync(join(out, 'reinforcement.html'), 'utf8')).toContain('What to reinforce');
});

describeShared('marginal values against a plain solve at twice the step', () => {
  const byHand =
    'substation voltage current road two-routes sop price-moves price-fails adjustable v2g range delay chargers';
  it.each([...byHand.split(' ').map((name) => `by-hand/${name}`), 'town-24'])('%s', async (name) => {
    const study = await loadCase(shared(`cases/${name}`));
    const { capacity, limits } = await reinforce(study, { sopSplit: false, maxLimits: 2 });
    expect(limits).not.toEqual([]);
    for (const limit of limits.filter(({ gain }) => gain !== null)) {
      const step = 2 * limit.step;
      const gain = (await solve(liftedCase(study, [{ ...limit, step }]), { upperBound: false })).capacity - capacity;
      const promised = (limit.evsPerUnit / unitOf(limit).size) * step;
      expect(Math.abs(gain - promised), `${gain} against ${promised}`).toBeLessThan(1 + 0.1 * promised);
    }
  });
});
