import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import type { Case } from '../../src/case/types.js';
import { figures, type Figure } from '../../src/index.js';
import { placeNetworks } from '../../src/view/map/places.js';
import { singleLineLayout } from '../../src/view/map/single-line.js';
import { stressLayout } from '../../src/view/map/stress.js';
import { result, study } from './sample.js';

const FRAME = { left: 0, right: 900, bottom: 0, top: 400 };
const apart = (a: readonly number[], b: readonly number[]) => Math.hypot(a[0] - b[0], a[1] - b[1]);

describe('the road layout', () => {
  it('recovers a 3-4-5 triangle', () => {
    const [a, b, c] = stressLayout(3, [
      { a: 0, b: 1, length: 3 },
      { a: 1, b: 2, length: 4 },
      { a: 2, b: 0, length: 5 },
    ]);
    expect(apart(b, c) / apart(a, b)).toBeCloseTo(4 / 3, 4);
    expect(apart(a, c) / apart(a, b)).toBeCloseTo(5 / 3, 4);
  });

  it('unfolds a large lattice, with only some pairs held', () => {
    const n = 24;
    const edges = Array.from({ length: n * n }, (_, a) => [
      ...(a % n ? [{ a, b: a - 1, length: 1 }] : []),
      ...(a >= n ? [{ a, b: a - n, length: 1 }] : []),
    ]).flat();
    const points = stressLayout(n * n, edges);
    for (const { a, b } of edges) expect(Math.abs(apart(points[a], points[b]) - 1.1)).toBeLessThan(0.5);
    expect(apart(points[0], points.at(-1)!)).toBeGreaterThan(n);
  });

  it('gives any network, joined or not, distinct places, the same each time', () => {
    const edge = fc.record({ a: fc.nat(11), b: fc.nat(11), length: fc.nat(50) });
    const check = (edges: { a: number; b: number; length: number }[]) => {
      const points = stressLayout(12, edges);
      points.forEach((p, i) => points.slice(0, i).forEach((q) => expect(apart(p, q)).toBeGreaterThan(0.01)));
      expect(stressLayout(12, edges)).toEqual(points);
    };
    fc.assert(fc.property(fc.array(edge, { maxLength: 20 }), check), { seed: 2, numRuns: 25 });
  });
});

describe('the single-line diagram', () => {
  it('lets no line pass through a bus or another line', () => {
    const check = (picks: number[], roots: number) => {
      const buses = Array.from({ length: roots + picks.length }, (_, i) => ({ ...study.buses[0], id: `${i}` }));
      const lines = picks.map((pick, k) => ({ ...study.lines[0], from: `${pick % (roots + k)}`, to: `${roots + k}` }));
      const substations = buses.slice(0, roots).map(({ id }) => ({ bus: id, voltagePu: 1 }));
      const points = singleLineLayout({ ...study, buses, lines, substations });
      expect(new Set(points.map(String)).size).toBe(buses.length);
      // A line drops from its parent to the child's row, then runs one column: two drops meet only at a shared parent.
      const drops = lines.map(({ from, to }) => ({
        from: +from,
        x: points[+from][0],
        high: points[+from][1],
        low: points[+to][1],
      }));
      for (const { from, x, high, low } of drops)
        points.forEach(([px, py], bus) => expect(bus !== from && px === x && py <= high && py >= low).toBe(false));
      for (const { from, to } of lines) expect(Math.abs(points[+from][0] - points[+to][0])).toBe(1);
    };
    fc.assert(fc.property(fc.array(fc.nat(), { maxLength: 40, size: 'max' }), fc.integer({ min: 1, max: 5 }), check), {
      seed: 3,
      numRuns: 40,
    });
  });
});

describe('coordinates', () => {
  const located = (nodes: (number[] | undefined)[], buses: (number[] | undefined)[]): Case => ({
    ...study,
    nodes: study.nodes.map((node, i) => ({ ...node, x: nodes[i]?.[0], y: nodes[i]?.[1] })),
    buses: study.buses.map((bus, i) => ({ ...bus, x: buses[i]?.[0], y: buses[i]?.[1] })),
  });
  const corner = [
    [0, 0],
    [10, 0],
    [10, 5],
  ];

  it('overlays networks of one frame, unless told not to', () => {
    const places = placeNetworks(located(corner, corner), FRAME, false);
    expect(places.overlaid).toBe(true);
    expect(places.nodes.get('b')).toEqual(places.buses.get('01'));
    expect(placeNetworks(located(corner, corner), FRAME, true).overlaid).toBe(false);
  });

  it('keeps the shape of each network where the frames differ', () => {
    const { nodes, buses, overlaid } = placeNetworks(
      located(
        corner,
        corner.map(([x, y]) => [5e5 + 100 * x, 4e6 + 100 * y]),
      ),
      FRAME,
      false,
    );
    expect(overlaid).toBe(false);
    for (const [a, b, c] of [[...nodes.values()], [...buses.values()]])
      expect(apart(a, b) / apart(b, c)).toBeCloseTo(2, 9);
  });

  it('lays out a network whose coordinates are missing, mostly missing or all alike', () => {
    for (const buses of [[], [[1, 2]], corner.map(() => [0, 0])])
      expect(placeNetworks(located(corner, buses), FRAME, false).schematic).toEqual({ roads: false, grid: true });
  });
});

describe('the map of a result', () => {
  const drawn = (figure: Figure) =>
    figure.data.filter(({ name, x }) => /class|Binding/.test(name) && x.length > 0).map(({ name }) => name);

  it('classes roads by their worse direction and lines by loading, and rings limits only while they bind', () => {
    expect(drawn(figures.map(result, { period: 0 }))).toEqual(['Roads, class 1', 'Lines, class 1']);
    expect(drawn(figures.map(result, { period: '16:00' }))).toEqual([
      'Roads, class 2',
      'Roads, class 3',
      'Lines, class 3',
    ]);
    expect(drawn(figures.map(result))).toEqual([
      'Roads, class 2',
      'Roads, class 5',
      'Lines, class 5',
      'Binding limits',
    ]);
  });

  it("turns an SOP's arrow round with its flow", () => {
    const angle = (period: number) =>
      figures.map(result, { period }).data.find(({ name }) => name === 'SOPs')!.marker.angle[0];
    // Bus 01 is drawn above the other end, and sends power to it in period 2.
    expect([angle(1) % 360, angle(2) % 360]).toEqual([0, 180]);
  });
});
