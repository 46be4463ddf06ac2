import { cycleNoun } from '../case/cycle.js';
import type { Case, Settings } from '../case/types.js';
import { varyCase } from '../case/vary.js';
import { InputError } from '../errors.js';
import { loadSolver } from '../lp/runtime.js';
import { objectiveIn } from '../model/additions.js';
import { collectConstraints } from '../model/constraints.js';
import { largestSystem } from '../model/ratings.js';
import { buildSystem, type System } from '../model/system.js';
import type { Constraint } from '../result/types.js';
import { layOut } from './master/layout.js';
import { checkWithoutEvs } from './no-evs.js';
import { checkSolveOptions, settingsIn, type SolveOptions } from './options.js';
import type { Problem } from './problem.js';
import { Run } from './run.js';
import { checkSize } from './size.js';
import { CERTIFY } from './tuning.js';

export interface Prepared {
  readonly problem: Problem;
  readonly run: Run;
  readonly options: SolveOptions;
  /** The options that vary the case. */
  readonly settings: Settings;
}

/** What comes before either method: the options checked, the settings applied, and the day with no EVs found feasible. */
export async function prepare(study: Case, options: SolveOptions): Promise<Prepared> {
  checkSolveOptions(options);
  if (!Array.isArray(study?.buses)) throw new InputError('Give a case, such as `await loadCase(path)`.');
  const run = new Run(
    options.certify ? { ...options, timeLimitSeconds: options.timeLimitSeconds ?? CERTIFY.seconds } : options,
  );
  // The solver compiles on another thread meanwhile. A failure surfaces when it is awaited.
  loadSolver().catch(() => undefined);
  await run.yieldToEventLoop();
  const settings = settingsIn(options);
  const stated = buildSystem(varyCase(study, settings));
  const constraints = collectConstraints(stated, options.constraints, options.nested?.constraints);
  const system = largestSystem(stated, constraints);
  checkSize(system, options.method ?? 'fast');
  if (options.certify && objectiveIn(constraints))
    throw new InputError('certify looks for more EVs, so it cannot go with an objective of your own. Leave one out.');
  if (options.evs !== undefined && objectiveIn(constraints))
    throw new InputError(
      'evs operates a fleet at least cost, so it cannot go with an objective of your own. Leave one out.',
    );
  if (settings.sopMva !== undefined && constraints.some(({ rates }) => rates?.kind === 'sop'))
    throw new InputError(
      'sopMva sets the ratings of the SOPs, which you have made variables. Vary their budget instead.',
    );
  run.report(`checking the ${cycleNoun(system.case)} with no EVs`);
  return { problem: await poseProblem(system, constraints, run), run, options, settings };
}

/** Throws an `InfeasibleError` if a limit is broken with no EVs. */
export async function poseProblem(given: System, constraints: readonly Constraint[], run: Run): Promise<Problem> {
  // Equilibria come in long series that do not yield, so each says that the work goes on.
  const solve: System['traffic']['solve'] = (...question) => {
    run.pulse();
    return given.traffic.solve(...question);
  };
  const system = { ...given, traffic: { ...given.traffic, solve } };
  const posed = { system, constraints, layout: layOut(system, constraints) };
  return { ...posed, empty: await checkWithoutEvs(posed, run) };
}
