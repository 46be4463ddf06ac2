import { islandConverters, type IslandConverter } from '../case/checks/topology.js';
import type { GridData, Line } from '../case/types.js';
import { InputError } from '../errors.js';

/**
 * A radial grid, per unit on 1 MVA, so that powers read as MW.
 * Arrays run over `data.buses`; a branch's values stand at the bus that it feeds.
 */
export interface GridNetwork {
  readonly data: GridData;
  readonly busIndex: ReadonlyMap<string, number>;
  /** What holds the voltage of each feeder: the substations in their order, and then the converters that feed islands. */
  readonly sources: readonly Source[];
  /** For each source its buses: its own first, and each after its parent. */
  readonly feeders: readonly Int32Array[];
  readonly feederOf: Int32Array;
  /** −1 at a source. */
  readonly parent: Int32Array;
  /** By line. The lines between one pair of buses make one branch. */
  readonly circuits: readonly Circuit[];
  readonly r: Float64Array;
  readonly x: Float64Array;
  /** The squared tap ratio at the parent's end and at the bus's own. */
  readonly parentTapSquared: Float64Array;
  readonly ownTapSquared: Float64Array;
  /** Shunts, with line charging: a bus draws g·v and injects b·v, where v is its squared voltage. */
  readonly g: Float64Array;
  readonly b: Float64Array;
  /** 0 and Infinity where there is no limit. */
  readonly vMinPu: Float64Array;
  readonly vMaxPu: Float64Array;
}

export interface Source {
  readonly bus: string;
  readonly voltagePu: number;
  /** Absent at a substation. */
  readonly converter?: IslandConverter;
}

/** One line of a branch. */
export interface Circuit {
  /** The bus that it feeds. */
  readonly bus: number;
  /** Whether that is its `from` bus. */
  readonly isReversed: boolean;
  readonly r: number;
  readonly x: number;
  readonly halfCharging: number;
  readonly halfConductance: number;
  /** Its part of the branch's current. */
  readonly share: Complex;
  /** At the level of its `to` bus, and of its `from` bus. */
  readonly ampsPerUnit: number;
  readonly fromAmpsPerUnit: number;
  /** How much more of the rating one unit of current takes at the `from` end than at the `to` end. */
  readonly fromWeight: number;
  /** Of a transformer. */
  readonly toWindingKv?: number;
}

type Complex = readonly [real: number, imaginary: number];

export const isTransformer = ({ fromWindingKv, toWindingKv }: Line): boolean =>
  (fromWindingKv ?? toWindingKv) !== undefined;

