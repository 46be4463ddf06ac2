import { readFileSync } from 'node:fs';
import { expect, it, vi } from 'vitest';
import { readTntpNetwork, readTntpTrips } from '../../src/io/networks.js';
import { run } from '../../src/cli/assign.js';
import { assign } from '../../src/traffic/assign.js';
import { describeShared, shared } from '../support/needs.js';

const file = (name: string, kind: string) => shared(`public/tntp/${name}_${kind}.tntp`);

async function printed(flags: Parameters<typeof run>[2]) {
  const log = vi.spyOn(console, 'log').mockImplementation(() => {});
  try {
    await run(file('Braess', 'net'), file('Braess', 'trips'), flags);
    return log.mock.calls.join('\n');
  } finally {
    log.mockRestore();
  }
}

describeShared('the public TNTP networks', () => {
  it.each([
    ['SiouxFalls', 4231335.28710744],
    ['Anaheim', 1286032.17109602],
    ['Barcelona', 1265654.92203176],
    ['Winnipeg', 827911.494629963],
  ])('%s reaches the best known equilibrium', { timeout: 30_000 }, async (name, objective) => {
    const result = assign(await readTntpNetwork(file(name, 'net')), await readTntpTrips(file(name, 'trips')));
    expect(result.gap).toBeLessThanOrEqual(1e-10);
    expect(Math.abs(result.objective / objective - 1)).toBeLessThan(1e-9);
    // Times are unique even where flows are not.
    const best = readFileSync(file(name, 'flow'), 'utf8').trim().split('\n').slice(1);
    expect(result.links.map((link) => link.minutes)).toEqual(
      best.map((row) => expect.closeTo(+row.trim().split(/\s+/)[3], 4)),
    );
  });

  it('evhost assign prints the Braess equilibrium as JSON and as text', async () => {
    const { gap, objective, links } = JSON.parse(await printed({ json: true }));
    expect(gap).toBeLessThanOrEqual(1e-10);
    expect(objective).toBeCloseTo(386, 5);
    expect(links[0]).toMatchObject({ from: '1', to: '3', flow: expect.closeTo(4, 6) });
    expect(await printed({})).toMatch(/objective: 386\.0.*1-3 +4\.0 +40\.000/s);
  });
});
