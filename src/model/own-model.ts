import { quote } from '../case/spelling.js';
import type { Case } from '../case/types.js';
import { InputError } from '../errors.js';
import { nameOf, rangeOf, relationOf, type Expression, type Operand, type Variable } from '../lp/algebra.js';
import type { Constraint } from '../result/types.js';
import { addRows, ownLimit, periodOfRow, withNamedBounds } from './additions.js';
import { Model, type LimitTag, type VariableOptions } from './model.js';
import { checkedPlace, splitTime, variableOf, type Family, type Period, type Place } from './places.js';
import { ratingRows, statedRating, type RatingColumns } from './ratings.js';

/** A variable of the model, in the unit that its name states. */
export type ModelVariable = Variable;

/** What you can add to a model. Both methods keep it, the result saves it, and the replay checks it. */
export interface NestedModel extends Pick<Model, 'variable' | 'sum' | 'require' | 'maximise' | 'minimise'> {
  readonly case: Case;
  /** 0, 1, … for the periods of the day. */
  readonly periods: readonly number[];
  /** The same periods as they stand in names: `18:00`, and from the second day on `18:00 day 2`. */
  readonly times: readonly string[];
  /** N, the EV trips of the day. */
  readonly vehicles: ModelVariable;
  /** Charging less discharging. */
  stationKw(station: string, period: Period): ModelVariable;
  chargersInUse(station: string, period: Period): ModelVariable;
  /** From the converter at that end into its bus. */
  sopMw(sop: string, end: 'from' | 'to', period: Period): ModelVariable;
  sopMvar(sop: string, end: 'from' | 'to', period: Period): ModelVariable;
  generatorMw(generator: string, period: Period): ModelVariable;
  generatorMvar(generator: string, period: Period): ModelVariable;
  batteryChargeMw(battery: string, period: Period): ModelVariable;
  batteryDischargeMw(battery: string, period: Period): ModelVariable;
  /** Held at the end of the period. */
  batteryMwh(battery: string, period: Period): ModelVariable;
  substationMw(bus: string, period: Period): ModelVariable;
  substationMvar(bus: string, period: Period): ModelVariable;
  /** Into the line at its `from` end. */
  lineMw(line: string, period: Period): ModelVariable;
  lineMvar(line: string, period: Period): ModelVariable;
  /** The model is linear in the square of a voltage, so square your bound too. */
  voltageSquaredPu(bus: string, period: Period): ModelVariable;
  /**
   * Makes a rating a variable: `rating('sop', '3-6', 'mva', { max: 2 })`. It lies between 0 and the case's value, unless
   * you give `min` or `max`. The case of the result has the chosen size.
   */
  rating<Kind extends keyof RatingColumns>(
    kind: Kind,
    id: string,
    column: RatingColumns[Kind],
    range?: Pick<VariableOptions, 'min' | 'max' | 'integer'>,
  ): ModelVariable;
  /** A shorthand for `require`: min ≤ Σ terms ≤ max, where a term is a variable or `[coefficient, variable]`. */
  constrain(
    name: string,
    terms: readonly (ModelVariable | readonly [number, ModelVariable])[],
    bounds: { readonly min?: number; readonly max?: number },
  ): void;
}

type OfElement = (id: string, period: Period) => ModelVariable;
type OfConverter = (id: string, end: 'from' | 'to', period: Period) => ModelVariable;

/** The model that users hold. It checks what they add, and names it for `binding`. */
export class OwnModel extends Model implements NestedModel {
  readonly periods: readonly number[] = [...this.system.times.keys()];
  readonly times: readonly string[] = this.system.times;
  readonly case: Case = this.system.case;
  readonly stationKw: OfElement = this.accessor('stationKw');
  readonly chargersInUse: OfElement = this.accessor('chargersInUse');
  readonly sopMw: OfConverter = (id, end, period) => this.accessor('sopMw', end)(id, period);
  readonly sopMvar: OfConverter = (id, end, period) => this.accessor('sopMvar', end)(id, period);
  readonly generatorMw: OfElement = this.accessor('generatorMw');
  readonly generatorMvar: OfElement = this.accessor('generatorMvar');
  readonly batteryChargeMw: OfElement = this.accessor('batteryChargeMw');
  readonly batteryDischargeMw: OfElement = this.accessor('batteryDischargeMw');
  readonly batteryMwh: OfElement = this.accessor('batteryMwh');
  readonly substationMw: OfElement = this.accessor('substationMw');
  readonly substationMvar: OfElement = this.accessor('substationMvar');
  readonly lineMw: OfElement = this.accessor('lineMw');
  readonly lineMvar: OfElement = this.accessor('lineMvar');
  readonly voltageSquaredPu: OfElement = this.accessor('voltageSquaredPu');

