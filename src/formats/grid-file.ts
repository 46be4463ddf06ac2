import type { Problem } from '../errors.js';
import { checkVoltageLevels } from '../case/checks/grid.js';
import { checkTopology, withoutSpareBuses } from '../case/checks/topology.js';
import { readField } from '../case/fields.js';
import { uniqueNamer } from '../case/ids.js';
import { Fault } from '../case/numbers.js';
import { Report, type CaseOptions, type Origin } from '../case/report.js';
import { TABLES } from '../case/tables.js';
import type { Battery, Bus, Generator, GridData, Line, Substation, Tie } from '../case/types.js';

export const GRID_FILE_TABLES = ['buses', 'lines', 'ties', 'substations', 'generators', 'storage'] as const;

/** A line as a reader works it out: a rating that it lacks may be infinite. */
export type FileLine = Omit<Tie, 'id'>;

/** What a MATPOWER or pandapower file holds, in physical units. Its topology is not checked yet. */
export class GridFile {
  readonly buses: Bus[] = [];
  readonly lines: Line[] = [];
  readonly substations: Substation[] = [];
  readonly generators: Generator[] = [];
  readonly storage: Battery[] = [];
  readonly ties: Tie[] = [];
  /** What the file calls each generator's kind of source. Empty if it does not say. */
  readonly generatorTypes = new Map<Generator, string>();
  readonly origins = new Map<object, Origin>();
  readonly ids = { line: uniqueNamer(), tie: uniqueNamer(), generator: uniqueNamer(), battery: uniqueNamer() };

  add<T extends object>(table: T[], element: T, origin: Origin): void {
    table.push(element);
    this.origins.set(element, origin);
  }

  addGenerator(generator: Generator, origin: Origin, type = ''): void {
    this.add(this.generators, generator, origin);
    this.generatorTypes.set(generator, type.trim());
  }

  addLine(line: FileLine, origin: Origin): void {
    this.add(this.lines, { id: this.ids.line(`${line.from}-${line.to}`), ...withoutDefaults(line) }, origin);
  }

  /** A tie carries nothing, so one that is not a sound line is left out and does not stop the work. */
  addTie(line: FileLine, origin: Origin, report: Report, fault?: Problem): void {
    const tie = withoutDefaults(line);
    const faults = Object.entries(TABLES.ties.columns).flatMap(([key, column]) => {
      const value = readField(column, tie[key as keyof FileLine]);
      return value instanceof Fault ? `${column.header}: ${value.message}` : [];
    });
    const cause = fault
      ? `${fault.column}: ${fault.message}`
      : tie.from === tie.to
        ? 'its ends are the same'
        : faults[0];
    if (cause) report.notice({ file: origin.file, row: origin.row }, `this open line is not kept as a tie (${cause})`);
    else this.add(this.ties, { id: this.ids.tie(`${tie.from}-${tie.to}`), ...tie }, origin);
  }
}

/** Leaves out each optional value that changes nothing. */
function withoutDefaults({ from, to, rOhm, xOhm, ...optional }: FileLine): FileLine {
  const matters = ([key, value]: [string, unknown]): boolean =>
    value !== undefined && value !== Infinity && value !== (key === 'tap' ? 1 : 0);
  return { from, to, rOhm, xOhm, ...Object.fromEntries(Object.entries(optional).filter(matters)) };
}

/** A grid that is read for a case also gets the warnings that concern only a solve. */
export type GridConverter = (text: string, file: string, report: Report, isForCase?: boolean) => GridFile;

export const unlessZero = (key: string, value: number): object => (value === 0 ? {} : { [key]: value });
export const ifFinite = (key: string, value: number): object => (Number.isFinite(value) ? { [key]: value } : {});

/** A limit that is not finite is no limit. */
export function toSubstation(
  bus: string,
  voltagePu: number,
  [pMinMw, pMaxMw, qMinMvar, qMaxMvar]: readonly number[],
): Substation {
  return {
    bus,
    voltagePu,
    ...ifFinite('pMaxMw', pMaxMw),
    ...(Number.isFinite(pMinMw) ? { pMinMw } : { unlimitedExport: true }),
    ...ifFinite('qMinMvar', qMinMvar),
    ...ifFinite('qMaxMvar', qMaxMvar),
  };
}

/** Files made for power flows often have limits on the slack that nobody meant. */
export function placeholderLimits({
  pMinMw = 0,
  pMaxMw,
  qMinMvar,
  qMaxMvar,
}: Substation): { columns: string[]; meaning: string }[] {
  return [
    qMinMvar === 0 &&
      qMaxMvar === 0 && { columns: ['q_min_mvar', 'q_max_mvar'], meaning: 'may supply no reactive power' },
    pMaxMw === 0 && { columns: ['p_max_mw'], meaning: 'may supply no power' },
    pMinMw > 0 && { columns: ['p_min_mw'], meaning: `must supply at least ${pMinMw} MW at all times` },
  ].filter((doubt) => doubt !== false);
}

/** A solve would use an endless reactive range to the full, so an end that is not finite stays at 0. */
export function voltageControl(voltagePu: number, qMinMvar: number, qMaxMvar: number): Partial<Generator> {
  const [low, high] = [qMinMvar, qMaxMvar].map((end) => (Number.isFinite(end) ? end : undefined));
  return { qMinMvar: low ?? Math.min(0, high ?? 0), qMaxMvar: high ?? Math.max(0, low ?? 0), voltagePu };
}

/** The radial grid of a file by itself. */
export function parseGridFile(convert: GridConverter, text: string, file: string, options?: CaseOptions): GridData {
  const report = new Report();
  const found = report.attempt(() => convert(text, file, report));
  report.throwIfFailed();
  const data = radialGrid(found!, file, report);
  report.conclude(options);
  return data;
}

/** The grid of a file without its spare buses. It is radial only if the report then has no error. */
export function radialGrid(found: GridFile, file: string, report: Report): GridData {
  for (const table of GRID_FILE_TABLES) {
    report.sources.set(table, { file, continued: found[table].map((element) => found.origins.get(element)!) });
    found[table].forEach((element, index) => report.locate(element, table, index));
  }
  const { substations, generators, storage } = found;
  const { buses, lines, ties } = withoutSpareBuses({ ...found, sops: [] }, report);
  const optional = { ...(storage.length > 0 && { storage }), ...(ties.length > 0 && { ties }) };
  const data = { grid: {}, buses, lines, substations, sops: [], generators, ...optional };
  checkTopology(data, report);
  checkVoltageLevels(data, report);
  return data;
}
