import type { Sop } from '../case/types.js';

/** An operating point of an SOP. Power is positive from the converter into its bus. */
export interface SopPoint {
  readonly fromMw: number;
  readonly fromMvar: number;
  readonly toMw: number;
  readonly toMvar: number;
}

const IDLE_SOP: SopPoint = { fromMw: 0, fromMvar: 0, toMw: 0, toMvar: 0 };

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
  const { fromMw, fromMvar, toMw, toMvar } = prices;
  let high = (2 * (Math.abs(fromMw) + Math.abs(fromMvar) + Math.abs(toMw) + Math.abs(toMvar))) / (1 - loss);
  if (high === 0) return { point: IDLE_SOP, least: 0 };
  let low = -high;
  for (let step = 0; step < 30; step++) {
    const middle = (low + high) / 2;
    if (linkMw(loss, fromMw, fromMvar, middle) + linkMw(loss, toMw, toMvar, middle) > 0) low = middle;
    else high = middle;
  }
  const [short, spare] = [low, high].map((at) => linkMw(loss, fromMw, fromMvar, at) + linkMw(loss, toMw, toMvar, at));
  // Mix the two sides of the break-even price so that the link balances.
  const weight = short > spare ? -spare / (short - spare) : 0;
  const mixed = (perMw: number, perMvar: number): [number, number] => {
    const [atLow, atHigh] = [
      weight * reach(loss, perMw, perMvar, low),
      (1 - weight) * reach(loss, perMw, perMvar, high),
    ];
    return [-(perMw + low) * atLow - (perMw + high) * atHigh, -perMvar * (atLow + atHigh)];
  };
  const [from, to] = [mixed(fromMw, fromMvar), mixed(toMw, toMvar)];
  const least = (perMw: number, perMvar: number): number =>
    Math.min(0, high * loss - Math.sqrt((perMw + high) ** 2 + perMvar ** 2));
  return {
    point: balanceSop({ loss }, { fromMw: from[0], fromMvar: from[1], toMw: to[0], toMvar: to[1] }),
    least: least(fromMw, fromMvar) + least(toMw, toMvar),
  };
}

/** A converter's best power is minus its prices times this: 0 if running would not pay for its loss. */
function reach(loss: number, perMw: number, perMvar: number, linkPrice: number): number {
  const pull = Math.sqrt((perMw + linkPrice) * (perMw + linkPrice) + perMvar * perMvar);
  return pull > 0 && pull > linkPrice * loss ? 1 / pull : 0;
}

/** What that converter takes from the DC link. */
function linkMw(loss: number, perMw: number, perMvar: number, linkPrice: number): number {
  const factor = reach(loss, perMw, perMvar, linkPrice);
  return factor > 0 ? loss - (perMw + linkPrice) * factor : 0;
}
