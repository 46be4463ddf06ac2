import { Report } from '../../case/report.js';
import { quote } from '../../case/spelling.js';
import type { Case } from '../../case/types.js';
import { describeProblem, InfeasibleError, InputError, SolverError } from '../../errors.js';
import { caseFiles } from '../../formats/case-files.js';
import { buildRows } from '../../view/invest/rows.js';
import type { CurvePoint, Investment } from '../../view/invest/types.js';
import { withoutAdvice } from '../../view/scenarios/words.js';
import { asSentence, formatNumber } from '../../view/text.js';
import { commonOf, layoutOf, summaryOf } from '../runner/common.js';
import { runStudy, type Runner } from '../runner/runner.js';
import { scenariosIn, type ScenarioOptions } from '../scenarios/scenarios.js';
import { reinforced, spentOn, type Sizes } from './build.js';
import { checkCandidates, sitesOf, type CandidateInput } from './candidates.js';
import { judgeDay, judgeScenarios } from './judge.js';
import { proofOf } from './proof.js';
import { Search, type Checked, type Goal, type Setting, type Verdict } from './search.js';

/** What `invest` takes. With `days` or `draws`, one set of sizes serves all scenarios. It has no shards: each choice follows from the last. */
export interface InvestOptions extends Omit<ScenarioOptions, 'shard'> {
  /** From `readCandidates`, or a list of your own. */
  readonly candidates: readonly CandidateInput[];
  /** Finds the most EVs for this cost at most. Give this or `target`. */
  readonly budget?: number;
  /** Finds the least cost for this many EVs at least. */
  readonly target?: number;
  /** How many smaller budgets the curve is searched at. Default 3. */
  readonly curvePoints?: number;
  /** The most choices to try for the budget or the target. Default 60. */
  readonly maxTrials?: number;
}

/** The searches beside the main one are short. */
const MOST_TRIALS = { saving: 6, curvePoint: 3 };
/** A choice that hosts this part as many EVs is as good, if it saves at least that part of the cost. */
const [AS_GOOD, WORTH_SAVING] = [0.9995, 0.01];
const ONE_DAY = [{ name: 'the case', weight: 1, changes: {} }];

/**
 * What to build: the sizes of the candidates that host most within a budget, or that cost least for a target. It gives the
 * reinforced case with its verified capacity, and the curve of capacity against cost.
 * @throws InputError for bad options or candidates, or InfeasibleError if no choice was found that reaches the target or keeps the limits.
 */
export async function invest(study: Case, options: InvestOptions): Promise<Investment> {
  const { candidates: given, budget, target, curvePoints = 3, maxTrials = 60, ...others } = options ?? {};
  const { days, draws, uncertain, seed, confidence, ...rest } = others as ScenarioOptions;
  const goal = goalOf({ ...options, curvePoints, maxTrials });
  const common = commonOf('A study of investment', study, rest);
  if (common.solving.constraints?.some(({ rates }) => rates))
    throw new InputError(
      'invest chooses the ratings, so your constraints cannot. List that rating among the candidates.',
    );
  const report = new Report();
  const candidates = checkCandidates(common.study, given, report);
  report.throwIfFailed();
  const source = { days, draws, uncertain, seed, confidence };
  const over = Object.values(source).some((value) => value !== undefined) ? scenariosIn(common, source) : undefined;
  const sites = sitesOf(common.study, candidates);

  const run = async (runner: Runner): Promise<Investment> => {
    const judge = (sizes: Sizes): Promise<Verdict> => {
      const built = { ...common, study: reinforced(common.study, sites, sizes) };
      return over
        ? judgeScenarios(runner, built, over.all, over.about.confidence, [sites, sizes])
        : judgeDay(runner, built, ONE_DAY[0]);
    };
    const setting: Setting = {
      runner,
      common,
      sites,
      judge,
      scenarios: over?.all ?? ONE_DAY,
      confidence: over?.about.confidence ?? 1,
    };
    const search = new Search(setting);
    const present = await search.begin();
    const best = await choose(search, setting, goal, { curvePoints, maxTrials });
    const { capacity, cost, sizes, verdict } = best;
    const built = reinforced(common.study, sites, sizes);
    const about = over?.about ?? common.about;
    const failures =
      search.failures.length > 0
        ? [
            `${search.failures.length} of the search's solves failed, so it may have missed a better choice. ${search.failures[0]}`,
          ]
        : [];
    return {
      ...about,
      warnings: [...about.warnings, ...report.problems.map(describeProblem), ...verdict.warnings, ...failures],
      ...(target === undefined ? { budget } : { target }),
      capacity,
      // Nothing but a plan that has passed the replay gives a verdict its capacity.
      verified: verdict.capacity >= 0,
      cost,
      presentCapacity: Math.max(0, present.capacity),
      ...(await proofOf(goal, best, setting)),
      binding: verdict.binding,
      trials: search.choices.length - 1,
      build: candidates.map((candidate, k) => ({
        ...candidate,
        size: sizes[k],
        spent: Number(spentOn(sites[k], sizes[k]).toPrecision(12)),
      })),
      curve: curveUpTo(best, search),
      case: { ...built, name: `${built.name}, reinforced` },
    };
  };
  const layout = { ...layoutOf('invest', common), reserved: ['case/case.json'] };
  const files = (found: Investment): Map<string, string> =>
    new Map([...caseFiles(found.case)].map(([name, text]) => [`case/${name}`, text]));
  // On one day each solve follows from the last, so threads would only have to warm up.
  return runStudy({ layout, workers: over ? undefined : 0, run, summary: summaryOf(buildRows), files }, common.running);
}

