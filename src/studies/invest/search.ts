import { InputError, SolverError } from '../../errors.js';
import { highest, total } from '../../lists.js';
import { ThreadError } from '../../thread.js';
import type { CapacityOutcome } from '../../view/study-types.js';
import { formatNumber } from '../../view/text.js';
import type { Common } from '../runner/common.js';
import { describeFailure } from '../runner/outcome.js';
import type { Job, Runner } from '../runner/runner.js';
import type { Scenario } from '../scenarios/make.js';
import { capacityAt } from '../scenarios/quantile.js';
import { costOf, isRating, type Sizes } from './build.js';
import type { Site } from './candidates.js';
import { propose, type Outlook, type Proposal } from './proposal.js';
import type { Sizing } from './sizing.js';
import type { Tangent } from './tasks.js';

/** The most EVs within a budget, or with a target the least cost within it. */
export interface Goal {
  readonly budget: number;
  readonly target?: number;
}

/** What solving a reinforced case in the ordinary way gives. */
export interface Verdict extends Pick<CapacityOutcome, 'binding' | 'broken' | 'reason'> {
  /** −1 if there is no plan. */
  readonly capacity: number;
  /** The worst scenarios, of just too much weight to fall short together. */
  readonly tightest: readonly Scenario[];
  readonly warnings: readonly string[];
}

export interface Choice {
  readonly sizes: Sizes;
  readonly cost: number;
  /** How it was solved. */
  readonly sizing: Sizing;
  /** That of the verdict, or until there is one that of the solves with the sizes as variables. */
  capacity: number;
  /** Those solves left out a scenario that has proved tight since. */
  isStale?: boolean;
  verdict?: Verdict;
}

export type Checked = Choice & { readonly verdict: Verdict };

export interface Setting {
  readonly runner: Runner;
  readonly common: Common;
  readonly sites: readonly Site[];
  /** A study of one day has one scenario, which changes nothing. */
  readonly scenarios: readonly Scenario[];
  readonly confidence: number;
  readonly judge: (sizes: Sizes) => Promise<Verdict>;
}

/** A proposal must promise this part more EVs, or this part less cost, than the best choice so far. */
const GAIN = { capacity: 0.001, cost: 0.002, costIfDoubtful: 0.01 };
/** Where roads bind, choices that the tangents rate up to this part too low are tried too, until so many in a row have failed. */
const DOUBT = { part: 0.1, patience: 8 };
/** Sizes with no step are the same within this part of their `max`, and are only the solver's noise below that part. */
const [SAME_SIZE, SPECK] = [2e-4, 5e-3];

/**
 * Cutting planes. Each choice that is solved gives a tangent to the capacity, and an integer programme under all tangents
 * proposes the next. Only the scenarios that have been tight are solved for each choice.
 */
export class Search {
  readonly choices: Choice[] = [];
  readonly failures: string[] = [];
  private readonly tangents: Map<Scenario, Tangent[]> = new Map();

  constructor(private readonly setting: Setting) {}

  /** Solves the case with nothing built. */
  async begin(): Promise<Checked> {
    const sizes = this.setting.sites.map(() => 0);
    return this.check(this.note({ sizes, free: [], money: 0 }, sizes, -1));
  }

  /** The best checked choice after so many more trials at most. Nothing if none reaches a target. */
  async pursue(goal: Goal, mostTrials: number, patience: number = DOUBT.patience): Promise<Checked | undefined> {
    // Tangents pass through whole vehicles, so at first they get the benefit of the doubt.
    let [margin, misses] = [-1 - GAIN.capacity * (goal.target ?? 0), 0];
    for (let trials = 0; ;) {
      const best = this.bestFor(goal);
      const sure = trials < mostTrials ? await this.promising(goal, best, margin) : undefined;
      const next = sure ?? (trials < mostTrials && misses < patience ? await this.doubtful(goal, best) : undefined);
      if (!next && (!best || best.verdict)) return best as Checked | undefined;
      const choice = next ? await this.attempt(next.sizes, goal) : await this.check(best!);
      if (next) [trials, misses] = [trials + 1, this.bestFor(goal) !== best ? 0 : misses + Number(!sure)];
      // Sizes with no step would otherwise creep up on a target that they have just missed.
      const lack = (goal.target ?? 0) - choice.capacity;
      const canCreep = this.setting.sites.some(({ step }, k) => !step && choice.sizes[k] > 0);
      if (canCreep && lack > 0 && lack <= 2 + 0.01 * choice.capacity)
        margin = margin > 0 ? 2 * margin + lack : Math.max(1, margin + lack);
    }
  }

