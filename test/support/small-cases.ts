import { defineCase, type CaseInput } from '../../src/case/define.js';
import type { Case } from '../../src/case/types.js';
import type { NestedOptions } from '../../src/solve/nested/options.js';
import { solve, type SolveOptions } from '../../src/solve/solve.js';
import { bus, FLEET } from './parts.js';

export { FLEET };

export const flat = (value: number) => new Array<number>(6).fill(value);

/** Six hours with 4 MW to spare, and EVs that take 28.5 / 0.95 = 30 kWh each: 800 of them. */
export function small(changes: Partial<CaseInput> = {}): Case {
  return defineCase({
    periodMinutes: 60,
    grid: { baseKv: 10, voltageMin: 0.9, voltageMax: 1.06 },
    roads: { ttiMax: 1.5, fuelPerEv: 0 },
    fleet: FLEET,
    buses: [bus(1, 6), bus(2)],
    lines: [{ from: 1, to: 2, rOhm: 1, xOhm: 1 }],
    substations: [{ bus: 1, voltagePu: 1.05, pMaxMw: 10 }],
    links: [{ from: 1, to: 2, km: 10, minutes: 10, capacityPerHour: 1e5 }],
    stations: [{ id: 'A', node: 2, bus: 1 }],
    evTrips: [{ origin: 1, station: 'A', share: 1 }],
    profiles: { series: { load: flat(1), ev: flat(1), tariff: flat(0.6) } },
    ...changes,
  });
}

/** The faster route reaches a TTI of 1.5 at 15 minutes, and the slower one then takes as long. */
export function twoRoutes(power = 4): { study: Case; capacity: number } {
  const links = [
    { from: 1, to: 2, km: 10, minutes: 10, capacityPerHour: 15, power },
    { from: 1, to: 2, km: 10, minutes: 12, capacityPerHour: 40, power },
  ];
  const perHour = 15 * (0.5 / 0.15) ** (1 / power) + 40 * (0.25 / 0.15) ** (1 / power);
  return { study: small({ links }), capacity: 6 * perHour };
}

/** Two feeders with an SOP, a generator, two routes and all three modes. A peak leaves the other hours slack. */
export const mixed = (): Case =>
  small({
    fleet: { ...FLEET, chargerKw: 15, modes: { fixed: 2, adjustable: 1, v2g: 1 } },
    buses: [bus(1), bus(2, 3, 1), bus(3), bus(4, 2, 0.5)],
    lines: [
      { from: 1, to: 2, rOhm: 0.5, xOhm: 0.7 },
      { from: 4, to: 3, rOhm: 0.6, xOhm: 0.6 },
    ],
    substations: [1, 3].map((id) => ({ bus: id, voltagePu: 1.05, pMaxMw: 4 })),
    sops: [{ from: 2, to: 4, mva: 0.5 }],
    generators: [{ bus: 4, pMw: 0.3 }],
    links: [
      { from: 1, to: 2, km: 10, minutes: 10, capacityPerHour: 40 },
      { from: 1, to: 2, km: 12, minutes: 11, capacityPerHour: 60 },
      { from: 1, to: 3, km: 25, minutes: 20, capacityPerHour: 400 },
      { from: 4, to: 2, km: 80, minutes: 50, capacityPerHour: 400 },
    ],
    stations: [
      { id: 'A', node: 2, bus: 2 },
      { id: 'B', node: 3, bus: 4 },
    ],
    evTrips: [
      { origin: 1, station: 'A', share: 3 },
      { origin: 1, station: 'B', share: 1 },
      { origin: 4, station: 'A', share: 0.5 },
    ],
    profiles: { series: { load: [0.4, 0.4, 0.7, 1, 0.8, 0.5], ev: [1, 1, 3, 4, 2, 1], tariff: [3, 3, 6, 9, 6, 3] } },
  });

export const nested = (study: Case, options: NestedOptions = {}, settings: SolveOptions = {}) =>
  solve(study, { ...settings, method: 'nested', nested: options, upperBound: false });

/** The station is at the end of a line of 0.02 + 0.03j p.u., beside a generator that gives only reactive power. */
export const reactive = (mvar: number): Case =>
  small({
    grid: { baseKv: 10, voltageMin: 0.95, voltageMax: 1.06 },
    lines: [{ from: 1, to: 2, rOhm: 2, xOhm: 3 }],
    substations: [{ bus: 1, voltagePu: 1.05, pMaxMw: 30 }],
    generators: [{ bus: 2, pMw: 0, qMinMvar: -mvar, qMaxMvar: mvar }],
    stations: [{ id: 'A', node: 2, bus: 2 }],
  });

/** v₁ = v₂ + 2(rP + xQ) + (r² + x²)(P² + Q²)/v₂, solved for P at 0.95 p.u. and Q = −mvar. One MW hosts 200 EVs. */
export function reactiveCapacity(mvar: number): number {
  const a = (0.02 ** 2 + 0.03 ** 2) / 0.95 ** 2;
  const c = 0.95 ** 2 - 1.05 ** 2 - 0.06 * mvar + a * mvar ** 2;
  return (200 * (Math.sqrt(0.04 ** 2 - 4 * a * c) - 0.04)) / (2 * a);
}

/** `mixed` with two classes, a slow station, a battery, a reactive range and a limit on trips. */
export const everything = (): Case =>
  defineCase({
    ...mixed(),
    roads: { ttiMax: 1.4, fuelPerEv: 0, ttiOf: 'trip' },
    vehicles: [
      { id: 'car', share: 3 },
      { id: '=<b>van', share: 1, batteryKwh: 80, chargerKw: 30 },
    ],
    stations: [
      { id: 'A', node: 2, bus: 2 },
      { id: 'B', node: 3, bus: 4, chargerKw: 20 },
    ],
    storage: [{ bus: 2, mw: 0.4, mwh: 0.5 }],
    generators: [{ bus: 4, pMw: 0.3, qMinMvar: -0.1, qMaxMvar: 0.2 }],
  });

/** The same day with each period cut into `pieces`. */
export function inShorterPeriods(study: Case, pieces: number): Case {
  const periodMinutes = study.periodMinutes / pieces;
  const repeated = <T>(values: readonly T[]) => values.flatMap((value) => new Array<T>(pieces).fill(value));
  const times = repeated(study.profiles.times).map((_, k) =>
    new Date(k * periodMinutes * 6e4).toISOString().slice(11, 16),
  );
  const series = Object.fromEntries(Object.entries(study.profiles.series).map(([name, day]) => [name, repeated(day)]));
  return defineCase({ ...study, periodMinutes, profiles: { times, series } }, { onWarning: () => {} });
}
