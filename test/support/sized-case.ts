import type { CaseInput } from '../../src/case/input.js';
import { seeded } from './random-case.js';

/**
 * A flat cycle of 6 to 168 hours whose sizes may be anything from a millionth to a thousand million times the usual.
 * The station is at the substation, or behind a line whose losses are a millionth of the load. So the capacity is the spare
 * energy over that which one EV draws, whatever the mode.
 */
export function sizedCase(seed: number): { input: CaseInput; capacity: number } {
  const { between, whole, chance, pick } = seeded(seed);
  const absurd = (usual: number) => usual * 10 ** (chance(0.4) ? between(-6, 9) : between(-0.3, 0.3));
  const periodMinutes = pick([30, 60, 120, 360]);
  const periods = Math.ceil((60 * (6 + whole(163))) / periodMinutes);
  const hours = (periods * periodMinutes) / 60;
  const batteryKwh = absurd(60);
  // Mostly a charger that suits the battery, so that not every absurd battery is refused for its charger.
  const chargerKw = chance(0.6) ? batteryKwh / between(1, 8) : absurd(11);
  const spareMw = chance(0.5) ? (batteryKwh / 60) * 10 ** between(-2, 3) : absurd(2);
  const loadMw = spareMw * pick([0, 1, 20]);
  const ohms = (1e-6 * 10 ** 2) / (loadMw + spareMw);
  const flat = (value: number) => new Array<number>(periods).fill(value);
  const input: CaseInput = {
    periodMinutes,
    grid: { baseKv: 10, voltageMin: 0.9, voltageMax: 1.1 },
    fleet: {
      batteryKwh,
      kwhPerKm: 0,
      socMin: 0.1,
      socStart: 0.4,
      socTarget: 0.85,
      socMax: 1,
      chargerKw,
      chargeEfficiency: 0.9,
      dischargeEfficiency: 0.9,
      dwellHours: 6,
      modes: pick([{ fixed: 1 }, { adjustable: 1 }, { fixed: 1, adjustable: 1, v2g: 1 }]),
      balance: pick(['vehicle', 'vehicle', 'pooled'] as const),
    },
    buses: [
      { id: 1, pMw: loadMw, qMvar: 0 },
      { id: 2, pMw: 0, qMvar: 0 },
    ],
    lines: [{ from: 1, to: 2, rOhm: ohms, xOhm: ohms }],
    substations: [{ bus: 1, voltagePu: 1, pMaxMw: loadMw + spareMw }],
    stations: [{ id: 'A', bus: pick([1, 2]) }],
    profiles: { series: { load: flat(1), ev: flat(1), tariff: flat(0.1) } },
  };
  return { input, capacity: (1000 * spareMw * hours) / (batteryKwh / 2) };
}
