import { describe, expect, it } from 'vitest';
import { defineCase, InfeasibleError, loadCase, solve, sweep, type Case } from '../../src/index.js';
import { evhost, road, village } from '../studies/support.js';
import { fixture } from '../support/fixtures.js';

describe.each(['fast', 'nested'] as const)('by %s', (method) => {
  const solved = (study: Case, options = {}) => solve(study, { method, upperBound: false, ...options });

  it('a pool allows a switch whose need exceeds one stay', async () => {
    const { capacity, status } = await solved(await loadCase(fixture('faults/pooled-switch')));
    expect([capacity, status]).toEqual([26_718, 'converged']);
  });

  it("a transformer's rating holds at the end with the tap too", async () => {
    const { operation, binding } = await solved(await loadCase(fixture('faults/rating-at-both-ends')));
    // Per unit on 10 MVA: z = 0.01 + 0.1j behind a tap of 0.93, fed at 1 p.u. and rated 2.5 MVA at nominal voltage.
    const ends = operation.buses[1].netMw.map((mw, t) => {
      const [p, q] = [mw / 10, operation.buses[1].netMvar[t] / 10];
      const half = 1 / 0.93 ** 2 / 2 - (0.01 * p + 0.1 * q);
      const squaredVoltage = half + Math.sqrt(half ** 2 - (0.01 ** 2 + 0.1 ** 2) * (p * p + q * q));
      const squaredCurrent = (p * p + q * q) / squaredVoltage;
      return [10 * Math.hypot(p + 0.01 * squaredCurrent, q + 0.1 * squaredCurrent), 10 * Math.hypot(p, q)];
    });
    const [enteringMva, leavingMva] = [0, 1].map((end) => Math.max(...ends.map((both) => both[end])));
    expect(enteringMva).toBeLessThanOrEqual(2.5 * 1.0001);
    expect(enteringMva).toBeGreaterThan(2.5 * 0.998);
    expect(leavingMva).toBeLessThan(2.5);
    expect(binding[0]).toMatchObject({ kind: 'line', limit: 'max_amps' });
  });
});

describe('an overloaded grid with an SOP', () => {
  it.each([
    [[fixture('faults/infeasible-with-sop')], 'substation'],
    [[fixture('faults/infeasible-with-sop'), '--method', 'nested'], 'substation'],
    [['tutorial', '--set', 'grid.voltageMin=1.02'], 'voltage'],
  ])('ends with status 3, the element, the period and the margin (%#)', (args, kind) => {
    const { status, stdout, stderr } = evhost('solve', ...args, '--json');
    const { error } = JSON.parse(stdout);
    expect(status).toBe(3);
    expect(error).toMatchObject({ type: 'InfeasibleError', kind, period: expect.any(Number) });
    expect(error.margin).toBeGreaterThan(0);
    expect(stderr).toMatch(new RegExp(`SOPs at their best, \\w+ ${error.element} is at .* at \\d\\d:00, .* past its`));
  });

  it('is infeasible in a sweep', async () => {
    const statuses = async (path: string, vary: Record<string, number[]>) =>
      (await sweep(await loadCase(path), { vary, workers: 1 })).points.map(({ status }) => status);
    expect(await statuses('tutorial', { 'grid.voltageMin': [1.02, 0.95] })).toEqual(['infeasible', 'converged']);
    expect(await statuses(fixture('faults/infeasible-with-sop'), { 'sop-mva': [0.3, 3] })).toEqual([
      'infeasible',
      'infeasible',
    ]);
  });
});

describe('roads past their limit with no EVs', () => {
  // Indices of 1 + 0.15 · 2⁴ = 3.4 and 1 + 0.15 · 1.6⁴ = 1.98, and one road within the limit.
  const jammed = village({
    links: [road('home', 'a', 1000, 3), road('a', 'b', 1250, 3), road('b', 'shop', 9000, 4)],
    background: [{ origin: 'home', destination: 'shop', vehiclesPerHour: 2000 }],
  });

  it('are counted, and each setting that the error offers hosts EVs', async () => {
    const error = await solve(jammed).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(InfeasibleError);
    expect(error.message).toMatch(/2 roads are past their limit.*road home-a.* 3\.4 /);
    expect(error.limit).toMatchObject({ kind: 'road', element: 'home-a', margin: expect.closeTo(3.4 - 1.15, 6) });
    const offered = (pattern: RegExp) => Number(pattern.exec(error.message)![1]);
    const withOwn = (ttiMax: number | 'none') =>
      defineCase({ ...jammed, links: jammed.links.map((link, k) => (k < 2 ? { ...link, ttiMax } : link)) });
    for (const [study, settings] of [
      [jammed, { set: { 'roads.ttiAllowance': offered(/--set roads\.ttiAllowance=([\d.]*\d)/) } }],
      [jammed, { tti: offered(/--tti ([\d.]*\d)/) }],
      [withOwn(offered(/tti_max of ([\d.]*\d) or none/)), {}],
      [withOwn('none'), {}],
    ] as const) {
      expect((await solve(study, { ...settings, upperBound: false })).capacity).toBeGreaterThan(100);
    }
  });

  it('are not offered a shared limit that their own would override', async () => {
    const study = defineCase({ ...jammed, links: jammed.links.map((link) => ({ ...link, ttiMax: 1.5 })) });
    await expect(solve(study)).rejects.toThrow(/^(?!.*--tti ).*tti_max/);
  });
});
