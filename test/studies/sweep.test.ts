import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { writeCase } from '../../src/io/case/write.js';
import { InputError } from '../../src/errors.js';
import type { SolvedPoint } from '../../src/studies/sweep/answer.js';
import { axesFrom, placesOf } from '../../src/studies/sweep/axes.js';
import { carryPlansOver } from '../../src/studies/sweep/neighbours.js';
import { sweep, type SweepOptions } from '../../src/studies/sweep/sweep.js';
import { CLI, contents, evhost, linkedCapacity, linkedVillage, road, scratch } from './support.js';

const study = linkedVillage();
const vary = { tti: [1.05, 1.15, 1.3, 1.5], 'sop-mva': [0, 1] };

async function countingSolves(options: SweepOptions, subject = study) {
  let reports = 0;
  const result = await sweep(subject, {
    workers: 1,
    ...options,
    onProgress: ({ stage }) => stage === 'sweep' && reports++,
  });
  return { result, solves: reports - 1 };
}

describe('axes', () => {
  const values = (from: number, to: number, step: number) => axesFrom({ tti: { from, to, step } }, {})[0].values;

  it('steps in clean decimals, up or down, and stops before an end that no step lands on', () => {
    expect(values(1.1, 1.3, 0.05)).toEqual([1.1, 1.15, 1.2, 1.25, 1.3]);
    expect(values(0.3, 0, -0.1)).toEqual([0.3, 0.2, 0.1, 0]);
    expect(values(0, 1000, 400)).toEqual([0, 400, 800]);
    expect(values(2, 2, 1)).toEqual([2]);
    fc.assert(
      fc.property(fc.integer({ min: -999, max: 999 }), fc.integer({ min: 1, max: 99 }), fc.nat(50), (a, b, n) => {
        const exact = Array.from({ length: n + 1 }, (_, k) => (a + k * b) / 1000);
        expect(values(a / 1000, exact[n], b / 1000)).toEqual(exact);
      }),
      { seed: 1 },
    );
  });

  it.each<[SweepOptions, RegExp]>([
    [{ vary: {} }, /one or two settings/],
    [{ vary: { tti: [1.1], 'sop-mva': [1], 'fleet.chargerKw': [7] } }, /one or two settings/],
    [{ vary: { tti: { from: 1, to: 2, step: 0 } } }, /never lead/],
    [{ vary: { tti: { from: 2, to: 1, step: 0.1 } } }, /never lead/],
    [{ vary: { tti: { from: 1, to: 2, step: 1e-12 } } }, /sweep points/],
    [{ vary: { tti: [1.1, NaN] } }, /list of numbers/],
    [{ vary: { tti: [1.1, 1.1] } }, /must all differ/],
    [{ vary: { 'roads.ttiMax': [1.1] }, tti: 1.2 }, /given twice/],
    [{ vary: { 'fleet.chargerKv': [7] } }, /did you mean.*chargerKw/],
    [{ vary: { tti: [0.5, 0.6] } }, /ttiMax/],
    [{ vary, workers: 0 }, /workers/],
    [{ vary, shard: { index: 0, count: 2 } }, /from 1/],
    [{ vary, timeLimitSeconds: 0 }, /time limit/],
    [{ vary: { tti: [1.2] }, method: 'nested', nested: { alpha: -1 } }, /alpha/],
  ])('refuses %j', async (options, message) => {
    const error = await sweep(study, options).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(message);
  });
});

