import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { defineCase, type CaseInput } from '../../src/case/define.js';
import { uniqueNamer } from '../../src/case/ids.js';
import { leastCosts } from '../../src/case/road-graph.js';
import { varyCase } from '../../src/case/vary.js';
import { INPUT, refusal } from './support.js';

const village = defineCase(INPUT);

describe('defineCase', () => {
  it('freezes the case, and not the input', () => {
    expect(
      [village, village.buses[0], village.pricing!.charge, village.profiles.series.ev].every(Object.isFrozen),
    ).toBe(true);
    expect([INPUT.buses[0], INPUT.pricing.charge, INPUT.profiles.series.ev].some(Object.isFrozen)).toBe(false);
  });

  it('takes its own result back from JSON, lifted limits too', () => {
    const c = defineCase({
      ...INPUT,
      substations: [{ bus: 1, voltagePu: 1, pMaxMw: Infinity, pMinMw: -Infinity }, INPUT.substations[1]],
    });
    expect(c.substations[0]).toStrictEqual({ bus: '1', voltagePu: 1, unlimitedExport: true });
    expect(defineCase(JSON.parse(JSON.stringify(c)))).toStrictEqual(c);
  });

  it('derives ids and nodes again when a table changes', () => {
    const c = defineCase({ ...village, links: [...village.links, village.links[0], { ...village.links[0], to: 'd' }] });
    expect(c.links.map(({ id }) => id)).toEqual(['a-b', 'b-a', 'b-c', 'a-b#2', 'a-d']);
    expect(c.nodes.at(-1)).toEqual({ id: 'd' });
  });

  it.each<[object, RegExp]>([
    [
      { stations: [{ ...INPUT.stations[0], maxKW: 5 }, INPUT.stations[1]] },
      /^stations, row 1, maxKW: unknown key; did you mean "maxKw"/,
    ],
    [{ sop: [] }, /did you mean "sops"/],
    [{ sops: [{ from: 2, to: 4, mva: NaN }] }, /^sops, row 1, mva: NaN is not a number/],
    [{ buses: [null] }, /must be an object/],
    [{ format: 2 }, /later evhost/],
    [{ profiles: { series: { ...INPUT.profiles.series, tariff: [1] } } }, /tariff: needs a list of 24 numbers/],
    [
      { profiles: { series: { ...INPUT.profiles.series, backgrond: INPUT.profiles.series.ev } } },
      /did you mean "background"/,
    ],
  ])('refuses mistake %#', (change, message) => {
    expect(refusal(() => defineCase({ ...INPUT, ...change } as CaseInput))).toMatch(message);
  });
});

describe('varyCase', () => {
  it('changes settings and leaves the original', () => {
    const c = varyCase(village, {
      tti: 2,
      traffic: false,
      balance: 'pooled',
      set: { 'fleet.chargerKw': '11', 'pricing.charge.1': 2, 'roads.ttiMax': 3 },
    });
    expect(c).toMatchObject({
      roads: { ttiMax: 2, traffic: false },
      fleet: { balance: 'pooled', chargerKw: 11 },
      pricing: { charge: [0.8, 2] },
    });
    expect(varyCase(village, { pricing: false })).not.toHaveProperty('pricing');
    expect(varyCase(village, {})).toStrictEqual(defineCase(INPUT));
  });

  it('scales SOPs in proportion, or evenly from nothing', () => {
    const two = defineCase({
      ...INPUT,
      sops: [
        { from: 2, to: 4, mva: 1 },
        { from: 1, to: 3, mva: 3 },
      ],
    });
    const none = varyCase(two, { sopMva: 0 });
    const sizes = [varyCase(two, { sopMva: 2 }), none, varyCase(none, { sopMva: 2 })].map(({ sops }) =>
      sops.map(({ mva }) => mva),
    );
    expect(sizes).toEqual([
      [0.5, 1.5],
      [0, 0],
      [1, 1],
    ]);
    expect(refusal(() => varyCase(defineCase({ ...INPUT, sops: [] }), { sopMva: 1 }))).toMatch('no SOP');
  });

  it('rescales roads that came from TNTP', () => {
    const tntp = { minutesPerTimeUnit: 1, kmPerLengthUnit: 2, capacityScale: 0.5, tripScale: 0.1 };
    const c = defineCase({
      ...INPUT,
      roads: { ...INPUT.roads, tntp },
      background: [{ origin: 'a', destination: 'c', vehiclesPerHour: 10 }],
    });
    const varied = varyCase(c, {
      set: { 'roads.tntp.capacityScale': 1, 'roads.tntp.kmPerLengthUnit': 1, 'roads.tntp.tripScale': 0.4 },
    });
    expect(varied.links[0]).toMatchObject({ km: 5, minutes: 12.5, capacityPerHour: 3000 });
    expect(varied.background[0].vehiclesPerHour).toBe(40);
  });

  it('replaces the limits of buses that all have their own', () => {
    const c = defineCase({
      ...INPUT,
      grid: { baseKv: 10, voltageMax: 1.1 },
      buses: INPUT.buses.map((bus) => ({ ...bus, vMinPu: 0.9 })),
    });
    expect(varyCase(c, { set: { 'grid.voltageMin': 0.93 } }).buses[1].vMinPu).toBeUndefined();
  });

  it.each<[string, unknown, RegExp]>([
    ['fleet.chargrKw', 1, /did you mean "fleet.chargerKw"/],
    ['chargerKw', 1, /did you mean "fleet.chargerKw"/],
    ['__proto__.x', 1, /unknown setting/],
    ['grid.matpower', 'x.m', /edit case.json/],
    ['roads.tntp.tripScale', 1, /not read from a TNTP file/],
    ['fleet.chargerKw', 2, /cannot be charged within the stay/],
    ['fleet.balance', '', /a value is missing/],
  ])('refuses %s = %s', (path, value, message) => {
    expect(refusal(() => varyCase(village, { set: { [path]: value } }))).toMatch(message);
  });
});

it('never gives the same id twice', () => {
  fc.assert(
    fc.property(
      fc.array(fc.constantFrom('a', 'a#2', 'a#3', 'a#2#2')),
      (names) => new Set(names.map(uniqueNamer())).size === names.length,
    ),
    { seed: 1 },
  );
});

it('finds the distances that Floyd and Warshall do', () => {
  const node = fc.nat(7);
  fc.assert(
    fc.property(fc.array(fc.tuple(node, node, fc.nat(9)), { maxLength: 25 }), node, (edges, zone) => {
      const ids = [...Array(8).keys()];
      const least = ids.map((from) => ids.map((to) => (from === to ? 0 : Infinity)));
      for (const [from, to, km] of edges) least[from][to] = Math.min(least[from][to], km);
      for (const via of ids)
        for (const i of ids)
          for (const j of ids) if (via !== zone) least[i][j] = Math.min(least[i][j], least[i][via] + least[via][j]);
      const links = edges.map(([from, to, km]) => ({ ...village.links[0], from: `${from}`, to: `${to}`, km }));
      const from = leastCosts({ nodes: ids.map((id) => ({ id: `${id}`, endOnly: id === zone })), links }, 'km');
      expect(ids.map((origin) => ids.map(String).map(from(`${origin}`)))).toEqual(least);
    }),
    { seed: 2 },
  );
});
