import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { loadCase } from '../../src/io/case/load.js';
import { InputError } from '../../src/errors.js';
import { arrivalSoc, chargingSchedule, needKwh, rangeKm } from '../../src/fleet/charging.js';
import { satisfaction, stationOffers } from '../../src/fleet/choice.js';
import { originalDemand, sum } from '../../src/fleet/demand.js';
import { LinearProgram } from '../../src/lp/program.js';
import { loadSolver } from '../../src/lp/runtime.js';
import { seeded } from '../support/random-case.js';

const tutorial = await loadCase('tutorial');
const { fleet, pricing } = tutorial;
const solver = await loadSolver();

describe('demand and station choice', () => {
  it('splits N by trip, mode and period', () => {
    const demand = originalDemand(tutorial, 1000);
    const trip = demand.find(({ station, mode }) => station === 'Mall' && mode === 'v2g')!;
    expect(trip.vehicles[18]).toBeCloseTo(1000 * 0.75 * 0.2 * 0.1, 10);
    expect(sum(demand.flatMap(({ vehicles }) => vehicles))).toBeCloseTo(1000, 9);
  });

  it('weighs price, distance, wait and quality', () => {
    const [mall, office] = stationOffers(tutorial, 'Homes');
    expect([mall.km, office.km]).toEqual([6, 8]);
    const cheap = { ...office, chargePrice: 0.8, waitMinutes: 20, quality: 0.9 };
    // Half the charge width, 2 km further, 15 minutes more and 0.4 better.
    expect(satisfaction(pricing!, 'fixed', mall, cheap)).toBeCloseTo(0.5 + 0.5 * (0.25 - 0.06 - 0.05 + 0.04), 12);
    expect(satisfaction(pricing!, 'v2g', mall, cheap)).toBeCloseTo(0.5 + 0.5 * (0.125 - 0.06 - 0.05 + 0.04), 12);
    expect(satisfaction({ ...pricing!, charge: [1, 1] }, 'fixed', mall, office)).toBeCloseTo(0.47, 12);
  });
});

describe('charging', () => {
  it('follows the SOC along the trip', () => {
    expect(arrivalSoc(fleet, 10)).toBeCloseTo(0.425, 12);
    expect(needKwh(fleet, 10)).toBeCloseTo(28.5, 12);
    expect(rangeKm(fleet)).toBeCloseTo(140, 6);
  });

  it('draws 30 kWh as four full hours and 2 kW when fixed', () => {
    const { chargeKw } = chargingSchedule(fleet, { mode: 'fixed', needKwh: 28.5, periodMinutes: 60 });
    expect(chargeKw).toEqual([7, 7, 7, 7, expect.closeTo(2, 10)]);
  });

  it('neither waits nor discharges for nothing, and refuses a need beyond the stay', () => {
    const request = { mode: 'v2g', needKwh: 13.3, periodMinutes: 60 } as const;
    const { chargeKw, dischargeKw } = chargingSchedule(fleet, request);
    expect(chargeKw.map((kw) => +kw.toFixed(9))).toEqual([7, 7, 0, 0, 0, 0, 0, 0]);
    expect(sum(dischargeKw)).toBeCloseTo(0, 9);
    expect(() => chargingSchedule(fleet, { ...request, needKwh: 54 })).toThrow(InputError);
  });

  it('keeps its limits and costs what the linear programme costs, at any prices', () => {
    const check = (seed: number) => {
      const { between, pick } = seeded(seed);
      const own = { ...fleet, chargerKw: pick([7, 22]), socMax: pick([0.9, 1]), dischargeEfficiency: pick([0.8, 1]) };
      const prices = Array.from({ length: 8 }, () => pick([0, between(0, 1), between(-0.5, 1)]));
      const [mode, need] = [pick(['adjustable', 'v2g'] as const), between(0, 48)];
      const { chargeKw, dischargeKw } = chargingSchedule(own, { mode, needKwh: need, periodMinutes: 60, prices });
      const lp = new LinearProgram(solver);
      const stored = { indices: [] as number[], values: [] as number[] };
      let kwh = 54 - need;
      prices.forEach((price, k) => {
        const columns = [
          lp.addColumn({ cost: price }),
          lp.addColumn({ cost: -price, upper: mode === 'v2g' ? Infinity : 0 }),
        ];
        lp.addRow(0, own.chargerKw, { indices: columns, values: [1, 1] });
        stored.indices.push(...columns);
        stored.values.push(0.95, -1 / own.dischargeEfficiency);
        const [min, max] = k === 7 ? [54, 54] : [6, 60 * own.socMax];
        lp.addRow(min - 54 + need, max - 54 + need, structuredClone(stored));
        kwh += 0.95 * chargeKw[k] - dischargeKw[k] / own.dischargeEfficiency;
        expect(chargeKw[k] + dischargeKw[k]).toBeLessThan(own.chargerKw + 1e-9);
        expect(kwh).toBeGreaterThan(min - 1e-9);
        expect(kwh).toBeLessThan(max + 1e-9);
      });
      expect(sum(prices.map((price, k) => price * (chargeKw[k] - dischargeKw[k])))).toBeCloseTo(
        lp.solve().objective,
        7,
      );
      lp.dispose();
    };
    fc.assert(fc.property(fc.nat(), check), { seed: 1, numRuns: 150 });
  });
});
