import type { BranchFlow, Quantity } from '../grid/branch-flow.js';
import { feederLossMw, linePower, scaled } from '../grid/quantities.js';
import { nameOf, times, type Expression, type Operand, type Variable } from '../lp/algebra.js';
import type { ConstraintTerm } from '../result/types.js';
import type { RelaxedModel } from './approximation.js';
import { gridLimits, islandBalances } from './grid-limits.js';
import { section, type Model } from './model.js';
import { addCone, addLinearCut } from './relaxations.js';
import type { System } from './system.js';

const FAMILIES = { p: 'P', q: 'Q', v: 'v', l: 'l' };

/** P, Q and l are those of the branch into the bus. At a substation, P and Q are what it supplies. */
export function flowVariable(
  { case: study, times: names }: System,
  variable: keyof BranchFlow,
  bus: number,
  period: number,
): Variable {
  return { name: nameOf(FAMILIES[variable], [study.buses[bus].id, names[period]]) };
}

/** Adds to what a bus draws beside its own load, and gives the two sums. Stations and devices meet the grid here, in every period. */
export function addToBus(
  model: Model,
  bus: string,
  period: number,
  mw: Operand = [],
  mvar: Operand = [],
): [Variable, Variable] {
  const at = [bus, model.system.times[period]];
  return [model.sum('busMw', at, mw), model.sum('busMvar', at, mvar)];
}

/** A quantity of one feeder's power flow in one period. */
export interface GridPart {
  readonly quantity: Quantity;
  readonly period: number;
}

/** The quantities of the grid that users can name: for each family, one for each id. */
function namedQuantities({ case: study, grid }: System): Record<string, Map<string, Quantity>> {
  const atBus = (variable: keyof BranchFlow, ids: string[]): Map<string, Quantity> =>
    new Map(ids.map((id) => [id, [{ variable, bus: grid.busIndex.get(id)!, factor: 1 }]]));
  const substations = study.substations.map(({ bus }) => bus);
  const [lineMw, lineMvar] = [0, 1].map(
    (k) => new Map(study.lines.map(({ id }, line) => [id, linePower(grid, line)[k]])),
  );
  const voltageSquaredPu = atBus('v', [...grid.busIndex.keys()]);
  return {
    substationMw: atBus('p', substations),
    substationMvar: atBus('q', substations),
    lineMw,
    lineMvar,
    voltageSquaredPu,
  };
}

/** By feeder: what it buys and what it loses, which are the megawatts that its cost counts. */
function pricedMw({ case: study, grid }: System): Quantity[] {
  return grid.feeders.map((buses, feeder) => [
    ...scaled([{ variable: 'p', bus: buses[0], factor: 1 }], grid.sources[feeder].converter ? 0 : 1),
    ...feederLossMw(grid, feeder),
    // A shunt's conductance is a loss too, unless it is a load.
    ...[...buses].flatMap((bus): Quantity => {
      const { shuntMw = 0, shuntLossMw = 0 } = study.buses[bus];
      return scaled([{ variable: 'v', bus, factor: 1 }], grid.g[bus] - shuntMw + shuntLossMw);
    }),
  ]);
}

/** Gives the parts of a user's term that are quantities of the power flow. */
export function gridPartsOf(system: System): (term: ConstraintTerm) => GridPart[] {
  const [named, priced] = [namedQuantities(system), pricedMw(system)];
  const partsOf = ({ variable, id, period = 0 }: ConstraintTerm): GridPart[] => {
    if (variable === 'cost')
      return system.times.flatMap((_, t) =>
        priced.map((mw) => ({ quantity: scaled(mw, costPerMw(system, t)), period: t })),
      );
    if (variable === 'lineLossMw')
      return system.grid.feeders.map((_, feeder) => ({ quantity: feederLossMw(system.grid, feeder), period }));
    return Object.hasOwn(named, variable) ? [{ quantity: named[variable].get(id!)!, period }] : [];
  };
  return (term) =>
    partsOf(term)
      .map(({ quantity, period }) => ({ quantity: scaled(quantity, term.factor), period }))
      .filter(({ quantity }) => quantity.length > 0);
}

