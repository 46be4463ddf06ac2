import { describe, expect, it } from 'vitest';
import {
  defineCase,
  figures,
  initCase,
  reinforce,
  reportHtml,
  solve,
  sweep,
  varyCase,
  writeCase,
  type Binding,
  type Figure,
  type Sweep,
} from '../../src/index.js';
import { scratch as newPath } from '../case/support.js';
import { evhost, linkedVillage, road, scratch, village } from '../studies/support.js';
import { describeShared, shared } from '../support/needs.js';
import { roadLimit, sweepOf } from '../view/sample.js';

describe('a sweep over the TTI limit', () => {
  const wordsOf = async (study: Parameters<typeof sweep>[0]) =>
    reportHtml(await sweep(study, { vary: { tti: [1.5, 2] } })).split('<script')[0];

  it('says that the allowance governs, and offers to sweep that', async () => {
    // 2,000 vehicles on a road for 1,000 have an index of 1 + 0.15 · 2⁴ = 3.4. The 133 EVs an hour on the other road add nothing.
    const words = await wordsOf(
      village({
        roads: { ttiMax: 1.5, ttiAllowance: 0.05, fuelPerEv: 0 },
        links: [road('home', 'shop', 100_000), road('a', 'b', 1000)],
        background: [{ origin: 'a', destination: 'b', vehiclesPerHour: 2000 }],
      }),
    );
    expect(words).toMatch(/The allowance governs.* 5% slower.* reach 3.4\..*--vary roads.ttiAllowance=/);
    expect(words).not.toMatch(/roads stop mattering|rules out no TTI limit/);
  });

  it("does not say that the roads stop mattering while a road's own limit binds", async () => {
    const words = await wordsOf(village({ links: [{ ...road('home', 'shop', 50), ttiMax: 1.15 }] }));
    expect(words).toContain('Other limits on the roads still bind');
    expect(words).not.toContain('roads stop mattering');
  });
});

describe("a sweep's figure", () => {
  const traces = (figure: Figure, name: string) => figure.data.filter((trace) => trace.name === name);
  const shapes = (figure: Figure) =>
    ['Verified capacity', 'Upper bound', 'Room for a better plan'].map((name) =>
      traces(figure, name).map(({ line }) => line.shape),
    );
  const along = (name: string, binding: Binding[] = []): Sweep => ({
    ...sweepOf([1.1]),
    axes: [{ name, values: [1, 2] }],
    points: [1, 2].map((value) => ({
      settings: { [name]: value },
      capacity: 100 * value,
      upperBound: 110 * value,
      verified: true,
      totalCost: 1,
      binding,
    })),
  });

  it('draws between points only what is proven', () => {
    expect(shapes(figures.sensitivity(along('tti')))).toEqual([['hv'], ['vh'], ['hv', 'vh']]);
    expect(shapes(figures.sensitivity(along('grid.voltageMin')))).toEqual([['vh'], ['hv'], ['vh', 'hv']]);
    const unknown = figures.sensitivity(along('fleet.chargerKw'));
    expect([traces(unknown, 'Room for a better plan'), traces(unknown, 'Upper bound')[0].mode]).toEqual([
      [],
      'markers',
    ]);
  });

  it('names the same main limit whatever is varied, and says what that means', () => {
    const sop: Binding = { ...roadLimit, kind: 'sop', limit: 'mva' };
    const substation: Binding = { ...roadLimit, kind: 'substation', limit: 'p_max_mw' };
    for (const name of ['tti', 'sop-mva']) {
      const markers = figures
        .sensitivity(along(name, [substation, roadLimit, sop]))
        .data.filter(({ legendgroup }) => legendgroup === 'limits');
      expect(markers).toMatchObject([
        { name: 'Substation', legendgrouptitle: { text: expect.stringContaining('worth most') } },
      ]);
    }
  });
});

describe('a split of another SOP total', () => {
  // Each MVA brings 0.98 / 1.02 MW, and each MW hosts 800 EVs.
  const study = linkedVillage({ links: [road('home', 'shop', 100_000)] });
  const evsPerMva = (800 * 0.98) / 1.02;

  it('gains over the case as it is, if its SOPs are all at 0', async () => {
    const twoSops = defineCase({
      ...study,
      sops: [
        { from: 1, to: 3, mva: 0 },
        { from: 1, to: 2, mva: 0 },
      ],
    });
    const { sopSplit } = await reinforce(twoSops, { totalSopMva: 1, maxLimits: 0 });
    expect(sopSplit).toMatchObject({ presentCapacity: 3200, sops: [{ presentMva: 0 }, { presentMva: 0 }] });
    expect(Math.abs(sopSplit!.gain - evsPerMva)).toBeLessThan(3);
  });

  it('is stated against the case as it is', async () => {
    const folder = scratch();
    await writeCase(study, folder);
    const said = (mva: string) => evhost('reinforce', folder, '--total-sop-mva', mva, '--max-limits', '0').stdout;
    expect(said('1.5')).toMatch(/38[45] more than the case as it is, with 1 MVA/);
    expect(said('0.5')).toMatch(/38[45] fewer than the case as it is, with 1 MVA/);
  });
});

describe('whole chargers', () => {
  // 50 kW are free, and a charger has 7 kW or 350.
  const study = village({
    buses: [{ id: 1, pMw: 0.2, qMvar: 0 }],
    lines: [],
    substations: [{ bus: 1, voltagePu: 1, pMaxMw: 0.25 }],
  });
  const fast = varyCase(study, { set: { 'fleet.chargerKw': 350 } });

  it('get a warning where they would clearly break a limit, in a solve and in a sweep', async () => {
    const warning =
      /uses 0.143 chargers of 350 kW.*one whole charger at full power, substation 1 is at 0.55 MW, past its power limit of 0.25 MW/;
    expect((await solve(fast)).warnings).toEqual([expect.stringMatching(warning)]);
    expect((await sweep(study, { vary: { 'fleet.chargerKw': [7, 350] } })).warnings).toEqual([
      expect.stringMatching(/^At fleet.chargerKw=350: /),
    ]);
  });

  it('get none where they are small, or can be throttled', async () => {
    expect((await solve(study)).warnings).toEqual([]);
    expect((await solve(fast, { set: { 'fleet.modes': { adjustable: 1 } } })).warnings).toEqual([]);
  });
});

describeShared('what init writes for case33bw and Sioux Falls', () => {
  it('warns of one whole charger of 350 kW', async () => {
    const [roads, trips] = ['net', 'trips'].map((part) => shared(`public/tntp/SiouxFalls_${part}.tntp`));
    const { case: study } = await initCase(newPath(), {
      grid: shared('public/matpower/case33bw.m'),
      stations: [18, 25, 33],
      roads,
      trips,
    });
    const { warnings } = await solve(study, { set: { 'fleet.chargerKw': 350 }, upperBound: false });
    expect(warnings.join()).toMatch(/one whole charger at full power, bus 18 is at 0.88\d p.u./);
  });
});
