import { Fault, parseNumber, type NumberStyle } from './numbers.js';
import { REPORTED } from './report.js';
import { plainName, quote, suggestion } from './spelling.js';

/** One setting or column. The readers, the checks, the writer and the JSON Schema all work from these. */
export interface Field {
  readonly kind: 'number' | 'id' | 'text' | 'boolean' | 'choice';
  readonly required?: boolean;
  readonly fallback?: number | string | boolean;
  readonly whole?: boolean;
  readonly min?: number;
  /** An exclusive minimum. */
  readonly above?: number;
  readonly max?: number;
  /** The words that are allowed, in a number field besides numbers. */
  readonly choices?: readonly string[];
  /** The field is a limit, and this infinity or the word `none` lifts it. */
  readonly unlimited?: number;
  /** It has no unit, so it may be written as a percentage. */
  readonly ratio?: boolean;
  /** Values outside this range (other than 0) get a warning. */
  readonly usual?: readonly [number, number];
  /** The mistake of units that would explain a value that is too small, or too large. */
  readonly ifSmall?: string;
  readonly ifLarge?: string;
}

export const NUMBER: Field = { kind: 'number' };
export const AMOUNT: Field = { kind: 'number', min: 0 };
export const POSITIVE: Field = { kind: 'number', above: 0 };
export const FRACTION: Field = {
  ...AMOUNT,
  max: 1,
  ratio: true,
  ifLarge: 'is it in percent? Give a fraction, as in 0.45',
};
export const EFFICIENCY: Field = { ...FRACTION, above: 0 };
export const PER_UNIT: Field = {
  ...AMOUNT,
  max: 5,
  ratio: true,
  ifLarge: 'is it in kV or percent? Give per unit, as in 1.05',
};
export const TTI: Field = {
  ...NUMBER,
  min: 1,
  ratio: true,
  usual: [1, 100],
  ifLarge: 'is it in percent? Give a ratio, such as 1.5',
};
export const KILOVOLTS: Field = { ...POSITIVE, usual: [0, 1200], ifLarge: 'is it in volts? Give kV' };

/** Beyond this, products of inputs overflow or drown every tolerance. */
const LARGEST = 1e30;
const NO_LIMIT = /^(?:[+-]?(?:inf|infinity|∞)|none|no limit|unlimited)$/i;
const YES = new Set([
  '1',
  'true',
  'yes',
  'y',
  't',
  'x',
  'on',
  'ja',
  'wahr',
  'oui',
  'vrai',
  'si',
  'sí',
  'verdadero',
  'vero',
  'waar',
  '是',
  '真',
]);
const NO = new Set([
  '0',
  'false',
  'no',
  'n',
  'f',
  'off',
  'nein',
  'falsch',
  'non',
  'faux',
  'falso',
  'nee',
  'onwaar',
  '否',
  '假',
]);

export const isBlank = (value: unknown): boolean =>
  value === undefined || value === null || (typeof value === 'string' && value.trim() === '');

export const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** A replacer for `JSON.stringify`, so that the text does not depend on the order of the keys. */
export const sortedKeys = (_key: string, value: unknown): unknown =>
  isRecord(value) ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1))) : value;

/** An id without the differences that nobody can see. */
export const cleanId = (text: string): string => text.trim().replace(/\r\n?/g, '\n').normalize('NFC');

function readNumber(field: Field, given: unknown, style?: NumberStyle): number | Fault {
  if (
    field.unlimited !== undefined &&
    (given === field.unlimited || (typeof given === 'string' && NO_LIMIT.test(given.trim())))
  ) {
    return field.unlimited;
  }
  const value = typeof given === 'string' ? parseNumber(given, style) : given;
  if (value instanceof Fault)
    return field.choices ? new Fault(`${value.message}, nor ${field.choices.map(quote).join(' or ')}`) : value;
  if (typeof value !== 'number' || Number.isNaN(value)) return new Fault(`${quote(given)} is not a number`);
  if (typeof given === 'string' && !field.ratio && /[%％]/.test(given))
    return new Fault(`${quote(given)} is a percentage, but this value has a unit`);
  if (Math.abs(value) > LARGEST) return new Fault(`${quote(given)} is too large to compute with`);
  if (value < (field.min ?? -Infinity))
    return new Fault(
      field.min === 0 ? `must not be negative, but is ${value}` : `must be at least ${field.min}, but is ${value}`,
    );
  if (value <= (field.above ?? -Infinity))
    return new Fault(`must be ${field.above === 0 ? 'positive' : `above ${field.above}`}, but is ${value}`);
  if (value > (field.max ?? Infinity))
    return new Fault(`must be at most ${field.max}, but is ${value}${field.ifLarge ? `: ${field.ifLarge}` : ''}`);
  if (field.whole && !Number.isInteger(value))
    return new Fault(`must be a whole number, but is ${value}${field.ifSmall ? `: ${field.ifSmall}` : ''}`);
  // JSON has no negative zero, and a case must survive JSON unchanged.
  return value === 0 ? 0 : value;
}

/** The checked value of a field, its default, `undefined` if it has neither, or a {@link Fault}. */
export function readField(field: Field, given: unknown, style?: NumberStyle): unknown {
  if (given === REPORTED) return placeholder(field);
  if (given instanceof Fault) return given;
  if (isBlank(given)) {
    return field.required
      ? new Fault(field.kind === 'number' ? 'a number is missing' : 'a value is missing')
      : field.fallback;
  }
  const choice = typeof given === 'string' && field.choices?.find((word) => word === plainName(given));
  if (choice) return choice;
  if (field.choices?.includes('none') && NO_LIMIT.test(String(given).trim())) return 'none';
  switch (field.kind) {
    case 'number':
      return readNumber(field, given, style);
    case 'choice':
      return new Fault(`${quote(given)} is not known${suggestion(String(given), field.choices ?? [])}`);
    case 'boolean': {
      const text = typeof given === 'object' ? '' : String(given).trim().toLowerCase();
      const word = text.replace(/[.,]0+$/, '');
      if (YES.has(word) || NO.has(word)) return YES.has(word);
      return new Fault(`${quote(given)} is neither yes (1, true) nor no (0, false)`);
    }
    default:
      if (typeof given === 'string') return field.kind === 'id' ? cleanId(given) : given;
      if (Number.isFinite(given)) return String(given);
      return new Fault(
        `must be text or a number, but is ${quote(given)}${given instanceof Date ? '. Format the cell as text and type it again' : ''}`,
      );
  }
}

/** Stands in for a faulty value. Every comparison with NaN is false, so later checks stay quiet about it. */
export const placeholder = (field: Field): unknown =>
  field.kind === 'number' ? NaN : field.kind === 'boolean' ? false : '';

/** A warning if the value is legal but suggests the wrong unit. */
export function unitDoubt({ usual, ifSmall, ifLarge }: Field, value: unknown): string | undefined {
  if (!usual || typeof value !== 'number' || value === 0 || !Number.isFinite(value)) return undefined;
  if (Math.abs(value) < usual[0]) return `${value} is unusually small: ${ifSmall}`;
  return Math.abs(value) > usual[1] ? `${value} is unusually large: ${ifLarge}` : undefined;
}
