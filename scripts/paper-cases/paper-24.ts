import { defineCase } from '../../src/case/define.js';
import type { Case } from '../../src/case/types.js';
import { COMMON, evTrips, fuelTrips } from './common.js';
import { layFeeders, type Conductor } from './feeders.js';
import { at, ring, rounded, seeded } from './geometry.js';
import { AVENUE, layRoads, RING_ROAD, STREET } from './roads.js';

const SEED = 240029;
const SOP_TOTAL_MVA = 6;

/** Aluminium XLPE cables, by cross-section in mm². */
const CABLE_185: Conductor = { rOhmPerKm: 0.164, xOhmPerKm: 0.12, amps: 360 };
const CABLE_95: Conductor = { rOhmPerKm: 0.32, xOhmPerKm: 0.13, amps: 245 };

/**
 * A ring-and-radial town on three substations, and a harbour district across the river on a fourth, which has power to
 * spare. That power reaches the town's drivers in two ways only: they cross the one bridge, or one SOP carries it over.
 */
export function paper24(fitted: Readonly<Record<string, number>>): Case {
  const { townSubstationMw, harbourFuelPercent, bridgePerHour, riverSopMva } = fitted;
  const random = seeded(SEED);
  const centre = at(0, 0);
  const roads = layRoads(
    [
      centre, // 1
      ...ring(centre, 1.7, 1.6, 8), // 2-9
      ...ring(centre, 3.4, 3.2, 8), // 10-17
      ...[at(0.5, 4.7), at(-3.9, 3.4), at(-5.1, -0.4), at(-0.6, -4.7)], // 18-21, the suburbs
      ...[at(4.8, 0.1), at(6, 0), at(7.4, -0.2), at(5.4, 1.6), at(6.9, 1.5)], // 22-26, the harbour
      ...[at(5.3, -1.5), at(6.7, -1.7), at(6, 2.9)], // 27-29
    ],
    [
      [STREET, 2, 3, 4, 5, 6, 7, 8, 9, 2],
      [RING_ROAD, 10, 11, 12, 13, 14, 15, 16, 17, 10],
      [AVENUE, 10, 2, 1, 6, 14, 20],
      [AVENUE, 18, 12, 4, 1, 8, 16, 21],
      [AVENUE, 3, 11],
      [AVENUE, 5, 13, 19],
      [AVENUE, 7, 15],
      [AVENUE, 9, 17],
      [{ kmPerHour: 30, capacityPerHour: bridgePerHour }, 10, 22],
      [AVENUE, 22, 23, 24],
      [STREET, 22, 25, 26, 24, 28, 27, 22],
      [STREET, 25, 29, 26],
    ],
    0.18,
    random,
  );
  const grid = layFeeders(
    {
      baseLoadMw: 37.48,
      scatterKm: 0.1,
      substations: [at(-3.1, 1.3), at(-0.9, -2.5), at(1.3, 2.5), at(6.4, 0.7)], // 21-24
      stretches: [
        { from: 21, to: at(-0.8, 3.3), buses: 3, conductor: CABLE_185, profile: 'residential', weight: 5.4 }, // 1-3
        { from: 21, to: at(-3.1, -0.9), buses: 2, conductor: CABLE_185, profile: 'commercial', weight: 4.8 }, // 4-5
        { from: 22, to: at(-2.7, -1.6), buses: 2, conductor: CABLE_95, profile: 'commercial', weight: 4.4 }, // 6-7
        { from: 22, to: at(3.1, -1.3), buses: 3, conductor: CABLE_185, profile: 'residential', weight: 5.8 }, // 8-10
        { from: 23, to: at(-0.4, -0.5), buses: 3, conductor: CABLE_185, profile: 'commercial', weight: 5 }, // 11-13
        { from: 23, to: at(3.5, 1.3), buses: 2, conductor: CABLE_95, profile: 'residential', weight: 3.6 }, // 14-15
        { from: 23, to: at(0.4, 3.6), buses: 1, conductor: CABLE_95, profile: 'residential', weight: 1.6 }, // 16
        { from: 24, to: at(4.7, 1.3), buses: 2, conductor: CABLE_95, profile: 'residential', weight: 3 }, // 17-18
        { from: 24, to: at(4.7, -1.1), buses: 2, conductor: CABLE_185, profile: 'load', weight: 3.9 }, // 19-20
      ],
    },
    random,
  );
  const townSopMva = rounded((SOP_TOTAL_MVA - riverSopMva) / 5, 6);
  return defineCase({
    ...COMMON,
    name: 'paper-24',
    description:
      "A reconstruction of the paper's 24-node case, whose networks are not published. Four scalars are fitted to the paper's capacity and its traffic, TTI and SOP effects.",
    grid: { baseKv: 20, voltageMin: 0.95, voltageMax: 1.07 },
    roads: { ttiMax: 1.5, fuelPerEv: 3 },
    ...grid,
    ...roads,
    substations: [21, 22, 23, 24].map((bus) => ({
      bus,
      voltagePu: 1.05,
      pMaxMw: bus === 24 ? 12 : townSubstationMw,
    })),
    sops: [
      { from: 15, to: 18, mva: riverSopMva },
      { from: 10, to: 15, mva: townSopMva },
      { from: 3, to: 16, mva: townSopMva },
      { from: 5, to: 7, mva: townSopMva },
      { from: 6, to: 13, mva: townSopMva },
      { from: 2, to: 11, mva: townSopMva },
    ],
    // The harbour's short queue and good service make up for a detour of about 4 km, if it is also the cheapest. That
    // brings it within reach of the drivers from nodes 11 and 17 alone.
    stations: [
      { id: 'West', node: 14, bus: 4, waitMinutes: 10, quality: 0.5 },
      { id: 'South', node: 9, bus: 9, waitMinutes: 15, quality: 0.5 },
      { id: 'Centre', node: 1, bus: 13, waitMinutes: 15, quality: 0.5 },
      { id: 'North', node: 12, bus: 16, waitMinutes: 15, quality: 0.5 },
      { id: 'Harbour', node: 23, bus: 19, waitMinutes: 4, quality: 0.8 },
    ],
    evTrips: evTrips([
      [20, 'West', 9],
      [15, 'West', 7],
      [21, 'South', 11],
      [17, 'South', 16],
      [8, 'South', 8],
      [5, 'Centre', 5],
      [7, 'Centre', 6],
      [18, 'North', 5],
      [19, 'North', 7],
      [11, 'North', 16],
      [29, 'Harbour', 6],
      [28, 'Harbour', 4],
    ]),
    // The shares are percentages: the first row's comes out of the second's.
    fuelTrips: fuelTrips([
      [1, 24, harbourFuelPercent],
      [1, 21, rounded(22 - harbourFuelPercent, 6)],
      [24, 1, 8],
      [18, 1, 9],
      [19, 2, 9],
      [20, 9, 9],
      [21, 4, 9],
      [1, 20, 8],
      [11, 15, 7],
      [17, 19, 6],
      [6, 18, 6],
      [29, 28, 4],
      [27, 26, 3],
    ]),
  });
}
