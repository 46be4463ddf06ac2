/** MATPOWER's column numbers, from 1, in the order in which each `idx_` function returns them. */

const numbered = <Name extends string>(first: number, ...names: Name[]): Record<Name, number> =>
  Object.fromEntries(names.map((name, index) => [name, first + index])) as Record<Name, number>;

export const BUS = {
  ...numbered(1, 'PQ', 'PV', 'REF', 'NONE'),
  ...numbered(
    1,
    'BUS_I',
    'BUS_TYPE',
    'PD',
    'QD',
    'GS',
    'BS',
    'BUS_AREA',
    'VM',
    'VA',
    'BASE_KV',
    'ZONE',
    'VMAX',
    'VMIN',
  ),
  ...numbered(14, 'LAM_P', 'LAM_Q', 'MU_VMAX', 'MU_VMIN'),
};

export const BRANCH = {
  ...numbered(1, 'F_BUS', 'T_BUS', 'BR_R', 'BR_X', 'BR_B', 'RATE_A', 'RATE_B', 'RATE_C', 'TAP', 'SHIFT', 'BR_STATUS'),
  ...numbered(14, 'PF', 'QF', 'PT', 'QT', 'MU_SF', 'MU_ST'),
  ...numbered(12, 'ANGMIN', 'ANGMAX'),
  ...numbered(20, 'MU_ANGMIN', 'MU_ANGMAX'),
};

export const GEN = {
  ...numbered(1, 'GEN_BUS', 'PG', 'QG', 'QMAX', 'QMIN', 'VG', 'MBASE', 'GEN_STATUS', 'PMAX', 'PMIN'),
  ...numbered(22, 'MU_PMAX', 'MU_PMIN', 'MU_QMAX', 'MU_QMIN'),
  ...numbered(
    11,
    'PC1',
    'PC2',
    'QC1MIN',
    'QC1MAX',
    'QC2MIN',
    'QC2MAX',
    'RAMP_AGC',
    'RAMP_10',
    'RAMP_30',
    'RAMP_Q',
    'APF',
  ),
};

const COST = {
  ...numbered(1, 'PW_LINEAR', 'POLYNOMIAL'),
  ...numbered(1, 'MODEL', 'STARTUP', 'SHUTDOWN', 'NCOST', 'COST'),
};

export const INDEX_FUNCTIONS = new Map<string, Readonly<Record<string, number>>>([
  ['idx_bus', BUS],
  ['idx_brch', BRANCH],
  ['idx_gen', GEN],
  ['idx_cost', COST],
]);
