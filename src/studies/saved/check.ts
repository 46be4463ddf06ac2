import { defineCase, type CaseInput } from '../../case/define.js';
import { refuse } from '../../case/report.js';
import type { Case } from '../../case/types.js';
import { InputError } from '../../errors.js';
import type { Result } from '../../result/types.js';
import { resultShape } from './shape.js';

/** The same result with its case checked and frozen. Throws an `InputError` at the first fault of form. */
export function checkResult(result: object, file: string): Result {
  const study = caseOf((result as Result | undefined)?.case, file);
  const fault = resultShape(study)(result);
  if (fault) refuse({ file, column: fault.path.slice(1) }, `must be ${fault.expected}`);
  return { ...(result as Result), case: study };
}

function caseOf(input: unknown, file: string): Case {
  try {
    return defineCase(input as CaseInput);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const inFile = (part?: string): string => [file, 'case', part].filter(Boolean).join(', ');
    throw new InputError(error.problems.map((problem) => ({ ...problem, file: inFile(problem.file) })));
  }
}
