import type { DayFlows } from '../traffic/day.js';
import { travelTimeIndex } from '../traffic/network.js';
import type { Operation, Plan } from '../result/types.js';
import { newTraffic, otherDepartures, type System } from '../solve/system.js';
import type { Stream } from './demand.js';
import type { Findings } from './findings.js';

const GAP = 1e-8;

/** Finds the day's equilibrium afresh and checks every link's travel time index. */
export function replayTraffic(
  system: System,
  plan: Plan,
  streams: readonly Stream[],
  findings: Findings,
): { flows: DayFlows; operation: Pick<Operation, 'equilibriumGap' | 'pairs' | 'links'> } {
  const { case: study, roads, pairs } = system;
  const demand = otherDepartures(system, plan.vehicles);
  for (const { trip, station, departures } of streams) {
    departures.forEach((vehicles, period) => (demand[period][trip.pair[station]] += vehicles));
  }
  const flows = solveFromRoutes(system, plan, demand, findings);
  const ends = (pair: number): string[] => [pairs[pair].origin, pairs[pair].destination].map((n) => roads.nodeIds[n]);
  if (!(flows.gap <= GAP)) {
    findings.add({ kind: 'equilibrium', element: 'roads' }, flows.gap, `the relative gap stays at ${flows.gap}`);
  }
  const { pair, period, minutes } = flows.longestTrip;
  if (minutes > 2 * study.periodMinutes) {
    const place = { kind: 'equilibrium', element: ends(pair).join(' to '), period } as const;
    findings.within(place, 'the trip time in minutes', minutes, 0, 2 * study.periodMinutes, 1);
  }
  const links = study.links.map((link, index) => {
    const flowPerHour = flows.linkFlowPerHour.map((byLink) => byLink[index]);
    const tti = flowPerHour.map((flow) => (study.roads.traffic ? travelTimeIndex(link, flow) : 1));
    flowPerHour.forEach((flow, period) => {
      if (flow <= system.flowLimitPerHour[index]) return;
      const what = `the flow an hour (a TTI of ${tti[period].toFixed(4)})`;
      findings.within({ kind: 'road', element: link.id, period }, what, flow, 0, system.flowLimitPerHour[index], 1e-3);
    });
    return { id: link.id, flowPerHour, tti };
  });
  const used = pairs.flatMap(({ kind }, index) => {
    if (!demand.some((byPair) => byPair[index] > 0)) return [];
    const series = (byPeriod: readonly Float64Array[]): number[] => byPeriod.map((byPair) => byPair[index]);
    const [origin, destination] = ends(index);
    return {
      kind,
      origin,
      destination,
      demand: series(demand),
      modified: series(flows.modified),
      residual: series(flows.residual),
      arrivals: series(flows.arrivals),
      minutes: series(flows.minutes),
      km: series(flows.km),
    };
  });
  return { flows, operation: { equilibriumGap: flows.gap, pairs: used, links } };
}

/** The plan's EV routes are only a starting point: they survive if they are part of an equilibrium. */
function solveFromRoutes(system: System, plan: Plan, demand: Float64Array[], findings: Findings): DayFlows {
  const { nodeIds } = system.roads;
  const evPairs = system.pairs.slice(0, system.evPairCount);
  const pairIndex = new Map(evPairs.map((p, index) => [`${nodeIds[p.origin]}\n${nodeIds[p.destination]}`, index]));
  const routes = plan.routes.map(({ period, origin, destination, links, share }) => {
    return { period, pair: pairIndex.get(`${origin}\n${destination}`) ?? -1, links: [...links], share };
  });
  try {
    return newTraffic(system).solve(demand, { gap: GAP, routes });
  } catch (error) {
    findings.add({ kind: 'equilibrium', element: 'routes' }, 1, (error as Error).message);
    return newTraffic(system).solve(demand, { gap: GAP });
  }
}
