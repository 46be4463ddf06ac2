import { defineCase } from '../../case/define.js';
import type { Case } from '../../case/types.js';
import { splitTime } from '../../model/places.js';
import { timesInNames } from '../../model/system.js';
import { LIMIT_WORDING } from '../../result/describe.js';
import type { Constraint, Result } from '../../result/types.js';
import type { Lift } from './types.js';

/** The element of a limit that all roads or all buses share. No id is empty. */
export const ALL = '';

/** How one kind of limit is loosened. */
interface Loosening {
  /** The unit in which a planner thinks of it, and that unit's size in the limit's own. Default: its own. */
  readonly unit?: { readonly name: string; readonly size: number };
  /** The largest step that is still a margin. */
  readonly mostStep: (bound: number) => number;
  readonly apply: (study: Case, lift: Lift) => Partial<Case>;
}

type Table = 'substations' | 'buses' | 'lines' | 'sops' | 'generators' | 'storage' | 'stations' | 'links';
type Row<T extends Table> = NonNullable<Case[T]>[number];

/** Changes the row that a lift names, or all rows. */
const inRows =
  <T extends Table>(
    table: T,
    change: (row: Row<T>, lift: Lift, study: Case) => Partial<Row<T>> | false,
  ): Loosening['apply'] =>
  (study, lift) => ({
    [table]: (study[table] as readonly Row<T>[]).map((row) => {
      const named: Row<Table> = row;
      const isLifted = [ALL, 'id' in named ? named.id : named.bus].includes(lift.element);
      return isLifted ? { ...row, ...change(row, lift, study) } : row;
    }),
  });

/** A tenth of a limit. `leastSpan` stands in for the size of one that is near 0. */
const tenth =
  (leastSpan: number) =>
  (bound: number): number =>
    Math.max(Math.abs(bound), leastSpan) / 10;

/** A column in which one element states its limit. `sign` is the direction that loosens it. */
const column = <T extends Table>(table: T, key: keyof Row<T>, sign: 1 | -1, leastSpan: number): Loosening => ({
  mostStep: tenth(leastSpan),
  apply: inRows(table, (_, { bound, step }) => ({ [key]: bound + sign * step }) as Partial<Row<T>>),
});

/** Substations and generators give their reactive limits the same names. */
const reactive = (key: 'qMinMvar' | 'qMaxMvar', sign: 1 | -1): Loosening => ({
  mostStep: tenth(1),
  apply: (study, lift) =>
    column(lift.kind === 'generator' ? 'generators' : 'substations', key, sign, 1).apply(study, lift),
});

const VOLTAGE = { unit: { name: '0.01 p.u.', size: 0.01 }, mostStep: () => 0.01 };
const INDEX = { unit: { name: '0.01 of TTI', size: 0.01 }, mostStep: (bound: number) => tenth(0.01)(bound - 1) };

