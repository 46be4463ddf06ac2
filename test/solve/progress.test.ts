import { expect, it, vi } from 'vitest';
import { loadCase, solve } from '../../src/index.js';
import { replay } from '../../src/verify/replay.js';

vi.mock('../../src/verify/replay.js', { spy: true });

it.each(['fast', 'nested'] as const)('announces the replay of %s before it starts', async (method) => {
  const study = await loadCase('detours');
  const done: number[] = [];
  vi.mocked(replay).mockClear();
  await solve(study, {
    method,
    onProgress: ({ stage }) => stage === 'replay' && done.push(vi.mocked(replay).mock.calls.length),
  });
  expect(done).toEqual([0]);
  expect(replay).toHaveBeenCalledOnce();
});
