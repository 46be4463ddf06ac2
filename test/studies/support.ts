import { spawnSync } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished } from 'vitest';
import { defineCase, type CaseInput } from '../../src/case/define.js';
import { bus, FLEET } from '../support/parts.js';

export const CLI = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));
export const evhost = (...args: string[]) => spawnSync(process.execPath, [CLI, ...args], { encoding: 'utf8' });

export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), 'evhost-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Every file below a folder, with its text. */
export const contents = (folder: string) =>
  Object.fromEntries(
    (readdirSync(folder, { recursive: true }) as string[])
      .filter((name) => statSync(join(folder, name)).isFile())
      .map((name) => [name, readFileSync(join(folder, name), 'utf8')]),
  );

export const flat = (periods: number) => ({
  times: Array.from({ length: periods }, (_, hour) => `${String(hour).padStart(2, '0')}:00`),
  series: Object.fromEntries(['load', 'ev', 'tariff'].map((name) => [name, new Array<number>(periods).fill(1)])),
});

/**
 * A flat day. Each EV draws (27 + 1.5) / 0.95 = 30 kWh at the substation's own bus, so one MW hosts 800 EVs, and
 * 4 MW are free.
 */
export const village = (changes: Partial<CaseInput> = {}) =>
  defineCase({
    name: 'village',
    periodMinutes: 60,
    grid: { baseKv: 10, voltageMin: 0.95, voltageMax: 1.06 },
    roads: { ttiMax: 1.15, fuelPerEv: 0 },
    fleet: { ...FLEET, chargerKw: 7, dwellHours: 8 },
    buses: [bus('1', 6), bus('2')],
    lines: [{ from: '1', to: '2', rOhm: 2, xOhm: 3 }],
    substations: [substation('1', 10)],
    links: [road('home', 'shop', 100_000)],
    stations: [{ id: 'A', node: 'shop', bus: '1' }],
    evTrips: [{ origin: 'home', station: 'A', share: 1 }],
    profiles: flat(24),
    ...changes,
  });

export { bus };
export const substation = (id: string, pMaxMw: number) => ({ bus: id, voltagePu: 1.05, pMaxMw });
export const road = (from: string, to: string, capacityPerHour: number, km = 10) => {
  return { from, to, km, minutes: km, capacityPerHour };
};

/** A road of 150 vehicles an hour, and an SOP that can bring up to 2 MW from a second substation. */
export const linkedVillage = (changes: Partial<CaseInput> = {}) =>
  village({
    buses: [bus('1', 6), bus('2'), bus('3', 6)],
    substations: [substation('1', 10), substation('3', 8)],
    sops: [{ from: '1', to: '3', mva: 1, loss: 0.02 }],
    links: [road('home', 'shop', 150)],
    ...changes,
  });

/** The capacity of `linkedVillage`, by hand. */
export const linkedCapacity = (tti: number, sopMva: number) =>
  Math.min(24 * 150 * ((tti - 1) / 0.15) ** 0.25, 800 * (4 + (sopMva * 0.98) / 1.02));

/** Text ids, two voltage levels, two substations, a tap with a phase shift, shunts, a switch and a generator. */
export const awkwardGrid = () =>
  village({
    name: 'awkward\ndisp(1)',
    buses: [
      { ...bus('__proto__'), baseKv: 35 },
      { ...bus("King's % Cross", 1, 0.4), shuntMw: 0.05, shuntMvar: 0.3 },
      bus('=1+1', 0.5, 0.2),
      bus('东站', 0.2),
      bus('7', 1),
      { ...bus('007', 0.1, 0.05), baseKv: 0.4 },
    ],
    lines: [
      { from: '__proto__', to: "King's % Cross", rOhm: 0.1, xOhm: 0.8, tap: 1.02, shiftDeg: 30 },
      { from: '=1+1', to: "King's % Cross", rOhm: 1, xOhm: 1, chargingSiemens: 0.001, maxAmps: 200 },
      { from: '=1+1', to: '东站', rOhm: 0, xOhm: 0 },
      { from: '007', to: '7', rOhm: 5, xOhm: 20, tap: 0.98 },
    ],
    substations: [substation('__proto__', 10), substation('7', 2)],
    sops: [{ from: '东站', to: '7', mva: 0.5 }],
    generators: [{ bus: '=1+1', pMw: 0.3 }],
    stations: [{ id: '<b>=1+1', node: 'shop', bus: '东站' }],
    evTrips: [{ origin: 'home', station: '<b>=1+1', share: 1 }],
  });

/** Right for a study by hand: within 0.2% + 1. */
export const byHand = (value: number) =>
  expect.toSatisfy((found: number) => found !== null && Math.abs(found - value) <= 1 + 0.002 * value);
