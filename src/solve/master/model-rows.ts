import { periodAfter } from '../../case/cycle.js';
import { classTag } from '../../fleet/demand.js';
import { nameOf } from '../../lp/algebra.js';
import { variablesIn } from '../../model/additions.js';
import { devicePlan, type DevicePlan, type SeriesOf } from '../../model/devices.js';
import type { LimitValue } from '../../model/limits.js';
import { limitValueOf, type FlatRow, type LimitTag } from '../../model/model.js';
import type { Constraint, Plan, PoolSchedule } from '../../result/types.js';
import { NO_BOUND, type Layout } from './layout.js';
import type { Master, Row } from './master.js';
import { dot } from './sparse.js';

/** The part of the master that comes from the model as it stands: stations, pools, devices and the user's variables. */
export class ModelRows {
  /** An inequality enters the master only once it is broken, unless a load would have no bound without it. */
  private readonly rows: { readonly flat: FlatRow; readonly limit?: LimitTag; row?: Row }[];
  private readonly own: ReadonlySet<number>;

  constructor(
    private readonly layout: Layout,
    private readonly master: Master,
  ) {
    for (const { index, min = 0, max = Infinity, scale = 1 } of layout.own) {
      const [lower, upper] = [min / scale, max / scale];
      const add = (sign: number, least: number, most: number): void => {
        const column = master.addColumn(
          { indices: [index], values: [sign] },
          { lower: least, upper: most, keep: true },
        );
        if (most > NO_BOUND / 2) Object.assign(column, { upper: Infinity, upperIfUnbounded: most });
      };
      // A column starts at its lower bound, so a variable with none is the difference of two.
      if (lower > -NO_BOUND / 2) add(1, lower, upper);
      else {
        add(1, 0, Math.max(0, upper));
        add(-1, Math.max(0, -upper), -lower);
      }
    }
    this.own = new Set(layout.own.map(({ index }) => index));
    this.rows = [...layout.model.rows.values()].map((row) => ({ flat: layout.model.flatRow(row), limit: row.limit }));
    const loads = new Set(layout.loads.flat(2).map(({ index }) => index));
    const unbounded = new Set(
      layout.own.flatMap(({ index, max }) => (max === undefined && loads.has(index) ? index : [])),
    );
    for (const each of this.rows) {
      const { lower, upper, indices } = each.flat;
      if (lower === upper || indices.some((index) => unbounded.has(index))) each.row = this.add(each.flat, true);
    }
  }

  /** Those that are in the master. */
  get live(): Row[] {
    return this.rows.flatMap(({ row }) => (row?.removed === false ? row : []));
  }

  separate(values: Float64Array): number {
    let added = 0;
    for (const each of this.rows) {
      if (each.row?.removed === false) continue;
      const { flat, limit } = each;
      const value = dot(flat, values);
      if (value <= flat.upper + 1e-10 && value >= flat.lower - 1e-10) continue;
      each.row = this.add(flat, !limit);
      added++;
    }
    return added;
  }

  /** What looser limits would bring, while the master maximises N. */
  limitValues(): LimitValue[] {
    const ofRows = this.rows.flatMap(({ limit, row, flat }) =>
      row?.removed === false ? limitValueOf(limit, row.dual / flat.norm) : [],
    );
    const ofBounds = this.layout.own.flatMap(({ index, atMin, atMax, scale = 1 }) => {
      const reducedCost = this.master.dualPrices[index];
      return limitValueOf(reducedCost > 0 ? atMin : atMax, reducedCost / scale);
    });
    return [...ofRows, ...ofBounds];
  }

  private readonly seriesOf: SeriesOf = (family, ...at) =>
    this.layout.model.system.times.map((time) => {
      const { index, scale = 1 } = this.layout.model.variables.get(nameOf(family, [...at, time])) ?? {};
      return index === undefined ? 0 : this.master.values[index] * scale + 0;
    });

  /** The devices' part of a plan, and the values of the user's variables. */
  setPoints(constraints: readonly Constraint[]): DevicePlan & Pick<Plan, 'variables'> {
    const { model } = this.layout;
    const variables = variablesIn(constraints).map(({ name, min = -Infinity, max = Infinity, scale = 1, rates }) => {
      // People read a rating, so it loses the solver's rounding.
      const rounded = Number(this.master.values[model.variables.get(name)!.index].toFixed(rates ? 6 : 9));
      return { name, value: Math.min(max, Math.max(min, rounded * scale)) + 0 };
    });
    return { ...devicePlan(model.system, this.seriesOf), ...(variables.length > 0 && { variables }) };
  }

  /** `scale` takes the master's rounding out of N. */
  poolSchedules(scale: number): PoolSchedule[] {
    const { case: study, cohorts, periods } = this.layout.model.system;
    return cohorts.flatMap(({ index, station, mode, class: name, at, stay, fleet }) => {
      const pool = this.layout.pools[index];
      if (!pool || mode === 'fixed') return [];
      const series = (family: string): number[] => this.seriesOf(family, ...at).map((value) => value * scale);
      let staying = 0;
      for (let ago = 0; ago < stay - 1; ago++)
        staying += this.master.values[pool.arrivals + periodAfter(periods, periods - 1, -ago)];
      const startKwh = 1000 * scale * staying * fleet.socMin * fleet.batteryKwh + series('poolKwh').at(-1)!;
      return {
        station: study.stations[station].id,
        mode,
        ...classTag(name),
        startKwh,
        chargeKw: series('chargeKw'),
        dischargeKw: series('dischargeKw'),
      };
    });
  }

  /** With a weight at which the model's own variables feel the row as they feel the grid's. */
  private add(flat: FlatRow, keep: boolean): Row {
    const largest = Math.max(0, ...flat.values.filter((_, k) => this.own.has(flat.indices[k])).map(Math.abs));
    return this.master.addRow(flat, { ...flat, keep, weight: 1 / (largest || 1) });
  }
}
