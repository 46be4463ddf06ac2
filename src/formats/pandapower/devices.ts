import { groupBy, total } from '../../lists.js';
import { AMOUNT, NUMBER, PER_UNIT, POSITIVE } from '../../case/fields.js';
import { toSubstation, unlessZero, voltageControl, type GridFile } from '../grid-file.js';

import type { Report } from '../../case/report.js';
import { TABLES } from '../../case/tables.js';
import type { Busbar, Busbars } from './buses.js';
import type { Element, Frames } from './frames.js';

const COLUMN_NAMES = {
  pMw: 'p_mw',
  voltagePu: 'vm_pu',
  pMinMw: 'min_p_mw',
  pMaxMw: 'max_p_mw',
  qMinMvar: 'min_q_mvar',
  qMaxMvar: 'max_q_mvar',
};
const EFFICIENCY = TABLES.storage.columns.chargeEfficiency.fallback as number;

const scaled = (element: Element, column: string): number =>
  element.number(column, NUMBER, column === 'p_mw' ? undefined : 0) * element.number('scaling', NUMBER, 1);
const limitOf = (element: Element, column: string): number => element.number(column, NUMBER, NaN);
const voltageOf = (element: Element): number => element.number('vm_pu', { ...PER_UNIT, above: 0 });

/** Adds whatever is connected to one bus.  */
export function addDevices(frames: Frames, busbars: Busbars, grid: GridFile, report: Report, isForCase: boolean): void {
  const connected = (table: string): [Element, Busbar][] =>
    frames.rows(table, COLUMN_NAMES).flatMap((element) => {
      const bus = element.inService && busbars.at(element, 'bus');
      if (bus) bus.hasDevice = true;
      return bus ? [[element, bus]] : [];
    });

  for (const [load, bus] of connected('load')) {
    bus.pMw += scaled(load, 'p_mw');
    bus.qMvar += scaled(load, 'q_mvar');
  }
  for (const [shunt, bus] of connected('shunt')) {
    const factor = shunt.number('step', AMOUNT, 1) * (bus.kv / shunt.number('vn_kv', POSITIVE, bus.kv)) ** 2;
    bus.shuntMw += shunt.number('p_mw', NUMBER, 0) * factor;
    bus.shuntMvar -= shunt.number('q_mvar', NUMBER) * factor;
  }

  const isSlack = ([element]: [Element, Busbar]): boolean => element.flag('slack', false);
  const machines = connected('gen');
  addSubstations([...connected('ext_grid'), ...machines.filter(isSlack)], grid);
  for (const [element, bus] of [...connected('sgen'), ...machines.filter((machine) => !isSlack(machine))]) {
    const holdsVoltage = element.place.file === frames.nameOf('gen');
    const pMw = scaled(element, 'p_mw');
    // A Generator never consumes and has no fixed reactive power, so those parts of an injection join the load.
    bus.pMw -= Math.min(pMw, 0);
    if (!holdsVoltage) bus.qMvar -= scaled(element, 'q_mvar');
    if (!holdsVoltage && !(pMw > 0)) continue;
    const generator = {
      id: grid.ids.generator(bus.id),
      bus: bus.id,
      pMw: Math.max(pMw, 0),

      ...(holdsVoltage &&
        voltageControl(voltageOf(element), limitOf(element, 'min_q_mvar'), limitOf(element, 'max_q_mvar'))),
    };
    grid.addGenerator(generator, element.place, String(element.cell('type') ?? ''));
  }

  for (const [element, bus] of connected('storage')) {
    bus.qMvar += scaled(element, 'q_mvar');
    addBattery(element, bus, grid, isForCase ? report : undefined);
    if (isForCase)
      report.notice(
        { file: element.place.file },
        `a solve runs these batteries as it finds best, whatever their p_mw and soc_percent, with an efficiency of ${EFFICIENCY} each way`,
      );
  }
}

/** Sources at one bus are one substation, with the sum of their limits. */
function addSubstations(sources: readonly [Element, Busbar][], grid: GridFile): void {
  for (const [bus, own] of groupBy(sources, ([, { id }]) => id)) {
    const elements = own.map(([element]) => element);
    const voltagePu = voltageOf(elements[0]);
    const other = elements.find((element) => Math.abs(voltageOf(element) - voltagePu) > 0);
    other?.error('vm_pu', `another source holds bus ${bus} at ${voltagePu} p.u.: give both the same voltage`);
    const limits = ['min_p_mw', 'max_p_mw', 'min_q_mvar', 'max_q_mvar'].map((column) =>
      total(elements.map((element) => limitOf(element, column))),
    );
    grid.add(grid.substations, toSubstation(bus, voltagePu, limits), elements[0].place);
  }
}

/** Its power is the smaller of its two limits, or else its rating, or else its present power. */
function addBattery(element: Element, bus: Busbar, grid: GridFile, report?: Report): void {
  const powerFlowMw = scaled(element, 'p_mw');
  const limits = [limitOf(element, 'max_p_mw'), -limitOf(element, 'min_p_mw')].filter((mw) => !Number.isNaN(mw));
  const mw =
    limits.length > 0
      ? Math.max(0, Math.min(...limits))
      : element.number('sn_mva', AMOUNT, 0) || Math.abs(element.number('p_mw', NUMBER));
  if (limits.some((limit) => limit > mw))
    report?.notice(
      { file: element.place.file, row: element.index, column: limits[0] > mw ? 'max_p_mw' : 'min_p_mw' },
      `a battery has one power for charging and discharging, so this one gets the lower of its two limits, ${mw} MW${mw === 0 ? ', and stays idle' : ''}. If it can do more, set min_p_mw to minus max_p_mw`,
    );
  const mwh = Math.max(0, element.number('max_e_mwh', AMOUNT) - element.number('min_e_mwh', AMOUNT, 0));
  const battery = {
    id: grid.ids.battery(bus.id),
    bus: bus.id,
    mw,
    mwh,
    chargeEfficiency: EFFICIENCY,
    dischargeEfficiency: EFFICIENCY,
    ...unlessZero('powerFlowMw', powerFlowMw),
  };
  grid.add(grid.storage, battery, element.place);
}
