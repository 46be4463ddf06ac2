import type { GridData } from '../../case/types.js';
import { highest, total } from '../../lists.js';
import { feederTrees, type TreeBus } from '../figures/feeders.js';
import type { Point } from './stress.js';

/** The longest path of a tree runs straight, and each lateral takes the first free row below. No two lines cross. */
function placeTree(tree: readonly TreeBus[]): { rows: Map<TreeBus, number>; width: number; height: number } {
  const reach = new Map(tree.map((bus) => [bus, bus.depth]));
  for (const bus of tree.toReversed()) {
    if (bus.parent) reach.set(bus.parent, Math.max(reach.get(bus.parent)!, reach.get(bus)!));
  }
  const rows = new Map<TreeBus, number>();
  const lastRow = new Array<number>(reach.get(tree[0])! + 1).fill(-1);
  const starts = [tree[0]];
  for (let start = starts.pop(); start; start = starts.pop()) {
    const [from, to] = [Math.max(0, start.depth - 1), reach.get(start)! + 1];
    const row = highest(lastRow.slice(from, to)) + 1;
    lastRow.fill(row, from, to);
    for (let bus: TreeBus | undefined = start; bus;) {
      rows.set(bus, row);
      const [main, ...laterals]: TreeBus[] = bus.children.toSorted((a, b) => reach.get(b)! - reach.get(a)!);
      // The stack gives back the laterals nearest the tip first, so that later ones pass beneath them.
      starts.push(...laterals.reverse());
      bus = main;
    }
  }
  return { rows, width: lastRow.length, height: highest(lastRow) + 1 };
}

/** A single-line diagram: a column and a row for each bus. Feeders stand one below another, in as many stacks as fit best. */
export function singleLineLayout(grid: GridData): Point[] {
  const trees = feederTrees(grid).map(placeTree);
  const GAP = 0.8;
  const width = highest(trees.map((tree) => tree.width)) + 1;
  const height = total(trees.map((tree) => tree.height + GAP));
  const stacks = Math.max(1, Math.min(trees.length, Math.round(Math.sqrt(height / width))));
  const points = new Array<Point>(grid.buses.length);
  const filled = new Array<number>(stacks).fill(0);
  for (const tree of trees) {
    const stack = filled.indexOf(Math.min(...filled));
    // Every second stack is mirrored: SOPs mostly join feeders' tips, which then face each other.
    const column = (bus: TreeBus): number => stack * width + (stack % 2 === 0 ? bus.depth : width - 2 - bus.depth);
    for (const [bus, row] of tree.rows) points[bus.index] = [column(bus), -filled[stack] - row];
    filled[stack] += tree.height + GAP;
  }
  return points;
}