export function buildGridNetwork(data: GridData): GridNetwork {
  const { buses, lines, grid } = data;
  const busIndex = new Map(buses.map((bus, index) => [bus.id, index]));
  const filled = (value: number): Float64Array => new Float64Array(buses.length).fill(value);
  const islands = islandConverters(data).map((converter) => {
    const sop = data.sops[converter.sop];
    return { bus: sop[converter.end], voltagePu: sop.voltagePu ?? 1, converter };
  });
  const sources: Source[] = [...data.substations, ...islands];
  const trees = growTrees(data, sources, busIndex);
  const network = {
    data,
    busIndex,
    sources,
    ...trees,
    r: filled(0),
    x: filled(0),
    parentTapSquared: filled(1),
    ownTapSquared: filled(1),
    g: Float64Array.from(buses, (bus) => bus.shuntMw ?? 0),
    b: Float64Array.from(buses, (bus) => bus.shuntMvar ?? 0),
    vMinPu: Float64Array.from(buses, (bus) => bus.vMinPu ?? grid.voltageMin ?? 0),
    vMaxPu: Float64Array.from(buses, (bus) => bus.vMaxPu ?? grid.voltageMax ?? Infinity),
  };
  const kvOf = (bus: number): number => {
    const kv = buses[bus].baseKv ?? grid.baseKv;
    if (kv === undefined) throw new InputError(`Bus ${buses[bus].id} has no voltage level: give grid.baseKv.`);
    return kv;
  };
  const circuits = lines.map((line) => {
    const [from, to] = [busIndex.get(line.from)!, busIndex.get(line.to)!];
    const [kv, fromKv] = [kvOf(to), kvOf(from)];
    const isReversed = trees.parent[from] === to;
    const bus = isReversed ? from : to;
    const tapSquared = (line.tap ?? 1) ** 2;
    const halfCharging = ((line.chargingSiemens ?? 0) * kv ** 2) / 2;
    (isReversed ? network.ownTapSquared : network.parentTapSquared)[bus] = tapSquared;
    network.b[from] += halfCharging / tapSquared;
    network.b[to] += halfCharging;
    const halfConductance = ((line.conductanceSiemens ?? 0) * kv ** 2) / 2;
    network.g[from] += halfConductance / tapSquared;
    network.g[to] += halfConductance;
    const [ampsPerUnit, fromAmpsPerUnit] = [kv, fromKv].map((level) => 1000 / (Math.sqrt(3) * level));
    const { fromWindingKv = fromKv, toWindingKv = kv } = line;
    return {
      bus,
      isReversed,
      r: line.rOhm / kv ** 2,
      x: line.xOhm / kv ** 2,
      halfCharging,
      halfConductance,
      share: [1, 0] as Complex,
      ampsPerUnit,
      fromAmpsPerUnit,
      fromWeight: fromWindingKv / fromKv / (toWindingKv / kv),
      ...(isTransformer(line) && { toWindingKv }),
    };
  });
  const branches = buses.map((): typeof circuits => []);
  for (const circuit of circuits) branches[circuit.bus].push(circuit);
  branches.forEach((branch, bus) => {
    if (branch.length > 1) currentShares(branch).forEach((share, k) => (branch[k].share = share));
    // Each circuit has the branch's voltage drop.
    if (branch.length > 0) [network.r[bus], network.x[bus]] = times(branch[0].share, [branch[0].r, branch[0].x]);
  });
  return { ...network, circuits };
}

const times = ([a, b]: Complex, [c, d]: Complex): Complex => [a * c - b * d, a * d + b * c];
const inverse = ([a, b]: Complex): Complex => [a / (a * a + b * b), -b / (a * a + b * b)];

/** Current divides by admittance, and evenly among ideal switches if there are any. */
function currentShares(branch: readonly Circuit[]): Complex[] {
  const isSwitch = ({ r, x }: Circuit): boolean => r === 0 && x === 0;
  const admittances = branch.map((circuit): Complex => {
    return branch.some(isSwitch) ? [Number(isSwitch(circuit)), 0] : inverse([circuit.r, circuit.x]);
  });
  const total = admittances.reduce(([a, b], [c, d]) => [a + c, b + d]);
  return admittances.map((admittance) => times(admittance, inverse(total)));
}

function growTrees(
  { buses, lines }: GridData,
  sources: readonly Source[],
  busIndex: ReadonlyMap<string, number>,
): Pick<GridNetwork, 'feeders' | 'feederOf' | 'parent'> {
  const indexOf = (id: string): number => {
    const index = busIndex.get(id);
    if (index === undefined) throw new InputError(`The grid has no bus "${id}".`);
    return index;
  };
  const linesAt: Line[][] = buses.map(() => []);
  for (const line of lines) for (const end of [line.from, line.to]) linesAt[indexOf(end)].push(line);
  const [feederOf, parent] = [0, 1].map(() => new Int32Array(buses.length).fill(-1));
  sources.forEach(({ bus }, feeder) => (feederOf[indexOf(bus)] = feeder));
  const feeders = sources.map((source, feeder) => {
    const order = [indexOf(source.bus)];
    for (const bus of order) {
      for (const { id, from, to } of linesAt[bus]) {
        const next = indexOf(from) === bus ? indexOf(to) : indexOf(from);
        if (next === parent[bus] || parent[next] === bus) continue;
        if (feederOf[next] >= 0) throw new InputError(`Line ${id} closes a loop or joins two substations: open it.`);
        [feederOf[next], parent[next]] = [feeder, bus];
        order.push(next);
      }
    }
    return Int32Array.from(order);
  });
  const unsupplied = feederOf.indexOf(-1);
  if (unsupplied >= 0) throw new InputError(`Bus ${buses[unsupplied].id} has no line to a substation.`);
  return { feeders, feederOf, parent };
}
