import { groupBuses, pairOf } from '../checks/topology.js';
import { NUMBER } from '../fields.js';
import type { GridFile } from '../grid-file.js';
import { lineBranch, openEndedSiemens, switchBranch, trafoBranch, type Branch, type Complex } from './branches.js';
import type { Busbar, Busbars } from './buses.js';
import type { Element, Frames } from './frames.js';

const COLUMN_NAMES = { tap: 'tap_pos', shiftDeg: 'shift_degree' };
const KINDS = [
  { table: 'line', switchType: 'l', ends: ['from_bus', 'to_bus'] },
  { table: 'trafo', switchType: 't', ends: ['hv_bus', 'lv_bus'] },
];

/** Adds the switches, lines and transformers. What is open becomes a tie. */
export function addLines(frames: Frames, busbars: Busbars, hertz: number, grid: GridFile): void {
  const add = (from: string, to: string, branch: Branch, element: Element, chargingSiemens = 0): void => {
    const { ohms, maxAmps, shiftDeg } = branch;
    const tap = Math.abs(branch.tap - 1) < 1e-12 ? 1 : branch.tap;
    grid.addLine(
      { from, to, rOhm: ohms[0] + 0, xOhm: ohms[1] + 0, maxAmps, chargingSiemens, tap, shiftDeg },
      element.place,
    );
  };

  const openEnds = new Set<string>();
  const couplers: { from: string; to: string; branch: Branch; element: Element }[] = [];
  for (const element of frames.rows('switch')) {
    const [type, isClosed] = [element.cell('et'), element.flag('closed', true)];
    if (type !== 'b') {
      if (type !== 'l' && type !== 't' && type !== 't3') element.error('et', 'must be b, l, t or t3');
      if (!isClosed) openEnds.add([type, element.number('element', NUMBER), element.number('bus', NUMBER)].join());
      continue;
    }
    const [from, to] = [busbars.at(element, 'bus')?.id, busbars.at(element, 'element')?.id];
    if (from === undefined || to === undefined) continue;
    if (isClosed) couplers.push({ from, to, branch: switchBranch(element), element });
    else grid.ties.push({ from, to });
  }
  // Buses that ideal switches join are one point, so a ring of such switches is no loop.
  const redundant = new Set<object>();
  const pointOf = groupBuses(
    couplers.filter(({ branch }) => branch.ohms[0] === 0),
    (coupler) => redundant.add(coupler),
  );
  for (const coupler of couplers)
    if (!redundant.has(coupler)) add(coupler.from, coupler.to, coupler.branch, coupler.element);

  const firstEnds = new Map<string, string[]>();
  /** Circuits between the same two points are parallel, even if each has switch bays of its own. */
  const sharedEnds = (from: string, to: string): string[] => {
    const key = pairOf(pointOf(from), pointOf(to));
    const ends = firstEnds.get(key) ?? [from, to];
    firstEnds.set(key, ends);
    return pointOf(ends[0]) === pointOf(from) ? ends : ends.toReversed();
  };

  for (const { table, switchType, ends } of KINDS) {
    for (const element of frames.rows(table, COLUMN_NAMES)) {
      const [from, to] = ends.map((column) => busbars.at(element, column));
      const isLine = table === 'line';
      const live = [from, to].map((bus) =>
        element.inService && bus && !openEnds.has([switchType, element.index, bus.id].join()) ? bus : undefined,
      );
      if (from && to && live.includes(undefined)) grid.ties.push({ from: from.id, to: to.id });
      // A line to a bus that is out of service stays charged from its other end; a transformer does not.
      if (!(live[0] ?? live[1]) || (!isLine && !(from && to))) continue;
      const branch = isLine ? lineBranch(element, hertz) : trafoBranch(element, from!.kv, to!.kv);
      if (isLine && from && to && Math.abs(from.kv / to.kv - 1) > 1e-6)
        element.error('to_bus', `this line joins ${from.kv} kV to ${to.kv} kV: correct vn_kv, or use a transformer`);
      const draw = (bus: Busbar, end: number, [g, b]: Complex): void => {
        const squaredKv = ((to ?? bus).kv / (end === 0 ? branch.tap : 1)) ** 2;
        bus.shuntLossMw += g * squaredKv;
        bus.shuntMvar += b * squaredKv;
      };
      const isClosed = !live.includes(undefined);
      for (const [end, bus] of live.entries()) {
        const [g, b] = branch.siemens[end];
        if (bus) draw(bus, end, isClosed ? [g, isLine ? 0 : b] : openEndedSiemens(branch, end));
      }
      if (!isClosed) continue;
      const [start, finish] = sharedEnds(from!.id, to!.id);
      add(start, finish, branch, element, isLine ? 2 * branch.siemens[0][1] : 0);
    }
  }
}
