import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { readMatpower } from '../../src/io/networks.js';
import type { GridData } from '../../src/case/types.js';
import { InfeasibleError, InputError } from '../../src/errors.js';
import { emptyFlow, loadSensitivity, solveFeeder, valueOf } from '../../src/grid/branch-flow.js';
import { buildGridNetwork } from '../../src/grid/network.js';
import { baseLoads } from '../../src/grid/loads.js';
import { ratedCurrentsSquared, feederLossMw, scaled } from '../../src/grid/quantities.js';
import { powerFlow } from '../../src/grid/power-flow.js';
import { describeShared, shared } from '../support/needs.js';
import { seeded } from '../support/random-case.js';

const twoBuses = (pMw: number): GridData => ({
  grid: { baseKv: 10 },
  buses: ['a', 'b'].map((id) => ({ id, pMw: id === 'b' ? pMw : 0, qMvar: 0, profile: 'load' })),
  lines: [{ id: 'a-b', from: 'a', to: 'b', rOhm: 10, xOhm: 0 }],
  substations: [{ bus: 'a', voltagePu: 1 }],
  sops: [],
  generators: [],
});

/** A tree with shunts, charging, taps and phase shifts, and lines in either direction. */
function randomGrid(seed: number, plain = false): GridData {
  const { between, whole, chance } = seeded(seed);
  const extra = (low: number, high: number) => (!plain && chance(0.4) ? between(low, high) : undefined);
  const buses = [...Array(2 + whole(8)).keys()].map((k) => {
    const [shuntMw, shuntMvar] = [extra(0, 0.1), extra(-0.1, 0.3)];
    return {
      id: `${k}`,
      pMw: between(plain ? 0 : -0.3, 0.6),
      qMvar: between(0, 0.2),
      profile: 'load',
      shuntMw,
      shuntMvar,
    };
  });
  const lines = buses.slice(1).map(({ id }, k) => {
    const [from, to] = chance(0.5) ? [id, `${whole(k + 1)}`] : [`${whole(k + 1)}`, id];
    const [chargingSiemens, tap, shiftDeg] = [extra(0, 1e-3), extra(0.95, 1.05), extra(-30, 30)];
    return {
      id: `${from}-${to}`,
      from,
      to,
      rOhm: between(0, 1),
      xOhm: between(0.1, 1),
      chargingSiemens,
      tap,
      shiftDeg,
    };
  });
  return { ...twoBuses(0), buses, lines, substations: [{ bus: '0', voltagePu: 1.03 }] };
}

const seeds = (check: (seed: number) => void) => fc.assert(fc.property(fc.nat(), check), { seed: 1, numRuns: 60 });

describe('power flow', () => {
  it('solves V·(1 − V) = r·P for two buses', () => {
    // r = 0.1 p.u. and P = 0.9, so V = 0.9, I = 1 p.u. = 57.7 A and the loss is 0.1 MW.
    const flow = powerFlow(twoBuses(0.9));
    expect(flow).toMatchObject({
      minVoltageBus: 'b',
      minVoltagePu: expect.closeTo(0.9, 10),
      lossMw: expect.closeTo(0.1, 10),
    });
    expect(flow.lines[0].amps).toBeCloseTo(100 / Math.sqrt(3), 8);
    expect(flow.substations[0].pMw).toBeCloseTo(1, 10);
  });

  it('refuses a load past collapse, at P > 1 / 4r', () => {
    expect(() => powerFlow(twoBuses(2.6))).toThrow(InfeasibleError);
  });

  it('takes an SOP’s delivery and both its losses from the other end', () => {
    const grid = twoBuses(0.98);
    const withSop = { ...grid, sops: [{ id: 'a-b', from: 'a', to: 'b', mva: 1, loss: 0.02 }] };
    const flow = powerFlow(withSop, { sops: [{ id: 'a-b', toMw: 0.98 }] });
    expect(flow.lossMw).toBeCloseTo(0, 12);
    expect(flow.substations[0].pMw).toBeCloseTo(1.02, 12);
    expect(() => powerFlow(withSop, { loads: [{ bus: 'c', pMw: 1 }] })).toThrow(InputError);
    expect(() => powerFlow(withSop, { period: 3 })).toThrow(InputError);
  });

  it('meets the complex bus-injection equations of the π model', () => {
    seeds((seed) => {
      const grid = randomGrid(seed);
      const { buses, substations } = powerFlow(grid);
      const left = buses.map(({ voltagePu }, k) => {
        const { pMw, qMvar, shuntMw = 0, shuntMvar = 0 } = grid.buses[k];
        return [pMw + shuntMw * voltagePu ** 2, qMvar - shuntMvar * voltagePu ** 2];
      });
      for (const { from, to, rOhm, xOhm, chargingSiemens = 0, tap = 1, shiftDeg = 0 } of grid.lines) {
        const [g, b] = [rOhm, -xOhm].map((part) => (100 * part) / (rOhm ** 2 + xOhm ** 2));
        const ends = [
          { bus: +from, volts: buses[+from].voltagePu / tap, degrees: buses[+from].angleDeg - shiftDeg },
          { bus: +to, volts: buses[+to].voltagePu, degrees: buses[+to].angleDeg },
        ];
        ends.forEach((near, side) => {
          const far = ends[1 - side];
          const [angle, both] = [((near.degrees - far.degrees) * Math.PI) / 180, near.volts * far.volts];
          left[near.bus][0] += g * near.volts ** 2 - both * (g * Math.cos(angle) + b * Math.sin(angle));
          left[near.bus][1] +=
            -(b + 50 * chargingSiemens) * near.volts ** 2 - both * (g * Math.sin(angle) - b * Math.cos(angle));
        });
      }
      left.forEach(([pMw, qMvar], k) => {
        expect(pMw).toBeCloseTo(k === 0 ? substations[0].pMw : 0, 7);
        expect(qMvar).toBeCloseTo(k === 0 ? substations[0].qMvar : 0, 7);
      });
    });
  });
});

