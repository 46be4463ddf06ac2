import type { Case } from '../case/types.js';
import { varyCase } from '../case/vary.js';
import { InputError, UnsavedError } from '../errors.js';
import type { StoreLayout } from '../host.js';
import type { Progress } from '../result/types.js';
import type { CapacityStudyOptions } from '../studies/runner/common.js';
import type { StudyOptions } from '../studies/runner/options.js';
import { assumptionLines } from '../view/assumption-lists.js';
import type { Overview } from '../view/overview.js';
import { tableText } from '../view/tables/format.js';
import type { Rows } from '../view/tables/rows.js';
import { settingsFrom, type SolveFlags } from './flags.js';
import { print, printError } from './print.js';
import { warn, withProgress } from './terminal.js';

/** The flags that the commands of many solves share. */
export interface StudyFlags {
  readonly out?: string;
  readonly shard?: string;
  readonly workers?: number;
}

export function studyOptionsFrom({ out, shard, workers }: StudyFlags): StudyOptions {
  return { out, workers, shard: shardOf(shard) };
}

function shardOf(text?: string): StudyOptions['shard'] {
  if (text === undefined) return undefined;
  const [, index, count] = /^(\d+)\/(\d+)$/.exec(text) ?? [];
  if (!index) throw new InputError(`--shard takes I/N, such as 1/4, not "${text}".`);
  return { index: Number(index), count: Number(count) };
}

/** Runs a study with its progress, and prints its answer even if that could not be saved. */
export async function printStudy<Found>(
  run: (onProgress: (progress: Progress) => void) => Promise<Found>,
  tell: (found: Found, isSaved: boolean) => void,
): Promise<void> {
  try {
    tell(await withProgress(run), true);
  } catch (error) {
    if (error instanceof UnsavedError) tell(error.answer as Found, false);
    throw error;
  }
}

/** Tells the user what is in the folder, if there is one. */
export function savedIn({ out, shard }: StudyOptions, files: string): string | undefined {
  if (out === undefined) return undefined;
  return (shard?.count ?? 1) > 1
    ? `When all shards are done, run this without --shard to merge the points in ${out}.`
    : `Saved in ${out}: ${files}.`;
}

/** The flags of a study that compares capacities. */
export type CapacityFlags = SolveFlags & StudyFlags & { readonly caseOf?: string };

export const capacityOptionsFrom = (flags: CapacityFlags): CapacityStudyOptions => ({
  ...settingsFrom(flags),
  ...studyOptionsFrom(flags),
  timeLimitSeconds: flags.timeLimit,
});

/** `--case-of`: writes one of a study's cases. `noun` is the key of its name in the JSON. */
export async function writeCaseOf(
  noun: string,
  study: Case,
  flags: CapacityFlags,
  choose: (varied: Case, asked: string) => { name: string; case: Case } | Promise<{ name: string; case: Case }>,
): Promise<void> {
  const { caseOf, out, json } = flags;
  if (out === undefined) throw new InputError('--case-of needs --out, with a new folder or .xlsx file for the case.');
  const { name, case: chosen } = await choose(varyCase(study, settingsFrom(flags)), caseOf!);
  const { writeCase } = await import('../io/case/write.js');
  await writeCase({ ...chosen, name: `${study.name}, ${name}` }, out);
  print(json ? JSON.stringify({ [noun]: name, written: out }) : `Wrote ${name} as a case in ${out}.`);
}

/** A study's answer for the terminal. */
export interface Telling {
  readonly overview: Overview;
  /** Paragraphs that follow the overview. */
  readonly body: readonly string[];
  /** Whether so many solves failed that the study has no answer. */
  readonly hasFailed: boolean;
}

export const indentedTable = (heading: string, table: Rows, total?: number): string =>
  `${heading}\n${tableText(table, total).replace(/^/gm, '  ')}`;

/** Runs a study that compares capacities, and prints its warnings, its answer and where that is saved. */
export function tellStudy<Found>(
  kind: StoreLayout['kind'],
  flags: CapacityFlags,
  run: (onProgress: (progress: Progress) => void) => Promise<Found>,
  tellingOf: (found: Found) => Telling,
  files: string = `${kind}.json, ${kind}.csv and report.html`,
): Promise<void> {
  const saved = savedIn(studyOptionsFrom(flags), files);
  return printStudy(run, (found, isSaved) => {
    const { overview, body, hasFailed } = tellingOf(found);
    const { headline, description, paragraphs, list, warnings, assumptions } = overview;
    warnings.forEach(warn);
    if (hasFailed) process.exitCode = 1;
    const top = [headline, ...[description, ...paragraphs, ...list].filter(Boolean).map((text) => `  ${text}`)];
    const text = [...top, ...body.flatMap((paragraph) => ['', paragraph]), ...assumptionLines(assumptions)];
    print(flags.json ? JSON.stringify(found) : text.join('\n'));
    if (isSaved && saved) printError(saved);
  });
}
