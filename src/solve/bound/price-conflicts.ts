import { DifferenceSystem } from '../../model/prices.js';
import type { System } from '../../model/system.js';
import type { Run } from '../run.js';

/** A transfer, the difference of price levels that buys it, and what it saves all drivers of its trip. */
interface Offer {
  readonly from: number;
  readonly to: number;
  readonly needed: number;
  readonly saving: number;
}

/** Wider than the replay's tolerance on satisfaction. */
const SLACK = 1e-6;
const MOST_NODES = 20_000;

/**
 * The least that one period's drivers lose because one set of prices cannot buy every trip's cheapest transfer, by branch and
 * bound on the differences of the price levels. `costs` are by choice, and `weights` by trip. V2G drivers get levels of
 * their own, which can only lessen the loss.
 */
export function lossToPrices(
  { trips, priceRules: rules, case: { stations } }: System,
  costs: ArrayLike<number>,
  weights: readonly number[],
  run: Run,
): number {
  const { charge, discharge } = rules.room;
  const losses = [false, true].map((isV2g) => {
    const offers = trips.flatMap(({ station: from, mode }, trip): Offer[][] => {
      const first = trip * stations.length;
      const own = stations.map((_, to) => ({
        from,
        to,
        needed: rules.neededGain[first + to],
        saving: weights[trip] * (costs[first + from] - costs[first + to]),
      }));
      return (mode === 'v2g') === isV2g
        ? [own.filter(({ saving }) => saving > 0).sort((a, b) => b.saving - a.saving)]
        : [];
    });
    const room = new Float64Array(stations.length).fill(isV2g ? (charge + discharge) / 2 : charge);
    return leastLoss(
      offers,
      new DifferenceSystem(
        room.map(() => 0),
        room,
      ),
      run,
    );
  });
  return losses[0] + losses[1];
}

function leastLoss(trips: readonly (readonly Offer[])[], root: DifferenceSystem, run: Run): number {
  let [least, nodes] = [Infinity, 0];
  const visit = (levels: DifferenceSystem): void => {
    let [loss, regret, undecided] = [0, 0, undefined as Offer | undefined];
    for (const offers of trips) {
      const rank = offers.findIndex(({ from, to, needed }) => -levels.leastDifference(to, from) >= needed - SLACK);
      const best = offers[rank] as Offer | undefined;
      loss += (offers[0]?.saving ?? 0) - (best?.saving ?? 0);
      if (!best || levels.leastDifference(best.from, best.to) >= best.needed - 3 * SLACK || best.saving <= regret)
        continue;
      [regret, undecided] = [best.saving, best];
    }
    if (loss >= least) return;
    // A node that is not searched still has its own bound.
    if (!undecided || ++nodes > MOST_NODES || !run.hasTime()) return void (least = loss);
    const { from, to, needed } = undecided;
    const [bought, refused] = [levels.copy(), levels.copy()];
    if (bought.require(from, to, needed - 2 * SLACK)) visit(bought);
    if (refused.require(to, from, 2 * SLACK - needed)) visit(refused);
  };
  visit(root);
  return least;
}
