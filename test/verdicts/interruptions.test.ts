import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { verifyResult } from '../../src/index.js';
import { CLI, contents, evhost, scratch } from '../studies/support.js';
import { fixture } from '../support/fixtures.js';

const hamlet = fixture('release/hamlet.xlsx');

/** Runs a command that kills itself just before it would put a file of this name in place. */
function killedAt(name: string, ...args: string[]) {
  const script = `import fs from 'node:fs/promises'; import { syncBuiltinESMExports } from 'node:module';
    const { rename } = fs;
    fs.rename = (from, to) => (to.endsWith('${name}') ? process.kill(process.pid, 'SIGKILL') : rename(from, to));
    syncBuiltinESMExports();`;
  return spawnSync(process.execPath, ['--import', `data:text/javascript,${encodeURIComponent(script)}`, CLI, ...args]);
}

describe('a save that is killed over an earlier one', () => {
  it.each([
    ['result', 'report.html', ['solve', hamlet]],
    ['sweep', 'report.html', ['sweep', hamlet, '--vary', 'sop-mva=0.2']],
    ['reinforcement', 'reinforcement.html', ['reinforce', hamlet, '--max-limits', '0', '--no-sop-split']],
  ])('leaves no part of the old %s, is reported by verify, and can be repeated', async (kind, page, args) => {
    const out = scratch();
    expect(evhost(...args, '--out', out).status).toBe(0);
    const again = [...args, '--tti', '1.05', '--out', out];
    expect(killedAt(page, ...again).signal).toBe('SIGKILL');
    expect(readdirSync(out)).not.toContain(page);
    const unfinished = `the save of this ${kind} is unfinished`;
    expect(evhost('verify', out)).toMatchObject({ status: 2, stderr: expect.stringContaining(unfinished) });
    await expect(verifyResult(join(out, 'result.json'))).rejects.toThrow(unfinished);
    expect(evhost(...again).status).toBe(0);
    expect(readFileSync(join(out, page), 'utf8')).toContain('TTI limit 1.05');
    expect(await verifyResult(out).then(({ verified }) => String(verified), String)).toMatch(
      kind === 'result' ? 'true' : /no such file/,
    );
  });

  it('leaves the old result whole if it has not begun', async () => {
    const out = scratch();
    evhost('solve', hamlet, '--out', out);
    const before = contents(out);
    expect(killedAt('result.sha256', 'solve', hamlet, '--tti', '1.05', '--out', out).signal).toBe('SIGKILL');
    expect(contents(out)).toMatchObject(before);
    expect((await verifyResult(out)).verified).toBe(true);
  });
});

describe.each([[['stdout']], [['stderr']], [['stdout', 'stderr']]] as const)('with %j closed', (closed) => {
  async function statusOf(...args: string[]) {
    const child = spawn(process.execPath, [CLI, ...args]);
    for (const name of ['stdout', 'stderr'] as const)
      child[name][closed.some((each) => each === name) ? 'destroy' : 'resume']();
    return (await once(child, 'close'))[0];
  }

  it('a failure keeps its status', async () => {
    expect(await statusOf('verify', fixture('faults/duplicate-schedule.json'))).toBe(3);
    expect(await statusOf('solve', 'nowhere', '--json')).toBe(2);
  });

  it('a solve ends with status 0 and saves its result', async () => {
    const out = scratch();
    expect(await statusOf('solve', hamlet, '--json', '--out', out)).toBe(0);
    expect((await verifyResult(out)).verified).toBe(true);
  });
});
