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
  /** The open offers, cheapest first, from `first` up to `end`. Offer 2·k is not to discharge in period k, 2·k + 1 to charge. */
  private readonly queue: Int32Array;
  private readonly price: Float64Array;
  private readonly openKwh: Float64Array;
  private first: number = 0;
  private end: number = 0;

  constructor(
    private readonly fleet: Fleet,
    hours: number,
    private readonly stay: number,
  ) {
    this.gainKwh = fleet.chargerKw * fleet.chargeEfficiency * hours;
    this.drainKwh = (fleet.chargerKw * hours) / fleet.dischargeEfficiency;
    this.chargeKw = new Float64Array(stay);
    this.dischargeKw = new Float64Array(stay);
    this.queue = new Int32Array(2 * stay);
    this.price = new Float64Array(2 * stay);
    this.openKwh = new Float64Array(2 * stay);
  }

  /** `prices` are those of a cyclic day. */
  plan(v2g: boolean, needKwh: number, prices: Float64Array, arrivalPeriod: number): void {
    const { fleet, gainKwh, drainKwh, openKwh, queue } = this;
    const targetKwh = fleet.socTarget * fleet.batteryKwh;
    let lowestKwh = targetKwh - needKwh;
    let highestKwh = lowestKwh;
    this.first = this.end = 0;
    for (
      let k = 0, period = arrivalPeriod;
      k < this.stay;
      k++, period = period + 1 === prices.length ? 0 : period + 1
    ) {
      const price = prices[period];
      // At a negative price it pays to charge and discharge by turns, so the two offers become one.
      const merged = v2g && price < 0;
      this.chargeKw[k] = 0;
      this.dischargeKw[k] = v2g ? fleet.chargerKw : 0;
      if (merged) this.offer(2 * k, (2 * price) / (gainKwh + drainKwh), gainKwh + drainKwh);
      else if (v2g) this.offer(2 * k, price / drainKwh - WEAR, drainKwh);
      if (merged) openKwh[2 * k + 1] = -1;
      else this.offer(2 * k + 1, price / gainKwh, gainKwh);
      if (!v2g) continue;
      lowestKwh -= drainKwh;
      lowestKwh += this.buy(fleet.socMin * fleet.batteryKwh - lowestKwh);
      highestKwh += gainKwh;
      while (highestKwh > fleet.socMax * fleet.batteryKwh + ROUNDING_KWH && this.end > this.first) {
        const dearest = queue[this.end - 1];
        const withdrawn = Math.min(openKwh[dearest], highestKwh - fleet.socMax * fleet.batteryKwh);
        highestKwh -= withdrawn;
        if ((openKwh[dearest] -= withdrawn) <= 0) this.end--;
      }
    }
    this.buy(targetKwh - lowestKwh);
  }

  private offer(offer: number, price: number, kwh: number): void {
    const { queue } = this;
    let at = this.end++;
    for (; at > this.first && this.price[queue[at - 1]] > price; at--) queue[at] = queue[at - 1];
    queue[at] = offer;
    this.price[offer] = price;
    this.openKwh[offer] = kwh;
  }

  /** Buys up to `kwh` from the cheapest offers, and gives what it bought. */
  private buy(kwh: number): number {
    const { openKwh, gainKwh, drainKwh } = this;
    let left = kwh;
    while (left > ROUNDING_KWH && this.end > this.first) {
      const offer = this.queue[this.first];
      const period = offer >> 1;
      const bought = Math.min(openKwh[offer], left);
      const merged = offer % 2 === 0 && openKwh[offer + 1] < 0;
      const kw = (bought * this.fleet.chargerKw) / (merged ? gainKwh + drainKwh : offer % 2 === 0 ? drainKwh : gainKwh);
      if (merged || offer % 2 === 1) this.chargeKw[period] += kw;
      if (offer % 2 === 0) this.dischargeKw[period] = Math.max(0, this.dischargeKw[period] - kw);
      left -= bought;
      if ((openKwh[offer] -= bought) <= 0) this.first++;
    }
    return kwh - left;
  }
}
