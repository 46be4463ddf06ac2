import type { Mode, Pricing, Station } from '../case/types.js';

/** A station as a driver sees it: its distance from the origin and its prices in that period. */
export interface StationOffer extends Pick<Station, 'waitMinutes' | 'quality'> {
  readonly km: number;
  readonly chargePrice: number;
  readonly dischargePrice: number;
}

/**
 * A driver's satisfaction λ with a switch of station (§2.2). The switch is allowed if λ ≥ `satisfactionMin`.
 *
 *     λ = ½ + ½·(w.price · price gain + w.distance · km saved / distanceKm
 *                + w.wait · minutes saved / waitMinutes + w.quality · quality gained)
 */
export function satisfaction(pricing: Pricing, mode: Mode, from: StationOffer, to: StationOffer): number {
  const { weights } = pricing;
  const ofWidth = (gain: number, [min, max]: readonly number[]): number => (max > min ? gain / (max - min) : 0);
  const chargeGain = ofWidth(from.chargePrice - to.chargePrice, pricing.charge);
  const dischargeGain = ofWidth(to.dischargePrice - from.dischargePrice, pricing.discharge);
  const gain =
    weights.price * (mode === 'v2g' ? (chargeGain + dischargeGain) / 2 : chargeGain) +
    (weights.distance * (from.km - to.km)) / pricing.distanceKm +
    (weights.wait * (from.waitMinutes - to.waitMinutes)) / pricing.waitMinutes +
    weights.quality * (to.quality - from.quality);
  return 0.5 + 0.5 * gain;
}
