import { groupBuses } from '../../case/checks/topology.js';
import { leastCosts } from '../../case/road-graph.js';
import type { Case } from '../../case/types.js';
import { originalDemand } from '../../fleet/demand.js';
import { baseLoads } from '../../grid/loads.js';
import { highest, lowest, total } from '../../lists.js';
import type { CutOff, OutageEvent, OutageKind, Restoration } from '../../view/outages/types.js';
import { feedingSops } from '../supply.js';

/** The link that runs the other way along the same road, if there is one. A second one between two nodes pairs with a second. */
export function oppositeOf({ links }: Case, id: string): string | undefined {
  const between = (from: string, to: string): string[] =>
    links.flatMap((link) => (link.from === from && link.to === to ? link.id : []));
  const { from, to } = links.find((link) => link.id === id)!;
  return between(to, from)[between(from, to).indexOf(id)];
}

/** Every element of one kind. A road closes in both directions, and has the name of its first link. */
export function eventsOf(study: Case, kind: OutageKind): OutageEvent[] {
  if (kind === 'substation') return study.substations.map(({ bus }) => ({ kind, element: bus }));
  if (kind !== 'road') return study[`${kind}s`].map(({ id }) => ({ kind, element: id }));
  const paired = new Set<string | undefined>();
  return study.links.flatMap(({ id }) =>
    paired.has(id) ? [] : paired.add(oppositeOf(study, id)) && { kind, element: id },
  );
}

/** A substation's bus needs no voltage limits. Without the substation it does, and gets the widest that another bus has. */
function withoutSubstation(study: Case, id: string): Case {
  const { voltageMin, voltageMax } = study.grid;
  const stated = (key: 'vMinPu' | 'vMaxPu'): number[] => study.buses.flatMap((bus) => bus[key] ?? []);
  const widest = {
    ...(voltageMin === undefined && { vMinPu: lowest(stated('vMinPu')) }),
    ...(voltageMax === undefined && { vMaxPu: highest(stated('vMaxPu')) }),
  };
  return {
    ...study,
    buses: study.buses.map((bus) => (bus.id === id ? { ...widest, ...bus } : bus)),
    substations: study.substations.filter(({ bus }) => bus !== id),
  };
}

/** The case with the element taken out. It is not checked, and its rows keep their ids. */
export function without(study: Case, { kind, element }: OutageEvent): Case {
  if (kind === 'substation') return withoutSubstation(study, element);
  const table = kind === 'road' ? 'links' : (`${kind}s` as const);
  const gone = [element, kind === 'road' && oppositeOf(study, element)];
  return { ...study, [table]: study[table].filter(({ id }) => !gone.includes(id)) };
}

/** The buses that have no supply if only these SOPs may feed an island. */
export function deadBuses(study: Case, sops: Case['sops']): Set<string> {
  const groupOf = groupBuses([...study.lines, ...feedingSops({ ...study, sops })]);
  const live = new Set(study.substations.map(({ bus }) => groupOf(bus)));
  return new Set(study.buses.flatMap(({ id }) => (live.has(groupOf(id)) ? [] : id)));
}

/** The trips of a case that have no path on the roads that are left. */
function tripsCutOff(study: Case, left: Case): string[] {
  const nodeOf = new Map(study.stations.map(({ id, node }) => [id, node]));
  const trips = [
    ...originalDemand(study, 1).map(({ origin, station }) => ({ origin, destination: nodeOf.get(station)! })),
    ...study.fuelTrips.filter(({ share }) => share > 0 && study.roads.fuelPerEv > 0),
    ...study.background.filter(({ vehiclesPerHour }) => vehiclesPerHour > 0),
  ];
  const kmFrom = leastCosts(left, 'km');
  const reach = new Map([...new Set(trips.map(({ origin }) => origin))].map((origin) => [origin, kmFrom(origin)]));
  const lost = trips.filter(({ origin, destination }) => reach.get(origin)!(destination) === Infinity);
  return [...new Set(lost.map(({ origin, destination }) => `${origin} to ${destination}`))];
}

/** What an outage does before anything is switched, and the ways on from there. */
export interface Damage {
  /** Absent if it cuts off nothing. */
  readonly cutOff?: CutOff;
  /** Null switches nothing. The list is empty if there is no way to restore. */
  readonly ways: readonly (Restoration | null)[];
}

export function damageOf(study: Case, event: OutageEvent): Damage {
  const left = without(study, event);
  if (event.kind === 'road') {
    const trips = tripsCutOff(study, left);
    return trips.length > 0 ? { cutOff: { buses: 0, peakMw: 0, stations: [], trips }, ways: [] } : { ways: [null] };
  }
  const feeding = feedingSops(study).filter((sop) => left.sops.includes(sop));
  const dead = deadBuses(left, feeding);
  if (dead.size === 0) return { ways: [null] };
  const buses = study.buses.filter(({ id }) => dead.has(id));
  const stations = study.stations.flatMap(({ id, bus }) => (dead.has(bus) ? id : []));
  const peakMw = highest(study.profiles.times.map((_, t) => total([...baseLoads({ ...study, buses }, t).pMw])));
  const reaches = ({ from, to }: { from: string; to: string }): boolean => dead.has(from) !== dead.has(to);
  const ties = (left.ties ?? []).filter(
    (tie) => reaches(tie) && deadBuses({ ...left, lines: [...left.lines, tie] }, feeding).size === 0,
  );
  const sops = left.sops.filter((sop) => sop.mva > 0 && reaches(sop) && deadBuses(left, [sop, ...feeding]).size === 0);
  // Buses with no customer, such as those of a generator's own line, may also stay off.
  const isSpare = stations.length === 0 && buses.every(({ pMw, qMvar }) => pMw === 0 && qMvar === 0);
  return {
    cutOff: { buses: dead.size, peakMw, stations, trips: [] },
    ways: [
      ...(isSpare ? [null] : []),
      ...ties.map(({ id }): Restoration => ({ kind: 'tie', element: id })),
      ...sops.map(({ id }): Restoration => ({ kind: 'sop', element: id })),
    ],
  };
}
