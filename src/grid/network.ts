import type { GridData } from '../case/types.js';
import { InputError } from '../errors.js';

/**
 * A radial grid, per unit on 1 MVA, so that powers read as MW.
 * Arrays run over `data.buses`; a line's values stand at the bus that it feeds.
 */
export interface GridNetwork {
  readonly data: GridData;
  readonly busIndex: ReadonlyMap<string, number>;
  /** For each substation its buses: its own first, and each after its parent. */
  readonly feeders: readonly Int32Array[];
  readonly feederOf: Int32Array;
  /** −1 at a substation. */
  readonly parent: Int32Array;
  /** The position in `data.lines` of the line from the parent. */
  readonly line: Int32Array;
  readonly r: Float64Array;
  readonly x: Float64Array;
  /** The squared tap ratio at the parent's end and at the bus's own. */
  readonly parentTapSquared: Float64Array;
  readonly ownTapSquared: Float64Array;
  /** Shunts, with line charging: a bus draws g·v and injects b·v, where v is its squared voltage. */
  readonly g: Float64Array;
  readonly b: Float64Array;
  readonly ampsPerUnit: Float64Array;
  /** 0 and Infinity where there is no limit. */
  readonly vMinPu: Float64Array;
  readonly vMaxPu: Float64Array;
}

export function buildGridNetwork(data: GridData): GridNetwork {
  const { buses, lines, grid } = data;
  const busIndex = new Map(buses.map((bus, index) => [bus.id, index]));
  const filled = (value: number): Float64Array => new Float64Array(buses.length).fill(value);
  const network: GridNetwork = {
    data,
    busIndex,
    ...growTrees(data, busIndex),
    r: filled(0),
    x: filled(0),
    parentTapSquared: filled(1),
    ownTapSquared: filled(1),
    g: Float64Array.from(buses, (bus) => bus.shuntMw ?? 0),
    b: Float64Array.from(buses, (bus) => bus.shuntMvar ?? 0),
    ampsPerUnit: filled(0),
    vMinPu: Float64Array.from(buses, (bus) => bus.vMinPu ?? grid.voltageMin ?? 0),
    vMaxPu: Float64Array.from(buses, (bus) => bus.vMaxPu ?? grid.voltageMax ?? Infinity),
  };
  network.line.forEach((index, bus) => {
    if (index < 0) return;
    const line = lines[index];
    const [from, to] = [busIndex.get(line.from)!, busIndex.get(line.to)!];
    const kv = buses[to].baseKv ?? grid.baseKv;
    if (kv === undefined) throw new InputError(`Bus ${line.to} has no voltage level: give grid.baseKv.`);
    const tapSquared = (line.tap ?? 1) ** 2;
    const halfCharging = ((line.chargingSiemens ?? 0) * kv ** 2) / 2;
    network.r[bus] = line.rOhm / kv ** 2;
    network.x[bus] = line.xOhm / kv ** 2;
    network.ampsPerUnit[bus] = 1000 / (Math.sqrt(3) * kv);
    (from === bus ? network.ownTapSquared : network.parentTapSquared)[bus] = tapSquared;
    network.b[from] += halfCharging / tapSquared;
    network.b[to] += halfCharging;
  });
  return network;
}

function growTrees(
  { buses, lines, substations }: GridData,
  busIndex: ReadonlyMap<string, number>,
): Pick<GridNetwork, 'feeders' | 'feederOf' | 'parent' | 'line'> {
  const indexOf = (id: string): number => {
    const index = busIndex.get(id);
    if (index === undefined) throw new InputError(`The grid has no bus "${id}".`);
    return index;
  };
  const linesAt: number[][] = buses.map(() => []);
  lines.forEach(({ from, to }, index) => [from, to].forEach((end) => linesAt[indexOf(end)].push(index)));
  const [feederOf, parent, line] = [0, 1, 2].map(() => new Int32Array(buses.length).fill(-1));
  substations.forEach(({ bus }, feeder) => (feederOf[indexOf(bus)] = feeder));
  const feeders = substations.map((substation, feeder) => {
    const order = [indexOf(substation.bus)];
    for (const bus of order) {
      for (const index of linesAt[bus]) {
        if (index === line[bus]) continue;
        const { id, from, to } = lines[index];
        const next = indexOf(from) === bus ? indexOf(to) : indexOf(from);
        if (feederOf[next] >= 0) throw new InputError(`Line ${id} closes a loop or joins two substations: open it.`);
        [feederOf[next], parent[next], line[next]] = [feeder, bus, index];
        order.push(next);
      }
    }
    return Int32Array.from(order);
  });
  const unsupplied = feederOf.indexOf(-1);
  if (unsupplied >= 0) throw new InputError(`Bus ${buses[unsupplied].id} has no line to a substation.`);
  return { feeders, feederOf, parent, line };
}
