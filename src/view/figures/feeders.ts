import type { GridData } from '../../case/types.js';

/** A bus in the tree of its substation. */
export interface TreeBus {
  /** Its position in `buses`. */
  readonly index: number;
  /** The number of lines between it and the substation. */
  readonly depth: number;
  readonly parent?: TreeBus;
  readonly children: TreeBus[];
}

/**
 * The buses of each substation, parents first. For drawing, so it takes any grid: a line that closes a loop is
 * passed over, and buses with no supply follow as trees of their own.
 */
export function feederTrees({ buses, lines, substations }: GridData): TreeBus[][] {
  const indexOf = new Map(buses.map(({ id }, index) => [id, index]));
  const neighbours = buses.map((): number[] => []);
  for (const { from, to } of lines) {
    neighbours[indexOf.get(from)!].push(indexOf.get(to)!);
    neighbours[indexOf.get(to)!].push(indexOf.get(from)!);
  }
  const roots = substations.map(({ bus }) => indexOf.get(bus)!);
  const seen = new Set(roots);
  const grow = (root: number): TreeBus[] => {
    seen.add(root);
    const tree: TreeBus[] = [{ index: root, depth: 0, children: [] }];
    for (const parent of tree)
      for (const index of neighbours[parent.index]) {
        if (seen.has(index)) continue;
        seen.add(index);
        const child = { index, depth: parent.depth + 1, parent, children: [] };
        parent.children.push(child);
        tree.push(child);
      }
    return tree;
  };
  return [...roots.map(grow), ...buses.flatMap((_, index) => (seen.has(index) ? [] : [grow(index)]))];
}
