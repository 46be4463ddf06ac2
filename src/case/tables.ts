import { AMOUNT, EFFICIENCY, FRACTION, KILOVOLTS, NUMBER, PER_UNIT, POSITIVE, TTI, type Field } from './fields.js';
import type { LimitName } from './limits.js';
import { FLEET } from './setting-fields.js';
import { MODES } from './types.js';

export interface Column extends Field {
  /** The name in files. Absent for a key that only code uses. */
  readonly header?: string;
  /** Files must fill it in although code need not. */
  readonly requiredInFiles?: boolean;
  /** Only the proportions of its values matter, so a unit in its header changes nothing. */
  readonly relative?: boolean;
  /** Saved cases may have a similar name for something else, so a near miss is only a warning. */
  readonly onlyIfExact?: boolean;
}

export interface Table {
  /** The name of the CSV file, less its extension, and of the sheet. */
  readonly file: string;
  readonly required?: boolean;
  /** Without rows it is left out of a case, whose JSON is the key of its saved sweeps. */
  readonly absentIfEmpty?: boolean;
  /** Its rows get their ids from their bus or their ends. */
  readonly derivesIds?: boolean;
  /** As for a column. */
  readonly onlyIfExact?: boolean;
  readonly limit: LimitName;
  readonly columns: Readonly<Record<string, Column>>;
}

const required = (header: string, field: Field): Column => ({ ...field, header, required: true });
const optional = (header: string, field: Field, fallback?: Field['fallback']): Column => ({
  ...field,
  header,
  fallback,
});
const id = (header: string): Column => required(header, { kind: 'id' });

/** A column that may replace a setting of `fleet`, within the same bounds. */
const asInFleet = (header: string, key: string): Column =>
  optional(header, { ...(FLEET.members[key] as Field), required: false });

const FLAG: Field = { kind: 'boolean' };
const SHARE: Field = { ...AMOUNT, ratio: true };
const WEIGHT: Column = { ...SHARE, relative: true };
const MEGAWATTS: Field = { ...NUMBER, usual: [0, 500], ifLarge: 'is it in kW? Give MW' };
const MEGAVARS: Field = { ...MEGAWATTS, ifLarge: 'is it in kvar? Give Mvar' };
const ENDS = { from: id('from'), to: id('to') };
const POSITION = { x: optional('x', NUMBER), y: optional('y', NUMBER) };
const JOURNEY = { origin: id('origin'), destination: id('destination') };

const AMPERES: Field = { ...POSITIVE, unlimited: Infinity, usual: [3, Infinity], ifSmall: 'is it in kA? Give amperes' };
const SIEMENS: Field = { ...NUMBER, usual: [0, 1], ifLarge: 'is it in microsiemens? Give siemens' };
const exact = (header: string, field: Field): Column => ({ ...optional(header, field), onlyIfExact: true });
const LINE_COLUMNS = {
  ...ENDS,
  rOhm: required('r_ohm', AMOUNT),
  xOhm: required('x_ohm', NUMBER),
  maxAmps: optional('max_amps', AMPERES),
  chargingSiemens: optional('charging_siemens', SIEMENS),
  tap: optional('tap', { ...PER_UNIT, above: 0 }),
  shiftDeg: optional('shift_deg', NUMBER),
  conductanceSiemens: exact('conductance_siemens', SIEMENS),
  fromWindingKv: exact('from_winding_kv', KILOVOLTS),
  toWindingKv: exact('to_winding_kv', KILOVOLTS),
  fromSwitchAmps: exact('from_switch_amps', AMPERES),
  toSwitchAmps: exact('to_switch_amps', AMPERES),
};

