import { checkCase } from '../io/case/load.js';
import { describeProblem } from '../errors.js';
import { print } from './print.js';

const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;

/** `evhost check`: lists every problem of a case without solving it. */
export async function run(casePath: string, { json }: { json?: boolean } = {}): Promise<void> {
  const problems = await checkCase(casePath);
  const errors = problems.filter(({ severity }) => severity === 'error').length;
  if (errors > 0) process.exitCode = 2;
  if (json) {
    print(JSON.stringify({ ok: errors === 0, problems }, null, 2));
    return;
  }
  for (const problem of problems) print(`${problem.severity}: ${describeProblem(problem)}`);
  const summary = `${counted(errors, 'error')} and ${counted(problems.length - errors, 'warning')}`;
  print(`${casePath}: ${problems.length === 0 ? 'no problems found' : summary}.`);
}
