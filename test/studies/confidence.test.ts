import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { scenarioCases, type Distribution } from '../../src/index.js';
import { hostedAtConfidence } from '../../src/studies/scenarios/hosting.js';
import { makeScenarios } from '../../src/studies/scenarios/make.js';
import { capacityAt, drawsNeeded, quantileInterval } from '../../src/studies/scenarios/quantile.js';
import { bus, village } from './support.js';

const study = village();
const equal = (capacities: (number | null)[]) =>
  capacities.map((capacity) => ({ capacity, weight: 1 / capacities.length }));
const upTo = (count: number) => Array.from({ length: count }, (_, k) => k + 1);
const mean = (values: number[]) => values.reduce((a, b) => a + b) / values.length;
const deviation = (values: number[]) => Math.sqrt(mean(values.map((value) => value ** 2)) - mean(values) ** 2);
const drawn = (name: string, of: Distribution, draws: number, seed = 1) =>
  makeScenarios(study, { draws, seed, uncertain: { [name]: of } }).scenarios.map(
    ({ changes }) => changes.values![name],
  );

describe('the interval of the draws', () => {
  it('has the ranks of the textbook tables', () => {
    expect(quantileInterval(upTo(100), 0.5)).toEqual([40, 61]);
    expect(quantileInterval(upTo(20), 0.5)).toEqual([6, 15]);
    expect(quantileInterval(upTo(6), 0.5)).toEqual([1, 6]);
  });

  it('needs 72 draws at 95%, because 0.95 to the 72nd is the first power under 2.5%', () => {
    expect([0.95, 0.5, 0.05, 1].map(drawsNeeded)).toEqual([72, 6, 72, Infinity]);
    expect(quantileInterval(upTo(71), 0.95)).toBeNull();
    expect(quantileInterval(upTo(72), 0.95)![0]).toBe(1);
  });

  it('is that of the normal approximation for very many draws', () => {
    const [low, high] = quantileInterval(upTo(100_000), 0.9)!;
    const half = 1.96 * Math.sqrt(100_000 * 0.9 * 0.1);
    expect(Math.abs(low - (10_000 - half))).toBeLessThan(2);
    expect(Math.abs(high - (10_000 + half))).toBeLessThan(2);
  });

  // The village hosts 800 · (10 − 6 · scale) EVs, so its quantile follows from that of the scale. With 100 draws at 90%,
  // the ranks 5 and 17 cover with a chance of 95.6%. Three standard errors of 600 seeds are 2.5 points.
  it.each<[Distribution, number]>([
    [{ normal: [1, 0.05] }, 1 + 1.28155 * 0.05],
    [{ uniform: [0.8, 1.2] }, 1.16],
  ])('covers the true capacity as often as it claims, for %j', (of, scale) => {
    const hosted = (value: number) => 800 * (10 - 6 * value);
    const covers = upTo(600).map((seed) => {
      const [low, high] = quantileInterval(drawn('grid.loadScale', of, 100, seed).map(hosted), 0.9)!;
      return Number(low <= hosted(scale) && hosted(scale) <= high);
    });
    expect(Math.abs(mean(covers) - 0.956)).toBeLessThan(0.025);
  });
});

describe('the capacity at a confidence', () => {
  const capacities = fc.array(fc.option(fc.nat(30), { freq: 8 }), { minLength: 1, maxLength: 12 });
  const confidences = fc.integer({ min: 1, max: 20 }).map((twentieths) => twentieths / 20);

  it('goes by weight', () => {
    const days = [
      { capacity: 10, weight: 0.1 },
      { capacity: 30, weight: 0.7 },
      { capacity: 20, weight: 0.2 },
    ];
    expect([0.7, 0.71, 0.9, 0.91].map((confidence) => capacityAt(days, confidence))).toEqual([30, 20, 20, 10]);
  });

  it('is the largest N that enough scenarios reach, and never rises when one of them fails', async () => {
    const property = fc.asyncProperty(capacities, confidences, fc.nat(), async (own, confidence, failing) => {
      const found = async (each: typeof own) =>
        (await hostedAtConfidence(equal(each), confidence, async (group) => group.map(() => true))).capacity ?? -1;
      const enough = (evs: number) =>
        20 * own.filter((each) => each !== null && each >= evs).length >= Math.round(20 * confidence) * own.length;
      expect(await found(own)).toBe([0, ...upTo(30)].findLast(enough) ?? -1);
      expect(await found(own.with(failing % own.length, null))).toBeLessThanOrEqual(await found(own));
    });
    await fc.assert(property, { seed: 3 });
  });

  it('counts only scenarios that fit at that very N, where hosting has holes', async () => {
    const holes = fc.array(fc.tuple(fc.nat(11), fc.integer({ min: 1, max: 30 }), fc.nat(10)), { maxLength: 10 });
    const property = fc.asyncProperty(capacities, confidences, holes, async (own, confidence, gaps) => {
      const all = equal(own);
      const fits = (scenario: (typeof all)[0], evs: number) =>
        evs === scenario.capacity ||
        !gaps.some(([k, from, width]) => all[k] === scenario && evs >= from && evs <= from + width);
      const { capacity, hosts } = await hostedAtConfidence(all, confidence, async (group, evs) =>
        group.map((each) => fits(each, evs)),
      );
      if (capacity === null) return void expect(capacityAt(all, confidence)).toBeNull();
      expect([...hosts]).toEqual(
        all.filter((each) => each.capacity !== null && each.capacity >= capacity && fits(each, capacity)),
      );
      expect(hosts.size / all.length).toBeGreaterThan(confidence - 1e-9);
    });
    await fc.assert(property, { seed: 4 });
  });

  it('comes down to the edge of a hole, and no further', async () => {
    const all = equal([100, 500]);
    const found = await hostedAtConfidence(all, 1, async (group, evs) =>
      group.map((each) => each === all[0] || evs <= 80),
    );
    expect(found.capacity).toBe(80);
  });
});

