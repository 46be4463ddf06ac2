import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import type { Row } from './process.js';

const COMMAND = fileURLToPath(new URL('../dist/cli/main.js', import.meta.url));
const LIMIT_SECONDS = 5;

/** Runs a solve, with Ctrl-C after `interruptSeconds`. Gives its wall time and its longest silence. */
async function watched(
  args: readonly string[],
  interruptSeconds?: number,
): Promise<{ seconds: number; silence: number }> {
  const child = spawn(process.execPath, [COMMAND, 'solve', ...args], { stdio: ['ignore', 'ignore', 'pipe'] });
  const moments = [performance.now()];
  child.stderr.on('data', () => moments.push(performance.now()));
  const timer = interruptSeconds && setTimeout(() => child.kill('SIGINT'), 1000 * interruptSeconds);
  const [status] = await once(child, 'exit');
  clearTimeout(timer);
  if (status) throw new Error(`evhost solve ${args.join(' ')} ended with status ${status}.`);
  moments.push(performance.now());
  const gaps = moments.slice(1).map((moment, k) => moment - moments[k]);
  return { seconds: (moments.at(-1)! - moments[0]) / 1000, silence: Math.max(...gaps) / 1000 };
}

export const PATIENCE_COLUMNS = [
  'Case',
  'Longest silence (s)',
  'Time limit (s)',
  'Ended after (s)',
  'After Ctrl-C (s)',
];

/** A solve with a limit of its own is only run with that. Ctrl-C comes half-way through. */
export async function patienceRow(label: string, args: readonly string[], ownLimit?: number): Promise<Row> {
  const limit = ownLimit ?? LIMIT_SECONDS;
  const limited = await watched([...args, '--time-limit', `${limit}`]);
  const whole = ownLimit ? limited : await watched(args);
  const interrupted = await watched(args, whole.seconds / 2);
  const figures = [whole.silence, limit, limited.seconds, Math.max(0, interrupted.seconds - whole.seconds / 2)];
  return [label, ...figures.map((seconds) => seconds.toFixed(1))];
}
