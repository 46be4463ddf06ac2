import { AS_IT_STANDS } from '../../case/assumptions.js';
import type { CaseInput } from '../../case/input.js';
import type { Assumption } from '../../case/types.js';

/** Uncontrolled charging, which needs the least of a grid's operator and so is the safest to assume. */
export const FLEET = {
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
} satisfies CaseInput['fleet'];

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

/** `about` names the values. The statement leaves the case once one of them is replaced. */
export const assumed = (text: string, about: string): Assumption => ({ text, about, checksum: AS_IT_STANDS });

/** Likewise, for what replaces the user's own data. */
export const changed = (text: string, about: string): Assumption => ({ ...assumed(text, about), isChange: true });

/** A class may replace each value of the fleet. */
const ofFleet = (...keys: string[]): string => keys.map((key) => `fleet.${key} vehicles.${key}`).join(' ');

export const ASSUMPTIONS = [
  assumed(
    `Each EV has a battery of ${FLEET.batteryKwh} kWh, sets out at ${100 * FLEET.socStart}% and charges to ${100 * FLEET.socTarget}% (fleet in the settings).`,
    ofFleet('batteryKwh', 'socStart', 'socTarget'),
  ),
  assumed(`Each charger gives ${FLEET.chargerKw} kW (fleet.chargerKw).`, `${ofFleet('chargerKw')} stations.chargerKw`),
  assumed(`Charging is ${100 * FLEET.chargeEfficiency}% efficient (fleet.chargeEfficiency).`, 'fleet.chargeEfficiency'),
  assumed(
    'Every EV charges at full power as soon as it arrives (fleet.modes).',
    'fleet.modes vehicles.adjustable vehicles.v2g evTrips.mode',
  ),
  assumed(
    'The loads follow a made-up day, and reach their values in the file at 18:00 (load in the profiles).',
    'profiles.load',
  ),
  assumed(
    'The times of the EVs are made up: most set out between 16:00 and 20:00 (ev in the profiles).',
    'profiles.ev',
  ),
  assumed(`Energy costs ${TARIFF} ${CURRENCY} a kWh all day (tariff in the profiles).`, 'profiles.tariff currency'),
  assumed('Each station gets the same number of EVs, and no prices steer the drivers.', 'evTrips.share pricing'),
  assumed('No station has a limit of its own (stations).', 'stations.maxKw stations.chargers'),
];
