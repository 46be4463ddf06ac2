import type { Settings } from '../case/types.js';
import { InputError } from '../errors.js';
import type { SolveOptions } from './solve.js';

const NOT_SETTINGS = [
  'method',
  'nested',
  'upperBound',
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

export function checkSolveOptions({ method = 'fast', nested, timeLimitSeconds }: SolveOptions): void {
  if (method !== 'fast' && method !== 'nested') throw new InputError(`The method is fast or nested, not "${method}".`);
  if (nested && method !== 'nested') throw new InputError('Options of the nested method need the method "nested".');
  if (timeLimitSeconds !== undefined && !(timeLimitSeconds > 0)) {
    throw new InputError(`The time limit must be a number of seconds above 0, not ${timeLimitSeconds}.`);
  }
}
