import { periodAfter } from '../case/cycle.js';
import type { Fleet } from '../case/types.js';

/** Makes a pointless discharge lose a tie. */
const WEAR = 1e-12;
const ROUNDING_KWH = 1e-12;

/**
 * The cheapest schedule of one `adjustable` or `v2g` stay, into `chargeKw` and `dischargeKw`.
 *
 * It starts from the emptiest schedule. Each period makes two offers of energy, not discharging and charging, and the
 * cheapest open offers are bought. The lower SOC limit forces purchases and the upper one withdraws the dearest offers,
 * which solves the linear programme exactly. A solve calls it a million times, so it allocates nothing.
 */
export class StayPlanner {
  readonly chargeKw: Float64Array;
  readonly dischargeKw: Float64Array;
  private readonly gainKwh: number;
  private readonly drainKwh: number;
  private ranked?: { readonly v2g: boolean; readonly prices: Float64Array };
  /** Offer 2·t is not to discharge in period t, and 2·t + 1 to charge. Periods count on past the end of the day. */
  private byRank: Int32Array = new Int32Array(0);
  private rankOf: Int32Array = new Int32Array(0);
  /** By rank: what is still on offer, and a bit for each offer that is open. */
  private openKwh: Float64Array = new Float64Array(0);
  private isOpen: Int32Array = new Int32Array(0);
  private arrival: number = 0;
  /** What is still to be bought or withdrawn. As an argument or a result it would be boxed on each call. */
  private leftKwh: number = NaN;

  constructor(
    private readonly fleet: Fleet,
    hours: number,
    private readonly stay: number,
  ) {
    this.gainKwh = fleet.chargerKw * fleet.chargeEfficiency * hours;
    this.drainKwh = (fleet.chargerKw * hours) / fleet.dischargeEfficiency;
    this.chargeKw = new Float64Array(stay);
    this.dischargeKw = new Float64Array(stay);
  }

  /** `prices` are those of a cyclic day. They are ranked once, so they must not change between calls. */
  plan(v2g: boolean, needKwh: number, prices: Float64Array, arrivalPeriod: number): void {
    if (this.ranked?.prices !== prices || this.ranked.v2g !== v2g) this.rank(v2g, prices);
    const { fleet, gainKwh, drainKwh } = this;
    const targetKwh = fleet.socTarget * fleet.batteryKwh;
    let lowestKwh = targetKwh - needKwh;
    let highestKwh = lowestKwh;
    this.arrival = arrivalPeriod;
    const { rankOf, openKwh, isOpen, chargeKw, dischargeKw } = this;
    const leastKwh = fleet.socMin * fleet.batteryKwh;
    const mostKwh = fleet.socMax * fleet.batteryKwh;
    for (let word = 0; word < isOpen.length; word++) isOpen[word] = 0;
    for (let k = 0, offer = 2 * arrivalPeriod; k < this.stay; k++, offer += 2) {
      chargeKw[k] = 0;
      dischargeKw[k] = v2g ? fleet.chargerKw : 0;
      const charging = rankOf[offer + 1];
      if (charging >= 0) {
        openKwh[charging] = gainKwh;
        isOpen[charging >> 5] |= 1 << (charging & 31);
      }
      if (!v2g) continue;
      const holding = rankOf[offer];
      openKwh[holding] = charging < 0 ? gainKwh + drainKwh : drainKwh;
      isOpen[holding >> 5] |= 1 << (holding & 31);
      lowestKwh -= drainKwh;
      highestKwh += gainKwh;
      if (lowestKwh < leastKwh) {
        this.leftKwh = leastKwh - lowestKwh;
        this.buy();
        lowestKwh = leastKwh - this.leftKwh;
      }
      if (highestKwh > mostKwh) {
        this.leftKwh = highestKwh - mostKwh;
        this.withdraw();
        highestKwh = mostKwh + this.leftKwh;
      }
    }
    this.leftKwh = targetKwh - lowestKwh;
    this.buy();
  }

  private rank(v2g: boolean, prices: Float64Array): void {
    const { gainKwh, drainKwh } = this;
    const perKwh = new Float64Array(2 * (prices.length + this.stay));
    const offers: number[] = [];
    for (let t = 0; 2 * t < perKwh.length; t++) {
      const price = prices[periodAfter(prices.length, 0, t)];
      // At a negative price it pays to charge and discharge by turns, so the two offers become one.
      const isMerged = v2g && price < 0;
      perKwh[2 * t] = isMerged ? (2 * price) / (gainKwh + drainKwh) : price / drainKwh - WEAR;
      perKwh[2 * t + 1] = price / gainKwh;
      if (v2g) offers.push(2 * t);
      if (!isMerged) offers.push(2 * t + 1);
    }
    if (this.rankOf.length !== perKwh.length) {
      [this.rankOf, this.byRank] = [new Int32Array(perKwh.length), new Int32Array(perKwh.length)];
      [this.openKwh, this.isOpen] = [new Float64Array(perKwh.length), new Int32Array((perKwh.length + 31) >> 5)];
    }
    this.byRank.set(offers.sort((a, b) => perKwh[a] - perKwh[b]));
    this.rankOf.fill(-1);
    offers.forEach((offer, rank) => (this.rankOf[offer] = rank));
    this.ranked = { v2g, prices };
  }

  /** Buys as much of `leftKwh` as it can, from the cheapest offers. */
  private buy(): void {
    const { isOpen, openKwh, byRank, rankOf, chargeKw, dischargeKw, gainKwh, drainKwh, arrival } = this;
    const { chargerKw } = this.fleet;
    let left = this.leftKwh;
    for (let word = 0; word < isOpen.length && left > ROUNDING_KWH; word++) {
      while (isOpen[word] !== 0 && left > ROUNDING_KWH) {
        const rank = 32 * word + 31 - Math.clz32(isOpen[word] & -isOpen[word]);
        const offer = byRank[rank];
        const k = (offer >> 1) - arrival;
        const bought = Math.min(openKwh[rank], left);
        if ((openKwh[rank] -= bought) <= 0) isOpen[word] &= ~(1 << (rank & 31));
        const isMerged = rankOf[offer | 1] < 0;
        const kw = (bought * chargerKw) / (isMerged ? gainKwh + drainKwh : offer & 1 ? gainKwh : drainKwh);
        if (isMerged || offer & 1) chargeKw[k] += kw;
        if (!(offer & 1)) dischargeKw[k] = Math.max(0, dischargeKw[k] - kw);
        left -= bought;
      }
    }
    this.leftKwh = left;
  }

  /** Likewise withdraws the dearest offers. */
  private withdraw(): void {
    const { isOpen, openKwh } = this;
    let left = this.leftKwh;
    for (let word = isOpen.length - 1; word >= 0 && left > ROUNDING_KWH; word--) {
      while (isOpen[word] !== 0 && left > ROUNDING_KWH) {
        const rank = 32 * word + 31 - Math.clz32(isOpen[word]);
        const taken = Math.min(openKwh[rank], left);
        if ((openKwh[rank] -= taken) <= 0) isOpen[word] &= ~(1 << (rank & 31));
        left -= taken;
      }
    }
    this.leftKwh = left;
  }
}