  /** An ordinary solve differs a little from a trial. That is a reason to check a near miss, but not one equal after another. */
  bestFor({ budget, target }: Goal, among: readonly Choice[] = this.choices): Choice | undefined {
    const doubt = ({ capacity, verdict }: Choice): number => (verdict ? 0 : (Math.abs(capacity) * GAIN.capacity) / 2);
    const fits = (choice: Choice): boolean =>
      !choice.isStale && choice.cost <= budget * (1 + 1e-9) && choice.capacity + doubt(choice) >= (target ?? -1);
    const merit = (choice: Choice): number => (target === undefined ? choice.capacity - doubt(choice) : 0);
    return among.filter(fits).sort((a, b) => merit(b) - merit(a) || a.cost - b.cost || b.capacity - a.capacity)[0];
  }

  private async promising(goal: Goal, best: Choice | undefined, margin: number): Promise<Proposal | undefined> {
    if (goal.target !== undefined) {
      const budget = best ? best.cost * (1 - GAIN.cost) : goal.budget;
      if (best?.cost === 0) return undefined;
      const aimingAt = (target: number): Promise<Proposal | undefined> =>
        this.proposal(goal.target!, { isBold: false, budget, target });
      // A target that is all that can be reached leaves no room for a margin.
      return (await aimingAt(goal.target + margin)) ?? (margin > 0 ? aimingAt(goal.target) : undefined);
    }
    const needed = best!.capacity + 1;
    const found = await this.proposal(needed, { isBold: false, budget: goal.budget });
    if (!found || found.promise < needed * (1 + GAIN.capacity)) return undefined;
    // A tangent that has been raised promises too much at its own choice.
    const isSame = ({ sizes, capacity }: Choice): boolean =>
      capacity < needed &&
      this.setting.sites.every(
        ({ step, max }, k) => Math.abs(sizes[k] - found.sizes[k]) <= (step ? 0 : SAME_SIZE * max),
      );
    return this.choices.some(isSame) ? undefined : found;
  }

  /** The best choice that the tangents rule out, where they may be wrong or there is nothing else to go on. */
  private async doubtful({ budget, target }: Goal, best: Choice | undefined): Promise<Proposal | undefined> {
    const isOnRoads = [...this.tangents.values()].flat().some((tangent) => tangent.isOnRoads);
    const cheaper = best && target !== undefined ? best.cost * (1 - GAIN.costIfDoubtful) : budget;
    if (best && !(isOnRoads && (cheaper > 0 || target === undefined))) return undefined;
    const found = await this.proposal(target ?? best!.capacity + 1, { isBold: true, budget: cheaper });
    return found && (!best || found.promise >= (target ?? best.capacity) * (1 - DOUBT.part) - 1) ? found : undefined;
  }

  private proposal(needed: number, aim: Pick<Outlook, 'isBold' | 'budget' | 'target'>): Promise<Proposal | undefined> {
    return propose(this.setting.sites, {
      scenarios: [...this.tangents].map(([{ weight }, tangents]) => ({ weight, tangents })),
      spareWeight: 1 - this.setting.confidence + 1e-9,
      tooSmall: this.choices.flatMap(({ capacity, sizing }) => (capacity < needed ? sizing : [])),
      ...aim,
    }).catch((error) => this.noteFailure(error));
  }

