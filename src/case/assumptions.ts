import { isRecord, sortedKeys } from './fields.js';
import type { Assumption, Case } from './types.js';

/** In place of a checksum, says that the values are at present those that were assumed. */
export const AS_IT_STANDS = 'now';

/** Makes a function that gives what a path such as `fleet.modes`, `profiles.load`, `stations.maxKw` or `lines[2-3].maxAmps` names. */
function valueFinder(study: Case): (path: string) => unknown {
  const root = { ...study, profiles: study.profiles.series };
  const indexes = new Map<unknown[], Map<unknown, unknown>>();
  const rowOf = (rows: unknown, id: string): unknown => {
    if (!Array.isArray(rows)) return undefined;
    if (!indexes.has(rows)) indexes.set(rows, new Map(rows.map((row) => [row?.id ?? row?.bus, row])));
    return indexes.get(rows)!.get(id);
  };
  const member = (value: unknown, key: string): unknown => {
    if (!Array.isArray(value)) return isRecord(value) && Object.hasOwn(value, key) ? value[key] : undefined;
    // Only which values a column holds counts, so that rows may be added and sorted.
    const cells = new Set(value.flatMap((row) => textOf(member(row, key)) ?? []));
    return cells.size > 0 ? [...cells].sort() : undefined;
  };
  return (path) =>
    (path.match(/\[[^\]]*\]|[^.[]+/g) ?? []).reduce<unknown>(
      (value, step) => (step.startsWith('[') ? rowOf(value, step.slice(1, -1)) : member(value, step)),
      root,
    );
}

/** A spreadsheet may drop the last digits of a number. */
const textOf = (value: unknown): string | undefined =>
  JSON.stringify(value, (key, part) =>
    typeof part === 'number' ? Number(part.toPrecision(8)) : sortedKeys(key, part),
  );

/** The FNV-1a hash, in letters so that no spreadsheet takes it for a number. */
function checksumOf(values: readonly unknown[]): string {
  const hash = [...textOf(values)!].reduce(
    (sum, letter) => Math.imul(sum ^ letter.charCodeAt(0), 16777619),
    2166136261,
  );
  return [...(hash >>> 0).toString(16).padStart(8, '0')]
    .map((digit) => 'bcdfghjkmnpqrstv'[parseInt(digit, 16)])
    .join('');
}

export const pathsOf = ({ about }: Assumption): string[] => about.split(/\s+/).filter(Boolean);

/** The case without the assumptions whose values have been replaced. */
export function withStandingAssumptions(study: Case): Case {
  const { assumptions = [], ...rest } = study;
  const valueAt = valueFinder(study);
  const standing = assumptions.flatMap((assumption) => {
    if (assumption.checksum === undefined) return [assumption];
    const checksum = checksumOf(pathsOf(assumption).map(valueAt));
    return [AS_IT_STANDS, checksum].includes(assumption.checksum) ? [{ ...assumption, checksum }] : [];
  });
  return standing.length > 0 ? { ...rest, assumptions: standing } : rest;
}

/** The statements, each once: what was changed in the user's own data, and what was only added to it. */
export function statementsOf(assumptions: readonly Assumption[] = []): { changed: string[]; assumed: string[] } {
  const texts = (isChange: boolean): string[] => [
    ...new Set(assumptions.flatMap((each) => (Boolean(each.isChange) === isChange ? each.text : []))),
  ];
  return { changed: texts(true), assumed: texts(false) };
}
