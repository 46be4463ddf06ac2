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

/** Whether a driver may go to another station than the preferred one. */
export const allowsTransfers = ({ pricing, fleet }: Case): boolean =>
  pricing !== undefined || fleet.stationChoice === 'free';

/** Which transfers of station prices can buy (§2.2). With λ ≥ λmin solved for the price gain, each is a difference constraint. */
export class PriceRules {
  private readonly stations: number;
  /** By trip. */
  private readonly preferred: Int32Array;
  private readonly isV2g: Uint8Array;
  private readonly boughtBy: WeakMap<PriceLevels, ByChoice<Uint8Array>> = new WeakMap();
  /** The least price gain that buys each choice: −Infinity for staying and under free choice, Infinity if it is out of range. */
  readonly neededGain: ByChoice;
  /** 1 for each choice that some prices would buy. No one set of prices need buy them all. */
  readonly possible: ByChoice<Uint8Array>;
  /** 1, or 0 for a price whose bounds coincide. */
  readonly room: Readonly<Record<keyof PriceLevels, number>>;

  constructor({ stations, pricing, fleet }: Case, trips: readonly Chooser[]) {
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
      pair.forEach((each, station) => {
        if (station === preferred || (each >= 0 && fleet.stationChoice === 'free'))
          this.neededGain[first + station] = -Infinity;
      });
    });
    const none = new Float64Array(this.stations);
    const [charge, discharge] = [this.room.charge, this.room.discharge].map((room) => none.map(() => room));
    this.possible = this.transfers({ charge, discharge }, { charge: none, discharge: none });
  }

  /** 1 for each choice that these prices buy. Neither may be changed afterwards. */
  bought(levels: PriceLevels): ByChoice<Uint8Array> {
    if (!this.boughtBy.has(levels)) this.boughtBy.set(levels, this.transfers(levels, levels));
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
    // V2G drivers see the sum of both levels, so the discharge price can buy some more of their transfers.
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
  private transfers(here: PriceLevels, there: PriceLevels): ByChoice<Uint8Array> {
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
  /** One more level, held at 0, turns the bounds into differences. */
  private size: number;
  /** Of level[a] − level[b], at `a · size + b`. */
  private least: Float64Array;

  constructor(lower: Float64Array, upper: Float64Array) {
    const size = (this.size = lower.length + 1);
    this.least = new Float64Array(size * size);
    for (let a = 0; a < size; a++)
      for (let b = 0; b < size; b++)
        if (a !== b) this.least[a * size + b] = (a < size - 1 ? lower[a] : 0) - (b < size - 1 ? upper[b] : 0);
  }

  copy(): DifferenceSystem {
    const none = new Float64Array(0);
    return Object.assign(new DifferenceSystem(none, none), { size: this.size, least: this.least.slice() });
  }

  /** The least that level[a] − level[b] can be. */
  leastDifference(a: number, b: number): number {
    return this.least[a * this.size + b];
  }

  /** Adds the constraint, unless no levels would meet it with the others. */
  require(a: number, b: number, gap: number): boolean {
    const { least, size } = this;
    const fromB = b * size;
    if (least[a * size + b] >= gap) return true;
    if (least[fromB + a] + gap > ROUNDING) return false;
    const step = Math.min(gap, -least[fromB + a]);
    // Any difference that rises does so by way of a, and few of those from a do.
    const raised: number[] = [];
    for (let k = 0; k < size; k++) if (step + least[fromB + k] > least[a * size + k]) raised.push(k);
    for (let row = 0; row < least.length; row += size) {
      const toB = least[row + a] + step;
      if (toB <= least[row + b]) continue;
      for (let k = 0; k < raised.length; k++)
        least[row + raised[k]] = Math.max(least[row + raised[k]], toB + least[fromB + raised[k]]);
    }
    return true;
  }

  /** Half-way between the lowest and the highest solution. */
  centre(): Float64Array {
    const zero = this.size - 1;
    return new Float64Array(zero).map((_, a) => (this.leastDifference(a, zero) - this.leastDifference(zero, a)) / 2);
  }
}
