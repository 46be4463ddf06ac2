import type { Binding, Result } from '../../src/result/types.js';
import type { Case } from '../../src/case/types.js';
import type { Sweep } from '../../src/view/sweep-types.js';

/** Markup, a spreadsheet formula, LaTeX and a Plotly template: all must show as typed. */
export const ODD = '<b>=1+1';
export const ODDER = '$x$ &lt; %{y}';
export const DESCRIPTION = 'A reconstruction </script><img src=x> with fitted figures.';

const road = { km: 2, minutes: 3, capacityPerHour: 100, b: 0.15, power: 4 };
const bus = { qMvar: 0, profile: 'load' };

/** Three periods, three buses and three nodes. The numbers of the result are made up to be told apart, not solved. */
export const study: Case = {
  format: 1,
  name: 'small',
  description: DESCRIPTION,
  currency: '$',
  periodMinutes: 480,
  grid: { baseKv: 10, voltageMin: 0.95, voltageMax: 1.05 },
  buses: [
    { id: '1', pMw: 0, ...bus },
    { id: '01', pMw: 2, ...bus },
    { id: '__proto__', pMw: 1, ...bus },
  ],
  lines: [
    { id: '1-01', from: '1', to: '01', rOhm: 1, xOhm: 1, maxAmps: 200 },
    { id: '__proto__-1', from: '__proto__', to: '1', rOhm: 1, xOhm: 1 },
  ],
  substations: [{ bus: '1', voltagePu: 1, pMaxMw: 5, pMinMw: 0 }],
  sops: [{ id: '01-__proto__', from: '01', to: '__proto__', mva: 1, loss: 0.02 }],
  generators: [{ id: '01', bus: '01', pMw: 1 }],
  storage: [{ id: ODD, bus: '01', mw: 1, mwh: 2, chargeEfficiency: 1, dischargeEfficiency: 1 }],
  nodes: [{ id: 'a' }, { id: 'b' }, { id: 'c' }],
  links: [
    { id: 'a-b', from: 'a', to: 'b', ...road },
    { id: 'b-a', from: 'b', to: 'a', ...road },
    { id: 'b-c', from: 'b', to: 'c', ...road, km: 5 },
  ],
  roads: { ttiMax: 1.4, fuelPerEv: 0, traffic: true },
  fleet: {
    batteryKwh: 60,
    kwhPerKm: 0.15,
    socStart: 0.4,
    socMin: 0.1,
    socTarget: 0.9,
    socMax: 1,
    chargerKw: 7,
    chargeEfficiency: 0.95,
    dischargeEfficiency: 0.95,
    dwellHours: 16,
    modes: { fixed: 2, adjustable: 1, v2g: 1 },
    balance: 'vehicle',
    demandFlexibility: 0,
  },
  pricing: {
    charge: [1, 2],
    discharge: [0.5, 1],
    satisfactionMin: 0.6,
    weights: { price: 1, distance: 0, wait: 0, quality: 0 },
    distanceKm: 10,
    waitMinutes: 30,
  },
  stations: [
    { id: ODD, node: 'b', bus: '01', waitMinutes: 0, quality: 0.5 },
    { id: ODDER, node: 'c', bus: '__proto__', waitMinutes: 0, quality: 0.5, maxKw: 500 },
  ],
  evTrips: [{ origin: 'a', station: ODD, share: 1 }],
  fuelTrips: [],
  background: [],
  profiles: {
    times: ['00:00', '08:00', '16:00'],
    series: { load: [0.5, 1, 0.8], ev: [1, 2, 3], fuel: [1, 2, 3], background: [1, 1, 1], tariff: [0.3, 1, 0.6] },
  },
};

const when = { periods: [1], times: ['08:00'], shadowPrice: 2.5 };
export const lineLimit: Binding = { kind: 'line', element: '1-01', limit: 'max_amps', bound: 200, ...when };
export const roadLimit: Binding = { kind: 'road', element: 'a-b', limit: 'ttiMax', bound: 1.4, ...when };
export const stationLimit: Binding = { kind: 'station', element: ODD, limit: 'chargers', bound: 9, ...when };

const zeros = [0, 0, 0];
const step = (
  iteration: number,
  layer: 'relaxation' | 'sbt' | 'itlc',
  vehicles: number,
  gap: number,
  width: number,
) => ({
  iteration,
  layer,
  vehicles,
  gaps: { envelope: gap, cone: gap / 100 },
  seconds: 1.234,
  boxes: [{ link: 'a-b', period: 1, minPerHour: 120 - width, maxPerHour: 120 + width, flowPerHour: 120 }],
});

