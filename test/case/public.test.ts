import { readdirSync, readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { defineCase } from '../../src/case/define.js';
import { loadCase } from '../../src/case/load.js';
import { readMatpower } from '../../src/case/matpower/index.js';
import { readTntpNetwork, readTntpTrips } from '../../src/case/tntp.js';
import { describeShared, shared } from '../support/needs.js';

describeShared('the reference cases and public files', () => {
  it('load, and come back from JSON unchanged', async () => {
    const paths = readdirSync(shared('cases'), { recursive: true, encoding: 'utf8' }).filter((path) =>
      path.endsWith('case.json'),
    );
    expect(paths.length).toBeGreaterThanOrEqual(20);
    for (const path of paths) {
      const c = await loadCase(shared(`cases/${path}`));
      expect(defineCase(JSON.parse(JSON.stringify(c)))).toStrictEqual(c);
    }
  }, 30_000);

  it('have the buses and loads that MATPOWER finds', async () => {
    for (const line of readFileSync(shared('public/matpower/expected.csv'), 'utf8').trim().split('\n').slice(1)) {
      const [name, count, loadMw] = line.split(',');
      const { buses } = await readMatpower(shared(`public/matpower/${name}.m`));
      expect([buses.length, buses.reduce((sum, bus) => sum + bus.pMw, 0)], name).toEqual([
        Number(count),
        expect.closeTo(Number(loadMw), 5),
      ]);
    }
    await expect(readMatpower(shared('public/matpower/case14.m'))).rejects.toThrow('meshed');
    await expect(readMatpower(shared('public/matpower/case4_dist.m'))).rejects.toThrow('voltage-controlled');
  });

  it.each([
    ['SiouxFalls', 76, 360600],
    ['Anaheim', 914, 104694.4],
    ['Barcelona', 2522, 184679.561],
    ['Winnipeg', 2836, 64784],
    ['Braess', 5, 6],
  ])('have the published links and trips of %s', async (name, links, total) => {
    expect((await readTntpNetwork(shared(`public/tntp/${name}_net.tntp`))).links).toHaveLength(links);
    const trips = await readTntpTrips(shared(`public/tntp/${name}_trips.tntp`));
    expect(trips.reduce((sum, trip) => sum + trip.vehiclesPerHour, 0)).toBeCloseTo(total, 3);
  });
});