  /** On one day the solve itself shares the money among the sizes that have no step. Scenarios must share their sizes. */
  async attempt(sizes: Sizes, goal?: Goal): Promise<Choice> {
    const { sites, scenarios, confidence } = this.setting;
    const isFree = (site: Site, k: number): boolean =>
      scenarios.length === 1 && isRating(site) && !site.step && (site.fixedCost === 0 || sizes[k] > 0);
    const free = goal ? [...sites.keys()].filter((k) => isFree(sites[k], k)) : [];
    const left = goal && goal.target === undefined ? Math.max(0, goal.budget - costOf(sites, sizes)) : 0;
    const sizing = {
      sizes,
      free,
      money: free.length > 0 ? left + total(free.map((k) => sites[k].cost * sizes[k])) : 0,
    };
    const watched = [...this.tangents.keys()];
    const found = await this.solve(watched, sizing);
    const capacities = found.map((tangent) => (tangent?.of === 'capacity' ? tangent.value : -1));
    const others = { weight: 1 - total(watched.map(({ weight }) => weight)), capacity: highest(capacities) };
    const capacity = capacityAt(
      [...watched.map(({ weight }, j) => ({ weight, capacity: capacities[j] })), others],
      confidence,
    )!;
    const choice = this.note(sizing, found[0]?.sizes ?? sizes, capacity);
    const outcome = capacity < 0 ? 'is not feasible' : `hosts about ${capacity} EVs`;
    this.report(`choice ${this.choices.length - 1} costs ${formatNumber(choice.cost)} and ${outcome}`);
    return choice;
  }

  private report(message: string): void {
    this.setting.common.running.onProgress?.({ stage: 'invest', message });
  }

  private note(sizing: Sizing, sizes: Sizes, capacity: number): Choice {
    this.choices.push({ sizing, sizes, capacity, cost: costOf(this.setting.sites, sizes) });
    return this.choices.at(-1)!;
  }

  /** Solves the reinforced case as a user would, and starts to watch the scenarios that it shows to be tight. */
  private async check(choice: Choice): Promise<Checked> {
    const { sites, judge } = this.setting;
    const isSpeck = (size: number, k: number): boolean =>
      !sites[k].step && size > 0 && size < SPECK * sites[k].max && sites[k].cost * size < SPECK * choice.cost;
    const swept = choice.sizes.map((size, k) => (isSpeck(size, k) ? 0 : size));
    this.report(
      `verifying the case ${choice.cost > 0 ? `that costs ${formatNumber(choice.cost)}` : 'with nothing built'}`,
    );
    let verdict = await judge(swept);
    if (!choice.sizes.some(isSpeck) || verdict.capacity >= choice.capacity * (1 - GAIN.capacity))
      Object.assign(choice, { sizes: swept, cost: costOf(sites, swept) });
    else verdict = await judge(choice.sizes);
    const isSurprise = verdict.capacity < choice.capacity || this.tangents.size === 0;
    const unwatched = isSurprise ? verdict.tightest.filter((scenario) => !this.tangents.has(scenario)) : [];
    Object.assign(choice, { verdict, capacity: verdict.capacity });
    if (unwatched.length > 0) for (const other of this.choices) other.isStale = !other.verdict;
    await this.solve(unwatched, choice.sizing);
    return choice as Checked;
  }

  private async solve(scenarios: readonly Scenario[], sizing: Sizing): Promise<(Tangent | undefined)[]> {
    const jobs = scenarios.map((scenario) => ({
      ...sizingJob(this.setting, scenario, sizing),
      task: 'sizeTangent' as const,
    }));
    const found = await Promise.all(
      jobs.map((job) => this.setting.runner.answer(job).catch((error) => this.noteFailure(error))),
    );
    for (const [j, scenario] of scenarios.entries())
      this.tangents.set(scenario, [...(this.tangents.get(scenario) ?? []), ...(found[j] ? [found[j]] : [])]);
    return found;
  }

  private noteFailure(error: unknown): undefined {
    if (![SolverError, ThreadError, InputError].some((kind) => error instanceof kind)) throw error;
    return void this.failures.push(describeFailure(error));
  }
}

export function sizingJob(
  { sites, common }: Setting,
  { name, changes }: Scenario,
  sizing: Sizing,
): Omit<Job<'sizeTangent' | 'sizeBound'>, 'task' | 'onFailure'> {
  const entry = { part: 'solves', key: JSON.stringify([changes, sites, sizing]), settings: name };
  return { question: { study: common.study, changes, options: common.solving, sites, sizing }, name, entry };
}
