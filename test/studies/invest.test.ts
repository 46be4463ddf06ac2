import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, describe, expect, it } from 'vitest';
import writeExcelFile from 'write-excel-file/node';
import { everyChoice, priceOf, seededCandidates } from '../../bench/investments.js';
import { describeProblem } from '../../src/errors.js';
import { figures, invest, loadCase, readCandidates, reportHtml, solve, tables } from '../../src/index.js';
import type { CandidateInput, Case, InputError, Investment, InvestOptions, NestedModel } from '../../src/index.js';
import { fixture } from '../support/fixtures.js';
import { randomCase } from '../support/random-case.js';
import { localWorkers } from './local-workers.js';
import { bus, byHand, evhost, flat, linkedVillage, scratch, substation, village } from './support.js';

const path = (name: string) => fixture(`by-hand-studies/${name}`);
const sizesOf = ({ build }: Investment) => build.map(({ size }) => size);
const quickly = (study: Case, candidates: CandidateInput[], options: Partial<InvestOptions>) =>
  invest(study, { candidates, curvePoints: 0, ...options });
const moreMw = (at: string, rest: Partial<CandidateInput> = {}): CandidateInput => ({
  kind: 'substation',
  at,
  cost: 100,
  max: 5,
  ...rest,
});

beforeEach(() => void localWorkers());

it('weighs the SOP against the substation as by hand, and saves a case that solves to the same figure', async () => {
  const [out, folder] = [scratch(), path('sop-or-substation')];
  const flags = ['--candidates', join(folder, 'candidates.csv'), '--budget', '400', '--json', '--out', out];
  const { status, stdout } = evhost('invest', folder, ...flags, '--curve-points', '1');
  const found: Investment = JSON.parse(stdout);
  expect(status).toBe(0);
  expect(found).toMatchObject({ capacity: byHand(5137.3), verified: true, proven: true, presentCapacity: 3200 });
  expect(found.cost).toBeLessThanOrEqual(400);
  expect(found.upperBound).toBeGreaterThanOrEqual(5137);
  expect(sizesOf(found)).toEqual([2, 0.5].map((size) => expect.closeTo(size, 2)));
  expect(found.curve).toMatchObject(
    [3200, 800 * (4 + (1.5 * 0.98) / 1.02), 5137.3].map((evs) => ({ capacity: byHand(evs) })),
  );
  expect((await solve(await loadCase(out))).capacity).toBe(found.capacity);
  expect(readFileSync(join(out, 'invest.csv'), 'utf8')).toMatch(/^\W*kind,at,to,size,unit,spent/);
  expect(readFileSync(join(out, 'report.html'), 'utf8')).toContain('proven to be within 2%');
  expect(figures.costCurve(found).data[1].y).toEqual(tables.costCurve(found).array('capacity_evs'));
});

it.each([
  ['sop-or-substation', 'candidates', { budget: 60 }, { capacity: byHand(3360) }],
  [
    'sop-or-substation',
    'candidates',
    { target: 4800 },
    { cost: byHand(273.5), capacity: expect.toSatisfy((evs) => evs >= 4800) },
  ],
  ['sop-or-substation', 'modules', { budget: 400 }, { capacity: byHand(5070.6), build: [{ size: 2.25 }, {}] }],
  ['both-or-nothing', 'candidates', { budget: 200 }, { capacity: byHand(8000) }],
  ['road-or-grid', 'candidates', { budget: 500 }, { capacity: byHand(1411.8), proven: false, upperBound: null }],
  ['battery', 'candidates', { budget: 200 }, { capacity: byHand(380), presentCapacity: 0 }],
])('%s with its %s and %o is as by hand', async (name, file, goal, expected) => {
  const study = await loadCase(path(name));
  expect(await quickly(study, await readCandidates(path(`${name}/${file}.csv`), study), goal)).toMatchObject(expected);
});

