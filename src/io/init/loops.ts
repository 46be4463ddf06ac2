import { groupBuses, pairOf } from '../../case/checks/topology.js';
import type { GridChange } from '../../formats/grid-changes.js';
import type { GridFile } from '../../formats/grid-file.js';
import { leastCosts } from '../../case/road-graph.js';
import { quote } from '../../case/spelling.js';
import type { Line } from '../../case/types.js';
import { InputError } from '../../errors.js';
import { groupBy } from '../../lists.js';

/** FROM-TO opens all circuits between two buses, in either order, and an id such as FROM-TO#2 opens one of them. */
export function openings({ lines, ties }: GridFile, names: readonly string[]): GridChange[] {
  const ids = names.flatMap((given) => {
    const name = String(given).replace(/\s/g, '').replace(/[–−]/g, '-');
    const [, from, to] = /^([^-]+)-([^-#]+)$/.exec(name) ?? [];
    const isMeant = (line: Line): boolean =>
      from === undefined ? line.id === name : pairOf(line.from, line.to) === pairOf(from, to);
    if (lines.some(isMeant)) return lines.filter(isMeant).map(({ id }) => id);
    const cause = ties.some(isMeant)
      ? 'is open already'
      : 'is no line of the grid. Give the two buses of a line, as FROM-TO';
    throw new InputError(`open: ${quote(given)} ${cause}.`);
  });
  return [...new Set(ids)].map((element) => ({
    table: 'lines',
    element,
    column: 'open',
    value: 'yes',
    reason: 'A radial grid was asked for with --open.',
  }));
}

/**
 * Lines whose opening leaves the grid radial, as FROM-TO. Each bus keeps its way of least impedance from a substation,
 * so a ring opens near its far point, where little current flows.
 */
export function linesToOpen({ buses, lines, substations }: GridFile): string[] {
  const kv = new Map(buses.map(({ id, baseKv }) => [id, baseKv!]));
  const circuits = groupBy(lines, ({ from, to }) => pairOf(from, to));
  const branches = [...circuits.values()].map(([line]) => {
    // A transformer counts for nothing, so that lines are opened and each transformer keeps its load.
    const ohms = kv.get(line.from) === kv.get(line.to) ? Math.hypot(line.rOhm, line.xOhm) : 0;
    return { from: line.from, to: line.to, km: ohms / kv.get(line.to)! ** 2 };
  });
  const SOURCE = '';
  const supplies = substations.map(({ bus }) => ({ from: SOURCE, to: bus, km: 0 }));
  const ways = [...supplies, ...branches.flatMap((way) => [way, { ...way, from: way.to, to: way.from }])];
  const distanceTo = leastCosts({ nodes: [{ id: SOURCE }, ...buses], links: ways }, 'km')(SOURCE);
  const reach = ({ from, to, km }: (typeof branches)[0]): number => Math.min(distanceTo(from), distanceTo(to)) + km;
  const surplus: string[] = [];
  groupBuses([...supplies, ...branches.toSorted((a, b) => reach(a) - reach(b) || a.km - b.km)], ({ from, to }) =>
    surplus.push(`${from}-${to}`),
  );
  return surplus;
}
