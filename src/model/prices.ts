import type { Case, Mode, Pricing } from '../case/types.js';
import { satisfaction, type StationOffer } from '../fleet/choice.js';

/** Something for each choice of a station by a trip, at `trip · stations + station`. */
export type ByChoice<T extends Float64Array | Uint8Array = Float64Array> = T;

/**
 * One period's prices by station, as fractions of their bounds' widths. Both are high where a driver is worse off:
 * `charge` counts up from the lowest charging price, `discharge` down from the highest discharging price.
 */
export interface PriceLevels {
  readonly charge: Float64Array;
  readonly discharge: Float64Array;
}

/** A trip's preferred station and mode, and by station its distance and its OD pair, or −1 if that is out of range. */
interface Chooser {
  readonly station: number;
  readonly mode: Mode;
  readonly km: readonly number[];
  readonly pair: readonly number[];
}

const ROUNDING = 1e-11;

/** Which switches of station prices can buy (§2.2). With λ ≥ λmin solved for the price gain, each is a difference constraint. */
export class PriceRules {
  private readonly stations: number;
  /** By trip. */
  private readonly preferred: Int32Array;
  private readonly isV2g: Uint8Array;
  private readonly boughtBy: WeakMap<PriceLevels, ByChoice<Uint8Array>> = new WeakMap();
  /** The least price gain that buys each choice: −Infinity for staying, Infinity if it is out of range. */
  readonly neededGain: ByChoice;
  /** 1 for each choice that some prices would buy. No one set of prices need buy them all. */
  readonly possible: ByChoice<Uint8Array>;
  /** 1, or 0 for a price whose bounds coincide. */
  readonly room: Readonly<Record<keyof PriceLevels, number>>;

  constructor({ stations, pricing }: Case, trips: readonly Chooser[]) {
    this.preferred = Int32Array.from(trips, ({ station }) => station);
    this.isV2g = Uint8Array.from(trips, ({ mode }) => Number(mode === 'v2g'));
    this.stations = stations.length;
    const roomOf = ([min, max]: readonly number[] = [0, 0]): number => Number(max > min);
    this.room = { charge: roomOf(pricing?.charge), discharge: roomOf(pricing?.discharge) };
    this.neededGain = new Float64Array(trips.length * stations.length).fill(Infinity);
    trips.forEach(({ station: preferred, mode, km, pair }, trip) => {
      const offer = (at: number): StationOffer => ({
        waitMinutes: stations[at].waitMinutes,
        quality: stations[at].quality,
        km: km[at],
        chargePrice: 0,
        dischargePrice: 0,
      });
      const [first, own] = [trip * stations.length, offer(preferred)];
      for (let station = 0; pricing && station < stations.length; station++) {
        if (pair[station] < 0) continue;
        const missing = 2 * (pricing.satisfactionMin - satisfaction(pricing, mode, own, offer(station)));
        this.neededGain[first + station] =
          pricing.weights.price > 0 ? missing / pricing.weights.price : missing <= ROUNDING ? -Infinity : Infinity;
      }
      this.neededGain[first + preferred] = -Infinity;
    });
    const none = new Float64Array(this.stations);
    const [charge, discharge] = [this.room.charge, this.room.discharge].map((room) => none.map(() => room));
    this.possible = this.switches({ charge, discharge }, { charge: none, discharge: none });
  }

  /** 1 for each choice that these prices buy. Neither may be changed afterwards. */
  bought(levels: PriceLevels): ByChoice<Uint8Array> {
    if (!this.boughtBy.has(levels)) this.boughtBy.set(levels, this.switches(levels, levels));
    return this.boughtBy.get(levels)!;
  }