function goalOf(options: InvestOptions): Goal {
  const { budget, target, curvePoints, maxTrials } = options;
  const check = (what: string, value: unknown, least: number, isWhole: boolean): void => {
    if (value === undefined || ((isWhole ? Number.isInteger : Number.isFinite)(value) && (value as number) >= least))
      return;
    throw new InputError(
      `${what} must be a ${isWhole ? 'whole ' : ''}number of ${least} or more, not ${quote(value)}.`,
    );
  };
  if ((budget === undefined) === (target === undefined))
    throw new InputError('Give either a budget (--budget X) or a target number of EVs (--target N).');
  if ((options as ScenarioOptions).shard)
    throw new InputError('invest has no shards, because each choice follows from the last.');
  check('The budget', budget, 0, false);
  check('The target', target, 0, true);
  check('The number of points on the curve', curvePoints, 0, true);
  check('The most trials', maxTrials, 1, true);
  return target === undefined ? { budget: budget! } : { budget: Infinity, target };
}

async function choose(
  search: Search,
  { sites }: Setting,
  goal: Goal,
  { curvePoints, maxTrials }: { curvePoints: number; maxTrials: number },
): Promise<Checked> {
  // With everything built there is a choice that reaches the target, if any does, and a tangent if nothing less is feasible.
  if ((search.bestFor(goal)?.capacity ?? -1) < 0) await search.attempt(sites.map(({ max }) => max));
  const first = await search.pursue(goal, maxTrials);
  if (!first || first.capacity < 0) throw await refusal(search, goal, first);
  if (goal.target === undefined) {
    await search.pursue(
      { target: Math.ceil(AS_GOOD * first.capacity), budget: first.cost * (1 - WORTH_SAVING) },
      MOST_TRIALS.saving,
      0,
    );
  }
  const { cost } = thriftiest(search, goal);
  for (let point = 1; point <= curvePoints && cost > 0; point++)
    await search.pursue(
      { budget: Number(((cost * point) / (curvePoints + 1)).toPrecision(curvePoints < 9 ? 2 : 3)) },
      MOST_TRIALS.curvePoint,
      0,
    );
  return thriftiest(search, goal);
}

/** The best checked choice, or one that is as good and clearly cheaper. */
function thriftiest(search: Search, goal: Goal): Checked {
  const checked = search.choices.filter(({ verdict }) => verdict);
  const best = search.bestFor(goal, checked) as Checked;
  if (goal.target !== undefined) return best;
  return (
    (search.bestFor(
      { target: Math.ceil(AS_GOOD * best.capacity), budget: best.cost * (1 - WORTH_SAVING) },
      checked,
    ) as Checked) ?? best
  );
}

async function refusal(search: Search, goal: Goal, best?: Checked): Promise<Error> {
  const { capacity, cost, verdict } = best ?? (await search.pursue({ budget: Infinity }, 0))!;
  if (search.failures.length > 0)
    return new SolverError(`No choice was found, but ${search.failures.length} solves failed. ${search.failures[0]}`);
  const limit = verdict.broken ?? verdict.binding[0] ?? { kind: 'constraint', element: 'candidates' };
  const { kind, element } = limit;
  if (capacity >= 0)
    return new InfeasibleError(
      `No choice was found that hosts ${formatNumber(goal.target!)} EVs. The most is ${formatNumber(capacity)}, at a cost of ${formatNumber(cost)}. Add candidates for what then binds: ${kind} ${element}.`,
      { kind, element },
    );
  const within = goal.target === undefined ? ' within the budget' : '';
  return new InfeasibleError(
    `No choice was found${within} that keeps the limits. With nothing built: ${asSentence(withoutAdvice(verdict.reason!))}`,
    limit,
  );
}

/** The checked choices that no cheaper one matches. */
function curveUpTo(best: Checked, { choices }: Search): CurvePoint[] {
  const cheaper = choices.filter(
    ({ verdict, cost, capacity }) => verdict && cost < best.cost * (1 - WORTH_SAVING) && capacity < best.capacity,
  );
  let most = -Infinity;
  return [...cheaper.sort((a, b) => a.cost - b.cost || b.capacity - a.capacity), best]
    .filter(({ capacity }) => capacity > most && ((most = capacity), true))
    .map(({ cost, capacity, sizes }) => ({ cost, capacity: Math.max(0, capacity), sizes }));
}
