import { periodAfter } from '../case/cycle.js';
import { availablePart } from '../grid/loads.js';
import { linear, times } from '../lp/algebra.js';
import type { Plan } from '../result/types.js';
import { addToBus } from './grid.js';
import { section, type LimitTag, type Model } from './model.js';
import type { System } from './system.js';

/** The solved values of `family[…at, time]` over the day. */
export type SeriesOf = (family: string, ...at: string[]) => number[];

export type DevicePlan = Pick<Plan, 'generators' | 'storage'>;

/**
 * Equipment whose rules are linear. Both methods and the bound take its variables and rows as they stand, and find its
 * least cost at given prices from them. Each variable needs finite bounds, and doing nothing must keep every row.
 */
interface Device {
  /** Declares its variables, rows and limits, and connects it to its bus. */
  add(model: Model): void;
  /** Its part of a plan. */
  plan(system: System, seriesOf: SeriesOf): Partial<DevicePlan>;
}

/** 0 ≤ P ≤ what is available, and Q within the reactive range. */
const generators: Device = {
  add(model) {
    const { case: study, times: names } = model.system;
    for (const { id, bus, pMw, profile, qMinMvar = 0, qMaxMvar = 0 } of study.generators) {
      names.forEach((time, period) => {
        const available = availablePart(study, profile, period);
        const limitOf = (limit: LimitTag['limit'], bound: number): LimitTag => ({
          kind: 'generator',
          element: id,
          limit,
          bound,
          period,
        });
        const P = model.variable('generatorMw', [id, time], {
          max: pMw * available,
          atMax: { ...limitOf('p_mw', pMw), perUnit: available },
        });
        const range = {
          min: qMinMvar,
          max: qMaxMvar,
          atMin: limitOf('q_min_mvar', qMinMvar),
          atMax: limitOf('q_max_mvar', qMaxMvar),
        };
        const Q = qMinMvar || qMaxMvar ? model.variable('generatorMvar', [id, time], range) : 0;
        addToBus(model, bus, period, times(-1, P), times(-1, Q));
      });
    }
  },
  plan: ({ case: study }, seriesOf) => ({
    generators: study.generators.map(({ id, qMinMvar, qMaxMvar }) => {
      return {
        id,
        pMw: seriesOf('generatorMw', id),
        ...(qMinMvar || qMaxMvar ? { qMvar: seriesOf('generatorMvar', id) } : {}),
      };
    }),
  }),
};

/** E[t] = E[t−1] + (η·charge − discharge/η)·Δt over the cyclic day, with 0 ≤ E ≤ `mwh` and charge + discharge ≤ `mw`. */
const batteries: Device = {
  add(model) {
    const { case: study, times: names, periodHours } = model.system;
    for (const { id, bus, mw, mwh, chargeEfficiency, dischargeEfficiency } of study.storage ?? []) {
      const limitOf = (limit: 'mw' | 'mwh', period: number): LimitTag => ({
        kind: 'battery',
        element: id,
        limit,
        bound: { mw, mwh }[limit],
        period,
      });
      const E = names.map((time, t) =>
        model.variable('batteryMwh', [id, time], { max: mwh, atMax: limitOf('mwh', t) }),
      );
      names.forEach((time, t) => {
        const [at, atMax] = [[id, time], limitOf('mw', t)];
        const [charge, discharge] = ['batteryChargeMw', 'batteryDischargeMw'].map((name) =>
          model.variable(name, at, { max: mw, atMax }),
        );
        const gained = linear`(${chargeEfficiency} * ${charge} - ${discharge} / ${dischargeEfficiency}) * ${periodHours}`;
        model.require('battery balance', at)`${E[t]} = ${E[periodAfter(E.length, t, -1)]} + ${gained}`;
        model.require('battery power', at, atMax)`${charge} + ${discharge} <= ${mw}`;
        addToBus(model, bus, t, linear`${charge} - ${discharge}`);
      });
    }
  },
  plan({ case: study }, seriesOf) {
    const storage = study.storage?.map(({ id }) => {
      const [chargeMw, dischargeMw] = [seriesOf('batteryChargeMw', id), seriesOf('batteryDischargeMw', id)];
      return { id, startMwh: seriesOf('batteryMwh', id).at(-1)!, chargeMw, dischargeMw };
    });
    return storage ? { storage } : {};
  },
};

const DEVICES: readonly Device[] = [generators, batteries];

/** Generators and stationary batteries, which the paper leaves out. */
export const addDevices = section('devices', (model: Model) => DEVICES.forEach((device) => device.add(model)));

export const devicePlan = (system: System, seriesOf: SeriesOf): DevicePlan =>
  Object.assign({}, ...DEVICES.map((device) => device.plan(system, seriesOf)));
