import { quote, suggestion } from '../../case/spelling.js';
import type { Case } from '../../case/types.js';
import { InputError } from '../../errors.js';
import { linePower } from '../../grid/quantities.js';
import { TOLERANCE } from '../../verify/findings.js';
import type { Operation, Plan } from '../../result/types.js';
import type { System } from '../../model/system.js';
import type { Variables } from './build.js';
import { THOUSAND, type Model, type Term } from './model.js';

/** A period: its position, counted from 0, or its time of day, such as `'18:00'`. */
export type Period = number | string;

/** A variable of the model, in the unit that its name states. */
export interface ModelVariable {
  readonly name: string;
}

/** The variables on which you can write linear constraints of your own. */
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

/** A variable as the model holds it, and as the replay finds it. */
interface Meaning {
  readonly inModel: (variables: Variables) => readonly Term[];
  readonly inReplay: (operation: Operation, plan: Plan) => number;
}

export interface OwnConstraint {
  readonly name: string;
  readonly terms: readonly (readonly [number, Meaning])[];
  readonly min: number;
  readonly max: number;
}

/** Calls the user's function and checks what it asks for. */
export function collectConstraints(system: System, describe: (model: NestedModel) => void): OwnConstraint[] {
  const meanings = new Map<unknown, Meaning>();
  const constraints: OwnConstraint[] = [];
  const variable = (name: string, meaning: Meaning): ModelVariable => {
    const handle = { name };
    meanings.set(handle, meaning);
    return handle;
  };
  const returned: unknown = describe({
    ...namedVariables(system, variable),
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
      const checked = terms.map((term): [number, Meaning] => {
        const [coefficient, handle] = Array.isArray(term) ? term : [1, term];
        if (!Number.isFinite(coefficient) || !meanings.has(handle)) {
          refuse('each term must be a variable of this model, or [number, variable]');
        }
        return [coefficient, meanings.get(handle)!];
      });
      constraints.push({ name, terms: checked, min, max });
    },
  });
  if (returned instanceof Promise) throw new InputError('The constraints function must not be async.');
  return constraints;
}

export function addOwnConstraints(model: Model, constraints: readonly OwnConstraint[], variables: Variables): void {
  constraints.forEach(({ terms, min, max }, index) => {
    const all = terms.flatMap(([factor, { inModel }]) =>
      inModel(variables).map(([column, own]): Term => [column, own * factor]),
    );
    // The user's units can be of any size, and the solver's tolerances are absolute.
    const scale = all.reduce((most, [, coefficient]) => Math.max(most, Math.abs(coefficient)), 0) || 1;
    const row = model.row(`own ${index}`, min / scale, max / scale);
    for (const [column, coefficient] of all) row.add(column, coefficient / scale);
  });
}

/** The names of the constraints that a replayed plan breaks by more than the replay's tolerance. */
export function brokenConstraints(constraints: readonly OwnConstraint[], operation: Operation, plan: Plan): string[] {
  return constraints.flatMap(({ name, terms, min, max }) => {
    const parts = terms.map(([factor, { inReplay }]) => factor * inReplay(operation, plan));
    const value = parts.reduce((a, b) => a + b);
    const size = parts.reduce(
      (most, part, k) => Math.max(most, Math.abs(part), 0.1 * Math.abs(terms[k][0])),
      Math.abs(value),
    );
    return value >= min - TOLERANCE * size && value <= max + TOLERANCE * size ? [] : name;
  });
}

function namedVariables(
  system: System,
  variable: (name: string, meaning: Meaning) => ModelVariable,
): Omit<NestedModel, 'constrain'> {
  const { case: study, grid } = system;
  const { times } = study.profiles;
  const idsOf = (items: readonly { id: string }[]): string[] => items.map(({ id }) => id);
  /** Makes the accessor of one kind of variable from its meaning by position and period. */
  const family =
    (name: string, kind: string, ids: readonly string[], meaning: (index: number, t: number) => Meaning) =>
    (id: string, period: Period): ModelVariable => {
      const t = typeof period === 'string' ? times.indexOf(period) : period;
      if (!ids.includes(id)) {
        const advice = typeof id === 'string' ? suggestion(id, ids) : '; ids are text, so write it in quotes';
        throw new InputError(`${name}: the case has no ${kind} ${quote(id)}${advice}`);
      }
      if (!Number.isInteger(t) || times[t] === undefined) {
        throw new InputError(
          `${name}: there is no period ${quote(period)}. Give 0 to ${times.length - 1}, or a time such as "${times[0]}".`,
        );
      }
      return variable(`${name}(${id}, ${times[t]})`, meaning(ids.indexOf(id), t));
    };
  const sop = (name: string, unit: 'Mw' | 'Mvar') => (id: string, end: 'from' | 'to', period: Period) => {
    if (end !== 'from' && end !== 'to') throw new InputError(`${name}: the end is "from" or "to", not ${quote(end)}.`);
    return family(`${name}.${end}`, 'SOP', idsOf(study.sops), (index, t) => ({
      inModel: ({ sops }) => sops[t][index][end === 'from' ? 0 : 1][unit === 'Mw' ? 'mw' : 'mvar'],
      inReplay: (_, plan) => plan.sops[index][`${end}${unit}`][t],
    }))(id, period);
  };
  const substation = (name: string, power: 'p' | 'q'): NestedModel['substationMw'] =>
    family(
      name,
      'substation at bus',
      study.substations.map(({ bus }) => bus),
      (index, t) => ({
        inModel: ({ buses }) => [[buses[t][grid.feeders[index][0]][power], 1]],
        inReplay: ({ substations }) => substations[index][power === 'p' ? 'pMw' : 'qMvar'][t],
      }),
    );
  const line = (name: string, power: 'p' | 'q'): NestedModel['lineMw'] =>
    family(name, 'line', idsOf(study.lines), (index, t) => ({
      inModel: ({ buses }) =>
        linePower(grid, index)[power === 'p' ? 0 : 1].map(({ variable, bus, factor }) => [
          buses[t][bus][variable],
          factor,
        ]),
      inReplay: ({ lines }) => lines[index][power === 'p' ? 'pMw' : 'qMvar'][t],
    }));
  return {
    case: study,
    periods: [...times.keys()],
    vehicles: variable('vehicles', {
      inModel: ({ vehicles }) => [[vehicles, THOUSAND]],
      inReplay: (_, plan) => plan.vehicles,
    }),
    stationKw: family('stationKw', 'station', idsOf(study.stations), (index, t) => ({
      inModel: ({ stations }) => [[stations.mw[index][t], THOUSAND]],
      inReplay: ({ stations }) => stations[index].netKw[t],
    })),
    sopMw: sop('sopMw', 'Mw'),
    sopMvar: sop('sopMvar', 'Mvar'),
    generatorMw: family('generatorMw', 'generator', idsOf(study.generators), (index, t) => ({
      inModel: ({ generators }) => [[generators[t][index], 1]],
      inReplay: (_, plan) => plan.generators[index].pMw[t],
    })),
    substationMw: substation('substationMw', 'p'),
    substationMvar: substation('substationMvar', 'q'),
    lineMw: line('lineMw', 'p'),
    lineMvar: line('lineMvar', 'q'),
    voltageSquaredPu: family('voltageSquaredPu', 'bus', idsOf(study.buses), (index, t) => ({
      inModel: ({ buses }) => [[buses[t][index].v, 1]],
      inReplay: ({ buses }) => buses[index].voltagePu[t] ** 2,
    })),
  };
}
