import type { Case } from '../../case/types.js';
import { branchAndBound, solveProgram, type WholeProgram } from '../../lp/whole-program.js';
import type { SolveOptions } from '../../solve/options.js';
import type { RunOptions } from '../../solve/run.js';
import { solve } from '../../solve/solve.js';
import { failureOf, type Reply, type Request } from '../../thread.js';
import { sizeBound, sizeTangent } from '../invest/tasks.js';
import { busCapacities } from '../map/tasks.js';
import { outageOutcome } from '../outages/restore.js';
import { fleetFits, fleetPlan, scenarioOutcome } from '../scenarios/tasks.js';
import { solvePoint } from '../sweep/point.js';
import { outcomeOf } from './outcome.js';

/** A case, and how to solve it. */
export interface Variation {
  readonly study: Case;
  readonly options: SolveOptions;
}

/** All that a worker can be asked. Questions and answers are plain data, because they are cloned and saved as JSON. */
const TASKS = {
  branchAndBound,
  solveProgram: (program: WholeProgram) => solveProgram(program),
  solve: ({ study, options }: Variation, run: RunOptions) => solve(study, { ...options, ...run }),
  solvePoint,
  outcome: ({ study, options }: Variation, run: RunOptions) => outcomeOf(() => study, options, run),
  scenarioOutcome,
  fleetPlan,
  fleetFits,
  busCapacities,
  outageOutcome,
  sizeTangent,
  sizeBound,
};

export type TaskName = keyof typeof TASKS;
export type QuestionOf<Task extends TaskName> = Parameters<(typeof TASKS)[Task]>[0];
export type AnswerOf<Task extends TaskName> = Awaited<ReturnType<(typeof TASKS)[Task]>>;

/** Does a task on this thread. */
export function perform<Answer>({ task, question }: Request, run: RunOptions): Promise<Answer> {
  return (TASKS[task as TaskName] as (question: unknown, run: RunOptions) => Promise<Answer>)(question, run);
}

/** What a host's worker does with each message. */
export function serve(request: Request, post: (reply: Reply) => void): void {
  perform(request, { onProgress: (progress) => post({ progress }) })
    .then((answer) => post({ answer }))
    .catch((error) => post({ failure: failureOf(error) }));
}
