import { quote, suggestion } from '../case/spelling.js';
import { InputError } from '../errors.js';
import { expressionOf, formatRelation, rangeOf, type Expression } from '../lp/algebra.js';
import type { Constraint, ConstraintTerm } from '../result/types.js';
import { formulaOf } from './additions.js';
import { isSection, type Declared, type Model } from './model.js';
import { OwnModel, type NestedModel } from './own-model.js';
import { familyOf, PLACE_FAMILIES, placeNamed, splitTime, variableOf, type Place } from './places.js';
import type { System } from './system.js';

/* A user's additions, from a model into plain data. What the replay could not check is refused here, by name. */

/** What you add to the model: a function that writes it, or the `constraints` of a result. */
export type Constraints = ((model: NestedModel) => void) | readonly Constraint[];

type Family = Place['variable'];

/** Decisions that a plan states. The replay knows them before it follows a vehicle or solves a power flow. */
const DECIDED: readonly Family[] = [
  'own',
  'vehicles',
  'sopMw',
  'sopMvar',
  'generatorMw',
  'generatorMvar',
  'batteryChargeMw',
  'batteryDischargeMw',
  'batteryMwh',
];
const AT_STATIONS: readonly Family[] = [...DECIDED, 'stationKw', 'chargersInUse'];

/** The sums that a user may add to, and what each may take. */
const OPEN_SUMS: Partial<Record<Family, readonly Family[]>> = {
  stationKw: DECIDED,
  busMw: AT_STATIONS,
  busMvar: AT_STATIONS,
  cost: AT_STATIONS,
};

export function collectConstraints(system: System, ...given: (Constraints | undefined)[]): Constraint[] {
  const model = new OwnModel(system);
  for (const each of given) {
    if (typeof each === 'function') {
      if ((each(model) as unknown) instanceof Promise)
        throw new InputError('The constraints function must not be async.');
    } else if (Array.isArray(each)) for (const saved of each as Constraint[]) rewrite(model, saved);
    else if (each !== undefined)
      throw new InputError('constraints must be a function that takes the model, or the constraints of a result.');
  }
  return dataOf(model);
}

/** What has been added to a model, beside the paper's sections. */
export function constraintsOf({ system, steps }: Model, first: readonly Constraint[]): Constraint[] {
  return collectConstraints(system, first, (model) => {
    for (const step of steps) if (!isSection(step)) (model as OwnModel).change(step);
  });
}

/** Saved additions get the same checks as new ones, since the case may have changed. */
function rewrite(model: OwnModel, saved: Constraint): void {
  const { name, role, min, max, integer, scale, rates, addsTo } = saved ?? {};
  if (!Array.isArray(saved?.terms))
    throw new InputError(`Constraint ${quote(name)}: give a list of at least one term.`);
  const formula = formulaOf(model.system, saved);
  if (role === undefined) model.constrain(name, formula.terms, { min, max });
  else if (role === 'variable' && rates)
    model.rating(rates.kind as 'sop', rates.element, rates.limit as 'mva', { min, max, integer });
  else if (role === 'variable') model.variable(name, [], { min: min ?? -Infinity, max, integer, scale });
  else if (role === 'sum' && addsTo) model.sum(variableOf(model.times, addsTo).name, [], formula);
  else if (role === 'maximise' || role === 'minimise') model[role](formula);
  else throw new InputError(`Constraint ${quote(name)}: the role ${quote(role)} is not known, or lacks its addsTo.`);
}

function dataOf(model: OwnModel): Constraint[] {
  const variables = [...model.variables.values()].map(variableData);
  const sums = [...model.sums].flatMap(([name, parts]) => (parts.length > 0 ? sumData(model, name, parts) : []));
  const rows = [...model.rows.values()].flatMap((row): Constraint[] => {
    // The rows of a rating follow from its variable.
    if (row.limit && row.limit.kind !== 'constraint') return [];
    const { expression, min, max } = rangeOf(row);
    const { terms, constant } = termsOf(model, expression, `The row ${row.name}`);
    const range = rangeData(min - constant, max - constant);
    if (terms.length > 0 && min <= max && Object.keys(range).length > 0)
      return [{ name: row.limit?.element ?? row.name, terms, ...range }];
    if (min <= max && (terms.length > 0 || (min <= constant && constant <= max))) return [];
    throw new InputError(`The row ${row.name} can never hold: ${formatRelation(row)}.`);
  });
  return [...variables, ...sums, ...rows, ...objectiveData(model)];
}

