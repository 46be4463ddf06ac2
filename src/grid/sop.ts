import type { Sop } from '../case/types.js';

/** An operating point of an SOP. Power is positive from the converter into its bus. */
export interface SopPoint {
  readonly fromMw: number;
  readonly fromMvar: number;
  readonly toMw: number;
  readonly toMvar: number;
}

export const IDLE_SOP: SopPoint = { fromMw: 0, fromMvar: 0, toMw: 0, toMvar: 0 };

/** Both converters: loss = k·√(P² + Q²) in each (§4.2). */
export function sopLossMw(sop: Pick<Sop, 'loss'>, point: SopPoint): number {
  return sop.loss * (Math.hypot(point.fromMw, point.fromMvar) + Math.hypot(point.toMw, point.toMvar));
}

/** Meets P₁ + P₂ + loss₁ + loss₂ = 0 exactly, by setting P at the end that draws more. */
export function balanceSop(sop: Pick<Sop, 'loss'>, point: SopPoint): SopPoint {
  return point.fromMw <= point.toMw
    ? { ...point, fromMw: otherEndMw(sop, point.toMw, point.toMvar, point.fromMvar) }
    : { ...point, toMw: otherEndMw(sop, point.fromMw, point.fromMvar, point.toMvar) };
}

/** Solves P + k·√(P² + Q²) = −(P₀ + loss₀) for the P of the other end. */
export function otherEndMw({ loss }: Pick<Sop, 'loss'>, pMw: number, qMvar: number, otherMvar: number): number {
  const takenMw = pMw + loss * Math.hypot(pMw, qMvar);
  const squeeze = 1 - loss ** 2;
  return -(takenMw + loss * Math.sqrt(takenMw ** 2 + squeeze * otherMvar ** 2)) / squeeze;
}

/**
 * The operating point of a 1 MVA SOP with the least Σ price · power, and a lower bound on that sum.
 * At a given price of power on the DC link each converter is idle or at its rating, so bisect on that price.
 */
export function cheapestSopPoint({ loss }: Pick<Sop, 'loss'>, prices: SopPoint): { point: SopPoint; least: number } {
  const end = (perMw: number, perMvar: number, linkPrice: number): [number, number, number] => {
    const pull = Math.sqrt((perMw + linkPrice) ** 2 + perMvar ** 2);
    if (pull <= linkPrice * loss) return [0, 0, 0];
    return pull > 0 ? [-(perMw + linkPrice) / pull, -perMvar / pull, 1] : [-1, 0, 1];
  };
  const at = (linkPrice: number): { powers: number[]; linkMw: number } => {
    const [fromMw, fromMvar, fromMva] = end(prices.fromMw, prices.fromMvar, linkPrice);
    const [toMw, toMvar, toMva] = end(prices.toMw, prices.toMvar, linkPrice);
    return { powers: [fromMw, fromMvar, toMw, toMvar], linkMw: fromMw + toMw + loss * (fromMva + toMva) };
  };
  const rates = [prices.fromMw, prices.fromMvar, prices.toMw, prices.toMvar];
  let high = (2 * rates.reduce((sum, rate) => sum + Math.abs(rate), 0)) / (1 - loss);
  if (high === 0) return { point: IDLE_SOP, least: 0 };
  let low = -high;
  for (let step = 0; step < 30; step++) {
    const middle = (low + high) / 2;
    if (at(middle).linkMw > 0) low = middle;
    else high = middle;
  }
  const [short, spare] = [at(low), at(high)];
  const weight = short.linkMw > spare.linkMw ? -spare.linkMw / (short.linkMw - spare.linkMw) : 0;
  const [fromMw, fromMvar, toMw, toMvar] = short.powers.map(
    (power, k) => spare.powers[k] * (1 - weight) + power * weight,
  );
  return {
    point: balanceSop({ loss }, { fromMw, fromMvar, toMw, toMvar }),
    least: spare.powers.reduce((sum, power, k) => sum + power * rates[k], high * spare.linkMw),
  };
}
