import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { figures, loadCase, readDays, reportHtml, scenarios, solve, tables } from '../../src/index.js';
import type { Day, ScenarioOptions } from '../../src/index.js';
import type { Request } from '../../src/thread.js';
import { fixture } from '../support/fixtures.js';
import { localWorkers } from './local-workers.js';
import { contents, evhost, scratch, village } from './support.js';

const [CASE, DAYS] = ['case', 'days.csv'].map((name) => fixture(`by-hand-studies/ten-days/${name}`));
const study = await loadCase(CASE);
const days = await readDays(DAYS, study);
/** A day's peak leaves 10 − 6 · its load in MW, and a MW hosts 800 EVs. */
const byHand = (load: number) => Math.max(0, 800 * (10 - 6 * load));
const near = (value: number) => expect.toSatisfy((found: number) => Math.abs(found - value) <= 1);
const day = (name: string, load: number): Day => ({ name, profiles: { load: new Array(24).fill(load) } });
const isOf = ({ question }: Request, load: number) => (question as { changes: Day }).changes.profiles.load[0] === load;
const pageOf = (html: string) => html.split('<script')[0];

describe('ten days by hand', () => {
  it.each([
    [0.9, 800],
    [0.8, 2000],
    [0.5, 3200],
    [1, 0],
  ])('at a confidence of %d host %d', async (confidence, capacity) => {
    localWorkers();
    const found = await scenarios(study, { days, confidence });
    expect(found).toMatchObject({ capacity: near(capacity), confidence });
    expect(found.scenarios.map((each) => each.capacity)).toEqual(
      days.days.map(({ profiles }) => near(byHand(Math.max(...profiles.load)))),
    );
  });

  it('are the same on two real threads, from the command, and saved with a report', async () => {
    const out = scratch();
    const { status, stdout, stderr } = evhost(
      'scenarios',
      CASE,
      '--days',
      DAYS,
      '--confidence',
      '0.8',
      '--workers',
      '2',
      '--out',
      out,
      '--json',
    );
    localWorkers();
    const found = await scenarios(study, { days, confidence: 0.8, workers: 1 });
    expect([status, JSON.parse(stdout)]).toEqual([0, found]);
    expect(stderr).toContain('warning: 1 day (2025-03-14): a limit is broken even with no EVs');
    expect(found.scenarios[4]).toMatchObject({
      weight: 0.1,
      status: 'infeasible',
      hosts: false,
      broken: { element: '1', period: 16 },
    });
    expect(readFileSync(join(out, 'scenarios.csv'), 'utf8')).toContain(
      '\n2025-03-11,0.1,800,false,converged,substation,1,p_max_mw,13:00,',
    );
    const page = pageOf(readFileSync(join(out, 'report.html'), 'utf8'));
    expect(page).toMatch(
      /<h1>ten-days hosts 2,000 EVs a day on 80% of the days[^]*8 of the 10 days[^]*foresight[^]*<h2>The calendar/,
    );
    expect(page).not.toMatch(/NaN|undefined|null/);

    expect(tables.scenarioLimits(found).objects()).toMatchObject([
      {
        limit: 'Substation 1, power limit',
        scenarios: 9,
        binds_pct: expect.closeTo(90),
        binds_and_falls_short_pct: 10,
      },
      { scenarios: 1, binds_pct: 10 },
    ]);
    const [hosting, short] = figures
      .distribution(found)
      .data.map(({ y }) => y.reduce((a: number, b: number) => a + b, 0));
    expect([hosting, short]).toEqual([expect.closeTo(80), expect.closeTo(20)]);
    // 10 March 2025 is the Monday of the eleventh week.
    const [cells, dots] = figures.calendar(found).data;
    expect([cells.x0, cells.text[0], cells.z[1][0], dots.y.toSorted()]).toEqual([
      10,
      ['2025-03-10', '2025-03-17'],
      800,
      [1, 4],
    ]);
  });

  it('are the same after an interruption and from shards, and solve nothing twice', async () => {
    const [requests, whole, stopped, sharded] = [localWorkers(), scratch(), scratch(), scratch()];
    const options = { days, confidence: 0.5, workers: 1 };
    await scenarios(study, { ...options, out: whole });
    const needed = requests.splice(0).length;
    for (const stopAt of ['4 of 10 solves', '2 of 4 checks']) {
      const stop = new AbortController();
      const onProgress: ScenarioOptions['onProgress'] = ({ message }) => message.startsWith(stopAt) && stop.abort();
      await expect(scenarios(study, { ...options, out: stopped, signal: stop.signal, onProgress })).rejects.toThrow(
        /abort/,
      );
    }
    await scenarios(study, { ...options, out: stopped, workers: 3 });
    expect(requests.splice(0).length).toBe(needed);
    const first = await scenarios(study, { ...options, out: sharded, shard: { index: 1, count: 2 } });
    expect([first.capacity, first.scenarios.length]).toEqual([null, 5]);
    await scenarios(study, { ...options, out: sharded, shard: { index: 2, count: 2 } });
    await scenarios(study, { ...options, out: sharded });
    expect(requests.length).toBe(needed);
    expect(contents(stopped)).toEqual(contents(whole));
    expect(contents(sharded)).toEqual(contents(whole));
  });

  it('writes a day as a case that hosts as many', async () => {
    const out = join(scratch(), 'day');
    expect(evhost('scenarios', CASE, '--days', DAYS, '--case-of', '2025-03-13', '--out', out).status).toBe(0);
    expect((await solve(await loadCase(out))).capacity).toEqual(near(2000));
  });
});

