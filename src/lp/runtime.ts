import type { Highs } from 'highs';
import { SolverError } from '../errors.js';

/** The solver has used up its memory, which no other start or smaller step would mend. */
export class SolverMemoryError extends SolverError {
  constructor() {
    super('The solver ran out of its 2 GiB of memory. Use fewer periods, stations, trips or vehicle classes.');
  }
}

let runtime: Promise<Highs> | undefined;

/** Compiles the solver once for each thread. Calling it early overlaps that with other work. */
export function loadSolver(): Promise<Highs> {
  return (runtime ??= startSolver());
}

/** Whatever HiGHS throws becomes one of our errors. After an abort its heap is suspect, so the next solve gets a new one. */
export function guarded<T>(call: () => T): T {
  try {
    return call();
  } catch (error) {
    const { message } = error as Error;
    if (!(error instanceof WebAssembly.RuntimeError || /memory|alloc/i.test(message))) {
      throw new SolverError(`HiGHS refused a programme (${message}). Look for a value of the case in a wrong unit.`);
    }
    runtime = undefined;
    throw new SolverMemoryError();
  }
}

/** HiGHS looks for `highs.wasm` beside its own script, on disk or on the web. */
async function startSolver(): Promise<Highs> {
  const { default: load } = await import('highs');
  // The package's types describe its CommonJS build, where the loader is one level further down.
  return (load as unknown as () => Promise<Highs>)();
}
