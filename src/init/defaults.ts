import type { CaseInput } from '../case/input.js';

/** Uncontrolled charging, which needs the least of a grid's operator and so is the safest to assume. */
export const FLEET: CaseInput['fleet'] = {
  batteryKwh: 60,
  kwhPerKm: 0.18,
  socStart: 0.4,
  socMin: 0.1,
  socTarget: 0.8,
  socMax: 1,
  chargerKw: 11,
  chargeEfficiency: 0.92,
  dischargeEfficiency: 0.92,
  dwellHours: 8,
  modes: { fixed: 1 },
};

export const TARIFF = 0.1;
export const CURRENCY = 'USD';

/** A made-up working day, hour by hour from midnight. */
// prettier-ignore
export const DAY = {
  load: [0.55, 0.5, 0.5, 0.5, 0.5, 0.55, 0.65, 0.75, 0.8, 0.8, 0.8, 0.8, 0.8, 0.8, 0.8, 0.8, 0.85, 0.95, 1, 1, 0.95, 0.85, 0.75, 0.65],
  ev: [1, 0.5, 0.5, 0.5, 0.5, 1, 2, 4, 6, 5, 4, 4, 4, 4, 4, 5, 8, 10, 11, 9, 6, 5, 3, 2],
  background: [0.1, 0.05, 0.05, 0.05, 0.1, 0.2, 0.5, 0.9, 1, 0.7, 0.6, 0.6, 0.6, 0.6, 0.6, 0.7, 0.9, 1, 0.8, 0.6, 0.4, 0.3, 0.2, 0.15],
  pv: [0, 0, 0, 0, 0, 0, 0.05, 0.2, 0.4, 0.6, 0.8, 0.95, 1, 0.95, 0.8, 0.6, 0.4, 0.2, 0.05, 0, 0, 0, 0, 0],
};

export const ASSUMPTIONS = [
  `Each EV has ${FLEET.batteryKwh} kWh, sets out at ${100 * FLEET.socStart}%, and charges to ${100 * FLEET.socTarget}% at ${FLEET.chargerKw} kW as soon as it arrives (fleet in the settings).`,
  'The day is made up: the loads of the file are its peak, at 18:00, and most EVs set out between 16:00 and 20:00 (profiles).',
  `Energy costs ${TARIFF} ${CURRENCY} a kWh all day, and no prices steer the drivers.`,
  'Each station gets the same number of EVs, and has no limit of its own (stations).',
];
