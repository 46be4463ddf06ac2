import { listed } from '../../case/checks/topology.js';
import { sortedKeys } from '../../case/fields.js';
import { quote } from '../../case/spelling.js';
import type { Case } from '../../case/types.js';
import { InputError } from '../../errors.js';
import type { StoreEntry } from '../../host.js';
import { scenarioRows } from '../../view/scenarios/rows.js';
import { isNoise, type ScenarioOrigin, type ScenarioOutcome, type ScenarioStudy } from '../../view/scenarios/types.js';
import type { CapacityOutcome } from '../../view/study-types.js';
import { assumptionsBeside, commonOf, layoutOf, summaryOf } from '../runner/common.js';
import type { CapacityStudyOptions, Common } from '../runner/common.js';
import { describeFailure, failedOutcome } from '../runner/outcome.js';
import { runStudy, type Job, type Runner } from '../runner/runner.js';
import { checkVariedOnce } from '../sweep/axes.js';
import { hostedAtConfidence, type FitTest, type Hosting } from './hosting.js';
import { makeScenarios, type Scenario, type ScenarioSource } from './make.js';
import { drawsNeeded, quantileInterval } from './quantile.js';
import type { ScenarioQuestion } from './tasks.js';

/** What `scenarios` takes. The settings of `solve` apply to every scenario. */
export interface ScenarioOptions extends ScenarioSource, CapacityStudyOptions {
  /** The part of the scenarios' weight that must host the capacity. Default 0.95. */
  readonly confidence?: number;
}

type Solved = Scenario & CapacityOutcome;
type Varied = Common & { readonly variant: unknown };

/**
 * The hosting capacity at a confidence, over days of long series, random draws, or both. Each scenario is operated with
 * foresight of its own day. Each that counts has a plan verified at exactly that capacity.
 * @throws InputError for bad options, if no scenario is a valid case, or (before any solve) if a file is in the way.
 */
export async function scenarios(study: Case, options: ScenarioOptions): Promise<ScenarioStudy> {
  const { days, draws, uncertain, seed, confidence: asked, ...rest } = options ?? {};
  const common = commonOf('A study of scenarios', study, rest);
  const { all, about } = scenariosIn(common, { days, draws, uncertain, seed, confidence: asked });
  const run = async (runner: Runner): Promise<ScenarioStudy> => {
    const { capacity, hosts, solved, warnings } = await solveScenarios(runner, common, all, about.confidence);
    return {
      ...about,
      warnings: [...about.warnings, ...warnings],
      capacity,
      ...(draws !== undefined && intervalOf(solved, about.confidence, capacity)),
      scenarios: solved.map((each) => outcomeOf(each, hosts.has(each))),
    };
  };
  return runStudy({ layout: layoutOf('scenarios', common), run, summary: summaryOf(scenarioRows) }, common.running);
}

/** The scenarios that the options ask for, and what a study says of them. */
export function scenariosIn(
  { study, about }: Common,
  { confidence = 0.95, ...source }: ScenarioSource & Pick<ScenarioOptions, 'confidence'>,
): { all: readonly Scenario[]; about: Common['about'] & ScenarioOrigin & { confidence: number } } {
  if (!(typeof confidence === 'number' && confidence > 0 && confidence <= 1))
    throw new InputError(
      `The confidence must be a fraction above 0 and up to 1 (0.95 is 95%), not ${quote(confidence)}.`,
    );
  const { scenarios: all, origin, warnings } = makeScenarios(study, source);
  const drawn = Object.keys(source.uncertain ?? {});
  checkVariedOnce(drawn, about.settings);
  const replaced = [
    ...Object.keys(origin.series ?? {}).map((name) => `profiles.${name}`),
    ...drawn.filter((name) => !isNoise(name)),
  ];
  const assumptions = assumptionsBeside(study, replaced);
  const said = { ...about, ...(assumptions && { assumptions }), warnings: [...about.warnings, ...warnings] };
  return { all, about: { ...said, ...origin, confidence } };
}

