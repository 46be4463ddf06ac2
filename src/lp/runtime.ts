import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import type { Highs } from 'highs';
import { SolverError } from '../errors.js';

/**
 * When a WebAssembly memory first grows, V8 discards all compiled code that reads typed arrays, and compiles it again with
 * more checks. That costs a solve of a few seconds 7%, so HiGHS starts with 128 MiB. Pages count only once they are used.
 */
const FIRST_PAGES = 2048;
const MEMORY_SECTION = 5;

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

async function startSolver(): Promise<Highs> {
  const path = createRequire(import.meta.url).resolve('highs/runtime');
  const [loader, binary] = await Promise.all([import('highs'), readFile(path)]);
  raiseFirstPages(binary);
  const module = await WebAssembly.compile(binary);
  // The package's types describe its CommonJS build, where the loader is one level further down, and omit this Emscripten hook.
  return (loader.default as unknown as (hooks: object) => Promise<Highs>)({
    instantiateWasm: (imports: WebAssembly.Imports, receive: (instance: WebAssembly.Instance) => void) =>
      receive(new WebAssembly.Instance(module, imports)),
  });
}

/** The package has no option for it, so this changes the number in the bytes that were read, if it takes two of them. */
function raiseFirstPages(binary: Uint8Array): void {
  let at = 8;
  const nextNumber = (): number => (binary[at++] & 127) + (binary[at - 1] < 128 ? 0 : 128 * nextNumber());
  while (at < binary.length) {
    const [section, size] = [nextNumber(), nextNumber()];
    // The count of memories and their flags come first.
    const pagesAt = at + 2;
    if (section === MEMORY_SECTION) {
      at = pagesAt;
      if (nextNumber() < FIRST_PAGES && at === pagesAt + 2)
        binary.set([128 + (FIRST_PAGES % 128), FIRST_PAGES >> 7], pagesAt);
      return;
    }
    at += size;
  }
}
