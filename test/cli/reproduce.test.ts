import { afterEach, expect, it, vi } from 'vitest';
import { run } from '../../src/cli/reproduce.js';
import type { Reproduction } from '../../src/studies/reproduce/reproduce.js';

// The tutorial stands in for both cases, so that the nested runs take seconds and not minutes.
vi.mock('../../src/io/case/load.js', async (original) => {
  const real = await original<typeof import('../../src/io/case/load.js')>();
  return { ...real, loadCase: () => real.loadCase('tutorial') };
});

afterEach(() => vi.restoreAllMocks());

async function printed(flags: Parameters<typeof run>[0]) {
  const log = vi.spyOn(console, 'log').mockImplementation(() => {});
  vi.spyOn(process.stderr, 'write').mockImplementation(() => true);
  await run(flags);
  expect(log).toHaveBeenCalledOnce();
  return log.mock.calls[0][0] as string;
}

it('prints one JSON document with the gaps and the comparison of layers', async () => {
  const { figures } = JSON.parse(await printed({ json: true })) as Reproduction;
  const figure = (name: string) => figures.find((each) => each.name === name)!;
  expect(new Set(figures.map(({ name }) => name)).size).toBe(figures.length);
  for (const { ours } of figures) expect(ours).toBeTypeOf('number');
  for (const name of ['paper-24', 'paper-56']) {
    expect(figure(`${name}: nested, capacity`).fitted).toBe(true);
    expect(figure(`${name}: nested, envelope gap`)).toMatchObject({ paper: 0.4, fitted: false });
    expect(figure(`${name}: nested, cone gap`)).toMatchObject({ paper: 0.4, fitted: false });
  }
  expect(figure('paper-24: no tightening, verified capacity')).toMatchObject({ paper: null, deviation: null });
  // Each layer closes its own gap, which shows that the right one was left out.
  const gap = (label: string) => figure(`paper-24: ${label} gap`).ours;
  expect(gap('SBT alone, envelope')).toBeLessThan(gap('ITLC alone, envelope'));
  expect(gap('ITLC alone, cone')).toBeLessThan(gap('SBT alone, cone'));
});

it('prints a table whose fitted rows point to their scalars', async () => {
  const text = await printed({ nested: false });
  expect(text.replace(/\s+/g, ' ')).toContain('calibration, not confirmation');
  expect(text).toMatch(/paper-24: hosting capacity +EVs a day +7,095 +[\d,]+ +-\d+\.\d\d% +yes +\[1\]\n/);
  expect(text).toMatch(/^\[1\] +Fitted by the limit of each town substation, [\d.]+ MW\.$/m);
  expect(text).toMatch(/paper-56: line load rate +% +20\.64 +[\d.]+ +[-+][\d.]+ points +no/);
  expect(text).not.toContain('nested');
});
