import { InputError, UnsavedError } from '../errors.js';
import type { Progress } from '../result/types.js';
import type { StudyOptions } from '../studies/runner/options.js';
import { withProgress } from './terminal.js';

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
  print: (found: Found, isSaved: boolean) => void,
): Promise<void> {
  try {
    print(await withProgress(run), true);
  } catch (error) {
    if (error instanceof UnsavedError) print(error.answer as Found, false);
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
