import { quote, suggestion } from '../case/spelling.js';
import { InputError } from '../errors.js';
import { expressionOf, formatExpression, formatRelation, nameOf, rangeOf, relationOf } from '../lp/algebra.js';
import type { Expression, Operand, Relation, Variable } from '../lp/algebra.js';
import type { LpColumn } from '../lp/program.js';
import type { Constraint } from '../result/types.js';
import type { Limit, LimitValue } from './limits.js';
import type { System } from './system.js';

/** Vehicles and kW come in thousands, and MW in ones. */
export const THOUSAND = 1000;

/** Says that a bound is one of the case's limits, and how far it moves for each unit by which that is loosened. */
export interface LimitTag extends Limit {
  readonly perUnit?: number;
}

export interface VariableOptions {
  /** 0 unless given. */
  readonly min?: number;
  readonly max?: number;
  readonly integer?: boolean;
  /** Its typical size, by which the solver divides it. 1 unless given. */
  readonly scale?: number;
  /** @internal */
  readonly atMin?: LimitTag;
  /** @internal */
  readonly atMax?: LimitTag;
  /** @internal For a variable with no `max`: a multiple of N that it cannot pass. */
  readonly maxPerVehicle?: number;
  /** @internal Names a set of variables that serve one end, and of which a solution uses few. */
  readonly among?: string;
  /** @internal The rating of the case that it stands for. */
  readonly rates?: Constraint['rates'];
}

export interface Declared extends Variable, VariableOptions {
  readonly family: string;
  readonly index: number;
}

export interface Row extends Relation {
  readonly name: string;
  readonly family: string;
  readonly limit?: LimitTag;
}

/** A row for the solver. It has been divided by `norm`, since units differ and the solver's tolerances are absolute. */
export interface FlatRow {
  readonly indices: number[];
  readonly values: number[];
  readonly lower: number;
  readonly upper: number;
  readonly norm: number;
}

/** The value of a limit from its dual, in a programme that maximises N in thousands. */
export function limitValueOf(tag: LimitTag | undefined, dual: number): LimitValue[] {
  if (!tag || Math.abs(dual) < 1e-12) return [];
  const { perUnit = 1, ...limit } = tag;
  return [{ ...limit, shadowPrice: THOUSAND * Math.abs(dual) * perUnit }];
}

type Step = (model: Model) => void;

/** A linear model of a case, in which every variable and row has a name. It starts as "maximise N". */
export class Model {
  /** N, the EV trips of the day. */
  readonly vehicles: Variable = { name: 'N' };
  /** @internal */
  readonly variables: Map<string, Declared> = new Map();
  /** @internal Named sums. A row may use one before all its parts are there, so sections can come in any order. */
  readonly sums: Map<string, Expression[]> = new Map();
  /** @internal */
  readonly rows: Map<string, Row> = new Map();
  /** @internal */
  objective: { readonly sense: 1 | -1; readonly expression: Expression } = {
    sense: -1,
    expression: expressionOf(this.vehicles),
  };
  /** @internal What has been added, so that the model can be built again round another point. */
  readonly steps: Step[] = [];
  private depth: number = 0;

  constructor(/** @internal */ public system: System) {}

  /** Adds the variable `family[at]`. */
  variable(family: string, at: readonly string[] = [], options: VariableOptions = {}): Variable {
    const name = nameOf(family, at);
    this.change(({ variables, sums }) => {
      if (variables.has(name) || sums.has(name)) throw new InputError(`The model has ${name} already.`);
      variables.set(name, { name, family: family.split('[')[0], index: variables.size, ...options });
    });
    return { name };
  }

  /** Adds `parts` to the named sum `family[at]`, which starts at 0, and gives that sum. */
  sum(family: string, at: readonly string[] = [], ...parts: Operand[]): Variable {
    const name = nameOf(family, at);
    this.change(({ sums, variables }) => {
      if (variables.has(name)) throw new InputError(`${name} is a variable, so nothing can be added to it.`);
      if (!sums.has(name)) sums.set(name, []);
      if (parts.length > 0) sums.get(name)!.push(expressionOf(parts));
    });
    return { name };
  }

  /** Adds the row `family[at]`: model.require('cable', ['18:00'])`${first} + ${second} <= 1500`. */
  require(
    family: string,
    at: readonly string[] = [],
    /** @internal */ limit?: LimitTag,
  ): (formula: TemplateStringsArray, ...operands: Operand[]) => void {
    return (formula, ...operands) => {
      const [{ sides, comparison }, first] = [relationOf(formula, operands), nameOf(family, at)];
      this.change(({ rows }) => {
        let name = first;
        for (let count = 2; rows.has(name); count++) name = `${first} #${count}`;
        rows.set(name, { sides, comparison, name, family, limit });
      });
    };
  }

  maximise(objective: Operand): void {
    this.change((model) => (model.objective = { sense: -1, expression: expressionOf(objective) }));
  }

  minimise(objective: Operand): void {
    this.change((model) => (model.objective = { sense: 1, expression: expressionOf(objective) }));
  }

  /** How many variables and rows each family has. */
  counts(): { family: string; variables: number; rows: number }[] {
    const counts = new Map<string, { family: string; variables: number; rows: number }>();
    for (const kind of ['variables', 'rows'] as const) {
      for (const { family } of this[kind].values()) {
        if (!counts.has(family)) counts.set(family, { family, variables: 0, rows: 0 });
        counts.get(family)![kind]++;
      }
    }
    return [...counts.values()];
  }