describe('a scenario that fails', () => {
  const three = [day('light', 0.5), day('usual', 1), day('heavy', 1.5)];

  it('lowers the answer, is named, and is tried again by the next run', async () => {
    const out = scratch();
    let isBroken = true;
    localWorkers((request) => isBroken && isOf(request, 0.5));
    const found = await scenarios(study, { days: three, confidence: 0.6, out });
    expect(found).toMatchObject({
      capacity: near(800),
      scenarios: [{ status: 'failed', capacity: null, hosts: false }, {}, {}],
    });
    expect(reportHtml(found)).toMatch(/1 day \(light\): the solve failed.*may be too low.*out of memory/);
    expect((await scenarios(study, { days: three, confidence: 0.9 })).capacity).toBeNull();
    isBroken = false;
    expect((await scenarios(study, { days: three, confidence: 0.6, out })).capacity).toEqual(near(3200));
  });

  it('is not counted if only its check at the capacity fails', async () => {
    localWorkers((request) => request.task === 'fleetFits' && isOf(request, 0.5));
    const { capacity, scenarios: each, warnings } = await scenarios(study, { days: three, confidence: 0.6 });
    expect([capacity, each.map(({ hosts }) => hosts)]).toEqual([near(800), [false, true, true]]);
    expect(warnings).toEqual([expect.stringContaining('The check of light failed')]);
  });

  it('is not counted if it is not a valid case', async () => {
    localWorkers();
    const empty = { name: 'holiday', profiles: { ev: new Array(24).fill(0) } };
    const found = await scenarios(study, { days: [empty, ...three], confidence: 0.75 });
    expect([found.capacity, found.scenarios[0].reason]).toEqual([near(800), expect.stringContaining('sum to 0')]);
    await expect(scenarios(study, { days: [empty] })).rejects.toThrow(/holiday: .*sum to 0/);
  });
});