/** The distribution grid (§4.2), with its one equation that is not linear relaxed to a cone (§5.1). */
export const addGrid = section('grid', (model: RelaxedModel) => {
  const { system } = model;
  const [limits, quantities, priced] = [gridLimits(system.grid), namedQuantities(system), pricedMw(system)];
  system.times.forEach((time, period) => {
    const inModel = (quantity: Quantity): Expression[] =>
      quantity.map(({ variable, bus, factor }) => times(factor, flowVariable(system, variable, bus, period)));
    addBranchFlow(model, period);
    for (const { named, quantity, sign, value, perUnit } of limits) {
      if (named.kind === 'voltage' && system.grid.parent[quantity[0].bus] < 0) continue;
      const require = model.require(named.limit, [named.element, time], { ...named, period, perUnit });
      if (sign > 0) require`${inModel(quantity)} <= ${value}`;
      else require`${inModel(quantity)} >= ${value}`;
    }
    for (const { named, quantity } of islandBalances(system.grid))
      model.require('island', [named.element, named.limit, time], { ...named, period })`${inModel(quantity)} = 0`;
    for (const [family, byId] of Object.entries(quantities)) {
      for (const [id, quantity] of byId) model.sum(family, [id, time], inModel(quantity));
    }
    priced.forEach((mw, feeder) => {
      model.sum('lineLossMw', [time], inModel(feederLossMw(system.grid, feeder)));
      addCost(model, period, inModel(mw));
    });
  });
});

/** Of one MW for one period. */
export const costPerMw = ({ case: study, periodHours }: System, period: number): number =>
  study.profiles.series.tariff[period] * 1000 * periodHours;

/** The paper's total (Tables 1 and 3): the tariff on what the substations buy, and again on the losses. */
export function addCost(model: Model, period: number, mw: Operand): void {
  model.sum('cost', [], times(costPerMw(model.system, period), mw));
}

/**
 * The branch-flow equations, for the branch from i to j, with w = v/τ² behind any tap:
 *
 *     P = pⱼ + Σ P(children) + r·l        wⱼ = wᵢ − 2(r·P + x·Q) + (r² + x²)·l
 *     Q = qⱼ + Σ Q(children) + x·l        l·wᵢ = P² + Q²
 */
function addBranchFlow(model: RelaxedModel, period: number): void {
  const { case: study, grid, baseLoads, times: names } = model.system;
  const buses = study.buses.map(({ id }, bus) => {
    const at = [id, names[period]];
    const held = grid.parent[bus] < 0 ? grid.sources[grid.feederOf[bus]].voltagePu ** 2 : undefined;
    const [P, Q] = ['P', 'Q'].map((family) => model.variable(family, at, { min: -Infinity }));
    const [v, l] = [model.variable('v', at, { min: held, max: held }), model.variable('l', at, { max: held && 0 })];
    return { id, at, P, Q, v, l, children: [] as { P: Variable; Q: Variable }[] };
  });
  buses.forEach((own, bus) => buses[grid.parent[bus]]?.children.push(own));
  buses.forEach(({ id, at, P, Q, v, l, children }, bus) => {
    const [r, x, g, b] = [grid.r[bus], grid.x[bus], grid.g[bus], grid.b[bus]];
    const [p, q] = addToBus(model, id, period);
    const [load, reactiveLoad] = [baseLoads[period].pMw[bus], baseLoads[period].qMvar[bus]];
    model.require(
      'active balance',
      at,
    )`${P} = ${load} + ${p} + ${g} * ${v} + ${children.map((child) => child.P)} + ${r} * ${l}`;
    model.require(
      'reactive balance',
      at,
    )`${Q} = ${reactiveLoad} + ${q} - ${b} * ${v} + ${children.map((child) => child.Q)} + ${x} * ${l}`;
    if (grid.parent[bus] < 0) return;
    const wi = times(1 / grid.parentTapSquared[bus], buses[grid.parent[bus]].v);
    model.require(
      'voltage drop',
      at,
    )`${v} / ${grid.ownTapSquared[bus]} = ${wi} - 2 * (${r} * ${P} + ${x} * ${Q}) + ${r * r + x * x} * ${l}`;
    const { tangents, cuts } = model.approximation;
    addCone(model, at, { P, Q, l, v: wi }, tangents[period][bus]);
    if (cuts) addLinearCut(model, at, l, cuts.caps[period][bus], cuts.vehiclesPerMw * r);
  });
}