describe('draws', () => {
  it('have the mean and the spread that were asked', () => {
    const [normal, uniform] = [
      drawn('fleet.chargerKw', { normal: [11, 1] }, 4000),
      drawn('tti', { uniform: [1.1, 1.7] }, 4000),
    ];
    expect([mean(normal), deviation(normal)]).toEqual([expect.closeTo(11, 1), expect.closeTo(1, 1)]);
    expect([mean(uniform), deviation(uniform)]).toEqual([
      expect.closeTo(1.4, 2),
      expect.closeTo(0.6 / Math.sqrt(12), 2),
    ]);
  });

  it('stay the same with more draws or more that is uncertain, and change with the seed', () => {
    const of: Distribution = { normal: [1, 0.1] };
    const { scenarios } = makeScenarios(study, {
      draws: 9,
      uncertain: { 'roads.backgroundScale': of, 'grid.loadScale': of },
    });
    const [load, traffic] = ['grid.loadScale', 'roads.backgroundScale'].map((name) =>
      scenarios.slice(0, 5).map(({ changes }) => changes.values![name]),
    );
    expect(load).toEqual(drawn('grid.loadScale', of, 5));
    expect(new Set([...load, ...traffic, ...drawn('grid.loadScale', of, 5, 2)]).size).toBe(15);
  });

  it("keep within a setting's range and say so, and make a stay whole periods", () => {
    const { scenarios, warnings } = makeScenarios(study, {
      draws: 200,
      uncertain: { 'grid.loadScale': { normal: [0.1, 0.5] }, 'fleet.dwellHours': { uniform: [6, 9] } },
    });
    expect(Math.min(...scenarios.map(({ changes }) => changes.values!['grid.loadScale']))).toBeGreaterThanOrEqual(0);
    expect(new Set(scenarios.map(({ changes }) => changes.values!['fleet.dwellHours']))).toEqual(new Set([6, 7, 8, 9]));
    expect(warnings).toEqual([expect.stringMatching(/grid.loadScale: \d+ of the 200 draws .* drawn again/)]);
  });

  it('take days by their weights', () => {
    const days = [
      { name: 'rare', profiles: {} },
      { name: 'usual', weight: 3, profiles: {} },
    ];
    const { scenarios } = makeScenarios(study, { days, draws: 4000 });
    expect(mean(scenarios.map(({ day }) => Number(day === 'rare')))).toBeCloseTo(0.25, 1.4);
  });

  it('give each bus, period and trip a factor of its own', () => {
    const of: Distribution = { uniform: [0.5, 1.5] };
    const town = village({ buses: [bus('1', 2, 1), bus('2', 2, 1)], evTrips: [study.evTrips[0], study.evTrips[0]] });
    const [draw] = scenarioCases(town, {
      draws: 1,
      uncertain: { 'buses.load': of, 'profiles.ev': of, 'evTrips.share': of },
    });
    const { buses, profiles, evTrips } = draw.case();
    const factors = [...buses.map(({ qMvar }) => qMvar), ...profiles.series.ev, ...evTrips.map(({ share }) => share)];
    expect(new Set(factors.filter((factor) => factor > 0.5 && factor < 1.5)).size).toBe(2 + 24 + 2);
    expect(buses.map(({ pMw, qMvar }) => pMw / qMvar)).toEqual([2, 2]);
    expect(draw.case()).toEqual(draw.case());
  });
});