  /** Prices that buy the choices in the order given, leaving out each that conflicts with those before it. */
  choose(ranked: ArrayLike<number>): PriceLevels {
    const { stations, neededGain, preferred, isV2g } = this;
    const { charge: chargeRoom, discharge: dischargeRoom } = this.room;
    // With the discharge level following the charge level, a V2G driver's gain is this multiple of the others'.
    const v2gFactor = (1 + dischargeRoom) / 2;
    const charges = new DifferenceSystem(new Float64Array(stations), new Float64Array(stations).fill(chargeRoom));
    const granted: number[] = [];
    const refused: number[] = [];
    for (let k = 0; k < ranked.length; k++) {
      const choice = ranked[k];
      const trip = Math.floor(choice / stations);
      const fits = charges.require(
        preferred[trip],
        choice % stations,
        neededGain[choice] / (isV2g[trip] ? v2gFactor : 1),
      );
      if (isV2g[trip]) (fits ? granted : refused).push(choice);
    }
    // V2G drivers see the sum of both levels, so the discharge price can buy some more of their switches.
    const charge = charges.centre();
    const sums = new DifferenceSystem(
      charge,
      charge.map((level) => level + dischargeRoom),
    );
    for (const choice of granted.concat(refused)) {
      sums.require(preferred[Math.floor(choice / stations)], choice % stations, 2 * neededGain[choice]);
    }
    return { charge, discharge: sums.centre().map((level, station) => level - charge[station]) };
  }

  /** The choices that are bought if the preferred station has the levels `here`, and the others those `there`. */
  private switches(here: PriceLevels, there: PriceLevels): ByChoice<Uint8Array> {
    const { stations, neededGain, preferred, isV2g } = this;
    const seen = ({ charge, discharge }: PriceLevels): Float64Array[] => [
      charge,
      charge.map((level, k) => (level + discharge[k]) / 2),
    ];
    const [from, to, choices] = [seen(here), seen(there), new Uint8Array(neededGain.length)];
    for (let trip = 0, choice = 0; trip < preferred.length; trip++) {
      const own = from[isV2g[trip]][preferred[trip]] + 50 * ROUNDING;
      const others = to[isV2g[trip]];
      for (let station = 0; station < stations; station++, choice++)
        choices[choice] = own - others[station] >= neededGain[choice] ? 1 : 0;
    }
    return choices;
  }
}

/** A level as a price. */
export function priceOf(pricing: Pricing, side: keyof PriceLevels, level: number): number {
  const [min, max] = pricing[side];
  const step = Math.min(1, Math.max(0, level)) * (max - min);
  return side === 'charge' ? Math.min(max, min + step) : Math.max(min, max - step);
}

/** A price as a level. */
export function levelOf(pricing: Pricing, side: keyof PriceLevels, price: number): number {
  const [min, max] = pricing[side];
  return max > min ? Math.min(1, Math.max(0, (side === 'charge' ? price - min : max - price) / (max - min))) : 0;
}

/** Constraints level[a] − level[b] ≥ gap on bounded levels, kept as the least difference that each pair must have. */
export class DifferenceSystem {
  private least: Float64Array[];

  constructor(lower: Float64Array, upper: Float64Array) {
    // One more level, held at 0, turns the bounds into differences.
    const [low, high] = [
      [...lower, 0],
      [...upper, 0],
    ];
    this.least = low.map((from, a) => Float64Array.from(high, (to, b) => (a === b ? 0 : from - to)));
  }

  copy(): DifferenceSystem {
    const none = new Float64Array(0);
    return Object.assign(new DifferenceSystem(none, none), { least: this.least.map((row) => row.slice()) });
  }

  /** The least that level[a] − level[b] can be. */
  leastDifference(a: number, b: number): number {
    return this.least[a][b];
  }

  /** Adds the constraint, unless no levels would meet it with the others. */
  require(a: number, b: number, gap: number): boolean {
    const { least } = this;
    if (least[a][b] >= gap) return true;
    if (least[b][a] + gap > ROUNDING) return false;
    const fromB = least[b];
    for (const row of least) {
      const toB = row[a] + Math.min(gap, -fromB[a]);
      if (toB <= row[b]) continue;
      for (let k = 0; k < row.length; k++) if (toB + fromB[k] > row[k]) row[k] = toB + fromB[k];
    }
    return true;
  }

  /** Half-way between the lowest and the highest solution. */
  centre(): Float64Array {
    const zero = this.least.length - 1;
    return Float64Array.from({ length: zero }, (_, a) => (this.least[a][zero] - this.least[zero][a]) / 2);
  }
}
