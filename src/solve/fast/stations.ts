import type { Sparse } from '../../lp/program.js';
import type { Limit, LimitValue } from '../../model/limits.js';
import type { PoolSchedule } from '../../result/types.js';
import type { System } from '../../model/system.js';
import { Accumulator, dot, type Master, type Row } from './master.js';
import { VEHICLES_PER_UNIT, type Signals } from './signals.js';

/** terms · signals ≤ upper, which enters the master only once it is broken. */
interface LazyRow {
  readonly terms: Sparse;
  readonly upper: number;
  readonly limit?: Limit;
  row?: Row;
}

/** The linear limits at the stations: power, chargers and, for the pooled balance, the energy accounts (§3.2). */
export class StationRows {
  private readonly lazy: LazyRow[] = [];
  private readonly accounts: Row[] = [];
  private readonly pools: number[] = [];

  constructor(
    private readonly system: System,
    private readonly signals: Signals,
    private readonly master: Master,
  ) {
    const { case: study, periods, trips } = system;
    const sums = new Accumulator(signals.count);
    study.stations.forEach(({ id, maxKw, chargers }, index) => {
      for (let period = 0; period < periods; period++) {
        const limit = (name: Limit['limit'], first: number, sign: number, most?: number): void => {
          if (most === undefined) return;
          const terms = { indices: [first + index * periods + period], values: [sign] };
          this.lazy.push({
            terms,
            upper: most / VEHICLES_PER_UNIT,
            limit: { kind: 'station', element: id, limit: name, bound: most, period },
          });
        };
        limit('max_kw', signals.drawMw, 1, maxKw);
        limit('max_kw', signals.drawMw, -1, maxKw);
        limit('chargers', signals.chargersInUse, 1, chargers);
      }
      (['adjustable', 'v2g'] as const).forEach((mode, offset) => {
        const used = trips.some((trip) => trip.mode === mode && trip.pair[index] >= 0);
        if (used && study.fleet.balance === 'pooled') this.addPool(2 * index + offset, sums);
      });
    });
  }

  /** Those that are in the master. */
  get rows(): Row[] {
    return [...this.accounts, ...this.lazy.flatMap(({ row }) => (row?.removed === false ? row : []))];
  }

  separate(values: Float64Array): number {
    let added = 0;
    for (const lazy of this.lazy) {
      if (lazy.row?.removed === false || dot(lazy.terms, values) <= lazy.upper + 1e-9) continue;
      lazy.row = this.master.addRow(lazy.terms, { upper: lazy.upper });
      added++;
    }
    return added;
  }

  limitValues(): LimitValue[] {
    return this.lazy.flatMap(({ limit, row }) =>
      limit && row?.removed === false ? { ...limit, shadowPrice: -row.dual } : [],
    );
  }

  /** `scale` takes the master's rounding out of N. */
  poolSchedules(scale: number): PoolSchedule[] {
    const { case: study, periods, dwellPeriods } = this.system;
    const { signals } = this;
    return this.pools.map((pool) => {
      const series = (first: number): number[] =>
        Array.from(
          this.master.values.subarray(first + pool * periods, first + (pool + 1) * periods),
          (value) => value * VEHICLES_PER_UNIT * scale,
        );
      const arrivals = series(signals.poolArrivals);
      let staying = 0;
      for (let ago = 0; ago < dwellPeriods - 1; ago++) staying += arrivals[periods - 1 - (ago % periods)];
      return {
        station: study.stations[pool >> 1].id,
        mode: pool % 2 === 0 ? 'adjustable' : 'v2g',
        startKwh: staying * study.fleet.socMin * study.fleet.batteryKwh + series(signals.poolStoredMwh)[periods - 1],
        chargeKw: series(signals.poolChargeMw),
        dischargeKw: series(signals.poolDischargeMw),
      };
    });
  }

  /**
   * The account is kept as the energy E that the vehicles which stay on hold above `socMin`:
   * E[t] = E[t−1] + (η·charge − discharge/η)·Δt + what arrivals bring − what departures take.
   */
  private addPool(pool: number, sums: Accumulator): void {
    const { system, signals, master } = this;
    const { periods, periodHours, dwellPeriods } = system;
    const { fleet } = system.case;
    const at = (first: number, period: number): number =>
      first + pool * periods + (((period % periods) + periods) % periods);
    const aboveMinKwh = (soc: number): number => (soc - fleet.socMin) * fleet.batteryKwh;
    this.pools.push(pool);
    for (let period = 0; period < periods; period++) {
      const draw = signals.drawMw + (pool >> 1) * periods + period;
      const [charge, discharge, stored] = [signals.poolChargeMw, signals.poolDischargeMw, signals.poolStoredMwh].map(
        (first) => at(first, period),
      );
      master.addColumn({ indices: [charge, draw], values: [1, 1] }, { keep: true });
      if (pool % 2 === 1) master.addColumn({ indices: [discharge, draw], values: [1, -1] }, { keep: true });
      master.addColumn({ indices: [stored], values: [1] }, { keep: true });
      sums.add(stored, -1);
      sums.add(at(signals.poolStoredMwh, period - 1), 1);
      sums.add(charge, fleet.chargeEfficiency * periodHours);
      sums.add(discharge, -periodHours / fleet.dischargeEfficiency);
      sums.add(at(signals.poolArrivals, period), aboveMinKwh(fleet.socTarget));
      sums.add(at(signals.poolNeedMwh, period), -1);
      sums.add(at(signals.poolArrivals, period - dwellPeriods + 1), -aboveMinKwh(fleet.socTarget));
      this.accounts.push(master.addRow(sums.take(), { lower: 0, upper: 0, keep: true }));
      const lessEach = (own: number[], each: number, stay: number): Sparse => {
        for (const signal of own) sums.add(signal, 1);
        for (let ago = 0; ago < stay; ago++) sums.add(at(signals.poolArrivals, period - ago), -each);
        return sums.take();
      };
      this.accounts.push(
        master.addRow(lessEach([charge, discharge], fleet.chargerKw, dwellPeriods), { upper: 0, keep: true }),
      );
      this.lazy.push({ terms: lessEach([stored], aboveMinKwh(fleet.socMax), dwellPeriods - 1), upper: 0 });
    }
  }
}
