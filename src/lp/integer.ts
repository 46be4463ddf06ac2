import { Thread } from '../thread.js';
import type { IntegerOutcome, LpColumn, Sparse } from './program.js';

/** A minimisation with integer columns, as plain data. */
export interface IntegerProgram {
  readonly columns: readonly LpColumn[];
  readonly rows: readonly (Sparse & { readonly lower: number; readonly upper: number })[];
  readonly seconds: number;
  readonly gap: number;
}

/** HiGHS looks at its clock only now and then. */
const LATE_TURNS = 5;

/** Branch and bound does not yield, so it runs on a thread of its own, which can be watched and stopped. */
export class IntegerSolver {
  private readonly thread: Thread = new Thread();

  /** `goesOn` is asked a few times a second. If it throws, so does this. Once it says no, a late solver is given up. */
  async solve(program: IntegerProgram, goesOn: () => Promise<boolean>): Promise<IntegerOutcome> {
    const answer: Promise<IntegerOutcome> = this.thread.ask({ task: 'branchAndBound', question: program });
    for (let late = 0; late < LATE_TURNS; late += Number(!(await goesOn()))) {
      const done = await Promise.race([answer, new Promise<void>((resolve) => setTimeout(resolve, 200))]);
      if (done) return done;
    }
    answer.catch(() => undefined);
    return { bound: -Infinity, isFinished: false };
  }

  dispose(): void {
    this.thread.end();
  }
}
