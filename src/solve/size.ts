import { quote } from '../case/spelling.js';
import { InputError } from '../errors.js';
import { sum } from '../fleet/demand.js';
import { host } from '../host.js';
import type { System } from '../model/system.js';
import { MASTER } from './tuning.js';

const GIB = 2 ** 30;
/** All that WebAssembly lets HiGHS have. */
const SOLVER_BYTES = 2 * GIB;

/** In bytes, fitted to the low side of measured solves, so that a case which might fit is tried. */
interface Needs {
  readonly solver: number;
  readonly heap: number;
}

/** The solver's tolerances are absolute. Outside these sizes they come to whole vehicles, or drown in rounding. */
const BATTERY_KWH = { least: 0.01, most: 1e6 };
const MOST_SOP_MVA = 1e9;

function checkMagnitudes({ case: study, cohorts }: System): void {
  const huge = study.sops.find(({ mva }) => mva > MOST_SOP_MVA);
  if (huge)
    throw new InputError(
      `SOP ${huge.id} has ${huge.mva} MVA, which is too large to compute with. Give its real rating.`,
    );
  const odd = cohorts.find(({ fleet }) => fleet.batteryKwh < BATTERY_KWH.least || fleet.batteryKwh > BATTERY_KWH.most);
  if (!odd) return;
  const [{ batteryKwh }, where] = [
    odd.fleet,
    odd.class === undefined ? 'fleet.batteryKwh' : `The battery of class ${quote(odd.class)}`,
  ];
  throw new InputError(
    `${where} is ${batteryKwh} kWh, which is too ${batteryKwh < 1 ? 'small' : 'large'} to compute with. Give ${BATTERY_KWH.least} to ${BATTERY_KWH.most.toLocaleString('en-US')} kWh.`,
  );
}

/** Throws an `InputError` if a case has sizes that cannot be computed with, or a method's programme cannot fit in memory. */
export function checkSize(system: System, method: 'fast' | 'nested'): void {
  checkMagnitudes(system);
  const needs = method === 'fast' ? fastNeeds(system) : nestedNeeds(system);
  const heapBytes = host.heapBytes();
  if (needs.solver <= SOLVER_BYTES && needs.heap <= heapBytes) return;
  const [needed, has, where] =
    needs.solver > SOLVER_BYTES ? [needs.solver, SOLVER_BYTES, 'the solver'] : [needs.heap, heapBytes, "Node's heap"];
  const { case: study, periods, trips } = system;
  const classes = study.vehicles?.length ?? 1;
  const ways = [
    method === 'nested' && 'use the method "fast"',
    `use fewer than its ${periods} periods (half as many need ${method === 'fast' ? 'a quarter' : 'at most half'})`,
    `merge some of its ${study.stations.length} stations or ${trips.length} trips by mode`,
    classes > 1 && `merge some of its ${classes} vehicle classes`,
    needs.solver <= SOLVER_BYTES && 'give Node more with NODE_OPTIONS=--max-old-space-size=<MB>',
  ].filter(Boolean);
  const gib = (bytes: number): string => `${Number((bytes / GIB).toFixed(1))} GiB`;
  throw new InputError(
    `This case is too large: it needs about ${gib(needed)} in ${where}, which has ${gib(has)}. ` +
      `To solve it, ${ways.join('; or ')}.`,
  );
}

/** Each block has a few columns, each of which meets a row for every feeder and period of a stay. */
function fastNeeds({ case: study, grid, periods, trips, cohorts }: System): Needs {
  const feeders = new Set(study.stations.map(({ bus }) => grid.feederOf[grid.busIndex.get(bus)!])).size;
  const flexible = trips.map(({ cohort, station }) => cohort[station]).filter(({ mode }) => mode !== 'fixed');
  const stayOfMode = new Map<string, number>();
  for (const { mode, stay } of flexible) stayOfMode.set(mode, Math.max(stay, stayOfMode.get(mode) ?? 0));
  const blocks = Math.ceil(study.stations.length / MASTER.stationsPerBlock);
  const pools = cohorts.filter(({ charging }) => charging === 'pooled');
  const coefficients =
    pools.length > 0 ? sum(pools.map(({ stay }) => stay)) : 3.5 * blocks * feeders * sum(stayOfMode.values());
  // The plan and its replay have a schedule for each trip and period.
  const schedules = pools.length > 0 ? 0 : sum(flexible.map(({ stay }) => 16 * stay));
  return { solver: 330 * periods * coefficients, heap: periods * (schedules + 1000 * trips.length) };
}

/** By the rows and variables of demand, schedules, the grid and the SOPs. */
function nestedNeeds({ case: study, periods, trips, priceRules }: System): Needs {
  const used = new Set(trips.map(({ cohort, station }) => cohort[station]));
  const schedules = sum([...used].map(({ charging, stay }) => (charging === 'scheduled' ? 5 * stay : 0)));
  const items = periods * (sum(priceRules.possible) + schedules + 17 * study.buses.length + 35 * study.sops.length);
  return { solver: 1200 * items, heap: 3500 * items };
}