describe('carrying plans over', () => {
  const axes = [
    { name: 'tti', values: [1.3, 1.1, 1.2] },
    { name: 'grid.voltageMin', values: [0.9, 0.93, 0.95] },
  ];
  const point = (settings: Record<string, number>, capacity: number | null) =>
    ({ settings, capacity, verified: capacity !== null, totalCost: capacity, binding: [] as unknown }) as SolvedPoint;

  it('gives each point the best of those that are no looser, across gaps', () => {
    const capacities = fc.array(fc.option(fc.option(fc.nat(20)), { nil: undefined }), { minLength: 9, maxLength: 9 });
    fc.assert(
      fc.property(capacities, (found) => {
        const own = placesOf(axes).flatMap((place, k) => (found[k] === undefined ? [] : point(place, found[k])));
        carryPlansOver(axes, own).forEach(({ settings: at, capacity, planFrom }, k) => {
          const tighter = own.filter(({ settings: s }) => s.tti <= at.tti && s[axes[1].name] >= at[axes[1].name]);
          expect(capacity).toBe(own[k].verified ? Math.max(...tighter.map((p) => p.capacity ?? 0)) : null);
          expect(tighter.find((p) => p.settings === (planFrom ?? at))?.capacity).toBe(capacity);
        });
      }),
      { seed: 1 },
    );
  });

  it('takes a larger allowance for a looser one', () => {
    const points = [point({ 'roads.ttiAllowance': 0.1 }, 5), point({ 'roads.ttiAllowance': 0.05 }, 9)];
    const carried = carryPlansOver([{ name: 'roads.ttiAllowance', values: [0.1, 0.05] }], points);
    expect(carried.map(({ capacity }) => capacity)).toEqual([9, 9]);
  });

  it('leaves a setting alone that does more than loosen', () => {
    const points = [point({ 'fleet.chargerKw': 7 }, 9), point({ 'fleet.chargerKw': 11 }, 5)];
    expect(carryPlansOver([{ name: 'fleet.chargerKw', values: [7, 11] }], points)).toEqual(points);
  });
});

describe('sweep', () => {
  it('gives the capacities by hand, whatever the workers and shards', async () => {
    const { result, solves } = await countingSolves({ vary });
    expect(result.points).toHaveLength(8);
    for (const { settings, capacity, verified, binding } of result.points) {
      const expected = linkedCapacity(settings.tti, settings['sop-mva']);
      expect(Math.abs(capacity! - expected)).toBeLessThan(1.5);
      expect(verified).toBe(true);
      expect(binding[0].kind).toBe(expected < linkedCapacity(9, settings['sop-mva']) ? 'road' : 'substation');
    }
    // Three points lie where the roads no longer bind, below the highest TTI.
    expect(solves).toBe(5);
    expect(await sweep(study, { vary, workers: 3 })).toEqual(result);

    const out = scratch();
    const shards = await Promise.all(
      [1, 2, 3].map((index) => countingSolves({ vary, out, shard: { index, count: 3 } })),
    );
    expect(shards.map((shard) => shard.result.points.length)).toEqual([3, 3, 2]);
    expect(existsSync(join(out, 'sweep.json'))).toBe(false);
    expect(await countingSolves({ vary, out })).toEqual({ result, solves: 0 });
    expect(JSON.parse(readFileSync(join(out, 'sweep.json'), 'utf8'))).toMatchObject(result);
  });

  it('shares a plan between TTI limits only as far as own limits and the allowance let it', async () => {
    // The first road holds the capacity at 24 · 150. The second is then at an index of 1 + 0.15 · 0.75⁴ = 1.047.
    const links = [{ ...road('home', 'a', 150, 5), ttiMax: 1.15 }, road('a', 'shop', 200, 5)];
    const { result, solves } = await countingSolves({ vary: { tti: [1.02, 1.05, 1.1] } }, linkedVillage({ links }));
    expect(result.points.map(({ capacity, planFrom }) => [capacity, planFrom?.tti])).toEqual([
      [Math.floor(24 * 200 * (0.02 / 0.15) ** 0.25), undefined],
      [3600, 1.1],
      [3600, undefined],
    ]);
    expect(solves).toBe(2);
  });

  it('varies the allowance, beside a limit that takes over from it', async () => {
    const busy = linkedVillage({ background: [{ origin: 'home', destination: 'shop', vehiclesPerHour: 300 }] });
    const { points } = await sweep(busy, { vary: { tti: [1.5, 3.6], 'roads.ttiAllowance': [0.02, 0.1] }, workers: 1 });
    for (const { settings, capacity } of points) {
      const limit = Math.max(settings.tti, 3.4 * (1 + settings['roads.ttiAllowance']));
      expect(Math.abs(capacity! - 24 * (150 * ((limit - 1) / 0.15) ** 0.25 - 300))).toBeLessThan(1.5);
    }
    expect(points.map(({ binding }) => binding[0].limit)).toEqual([
      'ttiAllowance',
      'ttiAllowance',
      'ttiMax',
      'ttiAllowance',
    ]);
  });

  it('keeps an infeasible or invalid point as a row', async () => {
    const busy = linkedVillage({ background: [{ origin: 'home', destination: 'shop', vehiclesPerHour: 140 }] });
    const { points } = await sweep(busy, { vary: { tti: [0.9, 1.05, 1.15] }, workers: 1, upperBound: true });
    expect(points.map(({ status }) => status)).toEqual(['invalid', 'infeasible', 'converged']);
    expect(points.map(({ capacity }) => capacity)).toEqual([null, null, 240]);
    expect(points[2].upperBound).toBeGreaterThanOrEqual(240);
    expect(points[1].reason).toMatch(/Even with no EVs, 1 road is past its limit: road home-shop/);
  });

  it('reuses a saved point only for the same case and settings, and only if it is intact', async () => {
    const options = { vary: { 'sop-mva': [0] }, out: scratch() };
    const { result } = await countingSolves(options);
    const [file] = readdirSync(join(options.out, 'points')).map((name) => join(options.out, 'points', name));
    writeFileSync(file, readFileSync(file, 'utf8').replace('"capacity":3200', '"capacity":3300'));
    expect(await countingSolves(options)).toEqual({ result, solves: 1 });
    expect((await countingSolves({ ...options, vary: { 'sop-mva': [0, 1] } })).solves).toBe(1);
    const narrow = await countingSolves(options, linkedVillage({ links: [road('home', 'shop', 100)] }));
    expect(narrow.result.points[0].capacity).toBe(2400);
    expect((await countingSolves({ ...options, tti: 1.05 })).result.points[0].capacity).toBe(2735);
  });

  it('refuses, before any solve, to overwrite a file of the user', async () => {
    const out = scratch();
    writeFileSync(join(out, 'sweep.csv'), 'mine');
    await expect(sweep(study, { vary, out })).rejects.toThrow(/sweep\.csv.*never overwritten/);
    expect(contents(out)).toEqual({ 'sweep.csv': 'mine' });
  });

  it("stops with the signal's reason, and keeps what it has", async () => {
    const [out, controller] = [scratch(), new AbortController()];
    const onProgress = ({ vehicles }: { vehicles?: number }) => vehicles && controller.abort(new Error('enough'));
    await expect(sweep(study, { vary, out, workers: 1, signal: controller.signal, onProgress })).rejects.toThrow(
      'enough',
    );
    expect(readdirSync(join(out, 'points'))).toHaveLength(1);
  });

  it('starts its threads from a script that Node was given with flags', () => {
    const script = `const { sweep } = await import(${JSON.stringify(new URL('../../dist/index.js', import.meta.url))});
      console.log((await sweep(${JSON.stringify(study)}, { vary: { tti: [1.15] } })).points[0].capacity);`;
    expect(String(spawnSync(process.execPath, ['--input-type=module', '-e', script]).stdout).trim()).toMatch(/3600/);
  });
});

