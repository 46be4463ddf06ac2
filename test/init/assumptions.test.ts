import { appendFileSync, existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import {
  checkCase,
  defineCase,
  initCase,
  loadCase,
  loadResult,
  reinforce,
  reportHtml,
  saveResult,
  solve,
  sweep,
  varyCase,
  writeCase,
  type Case,
} from '../../src/index.js';
import { changed } from '../case/networks.js';
import { MATPOWER, problemsOf, scratch } from '../case/support.js';
import { evhost } from '../studies/support.js';
import { describeShared, shared } from '../support/needs.js';
import { faultText, initAndSolve, saved } from './support.js';

const quiet = { onWarning: () => undefined };
const solved = (text: string, bus = 2) => initAndSolve(saved(text), [bus]);
const texts = (study: Pick<Case, 'assumptions'>) => [...new Set(study.assumptions?.map(({ text }) => text))].join('\n');
const changesOf = (study: Case) => study.assumptions!.filter(({ isChange }) => isChange).map(({ about }) => about);
const edit = (path: string, file: string, from: string | RegExp, to: string) =>
  writeFileSync(join(path, file), readFileSync(join(path, file), 'utf8').replace(from, to));

// The capacities of the faults are pandapower's.
describe('init changes little, and errs towards fewer EVs', () => {
  it('leaves a feeder alone when another is overloaded', async () => {
    const { result } = await solved(faultText('other-feeder-overloaded'));
    expect(result.capacity).toBe(19);
    expect(changesOf(result.case)).toEqual(['lines[3-4].maxAmps']);
  });

  it('frees no room in a shared transformer when a neighbouring line is overloaded', async () => {
    const [weak, strong] = [0.05, 0.27].map((kiloamps) => {
      const loaded = changed(
        'load',
        (rows) => rows.push({ ...rows[0], index: 1, bus: 3, p_mw: 0.08 }),
        faultText('lv-ring'),
      );
      return changed('line', (rows) => rows.pop() && (rows[1].max_i_ka = kiloamps), loaded);
    });
    const [overloaded, sound] = [await solved(weak), await solved(strong)];
    expect([changesOf(overloaded.case), changesOf(sound.case)]).toEqual([['lines[1-3].maxAmps'], []]);
    expect(overloaded.result.capacity).toBe(sound.result.capacity);
  });

  it('says so where a limit that it moved decides the capacity', async () => {
    const { path } = await solved(faultText('other-feeder-overloaded'), 5);
    expect(evhost('solve', path).stdout).toMatch(
      /Transformer 3-4 limits the capacity, and is not as your grid file has it/,
    );
  });

  it("keeps the file's limit where a generator or a battery of the case keeps it", async () => {
    const { result } = await solved(faultText('file-limit-lowered'));
    expect([result.capacity, changesOf(result.case)]).toEqual([7, []]);
    const battery = { bus: 2, p_mw: 0, max_e_mwh: 1, min_p_mw: -0.1, max_p_mw: 0.1 };
    const lighter = changed(
      'load',
      (rows) => (rows[0].p_mw = 0.085),
      changed('sgen', (rows) => rows.splice(0), faultText('file-limit-lowered')),
    );
    expect(changesOf((await solved(lighter)).case)).toEqual(['buses[2].vMinPu']);
    expect(changesOf((await solved(changed('storage', (rows) => rows.push(battery), lighter))).case)).toEqual([]);
  });

  it.each<[string | null, number, RegExp]>([
    ['lv_RES', 20, /Solar generation follows a clear day/],
    ['Wind onshore', 19, /There is no wind/],
    ['wye', 19, /source the file does not name is not counted on.*other_generation/],
    [null, 19, /not counted on/],
    ['fuel', 19, /not counted on/],
    ['CHP diesel', 50, /at any time/],
  ])('with a generator of type %s hosts %i', async (type, capacity, statement) => {
    const { result, warnings } = await solved(
      changed('sgen', (rows) => (rows[0].type = type), faultText('solar-at-night')),
    );
    expect([result.capacity, warnings]).toEqual([capacity, []]);
    expect(texts(result.case)).toMatch(statement);
  });

  it('counts on an unknown source once the user says so', async () => {
    const { path } = await solved(changed('sgen', (rows) => (rows[0].type = 'wye'), faultText('solar-at-night')));
    edit(path, 'profiles.csv', /,0$/gm, ',1');
    const study = await loadCase(path);
    expect([(await solve(study)).capacity, changesOf(study)]).toEqual([50, []]);
  });

  it('warns of loads that come to nothing', async () => {
    const { warnings } = await solved(faultText('no-load'));
    expect(warnings).toEqual([
      expect.stringMatching(/\[load\], p_mw: .*max_p_mw comes to 0.12 MW/),
      expect.stringMatching(/no bus has a load/),
    ]);
    const unscaled = changed('load', (rows) => Object.assign(rows[0], { p_mw: 0.1, scaling: 0 }), faultText('no-load'));
    expect((await solved(unscaled)).warnings[0]).toMatch(/\[load\], scaling: .*0.1 MW/);
  });
});

describe('what init assumed or changed', () => {
  const made = () => solved(faultText('other-feeder-overloaded'));

  it('shows in the terminal, the saved result, the report and every study', async () => {
    const { path, result, assumptions } = await made();
    const out = scratch();
    await saveResult(result, out);
    const swept = await sweep(result.case, { vary: { 'fleet.chargeEfficiency': [0.9] } });
    const [page] = reportHtml(result).split('<script');
    const outputs = [
      evhost('solve', path).stdout,
      evhost('reinforce', path).stdout,
      texts((await loadResult(out)).case),
      texts(await reinforce(result)),
      page.replaceAll('&#39;', "'"),
    ];
    for (const output of outputs) for (const text of assumptions) expect(output).toContain(text);
    expect(evhost('compare', out, out).stdout).toMatch(/max_amps of line 3-4.*rests on assumed values/);
    expect(reportHtml(swept)).toContain('max_amps of line 3-4');
    expect(texts(swept)).not.toMatch('92% efficient');
  });

  it('stays until that very value is replaced, in a file, a flag or code', async () => {
    const { path, case: study } = await made();
    const lost = (other: Case) =>
      texts(study)
        .split('\n')
        .filter((text) => !texts(other).includes(text));
    expect(lost(varyCase(study, { set: { 'fleet.chargerKw': 22 } }))).toEqual([expect.stringContaining('11 kW')]);
    expect(lost(varyCase(study, { set: { 'fleet.chargerKw': 11 } }))).toEqual([]);
    expect(lost(defineCase({ ...study, vehicles: [{ id: 'van', share: 1, batteryKwh: 90 }] }))).toEqual([
      expect.stringContaining('60 kWh'),
    ]);
    appendFileSync(join(path, 'stations.csv'), 'Another,1\n');
    edit(path, 'profiles.csv', /0\.1$/gm, '0.10000000001');
    expect(lost(await loadCase(path))).toEqual([]);
    edit(path, 'profiles.csv', '03:00,0.5', '03:00,0.4');
    expect(lost(await loadCase(path))).toEqual([expect.stringContaining('The loads follow a made-up day')]);
  });

  it('follows an edit of the changes, and goes with them', async () => {
    const { path } = await made();
    edit(path, 'grid_changes.csv', /max_amps,[\d.]+/, 'Max amps,200');
    expect(texts(await loadCase(path))).toContain('max_amps of line 3-4 is 200 (it was 72.17)');
    rmSync(join(path, 'grid_changes.csv'));
    await expect(solve(await loadCase(path))).rejects.toThrow(/transformer 3-4 is at .* past its rating of 0.05 MVA/);
  });

  it.each(['', '.xlsx'])('survives being written to a path ending in "%s"', async (suffix) => {
    const [{ case: study }, path] = [await made(), scratch(suffix)];
    await writeCase(study, path);
    expect(await loadCase(path, quiet)).toStrictEqual(study);
  });

  it('gives way to a voltage limit for the whole grid, alike in a flag and in code', async () => {
    const { path, case: study } = await initAndSolve(saved(`${MATPOWER}mpc.bus(3, 13) = 1.04;`, '.m'), [2]);
    const settings = { set: { 'grid.voltageMin': 0.95 } };
    expect(changesOf(study)).toEqual(['buses[7].vMinPu']);
    expect(await loadCase(path, { settings })).toEqual(varyCase(study, settings));
    expect(changesOf(varyCase(study, settings))).toEqual([]);
  });

  it.each<[string, RegExp]>([
    ['lines,9-9,max_amps,5', /row 3, element: the grid file has no line "9-9"/],
    ['lines,1-2,max_amp,5', /row 3, column: .*did you mean "max_amps"/],
    ['lines,1-2,max_amps,-5', /row 3, value: must be positive/],
    ['lines,3-4,max_amps,500', /row 3, column: an earlier row changes this value/],
    ['line,1-2,max_amps,500', /row 3, table: .*did you mean "lines"/],
  ])('is checked like any input: %s', async (row, message) => {
    const { path } = await made();
    appendFileSync(join(path, 'grid_changes.csv'), `${row},\n`);
    expect(await problemsOf(path)).toEqual([expect.stringMatching(message)]);
  });
});

describe('loops and ties', () => {
  const ring = saved(faultText('lv-ring'));

  it('the error gives the --open that works, and the line becomes a tie', () => {
    const init = ['init', scratch(), '--grid', ring, '--stations', '2'];
    const { status, stderr } = evhost(...init);
    expect([status, existsSync(init[1])]).toEqual([2, false]);
    expect(evhost(...init, ...stderr.trim().split(' ').slice(-2)).status).toBe(0);
    const result = JSON.parse(evhost('solve', init[1], '--json').stdout);
    expect(result.capacity).toBe(19);
    expect(result.case.ties).toEqual([{ id: '3-2', from: '3', to: '2', rOhm: 0.03, xOhm: 0.012, maxAmps: 270 }]);
  });

  it('it does so for several loops, and for joined substations', async () => {
    const joined = changed(
      'line',
      (rows) =>
        rows.push({ ...rows[0], index: 7, from_bus: 2, to_bus: 5 }, { ...rows[0], index: 8, from_bus: 1, to_bus: 5 }),
      faultText('other-feeder-overloaded'),
    );
    const { message } = await solved(joined).catch((error) => error);
    const open = /--open (\S+)$/.exec(message)![1].split(',');
    expect(open.toSorted()).toEqual(['1-5', '2-5']);
    expect((await initAndSolve(saved(joined), [2], { open })).result.capacity).toBe(19);
  });

  it('takes a line either way round, and names one that there is not', async () => {
    expect((await initAndSolve(ring, [2], { open: ['2-1'] })).ties).toEqual([{ from: '1', to: '2' }]);
    await expect(initAndSolve(ring, [2], { open: ['0-2'] })).rejects.toThrow('open: "0-2" is no line of the grid');
    await expect(initAndSolve(ring, [2], { open: ['1-2', '1-3'] })).rejects.toThrow('have no supply');
  });

  it("ties.csv adds to the file's ties, is checked, and changes no answer or saved sweep", async () => {
    const { path, case: study } = await initAndSolve(saved(MATPOWER, '.m'), [7]);
    const options = { vary: { 'fleet.chargerKw': [11] }, out: scratch() };
    await sweep(defineCase({ ...study, ties: undefined, assumptions: undefined }), options);
    writeFileSync(join(path, 'ties.csv'), 'from,to,r_ohm,x_ohm,max_amps\n2,7,1,2,100\n');
    const tied = await loadCase(path);
    // 0.5 p.u. on 10 MVA and 20 kV are 20 Ω.
    expect(tied.ties).toEqual([
      { id: '2-7', from: '2', to: '7', rOhm: 1, xOhm: 2, maxAmps: 100 },
      { id: '1-7', from: '1', to: '7', rOhm: 20, xOhm: 20 },
    ]);
    const messages: string[] = [];
    await sweep(tied, { ...options, onProgress: ({ message }) => messages.push(message) });
    expect(messages).toEqual([`1 of 1 points (read from ${options.out})`]);
    appendFileSync(join(path, 'ties.csv'), '2,9,1,2,100\n');
    expect(await problemsOf(path)).toEqual([expect.stringMatching(/^error: ties.csv, row 3, to: unknown bus "9"/)]);
  });

  it('an open line with a faulty row, or a table with a similar name, stops nothing', async () => {
    const faulty = changed(
      'line',
      (rows) => Object.assign(rows[2], { in_service: false, r_ohm_per_km: null }),
      faultText('lv-ring'),
    );
    const { path, warnings } = await solved(faulty);
    expect(warnings).toEqual([expect.stringMatching(/row 2: this open line is not kept as a tie \(r_ohm_per_km/)]);
    for (const name of ['times', 'grid']) writeFileSync(join(path, `${name}.csv`), 'a,b\n1,2\n');
    expect((await checkCase(path)).map(({ severity }) => severity)).toEqual(['warning', 'warning', 'warning']);
  });
});

describeShared('roads whose lengths are miles', () => {
  const options = { grid: saved(MATPOWER, '.m'), stations: [7], roads: shared('public/tntp/EMA_net.tntp'), ...quiet };

  it('get a guess that says what it cannot tell, and a flag that settles it', async () => {
    expect((await initCase(scratch(), options)).assumptions.join()).toMatch(
      /Speed cannot tell km from miles.*--road-units hours,miles/,
    );
    const { case: study } = await initCase(scratch(), { ...options, roadUnits: 'Miles, h' });
    expect(study.links[0]).toMatchObject({ km: 16.106817 * 1.609344, minutes: 0.238965 * 60 });
    expect(texts(study)).not.toMatch('units');
    await expect(initCase(scratch(), { ...options, roadUnits: 'miles' })).rejects.toThrow('as in hours,miles');
  });
});
