import { setFlagsFromString } from 'node:v8';

/**
 * A solve of a second or two spends more CPU time compiling than solving. On two cores these flags save a sixth of its wall
 * time, and cost the largest cases a tenth. They are those of Node 20's V8.
 */
export function compileLess(): void {
  if (!process.versions.node.startsWith('20.')) return;
  setFlagsFromString('--wasm-tiering-budget=30000000');
  setFlagsFromString('--no-turbo-inlining');
}
