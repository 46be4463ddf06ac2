import { describeProblem, printWarning, type Problem } from '../errors.js';
import type { CaseInput } from './input.js';
import type { CaseOptions, Report } from './report.js';
import { suggestion } from './spelling.js';
import type { Case } from './types.js';

interface Remembered {
  readonly warnings: readonly Problem[];
  readonly notices: ReadonlySet<Problem>;
}

/** Kept beside a case and not in it, because its JSON is the key of its saved sweeps. */
const remembered = new WeakMap<object, Remembered>();

/** A copy such as `{ ...study, stations }` is known by the tables that it shares with the original. */
const keysOf = (study: CaseInput): object[] => [study, study.substations, study.profiles, study.buses, study.stations];
const recall = (study: CaseInput): Remembered | undefined =>
  keysOf(study)
    .map((key) => remembered.get(key))
    .find(Boolean);

/** The warnings that loading or defining this case raised. A copy made through JSON or a thread has none. */
export function warningsOf(study: Case): readonly string[] {
  return recall(study)?.warnings.map(describeProblem) ?? [];
}

/**
 * Notes the warnings of a new case, and returns them. It keeps the notices of the case that it was made from. Other
 * warnings last only if the checks raised them again, and then keep the place that they had in the files.
 */
export function rememberWarnings(study: Case, report: Report, original?: CaseInput): readonly Problem[] {
  const earlier = original && recall(original);
  const unmatched = [...(earlier?.warnings ?? [])];
  const raised = report.problems.map((warning) => {
    const at = unmatched.findIndex(({ message }) => message === warning.message);
    return at < 0 ? warning : unmatched.splice(at, 1)[0];
  });
  const warnings = [...new Set([...(earlier?.notices ?? []), ...raised])];
  const notices = new Set(warnings.filter((warning) => earlier?.notices.has(warning) || report.notices.has(warning)));
  for (const key of keysOf(study)) remembered.set(key, { warnings, notices });
  return warnings;
}

/** Warns of each option that a function does not have. Plain JavaScript has no compiler to say so. */
export function warnOfUnknownOptions(
  what: string,
  options: object,
  known: readonly string[],
  { onWarning = printWarning }: CaseOptions = {},
): void {
  for (const [column, value] of Object.entries(options)) {
    if (value !== undefined && !known.includes(column))
      onWarning({ severity: 'warning', column, message: `${what} ignores this option${suggestion(column, known)}` });
  }
}