/** Solves this shard's scenarios, and finds the capacity if those are all. A study of several cases gives each a `variant`. */
export async function solveScenarios(
  runner: Runner,
  given: Common,
  all: readonly Scenario[],
  confidence: number,
  variant?: unknown,
): Promise<Hosting<Solved> & { solved: Solved[]; warnings: string[] }> {
  const common = { ...given, variant };
  const solved = await solveEach(runner, common, all);
  const isWhole = solved.length === all.length && (common.running.shard?.count ?? 1) === 1;
  if (isWhole && solved.every(({ status }) => status === 'invalid'))
    throw new InputError(`${solved[0].name}: ${solved[0].reason}`);
  const failures = new Map<string, string>();
  const hosting: Hosting<Solved> = isWhole
    ? await hostedAtConfidence(solved, confidence, fitTest(runner, common, solved, failures))
    : { capacity: null, hosts: new Set() };
  const unchecked = `The check of ${listed([...failures.keys()])} failed, so the capacity may be too low. ${[...failures.values()][0]}`;
  return { ...hosting, solved, warnings: failures.size > 0 ? [unchecked] : [] };
}

const questionOf = ({ study, solving }: Common, { changes }: Scenario): ScenarioQuestion => ({
  study,
  changes,
  options: solving,
});

/** Under what it changes and not under its name, so that a longer series or more draws reuse what is saved. */
const entryOf = ({ variant }: Varied, { name, changes }: Scenario, ...asked: unknown[]): StoreEntry => ({
  part: 'solves',
  key: JSON.stringify([changes, ...asked, ...(variant ? [variant] : [])], sortedKeys),
  settings: name,
});

/** Those of this shard. */
async function solveEach(runner: Runner, common: Varied, all: readonly Scenario[]): Promise<Solved[]> {
  const jobs = all.map((scenario): Job<'scenarioOutcome'> => ({
    task: 'scenarioOutcome',
    question: questionOf(common, scenario),
    name: scenario.name,
    entry: entryOf(common, scenario),
    onFailure: failedOutcome,
  }));
  return (await runner.answerAll(jobs)).flatMap((outcome, k) => (outcome ? { ...all[k], ...outcome } : []));
}

/** The plan of the tightest scenario that hosts N mostly serves the easier ones too, and a replay is quicker than a solve. */
function fitTest(
  runner: Runner,
  common: Varied,
  solved: readonly Solved[],
  failures: Map<string, string>,
): FitTest<Solved> {
  return async (group, evs) => {
    const lender = solved
      .filter(({ capacity }) => capacity! >= evs)
      .reduce((a, b) => (b.capacity! < a.capacity! ? b : a));
    const { plan: borrowed } = await runner.answer({
      task: 'fleetPlan',
      question: { ...questionOf(common, lender), evs },
      name: lender.name,
      entry: entryOf(common, lender, 'plan', evs),
      onFailure: () => ({}),
    });
    const jobs = group.map((scenario): Job<'fleetFits'> => ({
      task: 'fleetFits',
      question: { ...questionOf(common, scenario), evs, borrowed },
      name: scenario.name,
      entry: entryOf(common, scenario, 'fits', evs, borrowed && lender.changes),
      onFailure: (error) => ({ fits: false, failure: describeFailure(error) }),
    }));
    return (await runner.answerAll(jobs, { counted: `checks of ${evs} EVs` })).map((answer, k) => {
      if (answer!.failure) failures.set(group[k].name, answer!.failure);
      return answer!.fits;
    });
  };
}

function intervalOf(
  solved: readonly Solved[],
  confidence: number,
  capacity: number | null,
): Pick<ScenarioStudy, 'interval' | 'drawsNeeded'> {
  if (capacity === null) return { interval: null };
  const interval = quantileInterval(
    solved.map((each) => each.capacity ?? 0),
    confidence,
  );
  if (interval) return { interval: [Math.min(interval[0], capacity), interval[1]] };
  return { interval, ...(confidence < 1 && { drawsNeeded: drawsNeeded(confidence) }) };
}

function outcomeOf({ changes: { values }, ...scenario }: Solved, hosts: boolean): ScenarioOutcome {
  return { ...scenario, ...(values && { values }), hosts };
}