const rangeData = (min: number, max: number): Pick<Constraint, 'min' | 'max'> => ({
  ...(min > -Infinity && { min }),
  ...(max < Infinity && { max }),
});

function variableData({ name, min = 0, max = Infinity, integer, scale, rates }: Declared): Constraint {
  if (PLACE_FAMILIES.includes(familyOf(name)))
    throw new InputError(`${name} cannot be a variable of your own: the model uses the name ${familyOf(name)}.`);
  if (integer && scale && scale !== 1)
    throw new InputError(`${name} cannot reach a verified plan: an integer variable takes no scale.`);
  const options = { ...(integer && { integer }), ...(scale && { scale }), ...(rates && { rates }) };
  return { name, role: 'variable', terms: [], ...rangeData(min, max), ...options };
}

/** Nothing for a sum of the user's own, whose parts stand in the rows that read it. */
function sumData(model: OwnModel, name: string, parts: readonly Expression[]): Constraint[] {
  const [addsTo, family] = [placeNamed(model.system, name), familyOf(name)];
  const meant = [...PLACE_FAMILIES, 'penalty'].find((known) => known.toLowerCase() === family.toLowerCase());
  if (!meant) return [];
  const takes = addsTo && OPEN_SUMS[addsTo.variable];
  if (!takes) {
    const open = Object.keys(OPEN_SUMS).join(', ');
    throw new InputError(`What you add to ${name} cannot reach a verified plan. You can add to ${open}.`);
  }
  const { terms, constant } = termsOf(model, expressionOf(parts), `What you add to ${name}`);
  const other = terms.find(({ variable }) => !takes.includes(variable));
  if (other) {
    const cause = `${name} cannot take ${variableOf(model.times, other).name}, which the replay works out later`;
    throw new InputError(`${cause}. Add a variable of your own, and require it to equal that.`);
  }
  return [{ name, role: 'sum', addsTo, terms, ...(constant !== 0 && { constant }) }];
}

/** Nothing for the usual one, the most EVs. */
function objectiveData(model: OwnModel): Constraint[] {
  const { sense, expression } = model.objective;
  const { terms, constant } = termsOf(model, expression, 'The objective');
  if (terms.length === 1 && terms[0].variable === 'vehicles' && sense * terms[0].factor < 0) return [];
  return [{ name: 'objective', role: sense < 0 ? 'maximise' : 'minimise', terms, ...(constant !== 0 && { constant }) }];
}

/** With the user's own sums written out. */
function termsOf(model: OwnModel, formula: Expression, subject: string): { terms: ConstraintTerm[]; constant: number } {
  const found = { terms: [] as ConstraintTerm[], constant: 0 };
  const add = ({ terms, constant }: Expression, by: number, within: readonly string[]): void => {
    found.constant += by * constant;
    for (const [factor, { name }] of terms) {
      const place = model.variables.has(name) ? ownPlace(model, name) : placeNamed(model.system, name);
      const parts = model.sums.get(name);
      if (!Number.isFinite(factor)) throw new InputError(`${subject} has a factor of ${factor} on ${name}.`);
      if (within.includes(name)) throw new InputError(`The sum ${name} is a part of itself.`);
      if (place) found.terms.push({ factor: by * factor, ...place });
      else if (parts?.length) add(expressionOf(parts), by * factor, [...within, name]);
      else refuseName(model, subject, name);
    }
  };
  add(formula, 1, []);
  return found;
}

function ownPlace({ times }: OwnModel, id: string): Place {
  const { period } = splitTime(times, id);
  return { variable: 'own', id, ...(period !== undefined && { period }) };
}

function refuseName({ variables }: OwnModel, subject: string, name: string): never {
  const near = suggestion(name, [...variables.keys()].slice(0, 200));
  const advice = near.includes('did you mean') ? near : `. Use your own variables, or ${PLACE_FAMILIES.join(', ')}.`;
  throw new InputError(`${subject} cannot reach a verified plan, because the replay does not know ${name}${advice}`);
}
