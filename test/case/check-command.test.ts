import { afterEach, expect, it, vi } from 'vitest';
import { run } from '../../src/cli/check.js';
import { folderWith, type Changes } from './support.js';

afterEach(() => {
  process.exitCode = undefined;
  vi.restoreAllMocks();
});

async function check(changes: Changes, json: boolean) {
  const log = vi.spyOn(console, 'log').mockImplementation(() => undefined);
  await run(folderWith(changes), { json });
  return log.mock.calls.join('\n');
}

it('ends well when there are only warnings', async () => {
  expect(await check({ 'sops.csv': ['1.5', '1500'] }, false)).toMatch(
    /^warning: sops.csv, row 2, mva: .*\n.*0 errors and 1 warning\.$/,
  );
  expect(process.exitCode).toBeUndefined();
});

it('gives one JSON document and status 2 for errors', async () => {
  expect(JSON.parse(await check({ 'sops.csv': ['1.5', '-1'] }, true))).toEqual({
    ok: false,
    problems: [
      { severity: 'error', file: 'sops.csv', row: 2, column: 'mva', message: 'must not be negative, but is -1' },
    ],
  });
  expect(process.exitCode).toBe(2);
});
