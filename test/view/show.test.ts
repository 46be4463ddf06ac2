import { afterEach, describe, expect, it, vi } from 'vitest';
import { figures, saveFigure, show, showProgress, tables } from '../../src/index.js';
import { DESCRIPTION, ODD, result, study, sweepOf } from './sample.js';

afterEach(() => {
  vi.restoreAllMocks();
  vi.unstubAllEnvs();
});

async function printed(...args: Parameters<typeof show>) {
  const log = vi
    .spyOn(console, 'log')
    .mockImplementation(() => {})
    .mockClear();
  await show(...args);
  return log.mock.calls.join('\n');
}

describe('show outside a kernel', () => {
  it('tells a case', async () => {
    const text = await printed(study);
    expect(text).toContain(
      '3 buses, 2 lines, 1 substation, 1 SOP of 1 MVA in all, 1 generator, 1 battery of 1 MW and 2 MWh in all; peak load 3 MW',
    );
    expect(text).toContain(DESCRIPTION);
  });

  it('tells a result, and never passes over a failed check or an early stop', async () => {
    expect(await printed(result)).toMatch(
      /^small \(TTI limit 1.4\) hosts 600 EVs a day\n.*reconstruction.*\nVerified.*Line 1-01 is at/s,
    );
    expect(await printed({ ...result, verified: false, status: 'time-limit', warnings: ['Look out'] })).toMatch(
      /NOT verified.*time limit.*Look out/s,
    );
  });

  it('tells where the limit changes along a sweep', async () => {
    expect(await printed(sweepOf([1, 1.1, 1.2, 1.3]))).toContain(
      '- TTI limit 1: no capacity\n- TTI limit 1.1 to 1.2: limited by road\n- TTI limit 1.3: limited by line',
    );
  });

  it('prints a table in its own order, and a figure by name', async () => {
    expect(await printed(tables.buses(result).orderby('voltage_pu').select('bus', 'time'), { rows: 1 })).toBe(
      'bus  time\n01   08:00\nThe first 1 of 9 rows.',
    );
    expect(await printed(figures.stationPower(result, { station: ODD }))).toContain(`station ${ODD}]`);
  });

  it('points out a missing await, and refuses what it cannot show', async () => {
    await expect(show(Promise.resolve(result) as never)).rejects.toThrow('await');
    for (const other of [null, 3, {}, [1, 2], [null]])
      await expect(show(other as never)).rejects.toThrow('takes a case');
  });

  it('writes progress to standard error: each new stage, but not every step', () => {
    const error = vi.spyOn(console, 'error').mockImplementation(() => {});
    vi.spyOn(performance, 'now').mockReturnValue(0);
    const onProgress = showProgress();
    for (const stage of ['capacity', 'capacity', 'cost']) onProgress({ stage, message: 'go', vehicles: 1234.9 });
    expect(error.mock.calls.flat()).toEqual(['0.0 s  capacity: go (1,234 EVs)', '0.0 s  cost: go (1,234 EVs)']);
  });
});

describe('saveFigure', () => {
  it('says what is wrong', async () => {
    await expect(saveFigure(figures.tti(result), 'a.gif')).rejects.toThrow('.pdf, .svg or .png');
    vi.stubEnv('EVHOST_CHROMIUM', 'no-such-browser');
    await expect(saveFigure(figures.tti(result), 'a.png')).rejects.toThrow('needs Chromium');
    vi.stubEnv('EVHOST_CHROMIUM', process.execPath);
    await expect(saveFigure(figures.tti(result), 'a.png')).rejects.toThrow('could not draw the figure: it stopped');
  });
});
