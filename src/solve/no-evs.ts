import { InfeasibleError, InputError, SolverError } from '../errors.js';
import { needKwh, periodGainKwh } from '../fleet/charging.js';
import { LinearProgram, loadSolver } from '../lp/program.js';
import type { DayFlows } from '../traffic/day.js';
import { travelTimeIndex } from '../traffic/network.js';
import { limitFacts } from './binding.js';
import { LIMIT_WORDING, withUnit } from '../result/describe.js';
import { Devices } from './fast/devices.js';
import { GridCuts, type GridCut } from './fast/grid-cuts.js';
import { quantityAt } from './fast/grid-limits.js';
import { Master } from './fast/master.js';
import { layOutSignals } from './fast/signals.js';
import type { Plan } from '../result/types.js';
import type { Run } from './run.js';
import { newTraffic, otherDepartures, type System, type Traffic } from './system.js';

/** A feasible day with no EVs. */
export interface EmptyDay {
  readonly traffic: Traffic;
  readonly flows: DayFlows;
  readonly sops: Plan['sops'];
  /** The fraction by which it still breaks a grid limit, far inside the replay's tolerance. */
  readonly excess: number;
}

const ALLOWED_EXCESS = 2e-5;

/** Throws an `InfeasibleError` if a road or grid limit is broken before any EV is added, whatever the SOPs do. */
export async function checkWithoutEvs(system: System, run: Run): Promise<EmptyDay> {
  const traffic = newTraffic(system);
  let flows = traffic.solve(otherDepartures(system, 0), { gap: 1e-5 });
  const nearLimit = (byLink: Float64Array): boolean =>
    byLink.some((x, link) => x > 0.99 * system.flowLimitPerHour[link]);
  if (flows.linkFlowPerHour.some(nearLimit)) flows = traffic.solve(otherDepartures(system, 0), { gap: 1e-9 });
  checkRoads(system, flows);
  checkTrips(system, flows);
  return { traffic, flows, ...(await checkGrid(system, run)) };
}

function checkRoads({ case: study, flowLimitPerHour }: System, flows: DayFlows): void {
  let worst = { load: 1 + ALLOWED_EXCESS, period: -1, link: 0 };
  flows.linkFlowPerHour.forEach((byLink, period) =>
    byLink.forEach((flow, link) => {
      if (flow > worst.load * flowLimitPerHour[link]) worst = { load: flow / flowLimitPerHour[link], period, link };
    }),
  );
  const { period, link } = worst;
  if (period < 0) return;
  const flow = flows.linkFlowPerHour[period][link];
  const tti = travelTimeIndex(study.links[link], flow);
  const margin = tti - study.roads.ttiMax;
  throw new InfeasibleError(
    `Even with no EVs, road ${study.links[link].id} has a travel time index of ${withUnit(tti, 'ttiMax')} at ` +
      `${study.profiles.times[period]}, ${withUnit(margin, 'ttiMax')} above the limit of ${study.roads.ttiMax} ` +
      `(${flow.toFixed(1)} vehicles an hour where ${flowLimitPerHour[link].toFixed(1)} fit). ` +
      "Raise the limit or the road's capacity, or lower the background traffic.",
    { kind: 'road', element: study.links[link].id, period, margin },
  );
}

/** Congestion and detours can make a trip too long, or a need too large, where free flow did not. */
function checkTrips(system: System, flows: DayFlows): void {
  const { case: study, roads, pairs } = system;
  const mostKwh = system.dwellPeriods * periodGainKwh(study.fleet, study.periodMinutes);
  const refuse = (pair: number, period: number, cause: string): never => {
    const [from, to] = [pairs[pair].origin, pairs[pair].destination].map((node) => roads.nodeIds[node]);
    throw new InputError(`The trip from node ${from} to node ${to} at ${study.profiles.times[period]} ${cause}`);
  };
  const tooLong = (minutes: number): string =>
    `takes ${minutes.toFixed(1)} minutes, more than two periods, so its arrivals would go negative. Use longer periods.`;
  const { pair, period, minutes } = flows.longestTrip;
  if (minutes > 2 * study.periodMinutes) refuse(pair, period, tooLong(minutes));
  for (const trip of system.trips) {
    const own = trip.pair[trip.station];
    system.evPattern.forEach((part, t) => {
      const need = needKwh(study.fleet, flows.km[t][own]);
      if (part > 0 && flows.minutes[t][own] > 2 * study.periodMinutes) refuse(own, t, tooLong(flows.minutes[t][own]));
      if (part === 0 || trip.mode === 'fixed' || study.fleet.balance === 'pooled' || need <= mostKwh * (1 + 1e-9))
        return;
      const cause = `needs ${need.toFixed(2)} kWh by its fastest route, but the stay can charge only ${mostKwh.toFixed(2)} kWh.`;
      refuse(own, t, `${cause} Raise fleet.dwellHours or fleet.chargerKw.`);
    });
  }
}

/** Finds the SOP and generator set-points with the least excess over any limit. */
async function checkGrid(system: System, run: Run): Promise<Pick<EmptyDay, 'sops' | 'excess'>> {
  const lp = new LinearProgram(await loadSolver(), { presolve: 'off' });
  try {
    const signals = layOutSignals(system);
    const master = new Master(lp, signals.count);
    const grid = new GridCuts(system, signals, master);
    const devices = new Devices(system, signals, master);
    master.costs[signals.excess] = 1;
    // Without a price on losses an SOP would be set anywhere that is feasible.
    master.costs.fill(1e-6, signals.sopLossMw, signals.sopWeight);
    master.addColumn({ indices: [signals.excess], values: [1] }, { keep: true });
    for (let round = 0; round < 500; round++) {
      const { added, excess } = grid.separate(master.values, 1e-7);
      const isSettled = added + devices.propose(master.prices, 1e-9).added === 0;
      if (excess <= 2e-7 || (isSettled && excess <= ALLOWED_EXCESS)) return { sops: devices.plan().sops, excess };
      if (isSettled) throw infeasibility(system, grid, master);
      if (!master.solve('dual')) break;
      await run.breathe();
    }
    throw new SolverError('The search for a feasible operation with no EVs did not settle.');
  } finally {
    lp.dispose();
  }
}

function infeasibility(system: System, grid: GridCuts, master: Master): InfeasibleError {
  const blame = ({ row, norm, limit }: GridCut): number => (-row.dual / norm) * limit.scale;
  const { limit, period } = grid.live.reduce((a, b) => (blame(b) > blame(a) ? b : a));
  const { bus, variable, factor } = limit.quantity;
  const { kind, element, bound } = limitFacts(system, limit);
  const solved = grid.solveAt(master.values, system.grid.feederOf[bus], period);
  const state = quantityAt(limit, grid.flow) * factor;
  const value =
    variable === 'v' ? Math.sqrt(state) : variable === 'l' ? Math.sqrt(state) * system.grid.ampsPerUnit[bus] : state;
  const margin = Math.abs(value - bound);
  const words = LIMIT_WORDING[limit.name];
  const help = system.case.sops.some(({ mva }) => mva > 0) ? ' and the SOPs at their best' : '';
  return new InfeasibleError(
    `Even with no EVs${help}, ${words.element.toLowerCase()} ${element} is at ${withUnit(value, limit.name)} at ` +
      `${system.case.profiles.times[period]}, ${withUnit(margin, limit.name)} past its ${words.limit} of ` +
      `${withUnit(bound, limit.name)}${solved ? '' : ', and the voltage then collapses'}. ` +
      'Loosen the limit, lower the load or reinforce the grid.',
    { kind, element, period, margin },
  );
}
