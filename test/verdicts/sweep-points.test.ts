import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import type { WorkerOptions } from 'node:worker_threads';
import { expect, it, vi } from 'vitest';
import { sweep } from '../../src/index.js';
import { evhost, linkedVillage, scratch } from '../studies/support.js';
import { fixture } from '../support/fixtures.js';

// The set-up file has loaded the host already, with the real `Worker`.
vi.hoisted(() => vi.resetModules());

// The real worker, in a thread that meets an accident at some SOP ratings.
vi.mock('node:worker_threads', async (original) => {
  const real = await original<typeof import('node:worker_threads')>();
  const script = (url: URL) => `import(${JSON.stringify(url)}).then(() =>
    require('node:worker_threads').parentPort.on('message', ({ question: { study, options } }) => {
      if (options.sopMva === 2) process.exit(7);
      if (options.sopMva === 3) throw null;
      if (options.sopMva === 4) for (const hoard = []; ; ) hoard.push(new Array(1e4).fill(0.5));
      if (options.sopMva === 5) Object.defineProperty(study, 'buses', { get() { throw new RangeError('a fault'); } });
    }));`;
  class Worker extends real.Worker {
    constructor(url: URL, options: WorkerOptions) {
      super(script(url), { ...options, eval: true, resourceLimits: { maxOldGenerationSizeMb: 96 } });
    }
  }
  return { ...real, Worker };
});

it('a point that throws, ends its thread or runs out of memory fails alone, and is not saved', async () => {
  const out = scratch();
  const { points } = await sweep(linkedVillage(), { vary: { 'sop-mva': [0, 2, 3, 4, 5, 1] }, workers: 1, out });
  expect(points.map(({ status, capacity, reason }) => [status, capacity ?? reason])).toEqual([
    ['converged', 3200],
    ['failed', expect.stringContaining('ended with status 7')],
    ['failed', expect.stringContaining('thread stopped')],
    ['failed', expect.stringContaining('ran out of memory')],
    ['failed', 'The solver failed: RangeError: a fault'],
    ['converged', 3600],
  ]);
  expect(readdirSync(join(out, 'points'))).toHaveLength(2);
});

it('a rating too large to compute with is a clear error, for that point alone', () => {
  const hamlet = fixture('release/hamlet.xlsx');
  const swept = evhost('sweep', hamlet, '--vary', 'sop-mva=1,1e20', '--workers', '1', '--json');
  expect(swept.status).toBe(0);
  expect(JSON.parse(swept.stdout).points).toMatchObject([
    { verified: true },
    { capacity: null, status: 'invalid', reason: expect.stringContaining('too large') },
  ]);
  const { status, stderr } = evhost('solve', hamlet, '--sop-mva', '1e20');
  expect([status, stderr]).toEqual([2, expect.stringMatching(/error: .*too large.*\n$/)]);
});
