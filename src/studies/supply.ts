import { groupBuses } from '../case/checks/topology.js';
import type { Case, GridData, Sop } from '../case/types.js';

type Wiring = Pick<GridData, 'lines' | 'substations' | 'sops'>;

/** The SOPs that feed an island: for each tree with no substation, the first that reaches it from a tree with one. */
export function feedingSops({ lines, substations, sops }: Wiring): Sop[] {
  const treeOf = groupBuses(lines);
  const [supplied, fed] = [new Set(substations.map(({ bus }) => treeOf(bus))), new Set<string>()];
  return sops.filter(({ from, to }) => {
    const islands = [from, to].map(treeOf).filter((tree) => !supplied.has(tree));
    return islands.length === 1 && !fed.has(islands[0]) && fed.add(islands[0]);
  });
}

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
