import { InfeasibleError, InputError, SolverError } from '../../errors.js';
import { gatherBinding } from '../binding.js';
import type { Pattern } from '../choices.js';
import { checkWithoutEvs } from '../no-evs.js';
import { PriceRules, type PriceLevels } from '../prices.js';
import type { Binding, Gaps, NestedIteration, Plan } from '../../result/types.js';
import type { Outcome, Run } from '../run.js';
import type { System } from '../../model/system.js';
import { Anchors, type Anchor } from './anchor.js';
import { Blocks } from './blocks.js';
import { capacityModel, MOST_VEHICLES, type Problem, type Tightening, type Variables } from './build.js';
import { collectConstraints } from './constraints.js';
import { Facets } from './facets.js';
import { finalPlan } from './finish.js';
import type { Solved } from './model.js';
import { nestedSettings, type NestedOptions } from './options.js';
import { gapsOf, impliedCurrent, readPattern, readPoint, type Point } from './point.js';
import { choosePrices, worthOpening } from './wishes.js';

type Layer = NestedIteration['layer'];

interface Iterate extends Point {
  readonly variables: Variables;
  readonly solution: Solved;
  readonly pattern: Pattern;
  /** Absent while every possible switch is allowed. */
  readonly levels?: readonly PriceLevels[];
  /** The exact equilibrium of this pattern, scaled back until the roads carry it. */
  readonly anchor: Anchor;
  readonly gaps: Gaps;
  /** How many more vehicles the anchor has than the one that the model was built on. */
  readonly gain: number;
}

/** The nested tightening relaxation algorithm (§5.2): SBT inside, ITLC outside. */
export class NestedAlgorithm {
  readonly history: NestedIteration[] = [];
  private readonly problem: Problem;
  private readonly rules: PriceRules;
  private readonly anchors: Anchors;
  private readonly blocks: Blocks;
  private last?: Iterate;
  private cuts: Tightening['cuts'];
  private binding: readonly Binding[] = [];
  /** How often exact traffic has refused an iterate whose envelopes were tight. */
  private refusals: number = 0;
  private stopped?: Outcome['status'];

  constructor(system: System, options: NestedOptions) {
    const settings = nestedSettings(options);
    const constraints = collectConstraints(system, settings.constraints);
    this.problem = { system, settings, constraints, facets: new Facets(system) };
    this.rules = new PriceRules(system);
    this.anchors = new Anchors(system, system.traffic);
    this.blocks = new Blocks(system, settings);
  }

  /** What the next iteration would tighten; nothing once the algorithm has ended. */
  get next(): Layer | undefined {
    const { last, history } = this;
    const { sbt, itlc, maxIterations, maxInnerIterations, coneTolerance } = this.problem.settings;
    if (!last) return 'relaxation';
    if (this.stopped || history.length >= maxIterations) return undefined;
    const inner = history.length - 1 - history.findLastIndex(({ layer }) => layer !== 'sbt');
    const wantsCuts = itlc && last.gaps.cone >= coneTolerance;
    if (sbt && !this.hasSettled(last) && (inner < maxInnerIterations || !wantsCuts)) return 'sbt';
    return wantsCuts ? 'itlc' : undefined;
  }

  async step(run: Run): Promise<NestedIteration | undefined> {
    const layer = this.next;
    if (!layer) return undefined;
    const startMs = performance.now();
    run.begin(layer);
    const iterate = this.last ? await this.tighten(layer, this.last, run) : await this.relax(run);
    if (!iterate) return undefined;
    const { system } = this.problem;
    const { vehicles, gaps, variables, solution } = (this.last = iterate);
    // The cuts take the dual values of the limits that they stand in front of.
    if (!this.cuts) this.binding = gatherBinding(system, variables.model.limitValues(solution));
    const boxes = iterate.links.map(({ link, period, box, load }) => {
      const { id, capacityPerHour: capacity } = system.roads.links[link];
      const maxPerHour = Math.min(box.max * capacity, system.roadLimits.maxFlowPerHour[period][link]);
      return { link: id, period, minPerHour: box.min * capacity, maxPerHour, flowPerHour: load * capacity };
    });
    const iteration = this.history.length + 1;
    this.history.push({ iteration, layer, vehicles, gaps, boxes, seconds: (performance.now() - startMs) / 1000 });
    const percent = (gap: number): string => `${(100 * gap).toFixed(2)}%`;
    run.report(
      `iteration ${iteration}: envelope gap ${percent(gaps.envelope)}, cone gap ${percent(gaps.cone)}`,
      vehicles,
    );
    return this.history.at(-1);
  }