const LOOSENINGS: Readonly<Record<Lift['limit'], Loosening>> = {
  // It is no part of the case: see `liftedConstraints`.
  constraint: { unit: { name: 'unit of its bound', size: 1 }, mostStep: tenth(1), apply: () => ({}) },
  p_max_mw: column('substations', 'pMaxMw', 1, 1),
  p_min_mw: column('substations', 'pMinMw', -1, 1),
  q_max_mvar: reactive('qMaxMvar', 1),
  q_min_mvar: reactive('qMinMvar', -1),
  max_amps: column('lines', 'maxAmps', 1, 10),
  rated_mva: {
    mostStep: tenth(0.01),
    apply: inRows('lines', ({ maxAmps }, { bound, step }) => ({ maxAmps: maxAmps! * (1 + step / bound) })),
  },
  switch_amps: {
    mostStep: tenth(10),
    apply: inRows('lines', (line, { bound, step }) => {
      const [fromSwitchAmps, toSwitchAmps] = [line.fromSwitchAmps, line.toSwitchAmps].map((amps) =>
        amps === bound ? bound + step : amps,
      );
      return { fromSwitchAmps, toSwitchAmps };
    }),
  },
  mva: column('sops', 'mva', 1, 1),
  p_mw: column('generators', 'pMw', 1, 1),
  mw: column('storage', 'mw', 1, 1),
  mwh: column('storage', 'mwh', 1, 1),
  max_kw: column('stations', 'maxKw', 1, 100),
  chargers: { ...column('stations', 'chargers', 1, 10), unit: { name: 'charger', size: 1 } },
  max_queue_share: {
    ...column('stations', 'maxQueueShare', 1, 0),
    unit: { name: '0.01 of the share', size: 0.01 },
    mostStep: (share) => Math.min(0.02, (1 - share) / 2),
  },
  capacity: column('links', 'capacityPerHour', 1, 0),
  tti_max: { ...column('links', 'ttiMax', 1, 0), ...INDEX },
  ttiMax: { ...INDEX, apply: ({ roads }, { bound, step }) => ({ roads: { ...roads, ttiMax: bound + step } }) },
  ttiAllowance: {
    unit: { name: '0.01 of allowance', size: 0.01 },
    mostStep: tenth(0.05),
    apply: ({ roads }, { bound, step }) => ({ roads: { ...roads, ttiAllowance: bound + step } }),
  },
  v_max: {
    ...VOLTAGE,
    apply: inRows('buses', (bus, { step }, { grid }) => {
      const most = bus.vMaxPu ?? grid.voltageMax;
      return most !== undefined && { vMaxPu: most + step };
    }),
  },
  v_min: {
    ...VOLTAGE,
    apply: inRows('buses', (bus, { step }, { grid }) => {
      const least = bus.vMinPu ?? grid.voltageMin;
      // A floor of 0 would hand the bus to the guard against collapse, which is tighter.
      return least !== undefined && least > step && { vMinPu: least - step };
    }),
  },
  // The guard holds where no floor is stated, so a lower floor replaces it.
  collapse: {
    ...VOLTAGE,
    apply: inRows(
      'buses',
      (bus, { bound, step }, { grid }) => !(bus.vMinPu ?? grid.voltageMin) && { vMinPu: bound - step },
    ),
  },
};

export const unitOf = ({ limit }: Pick<Lift, 'limit'>): { name: string; size: number } =>
  limit === 'capacity'
    ? { name: 'vehicle an hour', size: 1 }
    : (LOOSENINGS[limit].unit ?? { name: LIMIT_WORDING[limit].unit, size: 1 });

/** The step that should gain `vehicles` at this dual value, but no more than a margin, in two digits. */
export function liftFor({ dual, ...lever }: Lever, vehicles: number): Lift {
  const step = Number(
    Math.min(Math.abs(vehicles / dual), LOOSENINGS[lever.limit].mostStep(lever.bound)).toPrecision(2),
  );
  return { ...lever, step: lever.limit === 'chargers' ? Math.ceil(step) : step };
}

export const liftedCase = (study: Case, lifts: readonly Lift[]): Case =>
  defineCase(lifts.reduce((next: Case, lift) => ({ ...next, ...LOOSENINGS[lift.limit].apply(next, lift) }), study));

/** All rows of one name are loosened together, on each side that has a bound. Variables move only the bound that binds. */
export const liftedConstraints = ({ case: study, constraints = [] }: Result, lifts: readonly Lift[]): Constraint[] =>
  constraints.map((each) => {
    const name = each.role === 'variable' ? splitTime(timesInNames(study), each.name).stem : each.name;
    const lift = lifts.find(({ kind, element }) => kind === 'constraint' && element === name);
    const moved = (bound: number | undefined, sign: 1 | -1): number | undefined =>
      lift && bound !== undefined && (!each.role || bound === lift.bound) ? bound + sign * lift.step : bound;
    return { ...each, min: moved(each.min, -1), max: moved(each.max, 1) };
  });

/** A limit that a planner can loosen, with the dual value in EVs for each of the limit's own units. */
export interface Lever extends Omit<Lift, 'step'> {
  readonly dual: number;
}
