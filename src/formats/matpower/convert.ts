import { groupBy } from '../../lists.js';
import { listed } from '../../case/checks/topology.js';
import { cleanText } from '../encoding.js';
import { GridFile, toSubstation, unlessZero, voltageControl, type FileLine } from '../grid-file.js';
import { enforceLimit } from '../../case/limits.js';
import { refuse, Report, type Origin } from '../../case/report.js';
import type { Bus } from '../../case/types.js';
import { BRANCH, BUS, GEN } from './columns.js';
import { interpret } from './interpret.js';
import { sizeOf, widthOf, type Matrix } from './matrix.js';

type Entry<Name extends string> = Record<Name, number> & { readonly line: number };
type BusEntry = Entry<(typeof BUS_COLUMNS)[number]>;
type GenEntry = Entry<(typeof GEN_COLUMNS)[number]>;
type BranchEntry = Entry<(typeof BRANCH_COLUMNS)[number]>;

const BUS_COLUMNS = ['BUS_I', 'BUS_TYPE', 'PD', 'QD', 'GS', 'BS', 'BASE_KV', 'VMAX', 'VMIN'] as const;
const GEN_COLUMNS = ['GEN_BUS', 'PG', 'QG', 'QMAX', 'QMIN', 'VG', 'GEN_STATUS', 'PMAX', 'PMIN'] as const;
const BRANCH_COLUMNS = ['F_BUS', 'T_BUS', 'BR_R', 'BR_X', 'BR_B', 'RATE_A', 'TAP', 'SHIFT', 'BR_STATUS'] as const;
const MAY_BE_INFINITE = ['QMAX', 'QMIN', 'PMAX', 'PMIN', 'RATE_A'];
const NEVER_NEGATIVE = ['BASE_KV', 'VMAX', 'VMIN', 'VG', 'RATE_A', 'TAP'];
/** Those that are read, and those that have no bearing on a power flow. */
const KNOWN_FIELDS = [
  'baseMVA',
  'bus',
  'gen',
  'branch',
  'dcline',
  'version',
  'gencost',
  'dclinecost',
  'areas',
  'success',
  'et',
  'iterations',
  'f',
];

/** MATPOWER's names for the keys that a check of the case may point at. */
const COLUMN_NAMES = {
  baseKv: 'BASE_KV',
  vMinPu: 'VMIN',
  vMaxPu: 'VMAX',
  voltagePu: 'VG',
  pMinMw: 'PMIN',
  pMaxMw: 'PMAX',
  qMinMvar: 'QMIN',
  qMaxMvar: 'QMAX',
  tap: 'TAP',
  shiftDeg: 'SHIFT',
};

/** The rows of a matrix, with the columns that evhost uses under MATPOWER's names. */
function entries<Name extends string>(
  matrix: Matrix | undefined,
  field: string,
  numbers: Record<NoInfer<Name>, number>,
  names: readonly Name[],
  file: string,
  report: Report,
): Entry<Name>[] {
  if (!matrix) refuse(file, `the matrix mpc.${field} is missing: is this a MATPOWER case file?`);
  enforceLimit('buses', matrix.rows.length, file);
  const needed = Math.max(...names.map((name) => numbers[name]));
  if (sizeOf(matrix) > 0 && widthOf(matrix) < needed)
    refuse(
      { file, row: matrix.lines?.[0] },
      `mpc.${field} needs at least ${needed} columns, but has ${widthOf(matrix)}`,
    );
  return matrix.rows.map((row, index) => {
    const line = matrix.lines?.[index] ?? 1;
    const cells = names.map((column) => {
      const value = row[numbers[column] - 1];
      const usable = Math.abs(value) <= 1e30 || (MAY_BE_INFINITE.includes(column) && !Number.isNaN(value));
      if (!usable) report.error({ file, row: line, column }, `comes to ${value}, which is not a usable number`);
      else if (value < 0 && NEVER_NEGATIVE.includes(column))
        report.error({ file, row: line, column }, `must not be negative, but is ${value}`);
      return [column, value + 0];
    });
    return { ...Object.fromEntries(cells), line };
  });
}

