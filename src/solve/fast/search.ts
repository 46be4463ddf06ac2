import type { LimitValue } from '../../model/limits.js';
import type { Pattern } from '../choices.js';
import type { PriceLevels } from '../prices.js';
import type { Plan } from '../../result/types.js';
import { isOnRoads } from '../../result/describe.js';
import { unlessStalled, type Run } from '../run.js';
import type { Behaviour } from './fleet-plans.js';
import { MOST_VEHICLES, nothingLimits, type Optimiser } from './optimiser.js';
import type { PriceSearch } from './price-search.js';
import type { PriceWatcher } from './pricing.js';
import { FEWEST_VEHICLES, fits, loadRoads, scaleBack, type RoadState } from '../road-fit.js';

/** A point that the roads carry and whose switches the prices buy. */
export interface Incumbent {
  readonly vehicles: number;
  /** What the roads carry: more than `vehicles` if the travel times had not settled. */
  readonly carried: number;
  readonly behaviour: Behaviour;
  readonly levels: readonly PriceLevels[];
  readonly sops: Plan['sops'];
  readonly limits: readonly LimitValue[];
}

interface Found extends Incumbent {
  readonly converged: boolean;
  /** The most that the roads carried on the way, whether or not the prices bought it. */
  readonly mostCarried: number;
  /** The master's N in the first pass. */
  readonly gridVehicles: number;
}

/** The fraction of N to which the master, the equilibrium and the prices must agree. */
const TOLERANCE = 2e-4;
/** The master's gap in the first pass, and while prices are still being chosen. */
const FIRST_GAP = 1e-2;
const PRICING_GAP = 3e-3;
/** The equilibrium is first linearised at a demand that is at most this much too large for the roads. */
const ROAD_SLACK = 0.1;
/** While the roads carry this much less than the master thinks, its switches say little about the prices needed. */
const ROADS_UNSETTLED = 0.05;
const MAX_PASSES = 80;
/** Passes without a better point after which the search is cycling: widely, or within `NARROW_CYCLE` of the best. */
const [PATIENCE, NARROW_PATIENCE, NARROW_CYCLE] = [12, 4, 5e-3];
const STEP_SHRINKAGE = 0.6;
/** If the prices cost more of N than this, they are searched again with other weights. */
const PRICE_LOSS = 0.02;
/** Where roads limit N, the search starts again from rows taken at this multiple of the best demand. */
const [JUMP, MAX_JUMPS] = [1.5, 2];

export function roadsBind(limits: readonly LimitValue[]): boolean {
  return limits.some((limit) => isOnRoads(limit) && limit.shadowPrice > 0);
}

function isHeldByRoads({ vehicles, gridVehicles, limits }: Found): boolean {
  return vehicles >= 1 && vehicles < gridVehicles * (1 - PRICE_LOSS) && roadsBind(limits);
}

/** Who follows the very first pass, which has no road rows yet. */
interface FirstPass {
  readonly watcher: PriceWatcher;
  readonly end: () => void;
}

/** Maximises N. */
export async function maximiseVehicles(
  optimiser: Optimiser,
  prices: PriceSearch,
  run: Run,
  first: FirstPass,
): Promise<Found> {
  let best = await search(optimiser, prices, run, first);
  while (best.vehicles < best.mostCarried * (1 - PRICE_LOSS) && run.secondsLeft > 0 && prices.startAgain()) {
    const other = await search(optimiser, prices, run);
    const agrees = Math.abs(other.vehicles - best.vehicles) < 10 * TOLERANCE * best.vehicles;
    if (other.vehicles > best.vehicles) best = { ...other, gridVehicles: best.gridVehicles };
    if (agrees) break;
  }
  // Link flows are not convex in the demand, so rows from near the best point can hide a better one.
  for (let jump = 0; jump < MAX_JUMPS && isHeldByRoads(best) && run.secondsLeft > 0; jump++) {
    const { roads, system } = optimiser;
    roads.clear();
    roads.linearise(loadRoads(system, best.behaviour.pattern, best.vehicles * JUMP, 1e-6), TOLERANCE);
    prices.loosen(best.levels);
    const other = await search(optimiser, prices, run);
    if (other.vehicles < best.vehicles * (1 + 10 * TOLERANCE)) break;
    best = { ...other, gridVehicles: best.gridVehicles };
  }
  optimiser.fleet.release();
  return best;
}

/**
 * Each pass solves the master, finds the exact equilibrium of its demand, linearises the roads there and chooses prices
 * again, until all of them agree.
 */
