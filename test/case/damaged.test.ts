import { truncateSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it, vi } from 'vitest';
import { defineCase } from '../../src/case/define.js';
import { enforceLimit, LIMITS } from '../../src/case/limits.js';
import { loadCase } from '../../src/io/case/load.js';
import { parseMatpower } from '../../src/formats/matpower/index.js';
import { parsePandapower } from '../../src/formats/pandapower/index.js';
import { parseTntpNetwork, parseTntpTrips } from '../../src/formats/tntp/index.js';
import { InputError } from '../../src/errors.js';
import { FILES, folderWith, INPUT, MATPOWER, NETWORK, PANDAPOWER, problemsOf, refusal, TRIPS } from './support.js';

vi.spyOn(console, 'warn').mockImplementation(() => undefined);

const RUNS = Number(process.env.FUZZ_RUNS ?? 400);
const debris = fc.constantFrom(
  '',
  ...'\n\t ,;:."\'%~<>[](){}=-+*/^0e\0站',
  '1e999',
  '1e-320',
  'NaN',
  'Inf',
  '...',
  '__proto__',
  'end',
  'null',
);

/** The text with a few stretches cut, replaced or doubled. */
const damaged = (text: string) =>
  fc
    .array(fc.tuple(fc.noBias(fc.nat(text.length)), fc.constantFrom(0, 0, 1, 1, 2, 5, 40, -30, 9999), debris), {
      minLength: 1,
      maxLength: 3,
    })
    .map((edits) =>
      edits.reduce(
        (result, [at, length, insert]) => result.slice(0, at) + insert + result.slice(Math.max(0, at + length)),
        text,
      ),
    );

/** Either a clear error, or a result that JSON can hold: so no NaN and no infinity. */
async function soundOrRefused<T>(read: () => T | Promise<T>): Promise<T | undefined> {
  let result: T;
  try {
    result = await read();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    expect(error.problems.filter(({ file }) => !file)).toEqual([]);
    return undefined;
  }
  expect(JSON.parse(JSON.stringify(result))).toStrictEqual(result);
  return result;
}

describe('damaged input', { timeout: 20_000 + 50 * RUNS }, () => {
  it.each<[string, string, (text: string) => unknown]>([
    [
      'MATPOWER',
      `${MATPOWER}define_constants;\nmpc.bus(:, [PD QD]) = mpc.bus(1:end, [PD, QD]) / sqrt(2)^2;\nv = ones(size(mpc.bus, 1), 1); v(2) = 0; mpc.bus(v ~= 0 & v < 2, PD) = 1; mpc.gen(end + 1, :) = mpc.gen(1, :);`,
      parseMatpower,
    ],
    ['pandapower', PANDAPOWER, parsePandapower],
    ['TNTP network', NETWORK, parseTntpNetwork],
    ['TNTP trips', TRIPS, parseTntpTrips],
  ])('as %s text gives an error or a sound result', async (_, text, parse) => {
    await fc.assert(
      fc.asyncProperty(damaged(text), async (input) => void (await soundOrRefused(() => parse(input)))),
      { seed: 4, numRuns: 2 * RUNS },
    );
  });

  it('in a case folder gives an error or a valid case', async () => {
    const changes = fc.oneof(
      ...Object.entries(FILES).map(([name, text]) => damaged(text).map((content) => ({ [name]: content }))),
    );
    await fc.assert(
      fc.asyncProperty(changes, async (change) => {
        const c = await soundOrRefused(() => loadCase(folderWith(change)));
        if (c) expect(defineCase(c)).toStrictEqual(c);
      }),
      { seed: 5, numRuns: RUNS },
    );
  });

  it('in code gives an error or a valid case', () => {
    const paths = (value: unknown): string[][] =>
      typeof value === 'object'
        ? Object.entries(value!)
            .slice(0, 20)
            .flatMap(([key, inner]) => [[key], ...paths(inner).map((path) => [key, ...path])])
        : [];
    for (const path of paths(INPUT)) {
      for (const value of [undefined, null, NaN, -1, 'x', [], {}]) {
        const input = structuredClone(INPUT);
        Object.assign(
          path.slice(0, -1).reduce((part, key) => part[key as never], input as object),
          { [path.at(-1)!]: value },
        );
        try {
          expect(JSON.stringify(defineCase(input))).not.toContain('null');
        } catch (error) {
          if (!(error instanceof InputError)) throw new Error(`${path} = ${value}`, { cause: error });
        }
      }
    }
  });
});

describe('limits', () => {
  it('are named, and inclusive', () => {
    enforceLimit('sweepPoints', 10_000);
    expect(refusal(() => enforceLimit('sweepPoints', 10_001))).toMatch('limit of 10,000 sweep points');
  });

  it('refuse a large file without reading it', async () => {
    const folder = folderWith();
    truncateSync(join(folder, 'buses.csv'), LIMITS.fileBytes + 1);
    expect(await problemsOf(folder)).toEqual([expect.stringMatching(/buses.csv: too large.*bytes in a file/)]);
  });

  it('refuse too many rows before looking at them', async () => {
    const folder = folderWith({ 'profiles.csv': `time,load,ev,tariff\n${'x,x,x,x\n'.repeat(1441)}` });
    expect(await problemsOf(folder)).toEqual([expect.stringMatching(/limit of 1,440 periods/)]);
    expect(refusal(() => defineCase({ ...INPUT, buses: Array(100_001) }))).toMatch('limit of 100,000 buses');
  });

  it('cap the problems listed for one file', async () => {
    const problems = await problemsOf(folderWith({ 'sops.csv': `from,to,mva\n${'2,4,x\n'.repeat(250)}` }));
    expect([problems.length, problems.at(-1)]).toEqual([201, 'error: sops.csv: and 50 more errors']);
  });
});
