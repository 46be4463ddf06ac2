import { on } from 'node:events';
import { Worker } from 'node:worker_threads';
import type { IntegerOutcome, LpColumn, Sparse } from './program.js';

/** By way of the package's root, because a thread needs the built file even when this one runs from source. */
const WORKER = new URL('../../dist/lp/integer-worker.js', import.meta.url);

/** A minimisation with integer columns, as plain data. */
export interface IntegerProgram {
  readonly columns: readonly LpColumn[];
  readonly rows: readonly (Sparse & { readonly lower: number; readonly upper: number })[];
  readonly seconds: number;
  readonly gap: number;
}

/** Branch and bound does not yield, so it runs on a thread of its own, which can be watched and stopped. */
export class IntegerSolver {
  private readonly worker: Worker = new Worker(WORKER, { execArgv: [] });

  /** `meanwhile` is called a few times a second. If it throws, so does this. */
  async solve(program: IntegerProgram, meanwhile: () => Promise<void>): Promise<IntegerOutcome> {
    const messages = on(this.worker, 'message');
    const answer = messages.next().finally(() => messages.return!());
    this.worker.postMessage(program);
    for (;;) {
      const done = await Promise.race([answer, new Promise<void>((resolve) => setTimeout(resolve, 200))]);
      if (done) return done.value[0] as IntegerOutcome;
      await meanwhile();
    }
  }

  dispose(): void {
    void this.worker.terminate();
  }
}
