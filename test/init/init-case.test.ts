import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { checkCase, loadCase } from '../../src/io/case/load.js';
import { initCase } from '../../src/io/init/init-case.js';
import { solve } from '../../src/solve/solve.js';
import { MATPOWER, PANDAPOWER, scratch } from '../case/support.js';
import { evhost } from '../studies/support.js';
import { describeShared, shared } from '../support/needs.js';

function saved(text: string, suffix: string) {
  const path = scratch(suffix);
  writeFileSync(path, text);
  return path;
}
const feeder = (statements = '') => saved(MATPOWER + statements, '.m');
const quiet = { onWarning: () => undefined };
const capacityAt = async (path: string) => (await solve(await loadCase(path, quiet), { upperBound: false })).capacity;

/** Three nodes in a row, in feet. 2,000 vehicles an hour take 1 + 0.15 · 2⁴ = 3.4 times the free-flow time. */
const roads = saved(['1 2', '2 1', '2 3', '3 2'].map((ends) => `${ends} 1000 15000 5 0.15 4`).join('\n'), '.tntp');
const tripsOf = (vehicles: number) => saved(`Origin 1\n3 : ${vehicles};\nOrigin 3\n2 : 10;`, '.tntp');

describe('initCase', { timeout: 30_000 }, () => {
  it('writes a grid alone, with nothing but its stations, and lists its ties', async () => {
    const path = scratch();
    const { case: study, ties } = await initCase(path, { grid: feeder(), stations: [7, '2'] });
    expect(readdirSync(path).sort()).toEqual([
      'assumed_values.csv',
      'case.json',
      'grid.m',
      'profiles.csv',
      'stations.csv',
    ]);
    expect(await checkCase(path)).toEqual([]);
    expect(await loadCase(path)).toStrictEqual(study);
    expect(study).toMatchObject({ sops: [], links: [], stations: [{ bus: '7' }, { bus: '2' }] });
    expect(study).not.toHaveProperty('pricing');
    expect(ties).toEqual([{ from: '1', to: '7' }]);
  });

  it('gives the capacity that follows by hand', async () => {
    // At 18:00 the 3.5 MW of load and 0.1 MW of shunt leave 1.4 MW. An EV draws 24 / 0.92 kWh: 11 kW for two hours and
    // 4.087 kW in the third. Of 100 EVs, 11, 10 and 8 arrive at 18:00, 17:00 and 16:00.
    const grid = feeder('mpc.branch(:, [3 5 6 9]) = 0; mpc.branch(:, 4) = 1e-6; mpc.gen(1, [6 9]) = [1 5];');
    const path = scratch('.xlsx');
    await initCase(path, { grid, stations: [7] });
    const peakKwPerEv = ((11 + 10) * 11 + 8 * (24 / 0.92 - 22)) / 100;
    expect(await capacityAt(path)).toBe(Math.floor(1400 / peakKwPerEv));
  });

  it.each<[string, RegExp]>([
    ['mpc.bus(:, 12:13) = 0;', /no lower voltage limit, so it is 0.9 p.u./],
    ['mpc.bus(3, 13) = 0;', /no real lower voltage limit.*v_min of bus 7 is 0.9 \(it was 0\)/],
    ['mpc.bus(3, 13) = 1.04;', /bus 7 is at 1.024 p.u., past its lower .*v_min of bus 7 is 1.014 \(it was 1.04\)/],
    ['mpc.bus(2:3, 12) = 1.01;', /past its upper voltage limit of 1.01.*v_max of buses 2, 7 is/],
    ['mpc.branch(2, 6) = 2;', /line 2-7 is at 63.02 A, past its current limit of 57.74 A.*max_amps of line 2-7/],
    [
      'mpc.branch(2, 6) = 0; mpc.branch(2, 3) = 3;',
      /the voltage collapses on the feeder of bus 1, so its loads are cut/,
    ],
    ['mpc.gen(1, 9) = 2;', /p_max_mw of the substation at bus 1 is 3.67 \(it was 2\)/],
    ['mpc.gen(1, [4 5 10]) = [0 0 10];', /no reactive power, which looks like a placeholder[^]*p_min_mw .* is 0/],
  ])('says what it assumed after %s, and has a capacity', async (statements, assumption) => {
    const path = scratch();
    const { assumptions } = await initCase(path, { grid: feeder(statements), stations: [2] });
    expect(assumptions.join('\n')).toMatch(assumption);
    expect(await checkCase(path)).toEqual([]);
    expect(await capacityAt(path)).toBeGreaterThan(0);
  });

  it('lets the PV of a pandapower file follow the sun', async () => {
    const path = scratch();
    const { case: study, ties } = await initCase(path, { grid: saved(PANDAPOWER, '.json'), stations: [7], ...quiet });
    expect([study.generators[0].profile, study.profiles.series.pv[0], study.profiles.series.pv[12]]).toEqual([
      'pv',
      0,
      1,
    ]);
    expect(ties.map(({ from, to }) => `${from}-${to}`)).toEqual(['6-9', '9-7', '6-8', '6-14']);
    expect(await capacityAt(path)).toBeGreaterThan(0);
  });

  it('finds the units of the roads, places the stations and allows for congestion', async () => {
    const path = scratch();
    const { case: study, assumptions } = await initCase(path, {
      grid: feeder(),
      stations: [7, '2@1'],
      roads,
      trips: tripsOf(2000),
    });
    expect(study.roads).toMatchObject({ ttiAllowance: 0.05, tntp: { kmPerLengthUnit: 0.0003048, tripScale: 1 } });
    expect(study.stations.map(({ node }) => node)).toEqual(['3', '1']);
    expect(assumptions.join('\n')).toMatch(/2 of the 4 roads are past 1.5/);
    expect(await capacityAt(path)).toBeGreaterThan(0);
  });

  it('thins out traffic whose jams would outlast two periods', async () => {
    // 10 · (1 + 0.15 · 4⁴) is 394 minutes, and half the traffic takes 34.
    const { case: study } = await initCase(scratch(), { grid: feeder(), stations: [7], roads, trips: tripsOf(4000) });
    expect(study.roads.tntp?.tripScale).toBe(0.5);
  });

  it('lengthens the periods for a trip that is slow even on empty roads', async () => {
    // With a power of 0 the road always takes 60 · (1 + 1) minutes.
    const slow = saved('1 3 1000 60 60 1 0\n3 2 1000 5 5 0.15 4', '.tntp');
    const path = scratch();
    const { case: study } = await initCase(path, {
      grid: feeder(),
      stations: [7],
      roads: slow,
      trips: tripsOf(50),
      ...quiet,
    });
    expect([study.periodMinutes, study.profiles.times.length]).toEqual([120, 12]);
    expect(await capacityAt(path)).toBeGreaterThan(0);
  });

  it.each<[object, RegExp]>([
    [
      { roads, trips: saved('Origin 1\n8 : 5;', '.tntp') },
      /no road touches node "8". Do the two files belong together/,
    ],
    [{ stations: [] }, /stations: there are none.*largest loads are at 7,2/],
    [{ stations: [9] }, /has no bus "9"/],
    [{ stations: ['7@1'] }, /no roads are given/],
    [{ stations: ['7@9'], roads }, /no road touches node "9"/],
    [{ trips: roads }, /need roads/],
    [{ grid: roads }, /not a grid file/],
    [{ grid: 'lost.json' }, /no such file/],
    [{ grid: feeder('mpc.gen(1, 9) = Inf;'), stations: [1] }, /nothing limits/],
  ])('writes nothing for fault %#', async (change, message) => {
    const path = scratch();
    await expect(initCase(path, { grid: feeder(), stations: [7], ...change })).rejects.toThrow(message);
    expect(existsSync(path)).toBe(false);
  });

  it('leads from a grid file to an answer in two commands, with each warning once', () => {
    const [folder, grid] = [scratch(), feeder('mpc.bus(:, 10) = 20 / sqrt(3);')];
    expect(evhost('solve', grid).stderr).toContain('evhost init my-study --grid');
    const init = ['init', folder, '--grid', grid, '--stations', '2, 7'];
    expect(evhost(...init).stdout).toMatch(/Assumed[^]*no roads[^]*open at 1-7[^]*evhost solve/);
    const { stdout, stderr } = evhost('solve', folder, '--json');
    expect(JSON.parse(stdout).verified).toBe(true);
    expect(stderr.match(/^warning: .*one phase/gm)).toHaveLength(1);
    const built = evhost('invest', folder, '--candidates', join(folder, 'candidates.csv'), '--budget', '0', '--json');
    expect(JSON.parse(built.stdout).build).toMatchObject([{ kind: 'sop', at: '1', to: '7', costIsExample: true }]);
    expect(built.stderr).toContain('The costs of 1 candidate are only examples');
    expect(evhost(...init)).toMatchObject({ status: 2, stderr: expect.stringContaining('never overwritten') });
    writeFileSync(join(folder, 'case', 'sops.csv'), 'from,to,mva\n1,7,-1');
    expect(evhost('solve', folder).stderr).toMatch(/^error: sops.csv.*\nwarning: grid.m/);
  });
});

describeShared('a case round public files', () => {
  it.each([
    { grid: shared('public/pandapower/cigre_mv_der.json'), stations: [5, 11, 14] },
    {
      grid: shared('public/matpower/case69.m'),
      stations: [27, 50, 61],
      roads: shared('public/tntp/SiouxFalls_net.tntp'),
      trips: shared('public/tntp/SiouxFalls_trips.tntp'),
    },
  ])('has no warning and a capacity: %#', { timeout: 60_000 }, async (options) => {
    const path = scratch();
    await initCase(path, options);
    expect(await checkCase(path)).toEqual([]);
    expect(await capacityAt(path)).toBeGreaterThan(0);
  });
});
