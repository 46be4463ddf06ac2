import type { CaseInput } from '../../src/case/input.js';
import { distanceKm, rounded, scattered, type Place, type Point, type Random } from './geometry.js';

export interface RoadKind {
  readonly kmPerHour: number;
  /** In each direction. */
  readonly capacityPerHour: number;
}

export const RING_ROAD: RoadKind = { kmPerHour: 60, capacityPerHour: 1500 };
export const AVENUE: RoadKind = { kmPerHour: 45, capacityPerHour: 1000 };
export const STREET: RoadKind = { kmPerHour: 30, capacityPerHour: 700 };

/** Roads bend, so they are this much longer than the straight line. */
const WINDING = 1.08;

/** A two-way road through these nodes. */
export type Road = readonly [kind: RoadKind, ...nodes: number[]];

/** Nodes are numbered from 1 in the order of `points`. Lengths and times follow from where they end up. */
export function layRoads(
  points: readonly Point[],
  roads: readonly Road[],
  scatterKm: number,
  random: Random,
): { nodes: Place[]; links: CaseInput['links'] } {
  const nodes = points.map((point, k) => ({ id: String(k + 1), ...scattered(point, scatterKm, random) }));
  const links = roads.flatMap(([{ kmPerHour, capacityPerHour }, ...through]) =>
    through.slice(1).map((to, k) => {
      const from = through[k];
      const km = rounded(WINDING * distanceKm(nodes[from - 1], nodes[to - 1]), 2);
      return { from, to, km, minutes: rounded((60 * km) / kmPerHour, 2), capacityPerHour, twoWay: true };
    }),
  );
  return { nodes, links };
}
