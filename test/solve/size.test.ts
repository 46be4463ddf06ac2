import { describe, expect, it } from 'vitest';
import { InputError, loadCase, solve, type Case } from '../../src/index.js';
import { buildSystem } from '../../src/model/system.js';
import { checkSize } from '../../src/solve/size.js';
import { inShorterPeriods } from '../support/small-cases.js';

const town = await loadCase('bench/cases/town-24');

/** With each hour cut into `pieces` periods, and roads that are quick enough for them. */
const finer = (study: Case, pieces: number): Case =>
  inShorterPeriods(
    { ...study, links: study.links.map((link) => ({ ...link, minutes: link.minutes / pieces })) },
    pieces,
  );

describe('a case that cannot fit in memory', () => {
  it.each([
    ['fast', 60, /needs about [\d.]+ GiB in the solver, which has 2 GiB.*fewer than its 1440 periods.*6 stations/],
    ['nested', 12, /needs about [\d.]+ GiB.*use the method "fast"; or use fewer than its 288 periods/],
  ] as const)('is refused by %s before any work, with what to reduce', async (method, pieces, message) => {
    const stages: string[] = [];
    const attempt = solve(finer(town, pieces), { method, onProgress: ({ stage }) => stages.push(stage) });
    await expect(attempt).rejects.toThrow(InputError);
    await expect(attempt).rejects.toThrow(message);
    expect(stages).toEqual([]);
  });

  it('is not one that has been solved in under 1 GB', () => {
    expect(() => checkSize(buildSystem(finer(town, 10)), 'fast')).not.toThrow();
    expect(() => checkSize(buildSystem(town), 'nested')).not.toThrow();
  });
});
