import { periodNamed } from '../case/cycle.js';
import { quote, suggestion } from '../case/spelling.js';
import type { Case } from '../case/types.js';
import { InputError } from '../errors.js';
import { nameOf, type Variable } from '../lp/algebra.js';
import type { ConstraintTerm } from '../result/types.js';
import { ENDS } from './sops.js';
import type { System } from './system.js';

/** A period: its position, counted from 0, or its time of day, such as `'18:00'` or `'18:00 day 2'`. */
export type Period = number | string;

/** A quantity that both methods and the replay know, such as a station's draw in one period. */
export type Place = Omit<ConstraintTerm, 'factor'>;

type Elements = readonly [noun: string, ids: (study: Case) => string[]];

const idsOf = (rows: readonly { readonly id: string }[] = []): string[] => rows.map(({ id }) => id);
const STATIONS: Elements = ['station', ({ stations }) => idsOf(stations)];
const SOPS: Elements = ['SOP', ({ sops }) => idsOf(sops)];
const BATTERIES: Elements = ['battery', ({ storage }) => idsOf(storage)];
const BUSES: Elements = ['bus', ({ buses }) => idsOf(buses)];
const LINES: Elements = ['line', ({ lines }) => idsOf(lines)];
const SUBSTATIONS: Elements = ['substation at bus', ({ substations }) => substations.map(({ bus }) => bus)];

/** The families that have a value for each element and period. */
const FAMILIES = {
  stationKw: STATIONS,
  chargersInUse: STATIONS,
  sopMw: SOPS,
  sopMvar: SOPS,
  converterMva: SOPS,
  generatorMw: ['generator', ({ generators }) => idsOf(generators)],
  generatorMvar: [
    'generator with a reactive range',
    ({ generators }) => idsOf(generators.filter(({ qMinMvar, qMaxMvar }) => qMinMvar || qMaxMvar)),
  ],
  batteryChargeMw: BATTERIES,
  batteryDischargeMw: BATTERIES,
  batteryMwh: BATTERIES,
  busMw: BUSES,
  busMvar: BUSES,
  substationMw: SUBSTATIONS,
  substationMvar: SUBSTATIONS,
  lineMw: LINES,
  lineMvar: LINES,
  voltageSquaredPu: BUSES,
} satisfies Partial<Record<Place['variable'], Elements>>;

export type Family = keyof typeof FAMILIES;

const isFamily = (name: string): name is Family => Object.hasOwn(FAMILIES, name);

/** The names that a user's rows can use, beside their own. */
export const PLACE_FAMILIES: readonly string[] = ['N', 'cost', 'lineLossMw', ...Object.keys(FAMILIES)];

export const familyOf = (name: string): string => name.split('[')[0];

export function variableOf(times: readonly string[], { variable, id, end, period }: Place): Variable {
  if (variable === 'own' || variable === 'vehicles') return { name: variable === 'own' ? id! : 'N' };
  const time = period === undefined ? undefined : (times[period] ?? `${period}`);
  return {
    name: nameOf(
      variable,
      [id, end, time].filter((part) => part !== undefined),
    ),
  };
}

/** The period that ends a name such as `diesel[north, 18:00]`, and the name without it. */
export function splitTime(times: readonly string[], name: string): { stem: string; period?: number } {
  const [, head, time] = /^(.*(?:\[|, ))([^,[\]]+)\]$/s.exec(name) ?? [];
  const period = times.indexOf(time);
  return period < 0 ? { stem: name } : { stem: head.replace(/\[$/, '').replace(/, $/, ']'), period };
}

/** Checks what a user asks for. */
export function checkedPlace(system: System, variable: Family, id: string, when: Period, end?: Place['end']): Place {
  const { case: study, times } = system;
  const [noun, ids] = [FAMILIES[variable][0], FAMILIES[variable][1](study)];
  const hasEnds = FAMILIES[variable] === SOPS;
  const period = typeof when === 'string' ? periodNamed(study, when) : when;
  if (hasEnds && !ENDS.includes(end!))
    throw new InputError(`${variable}: the end is "from" or "to", not ${quote(end)}.`);
  if (!ids.includes(id)) {
    const advice = typeof id === 'string' ? suggestion(id, ids) : '; ids are text, so write it in quotes';
    throw new InputError(`${variable}: the case has no ${noun} ${quote(id)}${advice}`);
  }
  if (!Number.isInteger(period) || times[period] === undefined) {
    const advice = `Give 0 to ${times.length - 1}, or a time such as "${times[0]}"`;
    throw new InputError(`${variable}: there is no period ${quote(when)}. ${advice}.`);
  }
  return { variable, id, period, ...(hasEnds && { end }) };
}

/** The place that a name of the model stands for, if any. Throws if it has a place's family, but no such id or time. */
export function placeNamed(system: System, name: string): Place | undefined {
  if (name === 'N' || name === 'cost') return { variable: name === 'N' ? 'vehicles' : name };
  const family = familyOf(name);
  const inBrackets = name.slice(family.length + 1, -1).match(/"(?:[^"\\]|\\.)*"|[^, ][^,]*/gs) ?? [];
  const parts = inBrackets.map((part): string => (part.startsWith('"') ? JSON.parse(part) : part));
  const period = system.times.indexOf(parts.at(-1)!);
  if (family === 'lineLossMw' && parts.length === 1 && period >= 0) return { variable: family, period };
  if (!isFamily(family)) return undefined;
  const end = parts.length > 2 ? (parts[1] as Place['end']) : undefined;
  return checkedPlace(system, family, parts[0], period < 0 ? (parts.at(-1) ?? '') : period, end);
}
