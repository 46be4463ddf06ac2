/** What each station costs a trip, and the stations from the cheapest to the dearest. */
export interface Ranking {
  readonly costs: Float64Array;
  readonly order: Int32Array;
}

/** Brings the order up to date. By insertion, since it seldom changes much. */
export function rank(ranking: Ranking): Ranking {
  const { costs, order } = ranking;
  for (let k = 1; k < order.length; k++) {
    const station = order[k];
    let place = k;
    for (; place > 0 && costs[order[place - 1]] > costs[station]; place--) order[place] = order[place - 1];
    order[place] = station;
  }
  return ranking;
}
