import { existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import fc from 'fast-check';
import { beforeAll, describe, expect, it } from 'vitest';
import type { Result } from '../../src/result/types.js';
import { solve } from '../../src/solve/solve.js';
import { loadCase } from '../../src/io/case/load.js';
import { parseMatpower } from '../../src/formats/matpower/index.js';
import { InputError } from '../../src/errors.js';
import { powerFlow } from '../../src/grid/power-flow.js';
import { OutputFolder, sha256 } from '../../src/io/output-folder.js';
import { loadResult } from '../../src/io/results/load.js';
import { formatMatpower } from '../../src/studies/saved/matpower.js';
import { saveResult } from '../../src/io/results/save.js';
import { verifyResult } from '../../src/io/results/verify.js';
import { awkwardGrid, contents, evhost, road, scratch, village } from './support.js';

/** Written by release 0.1.0. Never write it again: it stands for the files that users have. */
const FORMAT_1 = fileURLToPath(new URL('../fixtures/result-format-1.json', import.meta.url));

let result: Result;
let awkward: Result;
beforeAll(async () => {
  result = await solve(await loadCase('tutorial'));
  awkward = await solve(awkwardGrid());
});

// eslint-disable-next-line @typescript-eslint/no-explicit-any
type Edit = (copy: any) => unknown;
function edited(edit: Edit, original = result): Result {
  const copy = JSON.parse(JSON.stringify(original));
  edit(copy);
  return copy;
}

function fileWith(content: unknown) {
  const file = join(scratch(), 'result.json');
  writeFileSync(file, typeof content === 'string' ? content : JSON.stringify(content));
  return file;
}

describe('saving and loading', () => {
  it('gives back the same result, from the folder or the file', async () => {
    const folder = join(scratch(), 'new', 'deeper');
    await saveResult(result, folder);
    expect(await loadResult(folder)).toEqual(result);
    expect(await loadResult(join(folder, 'result.json'))).toEqual(result);
    expect(readFileSync(join(folder, 'buses.csv'), 'utf8').trim().split('\n')).toHaveLength(1 + 6 * 24);
    expect(existsSync(join(folder, 'matpower', 'period_23.m'))).toBe(true);
  });

  it('opens and verifies a file of format 1', async () => {
    expect((await loadResult(FORMAT_1)).case.name).toBe('format 1');
    expect(await verifyResult(FORMAT_1)).toMatchObject({ verified: true, violations: [] });
  });

  it('keeps names as text', async () => {
    const folder = scratch();
    await saveResult(awkward, folder);
    const files = contents(folder);
    expect(files['buses.csv']).toContain("\n'=1+1,");
    expect(files['report.html']).not.toContain('<b>=1+1');
    expect((await loadResult(folder)).case).toEqual(awkward.case);
  });

  it.each<[string, () => unknown, RegExp]>([
    ['a newer format', () => ({ ...result, format: 2, evhost: '9.0.0' }), /evhost 9\.0\.0 .*format 2.*Upgrade/],
    ['a file cut short', () => JSON.stringify(result).slice(0, 999), /cut short/],
    ['a case', () => result.case, /not a result/],
    ['null', () => null, /not a result/],
    ['a short series', () => edited((r) => r.plan.sops[0].toMw.pop()), /plan\.sops\[0\]\.toMw: must be a list of 24/],
    ['text for a number', () => edited((r) => (r.capacity = '984')), /capacity: must be a number/],
    ['a bad case', () => edited((r) => (r.case.stations[0].bus = 'nowhere')), /result\.json, case.*nowhere/],
  ])('refuses %s', async (_, content, message) => {
    const error = await loadResult(fileWith(content())).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(message);
  });

  it('answers any damaged value with a verdict or an InputError', async () => {
    const original = await loadResult(FORMAT_1);
    const steps = fc.array(fc.nat(), { minLength: 1, maxLength: 6 });
    const junk = fc.constantFrom<unknown>(undefined, null, -1, 0, 0.5, 1e9, 'x', [], {});
    const damage = (path: number[], value: unknown): Edit => {
      return (node) => {
        for (const [depth, step] of path.entries()) {
          const key = Object.keys(node)[step % Object.keys(node).length];
          if (depth === path.length - 1 || typeof node[key] !== 'object' || !node[key]) return (node[key] = value);
          node = node[key];
        }
        return node;
      };
    };
    const property = fc.asyncProperty(steps, junk, async (path, value) => {
      await verifyResult(edited(damage(path, value), original)).catch((e) => expect(e).toBeInstanceOf(InputError));
    });
    await fc.assert(property, { seed: 1, numRuns: 400 });
  });
});

describe('verifying', () => {
  const raise = (vehicles: number) => Math.round(vehicles * 1.02);

  it.each<[string, Edit, string]>([
    ['capacity', (r) => (r.capacity = raise(r.capacity)), 'record'],
    ['plan.vehicles', (r) => (r.plan.vehicles = raise(r.capacity)), 'demand'],
    ['both', (r) => (r.plan.vehicles = r.capacity = raise(r.capacity)), 'demand'],
    [
      'both, with the demand',
      (r) => {
        r.plan.vehicles = r.capacity *= 1.02;
        for (const trip of r.plan.demand) trip.vehicles = trip.vehicles.map((count: number) => count * 1.02);
      },
      'substation',
    ],
    ['a limit of the case', (r) => (r.case.substations[0].pMaxMw *= 0.98), 'substation'],
    ['the bound', (r) => (r.upperBound = r.capacity - 1), 'record'],
    ['a cost', (r) => (r.costs.loss *= 0.999), 'record'],
    ['an index', (r) => (r.indices.lineLoadRate = null), 'record'],
    ['a voltage', (r) => (r.operation.buses[2].voltagePu[5] += 0.001), 'record'],
    ['a flow', (r) => (r.operation.links[0].flowPerHour[18] *= 0.98), 'record'],
    ['a missing pair', (r) => r.operation.pairs.pop(), 'record'],
  ])('fails after an edit of %s', async (_, edit, kind) => {
    const { verified, violations } = await verifyResult(edited(edit));
    expect(verified).toBe(false);
    expect(violations.map((violation) => violation.kind)).toContain(kind);
  });

  it('accepts another split over nearly empty tied routes', async () => {
    const tied = await solve(village({ links: [road('home', 'shop', 100_000), road('home', 'shop', 100_000)] }));
    const other = edited(({ operation: { links } }) => {
      [links[0].flowPerHour[0], links[1].flowPerHour[0]] = [100, 3200 / 24 - 100];
    }, tied);
    expect((await verifyResult(other)).violations).toEqual([]);
  });
});

describe('MATPOWER files', () => {
  it.each([
    ['the tutorial', () => result],
    ['text ids, taps, shunts and a switch', () => awkward],
  ])('give the same voltages when read back: %s', (_, subject) => {
    for (const period of [0, 3]) {
      const { buses } = powerFlow(parseMatpower(formatMatpower(subject(), period)));
      subject().operation.buses.forEach(({ voltagePu, angleDeg }, k) => {
        expect(buses[k].voltagePu).toBeCloseTo(voltagePu[period], 7);
        expect(buses[k].angleDeg).toBeCloseTo(angleDeg[period], 5);
      });
    }
  });

  it('let no name end its comment or string', () => {
    const text = formatMatpower(awkward, 0);
    expect(text).toContain("\t'King''s % Cross';\n");
    expect(text).not.toMatch(/^disp/m);
  });
});

describe('a folder of output', () => {
  const write = (folder: string, files: Record<string, string>) =>
    new OutputFolder(folder, 'result').write(new Map(Object.entries(files)));

  it("replaces and removes its own files, and leaves the user's", async () => {
    const folder = scratch();
    await write(folder, { 'a.csv': '1', 'stale.csv': '1', 'edited.csv': '1' });
    writeFileSync(join(folder, 'edited.csv'), 'mine');
    writeFileSync(join(folder, 'notes.txt'), 'mine');
    await write(folder, { 'a.csv': '2' });
    const expected = { 'a.csv': '2', 'edited.csv': 'mine', 'notes.txt': 'mine', 'result.sha256': expect.any(String) };
    expect(contents(folder)).toEqual(expected);
  });

  it.each<[string, (folder: string) => void, RegExp]>([
    ['a file under a new name of ours', (f) => writeFileSync(join(f, 'b.csv'), 'mine'), /b\.csv: this is in the way/],
    ['an edited file', (f) => writeFileSync(join(f, 'a.csv'), 'mine'), /a\.csv: this has been edited/],
    ['a folder', (f) => mkdirSync(join(f, 'b.csv')), /b\.csv/],
    ['a link', (f) => symlinkSync(join(f, 'a.csv'), join(f, 'b.csv')), /b\.csv/],
    ['a file where a folder goes', (f) => writeFileSync(join(f, 'sub'), 'mine'), /sub: this is a file/],
    ["the user's own list", (f) => writeFileSync(join(f, 'result.sha256'), 'mine'), /result\.sha256/],
  ])('changes nothing if it meets %s', async (_, prepare, message) => {
    const folder = scratch();
    await write(folder, { 'a.csv': '1' });
    prepare(folder);
    const before = contents(folder);
    await expect(write(folder, { 'a.csv': '2', 'b.csv': '2', 'sub/c.m': '2' })).rejects.toThrow(message);
    expect(contents(folder)).toEqual(before);
  });

  it('removes nothing outside itself, whatever its list says', async () => {
    const parent = scratch();
    const [folder, list] = [join(parent, 'out'), join(parent, 'out', 'result.sha256')];
    await write(folder, { 'a.csv': '1' });
    writeFileSync(join(parent, 'thesis.tex'), 'mine');
    writeFileSync(list, `${readFileSync(list, 'utf8')}${sha256('mine')}  ../thesis.tex\n`);
    await write(folder, { 'a.csv': '2' });
    expect(existsSync(join(parent, 'thesis.tex'))).toBe(true);
  });
});

describe('the commands', () => {
  it('save, verify, catch an edit, and then refuse to overwrite it before solving', () => {
    const folder = scratch();
    const { capacity } = JSON.parse(evhost('solve', 'tutorial', '--out', folder, '--json').stdout);
    const sound = evhost('verify', folder, '--json');
    expect([sound.status, JSON.parse(sound.stdout)]).toEqual([0, { verified: true, capacity, violations: [] }]);
    const file = join(folder, 'result.json');
    writeFileSync(file, readFileSync(file, 'utf8').replace(/"capacity": \d+/, `"capacity": ${capacity + 20}`));
    expect(evhost('verify', folder)).toMatchObject({ status: 3, stdout: expect.stringContaining('NOT verified') });
    const again = evhost('solve', 'tutorial', '--out', folder);
    expect(again).toMatchObject({ status: 2, stderr: expect.stringMatching(/^error: .*has been edited/) });
    expect(evhost('verify', scratch()).status).toBe(2);
  });

  it('verify without any module of the optimiser', () => {
    const modules = new Set([new URL('../../dist/cli/verify.js', import.meta.url).href]);
    for (const url of modules) {
      for (const [, path] of readFileSync(new URL(url), 'utf8').matchAll(/(?:from |import\()['"](\.[^'"]+)['"]/g)) {
        modules.add(new URL(path, url).href);
      }
    }
    expect([...modules].some((url) => url.endsWith('verify/replay.js'))).toBe(true);
    expect([...modules].filter((url) => /dist\/(lp|solve|model)\//.test(url))).toEqual([]);
  });
});
