import type { Case, Mode, Pricing, Station } from '../case/types.js';
import { InputError } from '../errors.js';
import { buildRoadNetwork } from '../traffic/network.js';
import { shortestPaths } from '../traffic/paths.js';

/** A station as a driver sees it: its distance from the origin and its prices in that period. */
export interface StationOffer extends Pick<Station, 'waitMinutes' | 'quality'> {
  readonly km: number;
  readonly chargePrice: number;
  readonly dischargePrice: number;
}

/**
 * A driver's satisfaction λ with a change of station (§2.2). The transfer is allowed if λ ≥ `satisfactionMin`.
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

/** Each station as seen from a road node, at prices half-way between their bounds. `km` is Infinity if no road leads there. */
export function stationOffers(study: Case, origin: string): (StationOffer & { readonly id: string })[] {
  const roads = buildRoadNetwork(study);
  const from = roads.nodeIndex.get(origin);
  if (from === undefined) throw new InputError(`The roads have no node "${origin}".`);
  const { cost } = shortestPaths(roads, from, roads.km);
  const middle = ([min, max]: readonly number[] = [0, 0]): number => (min + max) / 2;
  const [chargePrice, dischargePrice] = [middle(study.pricing?.charge), middle(study.pricing?.discharge)];
  return study.stations.map(({ id, node, waitMinutes, quality }) => {
    return { id, km: cost[roads.nodeIndex.get(node)!], waitMinutes, quality, chargePrice, dischargePrice };
  });
}