const SPECS = {
  buses: {
    file: 'buses',
    required: true,
    limit: 'buses',
    columns: {
      id: id('bus'),
      pMw: required('p_mw', MEGAWATTS),
      qMvar: required('q_mvar', MEGAVARS),
      profile: optional('profile', { kind: 'id' }, 'load'),
      baseKv: optional('base_kv', KILOVOLTS),
      vMinPu: optional('v_min', PER_UNIT),
      vMaxPu: optional('v_max', PER_UNIT),
      shuntMw: optional('shunt_mw', MEGAWATTS),
      shuntLossMw: optional('shunt_loss_mw', MEGAWATTS),
      shuntMvar: optional('shunt_mvar', MEGAVARS),
      ...POSITION,
    },
  },
  lines: { file: 'lines', derivesIds: true, limit: 'buses', columns: LINE_COLUMNS },
  ties: {
    file: 'ties',
    absentIfEmpty: true,
    derivesIds: true,
    onlyIfExact: true,
    limit: 'buses',
    columns: { ...LINE_COLUMNS, liveEnd: exact('live_end', { kind: 'choice', choices: ['from', 'to'] }) },
  },
  substations: {
    file: 'substations',
    required: true,
    limit: 'buses',
    columns: {
      bus: id('bus'),
      voltagePu: required('voltage_pu', { ...PER_UNIT, above: 0 }),
      pMaxMw: {
        ...optional('p_max_mw', { ...MEGAWATTS, min: 0, unlimited: Infinity, usual: [0, 2000] }),
        requiredInFiles: true,
      },
      pMinMw: optional('p_min_mw', { ...NUMBER, unlimited: -Infinity }),
      unlimitedExport: FLAG,
      qMinMvar: optional('q_min_mvar', { ...NUMBER, unlimited: -Infinity }),
      qMaxMvar: optional('q_max_mvar', { ...NUMBER, unlimited: Infinity }),
    },
  },
  sops: {
    file: 'sops',
    derivesIds: true,
    limit: 'buses',
    columns: {
      ...ENDS,
      mva: required('mva', { ...AMOUNT, usual: [0, 200], ifLarge: 'is it in kVA? Give MVA' }),
      loss: optional(
        'loss',
        { ...FRACTION, usual: [0, 0.25], ifLarge: 'is it in percent? Give a fraction, as in 0.02' },
        0.02,
      ),
      voltagePu: optional('voltage_pu', PER_UNIT),
    },
  },
  generators: {
    file: 'generators',
    derivesIds: true,
    limit: 'buses',
    columns: {
      bus: id('bus'),
      pMw: required('p_mw', { ...MEGAWATTS, min: 0, usual: [0, 200] }),
      profile: optional('profile', { kind: 'id' }),
      qMinMvar: optional('q_min_mvar', MEGAVARS),
      qMaxMvar: optional('q_max_mvar', MEGAVARS),
      voltagePu: optional('voltage_pu', { ...PER_UNIT, above: 0 }),
    },
  },
  storage: {
    file: 'storage',
    absentIfEmpty: true,
    derivesIds: true,
    limit: 'buses',
    columns: {
      bus: id('bus'),
      mw: required('mw', { ...MEGAWATTS, min: 0, usual: [0, 200] }),
      mwh: required('mwh', { ...AMOUNT, usual: [0, 800], ifLarge: 'is it in kWh? Give MWh' }),
      chargeEfficiency: optional('charge_efficiency', EFFICIENCY, 0.95),
      dischargeEfficiency: optional('discharge_efficiency', EFFICIENCY, 0.95),
      powerFlowMw: optional('power_flow_mw', MEGAWATTS),
    },
  },
  nodes: {
    file: 'nodes',
    limit: 'links',
    columns: { id: id('node'), endOnly: optional('end_only', FLAG), ...POSITION },
  },
  links: {
    file: 'roads',
    derivesIds: true,
    required: true,
    limit: 'links',
    columns: {
      ...ENDS,
      km: required('km', AMOUNT),
      minutes: required('minutes', AMOUNT),
      capacityPerHour: required('capacity', POSITIVE),
      b: optional('b', SHARE, 0.15),
      power: optional('power', AMOUNT, 4),
      toll: optional('toll', NUMBER),
      ttiMax: optional('tti_max', { ...TTI, choices: ['none'] }),
      twoWay: optional('two_way', FLAG),
    },
  },
  vehicles: {
    file: 'vehicles',
    absentIfEmpty: true,
    limit: 'classes',
    columns: {
      id: id('class'),
      share: required('share', WEIGHT),
      batteryKwh: asInFleet('battery_kwh', 'batteryKwh'),
      kwhPerKm: asInFleet('kwh_per_km', 'kwhPerKm'),
      socStart: asInFleet('soc_start', 'socStart'),
      socMin: asInFleet('soc_min', 'socMin'),
      socTarget: asInFleet('soc_target', 'socTarget'),
      socMax: asInFleet('soc_max', 'socMax'),
      chargerKw: asInFleet('charger_kw', 'chargerKw'),
      dwellHours: asInFleet('dwell_hours', 'dwellHours'),
      ...Object.fromEntries(MODES.map((mode) => [mode, optional(mode, SHARE)])),
      profile: optional('profile', { kind: 'id' }),
    },
  },
  stations: {
    file: 'stations',
    required: true,
    limit: 'stations',
    columns: {
      id: id('station'),
      node: id('node'),
      bus: id('bus'),
      chargers: optional('chargers', { ...AMOUNT, whole: true, unlimited: Infinity }),
      maxQueueShare: optional('max_queue_share', FRACTION),
      maxKw: optional('max_kw', { ...AMOUNT, unlimited: Infinity }),
      chargerKw: { ...asInFleet('charger_kw', 'chargerKw'), unlimited: Infinity },
      waitMinutes: optional(
        'wait_minutes',
        { ...AMOUNT, usual: [0, 240], ifLarge: 'is it in seconds? Give minutes' },
        0,
      ),
      quality: optional('quality', { ...SHARE, usual: [0, 1], ifLarge: 'is it in percent or stars? Give 0 to 1' }, 0.5),
    },
  },
  evTrips: {
    file: 'ev_trips',
    required: true,
    limit: 'trips',
    columns: {
      origin: id('origin'),
      station: id('station'),
      share: required('share', WEIGHT),
      mode: optional('mode', { kind: 'choice', choices: MODES }),
      class: optional('class', { kind: 'id' }),
    },
  },
  fuelTrips: { file: 'fuel_trips', limit: 'trips', columns: { ...JOURNEY, share: required('share', WEIGHT) } },
  background: {
    file: 'background',
    limit: 'trips',
    columns: { ...JOURNEY, vehiclesPerHour: required('vehicles_per_hour', AMOUNT) },
  },
  assumptions: {
    file: 'assumed_values',
    absentIfEmpty: true,
    onlyIfExact: true,
    limit: 'trips',
    columns: {
      text: required('text', { kind: 'text' }),
      about: optional('about', { kind: 'text' }, ''),
      checksum: optional('checksum', { kind: 'id' }),
      isChange: optional('is_change', FLAG),
    },
  },
} satisfies Record<string, Table>;

