import { defineCase } from '../../src/case/define.js';
import type { Case } from '../../src/case/types.js';
import { COMMON, evTrips, fuelTrips } from './common.js';
import { layFeeders, type Conductor } from './feeders.js';
import { at, ring, rounded, seeded } from './geometry.js';
import { AVENUE, layRoads, RING_ROAD, STREET } from './roads.js';

const SEED = 560045;

/** Bare ACSR overhead conductors, by cross-section in mm², with their ratings in air at 25 °C. */

const ACSR_35: Conductor = { rOhmPerKm: 0.85, xOhmPerKm: 0.39, amps: 170 };
const ACSR_25: Conductor = { rOhmPerKm: 1.2, xOhmPerKm: 0.4, amps: 135 };

/** Heating goes with I² and cooling with the margin to the conductor's 70 °C: I = I₂₅ · √((70 − air) / (70 − 25)). */
function derated(conductor: Conductor, airCelsius: number): Conductor {
  return { ...conductor, amps: rounded(conductor.amps * Math.sqrt((70 - airCelsius) / (70 - 25)), 1) };
}

/**
 * A county town on both banks of a river, with three overhead feeders. Twelve fuel cars come with each EV, and many of
 * them take the old bridge, so that it fills before the feeders do.
 */
export function paper56(fitted: Readonly<Record<string, number>>): Case {
  const { oldBridgePerHour, airCelsius } = fitted;
  const random = seeded(SEED);
  const [oldTown, newTown] = [at(0, 0), at(4.3, 0.2)];
  const roads = layRoads(
    [
      oldTown, // 1
      ...ring(oldTown, 0.9, 0.85, 8), // 2-9
      ...ring(oldTown, 1.9, 1.8, 12), // 10-21
      newTown, // 22
      ...ring(newTown, 0.7, 0.75, 4), // 23-26
      ...ring(newTown, 1.5, 1.6, 8), // 27-34
      ...[at(0.2, 2.7), at(-1, 3.1), at(-2.4, 1.7), at(-2.9, -0.2), at(-2.5, -1.7), at(-0.2, -2.7)], // 35-40, villages
      ...[at(1.8, -2.5), at(3.1, -2.4), at(6.6, 0.5), at(4.6, 2.7), at(6.1, -1.7)], // 41-45
    ],
    [
      [STREET, 2, 3, 4, 5, 6, 7, 8, 9, 2],
      [AVENUE, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 10],
      [AVENUE, 10, 2, 1, 6, 16, 38],
      [AVENUE, 36, 35, 13, 4, 1, 8, 19, 40],
      [STREET, 3, 12],
      [STREET, 5, 15, 37],
      [STREET, 7, 17, 39],
      [STREET, 9, 20],
      [{ kmPerHour: 30, capacityPerHour: oldBridgePerHour }, 10, 31],
      [RING_ROAD, 40, 41, 42, 33],
      [AVENUE, 20, 41],
      [STREET, 23, 24, 25, 26, 23],
      [AVENUE, 27, 28, 29, 30, 31, 32, 33, 34, 27],
      [AVENUE, 31, 25, 22, 23, 27, 43],
      [AVENUE, 44, 29, 24, 22, 26, 33],
      [STREET, 34, 45],
    ],
    0.1,
    random,
  );
  const [trunk, spur] = [ACSR_35, ACSR_25].map((conductor) => derated(conductor, airCelsius));
  const grid = layFeeders(
    {
      baseLoadMw: 3.45,
      scatterKm: 0.05,
      substations: [at(-1.3, 2.1), at(-1.3, -2.1), at(5.6, 2)], // 54-56
      stretches: [
        { from: 54, to: at(1.6, 0.5), buses: 7, conductor: trunk, profile: 'commercial', weight: 5 }, // 1-7
        { from: 1, to: at(-2.4, 0.4), buses: 4, conductor: spur, profile: 'residential', weight: 2.6 }, // 8-11
        { from: 3, to: at(0.8, 2.7), buses: 3, conductor: spur, profile: 'residential', weight: 2 }, // 12-14
        { from: 4, to: at(-0.3, 0.2), buses: 3, conductor: spur, profile: 'residential', weight: 2 }, // 15-17
        { from: 55, to: at(1.6, -0.6), buses: 7, conductor: trunk, profile: 'commercial', weight: 4.6 }, // 18-24
        { from: 18, to: at(-2.3, -0.3), buses: 4, conductor: spur, profile: 'residential', weight: 2.6 }, // 25-28
        { from: 21, to: at(1.4, -2.8), buses: 3, conductor: spur, profile: 'load', weight: 2 }, // 29-31
        { from: 20, to: at(-0.5, -0.4), buses: 3, conductor: spur, profile: 'residential', weight: 2.2 }, // 32-34
        { from: 56, to: at(3, -0.4), buses: 8, conductor: trunk, profile: 'commercial', weight: 5 }, // 35-42
        { from: 35, to: at(2.8, 1), buses: 4, conductor: spur, profile: 'residential', weight: 2.4 }, // 43-46
        { from: 37, to: at(6.4, -0.1), buses: 3, conductor: spur, profile: 'load', weight: 1.8 }, // 47-49
        { from: 39, to: at(5.1, -1.6), buses: 4, conductor: spur, profile: 'residential', weight: 2.3 }, // 50-53
      ],
    },
    random,
  );
  return defineCase({
    ...COMMON,
    name: 'paper-56',
    description:
      "A reconstruction of the paper's 56-node Fujian case, whose networks are not published. Two scalars are fitted to the paper's capacity and its traffic effect.",
    grid: { baseKv: 10, voltageMin: 0.93, voltageMax: 1.07 },
    roads: { ttiMax: 1.5, fuelPerEv: 12 },
    // Drivers from the villages charge less often, and so arrive emptier.
    fleet: { ...COMMON.fleet, socStart: 0.3 },
    ...grid,
    ...roads,
    substations: [54, 55, 56].map((bus) => ({ bus, voltagePu: 1.05, pMaxMw: 4.5 })),
    sops: [
      { from: 11, to: 28, mva: 0.3 },
      { from: 7, to: 46, mva: 0.3 },
      { from: 24, to: 42, mva: 0.3 },
    ],
    stations: [
      { id: 'Hospital', node: 13, bus: 3, waitMinutes: 6, quality: 0.6 },
      { id: 'Market', node: 1, bus: 17, waitMinutes: 10, quality: 0.5 },
      { id: 'Depot', node: 19, bus: 20, waitMinutes: 5, quality: 0.6 },
      { id: 'Plaza', node: 22, bus: 50, waitMinutes: 6, quality: 0.8 },
      { id: 'School', node: 29, bus: 43, waitMinutes: 4, quality: 0.6 },
    ],
    evTrips: evTrips([
      [36, 'Hospital', 9],
      [37, 'Hospital', 8],
      [38, 'Market', 9],
      [11, 'Market', 8],
      [39, 'Depot', 12],
      [41, 'Depot', 10],
      [7, 'Depot', 10],
      [5, 'Plaza', 7],
      [45, 'Plaza', 9],
      [32, 'Plaza', 6],
      [43, 'School', 6],
      [44, 'School', 6],
    ]),
    fuelTrips: fuelTrips([
      [1, 22, 11],
      [36, 23, 8],
      [38, 29, 7],
      [12, 43, 6],
      [22, 1, 10],
      [44, 6, 8],
      [43, 13, 7],
      [39, 45, 6],
      [45, 40, 6],
      [37, 8, 8],
      [40, 35, 8],
      [4, 39, 8],
      [33, 44, 7],
    ]),
  });
}
