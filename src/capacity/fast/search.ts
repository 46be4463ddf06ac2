import type { LimitValue } from '../binding.js';
import type { Pattern } from '../choices.js';
import type { PriceLevels } from '../prices.js';
import type { Plan } from '../result.js';
import type { Run } from '../run.js';
import type { Behaviour } from './fleet-plans.js';
import { MOST_VEHICLES, nothingLimits, type Optimiser } from './optimiser.js';
import type { PriceWatcher } from './pricing.js';
import type { PriceSearch } from './price-search.js';
import { FEWEST_VEHICLES, fits, type RoadState } from './road-fit.js';

/** A point that the roads carry and whose switches the prices buy. */
export interface Incumbent {
  readonly vehicles: number;
  readonly behaviour: Behaviour;
  readonly levels: readonly PriceLevels[];
  readonly sops: Plan['sops'];
  readonly limits: readonly LimitValue[];
}

const E = (name: string, value: number): number => Number(process.env[name] ?? value);
/** The fraction of N to which the master, the equilibrium and the prices must agree. */
const TOLERANCE = E('T3', 2e-4);
const FIRST_GAP = E('T1', 1e-2);
const PRICING_GAP = E('T2', 2e-3);
/** The equilibrium is linearised at a demand that is at most this much too large for the roads. */
const ROAD_SLACK = E('OV', 0.1);
const MAX_PASSES = 80;
/** Passes without a better point after which the linearisation of the roads is taken to be cycling. */
const PATIENCE = 12;

/**
 * Maximises N. Each pass solves the master, finds the exact equilibrium of its demand, linearises the roads there and
 * chooses prices again, until all of them agree. `watcher` sees the first pass, which has no road rows yet.
 */
export async function maximiseVehicles(
  optimiser: Optimiser,
  prices: PriceSearch,
  run: Run,
  watcher: PriceWatcher,
): Promise<Incumbent & { readonly converged: boolean }> {
  const { fleet, roads, devices, options } = optimiser;
  let best: Incumbent | undefined;
  let gap = FIRST_GAP;
  let isNearRoadLimit = true;
  for (let pass = 0, stale = 0; ; pass++) {
    const isLast = run.secondsLeft <= 0 || pass >= MAX_PASSES || stale >= PATIENCE;
    if (isLast && best) return { ...best, converged: false };
    if (isLast) prices.enforce();
    const converged = await optimiser.converge(
      { gap, excess: Math.min(gap / 50, 1e-4) },
      pass === 0 ? watcher : undefined,
    );
    const { vehicles } = optimiser;
    const pattern = fleet.pattern();
    const isBought = prices.buy(pattern);
    if (!isBought && !isNearRoadLimit) {
      if (process.env.DBP)
        console.error(
          ' price',
          pass,
          vehicles.toFixed(1),
          prices.penalty,
          optimiser.rounds,
          performance.now().toFixed(0),
        );
      run.report(`pass ${pass + 1}: choosing prices for about ${Math.round(vehicles)} EVs`, vehicles);
      prices.improve(pattern, true);
      continue;
    }
    // The duals belong to the rows as they stand, so they are read before the roads are linearised anew.
    const limits = optimiser.limitValues();
    const state = followOnRoads(optimiser, pattern, gap);
    const carried = Math.min(vehicles, state.vehicles);
    if (carried >= MOST_VEHICLES * (1 - 1e-9)) throw nothingLimits();
    const shortfall = vehicles > FEWEST_VEHICLES ? 1 - carried / vehicles : 0;
    const drift = options.journeys.driftTo(state.flows, pattern);
    isNearRoadLimit = state.load > 0.9 || roads.count > 0;
    if (isBought) {
      // Until the travel times have settled, a point's N is itself uncertain by about their drift.
      const proven = carried * (1 - Math.max(0, drift - TOLERANCE / 4));
      stale = best && proven <= best.vehicles * (1 + TOLERANCE) ? stale + 1 : 0;
      if (!best || proven >= best.vehicles * (1 - TOLERANCE / 2)) {
        best = {
          vehicles: proven,
          behaviour: fleet.behaviour(),
          levels: prices.levels,
          sops: devices.plan().sops,
          limits,
        };
      }
    }
    run.report(`pass ${pass + 1}: ${isBought ? '' : 'choosing prices for '}about ${Math.round(carried)} EVs`, carried);
    if (process.env.DBP)
      console.error(
        ' pass',
        pass,
        vehicles.toFixed(1),
        carried.toFixed(1),
        isBought,
        prices.penalty,
        'load',
        state.load.toFixed(4),
        'drift',
        drift.toExponential(1),
        'gap',
        gap.toExponential(1),
        optimiser.rounds,
        performance.now().toFixed(0),
      );
    const isSettled = isBought && gap <= TOLERANCE && drift <= 2 * TOLERANCE;
    if (isSettled && best!.vehicles >= vehicles * (1 - TOLERANCE) - FEWEST_VEHICLES) return { ...best!, converged };
    if (drift > TOLERANCE / 2 || isNearRoadLimit) fleet.setTraffic(state.flows);
    // While the roads still surprise the master, its switches say little about which prices are needed.
    prices.improve(pattern, !isBought && shortfall < E('SF', 0.05));
    const unsettled = Math.max(shortfall, drift) / 4;
    if (isBought) gap = unsettled < 2 * TOLERANCE || stale > 1 ? TOLERANCE : Math.min(gap, unsettled);
    else gap = Math.max(PRICING_GAP, Math.min(gap, unsettled));
  }
}

/**
 * The equilibrium of the master's demand, scaled back until the roads carry it. They are linearised there, and first
 * at a slight overload, which shows more of the links that will matter.
 */
function followOnRoads({ roadFit, roads, vehicles }: Optimiser, pattern: Pattern, gap: number): RoadState {
  const trafficGap = roads.count > 0 ? Math.min(1e-5, gap ** 2) : gap / 100;
  const trial = roadFit.load(pattern, Math.max(vehicles, FEWEST_VEHICLES), trafficGap);
  let state = roadFit.scaleBack(trial, trafficGap, ROAD_SLACK / 2, ROAD_SLACK);
  roads.linearise(state, TOLERANCE / 2, trial.flows);
  if (fits(state)) return state;
  state = roadFit.scaleBack(state, trafficGap, gap / 4);
  roads.linearise(state, TOLERANCE / 2);
  return state;
}
