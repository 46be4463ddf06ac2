import { isRecord, readField, type Field } from '../../case/fields.js';
import { enforceLimit } from '../../case/limits.js';
import { Fault } from '../../case/numbers.js';
import { refuse, type Origin, type Report } from '../../case/report.js';

const SAVE_AGAIN = 'Save the network with to_json of pandapower 2 or later';

/** A row of one of pandapower's tables. A faulty cell is reported, and read as NaN. */
export class Element {
  constructor(
    readonly index: number,
    private readonly cells: ReadonlyMap<string, unknown>,
    readonly place: Origin,
    private readonly report: Report,
  ) {}

  cell(column: string): unknown {
    return this.cells.get(column) ?? undefined;
  }

  has(column: string): boolean {
    return this.cells.has(column);
  }

  /** Without a fallback the number is required. */
  number(column: string, field: Field, fallback?: number): number {
    const value = readField({ ...field, required: fallback === undefined, fallback }, this.cell(column));
    if (!(value instanceof Fault)) return value as number;
    this.error(column, this.has(column) ? value.message : `this column is missing. ${SAVE_AGAIN}`);
    return NaN;
  }

  flag(column: string, fallback: boolean): boolean {
    const value = readField({ kind: 'boolean', fallback }, this.cell(column));
    if (value instanceof Fault) this.error(column, value.message);
    return value === true;
  }

  get inService(): boolean {
    return this.flag('in_service', true);
  }

  /** The same row, with its faults going to another report. */
  reportingTo(report: Report): Element {
    return new Element(this.index, this.cells, this.place, report);
  }

  error(column: string, message: string): void {
    this.report.error({ file: this.place.file, row: this.has(column) ? this.index : undefined, column }, message);
  }
}

/** The tables of a network, which are JSON within JSON. The classes that the file names are never looked up. */
export class Frames {
  readonly members: Record<string, unknown>;

  constructor(
    text: string,
    private readonly file: string,
    private readonly report: Report,
  ) {
    const root = this.parse(text, file);
    const members = isRecord(root) && '_object' in root ? this.parse(root._object, file) : root;
    if (!isRecord(members) || !isFrame(members.bus))
      refuse(file, `there is no table of buses: is this a pandapower network? ${SAVE_AGAIN}`);
    this.members = members;
  }

  get names(): string[] {
    return Object.keys(this.members).filter((name) => isFrame(this.members[name]));
  }

  nameOf(table: string): string {
    return `${this.file} [${table}]`;
  }

  /** The rows of a table, each with its index as its place. */
  rows(table: string, columnNames?: Origin['columns']): Element[] {
    const [frame, file] = [this.members[table], this.nameOf(table)];
    if (frame === undefined) return [];
    const content = isFrame(frame) && this.parse(frame._object, file);
    const { columns, index, data } = isRecord(content) ? content : ({} as Record<string, unknown>);
    if (!Array.isArray(columns) || !Array.isArray(index) || !Array.isArray(data) || index.length !== data.length)
      refuse(file, `this is not a table with columns, index and data. ${SAVE_AGAIN}`);
    enforceLimit('buses', data.length, file);
    enforceLimit('columns', columns.length, file);
    enforceLimit('cells', data.length * columns.length, file);
    return data.map((cells: unknown, at) => {
      const row = Number.isSafeInteger(index[at]) ? (index[at] as number) : undefined;
      if (row === undefined || !Array.isArray(cells) || cells.length !== columns.length)
        refuse({ file, row }, `each row needs a whole number as its index, and ${columns.length} cells`);
      const byName = new Map(columns.map((column, k) => [String(column), cells[k] as unknown]));
      return new Element(row, byName, { file, row, columns: columnNames }, this.report);
    });
  }

  /** The features of a table that GeoPandas has saved. Nothing if it is another kind of table. */
  features(table: string): unknown[] | undefined {
    const frame = this.members[table];
    if (!isRecord(frame) || frame._class !== 'GeoDataFrame') return undefined;
    const content = this.parse(frame._object, this.nameOf(table));
    return isRecord(content) && Array.isArray(content.features) ? content.features : undefined;
  }

  /** Whether a table has rows, whatever their index. */
  isFilled(table: string): boolean {
    return !/"data"\s*:\s*\[\s*\]/.test(String((this.members[table] as { _object: unknown })._object));
  }

  private parse(given: unknown, file: string): unknown {
    if (typeof given !== 'string') return given;
    try {
      // Python writes NaN and Infinity, which JSON does not have.
      return JSON.parse(given.replace(/(?:NaN|-?Infinity)(?=\s*[,\]}])/g, 'null'));
    } catch (error) {
      refuse(file, `not valid JSON, perhaps cut off: ${(error as Error).message.replace(/\s+/g, ' ')}. ${SAVE_AGAIN}`);
    }
  }
}

const isFrame = (value: unknown): value is { _object: unknown } => isRecord(value) && value._class === 'DataFrame';
