import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import type { Answer, Question } from './answer.js';

/** By way of the package's root, because a thread needs the built file even when this one runs from source. */
const WORKER = new URL('../../../dist/studies/sweep/worker.js', import.meta.url);

export interface Job {
  readonly question: Question;
  /** Keeps the answer, and says whether any work is left. */
  readonly settle: (answer: Answer) => Promise<boolean>;
}

/** Runs jobs on at most `count` threads, until there are no more or one says that the rest are not needed. */
export async function runOnThreads(count: number, next: () => Job | undefined, signal?: AbortSignal): Promise<void> {
  const finished = new AbortController();
  const stop = (): void => finished.abort();
  signal?.throwIfAborted();
  signal?.addEventListener('abort', stop);
  const work = async (): Promise<void> => {
    let worker: Worker | undefined;
    try {
      for (let job = next(); job && !finished.signal.aborted; job = next()) {
        // Flags such as --input-type, which the parent may have, are refused in a thread.
        worker ??= new Worker(WORKER, { execArgv: [] });
        worker.postMessage(job.question);
        const [answer] = await once(worker, 'message', { signal: finished.signal });
        if (!(await job.settle(answer as Answer))) stop();
      }
    } catch (error) {
      stop();
      if ((error as Error).name !== 'AbortError') throw error;
    } finally {
      void worker?.terminate();
    }
  };
  const outcomes = await Promise.allSettled(Array.from({ length: count }, work));
  signal?.removeEventListener('abort', stop);
  signal?.throwIfAborted();
  for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
}
