import { InvalidArgumentError, Option, type Command } from 'commander';
import type { NestedOptions } from '../solve/nested/options.js';
import type { SolveOptions } from '../solve/solve.js';
import type { Settings } from '../case/types.js';

type NestedFlag = 'alpha' | 'gapTolerance' | 'maxIterations' | 'sbt' | 'itlc' | 'bigM' | 'literalBoxes' | 'lossPenalty';

/** The flags that `solve`, `sweep` and `reinforce` share, as Commander parses them. */
export interface SolveFlags extends Settings, Pick<NestedOptions, NestedFlag> {
  readonly json?: boolean;
  readonly method?: SolveOptions['method'];
  readonly timeLimit?: number;
  readonly certify?: true | number;
}

export function numberFlag(text: string): number {
  if (text.trim() === '' || !Number.isFinite(Number(text))) throw new InvalidArgumentError('Give a number.');
  return Number(text);
}

export function collect(text: string, earlier: string[] = []): string[] {
  return [...earlier, text];
}

/** `path=value`, where the value is JSON or else plain text. */
function setFlag(text: string, earlier: Settings['set']): Settings['set'] {
  const [, path, value] = /^([^=]+)=(.*)$/s.exec(text) ?? [];
  if (path === undefined) throw new InvalidArgumentError('Give path=value, such as fleet.chargerKw=11.');
  try {
    return { ...earlier, [path.trim()]: JSON.parse(value) };
  } catch {
    return { ...earlier, [path.trim()]: value.trim() !== '' && Number.isFinite(Number(value)) ? Number(value) : value };
  }
}

export function withSettingFlags(command: Command): Command {
  return command
    .option('--tti <index>', 'the travel time index limit of every road', numberFlag)
    .option('--sop-mva <total>', 'scale all SOPs to this total', numberFlag)
    .option('--no-traffic', 'ignore travel times and road limits')
    .option('--no-pricing', 'let no prices move drivers to another station')
    .addOption(new Option('--balance <kind>', 'whose energy must add up').choices(['vehicle', 'pooled']))
    .option('--set <path=value>', 'change a setting of case.json; may be repeated', setFlag);
}

export function withSolveFlags(command: Command): Command {
  return withSettingFlags(command)
    .addOption(new Option('--method <name>', "fast, or nested for the paper's algorithm").choices(['fast', 'nested']))
    .option('--certify [gap]', 'work on until the upper bound is this close; the default is 0.02', numberFlag)
    .option('--time-limit <seconds>', 'stop a solve then, with the best verified plan so far', numberFlag)
    .option('--alpha <factor>', 'nested: the tightening factor', numberFlag)
    .option('--gap-tolerance <fraction>', 'nested: stop when both gaps are below this', numberFlag)
    .option('--max-iterations <count>', 'nested: stop after this many iterations', numberFlag)
    .option('--no-sbt', 'nested: no sequential bound tightening')
    .option('--no-itlc', 'nested: no increasingly tight linear cuts')
    .option('--big-m', 'nested: the literal big-M equilibrium, for small cases')
    .option('--literal-boxes', "nested: the paper's literal box update")
    .option('--loss-penalty <weight>', 'nested: a penalty on line losses', numberFlag);
}

export function withScenarioFlags(command: Command): Command {
  return command
    .option('--days <file>', 'long series with a time in each row, as CSV or .xlsx; may be repeated', collect)
    .option(
      '--series <profile=column>',
      'the column for a profile; COLUMN/peak divides it by its peak; may be repeated',
      collect,
    )
    .option('--draws <count>', 'random draws; with --days, each takes one of the days at random', numberFlag)
    .option(
      '--uncertain <path=distribution>',
      'a numeric setting, buses.load, profiles.ev or evTrips.share, as normal:MEAN,SD or uniform:A,B; may be repeated',
      collect,
    )
    .option('--seed <number>', 'of the draws; the default is 1', numberFlag)
    .option(
      '--confidence <fraction>',
      'the part of the scenarios that must host the capacity; the default is 0.95',
      numberFlag,
    );
}

/** Commander reports a `--no-` flag that was not given as true, which must not override the case. */
const ifOff = (flag?: boolean): false | undefined => (flag === false ? false : undefined);

const given = <T extends object>(options: T): T =>
  Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined)) as T;

export function settingsFrom({ tti, sopMva, traffic, pricing, balance, set }: SolveFlags): Settings {
  return given({ tti, sopMva, traffic: ifOff(traffic), pricing: ifOff(pricing), balance, set });
}

export function solveOptionsFrom(flags: SolveFlags): SolveOptions {
  const { method, certify, timeLimit, alpha, gapTolerance, maxIterations, bigM, literalBoxes, lossPenalty } = flags;
  const [sbt, itlc] = [ifOff(flags.sbt), ifOff(flags.itlc)];
  const nested = given({ alpha, gapTolerance, maxIterations, sbt, itlc, bigM, literalBoxes, lossPenalty });
  return given({
    ...settingsFrom(flags),
    method,
    certify,
    timeLimitSeconds: timeLimit,
    nested: Object.keys(nested).length > 0 ? nested : undefined,
  });
}
