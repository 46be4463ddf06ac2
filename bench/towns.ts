import { defineCase } from '../src/case/define.js';
import type { Case } from '../src/case/types.js';
import { seeded } from '../test/support/random-case.js';

export type TtiOf = NonNullable<Case['roads']['ttiOf']>;

/** Limits at which the roads of such towns mostly hold N below what their grid hosts. */
const LIMITS: Record<TtiOf, number[]> = { link: [1.12, 1.2, 1.3], trip: [1.05, 1.1, 1.2], network: [1.02, 1.05, 1.1] };

/** A made-up town of 9 to 30 road nodes: new roads, stations, trips and limit, on the grid and the day of `base`. */
export function detourTown(base: Case, seed: number, ttiOf: TtiOf): Case {
  const { between, whole, pick } = seeded(seed);
  const [width, height, size] = [3 + whole(4), 3 + whole(3), pick([0.5, 1])];
  const node = (): number => 1 + whole(width * height);
  const road = (from: number, to: number): object => {
    const km = between(1.2, 3.2);
    return { from, to, km, minutes: km * between(1.2, 2), capacityPerHour: size * between(220, 440), twoWay: true };
  };
  const links = Array.from({ length: width * height }, (_, k) => [
    ...(k % width < width - 1 ? [road(k + 1, k + 2)] : []),
    ...(k + width < width * height ? [road(k + 1, k + 1 + width)] : []),
  ]).flat();
  const loadBuses = base.buses.filter(({ pMw }) => pMw > 0);
  const stations = Array.from({ length: 3 + whole(4) }, (_, k) => {
    return {
      id: `S${k + 1}`,
      node: node(),
      bus: pick(loadBuses).id,
      waitMinutes: whole(13),
      quality: between(0.3, 0.85),
    };
  });
  const evTrips = Array.from({ length: 3 + whole(6) }, node).flatMap((origin) =>
    [0, 1].map(() => ({ origin, station: pick(stations).id, share: between(1, 3) })),
  );
  const fuelTrips = Array.from({ length: 4 + whole(15) }, () => ({
    origin: node(),
    destination: node(),
    share: between(1, 3),
  }));
  const roads = { ...base.roads, ttiOf, ttiMax: pick(LIMITS[ttiOf]), fuelPerEv: pick([1, 3]) };
  const tables = { nodes: [], links: links as never, stations, evTrips, fuelTrips };
  return defineCase({ ...base, name: `town-${seed}`, roads, ...tables });
}

/** The same case with the rows of its road, station and trip tables in another order, and its nodes and stations renamed. */
export function reordered(study: Case, seed: number): Case {
  const { between } = seeded(seed);
  const shuffled = <T>(rows: readonly T[]): T[] =>
    rows
      .map((row) => ({ row, key: between(0, 1) }))
      .sort((a, b) => a.key - b.key)
      .map(({ row }) => row);
  const renamed = (ids: readonly { id: string }[], prefix: string): ((id: string) => string) => {
    const names = new Map(shuffled(ids).map(({ id }, k) => [id, `${prefix}${k}`]));
    return (id) => names.get(id)!;
  };
  const [node, station] = [renamed(study.nodes, 'n'), renamed(study.stations, 's')];
  return defineCase({
    ...study,
    nodes: [],
    links: shuffled(study.links).map((link) => ({ ...link, from: node(link.from), to: node(link.to) })),
    stations: shuffled(study.stations).map((row) => ({ ...row, id: station(row.id), node: node(row.node) })),
    evTrips: shuffled(study.evTrips).map((trip) => ({
      ...trip,
      origin: node(trip.origin),
      station: station(trip.station),
    })),
    fuelTrips: shuffled(study.fuelTrips).map((trip) => ({
      ...trip,
      origin: node(trip.origin),
      destination: node(trip.destination),
    })),
  });
}
