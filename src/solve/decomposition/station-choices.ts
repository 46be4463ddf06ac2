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
  /** By choice. Trips that differ only in their preferred station share their journeys, whose costs are found once. */
  private readonly priced: (Journey & { readonly costs: Float64Array; at?: CheapestSchedules })[];

  constructor(
    private readonly system: System,
    private readonly layout: Layout,
  ) {
    this.stations = system.case.stations.length;
    this.count = system.trips.length * this.stations;
    this.journeys = new Journeys(system, layout);
    this.isReachable = new Uint8Array(this.count);
    const known = new Map<number, StationChoices['priced'][number]>();
    this.priced = system.trips.flatMap((trip) =>
      trip.cohort.map((cohort, station) => {
        const [pair, key] = [trip.pair[station], trip.pair[station] * system.cohorts.length + cohort.index];
        if (!known.has(key)) known.set(key, { pair, cohort, costs: new Float64Array(system.periods), at: undefined });
        return known.get(key)!;
      }),
    );
    this.setPrices(new Float64Array(layout.count));
  }

  journey(choice: number): Journey {
    return this.priced[choice];
  }

  setTraffic(flows: DayFlows): void {
    this.journeys.setTraffic(flows);
    for (let choice = 0; choice < this.count; choice++) {
      const trip = this.system.trips[Math.floor(choice / this.stations)];
      this.isReachable[choice] = Number(canReach(this.system, flows, trip, choice % this.stations));
      this.priced[choice].at = undefined;
    }
  }

  /** `prices` must not change while costs are asked for. */
  setPrices(prices: Float64Array): void {
    const first = (station: number): number => this.layout.drawMw + station * this.system.periods;
    const drawPrices = this.system.case.stations.map((_, station) => prices.slice(first(station), first(station + 1)));
    this.prices = prices;
    this.schedules = new CheapestSchedules(this.journeys.scheduleCount, drawPrices);
  }

  /** Of one vehicle that leaves in `period`, without any penalty. */
  cost(choice: number, period: number): number {
    const journey = this.priced[choice];
    if (journey.at !== this.schedules) this.journeys.price(this.prices, this.schedules, journey, journey.costs);
    journey.at = this.schedules;
    return journey.costs[period];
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
    for (let choice = first; choice < first + this.stations; choice++) {
      if (!this.isAllowed(choice, period)) continue;
      const cost = this.cost(choice, period) + this.penalty(choice, period);
      if (cost >= least) continue;
      best = choice;
      least = cost;
    }
    return best;
  }
}
