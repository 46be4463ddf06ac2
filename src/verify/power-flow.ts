import { islandConverters } from '../case/checks/topology.js';
import type { Case } from '../case/types.js';
import type { BusLoads } from '../grid/branch-flow.js';
import type { GridState } from '../grid/state.js';
import type { Findings } from './findings.js';

/** Of the AC equations, per unit on 1 MVA, for each MVA that passes. */
const MOST_RESIDUAL = 1e-7;

const ampsOf = (perUnit: number, kv: number): number => (1000 * perUnit) / (Math.sqrt(3) * kv);

/**
 * Holds a proposed state against the AC equations in phasor form, from the case's own data: Ohm's law on each line, the
 * balance of each bus, and each substation's voltage. Gives the lines' currents and losses as they follow from it.
 */
export function checkPowerFlow(
  study: Case,
  busIndex: ReadonlyMap<string, number>,
  loads: BusLoads,
  state: GridState,
  period: number,
  findings: Findings,
): Record<'pMw' | 'qMvar' | 'amps' | 'endAmps' | 'fromAmps' | 'toAmps' | 'lossMw', number>[] {
  const check = (element: string, equation: string, residual: number, mva: number): void => {
    if (residual <= MOST_RESIDUAL * (1 + mva)) return;
    findings.add(
      { kind: 'power-flow', element, period },
      residual,
      `${equation} is off by ${residual.toPrecision(3)} p.u.`,
    );
  };
  const drawn = study.buses.map(({ shuntMw = 0, shuntMvar = 0 }, bus) => {
    const squared = state.buses[bus].voltagePu ** 2;
    return { p: loads.pMw[bus] + shuntMw * squared, q: loads.qMvar[bus] - shuntMvar * squared, mva: 0 };
  });
  const draw = (bus: number, p: number, q: number): number => {
    const mva = Math.hypot(p, q);
    drawn[bus] = { p: drawn[bus].p + p, q: drawn[bus].q + q, mva: drawn[bus].mva + mva };
    return mva / state.buses[bus].voltagePu;
  };
  const lines = study.lines.map(({ id, rOhm, xOhm, chargingSiemens = 0, tap = 1, shiftDeg = 0, ...line }, k) => {
    const [from, to] = [busIndex.get(line.from)!, busIndex.get(line.to)!];
    const [fromKv, kv] = [from, to].map((bus) => study.buses[bus].baseKv ?? study.grid.baseKv!);
    const halfG = ((line.conductanceSiemens ?? 0) * kv ** 2) / 2;
    const [r, x, halfB] = [rOhm / kv ** 2, xOhm / kv ** 2, (chargingSiemens * kv ** 2) / 2];
    const { pMw: p, qMvar: q } = state.lines[k];
    // With the voltage behind the tap as the reference of angles, the current is (P − jQ) / V.
    const [sending, receiving] = [state.buses[from].voltagePu / tap, state.buses[to].voltagePu];
    const angle = ((state.buses[to].angleDeg - state.buses[from].angleDeg + shiftDeg) * Math.PI) / 180;
    const real = sending - (r * p + x * q) / sending - receiving * Math.cos(angle);
    const imaginary = -(x * p - r * q) / sending - receiving * Math.sin(angle);
    check(id, "Ohm's law", Math.hypot(real, imaginary), 0);
    const squared = (p * p + q * q) / sending ** 2;
    const [fromIronMw, toIronMw] = [halfG * sending ** 2, halfG * receiving ** 2];
    const fromAmps = ampsOf(draw(from, p + fromIronMw, q - halfB * sending ** 2), fromKv);
    const toAmps = ampsOf(draw(to, r * squared - p + toIronMw, x * squared - q - halfB * receiving ** 2), kv);
    // Both windings have the same rated power, so their rated currents are in the inverse ratio of their voltages.
    const endAmps = Math.max(toAmps, (fromAmps * (line.fromWindingKv ?? fromKv)) / (line.toWindingKv ?? kv));
    const lossMw = r * squared + fromIronMw + toIronMw;
    return { pMw: p, qMvar: q, amps: ampsOf(Math.sqrt(squared), kv), endAmps, fromAmps, toAmps, lossMw };
  });
  study.substations.forEach(({ bus, voltagePu }, k) => {
    draw(busIndex.get(bus)!, -state.substations[k].pMw, -state.substations[k].qMvar);
    check(bus, "the substation's voltage", Math.abs(state.buses[busIndex.get(bus)!].voltagePu - voltagePu), 0);
  });
  // A converter that feeds an island holds its voltage, and so supplies whatever is lacking. The plan must have foreseen that.
  for (const { sop, end } of islandConverters(study)) {
    const { id, mva, voltagePu = 1, [end]: at } = study.sops[sop];
    const [bus, place] = [busIndex.get(at)!, { kind: 'sop', element: id, period } as const];
    const { p, q } = drawn[bus];
    findings.within(
      place,
      'the MVA by which it misses the need of its island',
      Math.hypot(p, q),
      0,
      0,
      Math.max(0.1, mva),
    );
    draw(bus, -p, -q);
    check(at, "the converter's voltage", Math.abs(state.buses[bus].voltagePu - voltagePu), 0);
  }
  drawn.forEach(({ p, q, mva }, bus) => check(study.buses[bus].id, 'the balance of power', Math.hypot(p, q), mva));
  return lines;
}
