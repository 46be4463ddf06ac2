import { enforceLimit } from '../../case/limits.js';
import type { Settings } from '../../case/types.js';
import { InputError } from '../../errors.js';
import { pathOf } from '../../view/sweep-limits.js';
import type { Sweep } from '../../view/sweep-types.js';

/** `from`, `from + step` and so on, as far as `to`, which is included if a step lands on it. */
export interface SweepRange {
  readonly from: number;
  readonly to: number;
  readonly step: number;
}

/** The values of each setting, by its name: `tti`, `sop-mva` or a path in `case.json`. */
export type SweepAxes = Readonly<Record<string, readonly number[] | SweepRange>>;

export type Axis = Sweep['axes'][number];
export type Place = Record<string, number>;

export function axesFrom(vary: SweepAxes, shared: Settings): Axis[] {
  const entries = Object.entries(vary ?? {});
  if (entries.length < 1 || entries.length > 2) {
    throw new InputError(`A sweep varies one or two settings, not ${entries.length}.`);
  }
  checkVariedOnce(Object.keys(vary), shared);
  const axes = entries.map(([name, spec]) => {
    const values = Array.isArray(spec) ? [...(spec as number[])] : stepsOf(name, spec as SweepRange);
    if (values.length === 0 || !values.every(Number.isFinite)) throw new InputError(`Give ${name} a list of numbers.`);
    if (new Set(values).size < values.length) throw new InputError(`The values of ${name} must all differ.`);
    return { name: name === 'sopMva' ? 'sop-mva' : name, values };
  });
  enforceLimit('sweepPoints', axes[0].values.length * (axes[1]?.values.length ?? 1));
  return axes;
}

export function checkVariedOnce(names: readonly string[], shared: Settings): void {
  const given = Object.entries({ tti: shared.tti, sopMva: shared.sopMva, ...shared.set });
  const taken = new Set(given.filter(([, value]) => value !== undefined).map(([name]) => pathOf(name)));
  for (const name of names) {
    if (taken.has(pathOf(name))) throw new InputError(`${name} is given twice. Vary it once, and do not also set it.`);
    taken.add(pathOf(name));
  }
}

function decimalsOf(value: number): number {
  const [digits, exponent] = value.toExponential(11).split('e');
  return Math.max(0, digits.replace(/0+$/, '').split('.')[1].length - Number(exponent));
}

/** Rounded to the decimals of the input, so that 1.1 + 0.1 is 1.2. */
function stepsOf(name: string, range: SweepRange): number[] {
  const { from, to, step } = range ?? {};
  if (![from, to, step].every(Number.isFinite)) {
    throw new InputError(`Give ${name} a list of numbers, or the numbers from, to and step.`);
  }
  if (step === 0 || (to - from) / step < 0) {
    throw new InputError(`${name}: steps of ${step} never lead from ${from} to ${to}.`);
  }
  const count = Math.floor((to - from) / step + 1e-9) + 1;
  enforceLimit('sweepPoints', count);
  const decimals = Math.min(100, Math.max(decimalsOf(from), decimalsOf(step)));
  return Array.from({ length: count }, (_, k) => Number((from + k * step).toFixed(decimals)) + 0);
}

/** Every combination; the last axis changes fastest. */
export function placesOf(axes: readonly Axis[]): Place[] {
  return axes.reduce<Place[]>(
    (places, { name, values }) => places.flatMap((place) => values.map((value) => ({ ...place, [name]: value }))),
    [{}],
  );
}

export function settingsAt(shared: Settings, place: Place): Settings {
  return Object.entries(place).reduce<Settings>((settings, [name, value]) => {
    if (name === 'tti') return { ...settings, tti: value };
    if (name === 'sop-mva') return { ...settings, sopMva: value };
    return { ...settings, set: { ...settings.set, [name]: value } };
  }, shared);
}

/** The same text for the same place, in whichever order the axes were given. */
export const keyOf = (place: Place): string => JSON.stringify(Object.entries(place).sort());

export const describePlace = (place: Place): string =>
  Object.entries(place)
    .map(([name, value]) => `${name}=${value}`)
    .join(', ');
