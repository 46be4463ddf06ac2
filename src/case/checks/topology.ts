import { groupBy } from '../../lists.js';
import type { Report } from '../report.js';
import { quote } from '../spelling.js';
import type { GridData, Line, Substation } from '../types.js';

/** Makes a function that names the connected group of a bus. `onLoop` gets each line that closes a loop. */
export function groupBuses<L extends Pick<Line, 'from' | 'to'>>(
  lines: readonly L[],
  onLoop?: (line: L, index: number) => void,
): (bus: string) => string {
  const parent = new Map<string, string>();
  const groupOf = (bus: string): string => {
    for (let up = parent.get(bus); up !== undefined; up = parent.get(bus)) {
      const above = parent.get(up) ?? up;
      parent.set(bus, above);
      bus = above;
    }
    return bus;
  };
  for (const [index, line] of lines.entries()) {
    const [from, to] = [groupOf(line.from), groupOf(line.to)];
    if (from === to) onLoop?.(line, index);
    else parent.set(to, from);
  }
  return groupOf;
}

export function listed(ids: readonly string[], separator = ', '): string {
  return ids.length <= 12 ? ids.join(separator) : `${ids.slice(0, 10).join(separator)} and ${ids.length - 10} more`;
}

/** The buses on the way from one bus to another, both included. */
function route(lines: readonly Line[], from: string, to: string): string[] {
  const ways = lines.flatMap((line) => [line, { from: line.to, to: line.from }]);
  const exits = groupBy(ways, (way) => way.from);
  const next = new Map([[to, to]]);
  for (const bus of next.keys())
    for (const { to: other } of exits.get(bus) ?? []) if (!next.has(other)) next.set(other, bus);
  const buses = [from];
  for (let bus = from; bus !== to; buses.push(bus)) bus = next.get(bus) ?? to;
  return buses;
}

/** The same for both directions. */
export const pairOf = (from: string, to: string): string => JSON.stringify([from, to].sort());

/** One line for each pair of buses. Parallel circuits are no loop, unless their ratios drive a current round them. */
function firstCircuits(lines: readonly Line[], report: Report): Line[] {
  const first = new Map<string, Line>();
  for (const line of lines) {
    const twin = first.get(pairOf(line.from, line.to)) ?? line;
    first.set(pairOf(line.from, line.to), twin);
    const [tap, twinTap] = [line.tap ?? 1, twin.tap ?? 1];
    const isReversed = line.from !== twin.from;
    const otherTap = Math.abs(tap - twinTap) > 1e-9 || (isReversed && Math.abs(tap - 1) > 1e-9);
    const otherShift = Math.abs((line.shiftDeg ?? 0) - (isReversed ? -1 : 1) * (twin.shiftDeg ?? 0)) > 1e-9;
    if (otherTap || otherShift)
      report.error(
        report.at(line, otherTap ? 'tap' : 'shiftDeg'),
        `line ${line.id} is parallel to ${twin.id} but has another ${otherTap ? 'ratio' : 'phase shift'}, so a current would circle between them. Give both the same, at the same end, or open one`,
      );
  }
  return [...first.values()];
}

/** Leaves out the buses that have no supply and need none, such as a spare bay behind an open switch. */
export function withoutSpareBuses(
  grid: Omit<GridData, 'grid'> & { readonly stations?: readonly { readonly bus: string }[] },
  report: Report,
): Required<Pick<GridData, 'buses' | 'lines' | 'ties'>> {
  const { buses, lines, ties = [], substations, generators, sops, storage = [], stations = [] } = grid;
  if (report.unreadable.size > 0) return { buses, lines, ties };
  const known = new Set(buses.map(({ id }) => id));
  const groupOf = groupBuses(lines);
  const needed = new Set(
    [
      ...buses.filter(({ pMw, qMvar }) => pMw !== 0 || qMvar !== 0).map(({ id }) => id),
      ...[...substations, ...generators, ...storage, ...stations].map(({ bus }) => bus),
      ...sops.flatMap(({ from, to }) => [from, to]),
      // A line to an unknown bus stays, to be reported.
      ...lines.flatMap(({ from, to }) => [from, to]).filter((id) => !known.has(id)),
    ].map(groupOf),
  );
  const isSpare = (bus: string): boolean => !needed.has(groupOf(bus));
  const spare = buses.filter(({ id }) => isSpare(id));
  const lost = ties.filter(({ from, to }) => [from, to].some((id) => known.has(id) && isSpare(id)));
  if (spare.length > 0)
    report.notice(
      report.at(spare[0]),
      `left out, with no load and no line to a substation: ${spare.length > 1 ? 'buses' : 'bus'} ${listed(spare.map(({ id }) => quote(id)))}${lost.length > 0 ? `, and so the ties ${listed(lost.map(({ id }) => id))}` : ''}`,
    );
  return {
    buses: buses.filter(({ id }) => !isSpare(id)),
    lines: lines.filter(({ from }) => !isSpare(from)),
    ties: ties.filter((tie) => !lost.includes(tie)),
  };
}

