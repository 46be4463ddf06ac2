import type { Case } from '../case/types.js';
import { describeProblem, InputError } from '../errors.js';
import { readDays } from '../io/dated.js';
import type { ScenarioSource } from '../studies/scenarios/make.js';
import type { Distribution } from '../view/scenarios/types.js';
import { warn } from './terminal.js';

/** The flags of `withScenarioFlags`, as Commander parses them. */
export interface ScenarioFlags extends Pick<ScenarioSource, 'draws' | 'seed'> {
  readonly days?: readonly string[];
  readonly series?: readonly string[];
  readonly uncertain?: readonly string[];
  readonly confidence?: number;
}

/** Each of `NAME=TEXT`. `read` gives nothing for a text of the wrong form. */
function namedValues<Value>(
  flag: string,
  form: string,
  texts: readonly string[],
  read: (text: string) => Value | undefined,
): Record<string, Value> {
  const entries = new Map<string, Value>();
  for (const text of texts) {
    const [, name, rest] = /^\s*([^=]+?)\s*=\s*(.+?)\s*$/s.exec(text) ?? [];
    const value = name === undefined ? undefined : read(rest);
    if (value === undefined) throw new InputError(`${flag} takes ${form}, not "${text}".`);
    if (entries.has(name)) throw new InputError(`${flag} names ${name} twice.`);
    entries.set(name, value);
  }
  return Object.fromEntries(entries);
}

function distributionOf(text: string): Distribution | undefined {
  const [, kind, ...parts] = /^(normal|uniform) *: *([^,\s]+) *, *([^,\s]+)$/i.exec(text) ?? [];
  const numbers = parts.map(Number);
  return kind && numbers.every(Number.isFinite)
    ? ({ [kind.toLowerCase()]: numbers } as unknown as Distribution)
    : undefined;
}

/** Reads the files that the flags name, and prints their warnings. */
export async function scenarioSourceFrom(flags: ScenarioFlags, study: Case): Promise<ScenarioSource> {
  if (flags.series && !flags.days)
    throw new InputError('--series names a column of a file, so it needs --days as well.');
  const form = 'PATH=normal:MEAN,SD or PATH=uniform:A,B, such as grid.loadScale=normal:1,0.05';
  const uncertain = flags.uncertain && namedValues('--uncertain', form, flags.uncertain, distributionOf);
  const series = namedValues('--series', 'PROFILE=COLUMN, such as load=households', flags.series ?? [], String);
  const days =
    flags.days &&
    (await readDays(flags.days, study, { series, onWarning: (problem) => warn(describeProblem(problem)) }));
  return { days, draws: flags.draws, uncertain, seed: flags.seed };
}
