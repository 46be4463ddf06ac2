import { islandConverters } from '../case/checks/topology.js';
import type { Case, Sop } from '../case/types.js';

/** The SOPs that feed an island. */
export const feedingSops = (study: Case): Sop[] => islandConverters(study).map(({ sop }) => study.sops[sop]);

/** A case with only some of its buses, and what stands on them. It is not checked, and its stations are as they were. */
export function withBuses(study: Case, isKept: (bus: string) => boolean): Case {
  const on = <Row extends { bus: string }>(rows: readonly Row[] = []): Row[] => rows.filter(({ bus }) => isKept(bus));
  const between = <Row extends { from: string; to: string }>(rows: readonly Row[] = []): Row[] =>
    rows.filter(({ from, to }) => isKept(from) && isKept(to));
  return {
    ...study,
    buses: study.buses.filter(({ id }) => isKept(id)),
    lines: between(study.lines),
    ties: between(study.ties),
    sops: between(study.sops),
    substations: on(study.substations),
    generators: on(study.generators),
    storage: on(study.storage),
  };
}
