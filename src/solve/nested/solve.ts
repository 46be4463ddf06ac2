import type { Outcome, Run } from '../run.js';
import type { System } from '../../model/system.js';
import { NestedAlgorithm } from './algorithm.js';
import type { NestedOptions } from './options.js';

/** The paper's algorithm (§5), from the first relaxation to a plan that passes the replay. */
export async function solveNested(system: System, options: NestedOptions, run: Run): Promise<Outcome> {
  return new NestedAlgorithm(system, options).finish(run);
}
