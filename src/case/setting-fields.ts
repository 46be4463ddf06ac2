import { AMOUNT, EFFICIENCY, FRACTION, KILOVOLTS, NUMBER, PER_UNIT, POSITIVE, TTI, type Field } from './fields.js';
import { MODES } from './types.js';

export interface Setting extends Field {
  readonly about: string;
}

/** An object of `case.json`, or with `pair` a list of two. */
export interface Group {
  readonly kind: 'group';
  readonly about: string;
  readonly required?: boolean;
  readonly pair?: boolean;
  readonly members: Readonly<Record<string, Setting | Group>>;
}

const required = (field: Field, about: string): Setting => ({ ...field, about, required: true });
const optional = (field: Field, about: string, fallback?: Field['fallback']): Setting => ({
  ...field,
  about,
  fallback,
});
const group = (about: string, members: Group['members'], required = false): Group => ({
  kind: 'group',
  about,
  members,
  required,
});
const bounds = (about: string): Group => ({
  ...group(about, { 0: required(NUMBER, 'The lowest price.'), 1: required(NUMBER, 'The highest price.') }, true),
  pair: true,
});

const TEXT: Field = { kind: 'text' };
const WEIGHT: Field = { ...AMOUNT, ratio: true };
const CHOICE_WEIGHT: Field = { ...WEIGHT, usual: [0, 2], ifLarge: FRACTION.ifLarge };

const SCALE: Field = { ...WEIGHT, usual: [0, 20], ifLarge: 'is it a percentage? Give a factor, such as 1.05' };

const SCALES = {
  minutesPerTimeUnit: required(POSITIVE, 'Minutes in one unit of free-flow time. TNTP files do not state it.'),
  kmPerLengthUnit: required(POSITIVE, 'Kilometres in one unit of length. TNTP files do not state it.'),
  capacityScale: optional({ ...POSITIVE, ratio: true }, 'Multiplies every capacity.', 1),
  tripScale: optional(WEIGHT, 'Multiplies every flow of the trips file.', 1),
};
const APPLIED_SCALES = group(
  'A record of the factors already applied to roads from a TNTP file. Editing it changes no road.',
  SCALES,
);

const GRID = {
  baseKv: optional(KILOVOLTS, 'Line-to-line voltage in kV, for buses that give none.'),
  voltageMin: optional(
    PER_UNIT,
    'Lowest voltage in per unit, for buses that give none. Replaces the limits of a grid file.',
  ),
  voltageMax: optional(
    PER_UNIT,
    'Highest voltage in per unit, for buses that give none. Replaces the limits of a grid file.',
  ),
  loadScale: optional(SCALE, 'Multiplies P and Q of every load. The default is 1.'),
  generationScale: optional(SCALE, "Multiplies every generator's available power. The default is 1."),
};

const ROADS = {
  ttiMax: required(TTI, 'Highest ratio of travel time to free-flow time, for roads that give none.'),
  ttiOf: optional(
    { kind: 'choice', choices: ['link', 'trip', 'network'] },
    'What the index is taken of: each link (the default), each trip, or the whole network.',
  ),
  ttiAllowance: optional(
    { ...WEIGHT, usual: [0, 1], ifLarge: FRACTION.ifLarge },
    'What is congested already may get worse by this fraction of its index with no EVs.',
  ),
  fuelPerEv: required(WEIGHT, 'Fuel vehicle trips for each EV trip.'),
  backgroundScale: optional(SCALE, 'Multiplies the background traffic. The default is 1.'),
  traffic: optional(
    { kind: 'boolean' },
    'False drops travel time and the TTI limit; EVs then take the shortest way.',
    true,
  ),
};

