import { times as scaled, type Expression, type Operand } from '../lp/algebra.js';
import type { Constraint } from '../result/types.js';
import { addToBus } from './grid.js';
import type { LimitTag, Model, VariableOptions } from './model.js';
import { splitTime, variableOf } from './places.js';
import { ratingRows, statedRating } from './ratings.js';
import type { System } from './system.js';

/* A user's additions, from plain data into a model. `own-model.ts` goes the other way. */

export const rowsIn = (constraints: readonly Constraint[]): Constraint[] => constraints.filter(({ role }) => !role);

export const variablesIn = (constraints: readonly Constraint[]): Constraint[] =>
  constraints.filter(({ role }) => role === 'variable');

export const objectiveIn = (constraints: readonly Constraint[] = []): Constraint | undefined =>
  constraints.findLast(({ role }) => role === 'maximise' || role === 'minimise');

/** −1 to maximise and 1 to minimise: the sign that makes it a cost. */
export const senseOf = ({ role }: Constraint): 1 | -1 => (role === 'maximise' ? -1 : 1);

/** The user's rows, and those that their ratings need. */
export const rowsToKeep = (system: System, constraints: readonly Constraint[]): Constraint[] => [
  ...rowsIn(constraints),
  ...variablesIn(constraints).flatMap((variable) => ratingRows(system, variable)),
];

export const formulaOf = ({ times }: System, { terms, constant = 0 }: Constraint): Expression => ({
  terms: terms.map((term) => [term.factor, variableOf(times, term)]),
  constant,
});

/** The last of the periods that a row reads, unless it reads them all or none. */
export function periodOfRow({ periods: count }: System, periods: readonly (number | undefined)[]): number | undefined {
  const read = new Set(periods.filter((period) => period !== undefined));
  return read.size === 0 || (read.size === count && count > 1) ? undefined : Math.max(...read);
}

export const ownLimit = (element: string, bound: number, period?: number): LimitTag => ({
  kind: 'constraint',
  element,
  limit: 'constraint',
  bound,
  period,
});

/** What one side of a row is called where it binds. */
export function limitOfRow(system: System, { name, terms, rates }: Constraint, bound: number): LimitTag {
  const period = periodOfRow(
    system,
    terms.map((term) => term.period),
  );
  if (!rates) return ownLimit(name, bound, period);
  return { ...rates, bound: statedRating(system.case, rates)!, period, perUnit: -terms.at(-1)!.factor };
}

/** The options of a user's variable, with names for its bounds. A bound of 0 only says that it is not negative. */
export function withNamedBounds({ times }: System, name: string, options: VariableOptions): VariableOptions {
  const [{ stem, period }, { min = 0, max = Infinity, integer }] = [splitTime(times, name), options];
  if (integer || min === max) return options;
  return {
    ...options,
    atMin: min === 0 ? undefined : ownLimit(stem, min, period),
    atMax: max === Infinity ? undefined : ownLimit(stem, max, period),
  };
}

/** Declares the variables, and adds to the sums. A constant is added as that multiple of `one`. */
export function addVariablesAndSums(model: Model, constraints: readonly Constraint[], one: Operand = 1): void {
  const { system } = model;
  for (const { name, min = -Infinity, max, integer, scale, rates } of variablesIn(constraints)) {
    const options = { min, max, integer, scale };
    // The most of a rating is a limit of the case, and is named there.
    model.variable(name, [], rates ? options : withNamedBounds(system, name, options));
  }
  for (const sum of constraints) {
    for (const { variable, id } of [...sum.terms, ...(sum.addsTo ? [sum.addsTo] : [])])
      if (variable === 'busMw' || variable === 'busMvar') system.times.forEach((_, t) => addToBus(model, id!, t));
    if (!sum.addsTo) continue;
    const { terms, constant } = formulaOf(system, sum);
    model.sum(variableOf(system.times, sum.addsTo).name, [], { terms, constant: 0 }, scaled(constant, one));
  }
}

export function addRows(model: Model, rows: readonly Constraint[]): void {
  for (const row of rows) {
    const { name, min = -Infinity, max = Infinity } = row;
    const limit = limitOfRow(model.system, row, row.max ?? min);
    model.require(name, [], limit)`${min} <= ${formulaOf(model.system, row)} <= ${max}`;
  }
}

/** For a model that takes every row as it stands. */
export function addAdditions(model: Model, constraints: readonly Constraint[]): void {
  const objective = objectiveIn(constraints);
  addVariablesAndSums(model, constraints);
  addRows(model, rowsToKeep(model.system, constraints));
  if (objective) model[objective.role as 'maximise' | 'minimise'](formulaOf(model.system, objective));
}

/** The same additions with each integer variable made a continuous one, within the range that `rangeOf` gives it. */
export const withIntegersIn = (
  constraints: readonly Constraint[],
  rangeOf: (variable: Constraint) => readonly [min?: number, max?: number],
): Constraint[] =>
  constraints.map((each) => {
    if (!each.integer) return each;
    const [min, max] = rangeOf(each);
    return { ...each, integer: undefined, min, max };
  });
