import { Thread } from '../thread.js';
import type { IntegerOutcome, LpColumn, Sparse } from './program.js';

/** A minimisation with integer columns, as plain data. */
export interface IntegerProgram {
  readonly columns: readonly LpColumn[];
  readonly rows: readonly (Sparse & { readonly lower: number; readonly upper: number })[];
  readonly seconds: number;
  readonly gap: number;
}

/** Branch and bound does not yield, so it runs on a thread of its own, which can be watched and stopped. */
export class IntegerSolver {
  private readonly thread: Thread = new Thread();

  /** `meanwhile` is called a few times a second. If it throws, so does this. */
  async solve(program: IntegerProgram, meanwhile: () => Promise<void>): Promise<IntegerOutcome> {
    const answer: Promise<IntegerOutcome> = this.thread.ask({ task: 'branchAndBound', question: program });
    for (;;) {
      const done = await Promise.race([answer, new Promise<void>((resolve) => setTimeout(resolve, 200))]);
      if (done) return done;
      await meanwhile();
    }
  }

  dispose(): void {
    this.thread.end();
  }
}
