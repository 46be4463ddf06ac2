import { beforeAll, describe, expect, it } from 'vitest';
import { type Reproduction } from '../../src/studies/reproduce/reproduce.js';
import { reproduce } from '../../src/io/paper.js';

describe('reproduce, without the nested runs', () => {
  let reproduction: Reproduction;
  const messages: string[] = [];
  const figure = (name: string) => reproduction.figures.find((each) => each.name === name)!;
  beforeAll(async () => {
    reproduction = await reproduce({ nested: false, onProgress: ({ message }) => messages.push(message) });
  });

  it.each([
    ['paper-24: hosting capacity', 7095],
    ['paper-24: capacity without traffic', 7280],
    ['paper-56: hosting capacity', 1615],
  ])('brings %s within 1%% of %d', (name, paper) => {
    const { ours } = figure(name);
    expect(Math.abs(ours / paper - 1)).toBeLessThan(0.01);
    expect(figure(name)).toMatchObject({ paper, fitted: true, deviation: expect.closeTo((100 * ours) / paper - 100) });
  });

  it.each([
    ['paper-24: capacity change without traffic', 2.61],
    ['paper-24: capacity change from TTI 1.5 to 1.1', -12.3],
    ['paper-24: capacity change from 0 to 6 MVA of SOPs', 15.65],
    ['paper-56: capacity change without traffic', 11.46],
  ])('brings %s within a point of %d', (name, paper) => {
    const { ours } = figure(name);
    expect(Math.abs(ours - paper)).toBeLessThan(1);
    expect(figure(name)).toMatchObject({ paper, fitted: true, deviation: expect.closeTo(ours - paper) });
  });

  it('lists Tables 1 and 3 as not fitted, with a reason for each large deviation', () => {
    const unfitted = reproduction.figures.filter(({ fitted, paper }) => !fitted && paper !== null);
    expect(unfitted.map(({ paper }) => paper)).toEqual([
      ...[58.089, 0.306, 58.395, 0.049, 31.87, 78.49],
      ...[11.503, 0.243, 11.746, 0.039, 20.64, 43.07],
    ]);
    for (const { paper, ours, note } of unfitted) {
      // A figure in the wrong unit would be off by a factor of 100 or more.
      expect(Math.abs(Math.log2(ours / paper!))).toBeLessThan(1);
      expect(note !== undefined).toBe(Math.abs(ours / paper! - 1) > 0.1);
    }
    // 3.45 MW for 24 hours.
    expect(figure('paper-56: purchase cost').note).toContain('at most 83 MWh');
  });

  it('shows what the headline rests on: a stricter balance hosts fewer EVs, and free demand more', () => {
    const [own, free] = ['if each car gets its own energy', 'with free demand'].map((name) =>
      figure(`paper-24: capacity ${name}`),
    );
    expect(own.ours).toBeLessThan(0.9 * 7095);
    expect(free.ours).toBeGreaterThan(1.1 * 7095);
    for (const each of [own, free])
      expect(each).toMatchObject({ paper: null, fitted: false, note: expect.any(String) });
  });

  it('names each fitted scalar and says what a fit does not show', () => {
    for (const { fitted, fittedBy } of reproduction.figures) expect(fittedBy !== undefined).toBe(fitted);
    expect(new Set(reproduction.figures.flatMap(({ fittedBy }) => fittedBy ?? [])).size).toBe(6);
    expect(reproduction.notice).toContain('calibration, not confirmation');
  });

  it('counts its solves in the progress', () => {
    const done = messages.filter((message) => message.endsWith(': done)'));
    expect(done.map((message) => message.split(' (')[0])).toEqual(
      [1, 2, 3, 4, 5, 6, 7, 8].map((k) => `${k} of 8 solves`),
    );
    expect(messages.length).toBeGreaterThan(done.length);
  });
});

it('stops when it is cancelled', async () => {
  const controller = new AbortController();
  const onProgress = () => controller.abort(new Error('enough'));
  await expect(reproduce({ onProgress, signal: controller.signal })).rejects.toThrow('enough');
});
