import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import {
  defineCase,
  figures,
  loadCase,
  reportHtml,
  solve,
  sweep,
  tables,
  verifyResult,
  type Case,
} from '../../src/index.js';
import { printedBy } from '../case/support.js';
import { contents, evhost, scratch } from '../studies/support.js';
import { fixture } from '../support/fixtures.js';
import { randomCase, seeded } from '../support/random-case.js';

const path = fixture('faults/two-days');
const twoDays = await loadCase(path, { onWarning: () => undefined });
const A_DAY = /\ba day|per_day|[Tt]he day\b/;

describe('a cycle of two days', () => {
  it('hosts twice the 984 of one, and no command calls that a day', () => {
    const [out, swept] = [scratch(), scratch()];
    const outputs = [
      evhost('solve', path, '--out', out),
      evhost('verify', out),
      evhost('compare', out, out),
      evhost('reinforce', path, '--max-limits', '1'),
      evhost('sweep', path, '--vary', 'tti=1.2,1.5', '--out', swept),
    ];
    expect(outputs[0].stdout).toMatch(/Hosting capacity: 1,96[89] EVs in 48 hours/);
    for (const { status, stdout, stderr } of outputs) {
      expect([status, stdout]).toEqual([0, expect.stringContaining('in 48 hours')]);
      expect(stdout + stderr).not.toMatch(A_DAY);
    }
    for (const [name, text] of Object.entries({ ...contents(out), ...contents(swept) }))
      expect(text.split('<script>')[0].match(A_DAY), name).toBeNull();
    expect(readFileSync(join(out, 'binding.csv'), 'utf8')).toMatch(/19:00 day [12]/);
  });

  it('keeps its periods apart in figures, and the released names in tables', async () => {
    const result = await solve(twoDays);
    expect(new Set(figures.substations(result).data[0].x).size).toBeGreaterThanOrEqual(48);
    expect(tables.summary(result).objects()[0]).toMatchObject({
      total_cost_per_cycle: result.costs.total,
      total_cost_per_day: result.costs.total,
    });
    expect(reportHtml(await sweep(twoDays, { vary: { tti: [1.5] }, thresholds: false }))).toContain('EVs in 48 hours');
  });

  it('does not take a time that occurs twice for the first in silence', async () => {
    expect(evhost('powerflow', path, '--period', '19:00').stderr).toMatch(/19:00 occurs more than once.*"19:00 day 2"/);
    expect(evhost('powerflow', path, '--period', '19:00 day 2').stderr).not.toMatch('more than once');
    const periodOf = async (time: string) => {
      const { constraints } = await solve(twoDays, {
        constraints: (m) => m.constrain('cap', [m.stationKw('Mall', time)], { max: 1e4 }),
      });
      return constraints![0].terms[0].period;
    };
    expect(
      await printedBy(async () =>
        expect([await periodOf('19:00 day 1'), await periodOf('19:00 day 2')]).toEqual([19, 43]),
      ),
    ).toEqual([]);
    expect(await printedBy(async () => expect(await periodOf('19:00')).toBe(19))).toEqual([
      expect.stringContaining('more than once'),
    ]);
  });
});

function repeated(study: Case, times: number) {
  const series = Object.entries(study.profiles.series).map(([name, values]) => [
    name,
    new Array(times).fill(values).flat(),
  ]);
  return defineCase({ ...study, profiles: { series: Object.fromEntries(series) } });
}

// Without pricing and flexible demand there are no local optima, so a cycle that is repeated hosts as many each time.
it.each(Array.from({ length: 12 }, (_, k) => 7100 + k))(
  'seed %i hosts in proportion when repeated for up to a week',
  async (seed) => {
    const base = randomCase(seed);
    const once = defineCase({ ...base, pricing: undefined, fleet: { ...base.fleet, demandFlexibility: 0 } });
    const hours = (once.periodMinutes * once.profiles.times.length) / 60;
    const times = 2 + seeded(seed).whole(Math.floor(168 / hours) - 1);
    const [one, many] = [await solve(once), await solve(repeated(once, times))];
    expect(Math.abs(many.capacity / times - one.capacity)).toBeLessThanOrEqual(1 + 1e-3 * one.capacity);
    expect([many.status, (await verifyResult(many)).verified]).toEqual(['converged', true]);
  },
);
