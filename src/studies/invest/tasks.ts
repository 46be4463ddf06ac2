import { InfeasibleError } from '../../errors.js';
import { isOnRoads } from '../../result/describe.js';
import type { Result } from '../../result/types.js';
import type { RunOptions } from '../../solve/run.js';
import { solve } from '../../solve/solve.js';
import { scenarioCase } from '../scenarios/make.js';
import type { ScenarioQuestion } from '../scenarios/tasks.js';
import { isRating, type Sizes } from './build.js';
import type { Site } from './candidates.js';
import { physicalSlope } from './physical-slopes.js';
import { chosenSizes, ratingSlope, withSizesAsVariables, type Sizing } from './sizing.js';

export interface SizingQuestion extends ScenarioQuestion {
  readonly sites: readonly Site[];
  readonly sizing: Sizing;
}

/** What one solve says of all choices: at other sizes, the value is about this one plus slopes times the difference. */
export interface Tangent {
  /** `capacity` is the EVs. `margin` is below 0 where a limit is broken with no EVs, and must reach 0. */
  readonly of: 'capacity' | 'margin';
  readonly value: number;
  readonly sizes: Sizes;
  readonly slopes: readonly number[];
  /** Whether roads bind, where the capacity is far from concave. */
  readonly isOnRoads?: boolean;
}

async function solveSized(
  question: SizingQuestion,
  sizing: Sizing,
  run: RunOptions,
  upperBound: boolean = false,
): Promise<Result | InfeasibleError> {
  const { sites, changes, options } = question;
  const { study, constraints } = withSizesAsVariables(
    scenarioCase(question.study, changes),
    sites,
    sizing,
    options.constraints,
  );
  return solve(study, { ...options, signal: run.signal, constraints, upperBound }).catch((error) => {
    if (error instanceof InfeasibleError) return error;
    throw error;
  });
}

const slopesOf = (sites: readonly Site[], sizing: Sizing, result: Result): number[] =>
  sites.map((site, k) => (isRating(site) ? ratingSlope(sites, k, sizing, result) : physicalSlope(site, result)));

export async function sizeTangent(question: SizingQuestion, run: RunOptions): Promise<Tangent> {
  const { sites, sizing } = question;
  const result = await solveSized(question, sizing, run);
  if (!(result instanceof InfeasibleError)) {
    const [sizes, slopes] = [chosenSizes(sites, sizing, result), slopesOf(sites, sizing, result)];
    return { of: 'capacity', value: result.capacity, sizes, slopes, isOnRoads: result.binding.some(isOnRoads) };
  }
  const { sizes } = sizing;
  const held: Sizing = { sizes, free: [], money: 0, aim: 'shortfall' };
  // Only a row on the sizes can be met by larger ratings. Any other limit is broken with all of them at their most.
  const least = result.limit.kind === 'constraint' ? await solveSized(question, held, run) : result;
  if (!(least instanceof InfeasibleError))
    return { of: 'margin', value: -least.objective!.value, sizes, slopes: slopesOf(sites, held, least) };
  const { kind, element } = least.limit;
  const isOwn = ({ elements }: Site): boolean => !['line', 'transformer'].includes(kind) || elements.includes(element);
  const helps = (site: Site): boolean =>
    isOnRoads(least.limit) ? site.kind === 'road' : site.kind === 'line' && isOwn(site);
  // All that is known is that one of these must grow, by about a step.
  const slopes = sites.map((site) => (helps(site) ? 1 / (site.step ?? (site.max || 1) / 8) : 0));
  return { of: 'margin', value: -0.99, sizes, slopes };
}

/** No choice within the money hosts more. It is −1 if none is feasible, and null if nothing could be proven. */
export async function sizeBound(question: SizingQuestion, run: RunOptions): Promise<{ upperBound: number | null }> {
  const result = await solveSized(question, question.sizing, run, true);
  return { upperBound: result instanceof InfeasibleError ? -1 : result.upperBound };
}
