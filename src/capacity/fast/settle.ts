import type { LimitValue } from '../binding.js';
import type { Plan } from '../result.js';
import type { Run } from '../run.js';
import type { Behaviour } from './fleet-plans.js';
import { MOST_VEHICLES, nothingLimits, type Optimiser } from './optimiser.js';

/** The best point of a search, which the roads carry. */
export interface Incumbent {
  readonly vehicles: number;
  readonly behaviour: Behaviour;
  readonly sops: Plan['sops'];
  readonly limits: readonly LimitValue[];
  readonly converged: boolean;
}

const MAX_PASSES = 40;
/** Passes without a better point after which the linearisation is taken to be cycling. */
const PATIENCE = 6;

/** Alternates between the master and the exact traffic equilibrium of its demand, until the two agree to `tolerance`. */
export async function settle(optimiser: Optimiser, run: Run, tolerance: number, firstGap: number): Promise<Incumbent> {
  const { fleet, roads, devices } = optimiser;
  let best: Incumbent | undefined;
  let gap = Math.max(firstGap, tolerance);
  for (let pass = 0, stale = 0; pass < MAX_PASSES && stale < PATIENCE; pass++) {
    const converged = await optimiser.converge({ gap, excess: Math.min(gap / 50, 1e-4) });
    const { vehicles } = optimiser;
    const state = roads.fit(
      fleet.pattern(),
      Math.max(vehicles, 1e-3),
      Number(process.env.OV ?? 0.1),
      Math.min(1e-4, gap / 100),
    );
    const carried = Math.min(vehicles, state.fitting);
    if (carried >= MOST_VEHICLES * (1 - 1e-9)) throw nothingLimits();
    const shortfall = 1 - carried / Math.max(vehicles, 1e-9);
    const drift = fleet.journeys.driftTo(state.flows, fleet.pattern());
    // Until the travel times have settled, a point's N is itself uncertain by about their drift.
    const proven = carried * (1 - Math.max(0, drift - tolerance));
    stale = best && proven <= best.vehicles * (1 + tolerance) ? stale + 1 : 0;
    if (!best || proven >= best.vehicles * (1 - tolerance / 2)) {
      const limits = optimiser.limitValues();
      best = { vehicles: proven, behaviour: fleet.behaviour(), sops: devices.plan().sops, limits, converged };
    }
    run.report(`pass ${pass + 1}: ${Math.floor(carried)} EVs fit`, carried);
    if (process.env.DBP)
      console.error(
        ' pass',
        pass,
        vehicles.toFixed(1),
        carried.toFixed(1),
        'load',
        state.load.toFixed(4),
        'drift',
        drift.toExponential(1),
        'gap',
        gap.toExponential(1),
        performance.now().toFixed(0),
      );
    fleet.setTraffic(state.flows);
    roads.linearise(state, Math.min(2e-4, tolerance / 2));
    const isAgreed = gap <= tolerance && drift <= 2 * tolerance && best.vehicles >= vehicles * (1 - tolerance);
    if (isAgreed || vehicles < 1e-3 || run.secondsLeft <= 0) break;
    const unsettled = Math.min(gap, Math.max(shortfall, drift) / 4);
    gap = unsettled < 2 * tolerance || stale > 1 ? tolerance : unsettled;
  }
  return best!;
}
