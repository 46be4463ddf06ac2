import type { Mode } from '../../case/types.js';
import type { System } from '../../model/system.js';
import type { Book, PricedBook } from './books.js';
import type { Destination, Journeys } from './journeys.js';
import type { Accumulator } from './master.js';
import type { Signals } from './signals.js';

/** Turns journeys into the master's signals, and the signals' prices into the cost of a journey. */
export class JourneySignals {
  private readonly pooled: boolean;
  private readonly countsChargers: boolean[];
  /** By station, then period after the departure. Summing here first spares the sparse sums most of their work. */
  private readonly drawMw: Float64Array;
  private readonly span: number;
  /** By station: how much of its part of `drawMw` is in use. */
  private readonly reach: Int32Array;

  constructor(
    private readonly system: System,
    private readonly signals: Signals,
    private readonly journeys: Journeys,
  ) {
    const { stations, fleet } = system.case;
    this.pooled = fleet.balance === 'pooled';
    this.countsChargers = stations.map(({ chargers }) => chargers !== undefined);
    this.span =
      journeys.arriving.length + Math.max(system.dwellPeriods, Math.ceil(fleet.batteryKwh / journeys.gainKwh));
    this.drawMw = new Float64Array(stations.length * this.span);
    this.reach = new Int32Array(stations.length);
  }

  /** Adds the signals of `vehicles` that leave in `period`. Their draw follows with `addDraws`. */
  add(sums: Accumulator, book: Book, { pair, station, mode }: Destination, period: number, vehicles: number): void {
    const { system, signals, journeys, drawMw } = this;
    const { periods, dwellPeriods: stay } = system;
    const chargers = this.countsChargers[station] ? signals.chargersInUse + station * periods : -1;
    const count = journeys.follow(pair, period, vehicles);
    for (let k = 0, arrival = period; k < count; k++, arrival = arrival + 1 === periods ? 0 : arrival + 1) {
      const at = pair * periods + arrival;
      const arriving = journeys.arriving[k];
      const first = station * this.span + k;
      let length = 0;
      sums.add(signals.assignedPerHour + at, journeys.assigned[k] / system.periodHours);
      for (let j = 0; chargers >= 0 && mode !== 'fixed' && j < stay; j++)
        sums.add(chargers + ((arrival + j) % periods), arriving);
      if (mode === 'fixed') {
        for (let left = journeys.needKwh[at] / journeys.gainKwh; left > 0; left--, length++) {
          const charging = left < 1 ? arriving * left : arriving;
          drawMw[first + length] += charging * system.case.fleet.chargerKw;
          if (chargers >= 0) sums.add(chargers + ((arrival + length) % periods), charging);
        }
      } else if (this.pooled) {
        const slot = (2 * station + (mode === 'v2g' ? 1 : 0)) * periods + arrival;
        sums.add(signals.poolArrivals + slot, arriving);
        sums.add(signals.poolNeedMwh + slot, arriving * journeys.needKwh[at]);
      } else {
        const page = journeys.levels.page(station, arrival, mode === 'v2g', journeys.level[at]);
        const low = book.find(page);
        const high = book.find(page + 1);
        const above = arriving * journeys.weightAbove[at];
        const below = arriving - above;
        const { data } = book;
        for (; length < stay; length++)
          drawMw[first + length] += below * data[low + length] + above * data[high + length];
      }
      if (k + length > this.reach[station]) this.reach[station] = k + length;
    }
  }

  /** Adds the draw of all that has been added since the last call, which left in `period`. */
  addDraws(sums: Accumulator, period: number): void {
    const { periods } = this.system;
    const { drawMw, reach, span } = this;
    for (let station = 0; station < reach.length; station++) {
      for (let k = 0; k < reach[station]; k++) {
        const mw = drawMw[station * span + k];
        if (mw !== 0) sums.add(this.signals.drawMw + station * periods + ((period + k) % periods), mw);
        drawMw[station * span + k] = 0;
      }
      reach[station] = 0;
    }
  }

  /** Writes to `costs`, from `first` on, what one vehicle costs at `prices` by the period in which it leaves. */
  price(prices: Float64Array, book: PricedBook, destination: Destination, costs: Float64Array, first: number): void {
    const { periods, periodHours } = this.system;
    const { carry, needKwh } = this.journeys;
    const { pair, station, mode } = destination;
    const own = pair * periods;
    // Backwards round the day, in which the cost from period t on is known + reach · (the cost from period 0 on).
    let known = 0;
    let reach = 1;
    let next = this.arrivalCost(prices, book, station, mode, 0, needKwh[own]);
    for (let t = periods - 1; t >= 0; t--) {
      const now = this.arrivalCost(prices, book, station, mode, t, needKwh[own + t]);
      const rho = carry[own + t];
      const toll = prices[this.signals.assignedPerHour + own + t] / periodHours;
      costs[first + t] = (1 - 2 * rho) * now + rho * next + (1 - rho) * toll;
      known = costs[first + t] + rho * known;
      reach *= rho;
      next = now;
    }
    for (let t = periods - 1, later = known / (1 - reach); t >= 0; t--)
      later = costs[first + t] += carry[own + t] * later;
  }

  /** What one vehicle that arrives with a given need costs at `prices`. */
  arrivalCost(
    prices: Float64Array,
    book: PricedBook,
    station: number,
    mode: Mode,
    period: number,
    need: number,
  ): number {
    const { system, signals } = this;
    const { levels, gainKwh } = this.journeys;
    const { periods } = system;
    const draw = signals.drawMw + station * periods;
    const chargers = signals.chargersInUse + station * periods;
    let cost = 0;
    if (mode === 'fixed') {
      for (let left = need / gainKwh, t = period; left > 0; left--, t = t + 1 === periods ? 0 : t + 1) {
        cost += (left < 1 ? left : 1) * (system.case.fleet.chargerKw * prices[draw + t] + prices[chargers + t]);
      }
      return cost;
    }
    for (let k = 0; this.countsChargers[station] && k < system.dwellPeriods; k++)
      cost += prices[chargers + ((period + k) % periods)];
    if (this.pooled) {
      const slot = (2 * station + (mode === 'v2g' ? 1 : 0)) * periods + period;
      return cost + prices[signals.poolArrivals + slot] + need * prices[signals.poolNeedMwh + slot];
    }
    const steps = need / levels.stepKwh;
    const level = Math.min(Math.floor(steps), levels.count - 2);
    const page = levels.page(station, period, mode === 'v2g', level);
    const low = book.cost(page);
    return cost + low + Math.min(1, steps - level) * (book.cost(page + 1) - low);
  }
}