async function search(optimiser: Optimiser, prices: PriceSearch, run: Run, first?: FirstPass): Promise<Found> {
  const { fleet, roads, devices, options } = optimiser;
  fleet.release();
  let best: Incumbent | undefined;
  let [gap, mostCarried, gridVehicles, isNearRoadLimit] = [FIRST_GAP, 0, 0, true];
  for (let pass = 0, stale = 0, step = 1; ; pass++) {
    const isLast = run.secondsLeft <= 0 || pass >= MAX_PASSES || stale >= PATIENCE;
    if (isLast && best) return { ...best, mostCarried, gridVehicles, converged: false };
    if (isLast) prices.enforce();
    const precision = { gap, excess: Math.min(gap / 50, 1e-4) };
    const converged = await unlessStalled(
      () => optimiser.converge(precision, pass === 0 ? first?.watcher : undefined),
      run,
    );
    if (pass === 0) first?.end();
    if (converged === undefined)
      return { ...(best ?? fallback(optimiser, prices)), mostCarried, gridVehicles, converged: false };
    const { vehicles } = optimiser;
    if (pass === 0) gridVehicles = vehicles;
    const pattern = fleet.pattern();
    const isBought = prices.buy(pattern);
    const report = (count: number): void =>
      run.report(`pass ${pass + 1}: ${isBought ? '' : 'choosing prices for '}about ${Math.round(count)} EVs`, count);
    if (!isBought && !isNearRoadLimit) {
      report(vehicles);
      prices.improve(pattern, true);
      continue;
    }
    // The duals belong to the rows as they stand, so they are read before the roads are linearised anew.
    const limits = optimiser.limitValues();
    const state = followOnRoads(optimiser, pattern, gap);
    const carried = Math.min(vehicles, state.vehicles);
    if (carried >= MOST_VEHICLES * (1 - 1e-9)) throw nothingLimits();
    const drift = options.journeys.driftTo(state.flows, pattern);
    // Until the travel times have settled, a point's N is itself uncertain by about their drift.
    const proven = carried * (1 - Math.max(0, drift - TOLERANCE / 4));
    mostCarried = Math.max(mostCarried, proven);
    report(carried);
    if (isBought) {
      stale = best && proven <= best.vehicles * (1 + TOLERANCE) ? stale + 1 : 0;
      // The limits are always the latest: a point that was scaled back to fit came from a master without its roads.
      if (best && proven < best.vehicles * (1 - TOLERANCE / 2)) best = { ...best, limits };
      else
        best = {
          vehicles: proven,
          carried,
          behaviour: fleet.behaviour(),
          levels: prices.levels,
          sops: devices.plan().sops,
          limits,
        };
      const isNear = stale >= NARROW_PATIENCE ? NARROW_CYCLE : drift <= 2 * TOLERANCE ? TOLERANCE : -Infinity;
      if (gap <= TOLERANCE && vehicles - best.vehicles <= isNear * (vehicles + 1) + FEWEST_VEHICLES)
        return { ...best, mostCarried, gridVehicles, converged };
    }
    isNearRoadLimit = state.load > 0.9 || roads.count > 0;
    // The master jumps between equally good demands whose traffic differs, until it is held near the last one.
    if (isBought && (step < 1 || (stale >= 2 && drift > NARROW_CYCLE) || stale > NARROW_PATIENCE)) {
      if (step === 1) stale = 0;
      fleet.holdNear(fleet.behaviour(), (step *= STEP_SHRINKAGE));
    }
    if (drift > TOLERANCE / 2 || isNearRoadLimit || step < 1) fleet.setTraffic(state.flows);
    const shortfall = vehicles > FEWEST_VEHICLES ? 1 - carried / vehicles : 0;
    prices.improve(pattern, !isBought && (shortfall < ROADS_UNSETTLED || pass > MAX_PASSES / 4));
    // The master need not be solved more finely than the traffic has settled.
    const unsettled = Math.min(gap, Math.max(shortfall, drift) / 4);
    gap = !isBought ? Math.max(PRICING_GAP, unsettled) : unsettled < 2 * TOLERANCE || stale > 1 ? TOLERANCE : unsettled;
  }
}

/** Where a search stalls before it has a point: nobody switches, and the plan's completion finds how many fit. */
function fallback({ vehicles, fleet, options, devices }: Optimiser, { levels }: PriceSearch): Incumbent {
  const behaviour = { pattern: fleet.preferred, book: options.book };
  return { vehicles, carried: vehicles, behaviour, levels, sops: devices.plan().sops, limits: [] };
}

/**
 * The equilibrium of the master's demand, scaled back until the roads carry it. They are linearised there, and first
 * at a slight overload, which shows more of the links that will matter.
 */
function followOnRoads({ system, roads, vehicles }: Optimiser, pattern: Pattern, gap: number): RoadState {
  const trafficGap = roads.count > 0 ? Math.min(1e-5, gap ** 2) : gap / 100;
  const trial = loadRoads(system, pattern, Math.max(vehicles, FEWEST_VEHICLES), trafficGap);
  let state = scaleBack(system, trial, trafficGap, ROAD_SLACK / 2, ROAD_SLACK);
  roads.linearise(state, TOLERANCE / 2, trial);
  if (fits(state)) return state;
  state = scaleBack(system, state, trafficGap, gap / 4);
  roads.linearise(state, TOLERANCE / 2);
  return state;
}
