import { InputError } from '../../errors.js';
import type { LimitValue } from '../../model/limits.js';
import { THOUSAND } from '../../model/model.js';
import type { PriceLevels } from '../../model/prices.js';
import type { Plan } from '../../result/types.js';
import type { Multipliers } from '../bound/certificate.js';
import { ProvenMultipliers } from '../bound/multipliers.js';
import { PriceSearch } from '../search/price-search.js';
import { FEWEST_VEHICLES, fits, loadRoads } from '../road-fit.js';
import { unlessStalled } from '../run.js';
import { FINISH, OWN, SEARCH } from '../tuning.js';
import { minimiseCost, ownAim } from '../master/aims.js';
import type { DualWatcher } from '../master/column-generation.js';
import type { Decomposition } from '../master/decomposition.js';
import { exactPlan, wholeVehicles, type Candidate } from './exact-plan.js';
import { NO_BOUND, type OwnObjective } from '../master/layout.js';
import { dot, multiplied } from '../master/sparse.js';

/** The best point for the user's objective. Its dual values and multipliers are in the objective's own unit. */
export interface Pursued extends Candidate {
  readonly limits: readonly LimitValue[];
  readonly multipliers?: Multipliers;
}

interface Trial extends Pursued {
  readonly cost: number;
}

const PRECISION = { gap: OWN.gap, excess: 5 * FINISH.rounding };

/**
 * Optimises the user's objective. `most` is the point with the most vehicles, and N may pass it by only a little.
 * Three things are tried: prices chosen for the objective, the prices of `most`, and the drivers' choices of `most`.
 * Afterwards the master holds N, and goes on minimising the objective.
 */
export async function pursueObjective(parts: Decomposition, own: OwnObjective, most: Candidate): Promise<Pursued> {
  const { master, fleet, run, system } = parts;
  run.begin('objective');
  run.report('optimising your objective', most.vehicles);
  const [aim, weight] = ownAim(parts, own);
  const watcher = new ProvenMultipliers(parts);
  parts.constraints.addObjective(own, master.values);
  parts.limitVehicles(most.vehicles * (1 + OWN.room) + 1);
  parts.aimAt(aim);
  fleet.restart(most.behaviour);
  const prices = new PriceSearch(parts);
  const trials = [await unlessStalled(() => settle(parts, prices, watcher), run)];
  if (system.case.pricing) {
    prices.enforce(most.levels);
    fleet.offer(most.behaviour);
    trials.push(await unlessStalled(() => settle(parts, prices), run));
  }
  const asFound = await withChoicesOf(parts, most, most.vehicles);
  if (parts.excess <= FINISH.excess) trials.push(asFound);
  const [best = asFound] = trials.filter((trial) => trial !== undefined).sort((a, b) => a.cost - b.cost);
  if (own.costs.indices.some((index) => Math.abs(master.values[index]) > NO_BOUND / 2))
    throw new InputError('Your objective has no limit. Give its variables a min and a max.');
  prices.enforce(best.levels);
  const vehicles = await nearestWhole(parts, best);
  parts.aimAt({ ...aim, holdsVehicles: true });
  const limits = best.limits.map((limit) => ({ ...limit, shadowPrice: limit.shadowPrice / (THOUSAND * weight) }));
  const { prices: duals, budget = 0, tolls } = watcher.best ?? {};
  const multipliers = duals && { prices: duals.map((dual) => dual / weight), budget: budget / weight, tolls: tolls! };
  return { ...best, vehicles, limits, multipliers };
}

/** Solves the master until the prices buy its transfers and the roads carry it. Nothing if they never do. */
async function settle(parts: Decomposition, prices: PriceSearch, watcher?: DualWatcher): Promise<Trial | undefined> {
  const { system, fleet, roads, choices, run } = parts;
  for (let pass = 0; pass < OWN.passes && run.secondsLeft > 0; pass++) {
    await parts.converge(PRECISION, pass === 0 ? watcher : undefined);
    const [pattern, trial] = [fleet.pattern(), trialOf(parts, prices.levels)];
    const isBought = prices.buy(pattern);
    const state = loadRoads(system, pattern, Math.max(parts.vehicles, FEWEST_VEHICLES), 1e-8);
    // Equally good points can take turns for ever, so after a while any that fits will do.
    const isSettled = choices.driftTo(state.flows, pattern) <= SEARCH.tolerance || pass > OWN.passes / 2;
    if (isBought && fits(state) && isSettled) return parts.excess <= FINISH.excess ? trial : undefined;
    fleet.setTraffic(state.flows);
    roads.linearise(state, 5 * FINISH.rounding);
    if (!isBought) await prices.improve(pattern, true);
  }
  return undefined;
}

function trialOf(parts: Decomposition, levels: readonly PriceLevels[]): Trial {
  const { vehicles, fleet, sops, master } = parts;
  const limits = parts.limitValues();
  return { vehicles, behaviour: fleet.behaviour(), levels, sops: sops.plan(), limits, cost: master.objective };
}

/** The best that can be done if drivers choose as in `candidate`. */
async function withChoicesOf(parts: Decomposition, candidate: Candidate, mostVehicles: number): Promise<Trial> {
  parts.fleet.restart(candidate.behaviour, () => 0);
  parts.limitVehicles(mostVehicles);
  await parts.converge(PRECISION);
  return trialOf(parts, candidate.levels);
}

/** Rounds N down, unless a row asks for more. */
async function nearestWhole(parts: Decomposition, best: Candidate): Promise<number> {
  const fewer = wholeVehicles(best.vehicles);
  if (fewer >= best.vehicles) return fewer;
  await withChoicesOf(parts, best, fewer);
  return parts.excess > FINISH.rounding ? fewer + 1 : fewer;
}

/** Of the plans that are as good for the objective as the master's present one, that of least cost. */
export async function cheapestOfEqual(parts: Decomposition, own: OwnObjective, best: Candidate): Promise<Plan> {
  const { master, fleet, sops } = parts;
  const terms = multiplied(
    own.costs,
    1 / own.costs.values.reduce((most, value) => Math.max(most, Math.abs(value)), 1e-9),
  );
  const row = master.addRow(terms, { upper: dot(terms, master.values) + 1e-9, keep: true });
  const same = { ...best, behaviour: fleet.behaviour(), sops: sops.plan() };
  minimiseCost(parts);
  return exactPlan(parts, same, false).finally(() => (row.removed = true));
}