describe('evhost sweep', () => {
  it('resumes to the same points after it is killed', async () => {
    const [folder, out] = [scratch(), scratch()];
    await writeCase(study, folder);
    const args = ['sweep', folder, '--vary', 'tti=1.06:1.15:0.01', '--workers', '1'];
    const child = spawn(process.execPath, [CLI, ...args, '--out', out]);
    child.stderr.on('data', (line) => /sweep: [2-9] of/.test(line) && child.kill('SIGKILL'));
    await once(child, 'close');
    expect(existsSync(join(out, 'sweep.json'))).toBe(false);
    const resumed = evhost(...args, '--out', out, '--json');
    expect(resumed.stderr).toMatch(/sweep: [1-9]\d* of 10 points \(read from/);
    expect(JSON.parse(resumed.stdout)).toEqual(JSON.parse(evhost(...args, '--json').stdout));
    expect(readFileSync(join(out, 'sweep.csv'), 'utf8')).toContain('\n1.15,3600,');
    expect(readFileSync(join(out, 'report.html'), 'utf8')).toContain('10 points over TTI limit');
    const { stdout } = evhost(...args, '--out', out);
    expect(stdout).toMatch(/1\.15 +3,600 .*road home-shop/);
    expect(stdout).toMatch(/1\.15 │█+ 3,600/);
  });

  it.each([[[]], [['--vary', 'tti=1.1:1.2']], [['--vary', 'tti=1.1', '--shard', 'half']]])('exits 2 for %j', (args) => {
    expect(evhost('sweep', 'tutorial', ...args).status).toBe(2);
  });
});
