import type { RoadLink, RoadNode } from './types.js';

interface Reached {
  readonly node: number;
  readonly cost: number;
}

function push(heap: Reached[], entry: Reached): void {
  let at = heap.length;
  for (; at > 0 && heap[(at - 1) >> 1].cost > entry.cost; at = (at - 1) >> 1) heap[at] = heap[(at - 1) >> 1];
  heap[at] = entry;
}

function popNearest(heap: Reached[]): Reached {
  const [nearest, last] = [heap[0], heap.pop()!];
  let at = 0;
  for (let child = 1; child < heap.length; at = child, child = 2 * at + 1) {
    if (child + 1 < heap.length && heap[child + 1].cost < heap[child].cost) child++;
    if (heap[child].cost >= last.cost) break;
    heap[at] = heap[child];
  }
  if (heap.length > 0) heap[at] = last;
  return nearest;
}

/** Makes a function that gives the least km or minutes from an origin to every node (Dijkstra's algorithm). */
export function leastCosts<Measure extends 'km' | 'minutes'>(
  { nodes, links }: { nodes: readonly RoadNode[]; links: readonly Pick<RoadLink, 'from' | 'to' | NoInfer<Measure>>[] },
  measure: Measure,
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
    const frontier = [{ node: start, cost: 0 }];
    while (frontier.length > 0) {
      const next = popNearest(frontier);
      if (next.cost > least[next.node]) continue;
      for (const exit of exits[next.node]) {
        const cost = next.cost + exit.cost;
        if (cost >= least[exit.to]) continue;
        least[exit.to] = cost;
        if (!nodes[exit.to].endOnly) push(frontier, { node: exit.to, cost });
      }
    }
    return (node) => least[indexOf.get(node)!];
  };
}
