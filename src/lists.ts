type Series = readonly number[];

// Loops, because spreading a long list into Math.max overflows the stack.
export const highest = (values: Series): number => values.reduce((a, b) => Math.max(a, b), -Infinity);
export const lowest = (values: Series): number => values.reduce((a, b) => Math.min(a, b), Infinity);
export const total = (values: Series): number => values.reduce((a, b) => a + b, 0);

/** Combines several series, period by period. */
export const across = (series: readonly Series[], periods: number, combine: (values: Series) => number): number[] =>
  Array.from({ length: periods }, (_, t) => combine(series.map((values) => values[t])));

/** The `count` items of the highest score, in their original order. */
export function top<T>(items: readonly T[], count: number, score: (item: T) => number): T[] {
  const ranked = items.map((item, index) => ({ index, score: score(item) })).sort((a, b) => b.score - a.score);
  const kept = new Set(ranked.slice(0, count).map(({ index }) => index));
  return items.filter((_, index) => kept.has(index));
}

/** The items that share each key, in the order in which the keys first appear. */
export function groupBy<T, K>(items: Iterable<T>, keyOf: (item: T) => K): Map<K, T[]> {
  const groups = new Map<K, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.get(key)?.push(item)) groups.set(key, [item]);
  }
  return groups;
}