export type TableName = keyof typeof SPECS;

/** The tables of a case under their keys in a `Case`. The profiles, whose columns are open-ended, are apart. */
export const TABLES: Readonly<Record<TableName, Table>> = SPECS;
export const TABLE_NAMES = Object.keys(TABLES) as TableName[];

const FACTOR: Field = { ...SHARE, usual: [0, 20], ifLarge: 'is it in percent or MW? Give a factor, such as 0.8' };

export const PROFILES: Table = {
  file: 'profiles',
  required: true,
  limit: 'periods',
  columns: {
    time: required('time', { kind: 'text' }),
    load: required('load', FACTOR),
    ev: required('ev', WEIGHT),
    fuel: optional('fuel', WEIGHT),
    background: optional('background', FACTOR, 1),
    tariff: required('tariff', NUMBER),
  },
};

/** Replaces single values of a grid file. A case has no such table: it has the values, and an assumption for each. */
export const GRID_CHANGES: Table = {
  file: 'grid_changes',
  onlyIfExact: true,
  limit: 'trips',
  columns: {
    table: required('table', { kind: 'choice', choices: ['buses', 'lines', 'substations'] }),
    element: id('element'),
    column: id('column'),
    value: required('value', NUMBER),
    reason: optional('reason', { kind: 'text' }, ''),
  },
};

export const ALL_TABLES: readonly Table[] = [...Object.values(TABLES), PROFILES, GRID_CHANGES];