  override variable(family: string, at: readonly string[] = [], options: VariableOptions = {}): Variable {
    if (this.isInStep) return super.variable(family, at, options);
    const name = nameOf(family, at);
    checkRange(name, options);
    return super.variable(family, at, withNamedBounds(this.system, name, options));
  }

  override require(
    family: string,
    at: readonly string[] = [],
    /** @internal */ limit?: LimitTag,
  ): (formula: TemplateStringsArray, ...operands: Operand[]) => void {
    if (this.isInStep || limit) return super.require(family, at, limit);
    return (formula, ...operands) => {
      const { expression, min, max } = rangeOf(relationOf(formula, operands));
      const { stem, period } = splitTime(this.times, nameOf(family, at));
      const read = expression.terms.map(([, { name }]) => splitTime(this.times, name).period);
      const bound = (max < Infinity ? max : min) - expression.constant;
      super.require(family, at, ownLimit(stem, bound, period ?? periodOfRow(this.system, read)))(formula, ...operands);
    };
  }

  readonly rating: NestedModel['rating'] = (kind, element, limit, range = {}) => {
    const [rates, name] = [{ kind, element, limit }, nameOf('rating', [kind, String(element), limit])];
    const stated = statedRating(this.case, rates);
    const { min = 0, max = stated ?? Infinity, integer = limit === 'chargers' } = range;
    if (max === Infinity) throw new InputError(`${name} needs a max, since the case gives it no value.`);
    if (min < 0) throw new InputError(`${name}: min must be at least 0, not ${min}.`);
    checkRange(name, { min, max, integer });
    const variable: Constraint = { name, role: 'variable', terms: [], min, max, rates };
    this.admit?.(variable);
    this.change((model) => {
      model.variable(name, [], { min, max, integer: integer || limit === 'chargers', rates });
      addRows(model, ratingRows(model.system, variable));
    });
    return { name };
  };

  readonly constrain: NestedModel['constrain'] = (name, terms, bounds) => {
    const refuse = (cause: string): never => {
      throw new InputError(`Constraint ${quote(name)}: ${cause}.`);
    };
    const { min = -Infinity, max = Infinity } = bounds ?? {};
    if (typeof min !== 'number' || typeof max !== 'number' || !(Number.isFinite(min) || Number.isFinite(max)))
      refuse('give a number as min, as max or as both');
    if (!(min <= max)) refuse(`min (${min}) must be at most max (${max})`);
    if (!Array.isArray(terms) || terms.length === 0) refuse('give a list of at least one term');
    const checked = terms.map((term): Expression['terms'][number] => {
      const [factor, variable] = Array.isArray(term) ? term : [1, term];
      return Number.isFinite(factor) && typeof variable?.name === 'string'
        ? [factor, variable]
        : refuse('each term must be a variable of this model, or [number, variable]');
    });
    this.require(String(name))`${min} <= ${{ terms: checked, constant: 0 }} <= ${max}`;
  };

  /** @internal Is told of a rating before it becomes a variable. A model that can be solved makes room for its most. */
  protected admit?(rating: Constraint): void;

  private accessor(family: Family, end?: Place['end']): OfElement {
    return (id, period) => variableOf(this.system.times, checkedPlace(this.system, family, id, period, end));
  }
}

function checkRange(name: string, { min = 0, max = Infinity, scale = 1, integer }: VariableOptions): void {
  const refuse = (cause: string): never => {
    throw new InputError(`${name}: ${cause}.`);
  };
  if (typeof min !== 'number' || typeof max !== 'number' || !(min <= max && min < Infinity && max > -Infinity))
    refuse(`min (${quote(min)}) and max (${quote(max)}) must be numbers, with min at most max`);
  if (!(scale > 0 && scale < Infinity)) refuse(`scale must be a number above 0, not ${quote(scale)}`);

  if (integer && Math.ceil(min) > max) refuse(`no whole number lies between ${min} and ${max}`);
}
