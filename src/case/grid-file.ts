import { checkVoltageLevels } from './checks/grid.js';
import { checkTopology, withoutSpareBuses } from './checks/topology.js';
import { uniqueNamer } from './ids.js';
import { Report, type CaseOptions, type Origin } from './report.js';
import type { Battery, Bus, Generator, GridData, Line, Substation } from './types.js';

export const GRID_FILE_TABLES = ['buses', 'lines', 'substations', 'generators', 'storage'] as const;

/** A line or switch that is open: a place for an SOP. */
export type Tie = Pick<Line, 'from' | 'to'>;

/** What a MATPOWER or pandapower file holds, in physical units. Its topology is not checked yet. */
export class GridFile {
  readonly buses: Bus[] = [];
  readonly lines: Line[] = [];
  readonly substations: Substation[] = [];
  readonly generators: Generator[] = [];
  readonly storage: Battery[] = [];
  readonly ties: Tie[] = [];
  readonly origins = new Map<object, Origin>();
  readonly ids = { line: uniqueNamer(), generator: uniqueNamer(), battery: uniqueNamer() };

  add<T extends object>(table: T[], element: T, origin: Origin): void {
    table.push(element);
    this.origins.set(element, origin);
  }

  /** Gives the line its id, and leaves out each value that changes nothing. */
  addLine({ maxAmps, chargingSiemens, tap, shiftDeg, ...line }: Required<Omit<Line, 'id'>>, origin: Origin): void {
    const optional = {
      ...ifFinite('maxAmps', maxAmps),
      ...unlessZero('chargingSiemens', chargingSiemens),
      ...unlessZero('tap', tap === 1 ? 0 : tap),
      ...unlessZero('shiftDeg', shiftDeg),
    };
    this.add(this.lines, { id: this.ids.line(`${line.from}-${line.to}`), ...line, ...optional }, origin);
  }
}

/** `series` are the profiles of the case that the grid is read for, if any. */
export type GridConverter = (text: string, file: string, report: Report, series?: readonly string[]) => GridFile;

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

/** A solve would use an endless reactive range to the full, so an end that is not finite stays at 0. */
export function voltageControl(voltagePu: number, qMinMvar: number, qMaxMvar: number): Partial<Generator> {
  const [low, high] = [qMinMvar, qMaxMvar].map((end) => (Number.isFinite(end) ? end : undefined));
  return { qMinMvar: low ?? Math.min(0, high ?? 0), qMaxMvar: high ?? Math.max(0, low ?? 0), voltagePu };
}

/** The radial grid of a file by itself, with its open ties. */
export function parseGridFile(
  convert: GridConverter,
  text: string,
  file: string,
  options?: CaseOptions,
): { data: GridData; ties: Tie[] } {
  const report = new Report();
  const found = report.attempt(() => convert(text, file, report));
  report.throwIfFailed();
  for (const table of GRID_FILE_TABLES) {
    report.sources.set(table, { file, continued: found![table].map((element) => found!.origins.get(element)!) });
    found![table].forEach((element, index) => report.locate(element, table, index));
  }
  const { buses, lines, substations, generators, storage, ties } = found!;
  const whole = { grid: {}, buses, lines, substations, sops: [], generators, ...(storage.length > 0 && { storage }) };
  const data = { ...whole, ...withoutSpareBuses(whole, report) };
  checkTopology(data, report);
  checkVoltageLevels(data, report);
  report.conclude(options);
  const kept = new Set(data.buses.map(({ id }) => id));
  return { data, ties: ties.filter(({ from, to }) => kept.has(from) && kept.has(to)) };
}
