import { chargingSchedule, periodGainKwh, type ChargingSchedule } from '../../fleet/charging.js';
import type { System } from '../system.js';

const MAX_STEP_KWH = 1.75;

/**
 * Schedules are worked out for a lattice of needs only. A vehicle between two levels follows their weighted mean,
 * which keeps its limits because they are linear. A period at full power is a whole number of steps, so the mean is the
 * cheapest schedule for `adjustable`, and close to it for `v2g`.
 */
export class NeedLevels {
  readonly stepKwh: number;
  /** The top level that the stay can charge. */
  readonly top: number;
  private readonly periods: number;

  constructor({ case: { fleet, periodMinutes }, dwellPeriods, periods }: System) {
    const gainKwh = periodGainKwh(fleet, periodMinutes);
    const steps = Math.ceil(gainKwh / Math.min(MAX_STEP_KWH, fleet.batteryKwh / 30));
    this.stepKwh = gainKwh / steps;
    this.top = steps * dwellPeriods;
    this.periods = periods;
  }

  /** Names the vehicles of one station, arrival period and mode. */
  cohort(station: number, period: number, v2g: boolean): number {
    return (station * this.periods + period) * 2 + Number(v2g);
  }
}

/** A schedule for each cohort and level of need. */
export interface Book {
  page(cohort: number, level: number): ChargingSchedule;
  /** Frees what can be worked out again. */
  forget(): void;
}

/** The cheapest schedules at given prices of power, by station and period. */
export class PricedBook implements Book {
  private pages: (ChargingSchedule | undefined)[][] = [];

  constructor(
    private readonly system: System,
    private readonly levels: NeedLevels,
    private readonly drawPrices: Float64Array,
  ) {}

  page(cohort: number, level: number): ChargingSchedule {
    return ((this.pages[cohort] ??= [])[level] ??= this.write(cohort, level));
  }

  forget(): void {
    this.pages = [];
  }

  private write(cohort: number, level: number): ChargingSchedule {
    const { case: study, periods } = this.system;
    const arrivalPeriod = (cohort >> 1) % periods;
    const first = (cohort >> 1) - arrivalPeriod;
    return chargingSchedule(study.fleet, {
      mode: cohort % 2 === 1 ? 'v2g' : 'adjustable',
      needKwh: level * this.levels.stepKwh,
      periodMinutes: study.periodMinutes,
      prices: this.drawPrices.subarray(first, first + periods),
      arrivalPeriod,
    });
  }
}

/** The mean of what vehicles do under several books. */
export class MixedBook implements Book {
  private readonly pages: (ChargingSchedule & { vehicles: number })[][] = [];

  /** `fallback` serves the pages that nobody has used. */
  constructor(private readonly fallback: Book) {}

  add(cohort: number, level: number, vehicles: number, { chargeKw, dischargeKw }: ChargingSchedule): void {
    if (vehicles <= 0) return;
    const page = ((this.pages[cohort] ??= [])[level] ??= {
      chargeKw: chargeKw.map(() => 0),
      dischargeKw: chargeKw.map(() => 0),
      vehicles: 0,
    });
    const weight = vehicles / (page.vehicles += vehicles);
    for (let k = 0; k < chargeKw.length; k++) {
      page.chargeKw[k] += weight * (chargeKw[k] - page.chargeKw[k]);
      page.dischargeKw[k] += weight * (dischargeKw[k] - page.dischargeKw[k]);
    }
  }

  page(cohort: number, level: number): ChargingSchedule {
    return this.pages[cohort]?.[level] ?? this.fallback.page(cohort, level);
  }

  forget(): void {
    this.fallback.forget();
  }
}
