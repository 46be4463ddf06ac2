import { SolverError } from '../../errors.js';
import type { DayFlows } from '../../traffic/day.js';
import { driverPlan } from '../choices.js';
import type { PriceLevels } from '../prices.js';
import { NEGLIGIBLE_VEHICLES } from '../replay/charging.js';
import type { Plan, VehicleSchedule } from '../result.js';
import type { Behaviour } from './fleet-plans.js';
import type { Optimiser } from './optimiser.js';
import type { Incumbent } from './settle.js';

/** What rounding may take from a whole number of vehicles, and what a limit may be broken by, as fractions. */
export const ROUNDING = 2e-6;

export const wholeVehicles = (vehicles: number): number => Math.floor(vehicles * (1 + ROUNDING));

/**
 * Makes an exact plan of an incumbent. Its choice of stations is frozen, so that one tight equilibrium holds for all
 * that follows; schedules and set-points are optimised at that equilibrium, and N falls until everything fits.
 */
export async function finish(
  optimiser: Optimiser,
  { behaviour, sops }: Pick<Incumbent, 'behaviour' | 'sops'>,
  levels: readonly PriceLevels[],
  mostVehicles: number,
  gap: number,
): Promise<Plan> {
  const { system, fleet, roads, devices, stations } = optimiser;
  const { pattern } = behaviour;
  roads.clear();
  devices.adopt(sops);
  fleet.restart(behaviour, true);
  let vehicles = mostVehicles;
  for (let attempt = 0; attempt < 60; attempt++) {
    const { flows, load, fitting } = roads.load(pattern, vehicles, 1e-10);
    if (load > 1 + 10 * ROUNDING && vehicles > 0) {
      vehicles = Math.min(vehicles - 1, wholeVehicles(fitting));
      continue;
    }
    fleet.setTraffic(flows);
    optimiser.limitVehicles(vehicles);
    await optimiser.converge({ gap, excess: ROUNDING });
    if (wholeVehicles(optimiser.vehicles) < vehicles) {
      vehicles = wholeVehicles(optimiser.vehicles);
      continue;
    }
    return {
      ...driverPlan(system, { vehicles, pattern, levels }, roads.traffic, flows),
      schedules: system.case.fleet.balance === 'vehicle' ? schedulesOf(optimiser, fleet.behaviour(), flows) : [],
      pools: stations.poolSchedules(),
      ...devices.plan(),
    };
  }
  throw new SolverError('The plan did not settle on a whole number of vehicles.');
}

/** A schedule for each origin, station, mode and period in which vehicles arrive. */
function schedulesOf(
  { system, fleet, vehicles }: Optimiser,
  { pattern, book }: Behaviour,
  flows: DayFlows,
): VehicleSchedule[] {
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
          const powers = fleet.journeys.schedule(book, pair, station, mode, period);
          schedules.set(key, { origin, station: study.stations[station].id, mode, arrivalPeriod: period, ...powers });
        }
        const minutes = flows.minutes[period][pair];
        entering *= Math.min(0.5, minutes / (2 * study.periodMinutes + minutes));
      }
    }),
  );
  return [...schedules.values()];
}
