import { SolverError } from '../../errors.js';
import { classTag } from '../../fleet/demand.js';

import type { PriceLevels } from '../../model/prices.js';
import type { Plan, VehicleSchedule } from '../../result/types.js';
import { passageOf, carryOf } from '../../traffic/residuals.js';
import type { DayFlows } from '../../traffic/day.js';
import { NEGLIGIBLE_VEHICLES } from '../../verify/charging.js';
import { driverPlan } from '../pattern.js';
import { fits, loadRoads, scaleBack } from '../road-fit.js';
import { FINISH } from '../tuning.js';
import type { Decomposition } from '../master/decomposition.js';
import type { Behaviour } from '../columns/fleet-columns.js';

/** A point that the roads carry and whose transfers the prices buy. */
export interface Candidate {
  readonly vehicles: number;
  readonly behaviour: Behaviour;
  readonly levels: readonly PriceLevels[];
  readonly sops: Plan['sops'];
}

export const wholeVehicles = (vehicles: number): number => Math.floor(vehicles * (1 + FINISH.rounding));

/**
 * Makes an exact plan of a candidate. Its choice of stations is frozen, so that one tight equilibrium holds for all
 * that follows; schedules and set-points are optimised at that equilibrium, and N falls until everything fits.
 */
export async function exactPlan(parts: Decomposition, candidate: Candidate, stopsWhenFeasible: boolean): Promise<Plan> {
  const { system, fleet, roads, grid, sops, modelRows, constraints, problem } = parts;
  const precision = { gap: FINISH.gap, excess: FINISH.rounding, stopsWhenFeasible };
  let { behaviour } = candidate;
  parts.allowRounding();
  roads.clear();
  sops.adopt(candidate.sops);
  let vehicles = wholeVehicles(candidate.vehicles);
  for (let attempt = 0, held: Behaviour | undefined; attempt < 60; attempt++) {
    const state = loadRoads(system, behaviour.pattern, vehicles, 1e-10);

    if (!fits(state, true) && vehicles > 0) {
      vehicles = Math.min(vehicles - 1, wholeVehicles(scaleBack(system, state, 1e-9, 1e-5).vehicles));
      continue;
    }
    fleet.setTraffic(state.flows);
    if (held !== behaviour) fleet.restart((held = behaviour), () => 0);
    parts.limitVehicles(vehicles);
    await parts.converge(precision);
    // Exact traffic moves the stations' draws a little, which can break a user's row at any N. A few drivers may then
    // change station. With a user's objective that is tried before even one vehicle is given up.
    const mayLose =
      problem.layout.objective && !parts.maximisesN ? FINISH.rounding * vehicles : FINISH.gap * vehicles + 1;
    const isUpset = parts.vehicles < vehicles - mayLose || parts.excess > FINISH.excess;
    if (isUpset && problem.constraints.length > 0 && attempt < 5) {
      fleet.restart(behaviour, () => FINISH.leeway);
      fleet.setTraffic(state.flows);
      await parts.converge({ ...precision, stopsWhenFeasible: true });
      behaviour = fleet.behaviour();
    } else if (wholeVehicles(parts.vehicles) >= vehicles) {
      const breaks = (values: Float64Array): boolean =>
        grid.separate(values, 2 * FINISH.rounding).added + constraints.separate(values, 2 * FINISH.rounding) > 0;
      if (sops.settleLosses(breaks)) continue;
      const setPoints = parts.islands.settled(sops.plan());
      if (parts.islands.leaveRoom(setPoints, 2 * FINISH.rounding)) continue;
      return {
        ...driverPlan(system, { vehicles, pattern: behaviour.pattern, levels: candidate.levels }, state.flows),
        schedules: schedulesOf(parts, fleet.behaviour(), state.flows),
        pools: modelRows.poolSchedules(parts.vehicles > 0 ? vehicles / parts.vehicles : 0),
        sops: setPoints,
        ...modelRows.setPoints(problem.constraints),
      };
    }
    vehicles = Math.min(vehicles, wholeVehicles(parts.vehicles));
  }
  throw new SolverError('The plan did not settle on a whole number of vehicles.');
}

/** A schedule for each origin, cohort and period in which vehicles arrive. */
function schedulesOf(
  { system, choices, vehicles }: Decomposition,
  { pattern, schedules }: Behaviour,
  { minutes }: DayFlows,
): VehicleSchedule[] {
  const { case: study, periods, pairs, roads } = system;
  const found = new Map<number, VehicleSchedule>();
  pattern.forEach((parts, start) =>
    choices.forEachJourney([...parts.keys()], [...parts.values()], (journey, part) => {
      const { charging, mode, station, index } = journey.cohort;
      const tail = NEGLIGIBLE_VEHICLES / (100 * vehicles * part);
      if (charging !== 'scheduled' || mode === 'fixed' || !(tail < 1)) return;
      const carry = (period: number): number => carryOf(minutes[period][journey.pair], study.periodMinutes);
      for (const { period } of passageOf(carry, start, periods, tail)) {
        const key = (journey.pair * system.cohorts.length + index) * periods + period;
        if (found.has(key)) continue;
        found.set(key, {
          origin: roads.nodeIds[pairs[journey.pair].origin],
          station: study.stations[station].id,
          mode,
          ...classTag(journey.cohort.class),
          arrivalPeriod: period,
          ...choices.journeys.schedule(schedules, journey, period),
        });
      }
    }),
  );
  return Array.from(Float64Array.from(found.keys()).sort(), (key) => found.get(key)!);
}
