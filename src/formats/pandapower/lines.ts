import { NUMBER } from '../../case/fields.js';
import type { FileLine, GridFile } from '../grid-file.js';
import { Report } from '../../case/report.js';
import { joinBays, withoutRings, type Coupler, type Terminal } from './bays.js';
import {
  ampsOf,
  lineBranch,
  openEndedSiemens,
  switchBranch,
  trafoBranch,
  type Branch,
  type Complex,
} from './branches.js';
import type { Busbar, Busbars } from './buses.js';
import type { Element, Frames } from './frames.js';
import { reportIdleTaps, tapsOf } from './taps.js';

const COLUMN_NAMES = { tap: 'tap_pos', shiftDeg: 'shift_degree' };
const KINDS = [
  { table: 'line', switchType: 'l', ends: ['from_bus', 'to_bus'] },
  { table: 'trafo', switchType: 't', ends: ['hv_bus', 'lv_bus'] },
];

/** A line, transformer or switch between two buses in service. */
interface Circuit {
  readonly terminals: readonly Terminal[];
  readonly branch: Branch;
  readonly element: Element;
}

/** The switches at one end of a line or transformer. */
interface EndSwitch {
  readonly isOpen: boolean;
  readonly amps: number;
}

/** Adds the switches, lines and transformers. What is open becomes a tie. The devices must have been added. */
export function addLines(frames: Frames, busbars: Busbars, hertz: number, grid: GridFile, report: Report): void {
  const { atEnds, between } = readSwitches(frames, busbars, grid, report);
  const isIdeal = ({ branch }: Circuit): boolean => branch.ohms[0] === 0;
  const couplers = withoutRings(between.filter(isIdeal).map(toCoupler), report);
  const circuits: Circuit[] = [];

  for (const { table, switchType, ends } of KINDS) {
    for (const element of frames.rows(table, COLUMN_NAMES)) {
      const buses = ends.map((column) => busbars.at(element, column));
      const [from, to] = buses;
      const isLine = table === 'line';
      const switches = buses.map((bus) => atEnds.get([switchType, element.index, bus?.id].join()));
      const live = buses.map((bus, end) => (element.inService && !switches[end]?.isOpen ? bus : undefined));
      const branchOf = (row: Element): Branch => {
        if (!isLine) return trafoBranch(row, tapsOf(row, frames), from!.kv, to!.kv);
        if (from && to && Math.abs(from.kv / to.kv - 1) > 1e-6)
          row.error('to_bus', `this line joins ${from.kv} kV to ${to.kv} kV: correct vn_kv, or use a transformer`);
        return lineBranch(row, hertz);
      };
      // pandapower holds a line's switch against the current at whichever end carries more.
      const amps = switches.map((own) => own?.amps ?? Infinity);
      const terminals = buses.map((bus, end) => ({
        bus: bus?.id ?? '',
        switchAmps: isLine ? Math.min(...amps) : amps[end],
      }));
      const draw = (end: number, { tap }: Branch, [g, b]: Complex): void => {
        const squaredKv = ((to ?? from)!.kv / (end === 0 ? tap : 1)) ** 2;
        live[end]!.shuntLossMw += g * squaredKv;
        live[end]!.shuntMvar += b * squaredKv;
      };

      if (live.every(Boolean)) {
        const branch = branchOf(element);
        const [[g0, b0], [g1, b1]] = branch.siemens;
        // A line has the same admittance at both ends, so what a lopsided transformer has beyond that is a shunt.
        draw(0, branch, [(g0 - g1) / 2, (b0 - b1) / 2]);
        draw(1, branch, [(g1 - g0) / 2, (b1 - b0) / 2]);
        circuits.push({ terminals, branch, element });
        if (!isLine) reportIdleTaps(element, frames, report);
        continue;
      }
      const charged = live.findIndex(Boolean);
      if (from && to) addTie(grid, terminals, element, branchOf, report, (['from', 'to'] as const)[charged]);
      // A line to a bus that is out of service stays charged from its other end; a transformer does not.
      if (charged < 0 || (!isLine && !(from && to))) continue;
      const branch = branchOf(element);
      draw(charged, branch, openEndedSiemens(branch, charged));
    }
  }

  const used = new Set(busbars.live.flatMap(({ id, hasDevice }: Busbar) => (hasDevice ? id : [])));
  const others = [...between.filter((each) => !isIdeal(each)), ...circuits];
  joinBays(
    others.map(({ terminals }) => terminals),
    couplers,
    (bus) => used.has(bus),
    report,
  );
  const kept = new Set(couplers.map(({ element }) => element));
  for (const circuit of [...between.filter((each) => !isIdeal(each) || kept.has(each.element)), ...circuits])
    grid.addLine(toLine(circuit), circuit.element.place);
}

/** The switches at the ends of lines and transformers, by type, element and bus; and the closed ones between buses. */
function readSwitches(
  frames: Frames,
  busbars: Busbars,
  grid: GridFile,
  report: Report,
): { atEnds: Map<string, EndSwitch>; between: Circuit[] } {
  const [atEnds, between] = [new Map<string, EndSwitch>(), [] as Circuit[]];
  for (const element of frames.rows('switch')) {
    const [type, isClosed] = [element.cell('et'), element.flag('closed', true)];
    if (type !== 'b') {
      if (type !== 'l' && type !== 't' && type !== 't3') element.error('et', 'must be b, l, t or t3');
      const key = [type, element.number('element', NUMBER), element.number('bus', NUMBER)].join();
      const { isOpen = false, amps = Infinity } = atEnds.get(key) ?? {};
      atEnds.set(key, { isOpen: isOpen || !isClosed, amps: Math.min(amps, ampsOf(element, 'in_ka')) });
      continue;
    }
    const buses = ['bus', 'element'].map((column) => busbars.at(element, column));
    if (buses.includes(undefined)) continue;
    const terminals = buses.map((bus) => ({ bus: bus!.id, switchAmps: Infinity }));
    if (isClosed) between.push({ terminals, branch: switchBranch(element), element });
    else addTie(grid, terminals, element, switchBranch, report);
  }
  return { atEnds, between };
}

/** What is open carries nothing, so a fault in its row costs only the tie. */
function addTie(
  grid: GridFile,
  terminals: readonly Terminal[],
  element: Element,
  branchOf: (row: Element) => Branch,
  report: Report,
  liveEnd?: FileLine['liveEnd'],
): void {
  const faults = new Report();
  const branch = branchOf(element.reportingTo(faults));
  grid.addTie({ ...toLine({ terminals, branch, element }), liveEnd }, element.place, report, faults.problems[0]);
}

const toCoupler = ({ terminals: [from, to], branch: { maxAmps }, element }: Circuit): Coupler => ({
  from: from.bus,
  to: to.bus,
  maxAmps,
  element,
});

function toLine({ terminals: [from, to], branch }: Circuit): FileLine {
  const { ohms, siemens, maxAmps, windingKv, shiftDeg } = branch;
  return {
    from: from.bus,
    to: to.bus,
    rOhm: ohms[0] + 0,
    xOhm: ohms[1] + 0,
    maxAmps,
    chargingSiemens: siemens[0][1] + siemens[1][1],
    tap: Math.abs(branch.tap - 1) < 1e-12 ? 1 : branch.tap,
    shiftDeg,
    conductanceSiemens: siemens[0][0] + siemens[1][0],
    fromWindingKv: windingKv?.[0],
    toWindingKv: windingKv?.[1],
    fromSwitchAmps: from.switchAmps,
    toSwitchAmps: to.switchAmps,
  };
}