  /** Runs the iterations that are left, if asked, and makes the last iterate a plan that passes the replay. */
  async finish(run: Run, iterate: boolean = true): Promise<Outcome> {
    while ((iterate || !this.last) && (await this.step(run)));
    const { gaps, pattern, levels, anchor, exactFlows } = this.last!;
    const { sbt, envelopeTolerance, coneTolerance } = this.problem.settings;
    const isTight = sbt ? this.hasSettled(this.last!) : gaps.envelope < envelopeTolerance && this.fitsRoads(this.last!);
    const isClosed = isTight && gaps.cone < coneTolerance;
    run.begin('cost');
    const plan = await finalPlan(
      this.problem,
      this.anchors,
      { pattern, levels: levels!, vehicles: anchor.vehicles, exactFlows },
      run,
    );
    const status = isClosed ? 'converged' : (this.stopped ?? 'iteration-limit');
    return { plan, binding: this.binding, status, gaps, history: [...this.history] };
  }

  /** The first iteration. Trial solves find the roads that matter and the prices, which the model needs to be whole. */
  private async relax(run: Run): Promise<Iterate> {
    const { system, facets, constraints } = this.problem;
    const attempt = async (from?: Iterate, priced = false, lean = false): Promise<Iterate | undefined> => {
      const iterate = await this.solve(from, { priced, lean, seconds: Infinity }, run);
      return typeof iterate === 'string' ? undefined : iterate;
    };
    run.report('finding the busy roads and the prices');
    let trial = await attempt();
    if (!trial) {
      // The day may stand only with an SOP at its full rating, between two corners of its polygon.
      facets.refineSops(sopPointsOf(system, (await checkWithoutEvs(system, run)).sops));
      trial = await attempt();
    }
    if (!trial) throw noSolution(constraints, true);
    for (let round = 0; round < 3 && !this.fitsRoads(trial) && this.blocks.isNew; round++) {
      trial = (await attempt(trial)) ?? trial;
    }
    const first = (await attempt(trial, true, this.fitsRoads(trial))) ?? (await attempt(trial, true));
    if (!first) throw noSolution(constraints, false);
    return first;
  }

  private async tighten(layer: Layer, last: Iterate, run: Run): Promise<Iterate | undefined> {
    const { sbt, literalBoxes } = this.problem.settings;
    // Few columns suit only an iterate that has little way left to go.
    const isCalm = this.fitsRoads(last) && (this.history.length === 1 || Math.abs(last.gain) < 0.01 * last.vehicles);
    if (layer === 'sbt') this.moveBoxes(last);
    else {
      this.cuts = this.linearCuts(last);
      if (sbt && !literalBoxes) this.blocks.centre(last.anchor, 0.5);
    }
    for (let attempt = 0; attempt < 4; attempt++) {
      const iterate =
        run.secondsLeft > 0
          ? await this.solve(last, { priced: true, lean: isCalm && attempt === 0, seconds: run.secondsLeft }, run)
          : 'time-limit';
      if (typeof iterate !== 'string') return iterate;
      if (iterate === 'time-limit') this.stopped = 'time-limit';
      if (this.stopped || literalBoxes) break;
      // The boxes have shut out every solution.
      this.blocks.centre(last.anchor, 1.5);
    }
    this.stopped ??= 'iteration-limit';
    return undefined;
  }

  /** SBT. While a box holds back an iterate that exact traffic bears out, the boxes travel with it and do not shrink. */
  private moveBoxes(last: Iterate): void {
    const { anchor, links, gain, vehicles, gaps } = last;
    const { literalBoxes, envelopeTolerance } = this.problem.settings;
    const overshoot = vehicles - anchor.vehicles;
    const isHeld = links.some(({ box, load }) => (box.min > 0 && load < box.min + 1e-6) || load > box.max - 1e-6);
    if (!literalBoxes && isHeld && gain > Math.max(overshoot, (envelopeTolerance / 2) * vehicles)) {
      return this.blocks.centre(anchor, overshoot < gain / 4 ? 0.75 : 0.5);
    }
    if (gaps.envelope < envelopeTolerance && !this.fitsRoads(last, 1 / 4)) {
      this.refusals++;
      this.blocks.refine();
    }
    this.blocks.tighten(anchor, links);
  }

