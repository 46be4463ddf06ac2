import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest';
import * as evhost from '../../src/index.js';
import { small } from '../support/small-cases.js';

const { compare, figures, formatTable, solve, tables, varyCase } = evhost;

describe('several results', () => {
  const folder = mkdtempSync(join(tmpdir(), 'evhost-compare-'));
  let [base, strict, slow]: evhost.Result[] = [];
  beforeAll(async () => {
    base = await solve(small(), { tti: 1.5 });
    strict = await solve(small(), { tti: 1.2 });
    slow = await solve(varyCase(small(), { tti: 1.5, set: { 'fleet.chargerKw': 3 } }));
  });
  afterAll(() => rmSync(folder, { recursive: true }));
  const labelsOf = (table: evhost.Table) => table.columnNames().slice(0, table.columnIndex('capacity_evs'));

  it('are labelled by the settings that differ, however they were changed', () => {
    expect(labelsOf(compare([base, strict]))).toEqual(['roads.ttiMax']);
    const table = compare([base, strict, slow]);
    expect(labelsOf(table)).toEqual(['roads.ttiMax', 'fleet.chargerKw']);
    expect(table.array('roads.ttiMax')).toEqual([1.5, 1.2, 1.5]);
    expect(table.array('capacity_evs')).toEqual([base.capacity, strict.capacity, slow.capacity]);
  });

  it('of different cases are labelled by name, and only by what was set on purpose', () => {
    const other = { ...slow, case: { ...slow.case, name: 'other' } };
    expect(labelsOf(compare([base, other]))).toEqual(['case']);
    expect(labelsOf(compare([strict, other]))).toEqual(['case', 'roads.ttiMax']);
  });

  it('take the names given, or numbers where nothing tells them apart', () => {
    expect(compare({ before: base, after: strict }).array('result')).toEqual(['before', 'after']);
    expect(compare([base, base]).array('result')).toEqual([1, 2]);
  });

  it('go into any table, a figure and show', async () => {
    const stacked = tables.costs([base, strict]);
    expect(stacked.array('roads.ttiMax')).toEqual([1.5, 1.5, 1.5, 1.2, 1.2, 1.2]);
    expect(stacked.get('cost_per_day', 5)).toBe(strict.costs.total);
    const { data, layout } = figures.compare([base, strict]);
    expect([data[0].x, layout.yaxis.ticktext]).toEqual([
      [base.capacity, strict.capacity],
      ['roads.ttiMax 1.5', 'roads.ttiMax 1.2'],
    ]);
    const log = vi.spyOn(console, 'log').mockImplementation(() => {});
    await evhost.show([base, strict]);
    expect(log.mock.calls[0][0]).toMatch(/^roads.ttiMax +capacity_evs/);
    log.mockRestore();
  });

  it('say if one of them is pooled', async () => {
    const noteOf = (results: evhost.Result[]) => figures.compare(results).layout.annotations[0].text;
    expect(noteOf([base, await solve(small(), { balance: 'pooled' })])).toContain('overstate');
    expect(noteOf([base, strict])).not.toContain('overstate');
  });

  it('must be results', () => {
    for (const wrong of [[], [Promise.resolve(base)], undefined])
      expect(() => compare(wrong as never)).toThrow(evhost.InputError);
  });

  it('are compared by the command, under their folders if their settings agree', async () => {
    for (const [name, result] of Object.entries({ a: base, b: strict, c: base }))
      await evhost.saveResult(result, join(folder, name));
    const main = join(import.meta.dirname, '../../dist/cli/main.js');
    const run = (...args: string[]) =>
      spawnSync(process.execPath, [main, 'compare', ...args], { cwd: folder, encoding: 'utf8' });
    expect(run('a', 'b', '--format', 'csv').stdout).toContain(`\n1.2,${strict.capacity},`);
    expect(JSON.parse(run('a', 'c', '--json').stdout).rows).toMatchObject([{ result: 'a' }, { result: 'c' }]);
    expect([run('a', 'missing').status, run('a', '--format', 'rtf').status]).toEqual([2, 2]);
  });
});

describe('formatTable', () => {
  const rows = [
    { name: '[a]_b & 5% $x$', net_kw: -1.5 },
    { name: '\\input{x}\n|--', net_kw: 1200 },
  ];

  it('writes booktabs in which names stay text', () => {
    expect(formatTable(rows, 'latex').split('\n')).toEqual([
      '\\begin{tabular}{lr}',
      '\\toprule',
      'name & net\\_kw \\\\',
      '\\midrule',
      '{[}a]\\_b \\& 5\\% \\$x\\$ & $-$1.5 \\\\',
      '\\textbackslash{}input\\{x\\} \\textbar{}{-}- & 1,200.0 \\\\',
      '\\bottomrule',
      '\\end{tabular}',
      '',
    ]);
  });

  it('writes Markdown in which names stay text', () => {
    expect(formatTable(tables.from(rows), 'markdown', { note: '<made up>' }).split('\n')).toEqual([
      '| name | net_kw |',
      '| --- | --: |',
      '| \\[a\\]\\_b \\& 5% \\$x\\$ | -1.5 |',
      '| \\\\input{x} \\|-- | 1,200.0 |',
      '',
      '\\<made up\\>',
      '',
    ]);
  });

  it('guards CSV against formulas, and refuses other formats', () => {
    expect(formatTable([{ name: '=1+1' }], 'csv')).toBe("name\n'=1+1\n");
    expect(() => formatTable(rows, 'toString' as never)).toThrow('Use text, markdown, latex, csv');
  });
});
