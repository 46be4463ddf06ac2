import type { CaseInput } from '../../src/case/input.js';

/** Fujian's 1-10 kV time-of-use tariff of November 2025, in CNY/kWh. */
function tariffAt(hour: number): number {
  if (hour < 8) return 0.387;
  const isPeak = (hour >= 10 && hour < 12) || (hour >= 15 && hour < 20) || hour === 21;
  return isPeak ? 0.881 : 0.644;
}

const percent = (values: number[]): number[] => values.map((value) => value / 100);

/** A made-up working day, hour by hour from midnight. Each load profile peaks at 1. */
// prettier-ignore
const SERIES = {
  load:        percent([70, 68, 67, 67, 68, 70, 75, 84, 95, 100, 100, 97, 88, 93, 98, 98, 96, 92, 86, 83, 81, 78, 75, 72]),
  residential: percent([66, 60, 57, 55, 55, 58, 67, 76, 75, 73, 75, 81, 82, 77, 74, 75, 80, 89, 97, 100, 99, 95, 86, 75]),
  commercial:  percent([50, 47, 45, 45, 45, 47, 53, 65, 82, 94, 99, 100, 98, 98, 99, 98, 97, 97, 96, 94, 90, 80, 66, 56]),
  ev:          [1.5, 1, 0.6, 0.5, 0.5, 1, 2.4, 5, 6.5, 5.5, 4.6, 4.5, 4.6, 4.8, 5.2, 6.2, 7.6, 8.6, 7.6, 6, 5, 4.2, 3.4, 2.4],
  fuel:        [0.8, 0.5, 0.3, 0.3, 0.5, 1.3, 3.6, 7.6, 8.2, 6, 5, 5, 5, 5, 5.2, 5.6, 7, 9, 8.2, 5.6, 4, 3, 2, 1.3],
  tariff:      Array.from({ length: 24 }, (_, hour) => tariffAt(hour)),
};

/** What the two cases share. The paper states none of the fleet's or the pricing's values. */
export const COMMON = {
  currency: 'CNY',
  periodMinutes: 60,
  profiles: { series: SERIES },
  fleet: {
    batteryKwh: 60,
    kwhPerKm: 0.15,
    socStart: 0.5,
    socMin: 0.2,
    socTarget: 0.9,
    socMax: 1,
    chargerKw: 7,
    chargeEfficiency: 0.95,
    dischargeEfficiency: 0.95,
    dwellHours: 6,
    modes: { fixed: 0.55, adjustable: 0.3, v2g: 0.15 },
    balance: 'pooled',
  },
  pricing: {
    charge: [0.8, 1.6],
    discharge: [0.6, 1.2],
    satisfactionMin: 0.65,
    weights: { price: 0.3, distance: 0.3, wait: 0.2, quality: 0.2 },
    distanceKm: 10,
    waitMinutes: 30,
  },
} as const satisfies Partial<CaseInput>;

export function evTrips(rows: readonly [origin: number, station: string, share: number][]): CaseInput['evTrips'] {
  return rows.map(([origin, station, share]) => ({ origin, station, share }));
}

export function fuelTrips(
  rows: readonly [origin: number, destination: number, share: number][],
): CaseInput['fuelTrips'] {
  return rows.map(([origin, destination, share]) => ({ origin, destination, share }));
}
