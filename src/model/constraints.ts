import { periodNamed } from '../case/cycle.js';
import { quote, suggestion } from '../case/spelling.js';
import type { Case } from '../case/types.js';
import { InputError } from '../errors.js';
import { nameOf, times, type Variable } from '../lp/algebra.js';
import type { Constraint, ConstraintTerm } from '../result/types.js';
import type { Model } from './model.js';
import type { System } from './system.js';

/** A period: its position, counted from 0, or its time of day, such as `'18:00'` or `'18:00 day 2'`. */
export type Period = number | string;

/** A variable of the model, in the unit that its name states. */
export type ModelVariable = Variable;

/** The variables on which you can write linear constraints that both methods keep, and that the replay checks. */
export interface NestedModel {
  readonly case: Case;
  /** 0, 1, … for the periods of the day. */
  readonly periods: readonly number[];
  /** N, the EV trips of the day. */
  readonly vehicles: ModelVariable;
  /** Charging less discharging. */
  stationKw(station: string, period: Period): ModelVariable;
  /** From the converter at that end into its bus. */
  sopMw(sop: string, end: 'from' | 'to', period: Period): ModelVariable;
  sopMvar(sop: string, end: 'from' | 'to', period: Period): ModelVariable;
  generatorMw(generator: string, period: Period): ModelVariable;
  substationMw(bus: string, period: Period): ModelVariable;
  substationMvar(bus: string, period: Period): ModelVariable;
  /** Into the line at its `from` end. */
  lineMw(line: string, period: Period): ModelVariable;
  lineMvar(line: string, period: Period): ModelVariable;
  /** The model is linear in the square of a voltage, so square your bound too. */
  voltageSquaredPu(bus: string, period: Period): ModelVariable;
  /** Requires min ≤ Σ terms ≤ max, where a term is a variable or `[coefficient, variable]`. */
  constrain(
    name: string,
    terms: readonly (ModelVariable | readonly [number, ModelVariable])[],
    bounds: { readonly min?: number; readonly max?: number },
  ): void;
}

type Place = Omit<ConstraintTerm, 'factor'>;

export function variableOf({ times: names }: System, { variable, id, end, period }: Place): Variable {
  return { name: variable === 'vehicles' ? 'N' : nameOf(variable, [id!, ...(end ? [end] : []), names[period!]]) };
}

/** The period that a constraint is said to bind in: its last. */
export const periodOf = ({ terms }: Constraint): number => Math.max(0, ...terms.map(({ period = 0 }) => period));

/** min ≤ Σ factor · variable ≤ max. */
export function addConstraint(model: Model, constraint: Constraint): void {
  const { name, terms, min = -Infinity, max = Infinity } = constraint;
  const sum = terms.map((term) => times(term.factor, variableOf(model.system, term)));
  const limit = { kind: 'constraint', element: name, limit: 'constraint', period: periodOf(constraint) } as const;
  model.require(name, [], { ...limit, bound: constraint.max ?? min })`${min} <= ${sum} <= ${max}`;
}

/** Checks what a user asks for, and hands each constraint on as plain data. */
export function constraintWriter(system: System, onConstraint: (constraint: Constraint) => void): NestedModel {
  const { case: study, times: names } = system;
  const places = new Map<unknown, Place>([['N', { variable: 'vehicles' }]]);
  const accessor = (variable: Place['variable'], kind: string, rows: readonly ({ id: string } | { bus: string })[]) => {
    const ids = rows.map((row) => ('id' in row ? row.id : row.bus));
    return (id: string, when: Period, end?: Place['end']): Variable => {
      const period = typeof when === 'string' ? periodNamed(study, when) : when;
      if (!ids.includes(id)) {
        const advice = typeof id === 'string' ? suggestion(id, ids) : '; ids are text, so write it in quotes';
        throw new InputError(`${variable}: the case has no ${kind} ${quote(id)}${advice}`);
      }
      if (!Number.isInteger(period) || names[period] === undefined) {
        const advice = `Give 0 to ${names.length - 1}, or a time such as "${names[0]}"`;
        throw new InputError(`${variable}: there is no period ${quote(when)}. ${advice}.`);
      }
      const place = { variable, id, period, ...(kind === 'SOP' && { end }) };
      places.set(variableOf(system, place).name, place);
      return variableOf(system, place);
    };
  };
  const converter = (variable: 'sopMw' | 'sopMvar') => (id: string, end: 'from' | 'to', period: Period) => {
    if (end !== 'from' && end !== 'to')
      throw new InputError(`${variable}: the end is "from" or "to", not ${quote(end)}.`);
    return accessor(variable, 'SOP', study.sops)(id, period, end);
  };
  return {
    case: study,
    periods: [...names.keys()],
    vehicles: { name: 'N' },
    stationKw: accessor('stationKw', 'station', study.stations),
    sopMw: converter('sopMw'),
    sopMvar: converter('sopMvar'),
    generatorMw: accessor('generatorMw', 'generator', study.generators),
    substationMw: accessor('substationMw', 'substation at bus', study.substations),
    substationMvar: accessor('substationMvar', 'substation at bus', study.substations),
    lineMw: accessor('lineMw', 'line', study.lines),
    lineMvar: accessor('lineMvar', 'line', study.lines),
    voltageSquaredPu: accessor('voltageSquaredPu', 'bus', study.buses),
    constrain(name, terms, bounds) {
      const refuse = (cause: string): never => {
        throw new InputError(`Constraint ${quote(name)}: ${cause}.`);
      };
      const { min = -Infinity, max = Infinity } = bounds ?? {};
      if (typeof min !== 'number' || typeof max !== 'number' || !(Number.isFinite(min) || Number.isFinite(max))) {
        refuse('give a number as min, as max or as both');
      }
      if (!(min <= max)) refuse(`min (${min}) must be at most max (${max})`);
      if (!Array.isArray(terms) || terms.length === 0) refuse('give a list of at least one term');
      const checked = terms.map((term): ConstraintTerm => {
        const [factor, variable] = Array.isArray(term) ? term : [1, term];
        const place = Number.isFinite(factor) && places.get(variable?.name);
        return place
          ? { factor, ...place }
          : refuse('each term must be a variable of this model, or [number, variable]');
      });
      onConstraint({
        name: String(name),
        terms: checked,
        ...(min > -Infinity && { min }),
        ...(max < Infinity && { max }),
      });
    },
  };
}

/** Constraints as a function that writes them, or as a result has saved them. */
export type Constraints = ((model: NestedModel) => void) | readonly Constraint[];

export function collectConstraints(system: System, given: Constraints = []): Constraint[] {
  const constraints: Constraint[] = [];
  const writer = constraintWriter(system, (constraint) => constraints.push(constraint));
  if (typeof given === 'function') {
    if ((given(writer) as unknown) instanceof Promise)
      throw new InputError('The constraints function must not be async.');
  } else if (Array.isArray(given)) for (const saved of given as Constraint[]) rewrite(writer, saved);
  else throw new InputError('constraints must be a function that takes the model, or the constraints of a result.');
  return constraints;
}

/** Saved constraints get the same checks as new ones, since the case may have changed. */
function rewrite(writer: NestedModel, { name, terms, min, max }: Constraint): void {
  const pairs = terms?.map(({ factor, variable, id, end, period }): [number, Variable] => {
    const member = writer[variable] as Variable | ((...place: unknown[]) => Variable);
    return [factor, typeof member === 'function' ? member(id, ...(end ? [end] : []), period) : member];
  });
  writer.constrain(name, pairs, { min, max });
}
