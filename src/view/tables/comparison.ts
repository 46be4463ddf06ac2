import { cycleNoun, cycleOf, perCycle } from '../../case/cycle.js';
import { InputError } from '../../errors.js';
import { total } from '../../lists.js';
import { familyOf } from '../../model/places.js';
import type { Result } from '../../result/types.js';
import { assumptionCaveat, poolingCaveat } from '../caveats.js';
import { areResults } from '../showable.js';
import { rowsOfObjects, type Rows, type Value } from './rows.js';

/** Several results: a list, or an object whose keys name them. */
export type Results = readonly Result[] | Readonly<Record<string, Result>>;

type Facts = Record<string, Value>;

/** The fact that each of the short settings changes. */
const FACT_OF: Readonly<Record<string, string>> = {
  tti: 'roads.ttiMax',
  sopMva: 'sop_mva',
  traffic: 'roads.traffic',
  balance: 'fleet.balance',
};

const flatten = (value: unknown, path: string): [string, Value][] =>
  typeof value === 'object' && value !== null && !Array.isArray(value)
    ? Object.entries(value).flatMap(([key, part]) => flatten(part, path ? `${path}.${key}` : key))
    : [[path, Array.isArray(value) ? value.join(' to ') : ((value as Value) ?? null)]];

/** Read from the case as it was solved, so that it does not matter how a setting was changed. */
function factsOf({ case: study, method, constraints = [] }: Result): Facts {
  const { periodMinutes, grid, roads, fleet, pricing } = study;
  const sum = (values: number[]): number => +total(values).toPrecision(10);
  return {
    case: study.name,
    method,
    ...Object.fromEntries(flatten({ periodMinutes, grid, roads, fleet, pricing }, '')),
    pricing: pricing !== undefined,
    sop_mva: sum(study.sops.map(({ mva }) => mva)),
    storage_mwh: sum((study.storage ?? []).map(({ mwh }) => mwh)),
    classes: study.vehicles?.map(({ id }) => id).join(', ') ?? null,
    constraints: [...new Set(constraints.map(({ name }) => familyOf(name)))].join(', ') || 'none',
  };
}

/** The results, each with the settings that tell it from the others. If none do, its name or number does. */
export function labelled(subject: Results): { result: Result; label: Facts }[] {
  const [names, results] = [Object.keys(subject ?? {}), Object.values(subject ?? {})];
  if (!areResults(results)) throw new InputError('Give results of solve, in a list or by name. Is an await missing?');
  const facts = results.map(factsOf);
  const asked = results.flatMap(({ settings: { set = {}, ...short } }) => Object.keys({ ...set, ...short }));
  const differs = (key: string): boolean => {
    // Two cases differ in nearly everything, so between them only what was set on purpose counts.
    const isAsked = ['case', 'method', ...asked].some((name) => `${key}.`.startsWith(`${FACT_OF[name] ?? name}.`));
    const among = facts.filter((each) => each.pricing || !key.startsWith('pricing.'));
    return among.some((a) =>
      among.some((b) => (a[key] ?? null) !== (b[key] ?? null) && (isAsked || a.case === b.case)),
    );
  };
  const keys = [...new Set(facts.flatMap(Object.keys))].filter(differs);
  const labels = facts.map((each) => Object.fromEntries(keys.map((key) => [key, each[key] ?? null])));
  const isClear = keys.length > 0 && new Set(labels.map((label) => JSON.stringify(label))).size === labels.length;
  const nameOf = (i: number): Facts =>
    !Array.isArray(subject) ? { result: names[i] } : isClear ? {} : { result: i + 1 };
  return results.map((result, i) => ({ result, label: { ...nameOf(i), ...labels[i] } }));
}

/** The same table of each result, one under the other, behind the columns of their labels. */
export function stackedRows(results: Results, rowsOf: (result: Result) => Rows): Rows {
  const parts = labelled(results).map(({ result, label }) => ({ label, ...rowsOf(result) }));
  const objects = parts.flatMap(({ label, columns, rows }) =>
    rows.map((row) => ({ ...label, ...Object.fromEntries(columns.map((name, j) => [name, row[j]])) })),
  );
  return rowsOfObjects(objects, [
    ...new Set(parts.flatMap(({ label, columns }) => [...Object.keys(label), ...columns])),
  ]);
}

/** What a comparison is about. The rest is in each result's summary. */
const headlineRows = (result: Result): Rows =>
  rowsOfObjects([
    {
      capacity_evs: result.capacity,
      upper_bound_evs: result.upperBound,
      ...(result.evs !== undefined && { operated_evs: result.evs }),
      [`cost_${result.case.currency}_per_${cycleNoun(result.case)}`]: result.costs.total,
      main_limit: result.binding.length > 0 ? `${result.binding[0].kind} ${result.binding[0].element}` : null,
      ...(result.certified !== undefined && { certified: result.certified }),
      ...((result.status !== 'converged' || !result.verified) && {
        status: result.verified ? result.status : 'NOT verified',
      }),
    },
  ]);

/** A row for each result. */
export const comparisonRows = (results: Results): Rows => stackedRows(results, headlineRows);

/** The descriptions of the cases, which say whether they are reconstructions, and what else a reader must know of them. */
export function comparisonNote(results: Results): string {
  const cases = Object.values(results).map((result) => result.case);
  const descriptions = cases.map(({ name, description }) => `Case ${name}. ${description}`.trim());
  const cycles = cases.flatMap((c) => (cycleOf(c).cycleHours ? `Figures of ${c.name} are those ${perCycle(c)}.` : []));
  return [
    ...new Set([...descriptions, ...cycles, ...cases.flatMap(assumptionCaveat), ...cases.flatMap(poolingCaveat)]),
  ].join(' ');
}
