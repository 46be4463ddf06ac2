import { pathsOf } from '../../case/assumptions.js';
import { cycleOf } from '../../case/cycle.js';
import { sortedKeys } from '../../case/fields.js';
import type { Case, Settings } from '../../case/types.js';
import { varyCase } from '../../case/vary.js';
import { warningsOf } from '../../case/warnings.js';
import { InfeasibleError, InputError } from '../../errors.js';
import type { StoreLayout } from '../../host.js';
import { objectiveIn } from '../../model/additions.js';
import { collectConstraints } from '../../model/constraints.js';
import { buildSystem } from '../../model/system.js';
import type { Constraint } from '../../result/types.js';
import { checkSolveOptions, type SolveOptions } from '../../solve/options.js';
import { VERSION } from '../../version.js';
import { poolingCaveat } from '../../view/caveats.js';
import type { AnyStudy } from '../../view/showable.js';
import type { CapacityOutcome, StudyOfCase } from '../../view/study-types.js';
import { pathOf } from '../../view/sweep-limits.js';
import { tableCsv } from '../../view/tables/format.js';
import type { Rows } from '../../view/tables/rows.js';
import type { StudyOptions } from './options.js';
import type { Job, Runner } from './runner.js';

/** What a study that compares capacities takes: the settings of `solve`, and the options of the runner. */
export interface CapacityStudyOptions
  extends Settings, StudyOptions, Pick<SolveOptions, 'constraints' | 'timeLimitSeconds'> {}

/** What all solves of such a study share. */
export interface Common {
  /** With the settings applied. */
  readonly study: Case;
  readonly solving: SolveOptions & { readonly constraints?: Constraint[] };
  readonly running: StudyOptions;
  readonly about: StudyOfCase & { readonly warnings: readonly string[] };
}

/** `what` names the study in messages. A misspelt option stays among the settings, so that `varyCase` names it. */
export function commonOf(what: string, given: Case, options: CapacityStudyOptions): Common {
  if (!Array.isArray(given?.buses)) throw new InputError(`${what} takes a case, such as \`await loadCase(path)\`.`);
  const { out, shard, workers, onProgress, signal, constraints: own, timeLimitSeconds, ...rest } = options;
  checkSolveOptions({ timeLimitSeconds });
  const settings: Settings = Object.fromEntries(Object.entries(rest).filter(([, value]) => value !== undefined));
  const study = varyCase(given, settings);
  const constraints = constraintsAsData(what, study, { constraints: own });
  return {
    study,
    solving: { constraints, timeLimitSeconds, leastCost: false, upperBound: false },
    running: { out, shard, workers, onProgress, signal },
    about: {
      caseName: study.name,
      description: study.description,
      ...cycleOf(study),
      settings,
      ...(constraints && { constraints }),
      ...(study.assumptions && { assumptions: study.assumptions }),
      warnings: [...poolingCaveat(study), ...warningsOf(study)],
    },
  };
}

/** A function cannot go to a thread, so it runs once, on the case as it is given. */
export function constraintsAsData(
  what: string,
  study: Case,
  { constraints, nested }: SolveOptions,
): Constraint[] | undefined {
  if (constraints === undefined && nested?.constraints === undefined) return undefined;
  const data = collectConstraints(buildSystem(study), constraints, nested?.constraints);
  if (objectiveIn(data))
    throw new InputError(
      `${what} compares capacities, so it cannot take an objective of your own. Call solve for each point.`,
    );
  return data.length > 0 ? data : undefined;
}

/** The assumptions of a case that say nothing of the values that a study varies. */
export function assumptionsBeside({ assumptions }: Case, varied: readonly string[]): Case['assumptions'] {
  const isVaried = (path: string): boolean => varied.some((name) => `${pathOf(name)}.`.startsWith(`${path}.`));
  return assumptions?.filter((each) => !pathsOf(each).some(isVaried));
}

export const outcomeJob = ({ solving }: Common, study: Case, name: string): Job<'outcome'> => ({
  task: 'outcome',
  question: { study, options: solving },
  name,
});

/** The case as it is. Throws what `solve` would. */
export async function baseOutcome(runner: Runner, common: Common): Promise<CapacityOutcome & { capacity: number }> {
  const base = await runner.answer(outcomeJob(common, common.study, 'the case'));
  if (base.broken) throw new InfeasibleError(base.reason!, base.broken);
  if (base.capacity === null) throw new InputError(base.reason!);
  return { ...base, capacity: base.capacity };
}

/** A folder with a file for each solve, and at the end the study as JSON, as a table and as a report. */
export const layoutOf = (kind: StoreLayout['kind'], { study, solving }: Common): StoreLayout => ({
  kind,
  identity: JSON.stringify([VERSION, study, solving], sortedKeys),
  parts: ['solves'],
  summaryFiles: [`${kind}.json`, `${kind}.csv`, 'report.html'],
});

/** The texts of those files. */
export const summaryOf =
  <Found extends AnyStudy>(rowsOf: (found: Found) => Rows) =>
  async (found: Found): Promise<string[]> => [
    `${JSON.stringify({ format: 1, evhost: VERSION, ...found })}\n`,
    tableCsv(rowsOf(found)),
    (await import('../../view/report/report.js')).reportHtml(found),
  ];
