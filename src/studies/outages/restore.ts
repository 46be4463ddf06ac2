import { defineCase } from '../../case/define.js';
import type { Bus, Case, Tie } from '../../case/types.js';
import { openEndedSiemens, type Complex } from '../../formats/pandapower/branches.js';
import type { SolveOptions } from '../../solve/options.js';
import type { RunOptions } from '../../solve/run.js';
import type { OutageEvent, Restoration } from '../../view/outages/types.js';
import type { CapacityOutcome } from '../../view/study-types.js';
import { outcomeOf } from '../runner/outcome.js';
import { feedingSops, withBuses } from '../supply.js';
import { deadBuses, without } from './events.js';

/** A tie that was live from one end had its charging in that bus's shunt. As a line it brings its own. */
function withClosedTie(study: Case, tie: Tie): Case {
  const { liveEnd, ...line } = tie;
  const unloaded = (bus: Bus): Bus => {
    const half: Complex = [(tie.conductanceSiemens ?? 0) / 2, (tie.chargingSiemens ?? 0) / 2];
    const kv = study.buses.find(({ id }) => id === tie.to)!.baseKv ?? study.grid.baseKv!;
    const squaredKv = (kv / (liveEnd === 'from' ? (tie.tap ?? 1) : 1)) ** 2;
    const [g, b] = openEndedSiemens({ ohms: [tie.rOhm, tie.xOhm], siemens: [half, half] }, 0);
    const { shuntMw = 0, shuntLossMw = 0, shuntMvar = 0 } = bus;
    const lessMw = g * squaredKv;
    return {
      ...bus,
      shuntMw: shuntMw - lessMw,
      shuntLossMw: shuntLossMw - lessMw,
      shuntMvar: shuntMvar - b * squaredKv,
    };
  };
  return {
    ...study,
    buses: study.buses.map((bus) => (liveEnd && bus.id === tie[liveEnd] ? unloaded(bus) : bus)),
    lines: [...study.lines, line],
    ties: study.ties!.filter((other) => other !== tie),
  };
}

/** Without the stations and trips at nodes that no road touches any more. Nobody drove there, or the outage has no case. */
function onOpenRoads(study: Case): Case {
  const open = new Set(study.links.flatMap(({ from, to }) => [from, to]));
  const stations = study.stations.filter(({ node }) => open.has(node));
  const isOpen = (trip: { origin: string; destination: string }): boolean =>
    open.has(trip.origin) && open.has(trip.destination);
  return {
    ...study,
    stations,
    evTrips: study.evTrips.filter(
      ({ origin, station, share }) => share > 0 || (open.has(origin) && stations.some(({ id }) => id === station)),
    ),
    fuelTrips: study.fuelTrips.filter((trip) => isOpen(trip) || trip.share * study.roads.fuelPerEv > 0),
    background: study.background.filter((trip) => isOpen(trip) || trip.vehiclesPerHour > 0),
  };
}

/** An outage and its restoration as a case. It is not checked, and its rows keep their ids. */
export function restored(study: Case, event: OutageEvent, way: Restoration | null): Case {
  const left = without(study, event);
  if (event.kind === 'road') return onOpenRoads(left);
  const closed =
    way?.kind === 'tie'
      ? withClosedTie(
          left,
          left.ties!.find(({ id }) => id === way.element)!,
        )
      : left;
  const feeding = [
    ...left.sops.filter(({ id }) => way?.kind === 'sop' && id === way.element),
    ...feedingSops(study).filter((sop) => left.sops.includes(sop)),
  ];
  const dead = deadBuses(closed, feeding);
  // Of the SOPs that reach an island, the first in the table feeds it.
  return withBuses({ ...closed, sops: [...new Set([...feeding, ...left.sops])] }, (bus) => !dead.has(bus));
}

export interface OutageQuestion {
  readonly study: Case;
  readonly event: OutageEvent;
  readonly way: Restoration | null;
  readonly options: SolveOptions;
}

const TABLE_OF = { line: 'lines', transformer: 'lines', sop: 'sops', road: 'links' } as const;

/** A case numbers its parallel elements afresh, so the limits get the names back that they have in the intact case. */
export async function outageOutcome(
  { study, event, way, options }: OutageQuestion,
  run: RunOptions,
): Promise<CapacityOutcome> {
  const rows = restored(study, event, way);
  let defined: Case;
  const { binding, broken, ...outcome } = await outcomeOf(() => (defined = defineCase(rows)), options, run);
  const renamed = <Limit extends { kind: string; element: string }>(limit: Limit): Limit => {
    const table = TABLE_OF[limit.kind as keyof typeof TABLE_OF];
    const row = table && rows[table][defined[table].findIndex(({ id }) => id === limit.element)];
    return row ? { ...limit, element: row.id } : limit;
  };
  const named = broken && renamed(broken);
  const reason = named && outcome.reason!.replace(` ${broken.element} `, () => ` ${named.element} `);
  return { ...outcome, binding: binding.map(renamed), ...(named && { broken: named, reason }) };
}
