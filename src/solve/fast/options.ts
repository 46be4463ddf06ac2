import { MODES } from '../../case/types.js';
import type { DayFlows } from '../../traffic/day.js';
import type { ByOption } from '../prices.js';
import type { System } from '../../model/system.js';
import { PricedBook } from './books.js';
import { JourneySignals } from './journey-signals.js';
import { Journeys, type Destination } from './journeys.js';
import type { Signals } from './signals.js';

/** The stations that each trip could go to, which of them are allowed, and what they cost at the last prices set. */
export class Options {
  readonly journeys: Journeys;
  readonly journeySignals: JourneySignals;
  readonly stations: number;
  readonly count: number;
  /** The cheapest schedules at the prices set. */
  book!: PricedBook;
  /** By period: the options that the stations' prices buy. */
  bought: readonly ByOption<Uint8Array>[] = [];
  /** The options that trips may take at a penalty where they are not bought. */
  tolerated?: ByOption<Uint8Array>;
  private prices!: Float64Array;
  private readonly open: ByOption<Uint8Array>;
  /** Trips that differ only in their preferred station share their destinations. */
  private readonly destinations: Destination[] = [];
  private readonly destinationOf: Int32Array;
  /** By destination, then period; filled when first asked for. */
  private readonly costs: Float64Array;
  private readonly isPriced: Uint8Array;

  constructor(
    private readonly system: System,
    private readonly signals: Signals,
  ) {
    this.stations = system.case.stations.length;
    this.count = system.trips.length * this.stations;
    this.journeys = new Journeys(system);
    this.journeySignals = new JourneySignals(system, signals, this.journeys);
    this.open = new Uint8Array(this.count);
    const known = new Map<number, number>();
    this.destinationOf = Int32Array.from(
      system.trips.flatMap(({ pair: pairs, mode }) =>
        pairs.map((pair, station) => {
          const key = (pair * this.stations + station) * MODES.length + MODES.indexOf(mode);
          if (pair >= 0 && !known.has(key)) known.set(key, this.destinations.push({ pair, station, mode }) - 1);
          return known.get(key) ?? -1;
        }),
      ),
    );
    this.costs = new Float64Array(this.destinations.length * system.periods);
    this.isPriced = new Uint8Array(this.destinations.length);
    this.setPrices(new Float64Array(signals.count));
  }

  destination(option: number): Destination {
    return this.destinations[this.destinationOf[option]];
  }

  setTraffic(flows: DayFlows): void {
    this.journeys.setTraffic(flows);
    this.isPriced.fill(0);
    const isOpen = this.destinations.map((destination) => this.journeys.isOpen(destination));
    this.destinationOf.forEach((destination, option) => (this.open[option] = isOpen[destination] ? 1 : 0));
    this.system.trips.forEach(({ station }, trip) => (this.open[trip * this.stations + station] = 1));
  }

  /** `prices` must not change while costs are asked for. */
  setPrices(prices: Float64Array): void {
    const { periods, case: study } = this.system;
    const first = (station: number): number => this.signals.drawMw + station * periods;
    const drawPrices = study.stations.map((_, station) => prices.slice(first(station), first(station + 1)));
    this.prices = prices;
    this.book = new PricedBook(this.journeys.levels, drawPrices);
    this.isPriced.fill(0);
  }

  /** Of one vehicle that leaves in `period`, without any penalty. */
  cost(option: number, period: number): number {
    const index = this.destinationOf[option];
    const first = index * this.system.periods;
    if (this.isPriced[index] === 0) {
      this.journeySignals.price(this.prices, this.book, this.destinations[index], this.costs, first);
      this.isPriced[index] = 1;
    }
    return this.costs[first + period];
  }

  penalty(option: number, period: number): number {
    return this.bought[period][option] === 1 ? 0 : this.prices[this.signals.unbought];
  }

  isAllowed(option: number, period: number): boolean {
    return this.open[option] === 1 && (this.bought[period][option] === 1 || this.tolerated?.[option] === 1);
  }

  /** The preferred station, unless another is really cheaper. */
  cheapest(trip: number, period: number): number {
    const first = trip * this.stations;
    let best = first + this.system.trips[trip].station;
    let least = this.cost(best, period) - 1e-9;
    for (let option = first; option < first + this.stations; option++) {
      if (!this.isAllowed(option, period)) continue;
      const cost = this.cost(option, period) + this.penalty(option, period);
      if (cost >= least) continue;
      best = option;
      least = cost;
    }
    return best;
  }
}
