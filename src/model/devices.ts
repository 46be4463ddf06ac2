import { profileFactor } from '../grid/loads.js';
import { times } from '../lp/algebra.js';
import type { Plan } from '../result/types.js';
import { addToBus } from './grid.js';
import { section, type Model } from './model.js';
import type { System } from './system.js';

/** The solved values of `family[…at, time]` over the day. */
export type SeriesOf = (family: string, ...at: string[]) => number[];

export type DevicePlan = Pick<Plan, 'generators'>;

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

/** 0 ≤ P ≤ what is available. */
const generators: Device = {
  add(model) {
    const { case: study, times: names } = model.system;
    for (const { id, bus, pMw, profile } of study.generators) {
      names.forEach((time, period) => {
        const available = profileFactor(study, profile, period);
        const atMax = {
          kind: 'generator',
          element: id,
          limit: 'p_mw',
          bound: pMw,
          period,
          perUnit: available,
        } as const;
        const P = model.variable('generatorMw', [id, time], { max: pMw * available, atMax });
        addToBus(model, bus, period, times(-1, P));
      });
    }
  },
  plan: ({ case: study }, seriesOf) => ({
    generators: study.generators.map(({ id }) => ({ id, pMw: seriesOf('generatorMw', id) })),
  }),
};

const DEVICES: readonly Device[] = [generators];

/** Generators, which the paper leaves out. */
export const addDevices = section('devices', (model: Model) => DEVICES.forEach((device) => device.add(model)));

export const devicePlan = (system: System, seriesOf: SeriesOf): DevicePlan =>
  Object.assign({}, ...DEVICES.map((device) => device.plan(system, seriesOf)));
