import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { loadCase, loadResult, reportHtml, saveResult, solve, sweep, tables, verifyResult } from '../../src/index.js';
import { contents, evhost, scratch } from '../studies/support.js';
import { fixture } from '../support/fixtures.js';

// Release 0.1.0 wrote everything under fixtures/release. Never write these files again with later code.
const released = (name: string) => fixture(`release/${name}`);
const json = (path: string) => JSON.parse(readFileSync(path, 'utf8'));

function copyOf(name: string) {
  const out = scratch();
  cpSync(released(name), out, { recursive: true });
  return out;
}

describe.each(['fast.json', 'nested.json', 'tap.json'])('the result %s', (name) => {
  it('opens whole and verifies', async () => {
    const { format, evhost: version, ...saved } = json(released(name));
    expect([format, version]).toEqual([1, '0.1.0']);
    expect(await loadResult(released(name))).toMatchObject(saved);
    expect(await verifyResult(released(name))).toEqual({ verified: true, capacity: saved.capacity, violations: [] });
  });

  it('gives tables and a report, and can be saved again', async () => {
    const [result, out] = [await loadResult(released(name)), scratch()];
    expect(new Set(tables.links(result).array('tti_limit'))).toEqual(new Set([1.15]));
    expect(tables.lines(result).get('loading_pct', 0)).toBeCloseTo(result.operation.lines[0].amps[0] / 2, 9);
    const [page] = reportHtml(result).split('<script>');
    expect(page).toContain(`hosts ${result.capacity} EVs a day`);
    expect(page).not.toMatch(/NaN|undefined|Infinity/);
    await saveResult(result, out);
    expect((await verifyResult(out)).verified).toBe(true);
  });
});

it('the workbook opens as the case that the release solved, and hosts as many', async () => {
  const [study, saved] = [await loadCase(released('hamlet.xlsx')), json(released('fast.json'))];
  expect(study).toMatchObject(saved.case);
  expect((await solve(study, { upperBound: false })).capacity).toBe(saved.capacity);
});

it('the sweep resumes without solving, and gives a report', () => {
  const out = copyOf('sweep');
  const { status, stdout, stderr } = evhost(
    'sweep',
    released('hamlet.xlsx'),
    '--vary',
    'tti=1.02,1.5,2',
    '--out',
    out,
    '--json',
  );
  expect(status).toBe(0);
  expect(stderr.match(/sweep: .*/g)).toEqual([`sweep: 3 of 3 points (read from ${out})`]);
  expect(JSON.parse(stdout).points).toEqual(json(released('sweep/sweep.json')).points);
  expect(contents(join(out, 'points'))).toEqual(contents(released('sweep/points')));
  expect(readFileSync(join(out, 'report.html'), 'utf8')).toContain('3 points over TTI limit');
});

it('a saved point that breaks a rating at the far end of a transformer is solved again', async () => {
  const study = await loadCase(fixture('faults/rating-at-both-ends'));
  const { points } = await sweep(study, { vary: { tti: [2] }, out: copyOf('wrong-sweep') });
  expect(points[0].capacity).toBe((await solve(study, { upperBound: false })).capacity);
  expect(points[0].capacity).toBeLessThan(2029);
});
