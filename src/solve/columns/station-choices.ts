import { allowsTransfers, type ByChoice } from '../../model/prices.js';
import { canReach, type System } from '../../model/system.js';
import type { DayFlows } from '../../traffic/day.js';
import { zeros } from '../../traffic/residuals.js';
import type { Pattern } from '../pattern.js';
import { rank, type Ranking } from '../search/ranking.js';
import { Journeys, type Journey } from './journeys.js';
import type { Layout } from '../master/layout.js';
import { CheapestSchedules } from './schedules.js';
import { Accumulator } from '../master/sparse.js';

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
  /** Trips that differ only in their preferred station share a run of journeys, one for each station. */
  private readonly distinct: Journey[] = [];
  /** By trip: its preferred station, and its first journey. */
  private readonly preferred: Int32Array;
  private readonly firstJourney: Int32Array;
  /** By journey: whether drivers could transfer to it, and whether some may. */
  private readonly isReachable: Uint8Array;
  private readonly isOpen: Uint8Array;
  private areOpenPriced: boolean = false;
  /** By period, then journey. A journey's are worked out when one of them is first asked for. */
  private readonly costs: Float64Array[];
  private readonly isPriced: Uint8Array;
  /** The same costs by period and run of journeys. */
  private readonly rankings: Ranking[][];
  private readonly dayCosts: Float64Array;
  private readonly byJourney: Accumulator;

  constructor(
    private readonly system: System,
    private readonly layout: Layout,
  ) {
    this.stations = system.case.stations.length;
    this.count = system.trips.length * this.stations;
    this.journeys = new Journeys(system, layout);
    this.preferred = Int32Array.from(system.trips, ({ station }) => station);
    const known = new Map<string, number>();
    this.firstJourney = Int32Array.from(system.trips, ({ origin, pair, cohort, station }) => {
      // Without transfers a trip has no pair but its own.
      const key = `${origin} ${cohort[0].index} ${allowsTransfers(system.case) ? '' : station}`;
      if (!known.has(key))
        known.set(key, this.distinct.push(...pair.map((pair, k) => ({ pair, cohort: cohort[k] }))) - this.stations);
      return known.get(key)!;
    });
    const { length } = this.distinct;
    this.costs = zeros(system.periods, length);
    this.rankings = this.costs.map((costs) => {
      const order = new Int32Array(length).map((_, journey) => journey % this.stations);
      return Array.from({ length: length / this.stations }, (_, run) => {
        const [first, end] = [run * this.stations, (run + 1) * this.stations];
        return { costs: costs.subarray(first, end), order: order.subarray(first, end) };
      });
    });
    [this.isPriced, this.isReachable, this.isOpen] = [0, 1, 2].map(() => new Uint8Array(length));
    this.byJourney = new Accumulator(length);
    this.dayCosts = new Float64Array(system.periods);
    this.setPrices(new Float64Array(layout.count));
  }

  /** Calls `visit` once for each journey that these choices make, with the sum of their parts. */
  forEachJourney(
    chosen: readonly number[],
    parts: readonly number[],
    visit: (journey: Journey, part: number) => void,
  ): void {
    for (let k = 0; k < chosen.length; k++) this.byJourney.add(this.journeyOf(chosen[k]), parts[k]);
    const { indices, values } = this.byJourney.take();
    for (let k = 0; k < indices.length; k++) visit(this.distinct[indices[k]], values[k]);
  }

  /** By about what fraction the fleet's draw would move if these flows replaced the present ones. */
  driftTo(flows: DayFlows, pattern: Pattern): number {
    let drift = 0;
    pattern.forEach((parts, period) =>
      this.forEachJourney([...parts.keys()], [...parts.values()], (journey, part) => {
        drift += part * this.journeys.driftTo(flows, journey, period);
      }),
    );
    return drift;
  }

  setTraffic(flows: DayFlows): void {
    this.journeys.setTraffic(flows);
    this.distinct.forEach(
      ({ pair, cohort }, k) => (this.isReachable[k] = Number(canReach(this.system, flows, pair, cohort))),
    );
    this.forgetCosts();
  }

  allow(bought: readonly ByChoice<Uint8Array>[], tolerated?: ByChoice<Uint8Array>): void {
    [this.bought, this.tolerated, this.areOpenPriced] = [bought, tolerated, false];
    const { isOpen, firstJourney, stations } = this;
    isOpen.fill(0);
    for (const allowed of tolerated ? [tolerated] : new Set(bought))
      for (let trip = 0, choice = 0; trip < firstJourney.length; trip++)
        for (let station = 0; station < stations; station++) isOpen[firstJourney[trip] + station] |= allowed[choice++];
  }

  /** `prices` must not change while costs are asked for. */
  setPrices(prices: Float64Array): void {
    // A search often ends on a copy of the prices of its last round.
    if (prices !== this.prices && this.prices?.every((price, k) => price === prices[k]))
      return void (this.prices = prices);
    const first = (station: number): number => this.layout.drawMw + station * this.system.periods;
    const drawPrices = this.system.case.stations.map((_, station) => prices.slice(first(station), first(station + 1)));
    this.prices = prices;
    this.forgetCosts();
    this.schedules = new CheapestSchedules(this.journeys.scheduleCount, drawPrices, this.schedules?.nextRoom());
    this.journeys.arrivalCosts.setPrices(prices, this.schedules);
  }

  /** Of one vehicle that leaves in `period`, without any penalty. */
  cost(choice: number, period: number): number {
    const journey = this.journeyOf(choice);
    if (this.isPriced[journey] === 0) this.price(journey);
    return this.costs[period][journey];
  }

  /** The same by station, for a trip and a period. */
  allCosts(): (trip: number, period: number) => Ranking {
    const { rankings, firstJourney, stations } = this;
    this.distinct.forEach(({ pair }, journey) => pair >= 0 && !this.isPriced[journey] && this.price(journey));
    this.priceOpen();
    return (trip, period) => rankings[period][firstJourney[trip] / stations];
  }

  penalty(choice: number, period: number): number {
    return this.bought[period][choice] === 1 ? 0 : this.prices[this.layout.unbought];
  }

  isAllowed(choice: number, period: number): boolean {
    if (choice % this.stations === this.preferred[Math.floor(choice / this.stations)]) return true;
    const isReachable = this.isReachable[this.journeyOf(choice)] === 1;
    return isReachable && (this.bought[period][choice] === 1 || this.tolerated?.[choice] === 1);
  }

  /** The preferred station, unless another is really cheaper. */
  cheapest(trip: number, period: number): number {
    if (!this.areOpenPriced) this.priceOpen();
    const { isReachable, tolerated, stations } = this;
    const first = trip * stations;
    const firstJourney = this.firstJourney[trip];
    const bought = this.bought[period];
    // The cost of a choice that is not allowed may be stale, which does no harm.
    const { costs, order } = this.rankings[period][firstJourney / stations];
    const penalty = this.prices[this.layout.unbought];
    let best = this.preferred[trip];
    let least = costs[best] - 1e-9;
    for (let k = 0; k < stations && costs[order[k]] < least; k++) {
      const station = order[k];
      const extra = bought[first + station] === 1 ? 0 : tolerated?.[first + station] === 1 ? penalty : Infinity;
      if (costs[station] + extra >= least || isReachable[firstJourney + station] === 0) continue;
      best = station;
      least = costs[station] + extra;
    }
    return first + best;
  }

  private journeyOf(choice: number): number {
    const trip = Math.floor(choice / this.stations);
    return this.firstJourney[trip] + choice - trip * this.stations;
  }

  private forgetCosts(): void {
    this.isPriced.fill(0);
    this.areOpenPriced = false;
  }

  private priceOpen(): void {
    const { isOpen, isPriced } = this;
    for (let journey = 0; journey < isOpen.length; journey++)
      if (isOpen[journey] > isPriced[journey]) this.price(journey);
    for (const byRun of this.rankings) byRun.forEach(rank);
    this.areOpenPriced = true;
  }

  private price(journey: number): void {
    const { costs, dayCosts } = this;
    this.journeys.price(this.prices, this.distinct[journey], dayCosts);
    for (let t = 0; t < costs.length; t++) costs[t][journey] = dayCosts[t];
    this.isPriced[journey] = 1;
  }
}