export const result: Result = {
  case: study,
  settings: { tti: 1.4 },
  method: 'nested',
  capacity: 600,
  upperBound: 630,
  verified: true,
  status: 'converged',
  binding: [lineLimit, stationLimit],
  costs: { purchase: 50000, loss: 1234.4, total: 51234.4 },
  indices: { voltageDeviationPu: 0.012, lineLoadRate: 0.6, substationLoadRate: null },
  plan: {
    vehicles: 600,
    demand: [{ origin: 'a', station: ODD, mode: 'v2g', vehicles: [100, 200, 300] }],
    prices: [
      { station: ODD, charge: [1, 2, 2], discharge: [0.5, 0.5, 1] },
      { station: ODDER, charge: [1, 1, 1.5], discharge: [1, 1, 1] },
    ],
    transfers: [1, 2].map((period) => ({
      period,
      origin: 'a',
      mode: 'v2g',
      from: ODD,
      to: ODDER,
      vehicles: 25 * period,
    })),
    routes: [{ period: 2, origin: 'a', destination: 'c', links: [0, 2], share: 1 }],
    schedules: [{ origin: 'a', station: ODD, mode: 'v2g', arrivalPeriod: 2, chargeKw: [0, 6], dischargeKw: [1, 0] }],
    pools: [],
    sops: [
      {
        id: '01-__proto__',
        fromMw: [0, 0.6, -0.31],
        fromMvar: [0, 0.8, 0],
        toMw: [0, -0.63, 0.3],
        toMvar: [0, 0, 0.4],
      },
    ],
    generators: [{ id: '01', pMw: [0, 1, 0.5] }],
    storage: [{ id: ODD, startMwh: 0, chargeMw: [0.2, 0, 0], dischargeMw: [0, 0.2, 0] }],
  },
  operation: {
    equilibriumGap: 1e-9,
    pairs: [
      {
        kind: 'ev',
        origin: 'a',
        destination: 'b',
        demand: [1, 2, 3],
        modified: [4, 5, 6],
        residual: [7, 8, 9],
        arrivals: [10, 11, 12],
        minutes: [13, 14, 15],
        km: [16, 17, 18],
      },
    ],
    links: [
      { id: 'a-b', flowPerHour: [10, 120, 90], tti: [1, 1.39, 1.15] },
      { id: 'b-a', flowPerHour: zeros, tti: [1, 1, 1] },
      { id: 'b-c', flowPerHour: [0, 30, 60], tti: [1, 1.01, 1.02] },
    ],
    stations: [
      {
        id: ODD,
        arrivals: [100, 175, 250],
        fixedKw: [10, 20, 30],
        adjustableKw: [1, 2, 3],
        v2gChargeKw: [600, 0, 0],
        v2gDischargeKw: [0, 0, 25],
        netKw: [611, 22, 8],
        chargersInUse: [7, 9, 8],
      },
      {
        id: ODDER,
        arrivals: [0, 25, 50],
        fixedKw: [5, 5, 5],
        adjustableKw: zeros,
        v2gChargeKw: zeros,
        v2gDischargeKw: zeros,
        netKw: [5, 5, 5],
        chargersInUse: [1, 1, 1],
      },
    ],
    buses: [
      { id: '1', voltagePu: [1, 1, 1], angleDeg: zeros, netMw: zeros, netMvar: zeros },
      { id: '01', voltagePu: [0.99, 0.96, 0.97], angleDeg: [-1, -2, -3], netMw: [1, 2, 3], netMvar: [4, 5, 6] },
      { id: '__proto__', voltagePu: [0.98, 0.97, 0.99], angleDeg: zeros, netMw: [1, 1, 1], netMvar: zeros },
    ],
    lines: [
      { id: '1-01', pMw: [1, 3, 2], qMvar: [0.1, 0.3, 0.2], amps: [40, 200, 120], lossMw: [0.01, 0.03, 0.02] },
      { id: '__proto__-1', pMw: [-1, -1, -1], qMvar: zeros, amps: [60, 60, 60], lossMw: zeros },
    ],
    substations: [{ id: '1', pMw: [2, 4, 3], qMvar: [0.1, 0.3, 0.2] }],
    sops: [{ id: '01-__proto__', lossMw: [0, 0.03, 0.01] }],
  },
  warnings: [],
  seconds: { total: 1.234 },
  gaps: { envelope: 0, cone: 0 },
  history: [step(0, 'relaxation', 700, 0.2, 100), step(1, 'sbt', 640, 0.01, 30), step(2, 'itlc', 601, 0, 2)],
};

/** Roads allow 1000·(TTI − 1) EVs and the line 250 + 100·MVA; a TTI of 1 has no capacity. */
export function sweepOf(ttis: number[], mvas?: number[]): Sweep {
  const points = ttis.flatMap((tti) =>
    (mvas ?? [0]).map((mva) => {
      const settings = { tti, ...(mvas && { 'sop-mva': mva }) };
      const [byRoad, byLine] = [Math.round(1000 * (tti - 1)), 250 + 100 * mva];
      const capacity = Math.min(byRoad, byLine);
      return capacity > 0
        ? {
            settings,
            capacity,
            verified: true,
            upperBound: capacity + 10,
            totalCost: 1000 + capacity,
            binding: [byRoad < byLine ? roadLimit : lineLimit],
          }
        : {
            settings,
            capacity: null,
            verified: false,
            upperBound: null,
            totalCost: null,
            binding: [],
            reason: `Station ${ODD} is out of reach.`,
          };
    }),
  );
  const axes = [{ name: 'tti', values: ttis }, ...(mvas ? [{ name: 'sop-mva', values: mvas }] : [])];
  return { caseName: 'small', description: DESCRIPTION, settings: { pricing: false }, axes, points };
}
