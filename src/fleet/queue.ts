/** Erlang C: the share of arrivals that find all `chargers` taken, if `load` of them are in use on average. */
export function waitingShare(chargers: number, load: number): number {
  if (load >= chargers) return 1;
  let blocked = 1;
  for (let count = 1; count <= chargers && blocked > 0; count++) blocked = (load * blocked) / (count + load * blocked);
  return (chargers * blocked) / (chargers - load * (1 - blocked));
}

/** The most chargers that may be in use on average, if at most this `share` of arrivals is to wait. */
export function mostLoad(chargers: number, share: number): number {
  let [low, high] = [0, share > 0 ? chargers : 0];
  for (let step = 0; step < 50; step++) {
    const middle = (low + high) / 2;
    if (waitingShare(chargers, middle) <= share) low = middle;
    else high = middle;
  }
  return low;
}
