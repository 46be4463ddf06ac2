import { groupBy, lowest } from '../../lists.js';
import { groupBuses, pairOf } from '../../case/checks/topology.js';
import type { Report } from '../../case/report.js';
import type { Element } from './frames.js';

/** A closed switch between two buses that has no impedance. */
export interface Coupler {
  readonly from: string;
  readonly to: string;
  readonly maxAmps: number;
  readonly element: Element;
}

/** One end of a line or transformer. */
export interface Terminal {
  bus: string;
  switchAmps: number;
}

const placeOf = ({ element }: Coupler): { file?: string; row: number; column: string } => ({
  file: element.place.file,
  row: element.index,
  column: 'in_ka',
});

/**
 * Buses that ideal switches join are one point, so a ring of them is no loop. The current round it is not determined.
 * This gives the couplers without rings, keeping the weakest, and whatever way the current takes is then within its rating.
 */
export function withoutRings(couplers: readonly Coupler[], report: Report): Coupler[] {
  const redundant = new Set<Coupler>();
  const weakestFirst = couplers.toSorted((a, b) => a.maxAmps - b.maxAmps || 0);
  groupBuses(weakestFirst, (coupler) => redundant.add(coupler));
  const kept = couplers.filter((coupler) => !redundant.has(coupler));
  const pointOf = groupBuses(kept);
  const rated = new Set(kept.flatMap(({ from, maxAmps }) => (maxAmps < Infinity ? pointOf(from) : [])));
  for (const coupler of redundant) {
    if (rated.has(pointOf(coupler.from)))
      report.notice(
        placeOf(coupler),
        'this switch closes a ring of switches with no impedance, in which the current is not determined. It is taken to carry none, so the ratings of the others may understate the capacity. Open one of them, or give parallel ones a z_ohm',
      );
  }
  return kept;
}

/**
 * Circuits between the same two points are parallel, even if each has a switch bay of its own. A radial grid needs them
 * between the same two buses. So their terminals move to one bus, and take along the rating of each switch that they pass.
 * `isUsed` says whether a device is connected to a bus.
 */
export function joinBays(
  circuits: readonly (readonly Terminal[])[],
  couplers: readonly Coupler[],
  isUsed: (bus: string) => boolean,
  report: Report,
): void {
  const pointOf = groupBuses(couplers);
  const ways = couplers.flatMap((coupler) => [
    { bus: coupler.from, other: coupler.to, coupler },
    { bus: coupler.to, other: coupler.from, coupler },
  ]);
  const exits = groupBy(ways, ({ bus }) => bus);
  const terminalsAt = groupBy(circuits.flat(), ({ bus }) => bus);

  /** If these terminals moved to `hub`: each coupler with those that pass it, and whether anything else does. */
  const passagesTo = (hub: string, own: readonly Terminal[]): Passage[] => {
    const order = [{ bus: hub, toward: -1, coupler: undefined as Coupler | undefined }];
    for (let k = 0; k < order.length; k++)
      for (const { other, coupler } of exits.get(order[k].bus) ?? [])
        if (coupler !== order[k].coupler) order.push({ bus: other, toward: k, coupler });
    const beyond = order.map(({ bus }) => {
      const here = terminalsAt.get(bus) ?? [];
      const terminals = here.filter((terminal) => own.includes(terminal));
      return { terminals, isShared: isUsed(bus) || terminals.length < here.length };
    });
    for (let k = order.length - 1; k > 0; k--) {
      beyond[order[k].toward].terminals.push(...beyond[k].terminals);
      beyond[order[k].toward].isShared ||= beyond[k].isShared;
    }
    return order.flatMap(({ coupler }, k) =>
      coupler && beyond[k].terminals.length > 0 ? { coupler, ...beyond[k] } : [],
    );
  };

  const parallel = groupBy(circuits, ([from, to]) => pairOf(pointOf(from.bus), pointOf(to.bus)));
  for (const group of parallel.values()) {
    const byPoint = groupBy(group.flat(), ({ bus }) => pointOf(bus));
    for (const own of byPoint.size === 2 ? byPoint.values() : []) {
      if (own.every(({ bus }) => bus === own[0].bus)) continue;
      const between = passagesTo(own[0].bus, own).flatMap(({ coupler }) => [coupler.from, coupler.to]);
      const options = [...new Set([own[0].bus, ...between])].map((hub) => ({ hub, passages: passagesTo(hub, own) }));
      const { hub, passages } = options.reduce((a, b) => (badness(b.passages) < badness(a.passages) ? b : a));
      for (const terminal of own) {
        const passed = passages.filter(({ terminals }) => terminals.includes(terminal));
        terminal.bus = hub;
        terminal.switchAmps = lowest([
          terminal.switchAmps,
          ...passed.map(({ coupler, terminals }) => coupler.maxAmps / terminals.length),
        ]);
      }
      for (const { coupler } of passages.filter(isInexact))
        report.notice(
          placeOf(coupler),
          'this switch lies between parallel circuits, and carries other currents too. Its rating is held against each of them by itself, which may understate the capacity. Remove the rating if it cannot be reached, or open the switch',
        );
    }
  }
}

interface Passage {
  readonly coupler: Coupler;
  readonly terminals: readonly Terminal[];
  readonly isShared: boolean;
}

const isInexact = ({ coupler, terminals, isShared }: Passage): boolean =>
  coupler.maxAmps < Infinity && (isShared || terminals.length > 1);

/** The best bus to move to leaves every rated switch with one circuit alone. Of several, the busbar is in the middle. */
function badness(passages: readonly Passage[]): number {
  const lengths = [
    ...groupBy(
      passages.flatMap(({ terminals }) => terminals),
      (terminal) => terminal,
    ).values(),
  ];
  return (
    passages.filter(isInexact).length +
    passages.filter(({ isShared }) => isShared).length / 1e3 +
    Math.max(...lengths.map(({ length }) => length)) / 1e6
  );
}