const total = (generators: readonly GenEntry[], column: keyof GenEntry): number =>
  generators.reduce((sum, generator) => sum + generator[column], 0);
/** A file with no voltage levels is purely per unit, so any level gives the same power flow. */
const kilovolts = (bus: BusEntry): number => bus.BASE_KV || 1;

function toBus(bus: BusEntry, type: number, generators: readonly GenEntry[]): Bus {
  const isSubstation = type === BUS.REF;
  // A Generator never consumes and has no fixed reactive power, so those parts of an injection join the load.
  const fixed = isSubstation ? [] : generators;
  const consuming = fixed.filter(({ PG }) => PG < 0);
  return {
    id: String(bus.BUS_I),
    pMw: bus.PD - total(consuming, 'PG'),
    qMvar: bus.QD - (type === BUS.PQ ? total(fixed, 'QG') : 0),
    profile: 'load',
    baseKv: kilovolts(bus),
    // Equal limits at a slack bus only restate its set-point, and would forbid overriding it.
    ...(isSubstation && bus.VMIN === bus.VMAX ? {} : { vMinPu: bus.VMIN, vMaxPu: bus.VMAX }),
    ...unlessZero('shuntMw', bus.GS),
    ...unlessZero('shuntMvar', bus.BS),
  };
}

function toLine(branch: BranchEntry, kv: number, baseMva: number): FileLine {
  const baseOhm = kv ** 2 / baseMva;
  return {
    from: String(branch.F_BUS),
    to: String(branch.T_BUS),
    rOhm: branch.BR_R * baseOhm,
    xOhm: branch.BR_X * baseOhm,
    maxAmps: (1000 * (branch.RATE_A || Infinity)) / (Math.sqrt(3) * kv),
    chargingSiemens: branch.BR_B / baseOhm,
    tap: branch.TAP || 1,
    shiftDeg: branch.SHIFT,
  };
}

