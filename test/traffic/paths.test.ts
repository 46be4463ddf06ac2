import fc from 'fast-check';
import { expect, it } from 'vitest';
import { buildRoadNetwork } from '../../src/traffic/network.js';
import { pathTo, RangeSearch, shortestPaths, TreeSearch } from '../../src/traffic/paths.js';
import { allPaths, anyNode, anyRoads, kmOf, random, roadsOf, sum } from './roads.js';

const costOf = (path: number[], cost: Float64Array) => sum(path.map((link) => cost[link]));

it('ends at a zone but does not cross it', () => {
  const network = buildRoadNetwork(
    roadsOf(
      [
        ['a', 'z'],
        ['z', 'b'],
      ],
      ['z'],
    ),
  );
  const tree = shortestPaths(network, 0, network.km);
  expect([...tree.cost]).toEqual([0, 1, Infinity]);
  expect([0, 1, 2].map((node) => pathTo(network, tree, node))).toEqual([[], [0], undefined]);
  expect([...shortestPaths(network, 1, network.km).cost]).toEqual([Infinity, 0, 1]);
});

it('finds the cheapest of all paths, from a new tree and from the tree of other costs', () => {
  const property = fc.property(anyRoads, anyNode, fc.nat(), (roads, origin, seed) => {
    const network = buildRoadNetwork(roads);
    const search = new TreeSearch(network);
    const next = random(seed);
    for (let round = 0; round < 4; round++) {
      const cost = network.km.map(() => Math.floor(5 * next()));
      const tree = search.from(origin, cost);
      roads.nodes.forEach(({ id }, node) => {
        const paths = allPaths(roads, `${origin}`, id);
        const least = Math.min(...paths.map((path) => costOf(path, cost)));
        expect(tree.cost[node]).toBe(least);
        expect(paths.filter((path) => costOf(path, cost) === least)).toContainEqual(pathTo(network, tree, node));
      });
    }
  });
  fc.assert(property, { seed: 1, numRuns: 100 });
});

it('finds the cheapest of all paths within a range', () => {
  const property = fc.property(anyRoads, anyNode, anyNode, fc.nat(10), (roads, origin, destination, maxKm) => {
    const network = buildRoadNetwork(roads);
    const cost = network.freeMinutes;
    const allowed = allPaths(roads, `${origin}`, `${destination}`).filter((path) => kmOf(roads, path) <= maxKm);
    const least = Math.min(...allowed.map((path) => costOf(path, cost)));
    const found = new RangeSearch(network).cheapest(origin, destination, cost, maxKm);
    if (allowed.length === 0) expect(found).toBeUndefined();
    else expect(allowed.filter((path) => costOf(path, cost) === least)).toContainEqual(found);
  });
  fc.assert(property, { seed: 2, numRuns: 400 });
});
