import { InputError } from '../../errors.js';
import { host } from '../../host.js';
import type { RunOptions } from '../../solve/run.js';

/** What every study of many solves takes. */
export interface StudyOptions extends Pick<RunOptions, 'onProgress' | 'signal'> {
  /** A folder for each solve as it ends, and for the study's summary. A later run resumes from it. It needs Node. */
  readonly out?: string;
  /** Takes only every `count`th solve, from the `index`th (counted from 1). A last run with no shard merges them. */
  readonly shard?: { readonly index: number; readonly count: number };
  /** Threads. The default is one for each core, up to 8. The results do not depend on it. */
  readonly workers?: number;
}

const MOST_DEFAULT_WORKERS = 8;

export const defaultWorkers = (): number => Math.min(host.cores(), MOST_DEFAULT_WORKERS);

export function checkStudyOptions({ shard, workers }: StudyOptions): void {
  const isCount = (value: number): boolean => Number.isInteger(value) && value >= 1;
  if (workers !== undefined && !isCount(workers)) {
    throw new InputError(`The number of workers must be a whole number of 1 or more, not ${workers}.`);
  }
  if (shard !== undefined && !(isCount(shard?.index) && isCount(shard.count) && shard.index <= shard.count)) {
    throw new InputError(`A shard is an index from 1 to the count, such as 1/4, not ${shard?.index}/${shard?.count}.`);
  }
}

export function inShard<Item>(items: readonly Item[], shard: StudyOptions['shard']): Item[] {
  return items.filter((_, k) => !shard || k % shard.count === shard.index - 1);
}

/** The path of the first function within a value, such as `options.nested.constraints`. */
export function functionIn(value: unknown): string[] | undefined {
  if (typeof value === 'function') return [];
  if (typeof value !== 'object' || value === null) return undefined;
  for (const [key, member] of Object.entries(value)) {
    const path = functionIn(member);
    if (path) return [key, ...path];
  }
  return undefined;
}
