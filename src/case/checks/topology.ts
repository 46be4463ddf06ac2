import type { Report } from '../report.js';
import { quote } from '../spelling.js';
import type { Bus, GridData, Line, Substation } from '../types.js';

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

function listed(ids: readonly string[], separator = ', '): string {
  return ids.length <= 12 ? ids.join(separator) : `${ids.slice(0, 10).join(separator)} and ${ids.length - 10} more`;
}

/** The buses on the way from one bus to another, both included. */
function route(lines: readonly Line[], from: string, to: string): string[] {
  const neighbours = new Map<string, string[]>();
  for (const line of lines) {
    for (const [a, b] of [
      [line.from, line.to],
      [line.to, line.from],
    ]) {
      if (!neighbours.get(a)?.push(b)) neighbours.set(a, [b]);
    }
  }
  const next = new Map([[to, to]]);
  for (const bus of next.keys())
    for (const other of neighbours.get(bus) ?? []) if (!next.has(other)) next.set(other, bus);
  const buses = [from];
  for (let bus = from; bus !== to; buses.push(bus)) bus = next.get(bus) ?? to;
  return buses;
}

/** The grid must be one tree for each substation. */
export function checkTopology(
  { buses, lines, substations }: Pick<GridData, 'buses' | 'lines' | 'substations'>,
  report: Report,
): void {
  if (report.unreadable.has('buses') || report.unreadable.has('lines')) return;
  const known = new Set(buses.map((bus) => bus.id).filter((id) => id !== ''));
  const sound = lines.filter((line) => known.has(line.from) && known.has(line.to));
  // Tracing a route takes a pass over the grid, so only the first few faults get one.
  let traces = 20;
  const trace = (within: number, from: string, to: string): string =>
    traces-- > 0 ? ` through buses ${listed(route(sound.slice(0, within), from, to))}` : '';
  const groupOf = groupBuses(sound, (line, index) => {
    report.error(
      report.at(line),
      `line ${line.id} closes a loop${trace(index, line.from, line.to)}. The grid must be radial, not meshed: open a line of the loop, or make it an SOP`,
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
  const islands = new Map<string, Bus[]>();
  for (const bus of buses) {
    const group = groupOf(bus.id);
    if (bus.id !== '' && !supply.has(group) && !islands.get(group)?.push(bus)) islands.set(group, [bus]);
  }
  for (const island of islands.values()) {
    const ids = listed(island.map((bus) => quote(bus.id)));
    report.error(
      report.at(island[0]),
      `${island.length === 1 ? `bus ${ids} has` : `buses ${ids} have`} no supply: no line leads to a substation (an SOP does not count)`,
    );
  }
}
