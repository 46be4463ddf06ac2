import { spawnSync } from 'node:child_process';
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll, afterEach, describe, expect, it, vi } from 'vitest';
import { solve } from '../../src/solve/solve.js';
import { loadCase } from '../../src/io/case/load.js';
import { run } from '../../src/cli/init.js';
import { InputError } from '../../src/errors.js';
import { TSLAB_VERSION } from '../../src/notebook/starter.js';
import { describeNeeding } from '../support/needs.js';

const root = (path: string) => fileURLToPath(new URL(`../../${path}`, import.meta.url));
const scratch = mkdtempSync(join(tmpdir(), 'evhost-init-'));
afterAll(() => rmSync(scratch, { recursive: true, force: true }));
afterEach(() => vi.restoreAllMocks());

async function init(name: string, xlsx = false, series = false) {
  const log = vi
    .spyOn(console, 'log')
    .mockImplementation(() => {})
    .mockClear();
  await run(join(scratch, name), { xlsx, series, json: true });
  return JSON.parse(log.mock.calls.join('')) as { folder: string; written: string[]; kept: string[]; next: string[] };
}

describe('evhost init', () => {
  it("keeps the user's files, and says how to add the kernel to their package.json", async () => {
    const mine = ['evhost.tgz', 'study.ipynb', 'package.json'];
    mkdirSync(join(scratch, 'used'));
    for (const name of mine) writeFileSync(join(scratch, 'used', name), 'mine');
    const { folder, kept, next } = await init('used', true);
    expect(kept).toEqual(mine);
    for (const name of mine) expect(readFileSync(join(folder, name), 'utf8')).toBe('mine');
    expect(next.join('\n')).toContain('npm pkg set "scripts.lab=');
    expect(await loadCase(join(folder, 'case.xlsx'))).toEqual(await loadCase('tutorial'));
    expect((await init('used', true)).written).toEqual([]);
  });

  it('copies the series with every file that it links to, and none of the packages of the clone', async () => {
    const { folder } = await init('series', false, true);
    const names = readdirSync(join(folder, 'notebooks'));
    const books = readdirSync(root('notebooks')).filter((name) => name.endsWith('.ipynb'));
    expect(names).toEqual([...books, 'campus']);
    const text = books.map((name) => readFileSync(join(folder, 'notebooks', name), 'utf8')).join();
    const links = [...text.matchAll(/\]\(([\w./-]+\.(?:md|ipynb))/g)].map(([, path]) => path);
    expect(links).toContain('../docs/case-format.md');
    expect(links.filter((path) => !existsSync(join(folder, 'notebooks', path)))).toEqual([]);
    const danfoOf = (path: string) => JSON.parse(readFileSync(join(path, 'package.json'), 'utf8')).dependencies.danfojs;
    expect(danfoOf(folder)).toBe(danfoOf(root('notebooks')));
  });

  it('refuses a file for a folder', async () => {
    writeFileSync(join(scratch, 'file'), '');
    await expect(init('file')).rejects.toThrow(InputError);
  });

  it('pins the kernel that the notebooks are tested on', () => {
    expect(JSON.parse(readFileSync(root('notebooks/package.json'), 'utf8')).dependencies.tslab).toBe(TSLAB_VERSION);
  });
});

const TSLAB = root('notebooks/node_modules/tslab');
describeNeeding('tslab (npm run notebooks installs it)', existsSync(TSLAB), 'a new folder', () => {
  it('runs its notebook on the copy of evhost that was packed into it', async () => {
    const { folder } = await init('new study');
    // What `npm install` would do, with no network: unpack the copy, and link the packages that it needs.
    const copy = join(folder, 'node_modules/evhost');
    mkdirSync(copy, { recursive: true });
    expect(spawnSync('tar', ['-xzf', join(folder, 'evhost.tgz'), '-C', copy, '--strip-components=1']).status).toBe(0);
    const { dependencies, scripts } = JSON.parse(readFileSync(join(copy, 'package.json'), 'utf8'));
    expect(scripts).toEqual({});
    for (const name of Object.keys(dependencies))
      symlinkSync(root(`node_modules/${name}`), join(folder, 'node_modules', name), 'junction');
    symlinkSync(TSLAB, join(folder, 'node_modules/tslab'), 'junction');

    const env = { ...process.env, EVHOST_CHROMIUM: 'none' };
    const npm = spawnSync('npm run notebooks -- --write', { cwd: folder, shell: true, encoding: 'utf8', env });
    expect(npm.stdout).toContain('1 of 1 notebooks ran');
    const { capacity } = await solve(await loadCase('tutorial'), { upperBound: false });
    expect(readFileSync(join(folder, 'study.ipynb'), 'utf8')).toContain(
      `hosts ${capacity.toLocaleString('en-US')} EVs a day`,
    );
  });
});
