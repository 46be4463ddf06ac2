import { InputError, printWarning, type Problem } from '../errors.js';
import type { NumberStyle } from './numbers.js';

export type Place = Pick<Problem, 'file' | 'row' | 'column'>;

/** Where a record of a grid file stands, and what that file calls its keys. */
export type Origin = Place & { readonly columns?: Readonly<Record<string, string>> };

/** Where a table came from, so that a problem found later can point into the file. */
interface Source {
  readonly file: string;
  /** The line or sheet row of each record. Absent for a table built in code. */
  readonly rows?: readonly number[];
  /** The header that stands for each key. */
  readonly columns?: Readonly<Record<string, string>>;
  readonly style?: NumberStyle;
  /** Where the records after the last of `rows` came from. */
  readonly continued?: readonly Origin[];
}

export interface CaseOptions {
  /**
   * Called for each thing that is suspicious but does not stop the work. Without it, a function that reads files
   * prints its warnings. Those of a case also stand in the `warnings` of its results.
   */
  readonly onWarning?: (warning: Problem) => void;
}

/** Marks a value whose problem has been reported already. */
export const REPORTED = Symbol('reported');

const MOST_PER_FILE = 200;

/** Collects every problem of an input, each with its place. */
export class Report {
  readonly sources = new Map<string, Source>();
  /** Tables that could not be read. Checks that need one are skipped, as they would only repeat its problem. */
  readonly unreadable = new Set<string>();
  settingsFile: string | undefined;
  readonly settingRows = new Map<string, number>();
  /** Settings whose value comes from a variation, not from the file. */
  readonly overridden = new Set<string>();
  /** The warnings that came through {@link notice}. */
  readonly notices = new Set<Problem>();
  private readonly records = new Map<object, readonly [table: string, index: number]>();
  private readonly listed = new Map<string, Problem>();
  private readonly counts = {
    error: new Map<string | undefined, number>(),
    warning: new Map<string | undefined, number>(),
  };

  error(place: Place, message: string): void {
    this.add({ severity: 'error', ...place, message });
  }

  warn(place: Place, message: string): void {
    this.add({ severity: 'warning', ...place, message });
  }

  /** Warns of something that leaves no trace in the case, so that no later check of the case would find it again. */
  notice(place: Place, message: string): void {
    const listed = this.add({ severity: 'warning', ...place, message });
    if (listed) this.notices.add(listed);
  }

  private add(problem: Problem): Problem | undefined {
    const key = JSON.stringify(problem);
    if (this.listed.has(key)) return this.listed.get(key);
    const counts = this.counts[problem.severity];
    const count = (counts.get(problem.file) ?? 0) + 1;
    counts.set(problem.file, count);
    if (count <= MOST_PER_FILE) this.listed.set(key, JSON.parse(key) as Problem);
    return this.listed.get(key);
  }

  /** Whether further errors in this file are only counted, so that a costly message is not worth making. */
  isFull(file: string | undefined): boolean {
    return (this.counts.error.get(file) ?? 0) >= MOST_PER_FILE;
  }

  /** Runs a step that may throw an InputError, and keeps its problems instead. */
  attempt<T>(step: () => T): T | undefined {
    try {
      return step();
    } catch (error) {
      return this.absorb(error);
    }
  }

  absorb(error: unknown): undefined {
    if (!(error instanceof InputError)) throw error;
    for (const problem of error.problems) this.add(problem);
    return undefined;
  }

  /** Notes that `record` stems from record `index` of the input table. */
  locate<T extends object>(record: T, table: string, index: number): T {
    this.records.set(record, [table, index]);
    return record;
  }

  locateWith<T extends object>(record: T, original: object): T {
    const found = this.records.get(original);
    return found ? this.locate(record, ...found) : record;
  }

  /** The place of a located record, or of one of its cells. */
  at(record: object, key?: string): Place {
    const found = this.records.get(record);
    return found ? this.inTable(found[0], found[1], key) : {};
  }

  inTable(table: string, index?: number, key?: string): Place {
    const source = this.sources.get(table);
    const origin = index === undefined ? undefined : source?.continued?.[index - (source.rows?.length ?? 0)];
    const { file = table, columns = {} } = origin ?? source ?? {};
    return {
      file,
      row: index === undefined ? undefined : (origin?.row ?? source?.rows?.[index] ?? index + 1),
      column: key !== undefined && Object.hasOwn(columns, key) ? columns[key] : key,
    };
  }

  atSetting(path: string): Place {
    if (this.overridden.has(path)) return { column: path };
    return { file: this.settingsFile, row: this.settingRows.get(path), column: path || undefined };
  }

  get failed(): boolean {
    return this.counts.error.size > 0;
  }

  get problems(): Problem[] {
    const problems = [...this.listed.values()];
    for (const severity of ['error', 'warning'] as const) {
      for (const [file, count] of this.counts[severity]) {
        if (count > MOST_PER_FILE)
          problems.push({ severity, file, message: `and ${count - MOST_PER_FILE} more ${severity}s` });
      }
    }
    return problems;
  }

  /** Throws the warnings too: one about units often explains an error. */
  throwIfFailed(): void {
    if (this.failed) throw new InputError(this.problems);
  }

  conclude({ onWarning = printWarning }: CaseOptions = {}): void {
    this.throwIfFailed();
    for (const warning of this.problems) onWarning(warning);
  }
}

/** Stops at a fault after which the rest cannot be trusted. `where` is a file, or a place. */
export function refuse(where: string | Place, message: string): never {
  const place = Object.entries(typeof where === 'string' ? { file: where } : where);
  const known = place.filter(([, part]) => part !== undefined);
  throw new InputError([{ severity: 'error', ...Object.fromEntries(known), message }]);
}
