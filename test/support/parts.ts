// What the tests' cases are made of. It loads no solver.
import type { CaseInput } from '../../src/case/input.js';

export const FLEET: CaseInput['fleet'] = {
  batteryKwh: 60,
  kwhPerKm: 0.15,
  socStart: 0.45,
  socMin: 0.1,
  socTarget: 0.9,
  socMax: 1,
  chargerKw: 30,
  chargeEfficiency: 0.95,
  dischargeEfficiency: 0.95,
  dwellHours: 3,
  modes: { fixed: 1 },
};

export const bus = (id: string | number, pMw = 0, qMvar = 0) => ({ id, pMw, qMvar });