/** Unusable numbers throw; what leaves the rest readable goes to `report`. */
export function convertMatpower(text: string, file: string, report: Report): GridFile {
  const fields = interpret(cleanText(text), file);
  const field = (name: string): Matrix | undefined => fields.get(name);
  const cells = new Report();
  const busEntries = entries(field('bus'), 'bus', BUS, BUS_COLUMNS, file, cells);
  const genEntries = entries(field('gen'), 'gen', GEN, GEN_COLUMNS, file, cells);
  const branchEntries = entries(field('branch'), 'branch', BRANCH, BRANCH_COLUMNS, file, cells);
  const [baseMva, ...surplus] = field('baseMVA')?.rows.flat() ?? [];
  if (!(baseMva > 1e-30 && baseMva < 1e30) || surplus.length > 0)
    cells.error({ file }, 'mpc.baseMVA must be one positive number');

  const busOf = new Map<number, BusEntry>();
  for (const bus of busEntries) {
    const error = (column: string, message: string): void => cells.error({ file, row: bus.line, column }, message);
    if (!Number.isSafeInteger(bus.BUS_I) || bus.BUS_I < 0) error('BUS_I', `${bus.BUS_I} is not a bus number`);
    if (![BUS.PQ, BUS.PV, BUS.REF, BUS.NONE].includes(bus.BUS_TYPE))
      error('BUS_TYPE', `must be 1, 2, 3 or 4, but is ${bus.BUS_TYPE}`);
    if (bus.BASE_KV > 0 && bus.BASE_KV < 1e-6) error('BASE_KV', `${bus.BASE_KV} is too small for a voltage in kV`);
    const earlier = busOf.get(bus.BUS_I);
    if (earlier) error('BUS_I', `duplicate bus ${bus.BUS_I}: row ${earlier.line} has it already`);
    else busOf.set(bus.BUS_I, bus);
  }
  const isLive = (number: number, row: number, column: string): boolean => {
    if (!busOf.has(number)) cells.error({ file, row, column }, `unknown bus ${number}: it is not in mpc.bus`);
    return busOf.get(number)?.BUS_TYPE !== BUS.NONE;
  };
  const branches = branchEntries.filter(
    (branch) =>
      branch.BR_STATUS !== 0 &&
      isLive(branch.F_BUS, branch.line, 'F_BUS') &&
      isLive(branch.T_BUS, branch.line, 'T_BUS'),
  );
  const inService = genEntries.filter(
    ({ GEN_STATUS, GEN_BUS, line }) => GEN_STATUS > 0 && isLive(GEN_BUS, line, 'GEN_BUS'),
  );
  const running = groupBy(inService, ({ GEN_BUS }) => GEN_BUS);
  cells.throwIfFailed();

  const grid = new GridFile();
  const at = ({ line }: { line: number }): Origin => ({ file, row: line, columns: COLUMN_NAMES });
  for (const bus of busEntries.filter(({ BUS_TYPE }) => BUS_TYPE !== BUS.NONE)) {
    const [id, generators] = [String(bus.BUS_I), running.get(bus.BUS_I) ?? []];
    // As in MATPOWER, a bus with no running generator is a load bus whatever its type, and the last one sets the voltage.
    const type = generators.length > 0 ? bus.BUS_TYPE : BUS.PQ;
    const voltagePu = generators.at(-1)?.VG ?? 1;
    grid.add(grid.buses, toBus(bus, type, generators), at(bus));
    if (type !== BUS.PQ && generators.some(({ VG }) => VG === 0))
      report.error(
        { file, row: generators[0].line, column: 'VG' },
        'the voltage of a slack or PV bus must be positive',
      );
    if (type === BUS.REF) {
      const limits = (['PMIN', 'PMAX', 'QMIN', 'QMAX'] as const).map((column) => total(generators, column));
      grid.add(grid.substations, toSubstation(id, voltagePu, limits), at(generators[0]));
      continue;
    }
    for (const generator of generators.filter(({ PG }) => PG > 0 || type === BUS.PV)) {
      const control = type === BUS.PV && voltageControl(voltagePu, generator.QMIN, generator.QMAX);
      const pMw = Math.max(generator.PG, 0);
      grid.addGenerator({ id: grid.ids.generator(id), bus: id, pMw, ...control }, at(generator));
    }
  }
  if (grid.substations.length === 0)
    refuse(file, 'there is no supply: no slack bus (type 3) has a generator in service');
  for (const branch of branches) grid.addLine(toLine(branch, kilovolts(busOf.get(branch.T_BUS)!), baseMva), at(branch));
  for (const branch of branchEntries.filter(({ BR_STATUS }) => BR_STATUS === 0)) {
    const [from, to] = [busOf.get(branch.F_BUS), busOf.get(branch.T_BUS)];
    if (from && to && from.BUS_TYPE !== BUS.NONE && to.BUS_TYPE !== BUS.NONE)
      grid.addTie(toLine(branch, kilovolts(to), baseMva), at(branch), report);
  }
  reportUnread(fields, file, report);
  const dcLines = field('dcline');
  if (dcLines?.rows.some((row) => row[2] > 0))
    report.error(
      { file, row: dcLines.lines?.[0] },
      'DC lines are not read: remove mpc.dcline, and give each as an SOP',
    );
  return grid;
}

/** MATPOWER and its extensions keep further elements in further tables, so any that is not known may matter. */
function reportUnread(fields: ReadonlyMap<string, Matrix>, file: string, report: Report): void {
  const unread = [...fields].filter(([name, matrix]) => !KNOWN_FIELDS.includes(name) && sizeOf(matrix) > 0);
  if (unread.length === 0) return;
  const advice = unread.some(([name]) => /3p$|^buslink$/.test(name))
    ? 'The power flow therefore lacks the three-phase part of this grid, with its loads. Give that part in balanced form in mpc.bus and mpc.branch'
    : 'If a load, a line or a limit stands there, give it in mpc.bus, mpc.gen or mpc.branch';
  report.notice(
    { file, row: unread.find(([, { lines }]) => lines)?.[1].lines?.[0] },
    `not read: ${listed(unread.map(([name]) => `mpc.${name}`))}. ${advice}`,
  );
}
