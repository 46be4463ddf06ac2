import { SolverError } from '../../errors.js';
import { driverPlan } from '../choices.js';
import { NEGLIGIBLE_VEHICLES } from '../../verify/charging.js';
import type { Plan, VehicleSchedule } from '../../result/types.js';
import type { Behaviour } from './fleet-plans.js';
import type { Optimiser } from './optimiser.js';
import { fits } from './road-fit.js';
import type { Incumbent } from './search.js';

/** What rounding may take from a whole number of vehicles, and what a limit may be broken by, as fractions. */
export const ROUNDING = 2e-6;

/** The gap to which the cost is minimised. */
export const FINAL_GAP = 5e-4;

export const wholeVehicles = (vehicles: number): number => Math.floor(vehicles * (1 + ROUNDING));

/**
 * Makes an exact plan of an incumbent. Its choice of stations is frozen, so that one tight equilibrium holds for all
 * that follows; schedules and set-points are optimised at that equilibrium, and N falls until everything fits.
 */
export async function finish(optimiser: Optimiser, incumbent: Incumbent, feasibleWillDo: boolean): Promise<Plan> {
  const { behaviour, sops, levels } = incumbent;
  const { system, fleet, roads, roadFit, grid, devices, stations } = optimiser;
  const { pattern } = behaviour;
  optimiser.allowRounding();
  roads.clear();
  devices.adopt(sops);
  fleet.restart(behaviour, true);
  let vehicles = wholeVehicles(incumbent.vehicles);
  for (let attempt = 0; attempt < 60; attempt++) {
    const state = roadFit.load(pattern, vehicles, 1e-10);
    const { flows } = state;
    if (!fits(state) && vehicles > 0) {
      vehicles = Math.min(vehicles - 1, wholeVehicles(roadFit.scaleBack(state, 1e-9, 1e-5).vehicles));
      continue;
    }
    fleet.setTraffic(flows);
    optimiser.limitVehicles(vehicles);
    await optimiser.converge({ gap: FINAL_GAP, excess: ROUNDING, feasibleWillDo });
    if (wholeVehicles(optimiser.vehicles) < vehicles) {
      vehicles = wholeVehicles(optimiser.vehicles);
      continue;
    }
    if (devices.settleLosses((values) => grid.separate(values, 2 * ROUNDING).added > 0)) continue;
    return {
      ...driverPlan(system, { vehicles, pattern, levels }, roadFit.traffic, flows),
      schedules: system.case.fleet.balance === 'vehicle' ? schedulesOf(optimiser, fleet.behaviour()) : [],
      pools: stations.poolSchedules(optimiser.vehicles > 0 ? vehicles / optimiser.vehicles : 0),
      ...devices.plan(),
    };
  }
  throw new SolverError('The plan did not settle on a whole number of vehicles.');
}

/** Where the travel times never settled, finds the N of the incumbent's own equilibrium, in place of a cautious guess. */
export async function makeSure(optimiser: Optimiser, incumbent: Incumbent): Promise<Incumbent> {
  if (incumbent.carried - incumbent.vehicles < Math.max(1, FINAL_GAP * incumbent.carried)) return incumbent;
  const { vehicles, sops } = await finish(optimiser, { ...incumbent, vehicles: incumbent.carried }, true);
  return { ...incumbent, vehicles, sops, behaviour: optimiser.fleet.behaviour() };
}

/** A schedule for each origin, station, mode and period in which vehicles arrive. */
function schedulesOf({ system, options, vehicles }: Optimiser, { pattern, book }: Behaviour): VehicleSchedule[] {
  const { case: study, periods, trips } = system;
  const stations = study.stations.length;
  const schedules = new Map<string, VehicleSchedule>();
  trips.forEach(({ origin, mode, pair: pairs }, trip) =>
    pairs.forEach((pair, station) => {
      if (mode === 'fixed' || !pattern.some((parts) => parts[trip * stations + station] > 0)) return;
      // Twice round the day: those that enter a period and those that were on the road in the last are all who can arrive.
      for (let step = 0, entering = 0; step < 2 * periods || entering > 0; step++) {
        const period = step % periods;
        entering += step < 2 * periods ? vehicles * pattern[period][trip * stations + station] : 0;
        if (entering < NEGLIGIBLE_VEHICLES / (100 * stations)) entering = 0;
        const key = `${pair} ${station} ${mode} ${period}`;
        if (entering > 0 && !schedules.has(key)) {
          const powers = options.journeys.schedule(book, { pair, station, mode }, period);
          schedules.set(key, { origin, station: study.stations[station].id, mode, arrivalPeriod: period, ...powers });
        }
        entering *= options.journeys.carry[pair * periods + period];
      }
    }),
  );
  return [...schedules.values()];
}
