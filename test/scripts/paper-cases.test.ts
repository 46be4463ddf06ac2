import { fileURLToPath } from 'node:url';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { broyden } from '../../scripts/paper-cases/broyden.js';
import { buildCase, caseFiles, readFolder } from '../../scripts/paper-cases/build.js';
import { seeded } from '../../scripts/paper-cases/geometry.js';
import { loadCase } from '../../src/io/case/load.js';
import { TARGETS } from '../../src/studies/reproduce/targets.js';
import { readFit } from '../../src/io/paper.js';

const sum = (values: readonly number[]) => values.reduce((total, value) => total + value, 0);
type Located = { x?: number; y?: number };
const km = (a: Located, b: Located) => Math.hypot(a.x! - b.x!, a.y! - b.y!);

describe.each([
  { name: 'paper-24', buses: 24, kv: 20, mw: 37.48, nodes: 29, fuelPerEv: 3 },
  { name: 'paper-56', buses: 56, kv: 10, mw: 3.45, nodes: 45, fuelPerEv: 12 },
] as const)('$name', ({ name, ...stated }) => {
  it('is what the generator writes from the fitted values', async () => {
    const committed = await readFolder(fileURLToPath(new URL(`../../data/${name}`, import.meta.url)));
    expect(await caseFiles(buildCase(name, await readFit()))).toEqual(committed);
  });

  it('loads without a warning and has every parameter that the paper states', async () => {
    const warnings: unknown[] = [];
    const study = await loadCase(name, { onWarning: (warning) => warnings.push(warning) });
    expect(warnings).toEqual([]);
    expect({
      buses: study.buses.length,
      kv: study.grid.baseKv,
      mw: sum(study.buses.map(({ pMw }) => pMw)),
      nodes: study.nodes.length,
      fuelPerEv: study.roads.fuelPerEv,
    }).toEqual({ ...stated, mw: expect.closeTo(stated.mw, 9) });
    expect([study.periodMinutes, study.roads.ttiMax, study.fleet.balance]).toEqual([60, 1.5, 'pooled']);
    expect(study.pricing).toBeDefined();
    expect(Math.min(...Object.values(study.fleet.modes))).toBeGreaterThan(0);
    expect(study.description).toMatch(/reconstruction.*fitted/);
    const [low, flat, peak] = [0.387, 0.644, 0.881];
    const hours = (count: number, price: number) => Array(count).fill(price);
    expect(study.profiles.series.tariff).toEqual(
      [
        hours(8, low),
        hours(2, flat),
        hours(2, peak),
        hours(3, flat),
        hours(5, peak),
        flat,
        peak,
        hours(2, flat),
      ].flat(),
    );
  });

  it('has road lengths that fit its map, and each station near its bus', async () => {
    const { nodes, buses, links, stations } = await loadCase(name);
    const node = (id: string) => nodes.find((each) => each.id === id)!;
    for (const link of links) {
      const winding = link.km / km(node(link.from), node(link.to));
      expect(winding).toBeGreaterThanOrEqual(1);
      expect(winding).toBeLessThan(1.2);
    }
    for (const station of stations) {
      const bus = buses.find(({ id }) => id === station.bus)!;
      expect(km(node(station.node), bus)).toBeLessThan(1);
    }
  });
});

describe('the fitted values', () => {
  it('are one for each figure, each inside its range and each of some effect on its case', async () => {
    const fit = await readFit();
    const figures = (rows: readonly { case: string; figure: string }[]) => rows.map((row) => [row.case, row.figure]);
    expect(figures(fit)).toEqual(figures(TARGETS));
    fit.forEach((scalar, k) => {
      expect(scalar.value).toBeGreaterThan(scalar.min);
      expect(scalar.value).toBeLessThan(scalar.max);
      const moved = fit.with(k, { ...scalar, value: scalar.min });
      expect(buildCase(scalar.case, moved)).not.toEqual(buildCase(scalar.case, fit));
    });
  });

  it('leave paper-24 six SOPs of 6 MVA in all, wherever they are in their ranges', async () => {
    const fit = await readFit();
    for (const end of ['min', 'value', 'max'] as const) {
      const moved = fit.map((scalar) => ({ ...scalar, value: scalar[end] }));
      const { sops } = buildCase('paper-24', moved);
      expect(sops).toHaveLength(6);
      expect(sum(sops.map(({ mva }) => mva))).toBeCloseTo(6, 9);
    }
  });
});

it('draws the sequence that the C++ standard requires of minstd_rand', () => {
  const random = seeded(1);
  const draws = Array.from({ length: 10_000 }, () => random(0, 2 ** 31 - 1));
  expect(Math.round(draws.at(-1)!)).toBe(399_268_537);
});

describe('broyden', () => {
  const counted = (misses: (x: readonly number[]) => number[], start: number[], highest = Infinity) => {
    const tried: (readonly number[])[] = [];
    const allowed = (x: readonly number[]) => x.map((value) => Math.min(highest, value));
    const evaluate = async (x: readonly number[]) => (tried.push(x), misses(x));
    return { tried, best: broyden({ start, misses: evaluate, allowed, probes: start.map(() => 0.1), maxSteps: 10 }) };
  };

  it('solves a linear problem in one step after its probes', async () => {
    const far = fc.integer({ min: 1, max: 50 });
    const property = fc.asyncProperty(far, far, async (a, b) => {
      // The first row does not depend on the first unknown, so the elimination has to pivot.
      const { tried, best } = counted(([x, y]) => [100 * (y - b), 100 * (x - a) + 30 * (y - b)], [0, 0]);
      expect((await best).x).toEqual([expect.closeTo(a, 6), expect.closeTo(b, 6)]);
      expect(tried).toHaveLength(4);
    });
    await fc.assert(property, { seed: 1, numRuns: 20 });
  });

  it('finds where a circle meets a line', async () => {
    const { best } = counted(([x, y]) => [1e4 * (x * x + y * y - 25), 1e4 * (y - x - 1)], [2, 5]);
    expect((await best).x).toEqual([expect.closeTo(3, 3), expect.closeTo(4, 3)]);
  });

  it('leaves a start that fits as it is, after one evaluation', async () => {
    const { tried, best } = counted(([x]) => [x - 2.5], [2]);
    expect((await best).x).toEqual([2]);
    expect(tried).toHaveLength(1);
  });

  it('stays within the range and reports the miss when there is no fit', async () => {
    const { tried, best } = counted(([x]) => [x - 10], [1], 4);
    expect(await best).toEqual({ x: [4], misses: [-6] });
    expect(Math.max(...tried.flat())).toBe(4);
  });

  it('stops when an unknown has no effect', async () => {
    expect(await counted(() => [5], [1]).best).toEqual({ x: [1], misses: [5] });
  });
});
