import type { Case } from '../case/types.js';
import { varyCase } from '../case/vary.js';
import { InputError } from '../errors.js';
import { loadSolver } from '../lp/program.js';
import type { Completion } from './complete.js';
import { checkWithoutEvs, type EmptyDay } from './no-evs.js';
import { Run } from './run.js';
import { checkSolveOptions, settingsIn } from './solve-options.js';
import type { SolveOptions } from './solve.js';
import { buildSystem, type System } from '../model/system.js';

/** What comes before either method: the options checked, the settings applied, and the day with no EVs found feasible. */
export async function prepare(
  study: Case,
  options: SolveOptions,
): Promise<{ system: System; run: Run; empty: EmptyDay; completion: Completion }> {
  checkSolveOptions(options);
  if (!Array.isArray(study?.buses)) throw new InputError('Give a case, such as `await loadCase(path)`.');
  const run = new Run(options);
  // The solver compiles on another thread meanwhile. A failure surfaces when it is awaited.
  loadSolver().catch(() => undefined);
  await run.breathe();
  const settings = settingsIn(options);
  const system = buildSystem(varyCase(study, settings));
  run.report('checking the day with no EVs');
  const empty = await checkWithoutEvs(system, run);
  return {
    system,
    run,
    empty,
    completion: { method: options.method ?? 'fast', settings, upperBound: options.upperBound, empty },
  };
}
