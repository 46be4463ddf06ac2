import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { cellSignal } from '../../interrupt.js';
import { noCapacity, type Answer, type Question } from './answer.js';

/** By way of the package's root, because a thread needs the built file even when this one runs from source. */
const WORKER = new URL('../../../dist/studies/sweep/worker.js', import.meta.url);
const OUT_OF_MEMORY = 'ran out of memory. Allow more with NODE_OPTIONS=--max-old-space-size=MB, or use a smaller case.';

export interface Job {
  readonly question: Question;
  /** Keeps the answer, and says whether any work is left. */
  readonly settle: (answer: Answer) => Promise<boolean>;
}

/** A thread that dies answers its question with a failure. */
class SolverThread {
  // Flags such as --input-type, which the parent may have, are refused in a thread.
  private readonly worker: Worker = new Worker(WORKER, { execArgv: [] });
  private readonly death: Promise<Answer> = new Promise((resolve) => {
    const fail = (cause: string): void => resolve(noCapacity('failed', `The solver's thread ${cause}`));
    this.worker.on('exit', (code) => fail(`ended with status ${code}.`));
    this.worker.on('error', (error?: NodeJS.ErrnoException) =>
      fail(error?.code === 'ERR_WORKER_OUT_OF_MEMORY' ? OUT_OF_MEMORY : `stopped: ${error}`),
    );
  });

  ask(question: Question, signal: AbortSignal): Promise<Answer> {
    this.worker.postMessage(question);
    return Promise.race([this.death, once(this.worker, 'message', { signal }).then(([answer]) => answer as Answer)]);
  }

  end(): void {
    void this.worker.terminate();
  }
}

/** Runs jobs on at most `count` threads, until there are no more or one says that the rest are not needed. */
export async function runOnThreads(count: number, next: () => Job | undefined, own?: AbortSignal): Promise<void> {
  const signal = AbortSignal.any([own, cellSignal()].filter((each) => each !== undefined));
  const finished = new AbortController();
  const stop = (): void => finished.abort();
  signal.throwIfAborted();
  signal.addEventListener('abort', stop);
  const work = async (): Promise<void> => {
    let thread: SolverThread | undefined;
    try {
      for (let job = next(); job && !finished.signal.aborted; job = next()) {
        thread ??= new SolverThread();
        const answer = await thread.ask(job.question, finished.signal);
        // Whatever went wrong must not reach the next point.
        if (answer.status === 'failed') {
          thread.end();
          thread = undefined;
        }
        if (!(await job.settle(answer))) stop();
      }
    } catch (error) {
      stop();
      if ((error as Error).name !== 'AbortError') throw error;
    } finally {
      thread?.end();
    }
  };
  const outcomes = await Promise.allSettled(Array.from({ length: count }, work));
  signal.removeEventListener('abort', stop);
  signal.throwIfAborted();
  for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
}