  /** The names of a family's rows, variables and sums; with `at`, of those that name all these ids or times. */
  names(family: string, ...at: string[]): string[] {
    const all = [...this.rows.keys(), ...this.variables.keys(), ...this.sums.keys()];
    const names = all.filter((name) => name.replace(/\[.*| #\d+$/s, '') === family);
    if (names.length === 0) this.refuse(family, [...new Set(all.map((name) => name.split('[')[0]))]);
    return names.filter((name) => at.every((part) => name.split(/\[|\]|, /).includes(nameOf('', [part]).slice(1, -1))));
  }

  /** A row, a variable's bounds or a sum's parts, as algebra with ids and times. */
  format(name: string): string {
    const [row, sum, variable] = [this.rows.get(name), this.sums.get(name), this.variables.get(name)];
    if (row) return `${name}:  ${formatRelation(row)}`;
    if (sum) return `${name} = ${formatExpression(expressionOf(sum))}`;
    const { min = 0, max = Infinity } = variable ?? this.refuse(name, [...this.rows.keys(), ...this.variables.keys()]);
    return formatRelation({ sides: [min, { name }, max].map(expressionOf), comparison: '<=' }).replaceAll(
      'Infinity',
      '∞',
    );
  }

  toString(): string {
    const { sense, expression } = this.objective;
    const aim = `${sense < 0 ? 'maximise' : 'minimise'} ${expression.terms.length > 6 ? '…' : formatExpression(expression)}`;
    const families = this.counts().map(({ family, variables, rows }) => {
      return `${String(variables + rows).padStart(8)}  ${rows > 0 ? 'rows     ' : 'variables'}  ${family}`;
    });
    const size = `${this.variables.size} variables, ${this.rows.size} rows`;
    return [`${this.system.case.name}: ${aim} (${size})`, ...families].join('\n');
  }

  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return this.toString();
  }

  /** @internal A formula over the declared variables, by their index, with each counted in units of its scale. */
  flatten(operand: Operand): { indices: number[]; values: number[]; constant: number } {
    const factors = new Map<number, number>();
    let constant = 0;
    const add = (expression: Expression, by: number): void => {
      constant += by * expression.constant;
      for (const term of expression.terms) {
        const factor = by * term[0];
        const { name } = term[1];
        const own = this.variables.get(name);
        if (own) factors.set(own.index, (factors.get(own.index) ?? 0) + factor * (own.scale ?? 1));
        else for (const part of this.sums.get(name) ?? this.refuse(name, [])) add(part, factor);
      }
    };
    add(expressionOf(operand), 1);
    return { indices: [...factors.keys()], values: [...factors.values()], constant };
  }

  /** @internal For the solver, with these costs by index. */
  columns(costs: ArrayLike<number> = []): LpColumn[] {
    return [...this.variables.values()].map(({ index, min = 0, max = Infinity, scale = 1, integer }) => {
      return { cost: costs[index], lower: min / scale, upper: max / scale, integer };
    });
  }

  /** @internal */
  flatRows(): FlatRow[] {
    return [...this.rows.values()].map((row) => this.flatRow(row));
  }

  /** @internal */
  flatRow(row: Row): FlatRow {
    const { expression, min, max } = rangeOf(row);
    const { indices, values, constant } = this.flatten(expression);
    const norm = values.reduce((most, value) => Math.max(most, Math.abs(value)), 0) || 1;
    return {
      indices,
      values: values.map((value) => value / norm),
      lower: (min - constant) / norm,
      upper: (max - constant) / norm,
      norm,
    };
  }

  /** @internal Whether a section, or another recorded change, is being made. */
  protected get isInStep(): boolean {
    return this.depth > 0;
  }

  /** @internal Makes a change, and records it unless it is part of a larger one. */
  change(step: Step): void {
    this.depth++;
    try {
      step(this);
    } finally {
      this.depth--;
    }
    if (this.depth === 0) this.steps.push(step);
  }

  private refuse(name: string, known: readonly string[]): never {
    const advice = known.length > 0 && known.length < 200 ? suggestion(name, known) : '. Has its section been added?';
    throw new InputError(`The model has no ${quote(name)}${advice}`);
  }
}

const sections = new WeakSet<Step>();

/** The other steps of a model are the user's. */
export const isSection = (step: Step): boolean => sections.has(step);

/** Says that a step is the project's own, and no addition of the user's. */
export function sectionStep<M extends Model>(add: (model: M) => void): Step {
  sections.add(add as Step);
  return add as Step;
}

/** A part of the paper, as a function that adds it to a model. It runs again whenever the model is rebuilt. */
export function section<M extends Model>(name: string, add: (model: M) => void): (model: M) => void {
  const step = sectionStep(add);
  return (model) => {
    if (model.steps.includes(step)) throw new InputError(`The model has its ${name} already.`);
    model.change(step);
  };
}

/** A table of `rows` by `columns` values. */
export function table<T>(rows: number, columns: number, cell: (row: number, column: number) => T): T[][] {
  return Array.from({ length: rows }, (_, row) => Array.from({ length: columns }, (_, column) => cell(row, column)));
}