/** The end of an SOP that holds the voltage of a tree with no substation, and supplies all that it needs. */
export interface IslandConverter {
  /** Its position in `sops`. */
  readonly sop: number;
  readonly end: 'from' | 'to';
}

/** An island is fed by the first SOP that joins it to a tree with a substation. */
export function islandConverters({
  lines,
  substations,
  sops,
}: Pick<GridData, 'lines' | 'substations' | 'sops'>): IslandConverter[] {
  if (sops.length === 0) return [];
  const groupOf = groupBuses(lines);
  const [supplied, fed] = [new Set(substations.map(({ bus }) => groupOf(bus))), new Map<string, IslandConverter>()];
  sops.forEach(({ from, to }, sop) => {
    const [end, island] = supplied.has(groupOf(from))
      ? (['to', groupOf(to)] as const)
      : (['from', groupOf(from)] as const);
    const isLink = supplied.has(groupOf(from)) !== supplied.has(groupOf(to));
    if (isLink && !fed.has(island)) fed.set(island, { sop, end });
  });
  return [...fed.values()];
}

/** The grid must be one tree for each substation, and for each SOP that feeds an island. */
export function checkTopology(
  { buses, lines, substations, sops }: Pick<GridData, 'buses' | 'lines' | 'substations' | 'sops'>,
  report: Report,
): void {
  if (report.unreadable.has('buses') || report.unreadable.has('lines')) return;
  const known = new Set(buses.map((bus) => bus.id).filter((id) => id !== ''));
  const sound = firstCircuits(
    lines.filter((line) => known.has(line.from) && known.has(line.to)),
    report,
  );
  // Tracing a route takes a pass over the grid, so only the first few faults get one.
  let traces = 20;
  const trace = (within: number, from: string, to: string): string =>
    traces-- > 0 ? ` through buses ${listed(route(sound.slice(0, within), from, to))}` : '';
  const groupOf = groupBuses(sound, (line, index) => {
    report.error(
      report.at(line),
      `line ${line.id} closes a loop${trace(index, line.from, line.to)}. The grid must be radial, not meshed: open a line of the loop, which makes it a tie, or make it an SOP`,
    );
  });

  const supply = new Map<string, Substation>();
  for (const substation of substations.filter(({ bus }) => known.has(bus))) {
    const other = supply.get(groupOf(substation.bus));
    if (!other) supply.set(groupOf(substation.bus), substation);
    else if (other.bus !== substation.bus) {
      report.error(
        report.at(substation),
        `lines join the substations at buses ${quote(other.bus)} and ${quote(substation.bus)}${trace(sound.length, other.bus, substation.bus)}, which makes a loop. Each needs a radial feeder of its own: open a line between them, or make it an SOP`,
      );
    }
  }

  if (report.unreadable.has('substations')) return;
  const converters = islandConverters({ lines: sound, substations, sops });
  const feeding = new Map(converters.map(({ sop, end }) => [groupOf(sops[sop][end]), sops[sop]]));
  const unsupplied = buses.filter(({ id }) => id !== '' && !supply.has(groupOf(id)));
  for (const island of groupBy(unsupplied, ({ id }) => groupOf(id)).values()) {
    const ids = listed(island.map((bus) => quote(bus.id)));
    const subject = island.length === 1 ? `bus ${ids} has` : `buses ${ids} have`;
    const sop = feeding.get(groupOf(island[0].id));
    if (sop) report.warn(report.at(sop), `${subject} no line to a substation, so SOP ${sop.id} is the only supply`);
    else
      report.error(
        report.at(island[0]),
        `${subject} no supply: no line leads to a substation, and no SOP to a feeder that has one`,
      );
  }
}
