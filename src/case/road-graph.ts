import type { RoadData } from './types.js';

/** Makes a function that gives the least km or minutes from an origin to every node (Dijkstra's algorithm). */
export function leastCosts(
  { nodes, links }: RoadData,
  measure: 'km' | 'minutes',
): (origin: string) => (node: string) => number {
  const indexOf = new Map(nodes.map(({ id }, index) => [id, index]));
  const exits = nodes.map((): { to: number; cost: number }[] => []);
  // A faulty length is NaN and has been reported; as 0 it causes no further problem.
  for (const link of links)
    exits[indexOf.get(link.from)!].push({ to: indexOf.get(link.to)!, cost: link[measure] || 0 });

  return (origin) => {
    const start = indexOf.get(origin)!;
    const least = new Float64Array(nodes.length).fill(Infinity);
    least[start] = 0;
    // The frontier is sorted with the nearest last. On a road network it stays short, so splicing beats a heap.
    const frontier = [{ node: start, cost: 0 }];
    for (let next = frontier.pop(); next; next = frontier.pop()) {
      if (next.cost > least[next.node]) continue;
      for (const exit of exits[next.node]) {
        const cost = next.cost + exit.cost;
        if (cost >= least[exit.to]) continue;
        least[exit.to] = cost;
        if (nodes[exit.to].endOnly) continue;
        let [low, high] = [0, frontier.length];
        while (low < high) {
          const middle = (low + high) >> 1;
          if (frontier[middle].cost >= cost) low = middle + 1;
          else high = middle;
        }
        frontier.splice(low, 0, { node: exit.to, cost });
      }
    }
    return (node) => least[indexOf.get(node)!];
  };
}
