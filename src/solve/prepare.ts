import { cycleNoun } from '../case/cycle.js';
import type { Case, Settings } from '../case/types.js';
import { varyCase } from '../case/vary.js';
import { InputError } from '../errors.js';
import { loadSolver } from '../lp/runtime.js';
import { collectConstraints } from '../model/constraints.js';
import { buildSystem } from '../model/system.js';
import { layOut } from './decomposition/layout.js';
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
  const system = buildSystem(varyCase(study, settings));
  checkSize(system, options.method ?? 'fast');
  const constraints = [options.constraints, options.nested?.constraints].flatMap((given) =>
    collectConstraints(system, given),
  );
  const layout = layOut(system);
  run.report(`checking the ${cycleNoun(system.case)} with no EVs`);
  const empty = await checkWithoutEvs(system, layout, run);
  return { problem: { system, constraints, layout, empty }, run, options, settings };
}
