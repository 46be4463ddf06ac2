import { setFlagsFromString } from 'node:v8';

/**
 * A solve of a second or two spends more CPU time compiling than solving. On two cores the first four flags save a third of
 * its wall time. The last collects garbage sooner, which saves a seventh of a large solve's memory. They are Node 20's.
 */
export function compileLess(): void {
  if (!process.versions.node.startsWith('20.')) return;
  setFlagsFromString('--wasm-tiering-budget=30000000');
  setFlagsFromString('--interrupt-budget=250000');
  setFlagsFromString('--no-turbo-inlining');
  setFlagsFromString('--no-turbo-loop-peeling');
  setFlagsFromString('--heap-growing-percent=60');
}