describe('draws', () => {
  it('each host what their values give by hand, with an interval once there are enough', async () => {
    localWorkers();
    const uncertain = { 'grid.loadScale': { uniform: [0.8, 1.2] } } as const;
    const options = { days: [day('2025-01-01', 1), day('2025-07-01', 0.5)], draws: 7, uncertain };
    const found = await scenarios(study, { ...options, confidence: 0.5 });
    const expected = found.scenarios.map(({ day: date, values }) =>
      byHand((date === '2025-01-01' ? 1 : 0.5) * values!['grid.loadScale']),
    );
    expect(found.scenarios.map(({ capacity }) => capacity)).toEqual(expected.map(near));
    expected.sort((a, b) => a - b);
    expect([found.capacity, found.interval]).toEqual([near(expected[3]), [near(expected[0]), near(expected[6])]]);
    expect(tables.scenarios(found).columnNames().slice(0, 5)).toEqual([
      'scenario',
      'weight',
      'day',
      'grid.loadScale',
      'capacity_evs',
    ]);
    const few = await scenarios(study, { ...options, draws: 2 });
    expect([few.interval, few.drawsNeeded]).toEqual([null, 72]);
    expect(reportHtml(few)).toContain('takes at least 72');
  });

  it("are solved at the capacity where another draw's plan does not serve", async () => {
    localWorkers();
    const found = await scenarios(study, {
      draws: 3,
      confidence: 1,
      uncertain: { 'fleet.batteryKwh': { uniform: [50, 70] } },
    });
    const largest = Math.max(...found.scenarios.map(({ values }) => values!['fleet.batteryKwh']));
    expect(found.capacity).toEqual(near((96_000 * 0.95) / (0.45 * largest + 1.5)));
    expect(found.scenarios.map(({ hosts }) => hosts)).toEqual([true, true, true]);
  });
});

it("keeps users' text as text, and the settings in every scenario", async () => {
  localWorkers();
  const name = '=<img src=x>';
  const found = await scenarios(village({ name }), { days: [day(name, 1)], set: { 'grid.loadScale': 1.1 } });
  expect(found.capacity).toEqual(near(2720));
  expect(reportHtml(found).split('<script>')[0]).not.toContain('<img');
});

describe('bad input', () => {
  const drawing = (name: string, of: unknown) => ({ draws: 2, uncertain: { [name]: of } });
  it.each<[object, RegExp]>([
    [{}, /Give days .* or both/],
    [{ days: 'days.csv' }, /readDays/],
    [{ days, confidence: 95 }, /0.95 is 95%/],
    [{ days, confidense: 0.9 }, /confidense: unknown/],
    [{ days: [{ name: 'a', profiles: { laod: [1] } }] }, /did you mean "load"/],
    [{ days: [{ name: 'a', profiles: { load: [1] } }] }, /24 numbers/],
    [{ days: [{ ...day('a', 1), weight: -1 }] }, /weight: must be a number above 0/],
    [{ draws: 5 }, /Say what is drawn/],
    [{ days, seed: 2 }, /how many draws/],
    [{ days, draws: 1e9 }, /limit of 100,000 scenarios/],
    [drawing('grid.laodScale', { normal: [1, 0.1] }), /did you mean "grid.loadScale"/],
    [drawing('fleet.balance', { normal: [1, 0.1] }), /cannot be drawn/],
    [drawing('fleet.socStart', { uniform: [30, 50] }), /in percent/],
    [drawing('buses.load', { normal: [0, 0.1] }), /mean should be near 1/],
    [drawing('tti', { normal: [1.2, -1] }), /must not be negative/],
    [drawing('tti', 'normal:1,2'), /give \{ normal/],
    [{ ...drawing('tti', { uniform: [1.2, 1.3] }), tti: 1.4 }, /given twice/],
  ])('is refused before any solve (%#)', async (options, message) => {
    const requests = localWorkers();
    await expect(scenarios(study, options)).rejects.toMatchObject({
      name: 'InputError',
      message: expect.stringMatching(message),
    });
    expect(requests).toEqual([]);
  });

  it('ends the command with status 2', () => {
    const { status, stderr } = evhost('scenarios', CASE, '--draws', '5', '--uncertain', 'tti=gauss:1,2');
    expect([status, stderr]).toEqual([2, expect.stringContaining('--uncertain takes PATH=normal:MEAN,SD')]);
  });
});