describe('sensitivities', () => {
  const setUp = (seed: number) => {
    const grid = randomGrid(seed, seed % 2 === 0);
    const network = buildGridNetwork(grid);
    const { pick, whole } = seeded(seed + 1);
    const [line, feeder] = [whole(grid.lines.length), network.feederOf[0]];
    const own = (variable: 'p' | 'q' | 'v', bus: number) => [{ variable, bus, factor: 1 }];
    const quantity = scaled(
      pick([
        own('p', 0),
        own('q', 0),
        own('v', 1 + whole(grid.buses.length - 1)),
        feederLossMw(network, feeder),
        ...ratedCurrentsSquared(network, line),
      ]),
      pick([1, -1]),
    );
    const at = (moreMw: number[], moreMvar: number[]) => {
      const { pMw, qMvar } = baseLoads(grid);
      const flow = emptyFlow(network);
      solveFeeder(
        network,
        0,
        { pMw: pMw.map((p, k) => p + (moreMw[k] ?? 0)), qMvar: qMvar.map((q, k) => q + (moreMvar[k] ?? 0)) },
        flow,
      );
      return {
        flow,
        value: valueOf(quantity, flow),
      };
    };
    return { grid, at, ...loadSensitivity(network, at([], []).flow, quantity) };
  };

  it('agree with central differences', () => {
    seeds((seed) => {
      const { grid, at, byMw, byMvar } = setUp(seed);
      grid.buses.forEach((_, bus) => {
        const step = (size: number) => grid.buses.map((_, k) => (k === bus ? size : 0));
        expect(byMw[bus]).toBeCloseTo((at(step(1e-4), []).value - at(step(-1e-4), []).value) / 2e-4, 5);
        expect(byMvar[bus]).toBeCloseTo((at([], step(1e-4)).value - at([], step(-1e-4)).value) / 2e-4, 5);
      });
    });
  });

  it('lie below the quantity far from their point wherever they claim to', () => {
    const claims = new Set<boolean>();
    seeds((seed) => {
      const { grid, at, byMw, byMvar, isLowerBound } = setUp(seed);
      const { between } = seeded(seed + 2);
      claims.add(isLowerBound);
      for (let trial = 0; isLowerBound && trial < 10; trial++) {
        const [moreMw, moreMvar] = [0, 1].map(() => grid.buses.map(() => between(-1.5, 0.5)));
        const tangent = moreMw.reduce((sum, mw, k) => sum + byMw[k] * mw + byMvar[k] * moreMvar[k], at([], []).value);
        expect(at(moreMw, moreMvar).value).toBeGreaterThanOrEqual(tangent - 1e-8);
      }
    });
    expect(claims.size).toBe(2);
  });
});

describeShared('power flow against MATPOWER’s runpf', () => {
  const rows = readFileSync(shared('public/matpower/expected.csv'), 'utf8').trim().split(/\r?\n/).slice(1);
  it.each(rows.map((row) => row.split(',')))('%s', async (name, _buses, _load, lossMw, voltagePu, bus) => {
    const flow = powerFlow(await readMatpower(shared(`public/matpower/${name}.m`)));
    expect(Math.abs(flow.lossMw - Number(lossMw))).toBeLessThan(1e-6);
    expect(Math.abs(flow.minVoltagePu - Number(voltagePu))).toBeLessThan(2e-6);
    expect(flow.minVoltageBus).toBe(bus);
  });
});
