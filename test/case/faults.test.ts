import { expect, it } from 'vitest';
import { loadCase } from '../../src/io/case/load.js';
import { solve } from '../../src/solve/solve.js';
import { evhost } from '../studies/support.js';
import { describeShared, shared } from '../support/needs.js';
import { problemsOf } from './support.js';

const fault = (name: string) => shared(`faults/${name}`);

describeShared('files from other programs that are easy to misread', () => {
  it.each([
    ['merged-cells.xlsx', 387],
    ['chart-sheet.xlsx', 984],
    ['fullwidth-commas', 984],
  ])('%s hosts %i', { timeout: 30_000 }, async (name, expected) => {
    expect(await problemsOf(fault(name))).toEqual([]);
    const { capacity } = await solve(await loadCase(fault(name)), { upperBound: false });
    expect(Math.abs(capacity - expected)).toBeLessThanOrEqual(1);
  });

  it.each<[string, RegExp]>([
    ['column-capacity-kw', /^warning: .*Capacity \(kW\)/],
    ['stray-background', /^warning: background_trips.csv/],
    ['road-node-case', /^warning: .*"junction"/],
    ['comment-station', /^warning: .*"#Depot"/],
    ['short-row', /^warning: lines.csv, row 3/],
    ['no-voltage-limit', /^warning: .*VMIN/],
    ['per-phase', /^warning: .*one phase/],
    ['slack-q-zero', /^warning: .*mpc.gen.*substations.csv/],
    ['tntp-empty-cell', /^error: .*row 9, length/],
    ['formulas-cached-as-zero.xlsx', /^error: .*never calculated/],
    ['error-cell-as-id.xlsx', /^error: .*#REF!/],
    ['zero-voltage-limits', /^error: grid.m, row 6, VMAX/],
  ])('%s is named for what it is', async (name, message) => {
    expect((await problemsOf(fault(name)))[0]).toMatch(message);
  });

  it.each<[string, number[], RegExp]>([
    ['toll-factor', [0, 100, 100], /^$/],
    ['header-order', [50, 50, 50], /^$/],
    ['negative-toll', [50, 50, 50], /^$/],
    ['inf-time', [50, 50, 50], /^warning: .*closed/],
    ['stacked-matrices', [80, 80, 80], /^warning: .*several matrices/m],
  ])('%s has the flows %j', (name, flows, warning) => {
    const { stdout, stderr } = evhost('assign', fault(`${name}/net.tntp`), fault(`${name}/trips.tntp`), '--json');
    expect(JSON.parse(stdout).links).toMatchObject(flows.map((flow) => ({ flow: expect.closeTo(flow, 6) })));
    expect(stderr).toMatch(warning);
  });
});
