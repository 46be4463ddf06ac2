import { SolverError } from '../../errors.js';
import { driverPlan } from '../choices.js';
import { NEGLIGIBLE_VEHICLES } from '../../verify/charging.js';
import type { Plan, Replay, VehicleSchedule } from '../../result/types.js';
import { replay } from '../../verify/replay.js';
import type { EmptyDay } from '../no-evs.js';
import { unlessStalled, type Run } from '../run.js';
import type { Behaviour } from './fleet-plans.js';
import type { Optimiser } from './optimiser.js';
import { fits, loadRoads, scaleBack } from '../road-fit.js';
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
  const { system, fleet, roads, grid, devices, stations } = optimiser;
  const { pattern } = behaviour;
  optimiser.allowRounding();
  roads.clear();
  devices.adopt(sops);
  fleet.restart(behaviour, true);
  let vehicles = wholeVehicles(incumbent.vehicles);
  for (let attempt = 0; attempt < 60; attempt++) {
    const state = loadRoads(system, pattern, vehicles, 1e-10);
    const { flows } = state;
    if (!fits(state) && vehicles > 0) {
      vehicles = Math.min(vehicles - 1, wholeVehicles(scaleBack(system, state, 1e-9, 1e-5).vehicles));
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
      ...driverPlan(system, { vehicles, pattern, levels }, system.traffic, flows),
      schedules: system.case.fleet.balance === 'vehicle' ? schedulesOf(optimiser, fleet.behaviour()) : [],
      pools: stations.poolSchedules(optimiser.vehicles > 0 ? vehicles / optimiser.vehicles : 0),
      ...devices.plan(),
    };
  }
  throw new SolverError('The plan did not settle on a whole number of vehicles.');
}

/** By what fractions N is cut, in turn, while its plan stalls or fails the replay. */
const SCALE_BACKS = [1e-4, 1e-3, 1e-2, 0.1, 0.5];

/** The `first` plan if it passes the replay. Otherwise N is scaled back, at worst to the day with no EVs. */
export async function verifiedPlan(
  optimiser: Optimiser,
  best: Incumbent,
  first: () => Promise<Plan>,
  { sops, generators }: EmptyDay,
  run: Run,
): Promise<{ plan: Plan; replayed: Replay }> {
  const { system } = optimiser;
  let { vehicles } = best;
  for (const cut of [0, ...SCALE_BACKS]) {
    const fewer = { ...best, vehicles: Math.max(0, vehicles * (1 - cut) - 1) };
    const plan = await unlessStalled(cut === 0 ? first : () => finish(optimiser, fewer, cut > 1e-3), run);
    if (!plan) continue;
    run.begin('replay');
    const replayed = replay(system.case, plan);
    if (replayed.verified) return { plan, replayed };
    run.report(`scaling back: ${replayed.violations[0].message}`);
    ({ vehicles } = plan);
  }
  const { pattern, flows } = loadRoads(system, best.behaviour.pattern, 0, 1e-10);
  const drivers = driverPlan(system, { vehicles: 0, pattern, levels: best.levels }, system.traffic, flows);
  const plan = { ...drivers, schedules: [], pools: [], sops, generators };
  return { plan, replayed: replay(system.case, plan) };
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
