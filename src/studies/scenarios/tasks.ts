import type { Case } from '../../case/types.js';
import { InfeasibleError, InputError, SolverError } from '../../errors.js';
import type { Plan } from '../../result/types.js';
import type { RunOptions } from '../../solve/run.js';
import { solve } from '../../solve/solve.js';
import { replay } from '../../verify/replay.js';
import type { CapacityOutcome } from '../../view/study-types.js';
import type { Common } from '../runner/common.js';
import { outcomeOf } from '../runner/outcome.js';
import { scenarioCase, type ScenarioChanges } from './make.js';

/** The worker makes the scenario's case, so that the study never holds more than one. */
export interface ScenarioQuestion {
  readonly study: Case;
  readonly changes: ScenarioChanges;
  readonly options: Common['solving'];
}

interface FleetQuestion extends ScenarioQuestion {
  readonly evs: number;
  /** Another scenario's plan for as many EVs. If it passes the replay here too, nothing needs solving. */
  readonly borrowed?: Plan;
}

export const scenarioOutcome = (
  { study, changes, options }: ScenarioQuestion,
  run: RunOptions,
): Promise<CapacityOutcome> => outcomeOf(() => scenarioCase(study, changes), options, run);

function passesReplay(study: Case, plan: Plan, { constraints }: Common['solving']): boolean {
  try {
    return replay(study, plan, constraints).verified;
  } catch (error) {
    if ([InputError, InfeasibleError, SolverError].some((kind) => error instanceof kind)) return false;
    throw error;
  }
}

/** A verified plan for exactly that many EVs, if one is found. */
export async function fleetPlan(question: FleetQuestion, { signal }: RunOptions): Promise<{ plan?: Plan }> {
  const { changes, options, evs, borrowed } = question;
  const study = scenarioCase(question.study, changes);
  if (borrowed?.vehicles === evs && passesReplay(study, borrowed, options)) return { plan: borrowed };
  try {
    const { plan, verified } = await solve(study, { ...options, evs, signal });
    return verified ? { plan } : {};
  } catch (error) {
    if (error instanceof InfeasibleError) return {};
    throw error;
  }
}

export async function fleetFits(
  question: FleetQuestion,
  run: RunOptions,
): Promise<{ fits: boolean; failure?: string }> {
  return { fits: (await fleetPlan(question, run)).plan !== undefined };
}
