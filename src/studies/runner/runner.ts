import { sortedKeys } from '../../case/fields.js';
import { InputError, UnsavedError } from '../../errors.js';
import { host, type Store, type StoreEntry, type StoreLayout } from '../../host.js';
import { cellSignal } from '../../interrupt.js';
import type { RunOptions } from '../../solve/run.js';
import { checkStudyOptions, defaultWorkers, functionIn, inShard, type StudyOptions } from './options.js';
import { Pool } from './pool.js';
import type { AnswerOf, QuestionOf, TaskName } from './tasks.js';

/** One question of a study. */
export interface Job<Task extends TaskName> {
  readonly task: Task;
  readonly question: QuestionOf<Task>;
  /** Says what it is, in progress reports. */
  readonly name: string;
  /** Where its answer is saved. The default is in `solves`, under the whole question. */
  readonly entry?: StoreEntry;
  readonly onStart?: () => void;
  readonly onProgress?: RunOptions['onProgress'];
  /** Stands in for the answer if the task throws. It is not saved, so the next run tries again. */
  readonly onFailure?: (error: unknown) => AnswerOf<Task>;
}

/** How `answerAll` takes its jobs. */
export interface Batch {
  /** What the progress calls them. */
  readonly counted?: string;
  /** Replaces the study's. Undefined takes all jobs, where the study has chosen its shard's already. */
  readonly shard?: StudyOptions['shard'];
}

/** A study, as the runner sees it. */
export interface Study<Found> {
  readonly layout: StoreLayout;
  /** If the user has not said. With 0 the jobs run on the caller's thread. The default is one for each core. */
  readonly workers?: number;
  readonly run: (runner: Runner) => Promise<Found>;
  /** A text for each of the layout's `summaryFiles`. A shard writes none. */
  readonly summary: (found: Found) => Promise<string[]>;
  /** Further files, whose names depend on the answer. They lie one folder deep at most. */
  readonly files?: (found: Found) => ReadonlyMap<string, string>;
}

/**
 * Runs a study on workers, and with `out` saves it.
 * @throws UnsavedError, which has the answer, if the study is done but a file could not be written.
 */
export async function runStudy<Found>(study: Study<Found>, options: StudyOptions): Promise<Found> {
  const { layout, run, summary } = study;
  checkStudyOptions(options);
  const store = options.out === undefined ? undefined : await host.openStore(options.out, layout);
  const runner = new Runner(layout.kind, options.workers ?? study.workers ?? defaultWorkers(), options, store);
  const found = await run(runner).finally(() => runner.close());
  try {
    if (runner.failureToSave) throw runner.failureToSave;
    if (store && (options.shard?.count ?? 1) === 1) await store.saveSummary(await summary(found), study.files?.(found));
    return found;
  } catch (error) {
    throw error instanceof InputError ? new UnsavedError(found, error) : error;
  }
}

/** Answers the jobs of one study: from its store if they are saved there, and otherwise on its workers. */
export class Runner {
  /** It is thrown at the end, so that the study still comes to its answer. */
  failureToSave?: unknown;
  private readonly closed: AbortController = new AbortController();
  private readonly signal: AbortSignal;
  private readonly onWorkers: Pool;
  private readonly onThisThread: Pool;
  private saving: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly stage: string,
    private readonly workers: number,
    private readonly options: StudyOptions,
    private readonly store?: Store,
  ) {
    const signals = [this.closed.signal, options.signal, cellSignal()];
    this.signal = AbortSignal.any(signals.filter((each) => each !== undefined));
    this.onThisThread = new Pool(0, this.signal);
    this.onWorkers = workers > 0 ? new Pool(workers, this.signal) : this.onThisThread;
  }

  /** The job's saved answer, or else a new one. Jobs that are asked together run side by side. */
  async answer<Task extends TaskName>(job: Job<Task>): Promise<AnswerOf<Task>> {
    return (await this.saved(job)) ?? (await this.compute(job));
  }

  /** Answers jobs that do not depend on each other, and counts them in the progress. Other shards' jobs get nothing. */
  async answerAll<Task extends TaskName>(
    jobs: readonly Job<Task>[],
    batch: Batch = {},
  ): Promise<(AnswerOf<Task> | undefined)[]> {
    const { shard, counted = 'solves' } = { shard: this.options.shard, ...batch };
    const own = inShard(jobs, shard);
    const answers = new Map<Job<Task>, AnswerOf<Task>>();
    const report = (news: string): void =>
      this.options.onProgress?.({
        stage: this.stage,
        message: `${answers.size} of ${own.length} ${counted} (${news})`,
      });
    await this.forEach(own, async (job) => {
      const saved = await this.saved(job);
      const onProgress: RunOptions['onProgress'] = ({ message }) => report(`${job.name}: ${message}`);
      answers.set(job, saved ?? (await this.compute({ ...job, onProgress })));
      report(`${job.name}: ${saved ? `read from ${this.options.out}` : 'done'}`);
    });
    return jobs.map((job) => answers.get(job));
  }

  /**
   * Works through the items in order, with one under way for each worker. An item that is no longer needed is
   * skipped, and is not waited for if it has begun.
   */
  forEach<Item>(
    items: readonly Item[],
    work: (item: Item) => Promise<void>,
    isNeeded: (item: Item) => boolean = () => true,
  ): Promise<void> {
    const open = new Set(items);
    const queue = items.values();
    const isDone = (): boolean => {
      for (const item of open) if (isNeeded(item)) return false;
      return true;
    };
    return new Promise((resolve, reject) => {
      this.signal.throwIfAborted();
      const lane = async (): Promise<void> => {
        for (const item of queue) {
          if (isNeeded(item)) await work(item);
          this.signal.throwIfAborted();
          open.delete(item);
          if (isDone()) break;
        }
        if (isDone()) resolve();
      };
      if (items.length === 0) resolve();
      for (let k = 0; k < Math.min(this.workers || 1, items.length); k++) lane().catch(reject);
    });
  }

  async saved<Task extends TaskName>(job: Job<Task>): Promise<AnswerOf<Task> | undefined> {
    this.signal.throwIfAborted();
    return (await this.store?.load(entryOf(job))) as AnswerOf<Task> | undefined;
  }

  /** Does the job, even if it is saved, and saves the answer. */
  async compute<Task extends TaskName>(job: Job<Task>): Promise<AnswerOf<Task>> {
    const { task, question, onStart, onProgress, onFailure } = job;
    // A function cannot be sent to a worker.
    const pool = functionIn(question) ? this.onThisThread : this.onWorkers;
    let answer: AnswerOf<Task>;
    try {
      answer = await pool.run({ task, question }, onStart, onProgress);
    } catch (error) {
      this.signal.throwIfAborted();
      if (onFailure) return onFailure(error);
      throw error;
    }
    const save = this.store?.save(entryOf(job), answer).catch((error) => (this.failureToSave ??= error));
    this.saving = this.saving.then(() => save);
    await save;
    return answer;
  }

  /** Stops whatever still runs, and lets the files that are being written finish. */
  async close(): Promise<void> {
    this.closed.abort();
    await this.saving;
  }
}

function entryOf({ task, question, name, entry }: Job<TaskName>): StoreEntry {
  const path = functionIn(question);
  if (path) {
    throw new InputError(
      `${path.join('.')} is a function, so a later run could not tell whether it has changed. Leave out the option "out".`,
    );
  }
  return entry ?? { part: 'solves', key: JSON.stringify([task, question], sortedKeys), settings: name };
}