it('doubles the line whose voltage drop binds, and leaves unspent what gains nothing', async () => {
  // Half the impedance carries twice the 4,326.1 kW of bus-map.
  const candidates: CandidateInput[] = [moreMw('1', { cost: 1 }), { kind: 'line', at: 2, to: 1, cost: 100, max: 3 }];
  const found = await quickly(await loadCase(path('bus-map')), candidates, { budget: 150 });
  expect(found).toMatchObject({ capacity: byHand(2 * 3460.8), cost: 100 });
  expect(found.case.lines.map(({ id }) => id)).toEqual(['1-2', '1-2#2']);
});

it('widens a road only as far as the grid can use it', async () => {
  const study = await loadCase(path('road-or-grid'));
  const found = await quickly(study, [{ kind: 'road', at: 1, to: 2, cost: 2, max: 500 }], { budget: 900 });
  expect(found).toMatchObject({ capacity: byHand(800), cost: byHand(2 * (800 / 6 - 100)) });
});

it('chooses the site for chargers, and takes a step that meets the target exactly', async () => {
  // A charger serves 24 · 7 / 30 EVs a day. Half of them prefer each station.
  const study = village({
    ...{ roads: undefined, links: [], evTrips: [], fleet: { ...village().fleet, socStart: 0.425 } },
    stations: [
      { id: 'A', bus: '1', chargers: 0 },
      { id: 'B', bus: '1', chargers: 20 },
    ],
  });
  const candidates = ['A', 'B'].map((at): CandidateInput => ({
    kind: 'chargers',
    at,
    cost: 1,
    fixedCost: 10,
    max: 200,
  }));
  const most = await quickly(study, candidates, { budget: 100 });
  expect([most.presentCapacity, most.capacity, sizesOf(most)]).toEqual([0, 560, [50, 30]]);
  const least = await quickly(study, [{ ...candidates[0], step: 5 }], { target: 168 });
  expect(least).toMatchObject({ cost: 25, capacity: 168, proven: true });
});

it('counts the chargers that a limit on the queue keeps free', async () => {
  // Two chargers at a load a make a² / (2 + a) of the arrivals wait, which is a third at a = 1.
  const study = village({ stations: [{ id: 'A', node: 'shop', bus: '1', chargers: 0, maxQueueShare: 1 / 3 }] });
  const found = await quickly(study, [{ kind: 'chargers', at: 'A', cost: 1, max: 30 }], { target: 5 });
  expect(found).toMatchObject({ cost: 2, capacity: Math.floor((24 * 7) / 30) });
});

it('first cures a limit that is broken with no EVs, even where that adds none', async () => {
  const study = linkedVillage({ sops: [], buses: [bus('1', 9.5), bus('2'), bus('3', 9.2)] });
  const candidates = [moreMw('1', { step: 0.25 }), moreMw('3', { step: 0.5 })];
  const found = await quickly(study, candidates, { budget: 200 });
  expect([found.capacity, sizesOf(found), found.curve[0].capacity]).toEqual([byHand(800), [0.5, 1.5], 0]);
  await expect(quickly(study, candidates, { budget: 140 })).rejects.toThrow(
    /within the budget .* substation 3 is at 9.2 MW/,
  );
});

it('sizes the SOP that an island lives on', async () => {
  const stations = [{ id: 'A', node: 'shop', bus: '2' }];
  const study = village({
    buses: [bus('1'), bus('2', 1)],
    lines: [],
    sops: [{ from: '1', to: '2', mva: 0.5 }],
    stations,
  });
  const found = await quickly(study, [{ kind: 'sop', at: 2, to: 1, cost: 100, max: 5, step: 0.5 }], { target: 700 });
  expect(found).toMatchObject({
    cost: 150,
    capacity: byHand(800 * ((2 * 0.98) / 1.02 - 1)),
    case: { sops: [{ mva: 2 }] },
  });
});

it('finds the one line that is overloaded with no EVs', async () => {
  const lines = ['2', '3', '4'].map((to) => ({ from: '1', to, rOhm: 0, xOhm: 0, maxAmps: 100 }));
  const study = village({ buses: [bus('1'), bus('2', 1), bus('3', 4), bus('4', 1)], lines });
  const candidates = lines.map(({ to }): CandidateInput => ({ kind: 'line', at: '1', to, cost: 10, max: 4 }));
  expect(sizesOf(await quickly(study, candidates, { target: 1 }))).toEqual([0, 2, 0]);
});

