import type { ByChoice } from '../../model/prices.js';
import { canReach, type System } from '../../model/system.js';
import type { DayFlows } from '../../traffic/day.js';
import { Journeys, type Journey } from './journeys.js';
import type { Layout } from './layout.js';
import { CheapestSchedules } from './schedules.js';

/** The stations that each trip could choose, which of them are allowed, and what they cost at the last dual prices set. */
export class StationChoices {
  readonly journeys: Journeys;
  readonly stations: number;
  readonly count: number;
  /** The cheapest schedules at those prices. */
  schedules!: CheapestSchedules;
  /** By period: the choices that the stations' prices buy. */
  bought: readonly ByChoice<Uint8Array>[] = [];
  /** The choices that trips may take at a penalty where they are not bought. */
  tolerated?: ByChoice<Uint8Array>;
  private prices!: Float64Array;
  private readonly isReachable: ByChoice<Uint8Array>;
  /** Trips that differ only in their preferred station share their journeys, whose costs are found once. */
  private readonly distinct: Journey[] = [];
  private readonly journeyOf: Int32Array;
  /** By period, then journey. A journey's are worked out when one of them is first asked for. */
  private readonly costs: Float64Array[];
  private readonly isPriced: Uint8Array;
  private readonly dayCosts: Float64Array;

  constructor(
    private readonly system: System,
    private readonly layout: Layout,
  ) {
    this.stations = system.case.stations.length;
    this.count = system.trips.length * this.stations;
    this.journeys = new Journeys(system, layout);
    this.isReachable = new Uint8Array(this.count);
    const known = new Map<number, number>();
    this.journeyOf = Int32Array.from(
      system.trips.flatMap((trip) =>
        trip.cohort.map((cohort, station) => {
          const [pair, key] = [trip.pair[station], trip.pair[station] * system.cohorts.length + cohort.index];
          if (!known.has(key)) known.set(key, this.distinct.push({ pair, cohort }) - 1);
          return known.get(key)!;
        }),
      ),
    );
    this.costs = system.times.map(() => new Float64Array(known.size));
    this.isPriced = new Uint8Array(known.size);
    this.dayCosts = new Float64Array(system.periods);
    this.setPrices(new Float64Array(layout.count));
  }

  journey(choice: number): Journey {
    return this.distinct[this.journeyOf[choice]];
  }

  setTraffic(flows: DayFlows): void {
    this.journeys.setTraffic(flows);
    for (let choice = 0; choice < this.count; choice++) {
      const trip = this.system.trips[Math.floor(choice / this.stations)];
      this.isReachable[choice] = Number(canReach(this.system, flows, trip, choice % this.stations));
    }
    this.isPriced.fill(0);
  }

  /** `prices` must not change while costs are asked for. */
  setPrices(prices: Float64Array): void {
    const first = (station: number): number => this.layout.drawMw + station * this.system.periods;
    const drawPrices = this.system.case.stations.map((_, station) => prices.slice(first(station), first(station + 1)));
    this.prices = prices;
    this.isPriced.fill(0);
    this.schedules = new CheapestSchedules(this.journeys.scheduleCount, drawPrices);
  }

  /** Of one vehicle that leaves in `period`, without any penalty. */
  cost(choice: number, period: number): number {
    const journey = this.journeyOf[choice];
    if (this.isPriced[journey] === 0) {
      const { costs, dayCosts } = this;
      this.journeys.price(this.prices, this.schedules, this.distinct[journey], dayCosts);
      for (let t = 0; t < costs.length; t++) costs[t][journey] = dayCosts[t];
      this.isPriced[journey] = 1;
    }
    return this.costs[period][journey];
  }

  penalty(choice: number, period: number): number {
    return this.bought[period][choice] === 1 ? 0 : this.prices[this.layout.unbought];
  }

  isAllowed(choice: number, period: number): boolean {
    return this.isReachable[choice] === 1 && (this.bought[period][choice] === 1 || this.tolerated?.[choice] === 1);
  }

  /** The preferred station, unless another is really cheaper. */
  cheapest(trip: number, period: number): number {
    const first = trip * this.stations;
    let best = first + this.system.trips[trip].station;
    let least = this.cost(best, period) - 1e-9;
    const { isReachable, tolerated } = this;
    const bought = this.bought[period];
    const penalty = this.prices[this.layout.unbought];
    for (let choice = first; choice < first + this.stations; choice++) {
      if (isReachable[choice] === 0 || (bought[choice] === 0 && tolerated?.[choice] !== 1)) continue;
      const cost = this.cost(choice, period) + (bought[choice] === 1 ? 0 : penalty);
      if (cost >= least) continue;
      best = choice;
      least = cost;
    }
    return best;
  }
}
