import { spawnSync } from 'node:child_process';
import { describe, expect, it } from 'vitest';
import { chargingSchedule, checkCase, defineCase, loadCase, solve } from '../../src/index.js';
import { evhost } from '../studies/support.js';
import { fixture } from '../support/fixtures.js';
import { FLEET } from '../support/parts.js';
import { randomCase, seeded } from '../support/random-case.js';
import { sizedCase } from '../support/sized-case.js';
import { small } from '../support/small-cases.js';

const LIBRARY = new URL('../../dist/index.js', import.meta.url).href;

/** Solves cases in a process with a small heap, and gives each answer or the kind of its error, and the peak memory. */
const SOLVE_ALL = `
  import { readFileSync } from 'node:fs';
  import { defineCase, solve } from '${LIBRARY}';
  const answers = [];
  for (const input of JSON.parse(readFileSync(0, 'utf8')))
    answers.push(await (async () => solve(defineCase(input)))().then(
      ({ capacity, upperBound }) => ({ capacity, upperBound }),
      ({ name, message }) => ({ name, message }),
    ));
  process.stdout.write(JSON.stringify({ answers, peakMb: process.resourceUsage().maxRSS / 1024 }), () => process.exit());`;

it('seeded cases of 6 to 168 hours and of absurd sizes get the right answer or an InputError, in bounded memory', () => {
  const cases = Array.from({ length: 120 }, (_, seed) => sizedCase(seed));
  const { stdout, stderr } = spawnSync(
    process.execPath,
    ['--max-old-space-size=400', '--input-type=module', '-e', SOLVE_ALL],
    {
      input: JSON.stringify(cases.map(({ input }) => input)),
      encoding: 'utf8',
    },
  );
  expect(stderr).toBe('');
  const { answers, peakMb } = JSON.parse(stdout);
  cases.forEach(({ input: { fleet }, capacity }, seed) => {
    const answer = answers[seed];
    if ('name' in answer) {
      expect(answer.name, `seed ${seed}: ${answer.message}`).toBe('InputError');
      const isOrdinary =
        fleet.batteryKwh > 1 && fleet.batteryKwh < 1e5 && fleet.chargerKw > fleet.batteryKwh / 10 && capacity < 1e7;
      return expect(isOrdinary, `seed ${seed}: ${answer.message}`).toBe(false);
    }
    expect(Math.abs(answer.capacity - capacity), `seed ${seed}`).toBeLessThanOrEqual(1 + 2e-3 * capacity);
    expect(answer.upperBound, `seed ${seed}`).toBeGreaterThanOrEqual(Math.floor(capacity * (1 - 1e-5)));
  });
  expect(peakMb).toBeLessThan(1000);
});

describe('a charge that lasts for ever', () => {
  it('is refused with its place, before anything is solved', async () => {
    expect((await checkCase(fixture('faults/tiny-charger'))).at(-1)).toMatchObject({
      severity: 'error',
      file: 'vehicles.csv',
      row: 2,
      column: 'charger_kw',
    });
    expect(evhost('solve', fixture('faults/tiny-charger')).status).toBe(2);
  });

  it('is so whatever its cause', () => {
    for (const values of [{ batteryKwh: 1e12 }, { chargeEfficiency: 1e-9 }])
      expect(() => small({ fleet: { ...FLEET, ...values } })).toThrow('past the limit of 20,000 periods');
    const stations = [
      { id: 'A', node: 2, bus: 1 },
      { id: 'unused', node: 2, bus: 1, chargerKw: 1e-6 },
    ];
    expect(() => small({ stations })).toThrow(/stations, row 2, chargerKw: a charge/);
    expect(() =>
      chargingSchedule({ ...small().fleet, chargerKw: 1e-9 }, { mode: 'fixed', needKwh: 30, periodMinutes: 60 }),
    ).toThrow('a million periods');
  });
});

it('a generator with a very large reactive range loses nothing by it', async () => {
  const study = await loadCase(fixture('faults/large-reactive-range'));
  const without = await solve(defineCase({ ...study, generators: [{ bus: 3, pMw: 50 }] }));
  const { capacity, upperBound, status } = await solve(study);
  expect(Math.abs(without.capacity - 40_656)).toBeLessThanOrEqual(10);
  expect(capacity).toBeGreaterThan(without.capacity);
  expect([status, upperBound! < 1.02 * capacity]).toEqual(['converged', true]);
});

it.each([1, 5, 8, 13, 16, 20, 54, 99])(
  'seed %i loses nothing by a device of up to 3,000 MVA on feeders with no rating',
  async (seed) => {
    const [study, { between, pick }] = [randomCase(seed), seeded(seed + 5)];
    const size = 10 ** between(0, 3.5);
    const bus = pick([study.stations[0].bus, study.buses[1].id]);
    const kind = pick(['generator', 'generator', 'reactive', 'battery', 'sop'] as const);
    const range = { qMinMvar: -size, qMaxMvar: size };
    const plain = defineCase({
      ...study,
      roads: { ...study.roads, traffic: false },
      pricing: undefined,
      stations: study.stations.map((station) => ({ ...station, maxKw: undefined, chargers: undefined })),
      lines: study.lines.map((line) => ({ ...line, maxAmps: undefined })),
      substations: study.substations.map(({ bus, voltagePu }) => ({ bus, voltagePu })),
      ...(kind === 'generator' && { generators: [{ bus, pMw: size }] }),
    });
    const devices = {
      generator: { generators: [{ bus, pMw: size, ...range }] },
      reactive: { generators: [...study.generators, { bus, pMw: 0, ...range }] },
      battery: { storage: [{ bus, mw: size, mwh: 4 * size }] },
      sop: { sops: study.sops.map((sop) => ({ ...sop, mva: size })) },
    };
    const [without, within] = [await solve(plain), await solve(defineCase({ ...plain, ...devices[kind] }))];
    expect(within.capacity).toBeGreaterThanOrEqual(0.99 * without.capacity - 1);
    expect(within.upperBound ?? Infinity).toBeGreaterThanOrEqual(within.capacity);
  },
);
