import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { op } from 'arquero';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { tables, toDanfo } from '../../src/index.js';
import { tableHtml, tableText } from '../../src/view/tables/format.js';
import { resultRows } from '../../src/view/tables/result-rows.js';
import { describeNeeding } from '../support/needs.js';
import { ODD, ODDER, result, study, sweepOf } from './sample.js';

describe('tables of a result', () => {
  it('puts each value under its name and unit', () => {
    const at = { period: 1, time: '08:00' };
    expect(tables.summary(result).object(0)).toMatchObject({
      capacity_evs: 600,
      bound_gap_pct: 5,
      line_load_rate_pct: 60,
      substation_load_rate_pct: null,
    });
    expect(tables.stations(result).object(2)).toEqual({
      station: ODD,
      period: 2,
      time: '16:00',
      arrivals_veh: 250,
      fixed_kw: 30,
      adjustable_kw: 3,
      v2g_charge_kw: 0,
      v2g_discharge_kw: 25,
      net_kw: 8,
      chargers_in_use: 8,
    });
    expect(tables.buses(result).object(4)).toEqual({
      bus: '01',
      ...at,
      voltage_pu: 0.96,
      angle_deg: -2,
      net_mw: 2,
      net_mvar: 5,
    });
    expect(tables.pairs(result).object(1)).toMatchObject({
      ...at,
      demand_veh: 2,
      modified_veh: 5,
      residual_veh: 8,
      arrivals_veh: 11,
      minutes: 14,
      km: 17,
    });
    expect(tables.prices(result).object(1)).toEqual({ station: ODD, ...at, charge_per_kwh: 2, discharge_per_kwh: 0.5 });
    expect(tables.transfers(result).object(0)).toMatchObject({
      from_station: ODD,
      to_station: ODDER,
      ...at,
      vehicles: 25,
    });
    expect(tables.routes(result).object(0)).toMatchObject({ links: 'a-b > b-c', km: 7 });
    expect(tables.history(result).object(1)).toEqual({
      iteration: 1,
      layer: 'sbt',
      relaxed_evs: 640,
      envelope_gap_pct: 1,
      cone_gap_pct: 0.01,
    });
  });

  it('rates each element against its own limit, and leaves an unrated one empty', () => {
    expect(tables.lines(result).array('loading_pct')).toEqual([20, 100, 60, null, null, null]);
    expect(tables.substations(result).array('loading_pct')).toEqual([40, 80, 60]);
    expect(tables.sops(result).array('loading_pct')).toEqual([0, 100, 50]);
  });

  it('carries a stay over midnight', () => {
    expect(tables.schedules(result).select('time', 'charge_kw', 'discharge_kw').objects()).toEqual([
      { time: '16:00', charge_kw: 0, discharge_kw: 1 },
      { time: '00:00', charge_kw: 6, discharge_kw: 0 },
    ]);
  });

  it('keeps the columns of an empty table, and holds no wall time', () => {
    expect(tables.pools(result).numRows()).toBe(0);
    expect(tables.pools(result).columnNames()).toContain('charge_kw');
    for (const build of Object.values(resultRows)) expect(build(result).rows.flat()).not.toContain(1.234);
  });

  it("works with arquero's verbs", () => {
    const energy = tables
      .stations(result)
      .groupby('station')
      .rollup({ kw: op.sum('net_kw') });
    expect(energy.array('kw')).toEqual([641, 15]);
  });
});

describe('other tables', () => {
  it("gives a case's tables the columns of their files", () => {
    expect(tables.input(study, 'lines').object(1)).toEqual({
      line: '__proto__-1',
      from: '__proto__',
      to: '1',
      r_ohm: 1,
      x_ohm: 1,
      max_amps: null,
    });
    expect(tables.input(study, 'profiles').object(2)).toMatchObject({ time: '16:00', load: 0.8, tariff: 0.6 });
    expect(() => tables.input(study, 'bus' as never)).toThrow(/no table "bus".*buses/);
  });

  it('has a row for every point of a sweep, also one with no capacity', () => {
    expect(tables.sweep(sweepOf([1, 1.1], [2])).objects()).toMatchObject([
      { tti: 1, 'sop-mva': 2, capacity_evs: null, reason: expect.stringContaining('out of reach') },
      { tti: 1.1, 'sop-mva': 2, capacity_evs: 100, binding_kind: 'road', binding_element: 'a-b' },
    ]);
  });

  it('takes every key of uneven objects', () => {
    expect(tables.from([{ a: 1 }, { b: 'x' }]).objects()).toEqual([
      { a: 1, b: null },
      { a: null, b: 'x' },
    ]);
  });
});

describe('printed tables', () => {
  it('lines up decimals and says what it leaves out', () => {
    const table = {
      columns: ['name', 'mw'],
      rows: [
        ['a', 1234.5],
        ['bb', -0],
        ['c', null],
      ],
    };
    expect(tableText(table, 10)).toBe('name       mw\na     1,234.5\nbb        0.0\nc\nThe first 3 of 10 rows.');
  });

  it('shows names as text', () => {
    expect(tableHtml({ columns: [ODD], rows: [[ODDER]] })).not.toMatch(/<b>|\$|&lt;/);
  });

  it('prints no value more than 5% off, however unlike its neighbours', () => {
    const value = fc
      .tuple(fc.double({ min: 1, max: 10, noNaN: true }), fc.integer({ min: -5, max: 5 }))
      .map(([m, e]) => m * 10 ** e);
    const check = (values: number[]) => {
      const cells = tableText({ columns: ['x'], rows: values.map((v) => [v]) })
        .split('\n')
        .slice(1);
      cells.forEach((cell, i) => expect(Math.abs(Number(cell.replaceAll(',', '')) / values[i] - 1)).toBeLessThan(0.05));
    };
    fc.assert(fc.property(fc.array(value, { minLength: 1 }), check), { seed: 1 });
  });
});

it('hands danfojs NaN for a missing number, since it would count null as 0', () => {
  class DataFrame {
    constructor(readonly data: unknown) {}
  }
  const table = tables.from([
    { id: 'a', mw: 1 },
    { id: null, mw: null },
  ]);
  expect(toDanfo(table, { DataFrame }).data).toEqual([
    ['a', 1],
    [null, NaN],
  ]);
});

const DANFO = new URL('../../notebooks/node_modules/danfojs/package.json', import.meta.url);
describeNeeding('danfojs (npm run notebooks installs it)', existsSync(DANFO), 'toDanfo', () => {
  it('gives a frame that computes, and keeps ids as text', () => {
    const danfo = createRequire(DANFO)('danfojs');
    // eslint-disable-next-line @typescript-eslint/no-explicit-any
    const frame = toDanfo<any>(tables.buses(result), danfo);
    expect(frame.shape).toEqual([9, 7]);
    expect(frame.column('bus').unique().values).toEqual(['1', '01', '__proto__']);
    expect(frame.column('voltage_pu').min()).toBe(0.96);
    expect(toDanfo(tables.lines(result), danfo)).toHaveProperty('values.3.7', NaN);
    expect(toDanfo(tables.pools(result), danfo)).toHaveProperty('columns', tables.pools(result).columnNames());
  });
});
