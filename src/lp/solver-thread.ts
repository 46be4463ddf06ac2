import { Thread } from '../thread.js';
import type { IntegerOutcome, LpSolution } from './program.js';
import type { WholeProgram } from './whole-program.js';

interface Answers {
  readonly solveProgram: LpSolution;
  readonly branchAndBound: IntegerOutcome;
}

const TURN_MS = 200;
/** How long a solver that has passed the time limit gets to notice that itself. */
const LATE_TURNS = 5;

/** HiGHS can work for a long time without looking at its clock. On a thread of its own it can be watched and stopped. */
export class SolverThread {
  private thread?: Thread;

  /** `goesOn` is asked a few times a second. If it throws, so does this. If it says no, the answer may be nothing. */
  async ask<Task extends keyof Answers>(
    task: Task,
    question: WholeProgram,
    goesOn: () => Promise<boolean>,
  ): Promise<Answers[Task] | undefined> {
    const answer: Promise<Answers[Task]> = (this.thread ??= new Thread()).ask({ task, question });
    for (let late = 0; late < LATE_TURNS; late += Number(!(await goesOn()))) {
      const done = await Promise.race([answer, new Promise<void>((resolve) => setTimeout(resolve, TURN_MS))]);
      if (done) return done;
    }
    this.dispose();
    return undefined;
  }

  dispose(): void {
    this.thread?.end();
    this.thread = undefined;
  }
}