export const FLEET = group(
  'The vehicles and how they charge.',
  {
    batteryKwh: required(
      { ...POSITIVE, usual: [1, 2000], ifSmall: 'is it in MWh? Give kWh', ifLarge: 'is it in Wh? Give kWh' },
      'Battery size in kWh.',
    ),
    kwhPerKm: required(
      { ...AMOUNT, usual: [0, 4], ifLarge: 'is it for 100 km, or in Wh? Give kWh for one km' },
      'Energy for driving one km.',
    ),
    socStart: required(FRACTION, 'State of charge on setting out.'),
    socMin: required(FRACTION, 'Lowest state of charge, on the road and at the station.'),
    socTarget: required(FRACTION, 'State of charge on leaving the station.'),
    socMax: required(FRACTION, 'Highest state of charge.'),
    chargerKw: required(
      { ...POSITIVE, usual: [1, 1500], ifSmall: 'is it in MW? Give kW', ifLarge: 'is it in W? Give kW' },
      'Power of one charger in kW.',
    ),
    chargeEfficiency: required(EFFICIENCY, 'Energy stored for each unit drawn.'),
    dischargeEfficiency: required(EFFICIENCY, 'Energy fed back for each unit taken from the battery.'),
    dwellHours: required(
      { ...POSITIVE, max: 168, usual: [0, 24], ifLarge: 'is it in minutes? Give hours' },
      'Stay of adjustable and V2G vehicles: a whole number of periods.',
    ),
    modes: group(
      'Relative shares of the charging modes, for trips that name none.',
      Object.fromEntries(MODES.map((mode) => [mode, optional(WEIGHT, `Share of ${mode} charging.`, 0)])),
      true,
    ),
    balance: optional(
      { kind: 'choice', choices: ['vehicle', 'pooled'] },
      'An energy account for each vehicle, or one for each station and mode.',
      'vehicle',
    ),
    demandFlexibility: optional(
      { ...FRACTION, choices: ['free'] },
      'Demand may lie within (1 ± this) of its pattern; "free" drops the pattern.',
      0,
    ),
    stationChoice: optional(
      { kind: 'choice', choices: ['prices', 'free'] },
      'By default only prices move drivers. With "free", any driver may be sent to any station in range.',
    ),
  },
  true,
);

const PRICING = group('Station prices and how drivers answer them. Without it nobody switches station.', {
  charge: bounds('[min, max] of the charging price for a kWh.'),
  discharge: bounds('[min, max] of the discharging price for a kWh.'),
  satisfactionMin: required(
    { ...WEIGHT, max: 5, ifLarge: FRACTION.ifLarge },
    'Satisfaction that a switch needs; 0.5 is indifference.',
  ),
  weights: group(
    'Weights of the four terms of satisfaction.',
    Object.fromEntries(
      ['price', 'distance', 'wait', 'quality'].map((term) => [term, required(CHOICE_WEIGHT, `Weight of ${term}.`)]),
    ),
    true,
  ),
  distanceKm: required(
    { ...POSITIVE, usual: [0, 500], ifLarge: 'is it in metres? Give km' },
    'The saving in distance that counts as 1.',
  ),
  waitMinutes: required(
    { ...POSITIVE, usual: [1, Infinity], ifSmall: 'is it in hours? Give minutes' },
    'The saving in waiting time that counts as 1.',
  ),
});

function settings(grid: Group['members'], roads: Group['members']): Group {
  return group('The settings of an evhost case.', {
    format: optional(
      { ...NUMBER, min: 1, max: 1, ifLarge: 'a later evhost wrote this case, so upgrade' },
      'Version of the case format.',
      1,
    ),
    name: optional(TEXT, 'A name for reports. By default that of the folder or workbook.'),
    description: optional(TEXT, 'What the case is.', ''),
    currency: optional(TEXT, 'A label for prices and costs.', 'CNY'),
    periodMinutes: required(
      {
        ...POSITIVE,
        whole: true,
        max: 1440,
        ifSmall: 'is it in hours? Give minutes',
        ifLarge: 'is it in seconds? Give minutes',
      },
      'Length of a period. The model is meant for 15 to 90.',
    ),
    grid: group('The distribution grid.', grid),
    roads: group('The road network. Without it the case is a study of the grid alone.', roads),
    fleet: FLEET,
    pricing: PRICING,
  });
}

/** The settings as a `Case` holds them. */
export const CASE_SETTINGS = settings(GRID, { ...ROADS, tntp: APPLIED_SCALES });

/** The settings as `case.json` holds them: they may also name other files. */
export const FILE_SETTINGS = settings(
  {
    matpower: optional(TEXT, 'Path of a MATPOWER file that gives the buses, lines and substations.'),
    pandapower: optional(TEXT, "Path of a file from pandapower's to_json that gives the buses, lines and substations."),
    ...GRID,
  },
  {
    ...ROADS,
    tntp: group('Takes the roads from TNTP files.', {
      network: required(TEXT, 'Path of the network file.'),
      trips: optional(TEXT, 'Path of the trips file, which gives the background traffic.'),
      nodes: optional(TEXT, 'Path of the node file, which gives positions for maps.'),
      ...SCALES,
    }),
    tntpApplied: APPLIED_SCALES,
  },
);

/** Every dotted path within a group, those of inner groups too. */
export function settingPaths({ members }: Group): string[] {
  return Object.entries(members).flatMap(([key, member]) => [
    key,
    ...(member.kind === 'group' ? settingPaths(member).map((path) => `${key}.${path}`) : []),
  ]);
}
