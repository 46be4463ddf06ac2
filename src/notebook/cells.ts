import { AsyncLocalStorage } from 'node:async_hooks';
import { createRequire } from 'node:module';
import { kernelGlobals } from '../interrupt.js';
import { isShowable } from '../view/showable.js';

interface Executor {
  execute(source: string): Promise<boolean>;
  interrupt(): void;
}
type Printer = Pick<Console, 'log' | 'error'>;

const OWN_ERRORS = ['InputError', 'InfeasibleError', 'SolverError'];
const KERNEL_FRAME = /\n +at .*(node:|[\\/]tslab[\\/]|[\\/]notebook[\\/]cells\.js|evalmachine|<anonymous>).*/g;

/** Our own errors say all that there is to say. Others keep the frames that are not the kernel's. */
function describeError({ name, message, stack = '' }: Error): string {
  if (/^Interrupted asynchronously|^Script execution was interrupted/.test(message)) return 'Interrupted.';
  return OWN_ERRORS.includes(name) || !stack ? `${name}: ${message}` : stack.replace(KERNEL_FRAME, '');
}

/**
 * tslab only stops waiting for an interrupted cell, and prints values and errors raw. This gives each cell a signal that
 * stops its solves, shows a bare result or table, and shortens errors.
 */
export function superviseCells(tslabFile: string): void {
  const executors = createRequire(tslabFile)('./executor.js') as {
    createExecutor(folder: string, converters: unknown, printer: Printer): Executor;
  };
  const { createExecutor } = executors;
  const cells = (kernelGlobals.evhostCell = new AsyncLocalStorage<AbortSignal>());
  executors.createExecutor = (folder, converters, printer) => {
    let running = new AbortController();
    let shown: Promise<void> | undefined;
    const error: Printer['error'] = (first, ...rest) =>
      printer.error(first instanceof Error ? describeError(first) : first, ...rest);
    const log = (value: unknown): void => {
      if (!isShowable(value)) return printer.log(value);
      // An object of the user's may only look like one of ours.
      shown = import('./display/show.js').then(({ show }) => show(value)).catch(() => printer.log(value));
    };
    const executor = createExecutor(folder, converters, { log, error });
    return {
      ...executor,
      execute: (source) => cells.run(running.signal, () => executor.execute(source)).finally(() => shown),
      interrupt: () => {
        executor.interrupt();
        running.abort();
        running = new AbortController();
      },
    };
  };
}