it('says how far a target is out of reach, with status 3', () => {
  const folder = path('both-or-nothing');
  const { status, stderr } = evhost(
    'invest',
    folder,
    '--candidates',
    join(folder, 'candidates.csv'),
    '--target',
    '20000',
  );
  expect([status, stderr]).toEqual([3, expect.stringContaining('The most is 14,400, at a cost of 1,000')]);
});

describe('over scenarios', () => {
  // On each day one of two feeders is heavily loaded. Half the EVs charge on each, and in four hours a MW takes 400 / 3.
  const days = [
    [1.5, 1],
    [1, 1.4],
    [1, 1],
    [2, 1],
  ].map((factors, k) => ({
    name: `day ${k}`,
    profiles: { load: new Array(4).fill(factors[0]), east: new Array(4).fill(factors[1]) },
  }));
  const study = linkedVillage({
    sops: [],
    buses: [bus('1', 6), bus('2'), { ...bus('3', 5), profile: 'east' }],
    stations: ['1', '3'].map((id) => ({ id, node: 'shop', bus: id })),
    evTrips: ['1', '3'].map((station) => ({ origin: 'home', station, share: 1 })),
    fleet: { ...village().fleet, chargerKw: 30 },
    links: village().links,
    profiles: { series: { ...flat(4).series, east: [1, 1, 1, 1] } },
  });
  const candidates = [moreMw('1'), moreMw('3')];

  it('builds one set of sizes for all the days that count', async () => {
    const found = await quickly(study, candidates, { days, confidence: 0.75, budget: 100 });
    expect(found).toMatchObject({
      capacity: byHand((1.5 * 800) / 3),
      presentCapacity: byHand(800 / 3),
      confidence: 0.75,
    });
    expect(sizesOf(found)).toEqual([0.5, 0.5].map((size) => expect.closeTo(size, 1)));
    expect(reportHtml(found)).toContain('on 75% of the days');
  });

  it('also serves the day that is overloaded with no EVs, and resumes without solving', async () => {
    const options = { days, confidence: 1, target: 400, out: scratch() };
    const found = await quickly(study, candidates, options);
    expect(found).toMatchObject({ cost: byHand(400), presentCapacity: 0, capacity: byHand(400) });
    const requests = localWorkers();
    expect(await quickly(study, candidates, options)).toEqual(found);
    expect(requests).toEqual([]);
  });
});

it.each([13, 27])('is within 2% of trying every choice on the seeded town %i, and its bound holds', async (seed) => {
  const study = randomCase(seed);
  const candidates = seededCandidates(study, 6, seed, true);
  const budget =
    0.3 *
    priceOf(
      candidates,
      candidates.map(({ max }) => max),
    );
  const all = await everyChoice(study, candidates, budget);
  const most = (choices: typeof all) => Math.max(...choices.map(({ capacity }) => capacity));
  const found = await quickly(study, candidates, { budget });
  expect(found.capacity).toBeGreaterThanOrEqual(0.98 * most(all));
  expect(found.cost).toBeCloseTo(priceOf(candidates, sizesOf(found)), 6);
  expect(found.cost).toBeLessThanOrEqual(budget);

  const isRating = (k: number) => !['line', 'road'].includes(candidates[k].kind);
  const { upperBound } = await quickly(
    study,
    candidates.filter((_, k) => isRating(k)),
    { budget },
  );
  expect(upperBound).toBeGreaterThanOrEqual(
    most(all.filter(({ sizes }) => sizes.every((size, k) => size === 0 || isRating(k)))),
  );
});

it("keeps the user's constraints, and never writes over a case of theirs", async () => {
  const constraints = (model: NestedModel) => model.require('cap')`${model.vehicles} <= 4000`;
  expect(await quickly(village(), [moreMw('1')], { budget: 500, constraints })).toMatchObject({
    capacity: byHand(4000),
    cost: byHand(100),
  });
  const out = scratch();
  mkdirSync(join(out, 'case'));
  writeFileSync(join(out, 'case', 'case.json'), '{}');
  await expect(quickly(village(), [moreMw('1')], { budget: 1, out })).rejects.toThrow('never overwritten');
});

