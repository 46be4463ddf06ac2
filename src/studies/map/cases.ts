import { groupBuses } from '../../case/checks/topology.js';
import { defineCase } from '../../case/define.js';
import type { Case } from '../../case/types.js';
import { feedingSops, withBuses } from '../supply.js';

/**
 * The whole fleet charges at this bus. Each station moves there and loses its limits, so that together they are one.
 * There is no traffic and nobody transfers, but each EV still needs the energy of its own trip.
 */
export const withOneStation = (study: Case, bus: string, maxKw?: number): Case =>
  defineCase({
    ...study,
    roads: { ...study.roads, traffic: false },
    pricing: undefined,
    fleet: { ...study.fleet, stationChoice: undefined },
    stations: study.stations.map(({ id, node }) => ({ id, node, bus, maxKw })),
  });

/** Without batteries, with generators that hold one reactive power, and with only the SOPs that an island lives on. */
export const withIdleEquipment = (study: Case): Case => ({
  ...study,
  storage: undefined,
  sops: feedingSops(study),
  generators: study.generators.map(({ qMinMvar = 0, qMaxMvar = 0, ...generator }) => {
    const qMvar = Math.min(Math.max(0, qMinMvar), qMaxMvar);
    return { ...generator, ...(qMvar !== 0 && { qMinMvar: qMvar, qMaxMvar: qMvar }) };
  }),
});

/**
 * Makes a function that gives the part of a case which lines and SOPs join to a bus. No other part can limit that bus.
 * It is a valid case once the stations have moved there.
 */
export function partFinder(study: Case): (bus: string) => Case {
  const feeding = feedingSops(study);
  const sops = study.sops.filter((sop) => sop.mva > 0 || feeding.includes(sop));
  const groupOf = groupBuses([...study.lines, ...sops]);
  const [joined, parts] = [{ ...study, sops, ties: [], assumptions: [] }, new Map<string, Case>()];
  return (bus) => {
    const group = groupOf(bus);
    if (!parts.has(group))
      parts.set(
        group,
        withBuses(joined, (other) => groupOf(other) === group),
      );
    return parts.get(group)!;
  };
}
