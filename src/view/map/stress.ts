export type Point = readonly [x: number, y: number];

interface Edge {
  readonly a: number;
  readonly b: number;
  readonly length: number;
}

type Neighbours = { node: number; length: number }[][];

/** Bounds the work on a large network: each node is held by this many pairs, shared among all nodes. */
const MOST_PAIRS = 200_000;
const SWEEPS = 120;

function distancesFrom(source: number, neighbours: Neighbours): Float64Array {
  const distance = new Float64Array(neighbours.length).fill(Infinity);
  distance[source] = 0;
  const queue = new Set([source]);
  for (const from of queue) {
    queue.delete(from);
    for (const { node, length } of neighbours[from])
      if (distance[from] + length < distance[node] - 1e-9) {
        distance[node] = distance[from] + length;
        queue.add(node);
      }
  }
  // Parts that no road joins are kept a little further apart than any two joined nodes.
  const far = distance.reduce((most, d) => (d < Infinity ? Math.max(most, d) : most), 1);
  return distance.map((d) => (d < Infinity ? d : far + 1));
}

/** Nodes that are far from each other, with their distances to all nodes. */
function choosePivots(neighbours: Neighbours, count: number): { node: number; distance: Float64Array }[] {
  const nearest = new Float64Array(neighbours.length).fill(Infinity);
  return Array.from({ length: count }, () => {
    const node = nearest.reduce((best, d, i) => (d > nearest[best] ? i : best), 0);
    const distance = distancesFrom(node, neighbours);
    distance.forEach((d, i) => (nearest[i] = Math.min(nearest[i], d)));
    return { node, distance };
  });
}

const dot = (a: Float64Array, b: Float64Array): number => a.reduce((sum, value, i) => sum + value * b[i], 0);

/** Pivot scaling (Brandes and Pich): the two main directions of the doubly centred squared distances. */
function firstGuess(distances: readonly Float64Array[]): Float64Array[] {
  const n = distances[0].length;
  const centred = distances.map((row) => {
    const mean = dot(row, row) / n;
    return row.map((d) => d * d - mean);
  });
  const means = centred[0].map((_, i) => centred.reduce((sum, row) => sum + row[i], 0) / centred.length);
  const rows = centred.map((row) => row.map((value, i) => value - means[i]));
  const axes: Float64Array[] = [];
  for (const seed of [1, 2]) {
    let axis: Float64Array = means.map((_, i) => Math.sin(seed * (i + 1) ** 2));
    for (let step = 0; step < 40; step++) {
      const next = axis.map((value) => 1e-6 * value);
      for (const row of rows) {
        const weight = dot(row, axis);
        for (let i = 0; i < n; i++) next[i] += weight * row[i];
      }
      const along = axes[0] ? dot(axes[0], next) : 0;
      const free = next.map((value, i) => value - along * (axes[0]?.[i] ?? 0));
      const norm = Math.sqrt(dot(free, free)) || 1;
      axis = free.map((value) => value / norm);
    }
    axes.push(axis);
  }
  return axes;
}

/**
 * Positions whose distances follow those along the edges (stress majorisation). Lengths are kept near their median,
 * so that neither very short nor very long edges spoil the picture. A `shake` above 0 starts from somewhere else.
 */
function majorise(count: number, edges: readonly Edge[], shake: number): Point[] {
  const median = edges.map(({ length }) => length).sort((a, b) => a - b)[edges.length >> 1] || 1;
  const neighbours: Neighbours = Array.from({ length: count }, () => []);
  for (const { a, b, length } of edges) {
    const eased = Math.min(3, Math.max(0.5, length / median));
    neighbours[a].push({ node: b, length: eased });
    neighbours[b].push({ node: a, length: eased });
  }
  const pivots = choosePivots(neighbours, Math.min(count, Math.max(20, Math.floor(MOST_PAIRS / count))));
  const scale = (pivots[0].distance.reduce((most, d) => Math.max(most, d)) * Math.sqrt(count)) / 4;
  // The small offsets part nodes that have the same distances to all others.
  const [x, y] = firstGuess(pivots.slice(0, 50).map(({ distance }) => distance)).map((axis, k) =>
    axis.map((value, i) => scale * value + (0.05 + Math.min(2, shake)) * Math.sin((k + 1 + 2 * shake) * (i + 1) ** 2)),
  );

  for (let sweep = 0; sweep < SWEEPS; sweep++)
    for (let i = 0; i < count; i++) {
      let [sumX, sumY, weights] = [0, 0, 0];
      const pull = (j: number, length: number, weight: number): void => {
        if (j === i) return;
        const stretch = length / (Math.sqrt((x[i] - x[j]) ** 2 + (y[i] - y[j]) ** 2) || 1);
        sumX += weight * (x[j] + stretch * (x[i] - x[j]));
        sumY += weight * (y[j] + stretch * (y[i] - y[j]));
        weights += weight;
      };
      for (const { node, distance } of pivots) pull(node, distance[i], count / pivots.length / distance[i] ** 2);
      if (pivots.length < count) for (const { node, length } of neighbours[i]) pull(node, length, 1 / length ** 2);
      [x[i], y[i]] = [sumX / weights, sumY / weights];
    }
  return Array.from(x, (value, i) => [value, y[i]]);
}

function crossings(points: readonly Point[], edges: readonly Edge[]): number {
  const side = (p: number, q: number, r: number): number =>
    (points[q][0] - points[p][0]) * (points[r][1] - points[p][1]) -
    (points[q][1] - points[p][1]) * (points[r][0] - points[p][0]);
  const parts = (e: Edge, f: Edge): boolean => side(e.a, e.b, f.a) * side(e.a, e.b, f.b) < -1e-12;
  return edges.reduce((sum, e) => sum + edges.filter((f) => parts(e, f) && parts(f, e)).length, 0);
}

/**
 * Lays out a network with no coordinates; nothing is random. Where roads of a small one cross, it is also tried with
 * equal lengths and from other starts, and the picture with the fewest crossings wins.
 */
export function stressLayout(count: number, edges: readonly Edge[]): Point[] {
  if (count <= 2) return Array.from({ length: count }, (_, i) => [i, 0]);
  let best = majorise(count, edges, 0);
  if (count > 80) return best;
  const equal = edges.map((edge) => ({ ...edge, length: 1 }));
  for (let attempt = 1, fewest = crossings(best, edges); attempt < 12 && fewest > 0; attempt++) {
    const points = majorise(count, attempt % 2 === 0 ? edges : equal, attempt >> 1);
    const crossed = crossings(points, edges);
    if (crossed < fewest) [best, fewest] = [points, crossed];
  }
  return best;
}
