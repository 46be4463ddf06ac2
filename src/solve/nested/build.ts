import type { Pattern } from '../choices.js';
import type { System } from '../../model/system.js';
import type { Anchor } from './anchor.js';
import { addOwnConstraints, type OwnConstraint } from './constraints.js';
import type { Facets } from './facets.js';
import { addArrivals } from './families/arrivals.js';
import {
  addFixedCharging,
  addPooledBalance,
  addStations,
  addVehicleBalance,
  type Pool,
  type Stations,
  type Stays,
} from './families/charging.js';
import { addDemand, addLeeway, frozenDemand, type Choices, type Departure } from './families/demand.js';
import {
  addBranchFlow,
  addCones,
  addGenerators,
  addLinearCuts,
  addSops,
  addGridLimits,
  type Converter,
  type GridVariables,
} from './families/grid.js';
import {
  addComplementarity,
  addEqualTimes,
  addLinks,
  addPathFlows,
  modifiedDemand,
  type LinkVariables,
  type TrafficBlock,
} from './families/traffic.js';
import { Model, THOUSAND } from './model.js';
import type { NestedSettings } from './options.js';

/** A model that reaches this many vehicles has no limit. */
export const MOST_VEHICLES = 1e8;

/** What stays the same from one model to the next, or only gets finer. */
export interface Problem {
  readonly system: System;
  readonly settings: NestedSettings;
  readonly constraints: readonly OwnConstraint[];
  readonly facets: Facets;
}

/** Where the two layers stand. */
export interface Tightening {
  readonly anchor: Anchor;
  readonly choices: Choices;
  readonly blocks: readonly TrafficBlock[];
  /** The ITLC bounds on l, by period and bus, and the vehicles that each MW of loss past them costs. */
  readonly cuts?: { readonly caps: readonly Float64Array[]; readonly vehiclesPerMw: number };
}

export interface Variables {
  readonly model: Model;
  readonly vehicles: number;
  readonly departures: readonly Departure[];
  readonly links: readonly LinkVariables[];
  readonly stations: Stations;
  readonly pools: readonly Pool[];
  readonly stays: readonly Stays[];
  readonly buses: GridVariables;
  readonly sops: readonly (readonly (readonly Converter[])[])[];
  readonly generators: readonly (readonly number[])[];
}

/** The paper's model: max N (§4.1), relaxed (§5.1) and tightened so far (§5.2). */
export function capacityModel(problem: Problem, { anchor, choices, blocks, cuts }: Tightening): Variables {
  const { system, settings } = problem;
  const model = new Model();
  const vehicles = model.column('N', 0, MOST_VEHICLES / THOUSAND, -1);
  const departures = addDemand(model, system, vehicles, choices, anchor.flows);
  const rates = modifiedDemand(system, vehicles, departures, anchor);
  const links = blocks.flatMap((block) => {
    const own = addLinks(model, system, block);
    const pathFlows = addPathFlows(model, system, block, own, rates[block.period]);
    if (settings.bigM) addComplementarity(model, system, block, own, pathFlows);
    else addEqualTimes(model, system, block, own);
    return [...own.values()];
  });
  const variables = addOperation(problem, { model, vehicles, departures, links }, anchor);
  if (cuts)
    addLinearCuts(model, variables.buses, cuts.caps, (bus) => (cuts.vehiclesPerMw * system.grid.r[bus]) / THOUSAND);
  priceLineLosses(system, variables, () => (settings.lossPenalty * system.periodHours) / THOUSAND);
  return variables;
}

/** What the last stage may have to do to reach a plan that passes the replay. */
export interface Remedies {
  /** Above 1, losses weigh more than they cost. */
  readonly lossFactor: number;
  /** A few drivers may still change station. */
  readonly leeway: boolean;
}

/**
 * Least cost (§6) for drivers who keep to `pattern`, on the roads of `anchor`.
 * N may fall below the anchor's, at a price far above any saving.
 */
export function costModel(
  problem: Problem,
  pattern: Pattern,
  anchor: Anchor,
  { lossFactor, leeway }: Remedies,
): Variables {
  const { system } = problem;
  const model = new Model();
  const most = anchor.vehicles / THOUSAND;
  const vehicleWorth = (100 * lossFactor * system.case.fleet.batteryKwh) / system.periodHours;
  const vehicles = model.column('N', 0, most, -vehicleWorth);
  const frozen = frozenDemand(system, vehicles, pattern, anchor.flows);
  const departures = leeway ? [...frozen, ...addLeeway(model, frozen, most, vehicleWorth)] : frozen;
  const variables = addOperation(problem, { model, vehicles, departures, links: [] }, anchor);
  const { tariff } = system.case.profiles.series;
  const dearest = Math.max(...tariff.map(Math.abs)) || 1;
  // Wasting power must never pay, whatever the tariff.
  const lossPrice = (period: number): number =>
    lossFactor * Math.max(tariff[period] / dearest, (-2 * tariff[period]) / dearest, 0.01);
  priceLineLosses(system, variables, lossPrice);
  variables.buses.forEach((byBus, period) => {
    for (const [root] of system.grid.feeders) model.columns[byBus[root].p].cost = tariff[period] / dearest;
    variables.sops[period].forEach((ends, sop) => {
      for (const [column] of ends.flatMap(({ mva }) => mva))
        model.columns[column].cost = system.case.sops[sop].loss * lossPrice(period);
    });
  });
  return variables;
}

/** Everything from the stations on. */
function addOperation(
  { system, facets, constraints }: Problem,
  drivers: Pick<Variables, 'model' | 'vehicles' | 'departures' | 'links'>,
  anchor: Anchor,
): Variables {
  const { model } = drivers;
  const stations = addStations(model, system);
  const pools: Pool[] = [];
  const stays: Stays[] = [];
  for (const arrivals of addArrivals(model, system, drivers.departures, anchor.flows)) {
    if (arrivals.mode === 'fixed') addFixedCharging(system, stations, arrivals);
    else if (system.case.fleet.balance === 'pooled') pools.push(addPooledBalance(model, system, stations, arrivals));
    else stays.push(addVehicleBalance(model, system, stations, arrivals));
  }
  const buses = addBranchFlow(model, system, stations);
  addCones(model, system, buses, facets);
  addGridLimits(model, system, buses);
  const sops = addSops(model, system, buses, facets);
  const generators = addGenerators(model, system, buses);
  const variables = { ...drivers, stations, pools, stays, buses, sops, generators };
  addOwnConstraints(model, constraints, variables);
  return variables;
}

function priceLineLosses({ grid }: System, { model, buses }: Variables, price: (period: number) => number): void {
  buses.forEach((byBus, period) =>
    byBus.forEach(({ l }, bus) => {
      if (l >= 0) model.columns[l].cost = price(period) * grid.r[bus];
    }),
  );
}
