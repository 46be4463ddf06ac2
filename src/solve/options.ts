import type { Settings } from '../case/types.js';
import { InputError } from '../errors.js';
import type { Constraints } from '../model/constraints.js';
import type { Plan, Result } from '../result/types.js';
import type { NestedOptions } from './nested/options.js';
import type { RunOptions } from './run.js';

export interface FastOptions {
  /**
   * A plan for a neighbouring setting of the same case. The search starts from its prices, and if the
   * plan verifies here, the capacity is not below its own.
   */
  readonly start?: Plan;
  /** False stops at the first plan that hosts the capacity, whatever it costs. */
  readonly leastCost?: boolean;
}

export interface SolveOptions extends Settings, RunOptions, FastOptions {
  /** `fast` (the default), or `nested`, the paper's algorithm. */
  readonly method?: Result['method'];
  readonly nested?: NestedOptions;
  /** Rows, variables, ratings and an objective of your own: a function that adds them, or those of an earlier result. */
  readonly constraints?: Constraints;
  /**
   * Works on until `upperBound` is within this fraction of `capacity` (0.02 for `true`), or until the time limit, which
   * is then 120 s unless given.
   */
  readonly certify?: boolean | number;
  /** False skips the upper bound. */
  readonly upperBound?: boolean;
  /**
   * Operates this many EVs at least cost, in place of the most that fit. `capacity` is still the most, and the plan, the
   * costs and the indices are those of this fleet. Throws an `InfeasibleError` if it does not fit.
   */
  readonly evs?: number;
}

const NOT_SETTINGS = [
  'method',
  'nested',
  'constraints',
  'certify',
  'upperBound',
  'evs',
  'start',
  'leastCost',
  'onProgress',
  'signal',
  'timeLimitSeconds',
] satisfies (keyof SolveOptions)[];

/** The options that vary the case. A misspelt option stays among them, so that `varyCase` names it. */
export function settingsIn(options: SolveOptions): Settings {
  const isSetting = ([name, value]: [string, unknown]): boolean =>
    value !== undefined && !(NOT_SETTINGS as string[]).includes(name);
  return Object.fromEntries(Object.entries(options).filter(isSetting));
}

export function checkSolveOptions({
  method = 'fast',
  nested,
  timeLimitSeconds,
  certify = false,
  upperBound,
  evs,
}: SolveOptions): void {
  if (evs !== undefined && !(Number.isInteger(evs) && evs >= 0))
    throw new InputError(`The number of EVs must be a whole number of 0 or more, not ${evs}.`);
  if (method !== 'fast' && method !== 'nested') throw new InputError(`The method is fast or nested, not "${method}".`);
  if (nested && method !== 'nested') throw new InputError('Options of the nested method need the method "nested".');
  if (typeof certify !== 'boolean' && !(certify > 0 && certify < 1)) {
    throw new InputError(`The gap to certify must be a fraction above 0 and below 1 (0.02 is 2%), not ${certify}.`);
  }
  if (certify && upperBound === false) throw new InputError('A capacity cannot be certified without its upper bound.');
  if (timeLimitSeconds !== undefined && !(timeLimitSeconds > 0)) {
    throw new InputError(`The time limit must be a number of seconds above 0, not ${timeLimitSeconds}.`);
  }
}