describe('bad input', () => {
  const study = linkedVillage({ substations: [substation('1', 10), { bus: '3', voltagePu: 1 }] });
  const problemsOf = async (text: string) => {
    const [file, found] = [join(scratch(), 'c.csv'), [] as string[]];
    writeFileSync(file, text);
    const note = (problem: InputError['problems'][number]) =>
      found.push(describeProblem({ ...problem, file: problem.severity }));
    await readCandidates(file, study, { onWarning: note }).catch(({ problems }: InputError) => problems.forEach(note));
    return found;
  };

  it.each([
    ['sops,1,3,1,1,', /^error, row 2, kind: .*did you mean "sop"/],
    ['sop,1,9,1,1,', /^error, row 2, to: the case has no bus "9"/],
    ['sop,1,,1,1,', /^error, row 2, to: a value is missing/],
    ['sop,1,1,1,1,', /^error, row 2, to: both ends/],
    ['sop,1,3,-1,1,', /^error, row 2, cost: must not be negative/],
    ['sop,1,3,1,,', /^error, row 2, max: a number is missing/],
    ['line,1,3,1,1,', /^error, row 2, to: no line joins/],
    ['line,1,2,1,2,0.5', /^error, row 2, step: must be a whole number of circuits/],
    ['road,shop,home,1,1,', /^error, row 2, to: no road leads/],
    ['substation,2,,1,1,', /^error, row 2, at: bus "2" has no substation; the choices are 1, 3/],
    ['substation,3,,1,1,', /^error, row 2, at: this substation has no p_max_mw/],
    ['chargers,A,,1,1,', /^error, row 2, at: this station has no number of chargers/],
    ['sop,1,3,1,2000,', /^warning, row 2, max: .*is it in kVA/],
    ['sop,1,3,1,1,2', /^warning, row 2, max: .*never built/],
    ['battery,1,2,1,1,', /^warning, row 2, to: this is ignored/],
    ['sop,1,3,1,1,\nsop,1,3,1,1,', /^warning, row 3: this repeats row 2/],
  ])('%s', async (row, message) => {
    expect(await problemsOf(`kind,at,to,cost,max,step\n${row}\n`)).toEqual([expect.stringMatching(message)]);
  });

  it('reads a file as a spreadsheet saves it, and a workbook, like a clean one', async () => {
    const [csv, book] = ['c.csv', 'c.xlsx'].map((name) => join(scratch(), name));
    writeFileSync(csv, '\ufeffOur options\r\n\r\nKind;At;To;Cost;Fixed cost;Max\r\nSOP;1;3;1.200,5;50;0,75\r\n');
    const rows = [
      ['kind', 'at', 'to', 'cost', 'fixed_cost', 'max'],
      ['sop', 1, 3, 1200.5, 50, 0.75],
    ];
    await writeExcelFile([{ sheet: 'Sheet1', data: rows }]).toFile(book);
    for (const file of [csv, book])
      expect(await readCandidates(file, study)).toEqual([
        { kind: 'sop', at: '1', to: '3', cost: 1200.5, fixedCost: 50, max: 0.75 },
      ]);
  });

  it.each([
    [{}, 'either a budget'],
    [{ budget: 1, target: 1 }, 'either a budget'],
    [{ budget: -1 }, 'The budget must be a number of 0 or more'],
    [{ target: 1.5 }, 'The target must be a whole number'],
    [{ budget: 1, confidence: 0.9 }, 'Give days'],
    [{ budget: 1, shard: { index: 1, count: 2 } }, 'no shards'],
    [{ budget: 1, candidates: [] }, 'needs at least one row'],
  ])('refuses the options %o', async (options, message) => {
    await expect(quickly(study, [moreMw('1')], options)).rejects.toThrow(message);
  });
});