  /**
   * ITLC: l ≤ (P² + Q²)/v at the last iterate. Where a flow runs backwards, false losses make it look smaller than
   * it is, so a cut never goes below the exact current at the same set-points.
   */
  private linearCuts({ flows, exactFlows, vehicles }: Iterate): Tightening['cuts'] {
    const { system, settings } = this.problem;
    const { parent, r } = system.grid;
    const room = 1 + settings.coneTolerance / 10;
    const caps = flows.map((flow, period) =>
      flow.l.map((_, bus) =>
        parent[bus] < 0 ? 0 : room * Math.max(impliedCurrent(system, flow, bus), exactFlows[period].l[bus]),
      ),
    );
    const lossMw = caps.reduce((sum, byBus) => byBus.reduce((total, cap, bus) => total + r[bus] * cap, sum), 1e-6);
    // Passing a cut starts cheap, so that it costs no capacity, and gets dearer for as long as the gap holds out.
    const [before, now] = [-2, -1].map((back) => this.history.at(back)?.gaps.cone ?? 1);
    const rise = now > 0.5 * before && this.history.at(-1)!.layer === 'itlc' ? 10 : 1;
    const price = this.cuts ? rise * this.cuts.vehiclesPerMw : (0.01 * Math.max(vehicles, 1)) / lossMw;
    return { caps, vehiclesPerMw: Math.min(price, (1e4 * Math.max(vehicles, 1)) / Math.max(lossMw, 1e-3)) };
  }

  private async solve(
    from: Iterate | undefined,
    { priced, lean, seconds }: { priced: boolean; lean: boolean; seconds: number },
    run: Run,
  ): Promise<Iterate | Solved['status']> {
    await run.breathe();
    const { problem, rules, anchors } = this;
    const { system, settings, facets } = problem;
    const levels = from && priced ? choosePrices(system, rules, from.variables.departures, from.solution) : undefined;
    const possible = rules.possible();
    const allowed = levels?.map((level) => rules.bought(level)) ?? system.evPattern.map(() => possible);
    const isWhole = !from || !lean || from.vehicles < 1;
    // Near-equal optima send drivers down new paths at every solve, so the roads settle only if small gains are left.
    const leastGain = this.refusals > 0 ? 0.1 : 1e-4;
    const open = isWhole ? allowed : worthOpening(system, allowed, from.variables.departures, from.solution, leastGain);
    const choices = { possible, open };
    const before = from?.anchor ?? anchors.empty;
    const blocks = this.blocks.at(before, anchors.traffic);
    const variables = capacityModel(problem, { anchor: before, choices, blocks, cuts: this.cuts });
    const solution = await variables.model.solve(seconds);
    if (solution.status !== 'optimal') return solution.status;
    const point = readPoint(system, variables, solution.columnValues);
    const pattern = readPattern(system, variables, solution.columnValues);
    const anchor = anchors.fit(pattern, point.vehicles);
    if (anchor.vehicles > 0.999 * MOST_VEHICLES) {
      throw new InputError(
        'In this case nothing limits the number of EVs. Give a substation, voltage, line or station limit.',
      );
    }
    this.blocks.watch(anchor, point.vehicles);
    facets.refineCones(this.cuts ? point.flows : point.exactFlows, settings.coneTolerance / 4, 6);
    facets.refineSops(point.sops);
    return {
      ...point,
      variables,
      solution,
      pattern,
      levels,
      anchor,
      gaps: gapsOf(system, point),
      gain: anchor.vehicles - before.vehicles,
    };
  }

  /** The inner layer ends when the envelopes are tight, exact traffic agrees, and N has stopped moving. */
  private hasSettled(last: Iterate): boolean {
    const { envelopeTolerance } = this.problem.settings;
    const change = Math.abs(last.vehicles - (this.history.at(-2)?.vehicles ?? Infinity));
    // The stricter test is worth a few tries, and only before ITLC has begun.
    const part = this.cuts || this.refusals > 1 ? 1 : 1 / 4;
    const isStill = change <= part * envelopeTolerance * Math.max(last.vehicles, 1);
    return last.gaps.envelope < envelopeTolerance && this.fitsRoads(last, part) && isStill;
  }

  /** Whether exact traffic carries the iterate's N, to within `part` of the envelope tolerance. */
  private fitsRoads({ anchor, vehicles }: Iterate, part: number = 1): boolean {
    return anchor.vehicles >= vehicles * (1 - part * this.problem.settings.envelopeTolerance) - 0.01;
  }
}

/** Only the first trial, which leaves out roads and prices, shows that no solution exists. */
function noSolution(constraints: Problem['constraints'], isProven: boolean): Error {
  const names = [...new Set(constraints.map(({ name }) => name))];
  const element = names.slice(0, 3).join(', ') + (names.length > 3 ? ', …' : '');
  if (names.length === 0) return new SolverError('The nested method found no first solution. Try the method "fast".');
  const demands = `both the case's limits and your constraints (${element})`;
  return isProven
    ? new InfeasibleError(`No number of EVs meets ${demands}.`, { kind: 'constraint', element })
    : new SolverError(`With roads and prices counted, no solution was found that meets ${demands}.`);
}

function sopPointsOf({ evPattern }: System, sops: Plan['sops']): Point['sops'] {
  return evPattern.map((_, t) =>
    sops.map((sop) => ({ fromMw: sop.fromMw[t], fromMvar: sop.fromMvar[t], toMw: sop.toMw[t], toMvar: sop.toMvar[t] })),
  );
}
